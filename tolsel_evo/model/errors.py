"""The failures that a user can cause, as data, each with its exit status."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MOST_LISTED = 14


class TolselError(Exception):
    """A failure that the user can mend. Its message reads "place: found; cure".

    Attributes:
        found: What is wrong.
        cure: What would work instead.
        place: Where it is wrong, such as a file and cell. Empty if `found` says so itself.
        exit_status: What the command line exits with.
    """

    exit_status = 1

    def __init__(self, found: object = "", cure: str = "", *, place: str = "") -> None:
        self.found, self.cure, self.place = str(found), cure, place
        super().__init__(self._message())

    def locate(self, outer: str) -> None:
        """Put an enclosing place, such as the file's name, in front of `place`."""
        self.place = ": ".join(filter(None, (outer, self.place)))
        self.args = (self._message(),)

    def _message(self) -> str:
        text = f"{self.found}; {self.cure}" if self.cure else self.found
        return f"{self.place}: {text}" if self.place else text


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


@contextmanager
def located(place: str) -> Iterator[None]:
    """Add `place` to any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.locate(place)
        raise


def unknown(kind: str, name: object, known: Iterable[str], place: str = "") -> InputError:
    """The error for a name that isn't one of `known`, with the nearest one suggested."""
    names = list(known)
    folded = {each.casefold(): each for each in names}
    nearest = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    listed = ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
    if not names:
        cure = "there are none, so remove it"
    elif nearest:
        cure = f'did you mean "{folded[nearest[0]]}"? Choose from {listed}'
    else:
        cure = f"choose from {listed}"
    return InputError(f'unknown {kind} "{name}"', cure, place=place)
