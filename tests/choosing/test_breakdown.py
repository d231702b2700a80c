"""Where a plan's cost goes, against sums by hand."""

import openpyxl
import pytest

import tolsel_evo as ts
from tests.parts import EXAMPLES, lossy_shop
from tolsel_evo.choosing.reasons import reasons_for

pytestmark = pytest.mark.filterwarnings("ignore::tolsel_evo.TolselWarning")


def rounded(rows):
    return {name: [round(each, 6) for each in amounts] for name, amounts in rows}


def test_a_routing_is_split_into_processing_set_up_and_scrap():
    front = ts.solve(ts.load(EXAMPLES / "pulley.toml")).front
    breakdown = reasons_for(front, 0).breakdown
    processing, setup = 2.4 + 0.3 + (45 + 150) / 60, (10 + 25 + 15) / 200
    lost = (processing + setup) * (1 / 0.98 - 1)
    assert breakdown.kinds == ["processing", "set-up", "scrap"]
    assert dict(breakdown.by_dimension())["hub bore"] == pytest.approx([processing, setup, lost])
    assert dict(breakdown.by_machine())[""] == [2.1, 0, 0]
    for rows in (breakdown.by_dimension(), breakdown.by_machine()):
        assert sum(sum(amounts) for _, amounts in rows) == pytest.approx(front[0]["cost"])
    lathes = ((45 + 150 + 60 * 25 / 200) / 0.98 + (70 + 60 * 20 / 200) / 0.99) / 2
    assert breakdown.loads["lathe"] == pytest.approx((lathes, 2, None))


def test_the_quality_loss_is_shared_out_also_from_a_file(tmp_path):
    result = ts.solve(lossy_shop())
    ts.save_result(result, tmp_path / "r.json")
    # The loss is 9 / 0.3² = 100 for a squared unit, and the mean is 0.05 off target.
    for each in (result, ts.read_result(tmp_path / "r.json")):
        breakdown = reasons_for(each.front, 0).breakdown
        assert rounded(breakdown.by_dimension()) == {
            "shaft": [2, 0, 1],
            "hub": [3, 0, 0.25],
            "set-up of lathe": [0, 4, 0],
            "off target": [0, 0, 0.25],
        }
        assert rounded(breakdown.by_machine()) == {"lathe": [5, 4, 1.25], "": [0, 0, 0.25]}
    ts.save_result(result, tmp_path / "r.xlsx")
    rows = [row[:5] for row in openpyxl.load_workbook(tmp_path / "r.xlsx")["Plan"].values]
    assert ("total", 5, 4, pytest.approx(1.5), pytest.approx(10.5)) in rows
