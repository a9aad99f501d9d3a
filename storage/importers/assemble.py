"""What every format shares: the user's options, and the step from arrays to a session."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from myocue.storage.errors import MyocueError
from myocue.storage.layout import MAX_CHANNELS
from myocue.storage.session import Gap, Metadata, Session, Stream, StreamInfo, StreamKind, Trial, numbered

# In order of preference: Ninapro's restimulus is its stimulus, corrected.
LABEL_NAMES = ("label", "restimulus", "stimulus", "class", "gesture", "movement", "target", "action", "pose")
_REST = {"", "0", "rest", "nan", "na", "n/a", "none", "null", "-"}
_BRIEF_TRIAL_S = 0.05
_RATE_RANGE_HZ = (1.0, 1e6)
_UNITS = {"uv": "µV", "µv": "µV", "μv": "µV", "mv": "mV", "v": "V"}


@dataclass(frozen=True)
class Options:
    """What the user said. Each overrides what the file says."""

    rate_hz: float | None = None
    labels: str | None = None
    kind: Literal["raw", "envelope"] | None = None
    unit: str | None = None
    channels: tuple[str, ...] = ()  # the columns or variables that hold EMG
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    @property
    def unlabelled(self) -> bool:
        return (self.labels or "").lower() == "none"


def voltage_unit(text: str) -> str | None:
    """The usual spelling of a unit of voltage, or None for any other text."""
    return _UNITS.get(text.strip().lower())


def label_rank(name: str) -> int | None:
    """Where `name` ("Label", "gesture_id", "classes"...) stands in LABEL_NAMES, or None."""
    word = re.sub(r"[\W_]+", "", name.lower())
    for rank, known in enumerate(LABEL_NAMES):
        if re.fullmatch(rf"{known}(e?s|id|name|label|code)?", word):
            return rank
    return None


def choose_rate(
    path: Path, stated: float | None, options: Options, notes: list[str], hint: str = ""
) -> float:
    rate = stated if options.rate_hz is None else options.rate_hz
    if rate is None:
        raise MyocueError(f"{path} does not state its sampling rate. Give it with --rate HZ.{hint}")
    if not _RATE_RANGE_HZ[0] <= rate <= _RATE_RANGE_HZ[1]:
        raise MyocueError(f"{rate:g} Hz is not a possible sampling rate for {path}. Give one with --rate HZ.")
    if stated and not math.isclose(rate, stated, rel_tol=0.01):
        notes.append(f"{path.name} suggests {stated:g} Hz; {rate:g} Hz was used, as asked.")
    return float(rate)


def make_stream(
    path: Path,
    name: str,
    data: NDArray[Any],
    rate_hz: float,
    kind: StreamKind,
    unit: str = "counts",
    channels: Sequence[str] = (),
) -> Stream:
    """A stream of samples × channels in their own number type. Rows with missing values become gaps."""
    if len(data) < 2 or not 0 < data.shape[1] <= MAX_CHANNELS:
        raise MyocueError(
            f"{path} holds {len(data)} samples of {data.shape[1]} channels. "
            f"Save at least two samples, one to a row, of 1 to {MAX_CHANNELS} channels."
        )
    names = tuple(channels) or numbered(data.shape[1])
    gaps = []
    if data.dtype.kind == "f" and not (known := np.isfinite(data)).all():
        if empty := [n for n, some in zip(names, known.any(axis=0), strict=True) if not some]:
            raise MyocueError(f"{path}: channel {empty[0]} of {name} holds no numbers. Remove that channel.")
        rows = np.where(known, np.arange(len(data))[:, None], known.argmax(axis=0))
        data = np.take_along_axis(data, np.maximum.accumulate(rows), axis=0)
        missing = ~known.all(axis=1)
        gaps = [Gap(start, stop - start) for start, stop in _runs(missing) if missing[start]]
    info = StreamInfo(name, rate_hz, names, voltage_unit(unit) or unit, dtype=data.dtype.name, kind=kind)
    return Stream(info, data, gaps)


def make_session(emg: Stream, labels: NDArray[Any] | None, notes: Sequence[str]) -> Session:
    """`labels` has a number or a word for each sample. Each run of one that is not rest is a trial."""
    trials = []
    if labels is not None:
        if labels.dtype.kind == "f":
            labels = np.nan_to_num(labels)
        seen: Counter[str] = Counter()
        rate = emg.info.rate_hz
        for start, stop in _runs(labels):
            label = label_text(labels[start])
            if label.lower() not in _REST:
                seen[label] += 1
                trials.append(Trial(label, start / rate, stop / rate, repetition=seen[label]))
    if brief := [trial for trial in trials if trial.stop_s - trial.start_s < _BRIEF_TRIAL_S]:
        notes = [
            *notes,
            f"{len(brief)} trial(s) last under {_BRIEF_TRIAL_S * 1000:g} ms, the first {brief[0].label!r} at "
            f"{brief[0].start_s:g} s. Check the labels for typing mistakes.",
        ]
    return Session({"emg": emg}, trials, meta=Metadata(notes="\n".join(notes)))


def label_text(value: Any) -> str:
    """1, 1.0 and True are all "1"."""
    if isinstance(value, str):
        return str(value).strip()
    return str(int(value)) if float(value).is_integer() else str(value)


def _runs(values: NDArray[Any]) -> list[tuple[int, int]]:
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return list(zip(edges, edges[1:], strict=False))
