from decimal import Decimal

import pytest

from tests.parts import assembly_of, curved, point
from tolsel_evo.analysis.named_plans import cut_to_plan
from tolsel_evo.model.errors import InputError
from tolsel_evo.problems.listing import list_processes

MIXED = assembly_of(
    [[curved("reciprocal", 0.0042, 0.031, "grind", a=0.1, fixed=2, time=6), point(0.05, 1, "turn")]]
)


@pytest.mark.parametrize("steps", [2, 7, 100])
def test_samples_span_the_range_and_read_back(steps):
    *samples, turn = list_processes(MIXED, steps).processes
    assert turn == MIXED.processes[1]
    assert len(samples) == steps
    assert (samples[0].name, samples[-1].name) == ("grind ±0.0042", "grind ±0.031")
    for each in samples:
        assert len(each.tolerance.normalize().as_tuple().digits) <= (4 if steps > 10 else 2)
        assert float(each.values["cost"]) == pytest.approx(2 + 0.1 / float(each.tolerance))
        assert each.values["time"] == 6
        assert cut_to_plan(MIXED, [each.name]).processes == [each]


def test_an_ordinary_table_is_returned_as_it_is():
    plain = assembly_of([point(1)])
    assert list_processes(plain) is plain


def test_a_range_of_one_value_is_one_process():
    assert len(list_processes(assembly_of([curved("reciprocal", 1, 1, a=1)])).processes) == 1


def test_only_a_curve_that_is_finite_at_zero_is_sampled_from_there():
    listed = list_processes(assembly_of([curved("exponential", 0, 1, a=5, b=1)]), 3)
    assert [each.tolerance for each in listed.processes] == [0, Decimal("0.5"), 1]
    with pytest.raises(InputError, match=r'process "p" of dimension "d0".*both ends'):
        list_processes(assembly_of([curved("reciprocal", 0, 1, a=1)]))


@pytest.mark.parametrize("steps", [0, 1, 2.5, 10**6])
def test_bad_steps_are_refused(steps):
    with pytest.raises(InputError, match="steps is"):
        list_processes(MIXED, steps)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (None, "needs a process for d0"),
        (["grind"], "give its tolerance"),
        (["grind@0.5"], "choose from 0.0042 to 0.031"),
        (["turn@0.01"], "tolerance is fixed"),
        (["gring@0.01"], 'did you mean "grind"'),
        (["turn", "turn"], "one process for each"),
        ({"d1": "turn"}, 'unknown dimension "d1"'),
    ],
)
def test_a_bad_plan_is_refused(plan, message):
    with pytest.raises(InputError, match=message):
        cut_to_plan(MIXED, plan)
