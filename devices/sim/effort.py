"""A pose that the simulated subject holds for as long, and as hard, as it sees the need."""

import math

import numpy as np

from myocue.devices.sim.anatomy import Array

_CHANGE_S = 0.2  # to go from one strength to another
_REMEMBERED = 300  # changes of strength; a late subject has many that are still to take effect
_ALMOST_FULL = 1 - 1e-9


class Effort:
    """`activation` and `angles` are a cued hold's, at `rate_hz` from `start_s`.

    Their rows from `steady_s` on are played back and forth, so the hold has no end but `let_go`.
    """

    def __init__(
        self, start_s: float, activation: Array, angles: Array, rate_hz: float, steady_s: float, rise_s: float
    ) -> None:
        self.stop_s = math.inf
        self._start_s = start_s
        self._rise_s = rise_s
        self._drive = np.arctanh(np.minimum(activation, _ALMOST_FULL))
        self._angles = angles
        self._rate_hz = rate_hz
        self._steady = steady_s * rate_hz
        self._times: list[float] = []
        self._gains: list[float] = []

    def press(self, time_s: float, gain: float) -> None:
        """From `time_s`, work `gain` times as hard as when cued."""
        before = float(np.interp(time_s, self._times, self._gains)) if self._times else gain
        kept = [k for k, at in enumerate(self._times) if at < time_s][-_REMEMBERED:]
        self._times = [*(self._times[k] for k in kept), time_s, time_s + _CHANGE_S]
        self._gains = [*(self._gains[k] for k in kept), before, gain]

    def let_go(self, time_s: float) -> None:
        self.press(time_s, 0.0)
        self.stop_s = time_s + _CHANGE_S

    def activation(self, times: Array) -> Array:
        return np.tanh(self._gain(times) * self._rows(self._drive, times))

    def angles(self, times: Array) -> Array:
        return np.minimum(self._gain(times), 1.0) * self._rows(self._angles, times)

    def _gain(self, times: Array) -> Array:
        gain = np.interp(times, self._times, self._gains)
        if self._rise_s:
            gain *= np.clip((times - self._start_s) / self._rise_s, 0, 1)
        return gain[:, None]

    def _rows(self, table: Array, times: Array) -> Array:
        last = len(table) - 1
        span = last - self._steady
        place = np.maximum(0, (times - self._start_s) * self._rate_hz)
        turned = last - np.abs((place - self._steady) % (2 * span) - span)
        place = np.where(place < self._steady, place, turned)
        row = np.minimum(place.astype(int), last - 1)
        return table[row] + (place - row)[:, None] * (table[row + 1] - table[row])
