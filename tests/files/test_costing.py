"""A shop's costing, against values worked out by hand and a forward sum in fractions."""

import itertools
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tolsel_evo as ts
from tests.tables import DATA, Read, read

pytestmark = pytest.mark.filterwarnings("ignore::tolsel_evo.TolselWarning")
TWO = [[3, 0.02], [7, 0.005]]


def costs(found):
    return {process.name: float(process.values["cost"]) for process in found.assembly.processes}


@pytest.mark.parametrize(
    ("name", "points", "note"),
    [
        ("operation-numbers", [[1.8, 0.1], [4.2, 0.03], [7.8, 0.005]], "follows the step before"),
        ("total-cost", TWO, '"Total cost" is taken as the cost'),
        ("wide", TWO, "Ream, Hone"),
        ("rate", TWO, "times the time is the cost"),
        ("setup-and-batch", [[3.4, 0.02]], "shared over the batch"),
        ("scrap", [[4.5, 0.02]], "parts lost"),
    ],
)
def test_each_shop_sheet_gives_its_front_with_a_note(name, points, note):
    found = Read(DATA / "inputs" / "shop" / f"{name}.csv", minimize="cost,tolerance")
    assert ts.solve(found.definition.problem()).front.points.tolist() == points
    assert note in found.notes


STEP = st.tuples(*(st.integers(0, most) for most in (20, 600, 300, 3, 150, 40)), st.integers(1, 70))


@settings(max_examples=25)
@given(st.lists(STEP, min_size=1, max_size=4), st.randoms())
def test_a_part_scrapped_late_carries_all_that_was_spent_on_it(steps, random):
    headers = [
        "cost",
        "time (s)",
        "setup cost",
        "setup time (h)",
        "rate (€/h)",
        "scrap (%)",
        "batch",
    ]
    rows, expected, cost, time = [], {}, Fraction(0), Fraction(0)
    for at, step in enumerate(steps):
        own, seconds, setup, hours, rate, scrap, batch = step
        own += 0.25  # so that no cost looks like the time at its rate
        spent = seconds + Fraction(3600 * hours, batch)
        cost += Fraction(own) + Fraction(setup, batch) + spent * rate / 3600
        cost, time = (each / (1 - Fraction(scrap, 100)) for each in (cost, time + spent))
        expected[f"p{at}"] = pytest.approx([float(cost), float(time)], rel=1e-10)
        row = {"feature": "d", "step": 10 * at + 10, "process": f"p{at}", "tolerance": 1}
        rows.append(row | dict(zip(headers, (own, *step[1:]), strict=True)))
    random.shuffle(rows)
    processes = Read(rows).assembly.processes
    assert {p.name: [float(p.values[n]) for n in ("cost", "time")] for p in processes} == expected


def test_plans_of_equal_cost_tie_though_their_decimals_never_end(tmp_path):
    text = "dimension,process,cost,time,scrap (%)\na,x,1,9,3\na,y,2,1,3\nb,x,3,1,3\nb,y,2,2,3\n"
    problem = read(tmp_path, text).definition.problem()
    plans = list(itertools.product(range(2), range(2)))
    keys = problem.scorer.keys(problem.scorer.sums(problem.checked(plans)))[:, 0]
    assert keys[0] == keys[3]


@pytest.mark.parametrize(
    ("headers", "cells", "cost", "note"),
    [
        ("cost,yield", "4.5,0.9", 5, "shares of 1"),
        ("cost,yield", "4.5,90", 5, "percentages"),
        ("cost,scrap", "4.5,10%", 5, ""),
        ("cost,scrap (ppm)", "4.5,100000", 5, ""),
        ("cost,scrap (%),yield (%)", "4.5,10,90", 5, ""),
        ("cost,scrap,setup cost", "4,-,n/a", 4, ""),
        ("cost,Yield (MPa)", "4,355", 4, "not used"),
        ("cost,time,Rate (parts/h)", "4,2,30", 4, "not used"),
        ("cost,time,Rate (€/pc)", "4,2,30", 4, "not used"),
        ("cost,Lot", "4,A-17", 4, "not used"),
        ("time,rate", "3,60", 3, "read in minutes"),
        ("time (s),Cost/h", "90,$120", 3, ""),
        ("time (h),Rate ($/min)", "0.05,1", 3, ""),
        ("time (min),Hourly rate", "3,1 €/min", 3, ""),
        ("time (min),Cost (€/h)", "3,60", 3, ""),
        ("Rüstzeit (min),Stückzeit (s),Losgröße,Stundensatz", "50,30,100,60", 1, ""),
        ("cost,time (min),rate", "1,3,60", 4, "added to the cost"),
        ("cost,time (min),rate", "3.17,2,95", 3.17, "nothing is added"),
        ("cost,time (min),rate,setup cost,batch", "3,3,60,50,100", 3.5, "counted once"),
        ("cost,setup cost", "1,40", 41, "one part bears all"),
        ("total cost,setup cost,batch,scrap", "7,40,10,5%", 7, "not used"),
        ("cost,setup cost,batch,total cost", "3,40,100,340", 3.4, "total of a batch"),
        ("cost ($),currency", "3,CAD", 3, ""),
    ],
)
def test_each_column_is_read_in_its_own_unit(tmp_path, headers, cells, cost, note):
    found = read(tmp_path, f"dimension,process,tolerance,{headers}\nd,p,0.1,{cells}\n")
    assert costs(found) == {"p": cost}
    assert note in found.notes


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("cost,scrap (%)", "4,100", "cell E2: scrap .* under 100%"),
        ("cost,yield (%)", "4,0.98", "write 0.98 as 98%"),
        ("cost,scrap (%),yield (%)", "4,2,95", "add up to 100%"),
        ("cost,setup cost,batch", "4,9,2.5", "cell F2: .* whole number"),
        ("cost,setup cost", "4,-9", "0 or more"),
        ("time,rate", "4,tbd", "cell E2"),
        ("cost (€),setup cost ($)", "4,9", "two currencies"),
        ("cost (€),time,rate", "4,9,£60", "two currencies"),
        ("cost (€),currency", "4,USD", "two currencies"),
    ],
)
def test_a_cell_that_cannot_be_right_is_named(tmp_path, headers, cells, words):
    with pytest.raises(ts.InputError, match=words):
        read(tmp_path, f"dimension,process,tolerance,{headers}\nd,p,0.1,{cells}\n")


