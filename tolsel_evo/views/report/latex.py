"""Tables for pdflatex. They need the packages that `document` loads, and any name stays text."""

import re
import unicodedata
from collections.abc import Iterable

from tolsel_evo.views.report.table import Cell, Table

_LONGEST_FLOAT = 36
_LONGEST_UNWRAPPED = 40
_BETWEEN_TWINS = r"(?<=-)(?=-)|(?<=,)(?=,)|(?<=')(?=')"

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    # After a line break, [ and * would be read as its arguments.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "–": "--{}",
    "—": "---{}",
    "†": r"\dag{}",
    "•": r"\textbullet{}",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "°": r"\textdegree{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "µ": r"$\mu$",
    **dict(
        zip("ßøØæÆłŁ", (rf"\{n}{{}}" for n in ("ss", "o", "O", "ae", "AE", "l", "L")), strict=True)
    ),
    **{
        sign: f"$\\{unicodedata.name(sign).split()[-1].lower().replace('lamda', 'lambda')}$"
        for sign in "αβγδεζηθικλμνξπρστυφχψω"
    },
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030a\u030c\u0327", "`'^~=.\"rvc", strict=True)
)


def document(tables: Iterable[Table]) -> str:
    """A file that sets every table, from the tables' own files beside it."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[T1]{fontenc}",
        r"\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx,longtable}",
        r"\begin{document}",
    ]
    for number, table in enumerate(tables, 1):
        # LaTeX can hold only so many floats that are still waiting for a page.
        lines.append(rf"\input{{{table.name}}}" + r"\clearpage" * (number % 12 == 0))
    return "\n".join([*lines, r"\end{document}", ""])


def latex_table(table: Table) -> str:
    """A float that shrinks to the line's width, or a longtable if it needs several pages."""
    note = table.note + " Bold marks the best." * any(c.best for row in table.cells for c in row)
    caption = rf"\caption{{{escaped(table.title)}. {escaped(note)}}}\label{{tab:{table.name}}}"
    header = [r"\toprule", _row(Cell(each) for each in table.headers), r"\midrule"]
    body = [*map(_row, table.cells), r"\bottomrule"]
    if len(table.rows) > _LONGEST_FLOAT:
        opening = (
            rf"{{\scriptsize\setlength{{\tabcolsep}}{{3pt}}\begin{{longtable}}{{{_columns(table)}}}"
        )
        heads = [rf"{caption}\\", *header, r"\endfirsthead", *header, r"\endhead"]
        lines = [opening, *heads, *body, r"\end{longtable}}"]
    else:
        lines = [
            r"\begin{table}[htbp]\centering\small\hyphenpenalty=10000",
            caption,
            r"\medskip\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{_columns(table)}}}",
            *header,
            *body,
            r"\end{tabular}}",
            r"\end{table}",
        ]
    return "\n".join([r"% Needs \usepackage{booktabs,graphicx,longtable}", *lines, ""])


def escaped(text: str) -> str:
    """ASCII that prints as `text`. A sign that pdflatex's fonts lack prints as its code point."""
    text = unicodedata.normalize("NFC", " ".join(text.split()))
    # An empty group keeps two hyphens, commas or apostrophes from joining into another sign.
    return "{}".join("".join(map(_sign, part)) for part in re.split(_BETWEEN_TWINS, text))


def _sign(sign: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign]
    if sign.isascii() and sign.isprintable():
        return sign
    parts = unicodedata.normalize("NFD", sign)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[U+{ord(sign):04X}]}}"


def _columns(table: Table) -> str:
    kinds = []
    for at in range(len(table.headers)):
        long = any(len(str(row[at])) > _LONGEST_UNWRAPPED for row in table.rows)
        kinds.append("r" if at not in table.left else r"p{0.3\linewidth}" if long else "l")
    return "".join(kinds)


def _row(cells: Iterable[Cell]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\"


def _cell(cell: Cell) -> str:
    text = rf"\textbf{{{escaped(cell.text)}}}" if cell.best else escaped(cell.text)
    return rf"{text} {{\scriptsize({escaped(cell.aside)})}}" if cell.aside else text
