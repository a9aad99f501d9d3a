"""A session as EDF+ (16 bits) or BDF+ (24 bits), written a few records at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from myocue.core.progress import Progress
from myocue.core.session import Metadata, Session, Stream
from myocue.storage.exporters.common import (
    BLOCK_VALUES,
    Exported,
    Meter,
    ascii_text,
    distinct,
    main_first,
    whole_files,
)
from myocue.storage.exporters.edf_annotations import AnnotationSignal, missing_spans, session_annotations
from myocue.storage.exporters.edf_numbers import RATE_TOLERANCE, Range, plan_range, plan_records

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_SENSORS = {"raw": "EMG", "envelope": "EMG envelope"}
_LABEL_WIDTH = 16
_SIGNAL_WIDTHS = (_LABEL_WIDTH, 80, 8, 8, 8, 8, 8, 80, 8, 32)


def write_edf(session: Session, path: Path, *, force: bool, progress: Progress, bits: int = 16) -> Exported:
    with whole_files([path], force=force) as (partial,):
        return Exported([path], EdfWriter(session, bits, progress).write(partial))


@dataclass(frozen=True)
class EdfSignal:
    stream: Stream
    channel: int
    label: str  # as the file has it
    rate_hz: float

    @property
    def name(self) -> str:
        return self.stream.info.channels[self.channel]


class EdfWriter:
    def __init__(self, session: Session, bits: int, progress: Progress) -> None:
        self._session = session
        self._bits = bits
        self._meter = Meter(session, progress, passes=2)
        self._streams = main_first(session)
        self._family = "EDF" if bits == 16 else "BDF"
        self.records = plan_records(self._streams, bits // 8)
        places = [(n, s, k) for n, s in enumerate(self._streams) for k in range(len(s.info.channels))]
        names = _shortened([_label(s, k) for _, s, k in places])
        labels = distinct(names, _LABEL_WIDTH, ["EDF Annotations", "BDF Annotations"])
        self.signals = [
            EdfSignal(stream, k, label, self.records.rate_hz(n))
            for (n, stream, k), label in zip(places, labels, strict=True)
        ]
        # Session times are multiplied by this in the file, so that each mark stays on its sample.
        self.stretch = session.emg.info.rate_hz / self.records.rate_hz(0)
        self._annotations = session_annotations(session)
        self._notes: list[str] = []

    def write(self, path: Path) -> list[str]:
        """Returns what the format made it change."""
        ranges = [self._measure(stream) for stream in self._streams]
        self._explain()
        timed = [(at * self.stretch, length * self.stretch, text) for at, length, text in self._annotations]
        annotations = AnnotationSignal(timed, self.records, self._bits // 8)
        widths = [n * len(s.info.channels) for n, s in zip(self.records.samples, self._streams, strict=True)]
        step = max(1, BLOCK_VALUES // sum(widths))
        texts = iter(annotations)
        with path.open("wb") as file:
            file.write(self._header([one for several in ranges for one in several], annotations.samples))
            for first in range(0, self.records.count, step):
                count = min(step, self.records.count - first)
                parts = [self._digital(n, ranges[n], first, count) for n in range(len(ranges))]
                parts.append(np.frombuffer(b"".join(islice(texts, count)), np.uint8).reshape(count, -1))
                file.write(np.hstack(parts).tobytes())
                self._meter.count(count * sum(widths), "Writing")
        return self._notes

    def _measure(self, stream: Stream) -> list[Range]:
        info = stream.info
        low, high = np.full(len(info.channels), np.nan), np.full(len(info.channels), np.nan)
        holed = np.zeros(len(info.channels), bool)
        for _, block in self._meter.blocks(stream, "Measuring the range"):
            if (missing := ~np.isfinite(block)).any():
                holed |= missing.any(axis=0)
                block = np.where(missing, np.nan, block)
            low = np.fmin(low, np.fmin.reduce(block))
            high = np.fmax(high, np.fmax.reduce(block))
        if holed.any():
            self._annotations += missing_spans(stream, holed & ~np.isnan(low), self._meter)
            self._notes.append(
                f"{self._family} holds only numbers, so missing values in {holed.sum()} of the channels of "
                f"{info.name} became 0, or the nearest value in the channel's range."
            )
        device_step = abs(info.scale) if np.dtype(info.dtype).kind in "iu" else 0.0
        ends = np.sort(np.nan_to_num(info.to_unit(np.column_stack([low, high]))))
        ranges = [plan_range(a, b, device_step, self._bits) for a, b in ends.tolist()]
        if device_step and (step := max(one.step for one in ranges)) > 1.01 * device_step:
            self._notes.append(
                f"{info.name} is rounded to steps of up to {step:.3g} {info.unit}, and the device's are "
                f"{device_step:.3g}. {'BDF+' if self._bits == 16 else 'MATLAB'} keeps more."
            )
        return ranges

    def _explain(self) -> None:
        renamed = [s for s in self.signals if not s.label.endswith(s.name)]
        self._annotations += [(0.0, 0.0, f"channel {s.label}: {s.name}") for s in renamed]
        if renamed:
            self._notes.append(
                f"Names hold 16 ASCII characters, so {len(renamed)} changed, such as {renamed[0].name} to "
                f"{renamed[0].label}. Annotations at 0 s give them in full."
            )
        if abs(self.stretch - 1) > RATE_TOLERANCE:
            self._notes.append(f"The header can state the rate only as {self.records.rate_hz(0):.12g} Hz.")
        end_s = self.records.count * self.records.samples[0] / self._session.emg.info.rate_hz
        for n, stream in enumerate(self._streams):
            name = stream.info.name
            spare_s = end_s - stream.duration_s
            if abs(1 / self._resampling_ratio(n) - 1) * stream.samples >= 0.5:
                self._notes.append(
                    f"The rate of {name} does not fit the records, so it is written at "
                    f"{self.records.rate_hz(n):.6g} Hz, as the sample nearest to each time."
                )
            if spare_s * stream.info.rate_hz > (1.5 if n else 0.5):
                self._annotations.append((stream.duration_s, spare_s, f"BAD padding: {name}"))
                self._notes.append(f"The last sample of {name} fills the file's last {spare_s:.3g} s.")

    def _resampling_ratio(self, n: int) -> float:
        """A stream's own samples for each one in the file."""
        return self._streams[n].info.rate_hz / self.records.rate_hz(n) / self.stretch

    def _digital(self, n: int, ranges: Sequence[Range], first: int, count: int) -> NDArray[np.uint8]:
        """One stream's bytes in `count` records, a row for each record."""
        stream, each = self._streams[n], self.records.samples[n]
        if stream.samples:
            places = np.rint(
                np.arange(first * each, (first + count) * each) * self._resampling_ratio(n)
            ).astype(np.intp)
            places = np.minimum(places, stream.samples - 1)
            values = stream.info.to_unit(stream.data[places[0] : places[-1] + 1][places - places[0]])
            values[~np.isfinite(values)] = 0
        else:
            values = np.zeros((count * each, len(ranges)))
        low, high, step = np.array([(float(r.low), float(r.high), r.step) for r in ranges]).T
        whole = np.rint((np.clip(values, low, high) - low) / step).astype("<i4") + ranges[0].digital_low
        by_record = np.ascontiguousarray(whole.reshape(count, each, -1).transpose(0, 2, 1), "<i4")
        return by_record.view(np.uint8).reshape(-1, 4)[:, : self._bits // 8].reshape(count, -1)

    def _header(self, ranges: Sequence[Range], annotation_samples: int) -> bytes:
        meta = self._session.meta
        seconds = self.records.duration_s
        rows: list[tuple[object, ...]] = [
            (s.label, _sensor(s, meta), ascii_text(s.stream.info.unit), r.low, r.high)
            + (r.digital_low, r.digital_high, "", round(s.rate_hz * float(seconds)), "")
            for s, r in zip(self.signals, ranges, strict=True)
        ]
        top = 1 << self._bits - 1
        rows.append((f"{self._family} Annotations", "", "", -1, 1, -top, top - 1, "", annotation_samples, ""))
        day, start = _start(meta)
        fields: list[tuple[object, int]] = [
            (f"{_word(meta.subject)} X X X", 80),
            (f"Startdate {day} X X Myocue{' simulated' if meta.simulated else ''}", 80),
            (start, 16),
            (256 * (len(rows) + 1), 8),
            (f"{self._family}+C", 44),
            (self.records.count, 8),
            (f"{seconds:f}", 8),
            (len(rows), 4),
        ]
        fields += [(row[k], width) for k, width in enumerate(_SIGNAL_WIDTHS) for row in rows]
        text = "".join(str(value)[:width].ljust(width) for value, width in fields)
        return (b"0       " if self._bits == 16 else b"\xffBIOSEMI") + text.encode("ascii")


def _label(stream: Stream, channel: int) -> str:
    """It starts as no formula does and has no double quote, so that it can stand unchanged in a table."""
    given = stream.info.channels[channel]
    name, own = (ascii_text(text).replace('"', "'").lstrip("=+-@ ") for text in (given, stream.info.name))
    if not name or not (given.isascii() or any(map(str.isalpha, name))):
        name = f"ch{channel + 1}"
    return name if own == "emg" or name.startswith(own) or len(own + name) > 15 else f"{own} {name}".strip()


def _shortened(names: Sequence[str]) -> list[str]:
    """Long names lose their middles, at the place that leaves most of them different."""

    def cut(name: str, end: int) -> str:
        if len(name) <= _LABEL_WIDTH:
            return name
        return f"{name[: _LABEL_WIDTH - 1 - end].rstrip()}~{name[-end:].lstrip()}"

    ways = ([cut(name, end) for name in names] for end in (8, 10, 6, 12, 4, 14, 2))
    return max(ways, key=lambda labels: len({label.casefold() for label in labels}))


def _sensor(signal: EdfSignal, meta: Metadata) -> str:
    kind = signal.stream.info.kind
    bad = ", marked bad" if signal.channel in signal.stream.bad_channels else ""
    simulated = "simulated " if meta.simulated else ""
    return simulated + _SENSORS.get(kind, kind) + bad


def _word(text: str) -> str:
    return ascii_text(text).replace(" ", "_")[:60] or "X"


def _start(meta: Metadata) -> tuple[str, str]:
    """The date in words, and the date and time in figures. The format's years are 1985 to 2084."""
    try:
        when = datetime.fromisoformat(meta.known_date)
    except ValueError:
        when = datetime.min
    if not 1985 <= when.year <= 2084:
        return "X", "01.01.8500.00.00"
    return f"{when.day:02}-{_MONTHS[when.month - 1]}-{when.year}", when.strftime("%d.%m.%y%H.%M.%S")
