"""When a movement begins: by the EMG's double threshold, or by a joint angle or an accelerometer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.amplitude import SD_PER_MAD, trailing_mean
from myocue.analysis.signal.envelope import Envelope
from myocue.analysis.signal.features import Arrays, Floats
from myocue.analysis.signal.missing import fill_missing
from myocue.analysis.signal.source import Source, Span
from myocue.core.errors import MyocueError
from myocue.core.session import Stream

HELD_S = 0.05  # a channel stays above TH_Low this long
QUIET_S = 0.15  # activity after a shorter lull is the same movement
EARLY_S = 1.0  # most that a movement may begin before its trial's mark
MULTIPLES = (2, 5, 10, 15, 25, 40, 60, 100)  # x in TH_Low; the paper stops at 15
FALSE_SHARE = 0.05
LEAST_SHARE = 0.1  # of a channel's strong contractions, below which TH_Low does not go
CHANGING, CHANGED = 0.25, 0.9  # shares of the way from one held pattern to the next
MOTION_SHARE = 0.05  # of a trial's excursion, at which the joint has begun to move


@dataclass(frozen=True)
class Onset:
    time_s: float
    found: bool = True  # False if the muscles were active all along, and this is when their pattern changed


def fit_gate(spans: Sequence[Span], envelope: Envelope) -> Arrays:
    """TH_Low of each channel: the median of rest plus x robust SDs.

    x is the smallest multiple that passes under 5% of the rests, unless it would lose training trials.
    """
    trials = [envelope.read(s.source, s.start_s, s.stop_s, s.free_from_s)[1] for s in spans]
    rests = [envelope.read(s.source, *rest, s.free_from_s)[1] for s in spans if (rest := s.rest())]
    trials, rests = [levels for levels in trials if len(levels)], [levels for levels in rests if len(levels)]
    if not trials:
        raise MyocueError("The trials are too short to have an onset. Lengthen them, or use the lda model.")
    peaks = np.array([levels.max(axis=0) for levels in trials])
    quiet = np.vstack(rests) if rests else np.array([levels.min(axis=0) for levels in trials])
    middle = np.median(quiet, axis=0)
    spread = SD_PER_MAD * np.median(np.abs(quiet - middle), axis=0)
    strong = np.maximum(np.quantile(peaks, 0.9, axis=0) - middle, np.finfo(float).tiny)
    held = max(1, round(HELD_S / envelope.step_s))
    arrays: Arrays = {}
    for x in MULTIPLES:
        rise = np.maximum(x * spread, LEAST_SHARE * strong)
        if arrays and np.mean((peaks > middle + 2 * rise).any(axis=1)) < 1 - FALSE_SHARE / 2:
            break
        false = np.mean([bool(_held(levels > middle + rise, held).any()) for levels in rests] or [False])
        arrays = {"low": middle + rise, "multiple": np.array(x), "false_share": np.array(false)}
        if false < FALSE_SHARE:
            break
    return arrays | {"rest": middle, "strong": strong}


class Gate:
    """Finds the stretches of activity in an envelope, given block by block. Indices count its frames."""

    def __init__(self, low: Floats, step_s: float) -> None:
        self._low = low
        self.held = max(1, round(HELD_S / step_s))
        self.quiet = max(1, round(QUIET_S / step_s))
        self._tail = np.zeros((self.held - 1, len(low)), bool)
        self.count = 0
        self.stretches: list[list[int]] = []  # first frame and last; the last stretch may yet grow

    @property
    def ended(self) -> bool:
        """Whether the last stretch is over."""
        return self.count - self.held - self.stretches[-1][1] >= self.quiet

    def push(self, levels: Floats) -> None:
        above = np.vstack([self._tail, levels > self._low])
        self._tail = above[len(levels) :]
        ends = self.count + np.flatnonzero(_held(above, self.held))
        self.count += len(levels)
        for run in np.split(ends, np.flatnonzero(np.diff(ends) > 1) + 1) if len(ends) else ():
            first = int(run[0]) - self.held + 1
            if not self.stretches or first - self.stretches[-1][1] > self.quiet:
                self.stretches.append([first, 0])
            self.stretches[-1][1] = int(run[-1])


def _held(above: NDArray[np.bool_], frames: int) -> NDArray[np.bool_]:
    """For each run of `frames` rows, whether some channel is above throughout."""
    return np.any(trailing_mean(above, frames) == 1, axis=1)


def emg_onset(
    envelope: Envelope, low: Floats, source: Source, start_s: float, stop_s: float, earliest_s: float = 0.0
) -> Onset | None:
    """The start of the first sizeable stretch of activity in a trial, or None if there is none."""
    first_s, levels = envelope.read(source, max(earliest_s, start_s - EARLY_S), stop_s, earliest_s)
    gate = Gate(low, envelope.step_s)
    step_s = envelope.step_of(source)
    gate.push(levels)
    mark = (start_s - first_s) / step_s
    inside = [last - max(first, mark) for first, last in gate.stretches]
    if max(inside, default=0) <= 0:
        return None
    first = next(s[0] for s, length in zip(gate.stretches, inside, strict=True) if length >= max(inside) / 4)
    if first >= min(gate.quiet, max(1, mark)):
        return Onset(first_s + first * step_s)
    return Onset(first_s + _change(levels / low, round(mark), gate.quiet) * step_s, False)


def _change(levels: Floats, mark: int, settled: int) -> int:
    """The frame at which the pattern leaves the one before the `mark` for the one that is held after it."""
    pattern = np.log(levels + 0.5)
    before = np.median(pattern[: max(mark, settled)], axis=0)
    way = np.median(pattern[mark:], axis=0) - before
    along = (pattern - before) @ way / max(way @ way, np.finfo(float).tiny)
    early = np.flatnonzero(along[: int(np.argmax(along > CHANGED))] < CHANGING)
    return int(early[-1]) + 1 if len(early) else mark


def motion_onset(stream: Stream, start_s: float, stop_s: float) -> float | None:
    """When the angles, or the smoothed acceleration, last left rest on the way to their excursion."""
    rate = stream.info.rate_hz
    first_s = max(0.0, start_s - EARLY_S / 2)
    data = fill_missing(stream.read(first_s, stop_s))
    width = max(1, round(HELD_S * rate))
    if len(data) < 4 * width:
        return None
    smooth = trailing_mean(data[1:], width)
    distance = np.linalg.norm(smooth - np.median(smooth[: 2 * width], axis=0), axis=1)
    noise = np.median(distance[: 2 * width])
    if distance.max() <= 10 * noise:
        return None
    under_way = int(np.argmax(distance > distance.max() / 2))
    still = np.flatnonzero(distance[:under_way] <= max(MOTION_SHARE * distance.max(), 2 * noise))
    return first_s + (still[-1] + 1 + (width + 1) / 2) / rate if len(still) else None
