"""Which epochs belong to a contraction, and robust lines through them. Arrays are channels × epochs."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from myocue.analysis.signal.amplitude import SD_PER_MAD, masked_median
from myocue.analysis.signal.features import Floats

Flags = NDArray[np.bool_]

LEAST_EPOCHS = 3  # for a slope
_LEAST_TO_REWEIGH = 8  # among fewer points, no outlier can be told from the rest
_BISQUARE = 4.685  # robust SDs, beyond which a point has no weight
_ITERATIONS = 6
_ABOVE_REST = 2.0  # times the lowest level
_CLEAR_REST = 8.0  # a level this many times below the contraction may be rest, wherever it lies
_SHALLOW, _MOSTLY = 6.0, 0.6
_JOLT_EPOCHS = 13  # a running median of this many ignores a jolt of a second


@dataclass(frozen=True)
class Lines:
    """One value for each row; NaN where it has too few points."""

    slope: Floats
    error: Floats  # the slope's standard error
    initial: Floats  # the line's value at the first point
    count: NDArray[np.intp]  # of the points that have any weight

    @property
    def margin(self) -> Floats:
        """Half the width of the slope's 95% confidence interval."""
        from scipy.special import stdtrit

        return self.error * stdtrit(np.maximum(self.count - 2, 1), 0.975)

    @property
    def percent(self) -> Floats:
        """The slope as a percentage of the initial value."""
        return 100 * self.slope / np.where(self.initial > 0, self.initial, np.nan)


def robust_lines(times: Floats, values: Floats, used: Flags) -> Lines:
    """Regression with Tukey's bisquare weights. The error allows for correlation between neighbours."""
    used = used & np.isfinite(values)
    enough = used.sum(axis=1) >= LEAST_EPOCHS
    found = np.full((3, len(values)), np.nan)
    counts = used.sum(axis=1)
    if enough.any():
        *line, counts[enough] = _fit(times, np.where(used, values, 0)[enough], used[enough])
        found[:, enough] = line
    return Lines(found[0], found[1], found[2], counts)


def _fit(times: Floats, values: Floats, used: Flags) -> tuple[Floats, Floats, Floats, NDArray[np.intp]]:
    counts = used.sum(axis=1, keepdims=True)
    order = np.argsort(~used, axis=1, kind="stable")  # the used points first, in time order
    x, y = times[order] - times[order[:, :1]], np.take_along_axis(values, order, 1)
    places = np.arange(len(times))
    used = places < counts
    # The first guess is the median slope between points that lie half the series apart.
    partners = np.minimum(places + counts // 2, counts - 1)
    paired = places + counts // 2 < counts
    rise, run = (np.take_along_axis(one, partners, 1) - one for one in (y, x))
    slope = masked_median(rise / np.where(paired, run, 1), paired)[:, None]
    initial = masked_median(y - slope * x, used)[:, None]
    for _ in range(_ITERATIONS):
        distance = np.abs(y - initial - slope * x)
        spread = SD_PER_MAD * masked_median(distance, used)[:, None]
        limit = _BISQUARE * spread + 1e-9 * np.abs(initial) + 1e-300  # It stays above 0 for a perfect line.
        bisquare = (1 - np.minimum(distance / limit, 1) ** 2) ** 2
        weights = used * np.where(counts < _LEAST_TO_REWEIGH, 1, bisquare)
        total = weights.sum(1, keepdims=True)
        mean_x, mean_y = (np.sum(weights * one, 1, keepdims=True) / total for one in (x, y))
        leverage = weights * (x - mean_x)
        slope = np.sum(leverage * y, 1, keepdims=True) / np.sum(leverage * (x - mean_x), 1, keepdims=True)
        initial = mean_y - slope * mean_x
    kept = weights > 0
    residuals = kept * (y - initial - slope * x)
    squares = np.square(residuals).sum(axis=1)
    correlation = np.clip((residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / (squares + 1e-300), 0, 0.9)
    variance = squares / np.maximum(kept.sum(axis=1) - 2, 1) * (1 + correlation) / (1 - correlation)
    error = np.sqrt(variance / (weights * (x - mean_x) ** 2).sum(axis=1))
    return slope[:, 0], error, initial[:, 0], kept.sum(axis=1)


def contracting(levels: Floats, before: Floats, after: Floats) -> Flags:
    """The epochs that are not rest, from their RMS and the lowest RMS just before the span and just after.

    A hold may grow or fade several times over, so a low stretch is taken for rest only if it lies on both
    sides of the strongest part, or far below it after a quick change. A muscle that never rests contracts
    throughout.
    """
    known = np.isfinite(levels)
    if levels.shape[1] < LEAST_EPOCHS:
        return known
    filled = np.where(known, levels, masked_median(levels, known)[:, None])
    steady = _running_median(filled, min(_JOLT_EPOCHS, levels.shape[1] // 3 | 1))
    strongest, peak_at = steady.max(axis=1), steady.argmax(axis=1)
    earlier = np.arange(levels.shape[1]) < peak_at[:, None]
    early = np.fmin(before, filled.min(axis=1, where=earlier, initial=np.inf))
    late = np.fmin(after, filled.min(axis=1, where=~earlier, initial=np.inf))
    rest = np.minimum(early, late)
    lag = min(_JOLT_EPOCHS, levels.shape[1] // 2)
    rises, falls = (
        steady[:, lag:] > _ABOVE_REST * steady[:, :-lag],
        steady[:, :-lag] > _ABOVE_REST * steady[:, lag:],
    )
    far_below = (strongest > _CLEAR_REST * rest) & (rises | falls).any(axis=1)
    on_both_sides = strongest > 1.25 * _ABOVE_REST * np.maximum(early, late)
    lowest = np.where(far_below | on_both_sides, _ABOVE_REST * rest, 0)
    # The tail of a release can lie far above a very quiet rest, so a tenth of the active level is a floor.
    lowest = np.fmax(lowest, 0.1 * masked_median(filled, filled > np.fmax(lowest, 0.05 * strongest)[:, None]))
    active = filled > lowest[:, None]
    # Shallow dips belong to the contraction, if it is active for most of its length.
    between = np.maximum.accumulate(active, axis=1) & np.maximum.accumulate(active[:, ::-1], axis=1)[:, ::-1]
    shallow = (strongest < _SHALLOW * rest) & (active.sum(axis=1) > _MOSTLY * between.sum(axis=1))
    return known & (active | (between & shallow[:, None]))


def _running_median(values: Floats, length: int) -> Floats:
    padded = np.pad(values, ((0, 0), (length // 2, length // 2)), "reflect")
    return np.sort(sliding_window_view(padded, length, axis=1), axis=2)[:, :, length // 2]
