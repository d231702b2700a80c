"""The keys of a saved result and their types. Keys that this version doesn't know are ignored."""

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
)


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, frozen=True)


class OperationRecord(_Record):
    """The fields of `model.operations.Operation`."""

    name: str
    machine: str = ""
    cost: float = 0.0
    time: float = 0.0
    setup_cost: float = 0.0
    setup_time: float = 0.0
    batch: PositiveInt | None = None
    rate: NonNegativeFloat | None = None
    scrap: float = Field(0.0, ge=0, lt=1)
    totals: tuple[str, ...] = ()
    needed: PositiveInt = 1
    started: PositiveFloat = 1.0


class ProcessRecord(_Record):
    """`terms` has, for each stack, what the process adds outside the root and under it."""

    name: str
    tolerance: float | None = None
    values: dict[str, float] = {}
    machines: list[str] = []
    terms: dict[str, tuple[float, NonNegativeFloat]] = {}
    operations: list[OperationRecord] = []
    loss: tuple[str, NonNegativeFloat] | None = None


class ProblemRecord(_Record):
    """`stacks` gives each stack's model, and `processes` has a list for each dimension."""

    name: str
    criteria: list[str]
    units: dict[str, str] = {}
    log_scale: list[str] = []
    limits: dict[str, float] = {}
    published_limits: dict[str, float] | None = None
    batch: PositiveInt = 1
    counts: dict[str, PositiveInt] = {}
    setups: dict[str, dict[str, float]] = {}
    stacks: dict[str, str] = {}
    curved: list[str] = []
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