def test_two_currencies_in_the_rows_are_an_error():
    with pytest.raises(ts.InputError, match=r"EUR \(row 2\) and INR \(row 3\)"):
        ts.load(DATA / "inputs" / "shop" / "currencies.csv")


def test_a_column_may_be_a_criterion_or_be_ignored():
    path = DATA / "inputs" / "shop" / "scrap.csv"
    assert costs(Read(path, minimize="cost,scrap")) == {"ream": 4, "bore": 4.41}
    assert costs(Read(path, ignore=["Scrap (%)"])) == {"ream": 4, "bore": 4.41}
    path = path.with_name("total-cost.csv")
    assert costs(Read(path, columns={"cost": "Cost"})) == {"ream": 2.5, "hone": 2}


def test_a_lone_total_is_the_cost_by_either_name(tmp_path):
    found = read(tmp_path, "dimension,process,Total cost\nd,p,3\n", minimize="Total cost")
    assert found.definition.minimize == ("cost",)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Op 20,b,1,2|Op 10,a,2,1", {"b": 3, "a": 1}),
        ("10,a,2,1|20,b,1,2|20,c,1,4|,buy,1,9", {"a": 1, "b": 3, "c": 5, "buy": 9}),
        ("10,a,2,1|10,b,2,2|20,c,1,4", {"a": 1, "b": 2, "a > c": 5, "b > c": 6}),
        ("10,a,2,1|20,c,1,4|10,b,2,2|20,d,1,8", {"a": 1, "c": 5, "b": 2, "d": 10}),
        ("10,a,2,1|20,c,1,4|10,a,2,1|20,d,1,8", {"a": 1, "c": 5, "d": 9}),
        ("10,saw,,1|20,a,2,2|30,harden,,4|40,a,1,8", {"saw > a": 3, "saw > a > harden > a": 15}),
    ],
)
def test_steps_make_routes(tmp_path, rows, expected):
    lines = "".join(f"d,{row}\n" for row in rows.split("|"))
    assert costs(read(tmp_path, "feature,step,process,tolerance,cost\n" + lines)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("feature,op,process,tolerance,cost\nd,10,a,2,1\nd,20,b,1,2", {"a": 1, "b": 3}),
        ("feature,step,process,cost\nd,10,a,1\nd,20,b,2", {"b": 3}),
        ("seq,feature,process,cost\n1,d,a,1\n2,d,b,2\n3,e,c,4", {"a": 1, "b": 2, "c": 4}),
        ("feature,step,process,tol,cost,total cost\nd,1,a,2,1,1\nd,2,b,1,2,3", {"a": 1, "b": 3}),
    ],
)
def test_columns_that_look_like_others_in_a_routing(tmp_path, text, expected):
    assert costs(read(tmp_path, text)) == expected


def test_scrap_raises_the_cost_of_a_curve(tmp_path):
    text = "dimension,process,curve,a,min_tolerance,max_tolerance,scrap\nd,p,reciprocal,1,1,2,20%\n"
    problem = read(tmp_path, text).definition.problem(2)
    assert problem.totals([[0], [1]])["cost"].tolist() == [1.25, 0.625]


ROUTING = """dimension,step,process,machine,tolerance,time (s),rate,setup time (min),batch
shaft,10,turn,lathe,0.1,90,,,
shaft,20,grind,grinder,0.01,60,120,20,10
"""


def shop(tmp_path, lathe, **choices):
    (tmp_path / "t.csv").write_text(ROUTING)
    text = (
        f'table = "t.csv"\nbatch = 50\n[machines]\nlathe = {{ {lathe} }}\ngrinder = {{ rate = 9 }}'
    )
    return read(tmp_path, text, "t.toml", **choices).definition.problem()


@pytest.mark.parametrize(("batch", "turn", "grind"), [(None, 1.6, 7.6), (100, 1.3, 3.7)])
def test_a_machines_rate_costs_its_steps_and_its_setup(tmp_path, batch, turn, grind):
    problem = shop(tmp_path, 'rate = 40, setup_cost = 10, setup_time = "0.5 h"', batch=batch)
    assert problem.totals([[0], [1]])["cost"].tolist() == [turn, grind]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("rate = -1", "money for an hour"),
        ('rate = "40 kg"', "money for an hour"),
        ('rate = "40 €/h", setup_cost = "$9"', "two currencies"),
        ("rates = 40", 'did you mean "rate"'),
    ],
)
def test_a_bad_machine_is_named(tmp_path, keys, words):
    with pytest.raises(ts.InputError, match=words):
        shop(tmp_path, keys)
