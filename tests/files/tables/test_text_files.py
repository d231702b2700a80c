import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.tables import CLEAN, CLEAN_ROWS, HEADER, read
from tolsel_evo.files.csv_text import csv_text
from tolsel_evo.files.tables import sheet
from tolsel_evo.model.errors import InputError, TolselError, TooLargeError


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", ", "   "])
def test_any_separator_and_line_end(tmp_path, separator, end):
    found = read(tmp_path, CLEAN.replace(",", separator).replace("\n", end))
    assert (found.rows, found.notes) == (CLEAN_ROWS, "")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_needs_no_note(tmp_path, encoding):
    found = read(tmp_path, CLEAN.replace("hub", "Hülse Ø20 軸").encode(encoding))
    assert (found.rows[2][0], found.notes) == ("Hülse Ø20 軸", "")


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Gehäuse", "cp1252"),
        ("Größe", "cp1252"),
        ("POSIÇÃO", "cp1252"),
        ("Втулка", "cp1251"),
        ("轴承座", "gb18030"),
        ("ハウジング", "cp932"),
        ("軸受", "cp932"),
        ("軸承外殼", "cp950"),
        ("베어링 하우징 덮개판", "cp949"),
    ],
)
def test_a_guessed_code_page_is_said(tmp_path, name, page):
    found = read(tmp_path, CLEAN.replace("hub", name).encode(page))
    assert found.rows[2][0] == name
    assert page in found.notes and "encoding=" in found.notes


def test_a_named_code_page(tmp_path):
    found = read(tmp_path, CLEAN.replace("hub", "Łożysko").encode("cp1250"), encoding="cp1250")
    assert (found.rows[2][0], found.notes) == ("Łożysko", "")
    with pytest.raises(InputError, match='unknown encoding "klingon"'):
        read(tmp_path, CLEAN, encoding="klingon")


def test_one_stray_byte_spoils_no_other_name(tmp_path):
    found = read(tmp_path, CLEAN.replace("shaft", "Füße").encode().replace(b"hub", b"H\xfclse"))
    assert [row[0] for row in found.rows] == ["Füße", "Füße", "Hülse"]
    assert "line 4" in found.notes


def test_a_declared_separator(tmp_path):
    assert read(tmp_path, "sep=~\r\n" + CLEAN.replace(",", "~")).rows == CLEAN_ROWS


def test_names_stay_as_typed(tmp_path):
    names = ["NA", "01", "1", "1.0", "nan", "None", "=1+1", "-x", "a, b", '2" bore', "#1"]
    rows = [[name, name, 1, 1, 1] for name in names]
    found = read(tmp_path, HEADER + csv_text(rows) + '="007",x,1,1,1\n')
    assert [row[0] for row in found.rows] == [*names, "007"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a,b,0.1,1,250,3\n", "row 2: the cells don't line up"),
        (HEADER[:-1] + ",notes\na,b,0.1,1,250,3,\na,c,0.1,1,2,\n", "row 2: the cells don't line"),
        (HEADER[:-1] + ",notes\na,b,0.1,1,250,3,ok\na,c,0.1,1,2,\n", "row 2: the cells don't line"),
        ("dimension  process  tolerance  Unit Cost  time\na  b  0.1  4  2\n", "don't line up"),
        (HEADER[:-1] + ',notes\na,b,1,1,1,"see\na,c,2,2,2,\n', "row 2: a cell runs on"),
        ("dimension;process;cost\n1;a;2;4\n", "row 2: the cells don't line up"),
        (HEADER + "a,b,0.1,4\n", "cell E2: time is empty"),
    ],
)
def test_a_row_that_has_slipped_is_never_misread(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, minimize="cost,time")


def test_trailing_separators_and_side_notes_do_no_harm(tmp_path):
    assert read(tmp_path, CLEAN.replace("5\n", "5,,\n")).rows == CLEAN_ROWS
    found = read(tmp_path, CLEAN.replace(",6\n", ",6,ask the supplier\n"))
    assert found.rows == CLEAN_ROWS and "F (no header)" in found.notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (HEADER.encode(), "no rows"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "not a workbook"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + b"x" * 100, "not a text file"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"a,b,1,2,3\n", "no dimension column"),
    ],
)
def test_what_is_no_table_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_limits_on_size(tmp_path, monkeypatch):
    with pytest.raises(TooLargeError, match="500,000 rows"):
        read(tmp_path, HEADER + "a,b\n" * 500_001)
    assert read(tmp_path, CLEAN + ",,,,\n" * 510_000).rows == CLEAN_ROWS
    monkeypatch.setattr(sheet, "MOST_BYTES", 50)
    with pytest.raises(TooLargeError, match="MiB"):
        read(tmp_path, CLEAN)


@given(st.lists(st.lists(st.text('ab01.,-+±/%:e "µm#$', max_size=5), max_size=9), max_size=4))
def test_any_cells_give_a_table_or_a_message(tmp_path, rows):
    header = "dimension;process;tolerance;cost;time;nominal;direction;after\n"
    try:
        found = read(tmp_path, header + "".join(";".join(row) + "\n" for row in rows))
    except TolselError as error:
        assert "t.csv" in str(error)
    else:
        assert all(number >= 0 for row in found.rows for number in row[2:] if number)
