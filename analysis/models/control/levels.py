"""What the control model sees: each channel's level every 25 ms, and its means over the last second."""

import numpy as np

from myocue.analysis.signal.amplitude import smoothed
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.envelope import CONTROL, Envelope
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.source import Source

FRAME_S = CONTROL.frame_s
EDGES = (0, 3, 6, 10, 16, 26, 40)  # of the stretches, in frames before the present
HISTORY = EDGES[-1]
MOST_GROUPS = 24
_LEVEL_WEIGHT = 0.7


def read_levels(source: Source, band: Band, start_s: float, stop_s: float) -> Floats:
    """Frames × channels between two times."""
    return Envelope(source.stream.info, band, CONTROL).read(source, start_s, stop_s)[1]


def envelope_offset(frames: Floats) -> Floats:
    """What to subtract from each channel of an envelope, so that its rest lies near zero."""
    low, high = np.quantile(smoothed(frames, 8), [0.02, 0.95], axis=0)
    return low - np.clip(low, 0, 0.1 * (high - low))


def stretches(frames: Floats, ends: np.ndarray) -> Floats:
    """Ends × stretches × groups: the mean levels in the HISTORY frames up to and with each of `ends`."""
    sums = np.cumsum(np.concatenate([np.zeros((1, frames.shape[1])), frames]), axis=0)
    at_edges = sums[ends[:, None] + 1 - np.array(EDGES)]
    return np.maximum(at_edges[:, :-1] - at_edges[:, 1:], 0) / np.diff(EDGES)[:, None]


def network_rows(logs: Floats) -> Floats:
    """From the logarithms of `stretches`: each stretch's pattern over the groups, then its overall level."""
    overall = logs.mean(axis=2, keepdims=True)
    return np.concatenate([logs - overall, _LEVEL_WEIGHT * overall], axis=2).reshape(len(logs), -1)


def grouping(frames: Floats) -> Floats:
    """Channels × groups. Above MOST_GROUPS channels, those that rise and fall together are averaged."""
    if frames.shape[1] <= MOST_GROUPS:
        return np.eye(frames.shape[1])
    from scipy.cluster.hierarchy import cut_tree, ward

    means = smoothed(frames, 8)[:: max(8, len(frames) // 2000)]
    scale = means.mean(axis=0) + np.finfo(float).tiny
    logs = np.log(means / scale + 0.05)
    groups = cut_tree(ward((logs - logs.mean(axis=0)).T), MOST_GROUPS).ravel()
    members = groups[:, None] == np.arange(MOST_GROUPS)
    # A noisy electrode must not drown the others of its group.
    return members / members.sum(axis=0) * (np.median(scale) / scale)[:, None]
