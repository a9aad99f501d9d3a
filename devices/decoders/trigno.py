"""The Trigno EMG port: 16 little-endian floats a sample, in volts, with no header or counter."""

from collections.abc import Sequence

import numpy as np

from myocue.devices.base import Block
from myocue.devices.decoders.counter import split_at_gaps

POSITIONS = 16
_SIZE = 4 * POSITIONS


class TrignoDecoder:
    """Keeps `positions` (from 0). A sample in which one of them is not a number counts as lost."""

    def __init__(self, positions: Sequence[int]) -> None:
        self._positions = list(positions)
        self._buffer = b""
        self._damaged = 0

    def feed(self, data: bytes) -> list[Block]:
        buffer = self._buffer + data
        count = len(buffer) // _SIZE
        self._buffer = buffer[count * _SIZE :]
        table = np.frombuffer(buffer, "<f4", count * POSITIONS).reshape(-1, POSITIONS)[:, self._positions]
        good = np.flatnonzero(np.isfinite(table).all(axis=1))
        *lost, damaged = np.diff([-1 - self._damaged, *good.tolist(), count]) - 1
        self._damaged = int(damaged)
        return split_at_gaps("emg", table[good], lost)
