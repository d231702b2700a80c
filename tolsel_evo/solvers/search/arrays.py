"""The arrays that the compiled kernels take, each with its numba type."""

from typing import Annotated, Any, NamedTuple, get_type_hints

from numba import types

from tolsel_evo.model.numbers import Bools, Floats, Ints

IntVector = Annotated[Ints, types.int64[::1]]
IntMatrix = Annotated[Ints, types.int64[:, ::1]]
IntCube = Annotated[Ints, types.int64[:, :, ::1]]
FloatVector = Annotated[Floats, types.float64[::1]]
FloatMatrix = Annotated[Floats, types.float64[:, ::1]]
FloatCube = Annotated[Floats, types.float64[:, :, ::1]]
BoolMatrix = Annotated[Bools, types.boolean[:, ::1]]
BoolCube = Annotated[Bools, types.boolean[:, :, ::1]]
Int = Annotated[int, types.int64]
Float = Annotated[float, types.float64]


def numba_type(kind: Any) -> Any:
    """The numba type of a named tuple whose fields are annotated with the types above."""
    fields = get_type_hints(kind, include_extras=True).values()
    return types.BaseTuple.from_types([each.__metadata__[0] for each in fields], kind)


class SparseTable(NamedTuple):
    """The linear rows of all criteria, stored by dimension.

    Attributes:
        starts: (dimensions + 1,), where each dimension's processes begin.
        dimension_of: (processes,).
        rows: (dimensions, slots), the rows that a dimension's choice changes, in its first
            `row_counts` slots.
        coefficients: (processes, slots), what a process adds to those rows.
        member_starts: (rows + 1,), where each row's entries begin in `members`.
        members: (entries, 2), a dimension and its slot.
        machines: (processes, most), the machines with a set-up that a process uses, then -1.
        user_starts: (machines + 1,), where the processes on each machine begin in `users`.
        setups: (machines, rows).
        setup_rows: The rows that have any set-up.
        limits: (rows,), infinite where there is none.
        objective_of: The objective of each of the first rows, which is the largest of its rows.
        unit_prices: (rows,), a price at which a typical change of the row is worth a typical
            change of the weighted objectives.
        codes: (processes + machines,), random numbers whose sum identifies a plan or a set.
    """

    starts: IntVector
    dimension_of: IntVector
    rows: IntMatrix
    row_counts: IntVector
    coefficients: FloatMatrix
    member_starts: IntVector
    members: IntMatrix
    machines: IntMatrix
    user_starts: IntVector
    users: IntVector
    setups: FloatMatrix
    setup_rows: IntVector
    limits: FloatVector
    objective_of: IntVector
    unit_prices: FloatVector
    codes: IntVector


class Subproblems(NamedTuple):
    """Single-objective problems, one a chain. Every array is (chains, rows).

    A row's total is its offset plus what the plan's processes and machines add. The *energy* is
    the sum over rows of weight × total + penalty × what the total is over its cap.
    """

    offsets: FloatMatrix
    weights: FloatMatrix
    caps: FloatMatrix
    penalties: FloatMatrix
