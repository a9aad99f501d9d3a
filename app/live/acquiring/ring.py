"""The last seconds of a stream, for the views."""

import threading

import numpy as np
from numpy.typing import NDArray

from myocue.core.session import StreamInfo
from myocue.devices.base import Block

KEPT_S = 12.0


class Ring:
    """Samples in the stream's unit. Lost ones keep their place, as repeats of the sample before."""

    def __init__(self, info: StreamInfo) -> None:
        self.count = 0
        self.lost = 0
        self._info = info
        self._data = np.zeros((max(2, round(KEPT_S * info.rate_hz)), len(info.channels)), np.float32)
        self._lock = threading.Lock()

    def describe_as(self, info: StreamInfo) -> None:
        """The same stream with another zero."""
        with self._lock:
            self._data += (self._info.offset - info.offset) * info.scale
            self._info = info

    def add(self, block: Block) -> None:
        values = self._info.to_unit(block.data)
        with self._lock:
            if block.lost:
                last = self._data[(self.count - 1) % len(self._data)].copy()
                self._write(np.broadcast_to(last, (block.lost, len(last))))
                self.lost += block.lost
            self._write(values)

    def _write(self, values: NDArray[np.floating]) -> None:
        size = len(self._data)
        self.count += len(values)
        values = values[-size:]
        at = (self.count - len(values)) % size
        first = min(len(values), size - at)
        self._data[at : at + first] = values[:first]
        self._data[: len(values) - first] = values[first:]

    def since(self, index: int) -> tuple[NDArray[np.float32], int]:
        """The kept samples from `index` on, and the index that follows them."""
        with self._lock:
            size = len(self._data)
            length = max(0, min(self.count - max(0, index), size))
            at = (self.count - length) % size
            parts = self._data[at : at + length], self._data[: max(0, at + length - size)]
            return np.concatenate(parts), self.count
