import datetime as dt
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.styles import Font

from tests.tables import CLEAN, CLEAN_ROWS, DATA, HEADER, Read, read
from tolsel_evo.files.tables import sheet as sizes
from tolsel_evo.files.tables.workbooks import reading
from tolsel_evo.model.errors import InputError, TooLargeError


class Book:
    """The clean table in a workbook, to be changed and then read."""

    def __init__(self, path):
        self.path, self.book = path, openpyxl.Workbook()
        self.sheet = self.fill(self.book.active)

    def fill(self, sheet):
        for row in (HEADER.strip().split(","), *CLEAN_ROWS):
            sheet.append(row)
        return sheet

    def put(self, cell, value, number_format=None):
        self.sheet[cell] = value
        if number_format:
            self.sheet[cell].number_format = number_format

    def read(self, **choices):
        self.book.save(self.path)
        return Read(self.path, **choices)


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path / "t.xlsx")


def test_formats_give_units_percentages_times_and_names(book):
    book.put("F1", "nominal (mm)")
    book.put("F2", 50)
    book.put("C2", 0.0001, "0.00%")
    book.put("C3", 25, '"±"0 "µm"')
    book.put("D2", 9.4, "#,##0.00\\ [$€-407]")
    book.put("E2", dt.timedelta(minutes=6), "[h]:mm:ss")
    book.put("E3", dt.time(0, 2, 30), "mm:ss")
    book.put("A4", 1, "00")
    found = book.read()
    assert found.rows == [*CLEAN_ROWS[:2], ("01", *CLEAN_ROWS[2][1:])]
    assert found.assembly.units == {"cost": "€", "time": "min", "tolerance": "mm"}


def test_hours_and_minutes_are_said(book):
    book.put("E1", "time (min)")
    book.put("E2", dt.time(1, 30), "h:mm")
    found = book.read()
    assert found.rows[0][-1] == 90 and "cell E2" in found.notes


def test_every_bad_cell_is_named_at_once(book):
    book.put("C2", "=0.01/2")
    book.put("D2", "#DIV/0!")
    book.put("E3", dt.datetime(2024, 5, 2))
    book.put("D4", True)
    book.put("A4", "#REF!")
    with pytest.raises(InputError) as caught:
        book.read()
    lines = str(caught.value).splitlines()[1:]
    assert [line.split("cell ")[1][:2] for line in lines] == ["C2", "D2", "E3", "A4", "D4"]
    assert "sheet Sheet" in lines[0] and "no stored value" in lines[0] and "a date" in lines[2]


def test_a_formula_gives_its_stored_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as written:
        sheet = written.add_worksheet()
        sheet.write_row(0, 0, ["dimension", "cost"])
        sheet.write(1, 0, "bore")
        sheet.write_formula(1, 1, "=0.1+0.2", None, 0.1 + 0.2)
    assert Read(tmp_path / "t.xlsx").rows == [("bore", "1", None, 0.3)]


def test_the_zero_that_stands_in_for_an_uncalculated_formula_is_no_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as written:
        sheet = written.add_worksheet()
        sheet.write_row(0, 0, ["dimension", "cost"])
        sheet.write_row(1, 0, ["bore", "=2*3"])
    with pytest.raises(InputError, match=r"cell B2: .* no stored value"):
        Read(tmp_path / "t.xlsx")


def test_a_merged_cell_belongs_to_each_of_its_rows(book):
    book.sheet.merge_cells("A2:A3")
    book.sheet.merge_cells("E3:E4")
    assert book.read().rows == [*CLEAN_ROWS[:2], ("hub", "bore", 0.02, 1250, 2.5)]


def test_hidden_and_struck_rows_are_read_and_said(book):
    book.sheet.row_dimensions[2].hidden = True
    book.sheet["B4"].font = Font(strike=True)
    found = book.read()
    assert found.rows == CLEAN_ROWS and "rows 2, 4" in found.notes


