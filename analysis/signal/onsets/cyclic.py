"""Every burst of a repeated movement. There is no pause, so rest is the quietest part of the cycles.

Arrays are channels × frames.
"""

from dataclasses import replace

import numpy as np

from myocue.analysis.signal.amplitude import masked_quantile
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.onsets.bursts import LEAST_SHARE, SMOOTH_S, EdgeFinder
from myocue.analysis.signal.onsets.methods import METHODS, Places, Search, Traces, threshold
from myocue.core.runs import joined_runs, runs

REST_SHARE = 0.15  # of the cycles' time lies below the resting level
BURST_SHARE = 0.25  # of the rise from rest to the usual peak, which a burst must reach
_PAUSE_S = 0.03  # activity after a shorter lull is the same burst
RAMP_REST_S = 0.3
_SEARCH_S = 0.075  # on either side of a threshold's crossing, where the edge is sought
_QUIET = 2.0  # times the resting level, under which a frame is part of the baseline
_SILENCE = 0.002  # of the usual peak: the least that rest is taken to be


def cycle_bursts(finder: EdgeFinder, traces: Traces, cycles: Places) -> list[Floats]:
    """For each channel, a row for each burst: its rough start and stop, its onset and offset, and its area.

    `cycles` has each one's first frame and the one after its last. An edge that cannot be seen is NaN.
    """
    rest, peak = _rest_and_peak(traces, cycles)
    rest = np.maximum(rest, np.maximum(_SILENCE * peak, finder.least_rest))
    low = np.maximum(rest * (1 + finder.threshold) / 2, rest + LEAST_SHARE * (peak - rest))
    high = np.maximum(rest * finder.threshold, rest + BURST_SHARE * (peak - rest))
    high[~(peak > finder.threshold * rest)] = np.nan
    found = [_rough(finder, *own) for own in zip(traces.level, low, high, strict=True)]
    rows = np.repeat(np.arange(len(found)), list(map(len, found)))
    if not len(rows):
        return [np.empty((0, 5)) for _ in found]
    bursts, count = np.vstack(found), traces.level.shape[1]
    if not traces.baseline:
        active = traces.level > _QUIET * rest[:, None]
        traces = replace(traces, baseline=replace(traces, unknown=traces.unknown | active))
    onsets = _edges(finder, traces, rows, bursts, rest)
    offsets = count - _edges(finder, traces.reversed(), rows[::-1], count - bursts[::-1, ::-1], rest)[::-1]
    sums = np.pad(np.cumsum(traces.level - rest[:, None], axis=1), ((0, 0), (1, 0)))
    areas = sums[rows, bursts[:, 1]] - sums[rows, bursts[:, 0]]
    table = np.column_stack([bursts, onsets, offsets, areas])
    return np.split(table, np.cumsum(list(map(len, found)))[:-1])


def _rest_and_peak(traces: Traces, cycles: Places) -> tuple[Floats, Floats]:
    """The peak is the median of the cycles' own, so that one jolt does not set it."""
    known = np.where(traces.unknown, 0, traces.level)
    peaks = np.ma.masked_equal([known[:, first:last].max(axis=1) for first, last in cycles], 0)
    peak = np.ma.median(peaks, axis=0).astype(float).filled(np.nan)
    if baseline := traces.baseline:
        return np.ma.array(baseline.level, mask=baseline.unknown).mean(axis=1).filled(np.nan), peak
    frames = np.concatenate([np.arange(first, last, 4) for first, last in cycles])
    return masked_quantile(traces.level[:, frames], ~traces.unknown[:, frames], REST_SHARE), peak


def _rough(finder: EdgeFinder, level: Floats, low: float, high: float) -> Places:
    """Stretches above `low` that reach `high`. Smoothing lengthens them, so a click would otherwise pass."""
    parts = runs(level > low)
    parts = parts[np.diff(np.searchsorted(np.flatnonzero(level > high), parts))[:, 0] > 0]
    parts = joined_runs(parts, finder.frames(_PAUSE_S))
    return parts[parts[:, 1] - parts[:, 0] >= finder.frames(finder.shortest_s + SMOOTH_S / 2)]


def _edges(finder: EdgeFinder, traces: Traces, rows: Places, bursts: Places, rest: Floats) -> Floats:
    """Each burst's start. It is sought no earlier than the end of the one before."""
    firsts, reach = bursts[:, 0], finder.frames(_SEARCH_S)
    earlier = np.where(np.diff(rows, prepend=-1) == 0, np.roll(bursts[:, 1], 1), 0)
    befores, afters = np.maximum(firsts - reach, earlier), np.minimum(firsts + reach, bursts[:, 1])
    edges = firsts
    if finder.raw:
        # Fitting a ramp needs enough rest before it, so a burst that closely follows another gets a step.
        crowded = (firsts - earlier < finder.frames(RAMP_REST_S)) & (finder.method == "likelihood")
        edges = firsts.copy()
        for method, some in (finder.method, ~crowded), ("step", crowded):
            if some.any():
                edges[some] = METHODS[method](traces, Search(rows[some], befores[some], afters[some], rest))
        if finder.method == "likelihood":  # its fitted ramp may start while the signal is still at rest
            edges = np.maximum(edges, threshold(traces, Search(rows, befores, afters, rest)))
        edges = np.where(edges < np.maximum(1, earlier), firsts, edges)
    hidden = firsts < finder.frames(SMOOTH_S)
    if traces.unknown.any():
        lost = np.pad(np.cumsum(traces.unknown, axis=1), ((0, 0), (1, 0)))
        hidden |= lost[rows, afters] - lost[rows, befores] > reach // 6
    return np.where(hidden, np.nan, edges)
