"""A session file's samples, in blocks that each have a CRC-32. A block that fails it counts as lost."""

from __future__ import annotations

import warnings
import zlib
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.errors import MyocueError
from myocue.core.limits import MAX_ROWS
from myocue.core.options import worded
from myocue.core.runs import joined_runs, runs
from myocue.core.session import Gap, Session, Stream
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern
from myocue.storage.files import damaged

if TYPE_CHECKING:
    import h5py

_BLOCK_S = 0.25
_BLOCK_VALUES = 1 << 13  # at most, so that a short read of many channels verifies little more than it needs
_VALUES_AT_ONCE = 1 << 16


def write_samples(group: h5py.Group, stream: Stream) -> None:
    channels = len(stream.info.channels)
    data = group.create_dataset("data", (stream.samples, channels), dtype=stream.info.dtype)
    rows = min(round(_BLOCK_S * stream.info.rate_hz), _BLOCK_VALUES // channels)
    rows = max(rows, stream.samples // MAX_ROWS + 1)
    step = rows * _blocks_at_once(rows, channels)
    checksums: list[int] = []
    for start in range(0, stream.samples, step):
        data[start : start + step] = values = np.asarray(stream.data[start : start + step])
        checksums += _checksums(values if values.dtype == data.dtype else data[start : start + step], rows)
    group["checksums"] = np.array(checksums, np.uint32)
    group["checksums"].attrs["block_samples"] = rows


def _blocks_at_once(rows: int, channels: int) -> int:
    return max(1, _VALUES_AT_ONCE // (rows * channels))


def _checksums(values: NDArray[Any], rows: int) -> list[int]:
    values = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
    return [zlib.crc32(values[start : start + rows].data) for start in range(0, len(values), rows)]


class Samples:
    """The dataset of `stream`, read by slicing. Each block is verified when it is first read.

    A damaged block joins the stream's `gaps` and `damaged`, and reads as a gap does. Older files have no
    `checksums`. Any other damage is a MyocueError.
    """

    def __init__(
        self, path: Path, data: h5py.Dataset, checksums: h5py.Dataset | None, stream: Stream
    ) -> None:
        self.shape = data.shape
        self.dtype = data.dtype
        self._path = path
        self._data = data
        self._opened = path.stat()
        self._info, self._gaps, self._damaged = stream.info, stream.gaps, stream.damaged
        self._checksums = checksums
        self._rows = 1 if checksums is None else int(checksums.attrs["block_samples"])
        if checksums is not None and (self._rows < 1 or checksums.shape != (-(-len(self) // self._rows),)):
            raise ValueError(f"{checksums.name} does not fit the samples")
        self._unverified = np.ones(0 if checksums is None else len(checksums), bool)

    def __len__(self) -> int:
        return int(self.shape[0])

    def __reduce__(self) -> tuple[Any, ...]:
        """An open file cannot be pickled, so its samples are."""
        return np.asarray, (self[:],)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self[:], dtype)

    def __getitem__(self, index: Any) -> Any:
        values = self._read(index)
        rows, *columns = (index if isinstance(index, tuple) else (index,)) or (...,)
        if rows is ... or isinstance(rows, slice):
            first, last, step = (slice(None) if rows is ... else rows).indices(len(self))
            rows = range(first, last, step)
        else:
            rows = np.flatnonzero(rows) if np.asarray(rows).dtype == bool else np.mod(rows, len(self))
            first, last = int(np.min(rows, initial=len(self))), int(np.max(rows, initial=-1)) + 1
        if self.verify(first, last):
            words = f"{self._path} has damaged samples, which are read as lost. " + worded(
                command="myocue info names them.", window="Analyse names them."
            )
            warnings.warn(words, stacklevel=1)
        for gap in [gap for gap in self._damaged if gap.start < last and gap.stop > first]:
            rows = np.asarray(rows)
            inside = (gap.start <= rows) & (rows < gap.stop)
            inside = inside.reshape(rows.shape + (1,) * (values.ndim - rows.ndim))
            values = np.where(inside, self._before(gap)[tuple(columns)], values)[()]
        return values

    def verify(self, first: int, last: int) -> bool:
        """Whether the samples from `first` up to `last` hold damage that was not known."""
        if self._checksums is None:
            return False
        rows = self._rows
        low = first // rows
        step = _blocks_at_once(rows, self.shape[1])
        failed: list[int] = []
        for start, stop in runs(self._unverified[low : -(-last // rows)]):
            for block in range(low + start, low + stop, step):
                end = min(block + step, low + stop)
                found = _checksums(self._read(slice(block * rows, end * rows)), rows)
                failed += (block + np.flatnonzero(self._checksums[block:end] != found)).tolist()
                self._unverified[block:end] = False
        if failed:
            blocks = joined_runs(np.column_stack([failed, np.add(failed, 1)]), 0)
            for start, stop in np.minimum(blocks * rows, len(self)).tolist():
                mark_damaged(self._gaps, self._damaged, Gap(start, stop - start))
        return bool(failed)

    def _before(self, gap: Gap) -> NDArray[Any]:
        """The last sound sample before a damaged stretch."""
        start = gap.start
        while start and self.verify(start - 1, start):
            start = next(other.start for other in self._damaged if other.stop > gap.start)
        return self._read(start - 1) if start else np.full(self.shape[1], self._info.offset, self.dtype)

    def _read(self, index: Any) -> Any:
        if not self._data:
            raise MyocueError(f"{self._path} has been closed. Read its samples before closing it.")
        try:
            values = self._data[index]
        except (OSError, RuntimeError) as error:
            raise damaged(self._path, "some of its samples cannot be read") from error
        with suppress(OSError):  # HDF5 gives zeros for what lies past the end of a file
            now = self._path.stat()
            if now.st_ino == self._opened.st_ino and now.st_size < self._opened.st_size:
                raise damaged(self._path, "it was cut short while open")
        return values


def mark_damaged(gaps: list[Gap], stretches: list[Gap], new: Gap) -> None:
    """Add `new` to a stream's `gaps` and its damaged `stretches`. Both stay in order, with no overlap."""
    joined = [new, *(other for other in stretches if other.start <= new.stop and other.stop >= new.start)]
    start, stop = min(gap.start for gap in joined), max(gap.stop for gap in joined)
    for spans in gaps, stretches:
        kept = [Gap(start, stop - start)]
        for gap in spans:
            if gap.start < start:
                kept.append(gap if gap.stop <= start else replace(gap, samples=start - gap.start))
            if gap.stop > stop:
                kept.append(gap if gap.start >= stop else replace(gap, start=stop, samples=gap.stop - stop))
        spans[:] = sorted(kept, key=attrgetter("start"))


def verified(session: Session) -> Session:
    """`session`, once all its samples have been checked, so that its gaps include any damage."""
    for stream in session.streams.values():
        if isinstance(stream.data, Samples):
            stream.data.verify(0, stream.samples)
    return session


def damage_concerns(session: Session) -> list[Concern]:
    """Verifies the session, and names each stream's damaged stretches."""
    concerns = []
    for name, stream in verified(session).streams.items():
        if not stream.damaged:
            continue
        spans = [(gap.start / stream.info.rate_hz, gap.stop / stream.info.rate_hz) for gap in stream.damaged]
        touched = [t for t in session.kept_trials if any(t.start_s < b and t.stop_s > a for a, b in spans)]
        times = listed([f"from {start_s:.2f} to {stop_s:.2f} s" for start_s, stop_s in spans], 5)
        file = f" of {session.path.name}" if session.path else ""
        mostly = sum(gap.samples for gap in stream.damaged) > stream.samples / 2
        concerns.append(
            Concern(
                "damaged_samples",
                f"The {name} samples{file} {times} changed after they were saved, so they count as lost.",
                "Restore the file from a backup, and check the disk.",
                "failed" if mostly and name == "emg" else "doubtful",
                labels=tuple(dict.fromkeys(trial.label for trial in touched)),
            )
        )
    return concerns
