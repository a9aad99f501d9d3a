"""A grid's mains frequency, and its electrodes with bad contact."""

import numpy as np

from myocue.analysis.maps.geometry import neighbours
from myocue.analysis.signal.filters import GAZZONI_BAND_HZ
from myocue.analysis.signal.mains import mains_frequency, sampled_spectra
from myocue.core.layout import Layout
from myocue.core.session import Stream

_OUTLIER_Z = 5.0


def survey(stream: Stream, layout: Layout, mains_hz: float | None) -> tuple[float, list[int]]:
    """The mains frequency, unless it is given, and the channels with bad contact, from 40 spread seconds.

    A channel is bad if it is flat, or if its low-frequency power, mains power or EMG-band power is an
    outlier against its neighbours' and differs from theirs by over 6 dB.
    """
    spectra = sampled_spectra(stream, range(len(stream.info.channels)))
    mains_hz = mains_hz or mains_frequency(spectra)
    if not len(spectra):
        return mains_hz, []
    power = spectra.mean(axis=0, dtype=float).T
    hz = np.arange(len(power))
    flat = power.sum(axis=0) <= 1e-9 * np.median(power.sum(axis=0))
    if stream.info.kind != "raw" or layout.kind != "grid":
        return mains_hz, np.flatnonzero(flat).tolist()
    line = np.abs((hz + mains_hz / 2) % mains_hz - mains_hz / 2) <= 2
    bands = (hz < 12, line & (hz > 12), ~line & (hz >= GAZZONI_BAND_HZ[0]) & (hz <= GAZZONI_BAND_HZ[1]))
    near = neighbours(layout) & ~flat
    bad = flat.copy()
    judged = np.flatnonzero(~flat & near.any(axis=1))
    for k, band in enumerate(bands if judged.size else ()):
        level = 10 * np.log10(power[band].sum(axis=0) + 1e-300)
        excess = np.array([level[channel] - np.median(level[near[channel]]) for channel in judged])
        limit = max(6.0, _OUTLIER_Z * 1.4826 * np.median(np.abs(excess - np.median(excess))))
        bad[judged] |= (np.abs(excess) if k == 2 else excess) > limit
    return mains_hz, np.flatnonzero(bad).tolist()
