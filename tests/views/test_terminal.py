import sys
from types import SimpleNamespace

import pytest

from tolsel_evo.views import terminal


def shown(seconds, is_terminal, capsys, monkeypatch):
    """What is printed for reports at these seconds of a task that takes 20."""
    now = [0]
    monkeypatch.setattr(terminal, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    with terminal.progress("[bold]shaft") as report:
        for now[0] in seconds:
            report(now[0] / 20)
    return capsys.readouterr()


@pytest.mark.parametrize("is_terminal", [False, True])
def test_quick_work_shows_nothing(is_terminal, capsys, monkeypatch):
    assert shown([0.1, 0.5], is_terminal, capsys, monkeypatch) == ("", "")


def test_a_log_gets_a_line_every_ten_seconds(capsys, monkeypatch):
    printed = shown(range(20), False, capsys, monkeypatch)
    assert printed == ("", "[bold]shaft: 25%\n[bold]shaft: 75%\n")


def test_a_terminal_gets_a_bar_by_two_seconds_with_its_label_as_text(capsys, monkeypatch):
    printed = shown([2], True, capsys, monkeypatch)
    assert printed.out == ""
    assert "[bold]shaft" in printed.err and "10%" in printed.err
