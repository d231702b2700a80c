import csv
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tables import CLEAN, DATA, Read, read
from tolsel_evo.model.errors import InputError
from tolsel_evo.problems.builtin import BUILTIN_NAMES
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.run import solve

GEARBOX = Path(__file__).parents[2] / "configs" / "problems" / "gearbox.toml"


def test_the_built_in_problems_have_their_published_sizes():
    counts = [36, 96, 192, 864, 4096, 25600, 531441, 1062882]
    assert [load(name).plan_count for name in BUILTIN_NAMES] == counts


@pytest.mark.parametrize("model", ["1", "2", "3", "all"])
def test_each_model_gives_the_true_front(model):
    problem = load("lee-b", model=model)
    totals = problem.totals(solve(problem, "enumerate").front.plans, problem.objectives)
    with (DATA / "true-fronts.csv").open() as lines:
        rows = [r for r in csv.DictReader(lines) if (r["problem"], r["model"]) == ("lee-b", model)]
    true = {tuple(float(row[name]) for name in problem.objectives) for row in rows}
    assert set(zip(*totals.values(), strict=True)) == true


def test_model_3_asks_for_the_limit_that_the_dissertation_lacks():
    with pytest.raises(InputError, match=r'limits=."cost"'):
        load("lee-e", model=3)
    assert load("lee-e", model=3, limits={"cost": 80}).limits == {"cost": 80}


def test_a_model_gives_a_table_only_its_objectives(tmp_path):
    found = read(tmp_path, CLEAN, model=2)
    assert (found.definition.minimize, found.limits) == (("cost", "tolerance"), {})


def test_flags_override_the_file_one_limit_at_a_time():
    assert Read(GEARBOX).limits == {"tolerance": 0.08, "gear play": 0.1}
    for name in ("tolerance", "end float"):
        found = Read(GEARBOX, limits={name: "50 µm"}, model=1, stack="Worst Case")
        assert found.limits == {"tolerance": 0.05, "gear play": 0.1}
    assert found.definition.minimize == ("cost", "time")
    assert {stack.model for stack in found.assembly.stacks} == {"worst-case"}
    assert Read(GEARBOX, limits={"gear play": "90 um"}).limits["gear play"] == 0.09


def test_a_gearbox_plan_has_the_totals_worked_by_hand():
    assert Read(GEARBOX).notes == ""
    problem = load(GEARBOX)
    names = ["mill", "face", "buy matched", "buy standard", "grind", "turn", "sinter", "stamp"]
    totals = problem.totals([problem.plan_numbers(names)])
    parts = 11.5 + (3.1 + 1.4) + 9.8 + 4.6 + (6.2 + 3.4) + 1.9 + 8.4 + 0.35
    assert totals["cost"] == pytest.approx(parts + (90 + 45 + 120) / 50)
    assert totals["tolerance"] ** 2 == pytest.approx(2 * 0.06**2 + 0.025**2 + 0.015**2 + 0.006**2)
    assert totals["gear play"] == 0.16


@pytest.mark.parametrize(
    ("source", "choices", "message"),
    [
        ("lee_a", {}, 'did you mean "lee-a"'),
        ("absent.csv", {}, "no such file"),
        (DATA, {}, "is a folder"),
        ("lee-a", {"model": 4}, 'unknown model "4"'),
        ("lee-a", {"stack": "rs"}, 'did you mean "rss"'),
        ("lee-a", {"minimize": []}, "minimize is empty"),
        ("lee-a", {"limits": {"cost": "low"}}, 'the limit on cost is "low"'),
        ("lee-a", {"limits": 5}, "pass a dict"),
        ("lee-a", {"decimal": "dot"}, "point, comma"),
        (DATA / "inputs" / "motor-signed.csv", {"model": 1}, "no cost column"),
    ],
)
def test_a_bad_choice_is_named(source, choices, message):
    with pytest.raises(InputError, match=message):
        load(source, **choices)


def test_a_text_table_loads_no_heavy_library():
    code = "import sys, tolsel_evo.problems.loading as m; m.load('lee-h'); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, check=True, text=True
    )
    assert not {"pydantic", "openpyxl", "pandas", "scipy"} & set(loaded.stdout.split())
