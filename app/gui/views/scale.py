"""What fills the views: a slowly following level, a fixed one, or each muscle's own maximum. No Qt.

The following level rises at once and halves each minute. It stays above 6 times the recent quietest level,
or 3 times for an envelope, so that rest stays dark. Faulty channels do not set it, and a level that only
one electrode reaches counts once it has lasted 0.6 s.
"""

from collections import deque
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from myocue.app.live.acquiring.activity import MISLEADING, Values, flagged
from myocue.core.errors import MyocueError
from myocue.core.session import StreamInfo

Mode = Literal["auto", "fixed", "maximum"]

HALF_LIFE_S = 60.0
HELD_S = 0.6  # longer than a knock stays in the activity's window
_SHARED_RATIO = 1.5  # times the level that a quarter of the channels reach
_WORKING_RATIO = 2.0  # times the resting level
_WORKING_SHARE = 0.03  # of the recent peak, on top of that: an envelope may rest at zero


class SteadyScale:
    """The level that fills a view, for each channel: it rises with effort and sinks slowly.

    A level counts at once if other channels share it, and otherwise when it has been held, so one electrode's
    pop does not. The scale stays above `headroom` times the recent quietest level, so rest looks like rest.
    """

    def __init__(self, channels: int, headroom: float) -> None:
        self._headroom = headroom
        self._peak = np.zeros(channels)
        self._time_s = 0.0
        self._recent = deque([(0.0, np.zeros(channels))])  # levels, and the time at which each ended
        self.quietest = np.full(channels, np.nan)

    def follow(self, values: Values, elapsed_s: float) -> Values:
        fade = 0.5 ** min(20, elapsed_s / HALF_LIFE_S)
        counted = np.fmax(self._held(values, elapsed_s), np.minimum(values, _SHARED_RATIO * _shared(values)))
        self._peak = np.fmax(counted, self._peak * fade)
        alive = values > 0
        self.quietest[alive] = np.fmin(values, self.quietest / fade)[alive]
        return np.fmax(self._peak, self._headroom * self.quietest)

    def forget(self, channels: NDArray[np.bool_]) -> None:
        self._peak[channels] = 0

    def _held(self, values: Values, elapsed_s: float) -> Values:
        """Each channel's lowest level over the last HELD_S. One late look does not stand for all of it."""
        self._time_s += elapsed_s
        self._recent.append((self._time_s, values))
        while len(self._recent) > 2 and self._recent[1][0] <= self._time_s - HELD_S:
            self._recent.popleft()
        return np.min([levels for _, levels in self._recent], axis=0)


def _shared(values: Values) -> float:
    """The level that a quarter of the channels reach, and at least two."""
    known = np.sort(values[np.isfinite(values)])
    return float(known[-max(2, len(known) // 4)]) if len(known) > 1 else 0.0


class Scale:
    """The one scale of all the views. `convert` turns activity into `unit`, of which `top` fills a view."""

    def __init__(self) -> None:
        self.reset(StreamInfo("emg", 1, ()))

    def reset(self, info: StreamInfo) -> None:
        self.mode: Mode = "auto"
        self.fixed = 1.0  # in the stream's unit
        self.resting = True
        self._info = info
        self._rest: Values | None = None
        self._range: Values | None = None
        self._tops = np.zeros(len(info.channels))
        self._auto_top = 1.0
        self.set_flags([])
        self.forget_peaks()

    def forget_peaks(self) -> None:
        self._steady = SteadyScale(len(self._info.channels), 3 if self._info.kind == "envelope" else 6)

    @property
    def calibrated(self) -> bool:
        return self._range is not None

    def calibrate(self, rest: Values | None, maximum: Values | None) -> None:
        """Select the scale from `rest` to `maximum`; with no maximum, leave it."""
        channels = len(self._info.channels)
        if any(levels is not None and np.shape(levels) != (channels,) for levels in (rest, maximum)):
            raise MyocueError(f"The calibration is not for these {channels} channels. Calibrate again.")
        self._rest = None if rest is None else np.array(rest, float)
        if maximum is None:
            self._range, self.mode = None, "auto" if self.mode == "maximum" else self.mode
            return
        floor = self._floor()
        self._range = np.where(maximum > floor, maximum - floor, np.nan)
        self.mode = "maximum"

    def set_flags(self, flags: list[str]) -> None:
        """Channels with a fault are left out: one humming electrode would dim all the others."""
        self._misleading = flagged(flags, MISLEADING, len(self._tops))
        self._faulty = flagged(flags, (*MISLEADING, "clipped"), len(self._tops))

    def follow(self, values: Values, elapsed_s: float) -> None:
        self._tops = np.where(self._faulty, np.nan, self._steady.follow(values, elapsed_s))
        self._auto_top = _highest(self._tops)
        self._steady.forget(self._misleading)
        rest = self._steady.quietest if self._rest is None else self._rest
        working = self.trusted(values) > _WORKING_RATIO * rest + _WORKING_SHARE * self._auto_top
        self.resting = not working.any()

    def trusted(self, values: Values) -> Values:
        """NaN for each channel whose fault makes its level meaningless."""
        return np.where(self._misleading, np.nan, values)

    def convert(self, values: Values) -> Values:
        """NaN for a channel that did not respond in the calibration."""
        if self.mode != "maximum" or self._range is None:
            return values
        return 100 * np.maximum(0, values - self._floor()) / self._range

    @property
    def unit(self) -> str:
        return "%" if self.mode == "maximum" else self._info.unit

    @property
    def tops(self) -> Values:
        """Each channel's full scale, in `unit`; NaN where it has no say."""
        if self.mode == "auto":
            return self._tops
        return np.full(len(self._tops), self.fixed if self.mode == "fixed" else 100.0)

    @property
    def top(self) -> float:
        return {"auto": self._auto_top, "fixed": self.fixed, "maximum": 100.0}[self.mode]

    @property
    def signal_tops(self) -> Values:
        """`tops` in the stream's unit, whatever the mode."""
        if self.mode == "maximum" and self._range is not None:
            return self._range + self._floor()
        return self.tops

    @property
    def signal_top(self) -> float:
        return _highest(self.signal_tops) if self.mode == "maximum" else self.top

    def _floor(self) -> Values:
        return np.zeros(len(self._tops)) if self._rest is None else self._rest


def _highest(levels: Values) -> float:
    return float(np.fmax.reduce(levels, initial=0)) or 1.0
