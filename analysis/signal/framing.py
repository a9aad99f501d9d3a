"""Cutting a stream into frames of equal length, whatever the size of its blocks."""

import numpy as np

from myocue.analysis.signal.filters import Floats


class FrameCutter:
    """Keeps the samples that are left over for the next block."""

    def __init__(self, seconds: float, rate_hz: float) -> None:
        self.length = frame_length(seconds, rate_hz)
        self.reset()

    def reset(self) -> None:
        self._spare: Floats | None = None

    def __call__(self, block: Floats) -> Floats:
        """Frames × samples × channels, of the frames that `block` (samples × channels) completes."""
        if self._spare is not None and len(self._spare):
            block = np.concatenate([self._spare, block])
        count = len(block) // self.length
        self._spare = block[count * self.length :].copy()
        return block[: count * self.length].reshape(count, self.length, block.shape[1])


def frame_length(seconds: float, rate_hz: float) -> int:
    return max(1, round(seconds * rate_hz))
