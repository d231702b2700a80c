"""Writing that never leaves half a file and never replaces an input."""

import os
import secrets
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tolsel_evo.model.errors import InputError

PARTIAL_SUFFIX = ".tolsel-part"


def check_output(path: Path, suffixes: Collection[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a bad output path. Call it before the work, so that none is lost."""
    if path.suffix.lower() not in suffixes:
        raise InputError(
            "unknown kind of file", f"end the name in {', '.join(suffixes)}", place=str(path)
        )
    if path.is_dir():
        raise InputError(f"{path} is a folder", "name a file")
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"{path} is an input and would be overwritten", "choose another name")
    folder = next(each for each in path.absolute().parents if each.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(
            f"{folder} is not a folder that can be written to", "choose another", place=str(path)
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place if the block succeeds."""
    target = path.resolve()
    scratch = target.with_name(f".{secrets.token_hex(6)}{PARTIAL_SUFFIX}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"{path} can't be written: {error.strerror or error}",
            "close it in other programs, free some space or choose another place",
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding=encoding, newline="")
