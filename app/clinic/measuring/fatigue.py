"""The median frequency of a working muscle, which falls as the muscle tires."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.fatigue import robust_lines
from myocue.analysis.signal.spectra import median_hz, periodogram
from myocue.core.session import StreamInfo

BAND_HZ = (20.0, 450.0)
LEAST_POINTS = 20  # windows that do not overlap: 5 s of work
_LEAST_CHANGE = 5.0  # percent
_CLEAR_ERRORS = 3.0  # standard errors that a slope must exceed
_STEADY = 0.05  # the SD of log levels, below which the frequency is not corrected for effort


def unavailable(info: StreamInfo) -> str:
    """Why this signal has no median frequency, or nothing if it has one."""
    if info.kind != "raw":
        return "This device sends a smoothed signal, which does not show tiring."
    if info.rate_hz < 2 * BAND_HZ[1]:
        return f"Needs {2 * BAND_HZ[1]:g} samples a second; this device sends {info.rate_hz:g}."
    return ""


def median_frequency(samples: NDArray[Any], rate_hz: float) -> float:
    """The frequency that halves the power in BAND_HZ, summed over channels. NaN if there is no power."""
    data = np.nan_to_num(samples.astype(np.float64), posinf=0, neginf=0)
    hertz, density = periodogram(data.T, rate_hz)
    inside = (hertz >= BAND_HZ[0]) & (hertz <= BAND_HZ[1])
    return float(median_hz(density.sum(axis=0)[inside], hertz[inside]))


@dataclass(frozen=True)
class Trend:
    """The ends of a robust line through the median frequencies. `clear` is a slope of over 3 SE."""

    start_hz: float
    end_hz: float
    span_s: float
    clear: bool

    @property
    def change(self) -> float:
        """Percent of the start."""
        return 100 * (self.end_hz / self.start_hz - 1)

    @property
    def tiring(self) -> bool:
        return self.clear and self.change <= -_LEAST_CHANGE

    @property
    def verdict(self) -> str:
        """A fall that is too scattered to be sure of is no evidence against tiring."""
        return "Tiring" if self.tiring else "Unclear" if self.change <= -_LEAST_CHANGE else "No sign"


def trend(points: Sequence[tuple[float, float]], levels: Sequence[float] = ()) -> Trend | None:
    """From (seconds, hertz) in time order; None if they are too few.

    A lighter effort has a lower frequency too, so the log of the `levels` at those times is regressed out.
    """
    if len(points) < LEAST_POINTS:
        return None
    times, hertz = np.array(points).T
    if len(levels) and min(levels) > 0:
        effort = np.log(levels) - np.log(levels).mean()
        terms = np.column_stack([effort, times - times.mean()])
        if effort.std() > _STEADY:
            effort_slope, _ = np.linalg.lstsq(terms, hertz - hertz.mean(), rcond=None)[0]
            hertz = hertz - effort * max(0.0, effort_slope)
    line = robust_lines(times, hertz[None], np.ones((1, len(times)), bool))
    start, slope, span_s = float(line.initial[0]), float(line.slope[0]), float(np.ptp(times))
    return Trend(start, start + slope * span_s, span_s, bool(abs(slope) > _CLEAR_ERRORS * line.error[0]))
