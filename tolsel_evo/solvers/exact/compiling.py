"""numba, with a cache on disk wherever one can be had."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.errors import NumbaError

# Kernels allocate nothing, so reference counts (`_nrt`) would only slow their inner loops.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "nogil": True}
_INNER_OPTIONS: dict[str, Any] = {
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}

inner: Any = numba.njit(**_OPTIONS, **_INNER_OPTIONS)
"""For the parts of a kernel. Keep them in its file: the cache notices no change elsewhere."""


def kernel(*signatures: Any) -> Callable[[Callable[..., Any]], Any]:
    """A decorator that compiles a function at import, or loads it from the cache on disk."""

    def compiled(function: Callable[..., Any]) -> Any:
        def build(cache: bool) -> Any:
            jit = numba.njit(list(signatures), cache=cache, **_OPTIONS)
            try:
                return jit(function)
            except Exception as error:
                # Unpickling a damaged cache file may raise anything.
                if not cache or isinstance(error, NumbaError):
                    raise
            numba.njit(cache=True)(function).recompile()  # empties this function's cache
            return jit(function)

        # numba tries the package's folder, then the user's, and raises if both are read-only.
        with suppress(RuntimeError, OSError):
            return build(cache=True)
        config: Any = numba.config
        before = config.CACHE_DIR
        try:
            config.CACHE_DIR = str(_private_folder())
            return build(cache=True)
        except (RuntimeError, OSError):
            return build(cache=False)
        finally:
            config.CACHE_DIR = before

    return compiled


def _private_folder() -> Path:
    """A temporary folder that no other user can write to, since a cache holds code."""
    user = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(tempfile.gettempdir(), f"tolsel-cache-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if user is not None and (found.st_uid != user or found.st_mode & 0o077):
        raise PermissionError(f"{folder} is open to other users")
    return folder
