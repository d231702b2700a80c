import pytest

from tests.oracle import points_of
from tolsel_evo.problems.generator import FAMILIES, generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.run import solve


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("dimensions", [1, 4])
def test_the_files_hold_the_same_problem(tolsel, tmp_path, family, dimensions):
    path = tmp_path / "made.toml"
    flags = "--dimensions", dimensions, "--family", family, "--seed", 4, "--out", path
    assert tolsel("generate", *flags).status == 0
    made, read = generate(dimensions, family, 4), load(path)
    assert read.limits == made.limits
    assert points_of(solve(read, "enumerate")) == points_of(solve(made, "enumerate")) != []


def test_the_seed_decides_the_table(tolsel):
    first, again, other = (tolsel("generate", "--seed", seed).out for seed in (1, 1, 2))
    assert first == again != other
    assert first.startswith("dimension,process,tolerance,cost,time\nd1,p1,")


def test_a_table_of_the_users_is_not_replaced_but_ours_is(tolsel, tmp_path):
    (tmp_path / "mine.csv").write_text("precious")
    assert tolsel("generate", "--out", tmp_path / "mine.toml").status == 2
    assert (tmp_path / "mine.csv").read_text() == "precious"
    assert [tolsel("generate", "--out", tmp_path / "made.toml").status for _ in "12"] == [0, 0]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--family", "coupled"], "--out NAME.toml"),
        (["--family", "copled"], 'did you mean "coupled"'),
        (["--dimensions", 0], "dimensions is 0"),
        (["--slack", 2], "slack is 2"),
    ],
)
def test_bad_flags_are_named(tolsel, flags, message):
    outcome = tolsel("generate", *flags)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_plant_has_many_machines_and_many_short_stacks():
    assembly = generate(120, "plant", 2).assembly
    assert (len(assembly.machines), len(assembly.stacks)) == (30, 24)
    assert {len(stack.terms) for stack in assembly.stacks} <= set(range(4, 13))
    for each in assembly.dimensions:
        assert len({process.machines for process in each.processes}) == len(each.processes)


def test_a_job_shops_quickest_plan_is_far_from_its_most_even_one():
    quickest, *_, most_even = solve(generate(16, "job-shop"), "milp").front.points
    assert quickest[1] > 1.5 * most_even[1]
