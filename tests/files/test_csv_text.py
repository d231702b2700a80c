import csv
import io
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tolsel_evo.files.csv_text import csv_text, unguarded


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "＝1", "-1+1"])
def test_what_a_spreadsheet_would_run_gets_an_apostrophe(text):
    assert next(csv.reader(io.StringIO(csv_text([[text]])))) == [f"'{text}"]


def test_numbers_stay_numbers():
    row = [-2, -0.5, 0.1 + 0.2, 1e-7, Decimal("1E+3"), None, "-0.05", "01"]
    assert csv_text([row]) == "-2,-0.5,0.3,0.0000001,1000,,-0.05,01\n"


@given(st.lists(st.text("'=+-@1.a \t\r\n\",;é"), min_size=2, max_size=4))
def test_any_text_reads_back(row):
    (cells,) = csv.reader(io.StringIO(csv_text([row]), newline=""))
    assert list(map(unguarded, cells)) == row
