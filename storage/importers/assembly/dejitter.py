"""Dropouts, and the true time of each sample, from stamps that were taken as the samples arrived.

A stamp can be late but not early, and a delay is made up afterwards. So a dropout is a lasting rise in
the smallest latency, which jitter and delivery in bursts do not give.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocue.storage.importers.base.timing import MAX_GAP_FACTOR, timing

_WINDOW_S = 1.0
_THRESHOLD = 6  # times the usual change in the smallest latency


@dataclass(frozen=True)
class Dejittered:
    rate_hz: float  # by the stamps' clock, without the dropouts
    places: NDArray[np.int64]  # the sample index of each stamp
    times: NDArray[np.float64]  # of every sample, the lost ones too, without jitter


def dejitter(stamps: NDArray[np.float64]) -> Dejittered:
    rows = np.arange(len(stamps))
    seconds = stamps - stamps[0]
    timed = timing(seconds)
    if timed is None:
        return Dejittered(0.0, rows, stamps)
    if timed.even:
        steps = np.maximum(1, np.round(np.diff(seconds) * timed.rate_hz))
        places = _places(steps)
        return Dejittered(timed.rate_hz, places, np.interp(np.arange(places[-1] + 1), places, stamps))
    window = int(np.clip(round(_WINDOW_S * timed.rate_hz), 2, max(2, len(stamps) // 4)))
    places = rows
    period = _period(seconds, places, max(1, window // 2))
    for _ in range(3):  # the period is known better once the dropouts are
        places = _places(_steps(seconds, period, window))
        period = _period(seconds, places, 2 * window)
    latency = seconds - places * period
    blocks = np.array_split(rows, max(1, len(rows) // (2 * window)))
    middles = [places[block].mean() for block in blocks]
    usual = [np.median(latency[block]) for block in blocks]
    samples = np.arange(places[-1] + 1)
    times = stamps[0] + samples * period + np.interp(samples, middles, usual)
    return Dejittered(1 / period, places, np.maximum.accumulate(times))


def _places(steps: NDArray[np.float64]) -> NDArray[np.int64]:
    """Pauses that would swamp the signal are closed up."""
    if steps.sum() > MAX_GAP_FACTOR * len(steps):
        steps = np.where(steps > len(steps), 1, steps)
    if steps.sum() > MAX_GAP_FACTOR * len(steps):
        steps = np.ones(len(steps))
    return np.concatenate([[0], np.cumsum(steps)]).astype(np.int64)


def _period(seconds: NDArray[np.float64], places: NDArray[np.int64], span: int) -> float:
    """The stamps' slope between the known dropouts. With none known, a robust mean of local slopes."""
    breaks = np.flatnonzero(np.diff(places) > 1) + 1
    if len(breaks):
        runs = [(t - t.mean(), np.arange(len(t)) - (len(t) - 1) / 2) for t in np.split(seconds, breaks)]
        slope = sum(t @ k for t, k in runs) / max(1e-12, sum(k @ k for _, k in runs))
    else:
        span = min(span, len(seconds) - 1)
        slopes = (seconds[span:] - seconds[:-span]) / span
        middle = np.median(slopes)
        slope = slopes[np.abs(slopes - middle) <= 3 * np.median(np.abs(slopes - middle))].mean()
    return float(slope) if slope > 0 else float(np.ptp(seconds)) / len(seconds)


def _steps(seconds: NDArray[np.float64], period: float, window: int) -> NDArray[np.float64]:
    """The number of samples from each stamp to the next."""
    from scipy.ndimage import minimum_filter1d

    latency = seconds - np.arange(len(seconds)) * period
    ahead = minimum_filter1d(latency, window, mode="nearest", origin=-(window // 2))[1:]
    behind = minimum_filter1d(latency, window, mode="nearest", origin=(window - 1) // 2)[:-1]
    jumps = np.diff(latency)
    changes = np.abs(ahead - behind)
    least = max(1.5 * period, _THRESHOLD * 1.5 * np.percentile(changes, 35))
    steps = np.ones(len(jumps))
    start = 0  # of the run since the last dropout
    floor = np.inf  # the smallest latency before that run, moved up by the dropout
    longest_delay = np.percentile(latency[1:] - ahead, 99.5)
    for row in np.flatnonzero((ahead - behind > least) & (jumps > least / 2)).tolist():
        first = max(start, row + 1 - window)
        before = min(latency[first : row + 1].min(), floor if row + 1 - window < start else np.inf)
        rise = ahead[row] - before
        # A delay just before a dropout, or at the very end, has no time to be made up.
        following = jumps[row + 1 : row + 1 + window // 4]
        unproven = len(following) < window // 4 or following.max(initial=0) > jumps[row]
        if rise > least and (rise > 2 * longest_delay or not unproven):
            steps[row] += round(rise / period)
            start = row + 1
            floor = ahead[row]
    return steps
