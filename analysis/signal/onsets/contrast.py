"""Bursts by their logarithmic rise above rest, which hardly depends on the gains. Adaptation uses them."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from myocue.analysis.signal.amplitude import moving_mean
from myocue.analysis.signal.extraction.frames import Frames
from myocue.analysis.signal.onsets.bursts import Burst
from myocue.core.runs import joined_runs, runs

PEAK_WITHIN_S = 5.0
BURST_SHARE = 0.35  # of the nearest peak, above which a burst lasts
LEAST_CONTRAST = 0.5  # a burst's rise above rest, in natural-log units
JOIN_S = 0.4
SHORTEST_S = 0.25


def find_bursts(frames: Frames) -> list[Burst]:
    """The stretches in which the muscles are clearly above rest."""
    if not len(frames):
        return []
    contrast = frames.contrast - np.quantile(frames.contrast, 0.15)
    peak = maximum_filter1d(moving_mean(contrast, 5), frames.count(PEAK_WITHIN_S))
    active = contrast > np.maximum(BURST_SHARE * peak, 0.6 * LEAST_CONTRAST)
    bursts = joined_runs(runs(active), frames.count(JOIN_S)).tolist()
    return [
        (first, stop)
        for first, stop in bursts
        if stop - first >= frames.count(SHORTEST_S)
        and np.quantile(contrast[first:stop], 0.75) > LEAST_CONTRAST
    ]


def split_long(frames: Frames, bursts: Sequence[Burst], longest_s: float) -> list[Burst]:
    """Movements made with no rest between are one burst. Cut it where its pattern changes most."""
    level = frames.log_level(1)
    done = []
    waiting = list(bursts)
    while waiting:
        first, stop = waiting.pop()
        count = stop - first
        if count <= max(8, frames.count(longest_s)):
            done.append((first, stop))
            continue
        sums = np.cumsum(level[first:stop] - level[first:stop].mean(axis=0), axis=0)
        cuts = np.arange(count // 8, count - count // 8)
        explained = (sums[cuts - 1] ** 2).sum(axis=1) / (cuts * (count - cuts))
        cut = first + int(cuts[explained.argmax()])
        waiting += [(first, cut), (cut, stop)]
    return sorted(done)
