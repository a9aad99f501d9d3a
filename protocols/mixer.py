"""Places sounds in a stream of audio blocks at the sample that will be heard at their time."""

from collections import deque
from dataclasses import dataclass
from statistics import median

import numpy as np

from myocue.protocols.tones import Samples, Tone

LATEST_S = 0.5  # a tone that cannot start within this of its time would mislead, and is left out
_BLOCKS = 25
_WAIT_BLOCKS = 250  # long enough to hold a block that did not wait, even while the window is busy for seconds
_JUMP_S = 0.02


class OutputClock:
    """When each block will be heard, on the host's clock.

    A driver's estimate jitters, and a callback may wait for the interpreter before it can read the host's
    clock. Waiting only ever adds, so the least recent difference between the clocks is the true one; and
    samples play at a steady rate, so the median of recent estimates places them all.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._frames = 0
        self._differences: deque[float] = deque(maxlen=_WAIT_BLOCKS)
        self._origins: deque[float] = deque(maxlen=_BLOCKS)

    def heard_at(self, frames: int, host_s: float, driver_s: float, output_s: float, *, broke: bool) -> float:
        """`driver_s` (now) and `output_s` (this block's start) are on the driver's clock.

        `broke` says that the sound ran dry before this block, which makes earlier estimates void.
        """
        self._differences.append(host_s - driver_s)
        played_s = self._frames / self._rate_hz
        origin = output_s + min(self._differences) - played_s
        if broke or (self._origins and abs(origin - median(self._origins)) > _JUMP_S):
            self._origins.clear()
        self._origins.append(origin)
        self._frames += frames
        return median(self._origins) + played_s


@dataclass
class _Voice:
    tone: Tone
    at: float
    samples: Samples
    position: int | None = None  # the sample that the next block starts with, once placed


class Mixer:
    """Any thread may add and cancel. Only the audio thread fills, and it never waits for a lock."""

    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self._inbox: deque[_Voice | None] = deque()
        self._voices: list[_Voice] = []

    def add(self, tone: Tone, at: float, samples: Samples) -> None:
        self._inbox.append(_Voice(tone, at, samples))

    def cancel(self) -> None:
        self._inbox.append(None)

    def fill(self, block: Samples, heard_at: float, volume: float) -> None:
        """Write the one-channel `block` that will start to be heard at `heard_at`."""
        while self._inbox:
            if (voice := self._inbox.popleft()) is not None:
                self._voices.append(voice)
            else:
                self._voices = [_faded(v, len(block)) for v in self._voices if v.position is not None]
        block.fill(0)
        self._voices = [voice for voice in self._voices if self._play(voice, block, heard_at)]
        if block.any():
            np.clip(block * volume, -1, 1, out=block)

    def _play(self, voice: _Voice, block: Samples, heard_at: float) -> bool:
        """Returns whether the voice has more to play."""
        start = 0
        if voice.position is None:
            if heard_at - voice.at > LATEST_S:
                return False
            start = round((voice.at - heard_at) * self.rate_hz)
            if start >= len(block):
                return True
            start = max(0, start)
            voice.position = 0
            voice.tone.played_at = heard_at + start / self.rate_hz
        part = voice.samples[voice.position : voice.position + len(block) - start]
        block[start : start + len(part)] += part
        voice.position += len(part)
        return voice.position < len(voice.samples)


def _faded(voice: _Voice, frames: int) -> _Voice:
    """The voice dying away within one block, since a sudden stop clicks."""
    rest = voice.samples[voice.position :][:frames]
    return _Voice(voice.tone, voice.at, rest * np.linspace(1, 0, len(rest), dtype=np.float32), 0)
