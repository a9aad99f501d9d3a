"""Bursts above rest, and where the first of them begins, for many channels at once.

Bursts are found by two thresholds above the resting level. One of the `methods` then places the edge of raw
EMG. Arrays are channels × frames.
"""

from dataclasses import dataclass

import numpy as np

from myocue.analysis.signal.amplitude import SD_PER_MAD, masked_median, moving_mean
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.onsets.methods import METHODS, Flags, Places, Search, Traces, last_rise
from myocue.core.runs import runs

SMOOTH_S = 0.05
REST_S = 0.15  # the quietest stretch of this length is the first guess at rest
PAUSE_S = 0.1  # activity after a shorter lull is the same burst
LEAST_SHARE = 0.1  # of the trial's peak, and of its largest burst's area, below which a burst is a twitch
EDGE_SHARE = 0.05  # of the trial's peak, below which a burst has ended
_BEFORE_S, _AFTER_S = 0.1, 0.075  # round a threshold's crossing, where the edge is sought
_HIDING_S = 0.01  # of samples missing there, which could hide the edge
_ENVELOPE_RATIO, _ENVELOPE_SDS = 1.5, 8.0  # a steady envelope needs less than the recipe's threshold
_SILENCE = 0.002  # of the trial's peak: the least that rest is taken to be

Burst = tuple[int, int]  # its first frame, and the one after its last


@dataclass(frozen=True)
class Edges:
    """For each channel."""

    bursts: list[list[Burst]]
    first: list[int | None]  # the frame at which the first burst begins that is seen to rise from rest
    rest: Floats
    active: Floats  # the level that a burst must reach


