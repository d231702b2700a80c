"""One run as it is stored: a NumPy .npz archive, without pickle.

The member `run.json` holds the facts, and the archive's comment is a SHA-256 of all before it.
"""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.result import Result

FORMAT = 1
_FACTS = "run.json"
_CHECKSUM_LENGTH = 64


@dataclass(frozen=True)
class Facts:
    """How a run ended. It is `skipped` if the solver found the problem too large."""

    status: Literal["done", "skipped", "failed"]
    reason: str = ""
    exact: bool = False
    truncated: bool = False
    evaluations: int = 0
    seconds: float = 0.0
    points: int = 0
    notes: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Record:
    """The arrays stay in `source` until they are asked for.

    points: (count, objectives). plans: (count, dimensions), process numbers from 0.
    checkpoints: (count, 3): evaluations, seconds, and how many rows of `trace` were found by then.
    """

    facts: Facts
    checksum: str
    source: Path | bytes

    def arrays(self, *names: str) -> list[NDArray[Any]]:
        source = self.source if isinstance(self.source, Path) else io.BytesIO(self.source)
        with np.load(source, allow_pickle=False) as archive:
            return [archive[name] for name in names]


def encode(facts: Facts, arrays: Mapping[str, NDArray[Any]] | None = None) -> bytes:
    members = {_FACTS: json.dumps({"format": FORMAT, **asdict(facts)}).encode()}
    for name, array in (arrays or {}).items():
        # Column by column, since neighbours on a front share most of their processes.
        np.save(saved := io.BytesIO(), np.asfortranarray(array), allow_pickle=False)
        members[f"{name}.npy"] = saved.getvalue()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 4)
        archive.comment = bytes(_CHECKSUM_LENGTH)
    body = packed.getvalue()[:-_CHECKSUM_LENGTH]
    return body + hashlib.sha256(body).hexdigest().encode()


def encode_result(result: Result, versions: dict[str, str], *, points_only: bool = False) -> bytes:
    front, trace = result.front, result.trace
    facts = Facts(
        "done",
        exact=bool(result.exact),
        truncated=bool(result.truncated),
        evaluations=int(result.evaluations),
        seconds=float(result.seconds),
        points=len(front),
        notes=[str(note) for note in result.notes],
        versions=versions,
    )
    if points_only:
        return encode(facts, {"points": front.points})
    ends = np.cumsum([len(each.points) for each in trace])
    moments = [(each.evaluations, each.seconds, end) for each, end in zip(trace, ends, strict=True)]
    arrays = {
        "points": front.points,
        "plans": front.plans,
        "checkpoints": np.array(moments, dtype=np.float64).reshape(-1, 3),
        "trace": np.concatenate([front.points[:0], *(each.points for each in trace)]),
    }
    return encode(facts, arrays)


def decode(data: bytes, path: Path | None = None) -> Record | None:
    """The record in `data`, which was read from `path` if that is given. None if it is damaged."""
    checksum = hashlib.sha256(data[:-_CHECKSUM_LENGTH]).hexdigest()
    if data[-_CHECKSUM_LENGTH:] != checksum.encode():
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        facts = json.loads(archive.read(_FACTS))
    check_format(facts.pop("format"), path or "a worker's result")
    return Record(Facts(**facts), checksum, path or data)


def check_format(version: object, place: object) -> None:
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{place} has format {version}, from a newer tolsel", "upgrade, or use another folder"
        )
