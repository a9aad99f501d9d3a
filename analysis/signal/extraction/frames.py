"""A signal as frames of 50 ms, with the levels and correlations by which adaptation compares two days."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from myocue.analysis.signal.amplitude import moving_mean
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.envelope import ADAPTATION, Envelope
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.source import Source
from myocue.core.session import StreamInfo

MOST_PAIRED = 16  # with more channels, the levels alone tell movements apart
FLOOR = 0.02  # of the median channel's peak; added before logarithms
REST_WITHIN_S = 12.0  # rest is the lowest level within this time, so it follows a change of posture


@dataclass(frozen=True, eq=False)
class Frames:
    """C channels in N frames. P is C for raw EMG of up to 16 channels, and 0 for any other signal."""

    step_s: float
    level: Floats  # (N, C): the RMS of filtered raw EMG, or the mean of an envelope
    flat: NDArray[np.bool_]  # (N, C): whether the samples were all the same
    products: Floats  # (N, P, 2P): mean x[n]·x[n] of each pair, then mean x[n]·x[n-1]

    def __len__(self) -> int:
        return len(self.level)

    def __getitem__(self, part: slice) -> "Frames":
        return Frames(self.step_s, self.level[part], self.flat[part], self.products[part])

    def count(self, seconds: float) -> int:
        return max(1, round(seconds / self.step_s))

    def scaled(self, gains: Floats) -> "Frames":
        paired = gains[: self.products.shape[1]]
        products = self.products * np.outer(paired, np.tile(paired, 2))
        return Frames(self.step_s, self.level * gains, self.flat, products)

    @cached_property
    def steady_level(self) -> Floats:
        """The level, with rest standing in where samples were lost and so every channel is flat."""
        lost = np.asarray(self.flat.all(axis=1, keepdims=True))
        if lost.all():
            return self.level
        return np.where(lost, np.quantile(self.level[~lost[:, 0]], 0.1, axis=0), self.level)

    @cached_property
    def floor(self) -> float:
        peaks = np.quantile(self.level, 0.98, axis=0) if len(self) else np.zeros(1)
        return FLOOR * float(np.median(peaks[peaks > 0])) if peaks.any() else 1.0

    def log_level(self, frames: int) -> Floats:
        """Of the mean over so many frames."""
        return np.log(np.maximum(moving_mean(self.steady_level, frames, axis=0), 0) + self.floor)

    @cached_property
    def contrast(self) -> Floats:
        """(N,): the RMS over the channels of their logarithmic rise above rest."""
        level = self.log_level(5)
        reach = self.count(REST_WITHIN_S)
        lowest = minimum_filter1d(moving_mean(level, 9, axis=0), reach, axis=0)
        rise = np.maximum(level - maximum_filter1d(lowest, reach, axis=0), 0)
        return np.sqrt((rise**2).mean(axis=1))


def joined(parts: Sequence[Frames]) -> Frames:
    return Frames(
        parts[0].step_s,
        np.concatenate([part.level for part in parts]),
        np.concatenate([part.flat for part in parts]),
        np.concatenate([part.products for part in parts]),
    )


class Framer:
    """Makes the frames of a stream, given block by block."""

    def __init__(self, info: StreamInfo, band: Band, used: Sequence[int] = ()) -> None:
        """`used` are the channels that it will be given, if not all."""
        channels = len(used) or len(info.channels)
        self._envelope = Envelope(info, band, ADAPTATION)
        self._paired = channels if info.kind == "raw" and len(info.channels) <= MOST_PAIRED else 0
        self._before = np.zeros((1, self._paired))

    def __call__(self, block: Floats) -> Frames:
        """The frames that `block` completes."""
        level, recorded, block = self._envelope.with_samples(block)
        (count, channels), length = level.shape, self._envelope.length
        flat = np.ptp(recorded.reshape(count, length, channels), axis=1) == 0
        paired = np.vstack([self._before, block[:, : self._paired]])
        self._before = paired[-1:]
        both = np.hstack([paired[1:], paired[:-1]]).reshape(count, length, 2 * self._paired)
        products = both[..., : self._paired].swapaxes(1, 2) @ both / length
        return Frames(self._envelope.step_s, level, flat, products)

    def read(self, source: Source, start_s: float, stop_s: float) -> Frames:
        """The frames between two times."""
        self._envelope.reset()
        return joined([self(part) for part in source.parts(start_s, stop_s)])
