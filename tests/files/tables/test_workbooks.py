import datetime as dt
import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.styles import Font

from tests.tables import CLEAN, CLEAN_ROWS, HEADER, Read, read
from tolsel_evo.files.tables import sheet as sizes
from tolsel_evo.files.tables import workbooks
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
    with pytest.raises(InputError, match=r"sheets Sheet, Rev B; .* --sheet"):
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
        patch.setattr(workbooks, "MOST_UNPACKED_BYTES", 2**20)
        Read(book.path)
    monkeypatch.setattr(sizes, "MOST_ROWS", 3)
    with pytest.raises(TooLargeError, match="rows"):
        book.read()


def test_another_kind_of_archive_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("content.xml", "<x/>")
    with pytest.raises(InputError, match="not an xlsx workbook"):
        Read(tmp_path / "t.ods")
