import numpy as np
import pytest

import tolsel_evo as ts
from tests.parts import EXAMPLES, Risk
from tolsel_evo.choosing.front_words import column_of
from tolsel_evo.choosing.rules import choose
from tolsel_evo.views import front_plot
from tolsel_evo.views.scales import scale_of


def gearbox(minimize):
    return ts.load(EXAMPLES / "gearbox.toml", minimize=minimize, criteria={"risk": Risk})


@pytest.mark.parametrize(
    ("values", "drawn", "label"),
    [
        ([0.003, 40], [0.003, 40], "risk"),
        ([0, 0.003, 40], [0.0001, 0.003, 40], "risk; less is drawn at 0.0001"),
        ([1e-40, 2000], [1e-6, 2000], "risk; less is drawn at 1e-6"),
    ],
)
def test_what_a_log_scale_has_no_room_for_is_drawn_at_a_named_floor(values, drawn, label):
    scale = scale_of(gearbox("cost"), "risk", np.array(values))
    assert (scale.drawn(values).tolist(), scale.label) == (pytest.approx(drawn), label)


def test_only_a_criterion_that_asks_and_can_gets_a_log_scale():
    problem = gearbox("cost")
    for name, values in (("cost", [1, 1e6]), ("risk", [-1, 1e6]), ("risk", [0, 0])):
        assert scale_of(problem, name, np.array(values)).floor is None
    assert column_of(problem, "risk", [0.00312345, 25123.4, 0]) == ["0.003123", "25123", "0"]


def test_a_front_is_drawn_on_the_log_scale_of_its_criterion(monkeypatch, tmp_path):
    figures = []
    monkeypatch.setattr(front_plot, "save", lambda drawn, path: figures.append(drawn))
    result = ts.solve(gearbox("cost,time,risk"), "enumerate")
    front_plot.plot_front(choose(result), tmp_path / "r.svg")
    flat = [axes for axes in figures[0].axes if axes.get_xlabel() and axes.name != "3d"]
    assert [axes.get_yscale() for axes in flat] == ["linear", "log", "log"]
