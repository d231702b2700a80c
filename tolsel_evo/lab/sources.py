"""A user's solvers and criteria: the source that names their runs, and that a cluster is sent."""

import ast
import hashlib
import importlib
import importlib.util
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tolsel_evo.lab.hashing import digest
from tolsel_evo.model.errors import InputError
from tolsel_evo.solvers.registry import user_code

Sources = Mapping[str, bytes]
"""Files by their path from the folder that they are imported from."""

_imported_as: dict[str, str] = {}
"""The fingerprint that each module had when it was last asked for."""


class UserCode(NamedTuple):
    """Where a solver or criterion comes from, and a hash that changes when its code does.

    `name` is `module:attribute`. If `by_name` is false, the object itself was passed in Python.
    """

    name: str
    fingerprint: str
    by_name: bool = True


def code_named(name: str) -> UserCode:
    """The code of `module:attribute`, whose module is imported."""
    _imported_as[name.partition(":")[0]] = found = fingerprint(sources_of(name))
    return UserCode(name, found)


def code_of(given: Any) -> UserCode:
    """The code of an object: its module's source, and all that is sent to a worker with it."""
    import cloudpickle

    defined = given if hasattr(given, "__qualname__") else getattr(given, "func", type(given))
    name = f"{defined.__module__}:{getattr(defined, '__qualname__', '')}"
    try:
        sent = hashlib.sha256(cloudpickle.dumps(given)).hexdigest()
    except Exception as error:
        raise InputError(
            f"{name} can't be sent to a worker ({type(error).__name__}: {error})",
            "open files, locks and connections where they are used, and don't keep them",
        ) from error
    return UserCode(name, digest(fingerprint(sources_of(name)), sent), by_name=False)


def function_named(name: str) -> Any:
    """Import `module:function`, from beside the config, the working folder or a library."""
    if not all(name.partition(":")):
        raise InputError(f'"{name}" names no function', 'write it as "my_module:my_function"')
    return user_code(name, f'"{name}"')


def forget_if_edited(name: str) -> None:
    """Have the next import read a module again if its source has changed, as in a notebook."""
    module, sources = name.partition(":")[0], loose_sources(name)
    if sources and _imported_as.get(module) not in (None, fingerprint(sources)):
        for path in sources:
            sys.modules.pop(path[:-3].removesuffix("/__init__").replace("/", "."), None)


def sources_of(code: str) -> Sources:
    """The module of a loaded `module:attribute`, and all that it imports from its own folder.

    In an installed library, "its own folder" is its own package. A built-in solver has none.
    """
    module = code.partition(":")[0]
    root = _root(module) if ":" in code else None
    if root is None:
        return {}
    only = module.partition(".")[0] if _is_library(root) else None
    found: dict[str, bytes] = {}
    waiting, seen = [module], set()
    while waiting:
        name = waiting.pop()
        top = name.partition(".")[0]
        if name in seen or top in ("", "tolsel_evo") or only not in (None, top):
            continue
        seen.add(name)
        parent, stem = name.rpartition(".")[0], name.replace(".", "/")
        waiting.append(parent)
        for path, package in ((f"{stem}.py", parent), (f"{stem}/__init__.py", name)):
            if (root / path).is_file():
                # Line ends differ between checkouts of the same code.
                found[path] = (root / path).read_bytes().replace(b"\r\n", b"\n")
                waiting += _imported(found[path], package)
    return dict(sorted(found.items()))


def fingerprint(sources: Sources) -> str:
    return digest({path: hashlib.sha256(code).hexdigest() for path, code in sources.items()})


def loose_sources(code: str) -> Sources:
    """The sources of code that isn't installed, which another machine therefore lacks."""
    root = _root(code.partition(":")[0]) if ":" in code else None
    return {} if root is None or _is_library(root) else sources_of(code)


def write_sources(sources: Sources, folder: Path) -> None:
    for path, code in sources.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(code)


def _root(module: str) -> Path | None:
    """The folder on the import path that `module` was found in."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if file is None or module == "__main__":
        return None
    path = Path(file)
    return path.parents[module.count(".") + (path.stem == "__init__")]


def _is_library(root: Path) -> bool:
    return root.name in ("site-packages", "dist-packages") or root == Path(ast.__file__).parent


def _imported(code: bytes, package: str) -> Iterator[str]:
    """Every name in an import statement that may be a module."""
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                with suppress(ImportError):
                    written = "." * node.level + (node.module or "")
                    base = importlib.util.resolve_name(written, package)
                    yield from (base, *(f"{base}.{alias.name}" for alias in node.names))
