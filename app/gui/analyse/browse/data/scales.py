"""How much of a signal fills its lane."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocue.core.session import StreamKind

Floats = NDArray[np.float64]
SCALE_BINS = 256  # parts of a session, whose extremes set the scale


@dataclass(frozen=True)
class LaneRanges:
    """The values that fill a lane, 2 × channels: with one height for all of the EMG, or each with its own."""

    shared: Floats
    own: Floats


def lane_ranges(kind: StreamKind, low: Floats, high: Floats) -> LaneRanges:
    """`low` and `high` are parts of a stream × channels. Raw channels are centred on zero."""
    if not len(low):
        low, high = np.zeros((2, 1, low.shape[1]))
    low, high = np.nan_to_num(low), np.nan_to_num(high)
    bottom, top = np.percentile(low, 1, axis=0), np.percentile(high, 99, axis=0)
    own = np.percentile(high - low, 99, axis=0) if kind == "raw" else top - bottom
    shared = np.full(len(own), np.percentile(own, 85)) if kind in ("raw", "envelope") else own

    def filling(height: Floats) -> Floats:
        height = 1.15 * np.where(height > 0, height, height.max() or 1.0)
        if kind == "envelope":
            return np.array([bottom - 0.05 * height, bottom + 0.95 * height])
        return np.array([-height / 2, height / 2]) + (0 if kind == "raw" else (bottom + top) / 2)

    return LaneRanges(filling(shared), filling(own))
