"""Loads compiled code without waiting for the compiler.

Compiling holds the interpreter and can't be stopped. So code that is not in the cache yet is
compiled by a child process, and loaded from the cache once that has ended.
"""

import importlib
import os
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any


class _NotCached(BaseException):
    """Not an `Exception`, which would be taken for a damaged cache."""


class Kernels:
    """One run's loading. A child that is still at work in the end fills the cache for the next."""

    def __init__(self) -> None:
        self._children: dict[str, subprocess.Popen[bytes]] = {}

    def ready(self, module: str) -> bool:
        """Import a module if that takes no compiling, or else see that it is being compiled."""
        if child := self._children.get(module):
            if child.poll() is None:
                return False
        elif module in sys.modules or _imported_from_cache(module):
            return True
        else:
            with suppress(OSError):
                self._children[module] = _compiling(module)
                return False
        importlib.import_module(module)
        return True

    @property
    def busy(self) -> bool:
        return any(child.poll() is None for child in self._children.values())

    def wait(self) -> None:
        for child in self._children.values():
            child.wait()

    def stop(self) -> None:
        """End the children."""
        for child in self._children.values():
            child.kill()
            child.wait()


def _imported_from_cache(module: str) -> bool:
    from numba.core import event

    class Refuse(event.Listener):
        thread = threading.current_thread()

        def on_start(self, _: Any) -> None:
            if threading.current_thread() is self.thread:
                raise _NotCached

        def on_end(self, _: Any) -> None:
            pass

    with suppress(_NotCached), event.install_listener("numba:compile", Refuse()):
        importlib.import_module(module)
    return module in sys.modules


def _compiling(module: str) -> subprocess.Popen[bytes]:
    if not sys.executable or getattr(sys, "frozen", False):
        raise OSError("no interpreter to start")
    # With -P the child searches our own path only, and not the working folder first.
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {module}"],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    threading.Thread(target=child.wait, name="compiler", daemon=True).start()
    return child
