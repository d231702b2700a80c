"""HiGHS, in a process of its own.

A solve can't be interrupted from Python, and some releases print from C++ whatever their options.
A separate process can be stopped at once, and what it prints can't spoil a CSV. It is kept for the
next run, since loading SciPy takes longer than a small solve.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

_POLL_SECONDS = 0.1


class Highs:
    """Talks to one process. Raises EOFError or OSError if that has died."""

    def __init__(self) -> None:
        command, pipe = [sys.executable, "-P", __file__], subprocess.PIPE
        self._process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe)
        self._owner = os.getpid()
        try:
            self._answer()
        except BaseException:
            self.close()
            raise

    @property
    def usable(self) -> bool:
        """Not dead, nor inherited through a fork."""
        return self._owner == os.getpid() and self._process.poll() is None

    def milp(self, meanwhile: Callable[[], None], **arguments: Any) -> Any:
        """`scipy.optimize.milp`. `meanwhile` runs now and then, and may raise to end the solve."""
        with ThreadPoolExecutor(1) as pool:
            try:
                answer = pool.submit(self._exchange, arguments)
                while not wait([answer], _POLL_SECONDS).done:
                    meanwhile()
                return answer.result()
            except BaseException:
                self._process.kill()
                self._process.wait()
                raise

    def close(self) -> None:
        if self.usable:
            self._process.kill()
            self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()

    def _exchange(self, arguments: dict[str, Any]) -> Any:
        pickle.dump(arguments, self._process.stdin)
        self._process.stdin.flush()
        return self._answer()

    def _answer(self) -> Any:
        return pickle.load(self._process.stdout)


_idle: list[Highs] = []


def borrow() -> Highs:
    """A process that no other run is using. Hand it back with `give_back`."""
    with suppress(IndexError):
        while not (highs := _idle.pop()).usable:
            highs.close()
        return highs
    return Highs()


def give_back(highs: Highs) -> None:
    _idle.append(highs)


@atexit.register
def close_idle() -> None:
    while _idle:
        _idle.pop().close()


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    from scipy.optimize import milp

    answer = None
    with suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            answer = milp(**pickle.load(sys.stdin.buffer))


if __name__ == "__main__":
    _serve()
