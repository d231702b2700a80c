"""The source code behind a user's solver: part of each run's name, and what a cluster is sent."""

import ast
import hashlib
import importlib
import importlib.util
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from tolsel_evo.lab.naming import digest

Sources = Mapping[str, bytes]
"""Files by their path from the folder that they are imported from."""

_installing = threading.Lock()
_installed: dict[str, str] = {}
_folders: list[tempfile.TemporaryDirectory[str]] = []


def search_in(folder: Path) -> None:
    """Let modules in `folder` be imported, here and in the workers that start from now on."""
    if (name := str(folder.resolve())) not in sys.path:
        sys.path.append(name)
    importlib.invalidate_caches()


def sources_of(solver: str) -> Sources:
    """The module of a loaded `module:Class`, and all that it imports from its own folder.

    In an installed library, "its own folder" is its own package. A built-in solver has none.
    """
    module = solver.partition(":")[0]
    root = _root(module) if ":" in solver else None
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


def loose_sources(solver: str) -> Sources:
    """The sources of a solver that isn't installed, which another machine therefore lacks."""
    root = _root(solver.partition(":")[0]) if ":" in solver else None
    return {} if root is None or _is_library(root) else sources_of(solver)


def install(sources: Sources) -> None:
    """On a cluster's worker: import from these sources from now on, not from an earlier edit."""
    name = fingerprint(sources)
    packages = {path.partition("/")[0].removesuffix(".py") for path in sources}
    with _installing:
        if all(_installed.get(package) == name for package in packages):
            return
        _folders.append(tempfile.TemporaryDirectory(prefix="tolsel-solver-"))
        folder = Path(_folders[-1].name)
        for path, code in sources.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(code)
        for module in [each for each in list(sys.modules) if each.partition(".")[0] in packages]:
            del sys.modules[module]
        sys.path.insert(0, str(folder))
        _installed.update(dict.fromkeys(packages, name))


def _root(module: str) -> Path | None:
    """The folder on the import path that `module` was found in."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if file is None:
        return None
    path = Path(file)
    return path.parents[module.count(".") + (path.stem == "__init__")]


def _is_library(root: Path) -> bool:
    return root.name in ("site-packages", "dist-packages")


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
