"""HiGHS, loaded with a sparse program and run so that it can be stopped at any time."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tolsel_evo.model.numbers import Floats

Spend = Callable[[float], None]
"""Is told of work done, in steps of about a nanosecond. It raises an exception to end the work."""

Highs = Any
Status = highspy.HighsModelStatus

_POLL_SECONDS = 0.05
_ITERATIONS_AT_ONCE = 1_000
_STEPS_A_SOLVE = 1_000_000
_STEPS_A_PROGRAM = 5_000_000
_STEPS_A_NODE_AND_ENTRY = 1_000
_STEPS_AN_ITERATION = 4_000
_STEPS_AN_ITERATION_AND_ROW = 55


def load(
    costs: Floats,
    matrix: sparse.csr_array,
    row_bounds: tuple[Floats, Floats],
    bounds: tuple[Floats, Floats],
    integer: ArrayLike,
    **options: Any,
) -> Highs:
    """A silent, single-threaded `highspy.Highs` that minimises `costs`.

    integer: whether all variables, or each, must be whole.
    """
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    rows, columns = matrix.shape
    by_rows, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    kinds = np.full(columns, integer).astype(np.int32)
    entries = matrix.indptr, matrix.indices, matrix.data
    highs.passModel(
        columns,
        rows,
        matrix.nnz,
        by_rows,
        minimise,
        0,
        costs,
        *bounds,
        *row_bounds,
        *entries,
        kinds,
    )
    return highs


def run_simplex(highs: Highs, spend: Spend) -> Any:
    """Solve a linear program from its last basis, in slices, and return its status."""
    highs.setOptionValue("simplex_iteration_limit", _ITERATIONS_AT_ONCE)
    each = _STEPS_AN_ITERATION + _STEPS_AN_ITERATION_AND_ROW * highs.getNumRow()
    while True:
        if highs.run() == highspy.HighsStatus.kError:
            # HiGHS refuses a number of threads other than that of its first run in this thread.
            highs.setOptionValue("threads", 0)
            highs.run()
        spend(_STEPS_A_SOLVE + each * (10 + highs.getInfoValue("simplex_iteration_count")[1]))
        if (status := highs.getModelStatus()) != Status.kIterationLimit:
            return status


def run_integer(highs: Highs, spend: Spend) -> Any:
    """Solve an integer program in a thread, and return its status.

    The caller's thread stays in Python, so that Ctrl-C or `spend` can end the solve.
    """
    stop, nodes, paid = threading.Event(), 0, 0.0
    each = _STEPS_A_NODE_AND_ENTRY * highs.getNumNz()

    def look(event: Any) -> None:
        nonlocal nodes
        nodes = event.data_out.mip_node_count
        event.interrupt(stop.is_set())

    highs.cbMipInterrupt.subscribe(look)
    with ThreadPoolExecutor(1, "highs") as pool:
        try:
            solving = pool.submit(highs.run)
            while not wait([solving], _POLL_SECONDS).done:
                before, paid = paid, max(paid, each * nodes)
                spend(paid - before)
            solving.result()
        finally:
            stop.set()
    highs.clearCallbacks()
    iterations = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
    steps = _STEPS_A_PROGRAM + each * (5 + max(nodes, 0)) + (30_000 + each / 50) * iterations
    spend(max(steps - paid, 0))
    return highs.getModelStatus()