def test_a_far_corner_costs_nothing(book):
    book.put("XFD1048576", " ")
    assert book.read().rows == CLEAN_ROWS


def test_two_tables_need_a_choice(book):
    other = book.fill(book.book.create_sheet("Rev B"))
    other["D2"] = 7
    with pytest.raises(InputError, match=r"sheets Sheet, Rev B; .* sheet="):
        book.read()
    assert book.read(sheet="rev b").rows[0][3] == 7
    with pytest.raises(InputError, match='did you mean "Rev B"'):
        book.read(sheet="Rev C")
    book.sheet.sheet_state, book.book.active = "hidden", 1
    found = book.read()
    assert found.rows[0][3] == 7 and "and not Sheet" in found.notes


def test_a_text_file_has_no_sheet(tmp_path):
    with pytest.raises(InputError, match="not a workbook"):
        read(tmp_path, CLEAN, sheet="Processes")


def test_a_workbook_is_refused_by_its_unpacked_size_and_its_rows(book, monkeypatch):
    book.read()
    with zipfile.ZipFile(book.path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2**21))
    with monkeypatch.context() as patch, pytest.raises(TooLargeError, match="unpacked"):
        patch.setattr(reading, "MOST_UNPACKED_BYTES", 2**20)
        Read(book.path)
    monkeypatch.setattr(sizes, "MOST_ROWS", 3)
    with pytest.raises(TooLargeError, match="rows"):
        book.read()


def test_another_kind_of_archive_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("photo.png", "x")
    with pytest.raises(InputError, match="an archive, not a workbook"):
        Read(tmp_path / "t.zip")


def test_an_east_asian_date_is_no_cost():
    with pytest.raises(InputError, match=r'cell D2: cost is "2026-01-02"; this is a date'):
        Read(DATA / "inputs" / "east-asian-date.xlsx")


STRICT = {
    "schemas.openxmlformats.org/spreadsheetml/2006/main": "purl.oclc.org/ooxml/spreadsheetml/main",
    "schemas.openxmlformats.org/officeDocument/2006/rel": "purl.oclc.org/ooxml/officeDocument/rel",
}
TITLES = '<definedNames><definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A</definedName>'
RICH = "<r><t>h</t></r><r><t>ub</t></r><rPh><t>ハブ</t></rPh>"


