"""What every figure shares: its look, its labels and how it is saved."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tolsel_evo.files.writing import replacing
from tolsel_evo.model.errors import warn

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
_FALLBACK_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Source Han Sans SC", "WenQuanYi Zen Hei"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI"),
    *("PingFang SC", "Hiragino Sans", "Arial Unicode MS", "Noto Sans", "Droid Sans Fallback"),
)
"""For the scripts that matplotlib's own font lacks, on Linux, Windows and macOS."""

_MISSING_GLYPH = re.compile(r"Glyph (\d+) .*missing", re.DOTALL)
_NOT_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")


@contextmanager
def figure(width: float, height: float) -> Iterator["Figure"]:
    """A figure of that size in inches. Draw and save it inside the block, where the style holds.

    The user's matplotlibrc is set aside: it could spoil tick labels, or hand names to TeX.
    """
    from matplotlib import font_manager, style
    from matplotlib.figure import Figure

    installed = set(font_manager.get_font_names())
    fonts = ["sans-serif", *(name for name in _FALLBACK_FONTS if name in installed)]
    with style.context(["default", _STYLE, {"font.family": fonts}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", _MISSING_GLYPH.pattern)  # `save` tells of them once
        yield Figure(figsize=(width, height), layout="constrained")


def save(drawn: "Figure", path: Path) -> None:
    """Write the figure in the format of the path's suffix, with the same bytes every time."""
    import matplotlib

    kind = path.suffix.lower().removeprefix(".")
    with replacing(path) as scratch:
        missing = _draw(drawn, scratch, kind)
        if kind == "svg":
            if missing:  # as text, which the viewer draws with its own fonts
                with matplotlib.rc_context({"svg.fonttype": "none"}):
                    _draw(drawn, scratch, kind)
            scratch.write_bytes(_NOT_XML.sub(b" ", scratch.read_bytes()))
        elif missing:
            warn(
                f'no installed font has "{missing[:8]}", so {kind.upper()} figures show boxes '
                "there; save them as .svg, or install a font such as Noto Sans CJK and delete "
                f"the font list in {matplotlib.get_cachedir()}"
            )


def _draw(drawn: "Figure", path: Path, kind: str) -> str:
    """Save the figure, and return the characters that no font has."""
    with warnings.catch_warnings(record=True) as told:
        warnings.filterwarnings("always", _MISSING_GLYPH.pattern)
        drawn.savefig(path, format=kind, metadata=_NO_DATE.get(kind))
    missing = []
    for each in told:
        if glyph := _MISSING_GLYPH.match(str(each.message)):
            missing.append(chr(int(glyph[1])))
        else:
            warnings.warn(each.message, stacklevel=1)
    return "".join(filter(str.isprintable, dict.fromkeys(missing)))
