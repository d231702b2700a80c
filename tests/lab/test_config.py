import pytest

from tests.labs import SOLVER, TABLE, config, own_solver
from tests.oracle import DATA, ROOT
from tolsel_evo.lab.config import read_config
from tolsel_evo.model.errors import InputError


def experiment(folder, *arguments, **parts):
    return read_config(config(folder, *arguments, **parts)).experiment


def run_names(folder, *arguments, **parts):
    return {run.name for run in experiment(folder, *arguments, **parts).runs()}


@pytest.mark.parametrize(
    ("name", "problems"),
    [("quick", 12), ("dissertation", 20), ("tri-criteria", 8), ("scaling", 15)],
)
def test_the_shipped_configs_are_valid(name, problems):
    found = read_config(ROOT / "configs" / f"{name}.toml").experiment
    assert len(found.problems) == problems
    assert not any(solver.refusals for solver in found.solvers)


def test_sweeps_multiply_and_name_themselves(tmp_path):
    found = experiment(
        tmp_path,
        "seeds = 3",
        'source = ["lee-a", "lee-b"]\nmodel = [1, "all"]',
        [
            'name = "random"\nevaluations = [10, 2e1]',
            'name = "slope1"\non_limit = ["skip", "stop"]',
        ],
    )
    assert [each.label for each in found.problems] == [
        f"lee-{letter} model {model}" for model in (1, "all") for letter in "ab"
    ]
    assert [(each.label, each.seeds) for each in found.solvers] == [
        ("random evaluations=10", 3),
        ("random evaluations=20", 3),
        ("slope1 on_limit=skip", 1),
        ("slope1 on_limit=stop", 1),
    ]
    assert len({run.name for run in found.runs()}) == 4 * 8


def test_labels_grow_only_to_tell_entries_apart(tmp_path):
    blocks = ['source = "lee-a"\nminimize = "cost"', 'source = "lee-a"', 'source = "lee-b"']
    solvers = [
        'name = "slope1"',
        'name = "slope1"\non_limit = "stop"',
        'name = "random"\nlabel = "R"',
    ]
    found = experiment(tmp_path, problem="\n[[problem]]\n".join(blocks), solvers=solvers)
    assert [each.label for each in found.problems] == [
        "lee-a cost",
        "lee-a cost/time/tolerance",
        "lee-b",
    ]
    assert [each.label for each in found.solvers] == ["slope1", "slope1 on_limit=stop", "R"]


def test_shared_evaluations_bind_only_stochastic_solvers(tmp_path):
    solvers = [
        'name = "random"',
        'name = "slope1"',
        'name = "slope2"\nevaluations = 5',
        'name = "random"\nseconds = 2',
    ]
    found = experiment(tmp_path, "evaluations = 70", solvers=solvers)
    budgets = [(each.evaluations, each.seconds) for each in found.solvers]
    assert budgets == [(70, None), (None, None), (5, None), (None, 2)]


def test_generated_problems_make_a_series(tmp_path):
    block = 'generate = { family = "coupled", dimensions = [4, 6] }\nminimize = ["cost"]'
    found = experiment(tmp_path, problem=block).problems
    assert [(p.label, p.dimensions, p.series, p.objectives) for p in found] == [
        ("coupled-4", 4, "coupled", ("cost",)),
        ("coupled-6", 6, "coupled", ("cost",)),
    ]


def test_every_fault_is_named_in_one_go(tmp_path):
    path = config(
        tmp_path,
        "seeds = 0\nevaluatons = 5\n[reference]\nseconds = true",
        'source = ["lee-a", "gone.csv"]\nmodel = [1, 9]\nlimit = 3\n[[problem]]\nlabel = "x"',
        [
            'name = "nsga"',
            'name = "slope2"\ncap = "big"\non_limt = 1',
            'label = "y"',
            'name = "random"',
            'name = "random"',
        ],
    )
    with pytest.raises(InputError) as raised:
        read_config(path)
    for fault in [
        "seeds is 0; enter 1 or more",
        'unknown key "evaluatons"; did you mean "evaluations"',
        "[reference]: seconds is true; enter a number",
        '[[problem]] 1: unknown key "limit"; did you mean "limits"',
        "gone.csv",
        'unknown model "9"',
        "[[problem]] 2: give either source or generate",
        '[[solver]] 1: unknown solver "nsga"; did you mean "nsga2"',
        '[[solver]] 2: option cap is "big"',
        '[[solver]] 2: unknown option "on_limt"',
        "[[solver]] 3: name is missing",
        'solver "random" is listed 2 times',
    ]:
        assert fault in str(raised.value)


