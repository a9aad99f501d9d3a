"""PhysioNet's WFDB records: a .hea header, and files of samples beside it.

Sample formats 16, 24, 32, 61, 80, 160 and 212 are read here. The `wfdb` library, which brings pandas and a
web client with it, is needed only for the rest, and for annotations.
"""

import re
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.errors import MyocueError
from myocue.storage.importers.base.archives import file_beside, read_description
from myocue.storage.importers.base.facts import date_in
from myocue.storage.importers.base.libraries import extra_library, library_reading
from myocue.storage.importers.base.recording import (
    Marker,
    Options,
    Recording,
    Signal,
    check_columns,
    check_parts,
    check_unpacked,
)

_FORMAT = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")
_GAIN = re.compile(r"([-+\d.eE]+)(?:\((-?\d+)\))?(?:/(\S+))?")
# Format -> how a value is stored, and the stored number that means 0
_TYPES = {"16": ("<i2", 0), "61": (">i2", 0), "160": ("<u2", 1 << 15), "80": ("u1", 1 << 7), "32": ("<i4", 0)}
_BITS = {"16": 16, "61": 16, "160": 16, "80": 8, "32": 32, "24": 24, "212": 12}


@dataclass(frozen=True)
class _Channel:
    file: str
    format: str
    per_frame: int
    skew: int
    start: int  # in bytes
    gain: float  # counts in one of its unit; 0 if it is not calibrated
    baseline: int
    unit: str
    name: str


def read(path: Path, options: Options) -> list[Recording]:
    recording = Recording(path, "WFDB", [])
    with library_reading(path, "a WFDB"):
        lines = [line.strip() for line in read_description(path, options.encoding, recording.notes)]
        first, *rest = [line for line in lines if line and not line.startswith("#")]
        name, count, *facts = first.split()
        check_columns(path, int(count))
        frames = int(facts[1]) if facts[1:] else 0
        check_unpacked(path, frames * int(count))
        rate = float(facts[0].partition("/")[0]) if facts else None
        if len(facts) > 3:
            day, month, year = facts[3].split("/")
            recording.recorded = date_in(f"{year}-{month}-{day} {facts[2]}")
        channels = [] if "/" in name else [_channel(line) for line in rest[: int(count)]]
        check_parts(path, len(rest))
        if channels and all(channel.format in _BITS and not channel.skew for channel in channels):
            for _, sharing in groupby(channels, lambda channel: channel.file):
                recording.signals += _read_file(recording, list(sharing), frames, rate)
        else:
            recording.signals = _read_with_library(path)
        _read_annotations(recording, rate)
    return [recording]


def _channel(line: str) -> _Channel:
    file, form, gain, _, zero, _, _, _, name = (line.split(maxsplit=8) + [""] * 7)[:9]
    stored, calibration = _FORMAT.fullmatch(form), _GAIN.fullmatch(gain or "0")
    if not stored or not calibration:
        raise ValueError(f"cannot read the line {line[:80]!r}")
    per_frame, skew, start = (int(part or 0) for part in stored.groups()[1:])
    baseline = int(calibration[2] or zero or 0)
    return _Channel(
        file,
        stored[1],
        per_frame or 1,
        skew,
        start,
        float(calibration[1]),
        baseline,
        calibration[3] or "mV",
        name,
    )


def _read_file(
    recording: Recording, channels: list[_Channel], frames: int, rate: float | None
) -> list[Signal]:
    first = channels[0]
    file = file_beside(recording.path, first.file)
    if file is None:
        raise MyocueError(
            f"{recording.path} needs its samples, {first.file}. Put that file in the same folder."
        )
    values = _decoded(file.read_bytes()[first.start :], first.format)
    width = sum(channel.per_frame for channel in channels)
    table = values[: len(values) // width * width].reshape(-1, width)[: frames or None]
    if len(table) < frames:
        recording.notes.append(f"{file.name} is cut short: {len(table)} of {frames} samples.")
    signals = []
    place = 0
    for channel in channels:
        own = table[:, place : place + channel.per_frame].ravel()
        place += channel.per_frame
        signal = Signal(channel.name, own, "", rate and rate * channel.per_frame, offset=channel.baseline)
        if channel.gain:
            signal.unit = channel.unit
            signal.scale = 1 / channel.gain
        if (missing := own == -(1 << _BITS[first.format] - 1)).any():
            signal.values = np.where(missing, np.nan, own)
        signals.append(signal)
    return signals


def _decoded(raw: bytes, form: str) -> NDArray[Any]:
    if form in _TYPES:
        kind, zero = _TYPES[form]
        values = np.frombuffer(raw, kind, len(raw) // np.dtype(kind).itemsize).astype(np.int32) - zero
        return values if form == "32" else values.astype(np.int16)
    low, middle, high = np.frombuffer(raw + bytes(-len(raw) % 3), np.uint8).reshape(-1, 3).astype(np.int32).T
    if form == "24":
        return ((low | middle << 8 | high << 16) << 8 >> 8)[: len(raw) // 3]
    pairs = np.column_stack([low | (middle & 0x0F) << 8, high | (middle & 0xF0) << 4])  # 12 bits each
    return (pairs.ravel() << 20 >> 20).astype(np.int16)[: len(raw) * 2 // 3]


def _read_with_library(path: Path) -> list[Signal]:
    record = extra_library("wfdb", path).rdrecord(str(path.absolute().with_suffix("")), smooth_frames=False)
    described = zip(record.sig_name, record.e_p_signal, record.units, record.samps_per_frame, strict=True)
    return [
        Signal(name or "", values, unit, float(record.fs * count)) for name, values, unit, count in described
    ]


def _read_annotations(recording: Recording, rate: float | None) -> None:
    path = recording.path.with_suffix(".atr")
    if not path.is_file() or not rate:
        return
    try:
        library = extra_library("wfdb", path)
    except MyocueError as error:
        recording.notes.append(f"The annotations were left out. {error}")
        return
    found = library.rdann(str(path.absolute().with_suffix("")), "atr")
    for sample, symbol, note in zip(found.sample.tolist(), found.symbol, found.aux_note, strict=True):
        recording.marks.append(Marker(note.strip("\0 ") or str(symbol), sample / (found.fs or rate)))
