"""Two mating dimensions that may be gauged, sorted into bins and assembled bin with bin."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pair:
    """A mating pair and the ways in which it may be sorted."""

    dimensions: tuple[str, str]
    bins: tuple[int, ...]
