"""One run as it is stored: a NumPy .npz archive, without pickle.

The member `run.json` holds the metadata, and the archive's comment is a SHA-256 of all before it.
"""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.result import Result

FORMAT = 1
_METADATA = "run.json"
_CHECKSUM_LENGTH = 64


@dataclass(frozen=True)
class Metadata:
    """How a run ended. It is `skipped` if the solver found the problem too large.

    `audited` says that its plans were scored again, and `discrepancies` what that found.
    `evaluations` and `seconds` are NaN for an imported run that doesn't state them.
    `core_share` is its processor time over its time on the clock.
    `gap` is a proven bound on how far its front is from the true one.
    """

    status: Literal["done", "skipped", "failed"]
    reason: str = ""
    exact: bool = False
    truncated: bool = False
    evaluations: float = 0
    seconds: float = 0.0
    points: int = 0
    notes: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    audited: bool = False
    discrepancies: list[str] = field(default_factory=list)
    gap: float | None = None
    core_share: float | None = None


@dataclass(frozen=True)
class Record:
    """The arrays stay in `source` until they are asked for.

    points: (count, objectives). plans: (count, dimensions), process numbers from 0.
    checkpoints: (count, 3): evaluations, seconds, and how many rows of `trace` were found by then.
    """

    metadata: Metadata
    checksum: str
    source: Path | bytes

    def arrays(self, *names: str) -> list[NDArray[Any]]:
        source = self.source if isinstance(self.source, Path) else io.BytesIO(self.source)
        with np.load(source, allow_pickle=False) as archive:
            return [archive[name] for name in names]


def encode(metadata: Metadata, arrays: Mapping[str, NDArray[Any]] | None = None) -> bytes:
    members = {_METADATA: json.dumps({"format": FORMAT, **asdict(metadata)}).encode()}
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


def encode_result(
    result: Result,
    versions: dict[str, str],
    discrepancies: Sequence[str] | None = None,
    *,
    points_only: bool = False,
    core_share: float | None = None,
) -> bytes:
    """A finished run as the bytes of its file. `discrepancies` are those of its audit, if any."""
    front, trace = result.front, result.trace
    metadata = Metadata(
        "done",
        exact=bool(result.exact),
        truncated=bool(result.truncated),
        evaluations=int(result.evaluations),
        seconds=float(result.seconds),
        points=len(front),
        notes=[str(note) for note in result.notes],
        versions=versions,
        audited=discrepancies is not None,
        discrepancies=list(discrepancies or ()),
        core_share=core_share,
    )
    if points_only:
        return encode(metadata, {"points": front.points})
    ends = np.cumsum([len(each.points) for each in trace])
    moments = [(each.evaluations, each.seconds, end) for each, end in zip(trace, ends, strict=True)]
    arrays = {
        "points": front.points,
        "plans": front.plans,
        "checkpoints": np.array(moments, dtype=np.float64).reshape(-1, 3),
        "trace": np.concatenate([front.points[:0], *(each.points for each in trace)]),
    }
    return encode(metadata, arrays)


def decode(data: bytes, path: Path | None = None) -> Record | None:
    """The record in `data`, which was read from `path` if that is given. None if it is damaged."""
    checksum = hashlib.sha256(data[:-_CHECKSUM_LENGTH]).hexdigest()
    if data[-_CHECKSUM_LENGTH:] != checksum.encode():
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        metadata = json.loads(archive.read(_METADATA))
    check_format(metadata.pop("format"), path or "a worker's result")
    return Record(Metadata(**metadata), checksum, path or data)


def check_format(version: object, place: object) -> None:
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{place} has format {version}, from a newer tolsel", "upgrade, or use another folder"
        )
