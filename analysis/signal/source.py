"""The signal as a model reads it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.missing import fill_missing
from myocue.core.session import Stream

EARLY_S = 0.75  # most that a trial owns before its mark
_PART_S, _PART_VALUES = 10.0, 1 << 20


def owned_time(free_from_s: float, start_s: float, stop_s: float, free_until_s: float) -> tuple[float, float]:
    """From 0.75 s before a trial, or a quarter of the pause if that is less, until the next trial's time."""
    first_s = start_s - min(EARLY_S, (start_s - free_from_s) / 4)
    return first_s, free_until_s - min(EARLY_S, (free_until_s - stop_s) / 4)


@dataclass(frozen=True, eq=False)
class Source:
    """Chosen channels of a stream in the model's unit, with missing values filled. It holds no labels."""

    stream: Stream
    channels: Sequence[int]
    factor: float | NDArray[np.float64] = 1.0  # for all the channels, or for each
    motion: Stream | None = None  # the session's joint angles or accelerometer

    def read(self, start_s: float, stop_s: float) -> NDArray[np.float64]:
        return fill_missing(self.stream.read(start_s, stop_s)[:, self.channels]) * self.factor

    def parts(self, start_s: float, stop_s: float) -> Iterator[NDArray[np.float64]]:
        """The same in one part or more, so that memory does not grow with the span."""
        info = self.stream.info
        size = max(1, min(round(_PART_S * info.rate_hz), _PART_VALUES // len(info.channels)))
        first, last = (max(0, round(time_s * info.rate_hz)) for time_s in (start_s, stop_s))
        before = np.empty((0, len(self.channels)))
        for at in range(first, max(last, first + 1), size):
            part = self.stream.read(at / info.rate_hz, min(at + size, last) / info.rate_hz)[:, self.channels]
            if not np.isfinite(part).all():
                part = fill_missing(np.vstack([before, part]))[len(before) :]
            before = part[-1:]
            yield part * self.factor


@dataclass(frozen=True)
class Excerpt:
    """Signal with no labels."""

    source: Source
    start_s: float
    stop_s: float


@dataclass(frozen=True)
class Span:
    """A training trial. Between the free times there is no other trial."""

    source: Source
    target: int
    start_s: float
    stop_s: float
    free_from_s: float
    free_until_s: float

    def owned(self) -> tuple[float, float]:
        return owned_time(self.free_from_s, self.start_s, self.stop_s, self.free_until_s)

    def rest(self) -> tuple[float, float] | None:
        """A stretch before the trial, clear of the last one's end and of an early start."""
        free_s = self.start_s - self.free_from_s
        stop_s = self.start_s - min(EARLY_S, free_s / 4)
        return (stop_s - min(0.5, free_s / 4), stop_s) if free_s >= 0.4 else None
