"""The keys of a saved result and their types. Keys that this version doesn't know are ignored."""

from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, NonNegativeInt, PositiveInt


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, frozen=True)


class ProcessRecord(_Record):
    """`terms` has, for each stack, what the process adds outside the root and under it."""

    name: str
    tolerance: float | None = None
    values: dict[str, float] = {}
    machines: list[str] = []
    terms: dict[str, tuple[float, NonNegativeFloat]] = {}


class ProblemRecord(_Record):
    """`stacks` gives each stack's model, and `processes` has a list for each dimension."""

    name: str
    criteria: list[str]
    units: dict[str, str] = {}
    limits: dict[str, float] = {}
    batch: PositiveInt = 1
    setups: dict[str, dict[str, float]] = {}
    stacks: dict[str, str] = {}
    processes: list[list[ProcessRecord]]


class TakenFrom(_Record):
    """The front of which a file holds a part."""

    points: PositiveInt
    exact: bool
    gap: NonNegativeFloat | None = None


class Picked(_Record):
    index: NonNegativeInt
    rule: str


class Header(_Record):
    """Everything but the points."""

    solver: str
    exact: bool
    objectives: list[str] = Field(min_length=1, max_length=3)
    dimensions: list[str] = Field(min_length=1)
    gap: NonNegativeFloat | None = None
    evaluations: NonNegativeInt = 0
    seconds: NonNegativeFloat = 0.0
    truncated: bool = False
    notes: list[str] = []
    taken_from: TakenFrom | None = None
    picked: Picked | None = None
    problem: ProblemRecord | None = None
