"""Writing that never leaves half a file and never replaces an input."""

import codecs
import errno
import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tolsel_evo.model.errors import InputError

PARTIAL_SUFFIX = ".tolsel-part"

_LONGEST_NAME = 255
_BYTES_AT_ONCE = 2**20
_CURES = {
    errno.ENOSPC: "free some space, or choose another disk",
    errno.EDQUOT: "free some space, or choose another disk",
    errno.ENAMETOOLONG: "choose a shorter name",
}


def expanded(path: str | Path) -> Path:
    """The path with a leading `~` as the home folder, which a shell leaves alone after `=`."""
    return Path(os.path.expanduser(path))  # noqa: PTH111  (Path's own raises on "~draft.csv")


def check_output(path: str | Path, suffixes: Collection[str], inputs: Iterable[Path] = ()) -> Path:
    """Refuse a bad output path, and return it `expanded`. Call it before the work."""
    path = expanded(path)
    if path.suffix.lower() not in suffixes:
        raise InputError(
            "unknown kind of file", f"end the name in {', '.join(suffixes)}", place=str(path)
        )
    with write_errors_explained(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder", "name a file")
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise InputError(f"{path} is an input and would be overwritten", "choose another name")
        folder = next(each for each in path.absolute().parents if each.exists())
        # The system finds no fault with a name whose folder has yet to be made.
        new_names = path.absolute().relative_to(folder).parts
        if os.name != "nt" and max(len(os.fsencode(name)) for name in new_names) > _LONGEST_NAME:
            raise OSError(errno.ENAMETOOLONG, os.strerror(errno.ENAMETOOLONG))
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(
            f"{folder} is not a folder that can be written to", "choose another", place=str(path)
        )
    return path


@contextmanager
def write_errors_explained(path: str | Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into an InputError with a cure."""
    try:
        yield
    except OSError as error:
        cure = _CURES.get(error.errno or 0, "close it in other programs, or choose another place")
        raise InputError(f"{path} can't be written: {error.strerror or error}", cure) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place if the block succeeds.

    A file that is replaced keeps its permissions. A .csv file that isn't plain ASCII gets a
    byte-order mark, without which Excel reads UTF-8 as the local code page.
    """
    with write_errors_explained(path):
        target = Path(os.path.realpath(expanded(path)))
        scratch = target.with_name(f".{secrets.token_hex(6)}{PARTIAL_SUFFIX}")
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            if path.suffix.lower() == ".csv":
                _mark_as_utf8(scratch)
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            with suppress(OSError):
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            with suppress(OSError):
                scratch.unlink()


def write_text(path: Path, text: str) -> None:
    """Write a whole file as UTF-8, or leave what was there."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def _mark_as_utf8(path: Path) -> None:
    """Put a byte-order mark in front, in place and a piece at a time, as a front may be huge."""
    with path.open("rb+") as file:
        if all(piece.isascii() for piece in iter(lambda: file.read(_BYTES_AT_ONCE), b"")):
            return
        file.seek(0)
        if file.read(len(codecs.BOM_UTF8)) == codecs.BOM_UTF8:
            return
        for start in reversed(range(0, path.stat().st_size, _BYTES_AT_ONCE)):
            file.seek(start)
            piece = file.read(_BYTES_AT_ONCE)
            file.seek(start + len(codecs.BOM_UTF8))
            file.write(piece)
        file.seek(0)
        file.write(codecs.BOM_UTF8)
