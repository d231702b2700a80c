"""How `auto` shares out its time. The clock and the parts are stand-ins, so times are exact."""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.oracle import table_problem
from tolsel_evo.model.front import Front
from tolsel_evo.solvers.bounds import anytime
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.exact.work_limit import WorkLimit
from tolsel_evo.solvers.milp import TIES_NOTE
from tolsel_evo.solvers.portfolio import race
from tolsel_evo.solvers.portfolio.provers import Prover
from tolsel_evo.solvers.run import Interrupted

TICK, STEPS = 0.05, 1e9
TABLE = [[(cost, 9 - cost, 1) for cost in range(1, 9)]]
LINEAR = table_problem(TABLE, ["cost", "time"])
NOT_LINEAR = table_problem(
    [*TABLE, [(0, 0, 1), (0, 0, 9)]], ["cost", "time"], {"tolerance": 5}, "spotts"
)


def near(**times):
    return pytest.approx(times, abs=0.11)


@pytest.fixture
def run(clock, monkeypatch):
    """Runs a race. `run.at` has when each part began, and `run.given` what each was given."""

    def mark(part, **given):
        run.at.setdefault(part, clock.now - run.begun)
        run.given |= given

    def plans(*numbers):
        return np.array([[at, 0][: len(run.problem.sizes)] for at in numbers], dtype=int).reshape(
            len(numbers), len(run.problem.sizes)
        )

    def prove(problem, budget, steps):
        mark("exact", steps=steps)
        limit = WorkLimit(budget, "", steps=steps)
        budget.score(plans(*run.exact_finds))
        while budget.elapsed < run.exact_takes:
            clock.sleep(TICK)
            limit.spend(TICK * 1e9)
        return budget.result(exact=run.exact_proves)

    class Search:
        def __init__(self, name, options):
            run.given |= options

        def solve(self, problem, budget, rng):
            mark("search", start=budget.start[:, 0].tolist())
            while True:
                clock.sleep(TICK)
                budget.score(plans(int(clock.now - run.begun > run.improves_at)))

    class Bounds:
        front, ties_broken, shortfall, steps = None, True, "too slow", 0

        def __init__(self, problem, steps):
            run.given["bound steps"], self.ended = steps, False

        def start(self):
            mark("bounds")
            self.ends = clock.now + run.bounds_take

        @property
        def settled(self):
            return run.bounds_prove and clock.now >= self.ends

        def wait(self, seconds):
            clock.sleep(seconds)
            if self.settled:
                self.front, self.ties_broken = Front.of(run.problem, plans(7)), run.ties_broken
            return self.ended or clock.now >= self.ends

        def offer(self, front):
            run.given["offered"] = front.plans[:, 0].tolist()

        def plans(self):
            return plans(*run.bounds_find[:1]), plans(*run.bounds_find[1:])

        def stop(self):
            self.ended = True

        def gap_of(self, front):
            return run.gap

    class Kernels:
        def ready(self, module):
            return not self.busy

        @property
        def busy(self):
            return clock.now - run.begun < run.compiled_at

        def wait(self):
            clock.sleep(max(run.compiled_at - (clock.now - run.begun), 0))

        def stop(self):
            mark("compiler stopped")

    def import_module(module, loaded=set()):  # noqa: B006
        clock.sleep(run.loading * (module not in loaded))
        loaded.add(module)

    def run(provers=("exact",), seconds=None, evaluations=None, start=(), progress=None, **parts):
        vars(run).update(
            {"problem": LINEAR, "exact_takes": np.inf, "exact_proves": True, "exact_finds": []},
            **{"bounds_take": np.inf, "bounds_prove": False, "bounds_find": [], "gap": 0.25},
            **{"ties_broken": True, "improves_at": np.inf, "compiled_at": 0, "loading": 0},
        )
        vars(run).update(parts, at={}, given={}, shares=[], begun=clock.now)
        budget = Budget(run.problem, "auto", evaluations, seconds, progress or run.shares.append)
        budget.start_from(plans(*start))
        shares = [1, 0.2][: len(provers)]
        chosen = [
            Prover(name, prove, at, "kernels") for name, at in zip(provers, shares, strict=True)
        ]
        result = race.Race(budget, [], STEPS, 4).run(chosen, None)
        mark("end")
        assert run.shares == sorted(run.shares) and run.shares[0] >= 0 and run.shares[-1] <= 1
        return result

    monkeypatch.setattr(race, "make_solver", Search)
    monkeypatch.setattr(race, "Kernels", Kernels)
    monkeypatch.setattr(race, "importlib", SimpleNamespace(import_module=import_module))
    monkeypatch.setattr(anytime, "GapSearch", Bounds)
    return run


def test_a_first_choice_gets_most_of_the_time_with_the_bounds_beside_it(run):
    result = run(["exact", "milp"], 10, exact_finds=[2], bounds_find=[3, 4])
    assert run.at == near(exact=0, bounds=1, search=7, end=9.7)
    assert run.given == {
        "steps": pytest.approx(14e9),
        "bound steps": np.inf,
        "threads": 3,
        "start": [4] * len(run.given["start"]),
        "offered": [0, 2, 3, 4],
    }
    assert (result.front.plans[:, 0].tolist(), result.exact, result.gap) == (
        [0, 2, 3, 4],
        False,
        0.25,
    )
    assert result.notes == (
        "auto used annealing, so the front is not proven: exact needs more than 7 s for the front "
        "of table; too slow",
    )
    assert run.given["start"] and not result.truncated
    assert (result.seconds, result.trace[-1].seconds) == pytest.approx((run.at["end"],) * 2)
    assert run.shares[-1] == pytest.approx(0.97, abs=0.01)


