"""From a journal to a session file. A run that ends well and one that was killed take the same path."""

import json
from bisect import bisect_right
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from myocue.storage.errors import MyocueError
from myocue.storage.journal import SUFFIX, journal_path, lock, records
from myocue.storage.session import Event, Gap, Metadata, Session, Stream, StreamInfo, Trial
from myocue.storage.session_file import open_session, save_session, stream_info

_DRIFT_NEEDS_S = 5.0


def interrupted(folder: Path) -> list[Path]:
    """The sessions under `folder` whose recorder died before it finished them."""
    found = []
    for journal in sorted(folder.rglob("*" + SUFFIX)):
        try:
            with journal.open("rb") as file:
                if lock(file):
                    found.append(journal.with_suffix(""))
        except OSError:
            continue
    return found


def recover(path: Path) -> None:
    """Leave a normal session at `path`. Safe to interrupt: the journal goes only once the file is whole."""
    journal = journal_path(path)
    try:
        with journal.open("rb") as file:
            if not lock(file):
                raise MyocueError(f"{path} is still being recorded. Stop that recording first.")
            save_session(_read(file, path), path, force=True)
        journal.unlink()
    except OSError as error:
        raise MyocueError(f"Cannot use {journal}: {error.strerror}. Check the name and the disk.") from error


class _Samples:
    """A stream's samples, read by slices from the journal and from the session that it continues."""

    def __init__(self, file: BinaryIO, path: Path, info: StreamInfo, earlier: dict[str, Any]) -> None:
        self.info, self._file, self._path = info, file, path
        self.count = self._earlier = earlier.get("samples", 0)
        self.gaps = [Gap(**gap) for gap in earlier.get("gaps", [])]
        self.clock: list[list[float]] = earlier.get("clock", [])
        self._dtype = np.dtype(info.dtype).newbyteorder("<")
        self._row = self._dtype.itemsize * len(info.channels)
        self._starts: list[int] = []
        self._pieces: list[tuple[int, bool]] = []  # where its bytes are, and whether it repeats one row
        self._last_row = -1

    @property
    def shape(self) -> tuple[int, int]:
        return self.count, len(self.info.channels)

    def add(self, offset: int, length: int) -> None:
        self._append(offset, False, length // self._row)
        self._last_row = offset + length - self._row

    def add_gap(self, samples: int) -> None:
        self.gaps.append(Gap(self.count, samples))
        self._append(self._last_row, True, samples)

    def _append(self, offset: int, repeats: bool, samples: int) -> None:
        self._starts.append(self.count)
        self._pieces.append((offset, repeats))
        self.count += samples

    def __getitem__(self, span: slice) -> NDArray[Any]:
        start, stop, _ = span.indices(self.count)
        out = np.full((stop - start, self.shape[1]), self.info.offset).astype(self.info.dtype)
        at = max(start, min(stop, self._earlier))
        if at > start:
            with open_session(self._path) as earlier:  # not held open: Windows could not replace it
                out[: at - start] = earlier.streams[self.info.name].data[start:at]
        while at < stop:
            k = bisect_right(self._starts, at) - 1
            end = min(stop, self._starts[k + 1] if k + 1 < len(self._starts) else self.count)
            offset, repeats = self._pieces[k]
            if offset >= 0:
                self._file.seek(offset if repeats else offset + (at - self._starts[k]) * self._row)
                raw = self._file.read(self._row * (1 if repeats else end - at))
                out[at - start : end - start] = np.frombuffer(raw, self._dtype).reshape(-1, self.shape[1])
            at = end
        return out


def _read(file: BinaryIO, path: Path) -> Session:
    entries = records(file)
    if (first := next(entries, None)) is None:
        raise MyocueError(f"{journal_path(path)} holds no recording: it ended before its start. Delete it.")
    header = json.loads(first[3])
    earlier = header.get("earlier", {"trials": [], "events": [], "streams": {}})
    trials = dict(enumerate(earlier["trials"]))
    events = [Event(**event) for event in earlier["events"]]
    parts = [
        _Samples(file, path, stream_info(info), earlier["streams"].get(info["name"], {}))
        for info in header["streams"]
    ]
    for kind, stream, offset, payload in entries:
        if kind == b"S":
            parts[stream].add(offset, len(payload))
        elif kind == b"G":
            parts[stream].add_gap(json.loads(payload))
        elif kind == b"C":
            parts[stream].clock.append(json.loads(payload))
        elif kind == b"T":
            trials.update([json.loads(payload)])
        elif kind == b"E":
            events.append(Event(**json.loads(payload)))
    streams = {p.info.name: Stream(p.info, p, p.gaps, np.array(p.clock, float).reshape(-1, 2)) for p in parts}
    for name in header["independent"]:
        events += _correct_drift(streams[name], streams["emg"])
    return Session(streams, [Trial(**trial) for trial in trials.values()], events, Metadata(**header["meta"]))


def _correct_drift(stream: Stream, emg: Stream) -> list[Event]:
    """Restate a second device's rate in the EMG's seconds, which aligns the two and changes no sample."""
    if any(len(s.clock) < 3 or np.ptp(s.clock[:, 1]) < _DRIFT_NEEDS_S for s in (stream, emg)):
        return []
    own, main = (np.polyfit(s.clock[:, 1], s.clock[:, 0], 1)[0] for s in (stream, emg))
    stated, rate = stream.info.rate_hz, float(own / main * emg.info.rate_hz)
    stream.info = replace(stream.info, rate_hz=rate)
    return [
        Event("drift", 0.0, f"{stream.info.name}: stated {stated:g} Hz, {rate:.4f} Hz by the EMG's clock")
    ]
