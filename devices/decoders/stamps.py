"""Finding lost samples from time stamps that may jitter."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

_HOLD_S = 0.3  # how long a jump has to come back in
_JITTER_S = 10.0  # how long a step back is remembered
_RESTART_S = 60.0  # a longer jump is a new clock, and not a loss

# Samples, their stamps, and the number lost before each
Run = tuple[NDArray[Any], NDArray[np.float64], NDArray[np.int64]]


class StampGaps:
    """Many senders stamp a chunk as they push it, so a late one jumps forward and the next steps back.

    A jump is a loss only if it is larger than the recent steps back, and the stamps after it do not come
    back. Samples wait only while that is in doubt. Lags and steps are counted in samples.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._held: tuple[NDArray[Any], NDArray[np.float64]] | None = None
        self._recent = np.empty(0)  # the stamps of the samples last given out, since the last gap
        self._steps_back: deque[tuple[float, float]] = deque()  # (stamp, size); sizes fall

    def feed(self, data: NDArray[Any], stamps: NDArray[np.float64], *, flush: bool = False) -> Run:
        """With `flush`, nothing more is to be waited for."""
        if self._held:
            data, stamps = np.concatenate([self._held[0], data]), np.concatenate([self._held[1], stamps])
        self._held = None
        lost = np.zeros(len(stamps), np.int64)
        if not len(stamps):
            return data, stamps, lost
        before = self._recent[-1] if len(self._recent) else stamps[0] - 1 / self._rate_hz
        steps = np.diff(stamps, prepend=before) * self._rate_hz - 1
        jitter = self._jitter(stamps[-1], -steps.min())
        tolerance = max(0.5, 2 * jitter)
        done, stop = 0, len(stamps)
        for row in np.flatnonzero(steps > tolerance).tolist():
            self._remember(stamps[done:row])
            done = row
            rise, final = self._rise(stamps[row:])
            if rise <= tolerance:
                continue
            if not (final or flush):
                stop = row
                self._held = data[row:], stamps[row:]
                break
            missing = min(rise, steps[row] + jitter)
            lost[row] = round(missing) if missing <= _RESTART_S * self._rate_hz else 0
            self._recent = np.empty(0)
        self._remember(stamps[done:stop])
        return data[:stop], stamps[:stop], lost[:stop]

    def _jitter(self, now: float, step_back: float) -> float:
        """The largest recent step back."""
        steps = self._steps_back
        if 0 < step_back <= _RESTART_S * self._rate_hz:
            while steps and steps[-1][1] <= step_back:
                steps.pop()
            steps.append((now, step_back))
        while steps and abs(now - steps[0][0]) > _JITTER_S:
            steps.popleft()
        return steps[0][1] if steps else 0.0

    def _rise(self, after: NDArray[np.float64]) -> tuple[float, bool]:
        """How much later the promptest sample is after a jump than before it, and whether that is final."""
        beyond = np.flatnonzero(after > after[0] + _HOLD_S)
        stamps = np.concatenate([self._recent, after[: beyond[0]] if len(beyond) else after])
        lags = (stamps - stamps[0]) * self._rate_hz - np.arange(len(stamps))
        split = len(self._recent)
        return lags[split:].min() - lags[:split].min(), bool(len(beyond))

    def _remember(self, stamps: NDArray[np.float64]) -> None:
        self._recent = np.concatenate([self._recent, stamps])[-max(1, round(_HOLD_S * self._rate_hz)) :]
