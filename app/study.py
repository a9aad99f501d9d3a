"""The study folder: its sessions, a glance at each, and names for new files."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from myocue.storage.errors import MyocueError
from myocue.storage.files import open_hdf5, safe_name
from myocue.storage.session import Metadata, Stream, StreamInfo, Trial
from myocue.storage.session_file import open_session

OVERVIEW_CHANNELS = 8
OVERVIEW_BINS = 1000
_VALUES_PER_BIN = 8192  # the most that is read, so that a long session opens as quickly as a short one


@dataclass(frozen=True)
class Entry:
    """A file in the list. One that cannot be read has a `problem`."""

    path: Path
    meta: Metadata = Metadata()
    problem: str = ""


@dataclass(frozen=True)
class Overview:
    """`low` and `high` are bins × `channels`: the signal's extremes, in its unit."""

    path: Path
    meta: Metadata
    info: StreamInfo
    duration_s: float
    lost_samples: int
    trials: list[Trial]
    channels: list[int]
    low: NDArray[np.float64]
    high: NDArray[np.float64]


def list_sessions(folder: Path, others: Sequence[Path] = ()) -> list[Entry]:
    """The sessions in `folder` and the files `others`, newest first. Models in `folder` are left out."""
    found = []
    for path in {*folder.glob("[!.]*.h5"), *others}:
        with suppress(OSError):  # removed meanwhile
            status = path.stat()
            entry = _entry(path, (status.st_mtime_ns, status.st_ctime_ns, status.st_size))
            if path in others or not (entry.problem and _is_model(path)):
                found.append((status.st_mtime_ns, entry))
    return [entry for _, entry in sorted(found, key=lambda pair: (-pair[0], pair[1].path))]


def read_overview(path: Path) -> Overview:
    with open_session(path) as session:
        emg = session.emg
        count = len(emg.info.channels)
        channels = np.linspace(0, count - 1, min(count, OVERVIEW_CHANNELS)).round().astype(int).tolist()
        try:
            low, high = _extremes(emg, channels)
        except OSError as error:
            raise MyocueError(f"The signal in {path} is damaged. Restore it from a backup.") from error
        return Overview(
            path,
            session.meta,
            emg.info,
            emg.duration_s,
            emg.lost_samples,
            session.trials,
            channels,
            low,
            high,
        )


def unused_path(folder: Path, name: str) -> Path:
    stem = safe_name(name)
    path, number = folder / f"{stem}.h5", 1
    while path.exists():
        number += 1
        path = folder / f"{stem}_{number}.h5"
    return path


def models_folder(study: Path) -> Path:
    return study / "models"


@lru_cache(maxsize=4096)
def _entry(path: Path, _version: tuple[int, ...]) -> Entry:
    try:
        with open_session(path) as session:
            return Entry(path, session.meta)
    except MyocueError as error:
        return Entry(path, problem=str(error))


def _is_model(path: Path) -> bool:
    try:
        open_hdf5(path, "myocue-model", 1, "").close()
    except MyocueError:
        return False
    return True


def _extremes(stream: Stream, channels: list[int]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    bins = min(OVERVIEW_BINS, stream.samples)
    edges = np.linspace(0, stream.samples, bins + 1).astype(int)
    longest = max(1, _VALUES_PER_BIN // len(stream.info.channels))
    low, high = np.zeros((2, bins, len(channels)))
    for k in range(bins):
        data = stream.data[edges[k] : min(edges[k + 1], edges[k] + longest)][:, channels]
        data = np.nan_to_num(stream.info.to_unit(data), posinf=0, neginf=0)
        low[k], high[k] = data.min(axis=0), data.max(axis=0)
    return low, high
