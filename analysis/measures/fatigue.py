"""How frequency and amplitude change through a contraction, and from one repetition to the next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myocue.analysis.measures.levels import FrameLevels
from myocue.analysis.measures.spans import MeasuredSpan
from myocue.analysis.measures.timing import Timing
from myocue.analysis.signal.amplitude import blocks, trailing_mean
from myocue.analysis.signal.fatigue import Flags, Lines, contracting, robust_lines
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.spectra import mean_hz, median_hz

HOLD_S = 5.0  # a span at least this long is a hold, whose course is drawn
KEYS = (
    "median_hz",
    "mean_hz",
    "median_slope_hz_per_s",
    "mean_slope_hz_per_s",
    "median_slope_low_hz_per_s",
    "median_slope_high_hz_per_s",
    "median_initial_hz",
    "median_slope_percent_per_s",
    "mean_slope_percent_per_s",
    "rms_slope_percent_per_s",
    "slope_epochs",
)
_REST_S = 0.25
_MOST_POINTS = 400


@dataclass(frozen=True)
class Course:
    """One span's epochs, thinned for drawing. Arrays are channels × epochs."""

    number: int
    times_s: Floats  # from the span's start
    median_hz: Floats
    rms: Floats
    used: Flags
    median_lines: Lines
    rms_lines: Lines


def frequency_columns(
    levels: FrameLevels, span: MeasuredSpan, timings: Sequence[Timing]
) -> tuple[dict[str, Floats], Course | None]:
    """A value for each channel under each of KEYS, and the course of a hold."""
    if not (spectra := levels.spectra):
        return dict.fromkeys(KEYS, np.full(len(timings), np.nan)), None
    density = spectra.density
    whole = median_hz(density, spectra.hz), mean_hz(density, spectra.hz)
    # Fatigue shows from one cycle to the next, so a short cycle gets no slope of its own.
    if span.trial.is_cycle and levels.duration_s < HOLD_S:
        return dict.fromkeys(KEYS, np.full(len(timings), np.nan)) | dict(zip(KEYS, whole, strict=False)), None
    times_s, medians, means, rms = spectra.epochs()
    around = levels.power[:, : levels.inside.start], levels.power[:, levels.inside.stop :]
    used = contracting(rms, *(_lowest_rms(power, round(_REST_S * levels.rate_hz)) for power in around))
    used &= np.array([timing.allows(max(0, span.trial.start_s) + times_s) for timing in timings])
    median, mean, amplitude = (robust_lines(times_s, values, used) for values in (medians, means, rms))
    columns = (
        *(*whole, median.slope, mean.slope),
        *(median.slope - median.margin, median.slope + median.margin, median.initial),
        *(median.percent, mean.percent, amplitude.percent, median.count.astype(float)),
    )
    course = None
    if levels.duration_s >= HOLD_S:
        some = np.s_[..., :: len(times_s) // _MOST_POINTS + 1]
        thinned = times_s[some], medians[some].copy(), rms[some].copy(), used[some].copy()
        course = Course(span.number, *thinned, median, amplitude)
    return dict(zip(KEYS, columns, strict=True)), course


def _lowest_rms(power: np.ndarray, length: int) -> Floats:
    """NaN where there is too little signal, or only silence."""
    step = max(1, length // 5)
    pooled = blocks(power, step, axis=1).mean(axis=2)
    means = trailing_mean(pooled.T, 5)
    lowest = means.min(axis=0, where=means > 0, initial=np.inf)
    return np.where(np.isfinite(lowest), np.sqrt(lowest), np.nan)
