"""OT Bioelettronica's samples: every channel in turn, with no header, and a counter among them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.devices.base import Block
from myocue.devices.decoders.triggers import TriggerInputs

RUN = 8  # frames that must count up before an alignment is believed
_MODULUS = 1 << 16  # of a 24-bit counter, only the low 16 bits are used


@dataclass(frozen=True)
class Frame:
    """One sample on the wire. `streams`, `counter` and `trigger` are places among its `channels`."""

    channels: int
    streams: Mapping[str, slice]
    counter: int
    trigger: int | None = None
    trigger_mask: int = 0x8000
    width: int = 2  # bytes a channel; 3 is always big-endian
    big_endian: bool = True

    @property
    def size(self) -> int:
        return self.channels * self.width


class OtbDecoder:
    """Gives the same samples however the bytes are cut.

    A frame that carries on the count is taken at once. Otherwise the decoder looks for the first place
    where `RUN` frames count up. If that skips bytes, the first frame there may be damaged, and is dropped.
    """

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._last: int | None = None
        self._buffer = b""
        self._next: int | None = None  # the count that is due; None while searching
        self._skipped = False
        self._triggers = TriggerInputs()

    def feed(self, data: bytes) -> list[Block]:
        buffer = np.frombuffer(self._buffer + data, np.uint8)
        size = self._frame.size
        blocks: list[Block] = []
        while len(buffer) >= (size if self._next is not None else RUN * size):
            if self._next is None:
                buffer = buffer[self._search(buffer) :]
                continue
            counts = self._words(buffer, self._frame.counter, len(buffer) // size, size)
            wrong = np.flatnonzero(counts != (self._next + np.arange(len(counts))) % _MODULUS)
            good = int(wrong[0]) if len(wrong) else len(counts)
            self._next = None if len(wrong) else (self._next + good) % _MODULUS
            if good:
                blocks += self._decode(buffer[: good * size], counts[:good])
            buffer = buffer[good * size :]
        self._buffer = buffer.tobytes()
        return blocks

    def _words(self, buffer: NDArray[np.uint8], channel: int, count: int, stride: int) -> NDArray[np.uint16]:
        """A channel's low 16 bits, in `count` frames that start `stride` bytes apart."""
        dtype = ">u2" if self._frame.big_endian else "<u2"
        return np.ndarray((count,), dtype, buffer, (channel + 1) * self._frame.width - 2, (stride,))

    def _search(self, buffer: NDArray[np.uint8]) -> int:
        """How many bytes to drop. Sets `_next` if a frame starts there."""
        size = self._frame.size
        places = min(len(buffer) - RUN * size + 1, RUN * size)
        counts = self._words(buffer, self._frame.counter, places + (RUN - 1) * size, 1)
        rises = counts[size:] - counts[:-size] == 1
        starts = np.flatnonzero(np.all([rises[k * size : k * size + places] for k in range(RUN - 1)], axis=0))
        if not len(starts):
            self._skipped = True
            return places
        at = int(starts[0]) + (size if self._skipped or starts[0] else 0)
        self._next = int(counts[at])
        self._skipped = False
        return at

    def _decode(self, raw: NDArray[np.uint8], counts: NDArray[np.uint16]) -> list[Block]:
        """`raw` is an unbroken run of frames."""
        frame = self._frame
        values: NDArray[Any]
        if frame.width == 2:
            values = raw.view(">i2" if frame.big_endian else "<i2")
            dtype = "int16"
        else:
            padded = np.zeros((len(raw) // 3, 4), np.uint8)
            padded[:, :3] = raw.reshape(-1, 3)
            values = padded.view(">i4") >> 8
            dtype = "int32"
        table = values.reshape(len(counts), frame.channels)
        streams = {name: table[:, places].astype(dtype) for name, places in frame.streams.items()}
        if frame.trigger is not None:
            high = self._words(raw, frame.trigger, len(counts), frame.size) & frame.trigger_mask != 0
            streams["trigger"] = high[:, None].astype(np.int16)
        lost = 0 if self._last is None else (int(counts[0]) - self._last - 1) % _MODULUS
        if lost > _MODULUS // 2:  # the counter went back: a restart, not a loss
            lost = 0
        self._last = int(counts[-1])
        blocks = [Block(name, data, lost) for name, data in streams.items()]
        if "trigger" in streams:
            blocks[:1] = self._triggers.mark(blocks[:1], streams["trigger"])
        return blocks