@pytest.mark.parametrize(
    "changes",
    [
        STRICT,
        {"</sheets>": f"</sheets>{TITLES}</definedNames>"},
        {'<family val="2"': '<family val="34"'},
        {"spreadsheetml.sheet.main+xml": "ms-excel.sheet.macroEnabled.main+xml"},
        {"<t>hub</t>": RICH},
        {' r="B2"': "", ' r="3"': ""},
    ],
    ids=["strict", "print titles", "font family", "xlsm", "rich text", "no references"],
)
def test_what_other_programs_write_is_read(book, tmp_path, changes):
    book.read()
    with zipfile.ZipFile(book.path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes.items():
        assert any(old in text for text in parts.values())
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    assert Read(zipped(tmp_path / "t.xlsm", parts)).rows == CLEAN_ROWS


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


# Each of these writes: a header; "bore" merged over two rows, the second hidden; nominals of 50;
# the tolerances 0.1% and 20 µm, both by their formats; and costs of 9.4 and 4, or 9.4 and an error.
HEADERS = ["dimension", "nominal (mm)", "tolerance (mm)", "cost"]


def write_xls(path, broken):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for at, text in enumerate(HEADERS):
        sheet.write(0, at, text)
    sheet.write_merge(1, 2, 0, 0, "bore")
    sheet.write(1, 1, 50)
    sheet.write(1, 2, 0.001, xlwt.easyxf(num_format_str="0.0%"))
    sheet.write(2, 2, 20, xlwt.easyxf(num_format_str='0 "µm"'))
    sheet.write(1, 3, 9.4)
    sheet.row(2).set_cell_error(3, 7) if broken else sheet.write(2, 3, 4)
    sheet.row(2).hidden = True
    book.save(str(path))


def write_ods(path, broken):
    def cell(shown, said='o:value-type="string"'):
        return f"<t:table-cell {said}><p>{shown}</p></t:table-cell>"

    def number(value, shown=None, kind="float"):
        return cell(shown or value, f'o:value-type="{kind}" o:value="{value}"')

    first = cell("bore", 't:number-rows-spanned="2"') + number(50)
    first += number(0.001, "0,1%", "percentage") + number(9.4, "9,40")
    second = '<t:covered-table-cell/><t:table-cell t:number-columns-repeated="1"/>'
    second += number(20, "20<s/>µm")
    second += cell("#DIV/0!", 't:formula="of:=1/0"') if broken else number(4)
    content = (
        '<o:document-content xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
        'xmlns:t="t" xmlns="text"><o:body><o:spreadsheet><t:table t:name="S">'
        f"<t:table-header-rows><t:table-row>{''.join(map(cell, HEADERS))}</t:table-row>"
        f"</t:table-header-rows><t:table-row>{first}</t:table-row>"
        f'<t:table-row t:visibility="collapse">{second}</t:table-row>'
        '<t:table-row t:number-rows-repeated="1048000">'
        '<t:table-cell t:number-columns-repeated="16000"/></t:table-row>'
        "</t:table></o:spreadsheet></o:body></o:document-content>"
    )
    zipped(path, {"content.xml": content})


def write_xlsb(path, broken):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + (
            bytes([len(body)]) + body
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def row(at, flags=0):
        return record(0, struct.pack("<IIHBBB", at, 0, 0, 0, flags, 0))

    def cell(kind, column, body, style=0):
        return record(kind, struct.pack("<II", column, style) + body)

    def rels(**kinds):
        items = (f'<R Id="{k}" Type="x/{k}" Target="{target}"/>' for k, target in kinds.items())
        return f"<Rs>{''.join(items)}</Rs>"

    sheet = row(0) + b"".join(cell(6, at, text(each)) for at, each in enumerate(HEADERS))
    sheet += row(1) + cell(7, 0, bytes(4)) + cell(2, 1, struct.pack("<i", 50 << 2 | 2))
    sheet += cell(9, 2, struct.pack("<d", 0.001), 1) + cell(2, 3, struct.pack("<i", 940 << 2 | 3))
    sheet += row(2, 0x10) + cell(5, 2, struct.pack("<d", 20), 2)
    sheet += cell(11, 3, b"\x07") if broken else cell(2, 3, struct.pack("<d", 4)[4:])
    styles = record(44, struct.pack("<H", 164) + text('0 "µm"')) + record(617)
    styles += b"".join(record(47, struct.pack("<HHH", 0, each, 0)) for each in (0, 10, 164))
    links = rels(worksheet="1.bin", styles="styles.bin", sharedStrings="strings.bin")
    parts = {
        "[Content_Types].xml": "",
        "_rels/.rels": rels(officeDocument="xl/workbook.bin"),
        "xl/_rels/workbook.bin.rels": links,
        "xl/workbook.bin": record(156, bytes(8) + text("worksheet") + text("S")),
        "xl/1.bin": sheet + record(176, struct.pack("<4I", 1, 2, 0, 0)),
        "xl/styles.bin": styles,
        "xl/strings.bin": record(19, b"\0" + text("bore")),
    }
    zipped(path, parts)


@pytest.mark.parametrize("write", [write_xls, write_ods, write_xlsb])
def test_every_format_keeps_units_percentages_hidden_rows_and_errors(tmp_path, write):
    write(tmp_path / "t", False)
    found = Read(tmp_path / "t")
    assert found.rows == [("bore", "1", 0.05, 9.4), ("bore", "2", 0.02, 4)]
    assert "hidden or struck through: row 3" in found.notes
    write(tmp_path / "t", True)
    with pytest.raises(InputError, match='sheet S, cell D3: cost is "#DIV/0!"; mend the formula'):
        Read(tmp_path / "t")