@pytest.mark.parametrize(
    ("problem", "fault"),
    [
        (
            'source = "lee-e"\nmodel = 3\nlimits = { cost = 99 }\npublished = true',
            "nothing is published",
        ),
        ('source = "lee-a"\nmodel = 1\nstack = "rss"\npublished = true', "nothing is published"),
        ('source = "lee-a"\nmodel = 1\nslices = [{ model = 2 }]', "not an objective"),
        ("generate = { dimension = 5 }", 'generate: unknown key "dimension"'),
        ('generate = { dimensions = 5 }\nsheet = "x"', "sheet doesn't go with generate"),
        ("source = []", "at least one value"),
        ('source = "lee-z"', "lee-"),
    ],
)
def test_faulty_problems(tmp_path, problem, fault):
    with pytest.raises(InputError, match=fault):
        experiment(tmp_path, problem=problem)


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"seeds = ", "not valid TOML"),
        (b"\xff\xfe\x00", "save it again as UTF-8"),
        (b"", r"no \[\[solver\]\]"),
        (b"problem = 3", r"no \[\[problem"),
    ],
)
def test_files_that_are_no_config(tmp_path, content, fault):
    (tmp_path / "bad.toml").write_bytes(content)
    with pytest.raises(InputError, match=fault):
        read_config(tmp_path / "bad.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_as_notepad_saves_it(tmp_path, encoding):
    text = 'name = "Größe"\n[[problem]]\nsource = "lee-a"\n[[solver]]\nname = "random"\n'
    (tmp_path / "saved.toml").write_text(text, encoding=encoding, newline="\r\n")
    experiment = read_config(tmp_path / "saved.toml").experiment
    assert (experiment.name, experiment.config) == ("Größe", text)


def test_a_name_follows_the_content_of_a_table_and_not_its_file(tmp_path):
    def names(file, text, more=""):
        (tmp_path / file).write_text(text)
        return run_names(tmp_path, problem=f'source = "{file}"\n{more}')

    first = names("one.csv", TABLE)
    assert names("two.csv", TABLE.replace("9.40", "9.4"), 'label = "other"') == first
    assert not names("one.csv", TABLE.replace("9.40", "9.41")) & first
    for change in (
        "limits = { time = 9 }",
        'minimize = ["cost"]',
        'stack = "rss"',
        'without = "hone"',
    ):
        assert not names("one.csv", TABLE, change) & first


def test_a_name_follows_options_budget_and_revision(tmp_path, monkeypatch):
    def names(solver, top=""):
        return run_names(tmp_path, top, solvers=[solver])

    slope, drawn = names('name = "slope1"'), names('name = "random"')
    assert (
        names('name = "slope1"\non_limit = "skip"\nlabel = "the default"', "evaluations = 9")
        == slope
    )
    assert names('name = "slope1"\non_limit = "stop"') != slope
    assert names('name = "random"', "seeds = 3") > drawn
    assert not names('name = "random"', "evaluations = 21") & drawn
    monkeypatch.setattr("tolsel_evo.solvers.random_search.RandomSearch.revision", 99)
    assert not names('name = "random"') & drawn


def test_a_name_follows_a_solvers_source_and_what_that_imports(tmp_path):
    neighbour, _ = own_solver(tmp_path, "STEP = 1\n")
    path, name = own_solver(tmp_path, f"from {neighbour.stem} import STEP\n{SOLVER}")
    seen = [run_names(tmp_path, solvers=[f'name = "{name}"'])]
    for edited in (path, neighbour):
        edited.write_text(edited.read_text() + "OTHER = 2\n")
        seen.append(run_names(tmp_path, solvers=[f'name = "{name}"']))
    own_solver(tmp_path, "UNRELATED = 1\n")
    assert run_names(tmp_path, solvers=[f'name = "{name}"']) == seen[-1]
    assert len(set.union(*seen)) == 6


def test_a_config_of_format_1_still_opens():
    found = read_config(DATA / "config" / "format-1.toml").experiment
    assert [(each.dimensions, each.series) for each in found.problems] == [
        *[(6, None)] * 2,
        (7, None),
        (4, "cells"),
        (6, "cells"),
    ]
    # On each problem: two populations by two budgets by two seeds, and slope3 once.
    assert len(list(found.runs())) == 5 * 9
