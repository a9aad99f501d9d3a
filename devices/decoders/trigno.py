"""A Trigno data port: little-endian floats, one for each position, with no header or counter."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from myocue.devices.base import Block
from myocue.devices.decoders.counter import FiniteRows

POSITIONS = 16  # on an EMG port


def whole_samples(data: bytes, width: int = POSITIONS) -> NDArray[np.float32]:
    return np.frombuffer(data, "<f4", len(data) // (4 * width) * width).reshape(-1, width)


class TrignoDecoder:
    """Keeps `positions` (from 0) of `width`. A sample in which one of them is not a number counts as lost."""

    def __init__(self, positions: Sequence[int], stream: str = "emg", width: int = POSITIONS) -> None:
        self._positions = list(positions)
        self._width = width
        self._buffer = b""
        self._rows = FiniteRows(stream)

    def feed(self, data: bytes) -> list[Block]:
        buffer = self._buffer + data
        table = whole_samples(buffer, self._width)
        self._buffer = buffer[table.nbytes :]
        return self._rows.split(table[:, self._positions])[0]
