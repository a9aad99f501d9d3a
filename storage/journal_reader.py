"""A journal as a session, whose samples stay on disk until they are read."""

import json
from array import array
from bisect import bisect_right
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from myocue.core.limits import check_stream
from myocue.core.session import Event, Gap, Metadata, Session, Stream, StreamInfo, Trial
from myocue.core.setup import stored_setup
from myocue.storage import edit_log
from myocue.storage.journal_records import POSITION, Record, never_began, records
from myocue.storage.samples import mark_damaged
from myocue.storage.session_file import open_samples, stream_info

_DRIFT_NEEDS_S = 5.0
_LARGEST_CLOCK = 1e15  # samples or seconds
_MAX_RATE_RATIO = 100.0  # beyond this, the clock is at fault and not the stated rate


@dataclass(frozen=True)
class Reading:
    session: Session
    new_samples: int  # beyond those of the session that it continues
    replaces: bool  # whether the recording was allowed to replace a file


def read_journal(file: BinaryIO, path: Path) -> Reading | None:
    """None if it ends within its header. `path` is its session. Nonsense raises one of `files.DAMAGE`."""
    entries = records(file)
    first = next(entries, None)
    if first is None and never_began(file):
        return None
    if first is None or first.kind != b"H":
        raise ValueError("its header cannot be read")
    header = json.loads(first.payload)
    earlier = {"trials": [], "events": [], "edits": [], "streams": {}} | header.get("earlier", {})
    trials = dict(enumerate(earlier["trials"]))
    events = [Event(**event) for event in earlier["events"]]
    parts = [
        _Samples(file, path, stream_info(info), earlier["streams"].get(info["name"], {}))
        for info in header["streams"]
    ]
    emg = {part.info.name: part for part in parts}["emg"]
    for record in entries:
        if record.skipped:
            text = f"{record.skipped} bytes of the journal were damaged here."
            events.append(Event("damage", emg.count / emg.info.rate_hz, text))
        if record.kind == b"T":
            trials.update([json.loads(record.payload)])
        elif record.kind == b"E":
            events.append(Event(**json.loads(record.payload)))
        else:
            parts[record.stream].take(record)
    streams = {part.info.name: part.stream() for part in parts}
    for name in header["independent"]:
        events += _correct_drift(streams[name], streams["emg"])
    meta = Metadata(**header["meta"] | {"setup": stored_setup(header["meta"].get("setup", {}))})
    session = Session(streams, [Trial(**t) for t in trials.values()], events, meta)
    session.edits = [edit_log.from_json(json.dumps(edit)) for edit in earlier["edits"]]
    return Reading(session, emg.count - emg.earlier, header.get("replaces", True))


