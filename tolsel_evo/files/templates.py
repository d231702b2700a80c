"""Tables to fill in. The numbers of their examples are made up."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tolsel_evo.files.csv_text import csv_text
from tolsel_evo.files.writing import check_output, replacing, write_text
from tolsel_evo.model.assembly import MOST_QUANTITY
from tolsel_evo.model.distributions import DISTRIBUTIONS
from tolsel_evo.model.errors import InputError

_ROWS = 1000
"""How far down the drop-down lists and the checks reach."""
_CLASSES = (
    *("H6", "H7", "H8", "H9", "H11", "f7", "g6", "h6", "h7", "h9", "js6", "k6", "n6", "p6"),
    *(f"IT{grade}" for grade in range(5, 13)),
    *(f"ISO 2768-{letter}" for letter in "fmcv"),
)


class Field(NamedTuple):
    """A column. `rule` is XlsxWriter's data validation. `is_text` keeps a spreadsheet from taking
    +0.1/-0 for a formula, or 1/2 for a date."""

    header: str
    help: str
    rule: dict[str, Any]
    is_text: bool = False


class Template(NamedTuple):
    sheet: str
    fields: Sequence[Field]
    example: Sequence[Sequence[object]]
    command: str


def _choice(options: Sequence[str], is_open: bool = False) -> dict[str, Any]:
    return {"validate": "list", "source": list(options), "show_error": not is_open}


_ANY = {"validate": "any"}
_AMOUNT = {"validate": "decimal", "criteria": ">=", "value": 0}
_DIMENSION = Field("Dimension", "The name of the part or feature.", _ANY, True)
_NOMINAL = Field("Nominal", "The size on the drawing, in the row's unit.", _ANY)
_TOLERANCE = Field(
    "Tolerance",
    "0.1 means ±0.1. Also +0.1/-0, H7, IT8, ISO 2768-m, or Ø0.2 for the width of a zone.",
    _choice(_CLASSES, is_open=True),
    True,
)
_UNIT = Field(
    "Unit",
    "Of the nominal and the tolerance. An empty cell continues the one above.",
    _choice(["mm", "µm", "in", "deg"]),
)
_DIRECTION = Field(
    "Direction",
    "plus if a larger size opens the gap, and minus if it closes it.",
    _choice(["plus", "minus"], is_open=True),
    True,
)
_QUANTITY = Field(
    "Quantity",
    "How many such parts the stack has. Each varies on its own. Default: 1.",
    {"validate": "integer", "criteria": "between", "minimum": 1, "maximum": MOST_QUANTITY},
)
_SPREAD = (
    Field("Distribution", "How the sizes scatter. Default: normal.", _choice([*DISTRIBUTIONS])),
    Field("Cpk", "The capability, if known: σ = tolerance / (3 Cpk). Default: 1.", _AMOUNT),
)

TEMPLATES = {
    "stack-up": Template(
        "Stack-up",
        (
            Field(
                "Stack", "The gap that the row is part of. A sheet may have several.", _ANY, True
            ),
            *(_DIMENSION, _NOMINAL, _TOLERANCE, _UNIT, _DIRECTION),
            Field(
                "Sensitivity",
                "How far the gap moves for one unit of this size: 1 in a straight chain, 0.5 for "
                "a diameter used as a radius, mm a degree for an angle.",
                _ANY,
            ),
            _QUANTITY,
            *_SPREAD,
        ),
        (
            ("end play", "housing depth", 50.5, "0.1", "mm", "plus", 1, 1, "normal"),
            ("end play", "bearing width", 15, "+0/-0.12", "mm", "minus", 1, 2, "normal"),
            ("end play", "spacer length", 20, "ISO 2768-f", "mm", "minus", 1, 1, "uniform"),
            ("pin clearance", "bore", 25, "H7", "mm", "plus", 1, 1, "normal", 1.33),
            ("pin clearance", "pin", 25, "g6", "mm", "minus", 1, 1, "normal", 1.33),
        ),
        "analyze",
    ),
    "processes": Template(
        "Processes",
        (
            _DIMENSION,
            Field("Process", "One way to make the dimension. Give each a row.", _ANY, True),
            _TOLERANCE,
            Field("Cost", "Of one part, in one currency throughout.", _AMOUNT),
            Field("Time (min)", "For one part. Change the unit in the header if need be.", _AMOUNT),
            Field(
                "After",
                "The process that must come first, if any. Its cost and time are added.",
                {"validate": "list", "source": f"=$B$2:$B${_ROWS}", "show_error": False},
                True,
            ),
            *(_NOMINAL, _UNIT, _DIRECTION, _QUANTITY, *_SPREAD),
        ),
        (
            ("housing depth", "mill", "0.1", 6.2, 4, "", 50.5, "mm", "plus", 1),
            ("housing depth", "bore", "IT8", 9.8, 7, "", 50.5, "mm", "plus", 1),
            ("shaft shoulder", "turn", "0.05", 4.1, 2.5, "", 46, "mm", "minus", 1),
            ("shaft shoulder", "grind", "0.008", 3.4, 3, "turn", 46, "mm", "minus", 1),
            ("washer", "stamp", "0.06", 0.1, 0.1, "", 2, "mm", "minus", 2),
            ("washer", "lap", "0.005", 1.3, 1.5, "", 2, "mm", "minus", 2),
        ),
        "solve",
    ),
}


def write_template(kind: str, path: Path) -> Path:
    """Write one of `TEMPLATES` as .xlsx or .csv. It never replaces a file."""
    path, template = check_output(path, (".xlsx", ".csv")), TEMPLATES[kind]
    if path.exists():
        raise InputError(f"{path} is already there", "choose another name, or delete it")
    if path.suffix.lower() == ".csv":
        headers = [field.header for field in template.fields]
        rows = ([*row, *[""] * (len(headers) - len(row))] for row in template.example)
        write_text(path, csv_text([headers, *rows]))
        return path
    import xlsxwriter

    with replacing(path) as scratch, scratch.open("wb") as file, xlsxwriter.Workbook(file) as book:
        _write_table(book, template)
        _write_guide(book, template, path.name)
    return path


def _write_table(book: Any, template: Template) -> None:
    sheet = book.add_worksheet(template.sheet)
    header = book.add_format({"bold": True, "font_color": "white", "bg_color": "#1F4E79"})
    looks = [
        book.add_format({"align": "left", "num_format": "@" if field.is_text else "General"})
        for field in template.fields
    ]
    for column, (field, look) in enumerate(zip(template.fields, looks, strict=True)):
        sheet.set_column(column, column, 18 if field.is_text else 13, look)
        sheet.write_string(0, column, field.header, header)
        prompt = {"input_title": field.header, "input_message": field.help}
        sheet.data_validation(1, column, _ROWS - 1, column, field.rule | prompt)
    for at, row in enumerate(template.example, 1):
        for column, cell in enumerate(row):
            sheet.write(at, column, cell, looks[column])
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_guide(book: Any, template: Template, name: str) -> None:
    """One column of sentences, which no reader takes for a second table."""
    sheet, bold = book.add_worksheet("Guide"), book.add_format({"bold": True})
    sheet.set_column(0, 0, 120, book.add_format({"text_wrap": True}))
    lines = (
        f"Replace the example on the sheet {template.sheet}. Its numbers are made up.",
        "Delete any column that you don't need, apart from Dimension and Tolerance.",
        f'To see how the sheet is read, run: tolsel check "{name}"',
        f'For the result, run: tolsel {template.command} "{name}"',
    )
    sheet.write_column(0, 0, lines)
    for at, field in enumerate(template.fields, len(lines) + 1):
        sheet.write_rich_string(at, 0, bold, f"{field.header}: ", field.help)
    sheet.fit_to_pages(1, 0)