@dataclass(frozen=True)
class EdgeFinder:
    method: str  # a key of METHODS
    threshold: float  # times the resting level
    shortest_s: float
    rate_hz: float  # frames a second
    raw: bool
    least_rest: float  # half a converter's step, or 0

    def frames(self, seconds: float) -> int:
        return max(1, round(seconds * self.rate_hz))

    def find(self, traces: Traces, earliest: int) -> Edges:
        rest, low, high = self._thresholds(traces)
        bursts = self._bursts(traces, rest, low, high)
        windows = [
            (row, *window)
            for row, own in enumerate(bursts)
            for window in self._windows(traces, row, own, earliest)
        ]
        edges: list[int | None] = [None] * len(bursts)
        if not windows:
            return Edges(bursts, edges, rest, high)
        rows, befores, afters = np.array(windows).T
        if self.raw:
            found = METHODS[self.method](traces, Search(rows, befores, afters, rest)).tolist()
        else:
            found = [a + last_rise(np.sqrt(traces.power[row, a:b]), low[row]) for row, a, b in windows]
        for row, edge in zip(rows.tolist(), found, strict=True):
            if edges[row] is None and max(0, earliest) <= edge < traces.inside.stop:
                edges[row] = edge
        return Edges(bursts, edges, rest, high)

    def _windows(self, traces: Traces, row: int, bursts: list[Burst], earliest: int) -> list[Burst]:
        """Where to seek the edge. The first burst's may yet prove too early, so the second has one too."""
        smooth = self.frames(SMOOTH_S)
        windows = []
        for first, last in [burst for burst in bursts if burst[0] + smooth >= earliest][:2]:
            before = max(0, first - self.frames(_BEFORE_S))
            after = min(last, first + self.frames(_AFTER_S))
            if first < smooth or np.count_nonzero(traces.unknown[row, before:after]) > self.frames(_HIDING_S):
                break
            windows.append((before, after))
        return windows

    def _thresholds(self, traces: Traces) -> tuple[Floats, Floats, Floats]:
        """Rest, and the levels that a burst stays above and must reach. NaN for a channel with no burst."""
        peaks_at = traces.peaks_at
        peak = traces.level[np.arange(len(peaks_at)), peaks_at].astype(float)
        rest, spread = self._rest(traces, peaks_at)
        rest = np.maximum(rest, np.maximum(_SILENCE * peak, self.least_rest))
        needed = self.threshold * rest
        if not self.raw:
            needed = np.minimum(needed, np.maximum(_ENVELOPE_RATIO * rest, rest + _ENVELOPE_SDS * spread))
        needed[~(peak > needed)] = np.nan
        low = np.maximum((rest + needed) / 2, rest + EDGE_SHARE * (peak - rest))
        return rest, low, np.maximum(needed, rest + LEAST_SHARE * (peak - rest))

    def _rest(self, traces: Traces, peaks_at: Places) -> tuple[Floats, Floats]:
        """The level and its SD in the baseline, or in the quiet before the peak. NaN if there is neither."""
        if baseline := traces.baseline:
            known = np.ma.masked_where(baseline.unknown, baseline.level.astype(float))[:, baseline.inside]
            return known.mean(axis=1).filled(np.nan), known.std(axis=1).filled(np.nan)
        every = np.s_[:, :: self.frames(REST_S / 10)]
        usable = (np.arange(traces.level.shape[1]) < peaks_at[:, None])[every]
        if traces.unknown.any():
            usable &= moving_mean(traces.unknown.astype(np.float32), self.frames(REST_S))[every] < 0.2
        steady = traces.steady[every]
        least = steady.min(axis=1, where=usable, initial=np.inf, keepdims=True)
        rest = masked_median(steady, usable & (steady <= (2 if self.raw else _ENVELOPE_RATIO) * least))
        if self.raw:
            return rest, np.zeros(len(rest))
        level = traces.level[every]
        spread = SD_PER_MAD * masked_median(
            np.abs(level - rest[:, None]), usable & (level <= _ENVELOPE_RATIO * rest[:, None])
        )
        return rest, np.where(np.isnan(spread), rest, spread)

    def _bursts(self, traces: Traces, rest: Floats, low: Floats, high: Floats) -> list[list[Burst]]:
        """Stretches above `low` that stay above `high` for long enough, and matter to the trial."""
        level = traces.level
        width = traces.level.shape[1] + 1
        lows, tops = (limit[:, None].astype(np.float32) for limit in (low, high))
        raised = level > lows
        highs = np.flatnonzero(_flat(level > tops))
        parts = runs(_flat(raised))
        # A part must reach the upper threshold.
        parts = parts[np.diff(np.searchsorted(highs, parts))[:, 0] > 0]
        bursts: list[list[Burst]] = [[] for _ in level]
        if not len(parts):
            return bursts
        # Parts of one stretch of the steadier level belong together, or a weak burst would fall apart.
        stretch = np.searchsorted(runs(_flat(raised | (traces.steady > lows)))[:, 0], parts[:, 0], "right")
        apart = (np.diff(stretch) > 0) & (parts[1:, 0] - parts[:-1, 1] >= self.frames(PAUSE_S))
        apart |= np.diff(parts[:, 0] // width) > 0
        joined = np.column_stack([parts[np.append(True, apart), 0], parts[np.append(apart, True), 1]])
        # Smoothing lengthens a burst, so a click alone would otherwise pass.
        shortest = self.frames(self.shortest_s + SMOOTH_S / 2)
        joined = joined[np.diff(np.searchsorted(highs, joined))[:, 0] >= shortest]
        areas = []
        for row, (first, last) in zip(
            (joined[:, 0] // width).tolist(), (joined % width).tolist(), strict=True
        ):
            if len(within := level[row, max(first, traces.inside.start) : min(last, traces.inside.stop)]):
                areas.append((row, (first, last), float(within.sum()) - rest[row] * len(within)))
        largest = np.zeros(len(level))
        for row, _, area in areas:
            largest[row] = max(largest[row], area)
        for row, burst, area in areas:
            if area >= LEAST_SHARE * largest[row]:
                bursts[row].append(burst)
        return bursts


def _flat(flags: Flags) -> Flags:
    """The rows end to end, each followed by one False, so that no run passes from one into the next."""
    return np.pad(flags, ((0, 0), (0, 1))).ravel()