class _Samples:
    """A stream's samples, read by slices from the journal and from the session that it continues."""

    def __init__(self, file: BinaryIO, path: Path, info: StreamInfo, earlier: dict[str, Any]) -> None:
        check_stream(info)
        self.info = info
        self._file = file
        self._path = path
        self.count = self.earlier = earlier.get("samples", 0)
        self._gaps = [Gap(**gap) for gap in earlier.get("gaps", [])]
        self._damaged: list[Gap] = []  # in the earlier file
        self._clock: list[list[float]] = earlier.get("clock", [])
        self._bad_channels = tuple(earlier.get("bad_channels", ()))
        self._dtype = np.dtype(info.dtype).newbyteorder("<")
        self._row = self._dtype.itemsize * len(info.channels)
        # Each piece's first sample and file offset, in compact arrays, since an hour has a million pieces.
        # A gap's offset is the negated offset of the row that it repeats, or 0 if there is none.
        self._starts = array("q")
        self._offsets = array("q")
        self._last_row = 0

    @property
    def shape(self) -> tuple[int, int]:
        return self.count, len(self.info.channels)

    def stream(self) -> Stream:
        clock = np.array(self._clock, float).reshape(-1, 2)
        clock = clock[(np.abs(clock) < _LARGEST_CLOCK).all(axis=1)]
        return Stream(self.info, self, self._gaps, clock, self._bad_channels, self._damaged)

    def take(self, record: Record) -> None:
        if record.kind == b"G":
            self._add_gap(json.loads(record.payload))
        elif record.kind == b"C":
            self._clock.append(json.loads(record.payload))
        elif record.kind == b"S":
            self._add(record.offset, len(record.payload))
        elif record.kind == b"D" and len(record.payload) > POSITION.size:
            missing = self.earlier + POSITION.unpack_from(record.payload)[0] - self.count
            if missing >= 0:  # otherwise it is a stray copy of a block that came before
                self._add_gap(missing)
                self._add(record.offset + POSITION.size, len(record.payload) - POSITION.size)

    def _add(self, offset: int, length: int) -> None:
        if length % self._row or not length:
            raise ValueError("a block is not a whole number of samples")
        self._append(offset, length // self._row)
        self._last_row = offset + length - self._row

    def _add_gap(self, samples: int) -> None:
        if samples > 0:
            touches = self._gaps and self._gaps[-1].stop == self.count
            start = self._gaps.pop().start if touches else self.count
            self._append(-self._last_row, samples)
            self._gaps.append(Gap(start, self.count - start))

    def _append(self, offset: int, samples: int) -> None:
        self._starts.append(self.count)
        self._offsets.append(offset)
        self.count += samples

    def __getitem__(self, span: slice) -> NDArray[Any]:
        start, stop, _ = span.indices(self.count)
        out = np.empty((stop - start, self.shape[1]), self.info.dtype)
        at = max(start, min(stop, self.earlier))
        if at > start:
            out[: at - start] = self._from_earlier(start, at)
        k = bisect_right(self._starts, at) - 1
        while at < stop:
            end = min(stop, self._starts[k + 1] if k + 1 < len(self._starts) else self.count)
            if (offset := self._offsets[k]) > 0:
                rows = self._rows(offset + (at - self._starts[k]) * self._row, end - at)
            elif offset:
                rows = self._rows(-offset, 1)
            elif self.earlier:
                rows = self._from_earlier(self.earlier - 1, self.earlier)
            else:
                rows = np.array(self.info.offset)
            out[at - start : end - start] = rows
            at, k = end, k + 1
        return out

    def _rows(self, offset: int, count: int) -> NDArray[Any]:
        self._file.seek(offset)
        return np.frombuffer(self._file.read(self._row * count), self._dtype).reshape(count, -1)

    def _from_earlier(self, start: int, stop: int) -> NDArray[Any]:
        with open_samples(self._path) as earlier:  # not held open: Windows could not replace it
            stream = earlier.streams[self.info.name]
            values = stream.data[start:stop]
        for gap in stream.damaged:  # the new file's checksums will not show it
            mark_damaged(self._gaps, self._damaged, gap)
        return values


def _rate_ratio(stream: Stream) -> float:
    """The slope of its samples against the host's clock, as a share of its stated rate."""
    samples, host_s = (stream.clock - stream.clock.mean(axis=0)).T
    return float(samples @ host_s / (host_s @ host_s) / stream.info.rate_hz)


def _correct_drift(stream: Stream, emg: Stream) -> list[Event]:
    """Restate a second device's rate in the EMG's seconds, which aligns the two and changes no sample."""
    if any(len(s.clock) < 3 or np.ptp(s.clock[:, 1]) < _DRIFT_NEEDS_S for s in (stream, emg)):
        return []
    own, main = (_rate_ratio(s) for s in (stream, emg))
    if not all(1 / _MAX_RATE_RATIO < ratio < _MAX_RATE_RATIO for ratio in (own, main)):
        return []
    stated = stream.info.rate_hz
    rate = own / main * stream.info.rate_hz
    stream.info = replace(stream.info, rate_hz=rate)
    return [
        Event("drift", 0.0, f"{stream.info.name}: stated {stated:g} Hz, {rate:.4f} Hz by the EMG's clock")
    ]
