"""Calls HiGHS so that it prints nothing and Ctrl-C is still answered."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import Any

_POLL_SECONDS = 0.1
_STANDARD_OUTPUT = 1
_one_at_a_time = threading.Lock()


def quietly(call: Callable[[], Any], meanwhile: Callable[[], None]) -> Any:
    """`call()`, on a thread of its own. `meanwhile` runs now and then, and may raise."""
    answer: Future[Any] = Future()

    def work() -> None:
        try:
            answer.set_result(call())
        except Exception as error:
            answer.set_exception(error)

    with _one_at_a_time, _muted():
        # Not a pool's thread: the interpreter would wait for that one before it exits.
        threading.Thread(target=work, daemon=True).start()
        while not wait([answer], _POLL_SECONDS).done:
            meanwhile()
    return answer.result()


@contextmanager
def _muted() -> Iterator[None]:
    """Some releases of HiGHS print from C++ whatever their options, which would spoil a CSV."""
    try:
        saved = os.dup(_STANDARD_OUTPUT)
    except OSError:
        yield
        return
    _flush_c()
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
        yield
    finally:
        _flush_c()
        os.dup2(saved, _STANDARD_OUTPUT)
        os.close(saved)


def _flush_c() -> None:
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
