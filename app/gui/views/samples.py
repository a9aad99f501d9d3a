"""Where the traces and the spectrum take their samples from: the device, or a pause in it. No Qt."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray


class RecentSamples(Protocol):
    def count(self) -> int: ...

    def since(self, index: int) -> tuple[NDArray[np.float32], int]: ...


class PausedSamples:
    """All that a source held at one moment. It reads as if it had stopped `back` samples before that."""

    def __init__(self, source: RecentSamples) -> None:
        self._data, self._end = source.since(0)
        self.back = 0

    def move(self, samples: int, shown: int) -> None:
        """Go back by `samples`, as far as leaves `shown` of them to show."""
        self.back = max(0, min(self.back + samples, len(self._data) - shown))

    def count(self) -> int:
        return self._end - self.back

    def since(self, index: int) -> tuple[NDArray[np.float32], int]:
        first = self._end - len(self._data)
        return self._data[max(0, index - first) : len(self._data) - self.back], self.count()


class Columns:
    """The lowest and highest value under each pixel column, over the last `span` samples of some channels.

    Columns are numbered from the first sample, so they need working out only once and do not shimmer.
    Each reaches to the first sample of the next, so that a trace has no breaks.
    """

    def __init__(self, channels: Sequence[int], span: int, width: int) -> None:
        self.channels = np.array(channels)
        self.width = width
        self.step = span / width  # samples
        self.end = 0  # the number that follows the newest column's
        self._count = 0
        self._kept = np.full((width, 2, len(channels)), np.nan, np.float32)  # column k is at k % width

    def is_like(self, other: "Columns") -> bool:
        same_channels = np.array_equal(self.channels, other.channels)
        return same_channels and (self.width, self.step) == (other.width, other.step)

    def follow(self, source: RecentSamples) -> int:
        """Returns how many of the newest columns have changed. The last of them may be unfinished."""
        count = source.count()
        if count == self._count or count < 2:
            return 0
        end = math.ceil((count - 1) / self.step)
        first = max(end - self.width, self.end - 1 if count > self._count else -self.width)
        data, stop = source.since(int(first * self.step))
        start = stop - len(data)
        data = data[: max(0, count - start)].take(self.channels, axis=1)
        known = max(first, math.ceil(start / self.step))  # earlier ones are no longer in the source
        renewed = np.full((end - first, 2, len(self.channels)), np.nan, np.float32)
        if len(data) and known < end:
            edges = np.minimum(np.arange(known, end + 1) * self.step - start, len(data) - 1)
            renewed[known - first :] = _extremes(data, edges, self.step)
        self._kept[np.arange(first, end) % self.width] = renewed
        self.end = end
        self._count = count
        return end - first

    def newest(self, columns: int) -> NDArray[np.float32]:
        """Columns × 2 × channels: the lowest and the highest, or NaN where there is no number."""
        return self._kept.take(np.arange(self.end - columns, self.end) % self.width, axis=0)

    def means(self) -> NDArray[np.float32]:
        """Each channel's; NaN if it has no number."""
        values = self._kept.reshape(-1, len(self.channels))
        known = np.isfinite(values)
        totals = np.sum(values, axis=0, dtype=np.float64, where=known)
        return (totals / np.where(known.any(axis=0), known.sum(axis=0), np.nan)).astype(np.float32)

    def share_of(self, sample: float) -> float:
        """Where a sample lies: 0 at the left edge and 1 at the right."""
        return 1 - (self.end - sample / self.step) / self.width


def _extremes(data: NDArray[np.float32], edges: NDArray[np.float64], step: float) -> NDArray[np.float32]:
    """Columns × 2 × channels, from each edge to the next. An edge may lie between samples."""
    data[np.isinf(data)] = np.nan
    before = edges.astype(int)
    if step >= 1:
        values = data[np.minimum(before[:-1, None] + np.arange(int(step) + 2), before[1:, None])]
    else:  # the line between two samples, and any sample that it turns at
        places = np.column_stack([edges[:-1], np.minimum(np.ceil(edges[:-1]), edges[1:]), edges[1:]])
        shares = (places % 1).astype(np.float32)[:, :, None]
        values = data[places.astype(int)] * (1 - shares) + data[np.ceil(places).astype(int)] * shares
    found = np.empty((len(values), 2, data.shape[1]), np.float32)
    np.fmin.reduce(values, axis=1, out=found[:, 0])
    np.fmax.reduce(values, axis=1, out=found[:, 1])
    return found
