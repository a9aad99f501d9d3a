"""A stream's sample count against the host's clock."""

from collections import deque
from dataclasses import replace

from myocue.devices.base import Block

_WINDOW_S = 2.0
_STAMPED_WINDOW_S = 0.2  # time stamps jitter little, and a short window follows a wrong rate closely
_RATE_NEEDS_S = 4.0
_LEAST_SILENCE_S = 0.3
_CATCH_UP_S = 0.6


class SampleClock:
    """A block can arrive late but never early, so the least lag of recent blocks places the samples."""

    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self.origin: float | None = None  # the host time of sample 0, as it now appears
        self.anchor = (0, 0.0)  # the recent (count, host time) that arrived with the least lag
        self._recent: deque[tuple[float, float, int]] = deque()  # host time, lag and count; lags rise
        self._began: float | None = None
        self._first = self.anchor

    def note(self, count: int, host_s: float, *, stamped: bool = False) -> None:
        lag = host_s - count / self.rate_hz
        while self._recent and self._recent[-1][1] >= lag:
            self._recent.pop()
        self._recent.append((host_s, lag, count))
        while self._recent[0][0] < host_s - (_STAMPED_WINDOW_S if stamped else _WINDOW_S):
            self._recent.popleft()
        at, self.origin, samples = self._recent[0]
        self.anchor = (samples, at)
        if self._began is None:
            self._began = host_s
        if host_s - self._began <= _WINDOW_S or not self._first[0]:
            self._first = self.anchor

    def at_rate(self, rate_hz: float) -> "SampleClock":
        """The same stream, counted at a slightly different stated rate."""
        if rate_hz == self.rate_hz:
            return self
        clock = SampleClock(rate_hz)
        if self.origin is not None:
            clock.note(*self.anchor)
        return clock

    def measured_rate(self) -> float | None:
        span = self.anchor[1] - self._first[1]
        return (self.anchor[0] - self._first[0]) / span if span >= _RATE_NEEDS_S else None

    def behind(self, count: int, host_s: float) -> int:
        """How many samples should have come by `host_s`, beyond `count`."""
        return 0 if self.origin is None else max(0, round((host_s - self.origin) * self.rate_hz) - count)


class LossWatch:
    """Finds losses that a protocol hides: a silence that the following blocks do not make up for.

    Blocks after a silence are held back briefly, so that the gap is stored where it happened.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._arrived: float | None = None
        self._silence_from = 0.0
        self._held: list[tuple[Block, float]] = []

    def feed(self, block: Block, host_s: float) -> list[tuple[Block, float]]:
        before = self._arrived
        self._arrived = host_s
        if not self._held:
            if before is None or host_s - before - len(block.data) / self._rate_hz < _LEAST_SILENCE_S:
                return [(block, host_s)]
            self._silence_from = before
        self._held.append((block, host_s))
        return self.flush() if host_s - self._held[0][1] >= _CATCH_UP_S else []

    def flush(self) -> list[tuple[Block, float]]:
        held = self._held
        self._held = []
        count, missing = 0, []
        for block, host_s in held:
            count += block.lost + len(block.data)
            missing.append(round((host_s - self._silence_from) * self._rate_hz) - count)
        if held and min(missing) >= _LEAST_SILENCE_S * self._rate_hz:
            first, host_s = held[0]
            held[0] = (replace(first, lost=first.lost + min(missing)), host_s)
        return held
