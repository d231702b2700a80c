"""An experiment's folder: its stored runs, and the lock that lets one command at a time write."""

import json
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock

from tolsel_evo.files.writing import PARTIAL_SUFFIX, replacing, write_text
from tolsel_evo.lab.experiment import Experiment
from tolsel_evo.lab.record import FORMAT, Record, check_format, decode
from tolsel_evo.model.errors import InputError


class Store:
    """`runs/NAME.npz` is a run, `experiment.json` says which runs belong, and `cache/` may go."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder = folder.expanduser()
        self._runs, self._experiment = folder / "runs", folder / "experiment.json"

    @property
    def started(self) -> bool:
        """An experiment has run here before, so the report's file names are ours."""
        return self._stored() is not None or any(self._runs.glob(f"{'[0-9a-f]' * 32}.npz"))

    @contextmanager
    def locked(self, tell: Callable[[str], None]) -> Iterator[None]:
        """Wait for any other command. The system frees the lock of one that was killed."""
        lock = filelock.FileLock(self.folder / ".tolsel-lock")
        try:
            self._runs.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire(blocking=False)
            except filelock.Timeout:
                tell(f"waiting for another command that is using {self.folder}")
                lock.acquire()
        except OSError as error:
            raise InputError(
                f"{self.folder} can't be written to: {error.strerror or error}",
                "choose another folder",
            ) from error
        try:
            for scratch in self._runs.glob(f".*{PARTIAL_SUFFIX}"):
                scratch.unlink(missing_ok=True)
            yield
        finally:
            lock.release()

    def records(self, names: Iterable[str]) -> dict[str, Record]:
        """Those that are stored and whole."""
        found = {}
        for name in names:
            path = self._runs / f"{name}.npz"
            with suppress(OSError):
                if record := decode(path.read_bytes(), path):
                    found[name] = record
        return found

    def keep(self, name: str, data: bytes) -> Path:
        path = self._runs / f"{name}.npz"
        with replacing(path) as scratch:
            scratch.write_bytes(data)
        return path

    def experiment(self) -> Experiment:
        if experiment := self._stored():
            return experiment
        if self._experiment.exists():
            raise InputError(f"{self._experiment} is damaged", "`tolsel run` makes it again")
        raise InputError(
            f"{self.folder} holds no experiment", "name the folder that tolsel run wrote"
        )

    def describe(self, experiment: Experiment) -> None:
        write_text(self._experiment, experiment.model_dump_json(indent=1))

    def cached(self, name: str) -> dict[str, Any]:
        """What `cache` kept, or nothing if that is gone, damaged or of another format."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            kept = json.loads((self.folder / "cache" / f"{name}.json").read_bytes())
            if kept["format"] == FORMAT and kept["checksum"] == _checksum(kept["content"]):
                return kept["content"]
        return {}

    def cache(self, name: str, content: dict[str, Any]) -> None:
        kept = {"format": FORMAT, "checksum": _checksum(content), "content": content}
        write_text(self.folder / "cache" / f"{name}.json", json.dumps(kept))

    def _stored(self) -> Experiment | None:
        try:
            stored = json.loads(self._experiment.read_bytes())
        except (OSError, ValueError):
            return None
        if isinstance(stored, dict):
            check_format(stored.get("format"), self._experiment)
        try:
            return Experiment.model_validate(stored)
        except ValueError:
            return None


def _checksum(content: object) -> int:
    return zlib.crc32(json.dumps(content).encode())
