"""Seeding for code that draws random numbers from somewhere other than the run's generator."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

_numpy_default_rng = np.random.default_rng
_run_seeds: ContextVar[np.random.SeedSequence | None] = ContextVar("run_seeds", default=None)


@contextmanager
def global_generators_seeded(seed: int) -> Iterator[None]:
    """Make `random`, `numpy.random` and an unseeded `default_rng()` follow `seed`.

    Ported code and DEAP's operators draw on the first two. pymoo calls the third wherever an
    algorithm fails to pass its generator on, as NSGA-III does. All are restored afterwards.
    """
    before = random.getstate(), np.random.get_state(), np.random.default_rng  # noqa: NPY002
    random.seed(int(seed))
    np.random.seed(np.random.SeedSequence(seed).generate_state(4))  # noqa: NPY002
    token = _run_seeds.set(np.random.SeedSequence(seed))
    np.random.default_rng = _default_rng
    try:
        yield
    finally:
        _run_seeds.reset(token)
        random.setstate(before[0])
        np.random.set_state(before[1])  # noqa: NPY002
        np.random.default_rng = before[2]


def _default_rng(seed: Any = None) -> np.random.Generator:
    """NumPy's own, except with no seed in the thread of a run."""
    if seed is None and (seeds := _run_seeds.get()):
        (seed,) = seeds.spawn(1)
    return _numpy_default_rng(seed)
