"""When a known trial's movement begins and ends, by the sum of the channels' levels. It needs no training."""

import numpy as np

from myocue.analysis.signal.amplitude import smoothed, trailing_mean
from myocue.analysis.signal.features import Floats

SUMMED_SHARE = 0.2  # The onset is this far from the summed level's 5% quantile to its peak.
SUMMED_S = 0.05
# These count the control model's frames of 25 ms.
SHORTEST = 8
_PEAK_WITHIN = 100  # A peak that comes later after the cue may be the release.
_LULL = 14  # A longer lull ends the movement.
_RESTING = 2.0  # A trial starts at rest if its level is under this many times the session's rest.
_TINY = np.finfo(float).tiny


def summed_onset(levels: Floats, rate_hz: float) -> float:
    """The seconds until the trailing mean of `levels` (samples × channels) first shows the onset.

    Commands' delays are counted from it, so that they start from the same time for every model.
    """
    width = max(1, min(len(levels), round(SUMMED_S * rate_hz)))
    level = trailing_mean(levels.sum(axis=1), width)
    low = np.quantile(level, 0.05)
    return (int(np.argmax(level >= low + SUMMED_SHARE * (level.max() - low))) + width) / rate_hz


def movement_onset(frames: Floats, start: int, stop: int, floor: Floats, rest: float) -> int:
    """The frame of the onset, for training. A twitch before the movement does not count.

    `frames` is frames × channels, with the cue from `start` to `stop`. `floor` is added to each channel
    before a logarithm, and `rest` is the summed level of the session's rest.
    """
    level = smoothed(frames.sum(axis=1), 3)
    if start < 4 and level[:4].mean() > _RESTING * rest:
        return _pattern_change(np.log(smoothed(frames[:stop], 5) + floor))
    early = level[: min(stop, start + _PEAK_WITHIN)]
    low = np.quantile(level, 0.05)
    rise = (early - low) / max(early.max() - low, _TINY)
    under_way = np.argmax(rise >= 2 * SUMMED_SHARE)
    still = np.flatnonzero(rise[:under_way] < SUMMED_SHARE)
    return int(still[-1]) + 1 if len(still) else start


def movement_end(frames: Floats, onset: int, stop: int, rest: float) -> int:
    """The last active frame before the first long lull. The arguments are those of `movement_onset`."""
    level = np.log(smoothed(frames.sum(axis=1), 8) + _TINY)
    base = np.quantile(level, 0.1)
    if len(frames) - stop < 4:  # No rest follows, so the trial's own lowest level may be a hold.
        base = min(base, np.log(rest))
    active = np.flatnonzero(level > base + 0.4 * (level[:stop].max() - base))
    active = np.r_[onset + SHORTEST, active[active > onset + SHORTEST]]
    lulls = np.flatnonzero(np.diff(active) > _LULL)
    return int(active[lulls[0] if len(lulls) else -1])


def _pattern_change(logs: Floats) -> int:
    """With no rest before it, a movement begins when the pattern is half-way to the one that is then held."""
    distance = np.linalg.norm(logs - np.median(logs[len(logs) // 3 :], axis=0), axis=1)
    usual = np.median(distance[len(logs) // 3 :])
    near = distance < max(2 * usual, distance[: _PEAK_WITHIN // 2].max() / 2)
    far = np.flatnonzero(~near[: min(_PEAK_WITHIN // 2, len(logs) // 2)])
    return int(far[-1]) if len(far) else 0
