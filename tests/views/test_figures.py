"""Figures under a user's own matplotlib settings, and with awkward names."""

from xml.etree import ElementTree

import matplotlib
import pytest

from tolsel_evo.model.errors import TolselWarning
from tolsel_evo.views import figures


def drawn(path, name):
    with figures.figure(2, 2) as figure:
        axes = figure.subplots()
        axes.plot([1e-7, 2e-7], [0, 1])
        axes.set_xlabel(name)
        figures.save(figure, path)
    return path.read_bytes()


def test_a_matplotlibrc_changes_nothing_and_is_kept(tmp_path):
    plain = drawn(tmp_path / "a.svg", r"$\input{x}$")
    own = {"axes.formatter.use_mathtext": True, "text.usetex": True, "lines.linewidth": 9}
    with matplotlib.rc_context(own):
        assert drawn(tmp_path / "a.svg", r"$\input{x}$") == plain
        assert matplotlib.rcParams["text.usetex"]


def test_control_characters_leave_an_svg_valid(tmp_path):
    assert ElementTree.fromstring(drawn(tmp_path / "a.svg", "a\x01\x1b[0m\uffff")).tag.endswith(
        "svg"
    )


def test_a_script_without_a_font_is_text_in_svg_and_one_hint_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "_FALLBACK_FONTS", ())
    assert "轴径" in "".join(ElementTree.fromstring(drawn(tmp_path / "a.svg", "轴径")).itertext())
    with pytest.warns(TolselWarning, match='no installed font has "轴径".*svg') as told:
        drawn(tmp_path / "a.png", "轴径")
    assert len(told) == 1


@pytest.mark.filterwarnings("error")
def test_an_installed_font_fills_in(tmp_path, monkeypatch):
    # matplotlib ships this one, and its own font has no script small g.
    monkeypatch.setattr(figures, "_FALLBACK_FONTS", ("Not Installed", "STIXGeneral"))
    assert drawn(tmp_path / "a.png", "\u210a").startswith(b"\x89PNG")
