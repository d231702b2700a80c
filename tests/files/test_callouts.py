from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tolsel_evo.files.callouts import parse_grade, parse_size, parse_tolerance
from tolsel_evo.files.tables.quantities import CellError, parse_quantity


def plain(callout):
    """The nominal, then the code or the form with its numbers."""
    nominal = callout.nominal and float(callout.nominal.value)
    return nominal, callout.code or callout.form, *(float(part.value) for part in callout.parts)


@pytest.mark.parametrize(
    ("texts", "meaning"),
    [
        ("20|R20|Ø20|SØ 20|20 REF|20 mm|2E1|%%c20", (20, "")),
        ("[20]|20 BSC", (20, "basic")),
        (
            "20.5 ±0.15|20.5±.15|20,5 +/- 0,15 mm|20.5+-0.15|20.5 (±0.15)|Φ20.5%%p0.15"
            "|２０．５±０．１５|20.5 mm ± 0.15 mm|20 1/2 ±0.15|20-1/2 ±0.15 TYP",
            (20.5, "deviations", 0.15),
        ),
        ("-20 ±0.1|−Ø20 ±0.1", (-20, "deviations", 0.1)),
        (
            "20 +0/-0.2|20 0/-0.2|20 0 -0.2|20+0-0.2|20 (0/-0,2)|20 +0; -0.2",
            (20, "deviations", 0, -0.2),
        ),
        ("20 -0.2|20-0.2|20 -0.2/+0", (20, "deviations", -0.2, 0)),
        ("20 +0.2|20+0.2/0|20 +0.2 0|20 +0.2, -0", (20, "deviations", 0.2, 0)),
        ("20 +0.035 +0.022|20+0,035/+0,022", (20, "deviations", 0.035, 0.022)),
        (
            "19.9/20.1|19.9 - 20.1|19.9-20.1|19,9…20,1|19.9...20.1|19.9 to 20.1|19.9～20.1"
            "|Ø19.9 / Ø20.1|19,9 bis 20,1 mm|19.9 20.1|19.9mm–20.1mm",
            (None, "limits", 19.9, 20.1),
        ),
        ("20.1/19.9|20.1-19.9", (None, "limits", 20.1, 19.9)),
        ("Ø25 H7|25H7|⌀ 25 H7 Ⓔ|dia 25 H7|25 mm H7|25 (H7)", (25, "H7")),
        ("25e7|25 e7", (25, "e7")),
        ("25 m6|25m6", (25, "m6")),
        ("25 Js7", (25, "JS7")),
        ("Ø25 H7/g6|25H7-g6", (25, "H7/g6")),
        ("25 H7 (+0.021/0)|25 H7 +0.021 0", (25, "H7", 0.021, 0)),
        ("25 IT8", (25, "IT8")),
        ("25 ISO 2768-m", (25, "ISO 2768-m")),
        ("30° ±0°30'|30 ±0.5°", (30, "deviations", 0.5)),
    ],
)
def test_sizes_in_their_usual_spellings(texts, meaning):
    assert {text: plain(parse_size(text)) for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), meaning
    )


@pytest.mark.parametrize(
    ("texts", "meaning"),
    [
        ("0.2;±0.2;Ø±0.2;(±0.2);2E-01", (None, "deviations", 0.2)),
        (
            "Ø0.2;⌖ Ø0.2;⌖|Ø0.2Ⓜ|A|B|C;pos 0.2;0.2 TIR;⌓ 0.2 A;Ø0,2 (M);位置度0.2;0.2 dia;Ø0.2 mm",
            (None, "zone", 0.2),
        ),
        ("ISO 2768-m;DIN ISO 2768-mK;2768 medium;iso 2768-1 m;GB/T 1804-m", (None, "ISO 2768-m")),
        ("IT8;it 8", (None, "IT8")),
        ("R7", (None, "R7")),
        ("Ø25 H7", (25, "H7")),
        ("20 ±0.1", (20, "deviations", 0.1)),
    ],
)
def test_tolerances_in_their_usual_spellings(texts, meaning):
    assert {text: plain(parse_tolerance(text)) for text in texts.split(";")} == dict.fromkeys(
        texts.split(";"), meaning
    )


@pytest.mark.parametrize(
    "text",
    [
        *("20 0.1", "20/0.1", "0.5-0.3", "4X Ø5 ±0.1", "M6x1", "20 MAX", "(20)", "25 g6/H7"),
        *("20 ±", "20 +0.1/0.2", "20 ±0.1 ±0.2", "1,250 ±0.1", "10+10", "20 ±0.1/-0.2"),
    ],
)
def test_what_is_unclear_is_refused(text):
    with pytest.raises(CellError):
        parse_size(text, "")


def test_units_are_shared_within_a_cell():
    units = [
        (each.nominal.unit, each.parts[0].unit)
        for each in map(parse_size, ["20 ±50 µm", '1" ±.005', "20 ±0.1 mm", "20 ±1%", "30° ±30'"])
    ]
    assert units == [("mm", "µm"), ("in", "in"), ("mm", "mm"), ("", "%"), ("°", "arcmin")]


numbers = st.decimals("0.001", "0.999", places=3)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.decimals(5, 900, places=2),
    numbers,
    numbers,
    st.sampled_from(["{} +{}/-{}", "Ø{}+{} -{}", "{} (+{} / −{}) ", "{} mm +{};-{} mm"]),
    st.sampled_from(".,"),
)
def test_a_written_callout_reads_back(size, above, below, spelling, mark):
    callout = parse_size(spelling.format(size, above, below).replace(".", mark), mark)
    assert [each.value for each in (callout.nominal, *callout.parts)] == [size, above, -below]


PIECES = [*"0125.,+-±/ ()[]Ø°'\"%:eEHhxⓂ⌖|…٣²", "IT", "mm", "20", "1e999", "ISO 2768-", " to "]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=9).map("".join))
def test_any_text_is_read_or_refused(text):
    with suppress(CellError):
        assert parse_quantity(text).value.is_finite()
    for parse in (parse_size, parse_tolerance, parse_grade):
        with suppress(CellError):
            callout = parse(text)
            assert callout.nominal or callout.has_tolerance
            assert all(isinstance(part.value, Decimal) for part in callout.parts)
