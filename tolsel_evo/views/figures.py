"""What every figure shares: its look, its labels and how it is saved."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tolsel_evo.files.writing import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_SUFFIXES = (".png", ".svg", ".pdf")

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's colour-blind-safe palette, without its yellow."""

_STYLE: Any = {
    "text.parse_math": False,  # a name such as "$1 to $2" stays text
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "tolsel",
    "savefig.dpi": 150,
}
_NO_DATE: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def figure(width: float, height: float) -> Iterator["Figure"]:
    """A figure of that size in inches. Draw and save it inside the block, where the style holds."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE):
        yield Figure(figsize=(width, height), layout="constrained")


def save(drawn: "Figure", path: Path) -> None:
    """Write the figure in the format of the path's suffix, with the same bytes every time."""
    kind = path.suffix.lower().removeprefix(".")
    with replacing(path) as scratch:
        drawn.savefig(scratch, format=kind, metadata=_NO_DATE.get(kind))
