"""The failures that a user can cause, each with its exit status."""

import difflib
import warnings
from collections.abc import Iterable

_MOST_LISTED = 14


class TolselError(Exception):
    """A failure whose message is written for the user."""

    exit_status = 1


class InputError(TolselError, ValueError):
    """A bad cell, key, flag or option, or a solver that can't take the problem."""

    exit_status = 2


class InfeasibleError(TolselError):
    """No plan meets the limits, or none was found."""

    exit_status = 3


class TooLargeError(TolselError):
    """The work would pass a stated limit on size, memory or time."""

    exit_status = 4


class TolselWarning(UserWarning):
    """Something was left out or assumed, and the work went on."""


def warn(message: str) -> None:
    """Tell the user something. The command line prints it on standard error."""
    warnings.warn(message, TolselWarning, stacklevel=2)


def unknown(kind: str, name: object, known: Iterable[str], place: str = "") -> InputError:
    """The error for a name that isn't one of `known`, with the nearest one suggested."""
    names = list(known)
    folded = {each.casefold(): each for each in names}
    nearest = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    message = f'{place}: unknown {kind} "{name}"' if place else f'unknown {kind} "{name}"'
    if not names:
        return InputError(f"{message}; there are none, so remove it")
    listed = ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
    if nearest:
        return InputError(f'{message}; did you mean "{folded[nearest[0]]}"? Choose from {listed}')
    return InputError(f"{message}; choose from {listed}")
