"""Tables for pdflatex. They need the packages that `document` loads, and any name stays text."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable

from tolsel_evo.views.report.table import Cell, ReportTable

_COLUMN_POINTS, _PAGE_POINTS = 252, 516
"""The widths of a column and of the page in IEEEtran."""

_LETTER_POINTS, _GAP = 3.55, 7
"""About the width of a character of 8 points in Times, and the space between two columns."""

_MOST_SHRINK = 1.1
_MOST_LINES = 56
_WRAPPED_LETTERS = 48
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
    "‡": r"\ddag{}",
    "−": "$-$",
    "≈": r"$\approx$",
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


def document(tables: Iterable[ReportTable]) -> str:
    """A two-column document that sets every table, from the tables' own files beside it."""
    lines = [
        r"\IfFileExists{IEEEtran.cls}{\documentclass[journal]{IEEEtran}}{%",
        r"\documentclass[twocolumn]{article}\usepackage[margin=1.7cm]{geometry}}",
        r"\usepackage[T1]{fontenc}",
        r"\usepackage{booktabs,graphicx}",
        r"\extrafloats{200}",
        r"\begin{document}",
    ]
    for number, table in enumerate(tables, 1):
        # LaTeX can hold only so many floats that are still waiting for a page.
        lines.append(rf"\input{{{table.name}}}" + r"\clearpage" * (number % 24 == 0))
    return "\n".join([*lines, r"\end{document}", ""])


def latex_table(table: ReportTable) -> str:
    """Floats for a two-column page: in one column where that fits, and else across both.

    A table that is too wide or too long for a page continues in further floats.
    """
    widths = [_column_width(table, at) for at in range(len(table.headers))]
    parts = [(c, rows) for c in _column_groups(widths) for rows in _row_groups(table, c)]
    note = table.note + " Bold marks the best." * any(c.best for row in table.cells for c in row)
    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    for number, (columns, rows) in enumerate(parts):
        kind = "table" if sum(widths[at] for at in columns) <= _COLUMN_POINTS else "table*"
        title = escaped(table.title + " (continued)" * (number > 0))
        lines += [
            rf"\begin{{{kind}}}[!tp]\centering\footnotesize",
            rf"\setlength{{\tabcolsep}}{{{_GAP / 2}pt}}",
            rf"\caption{{{title}}}" + rf"\label{{tab:{table.name}}}" * (number == 0),
            # The widths are estimates, so a table may still have to shrink a little.
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{''.join(_alignment(table, at) for at in columns)}}}\toprule",
            " & ".join(_header(table, at) for at in columns) + r" \\ \midrule",
            *(" & ".join(_cell(row[at]) for at in columns) + r" \\" for row in rows),
            r"\bottomrule\end{tabular}}",
            rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize {escaped(note)}}}",
            rf"\end{{{kind}}}",
        ]
    return "\n".join([*lines, ""])


def _column_groups(widths: list[float]) -> list[list[int]]:
    """Sets of columns that each fit the page, as even as can be. Each repeats the first column."""
    rest = list(range(1, len(widths)))
    for count in range(1, len(rest)):
        size = math.ceil(len(rest) / count)
        groups = [[0, *rest[at : at + size]] for at in range(0, len(rest), size)]
        if all(sum(widths[at] for at in group) <= _PAGE_POINTS * _MOST_SHRINK for group in groups):
            return groups
    return [[0, at] for at in rest] or [[0]]


def _row_groups(table: ReportTable, columns: list[int]) -> list[list[list[Cell]]]:
    groups: list[list[list[Cell]]] = [[]]
    lines = 0
    for row in table.cells:
        height = max(len(textwrap.wrap(row[at].text, _WRAPPED_LETTERS)) for at in columns)
        if groups[-1] and lines + height > _MOST_LINES:
            groups, lines = [*groups, []], 0
        groups[-1].append(row)
        lines += height
    return groups


def _column_width(table: ReportTable, at: int) -> float:
    """About how many points the column takes."""
    letters: list[float] = [len(each) for each in _header_lines(table, at)]
    letters += [len(str(row[at])) - 0.2 * len(row[at].aside) for row in table.cells]
    return min(max(letters, default=0), _WRAPPED_LETTERS) * _LETTER_POINTS + _GAP


def _header_lines(table: ReportTable, at: int) -> list[str]:
    widest = max((len(str(row[at])) for row in table.rows), default=0)
    return textwrap.wrap(table.headers[at], max(widest, 11), break_long_words=False)


def _header(table: ReportTable, at: int) -> str:
    lines = [escaped(each) for each in _header_lines(table, at)]
    if len(lines) < 2:
        return "".join(lines)
    side, stacked = "l" if at in table.left else "r", r"\\".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _alignment(table: ReportTable, at: int) -> str:
    if any(len(str(row[at])) > _WRAPPED_LETTERS for row in table.rows):
        return f"p{{{_WRAPPED_LETTERS * _LETTER_POINTS:.0f}pt}}"
    return "l" if at in table.left else "r"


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


def _cell(cell: Cell) -> str:
    text = rf"\textbf{{{escaped(cell.text)}}}" if cell.best else escaped(cell.text)
    aside = cell.aside and rf"{{\scriptsize({escaped(cell.aside)})}}"
    return " ".join(filter(None, (text, aside, escaped(cell.sign))))
