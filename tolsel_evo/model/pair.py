"""Two mating dimensions that may be gauged, sorted into bins and assembled bin with bin."""

from dataclasses import dataclass
from decimal import Decimal

from tolsel_evo.model.errors import InputError, unknown

BIN_KINDS = ("equal-width", "equal-probability", "optimal")
MOST_BINS = 50


@dataclass(frozen=True)
class Pair:
    """A mating pair and the ways in which it may be sorted: one `[[pair]]` of a problem file."""

    dimensions: tuple[str, str]
    """The two parts. The fit is the first's size less the second's, so name the hole first."""
    bins: tuple[int, ...]
    """The bin counts to choose from. 1 is ordinary assembly, with nothing gauged or paid."""
    kind: str = "equal-width"
    """How the bin limits are placed: one of `BIN_KINDS`."""
    name: str = ""
    """The pair's name as a dimension of a plan. Default: `bore + piston`."""
    gauge_cost: Decimal = Decimal(0)
    """To measure one part. An assembly has two."""
    gauge_time: Decimal = Decimal(0)
    gauge_error: Decimal = Decimal(0)
    """The gauge's ± half-width, three standard deviations, in the unit of the tolerances."""
    sort_cost: Decimal = Decimal(0)
    """To sort and stock the parts of one assembly, for each bin."""
    sort_time: Decimal = Decimal(0)
    batch: int | None = None
    """How many of each part are sorted together, which sets the left-overs. Default: the file's."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimensions", tuple(self.dimensions))
        object.__setattr__(self, "name", self.name or " + ".join(self.dimensions))
        place = f'pair "{self.name}"'
        if len(self.dimensions) != 2 or len(set(self.dimensions)) != 2:
            raise InputError(
                f'{place}: name two different dimensions, as in dimensions = ["bore", "piston"]'
            )
        if not self.bins or any(count not in range(1, MOST_BINS + 1) for count in self.bins):
            raise InputError(
                f"bins is {list(self.bins)}",
                f"list whole numbers from 1 to {MOST_BINS}, as in bins = [1, 2, 4], where 1 is "
                "no sorting",
                place=place,
            )
        object.__setattr__(self, "bins", tuple(sorted({int(count) for count in self.bins})))
        if self.kind not in BIN_KINDS:
            raise unknown("kind of bins", self.kind, BIN_KINDS, place)
        for name in ("gauge_cost", "gauge_time", "gauge_error", "sort_cost", "sort_time"):
            if getattr(self, name) < 0:
                raise InputError(f"{name} is {getattr(self, name)}", "enter 0 or more", place=place)
        if self.batch is not None and self.batch < 2:
            raise InputError(
                f"batch is {self.batch}", "enter a whole number of 2 or more", place=place
            )