def test_a_second_choice_comes_after_the_head_start_and_gets_a_fifth(run):
    result = run(["milp", "exact"], 10, exact_takes=1.2, exact_finds=[2])
    assert run.at == near(bounds=0, exact=1, end=2.2)
    assert (result.solver, result.exact, result.notes) == ("exact", True, ())
    assert result.seconds == pytest.approx(run.at["end"])
    run(["milp", "exact"], 10)
    assert run.at == near(bounds=0, exact=1, search=2.4, end=9.7)


@pytest.mark.parametrize(("ties_broken", "notes"), [(True, ()), (False, (TIES_NOTE,))])
def test_a_proof_by_the_bounds_ends_the_search(run, ties_broken, notes):
    result = run(["milp"], 10, bounds_take=4, bounds_prove=True, ties_broken=ties_broken)
    assert run.at == near(bounds=0, search=1, end=4)
    assert (result.solver, result.exact, result.notes) == ("milp", True, notes)
    assert (result.front.plans.tolist(), result.seconds) == ([[7]], pytest.approx(run.at["end"]))


def test_a_gap_of_zero_is_a_proof(run):
    result = run(["milp"], 10, gap=0)
    assert (result.exact, result.notes) == (True, (TIES_NOTE,))
    assert not run(["milp"], 10, gap=1).exact


def test_with_evaluations_alone_the_parts_run_in_turn_on_counted_steps(run):
    result = run(["milp", "exact"], evaluations=100, bounds_take=50)
    assert run.at == near(bounds=0, exact=50, search=50.25, end=55.3)
    assert (run.given["bound steps"], run.given["steps"], run.given["threads"]) == (1e9, 2e8, 4)
    assert (result.evaluations, run.shares[-1]) == (100, 1)


@pytest.mark.parametrize(
    ("seconds", "bounds_take", "improves_at", "end"),
    [(None, 0, np.inf, 5), (None, 0, 4, 12), (None, 20, 4, 20), (30, 0, 4, 29.1)],
    ids=["nothing new", "twice its last find", "bounds at work", "seconds asked for"],
)
def test_a_search_that_has_stalled_ends_early_unless_seconds_were_asked_for(
    run, seconds, bounds_take, improves_at, end
):
    run(["milp"], seconds, start=[0], bounds_take=bounds_take, improves_at=improves_at)
    assert run.at["end"] == pytest.approx(end, abs=0.8)


@pytest.mark.parametrize(("finds", "bounds"), [([2], 8.5), ([], 5)])
def test_a_relaxation_comes_last_or_at_half_time_if_there_is_no_plan(run, finds, bounds):
    result = run(seconds=10, problem=NOT_LINEAR, start=finds, bounds_find=[3])
    assert run.at == near(exact=0, bounds=bounds, search=7, end=9.7)
    assert ([3] in result.front.plans[:, :1].tolist()) == (not finds)
    assert "too slow" not in result.notes[0]


def test_a_relaxation_gets_its_turn_after_a_search_that_ends_early(run):
    run(seconds=10, evaluations=2, problem=NOT_LINEAR, start=[2])
    assert run.at == near(exact=0, search=7, bounds=7.15, end=8.4)


def test_a_near_front_from_a_prover_is_no_worse_than_the_start(run):
    result = run(seconds=10, start=[5], exact_takes=0, exact_finds=[2], exact_proves=False)
    assert (result.front.plans[:, 0].tolist(), result.exact) == ([2, 5], False)


@pytest.mark.parametrize(
    ("compiled_at", "start", "times", "solver"),
    [
        (3, [], {"exact": 3, "search": 7, "end": 9.7}, "annealing"),
        (8, [], {"search": 8, "end": 9.7}, "annealing"),
        (20, [2], {"end": 9.7}, "milp"),
        (20, [], {"search": 20, "end": 22.3}, "annealing"),
    ],
    ids=["in time", "late for a proof", "late for all", "late, and no plan"],
)
def test_compiling_is_waited_for_past_the_deadline_only_for_want_of_a_plan(
    run, compiled_at, start, times, solver
):
    result = run(seconds=10, compiled_at=compiled_at, start=start)
    assert (run.at, result.solver) == (near(bounds=1, **times), solver)
    assert ("exact was still being compiled" in result.notes[0]) == (compiled_at > 7)
    assert ("annealing was still being compiled" in result.notes[0]) == (solver == "milp")


@pytest.mark.parametrize(("seconds", "end", "reported"), [(2, 1.94 + 1.5, 1.94), (10, 9.7, 9.7)])
def test_loading_is_off_the_clock_only_in_a_very_short_run(run, seconds, end, reported):
    result = run(seconds=seconds, loading=0.5)
    assert (run.at["end"], result.seconds) == pytest.approx((end, reported), abs=0.11)


def test_with_no_seconds_a_likely_proof_is_compiled_off_the_clock(run):
    result = run(loading=50, compiled_at=50, exact_takes=2)
    assert (run.at, result.seconds) == (near(exact=50, end=52), pytest.approx(2, abs=0.11))


def test_ctrl_c_ends_the_compiler_and_claims_nothing(run):
    def press(share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        run(seconds=10, progress=press, exact_finds=[2])
    result = stop.value.result
    assert run.at["compiler stopped"] == pytest.approx(5, abs=0.11)
    assert (len(result.front), result.truncated, result.notes) == (1, True, ())
