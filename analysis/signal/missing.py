"""Standing in for samples that are no numbers."""

import numpy as np

from myocue.analysis.signal.features import Floats
from myocue.core.limits import MAX_SAMPLE


def fill_missing(data: Floats) -> Floats:
    """`data` with each NaN or infinity replaced by the sample before it (at the start, the one after)."""
    known = np.isfinite(data)
    if known.all():
        return data
    rows = np.where(known, np.arange(len(data))[:, None], known.argmax(axis=0))
    filled = np.take_along_axis(data, np.maximum.accumulate(rows, axis=0), axis=0)
    return np.where(np.isfinite(filled), filled, 0.0)


def bounded(data: Floats) -> Floats:
    """`fill_missing`, with values too large for any device cut back, so that their squares stay finite."""
    return fill_missing(data).clip(-MAX_SAMPLE, MAX_SAMPLE)
