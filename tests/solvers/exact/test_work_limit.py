import pytest

from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.exact import work_limit
from tolsel_evo.solvers.exact.work_limit import WorkLimit, WorkLimitExceeded

GIB = 2**30


def limit_of(seconds=None, progress=None, **limits):
    return WorkLimit(Budget(load("lee-a"), "mine", None, seconds, progress), "another", **limits)


def test_steps_add_up_and_progress_never_falls():
    shares = []
    limit = limit_of(progress=shares.append, steps=10)
    limit.spend(3)
    limit.spend(3, 0.5)
    limit.spend(3, 0.2)
    limit.foresee(1)
    assert shares == [0, 0.5, 0.5]
    for too_much in (limit.foresee, limit.spend):
        with pytest.raises(WorkLimitExceeded, match=r"^mine needs too much work.*use another$"):
            too_much(2)


def test_work_ends_with_the_seconds(clock):
    limit = limit_of(seconds=2)
    clock.sleep(1.5)
    limit.spend(0)
    clock.sleep(0.5)
    with pytest.raises(WorkLimitExceeded, match=r"more than 2 s.*raise seconds="):
        limit.spend(0)


@pytest.mark.parametrize(
    ("asked", "installed", "cure"), [(2, 8, "raise memory="), (4, 4, "half of this machine")]
)
def test_tables_share_the_memory_and_a_claim_replaces_the_last(asked, installed, cure, monkeypatch):
    monkeypatch.setattr(work_limit, "_installed_memory", lambda: installed * GIB)
    limit = limit_of(memory=asked)
    for name in "aab":
        limit.hold(name, GIB)
    with pytest.raises(WorkLimitExceeded, match=f"more than 2 GiB.*{cure}"):
        limit.hold("c", 1)


def test_a_container_lowers_the_installed_memory(tmp_path, monkeypatch):
    paths = [tmp_path / name for name in ("unlimited", "absent", "limited")]
    paths[0].write_text("max\n")
    monkeypatch.setattr(work_limit, "_CONTAINER_LIMITS", paths)
    paths[2].write_text("4096\n")
    assert work_limit._installed_memory() == 4096


@pytest.mark.parametrize(("asked", "allowed"), [(10, 10), (1000, 40)])
def test_a_trial_gets_at_most_half_of_what_is_left_and_gives_back_its_memory(asked, allowed):
    limit = limit_of(steps=100, memory=0.1)
    limit.spend(20)
    with limit.trial(asked):
        limit.hold("table", 0.09 * GIB)
        while True:
            limit.spend(1)
    assert (limit.steps, limit.most_steps) == (21 + allowed, 100)
    limit.hold("another table", 0.09 * GIB)
