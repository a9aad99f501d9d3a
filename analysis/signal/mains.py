"""Which mains lines a recording holds. A notch takes EMG with it, so only those that are there get one."""

from collections.abc import Sequence

import numpy as np

from myocue.analysis.signal.missing import bounded
from myocue.analysis.signal.spectra import Values, periodogram
from myocue.core.session import Stream

_MOST_SECONDS = 40  # that are read, spread over the recording
_LEAST_SECONDS = 8  # averaged, or else chance alone would make lines
_STANDS_OUT = 8.0  # times the power of the frequencies beside a line
_LEAST_SHARE = 0.02  # of a channel's power at rest, below which a line does no harm
_LOWEST_HZ = 20


def hum_lines(stream: Stream, mains: str, top_hz: float) -> list[float]:
    """The frequencies to remove. A stated mains frequency is always among them; harmonics only if seen."""
    bases = [hz for hz in {"auto": (50, 60), "50": (50,), "60": (60,), "none": ()}[mains] if hz < top_hz]
    if not bases:
        return []
    spectra = _at_rest(sampled_spectra(stream, stream.good_channels))
    base = max(bases, key=lambda hz: _strength(spectra, hz))
    lines = [hz for hz in range(base, int(np.ceil(top_hz)), base) if _strength(spectra, hz) >= _STANDS_OUT]
    return [] if mains == "auto" and base not in lines else sorted(map(float, {base, *lines}))


def mains_frequency(spectra: Values) -> float:
    """50 or 60 Hz, whichever stands out more in `sampled_spectra`."""
    resting = _at_rest(spectra)
    return float(max((50, 60), key=lambda hz: _strength(resting, hz)))


def sampled_spectra(stream: Stream, channels: Sequence[int]) -> Values:
    """Seconds × channels × whole hertz: the power in seconds spread over the recording, in stored units."""
    length = max(1, round(stream.info.rate_hz))
    count = min(_MOST_SECONDS, 2 * stream.samples // length - 1) if stream.samples >= length > 2 else 0
    power = np.empty((count, len(channels), length // 2 + 1), np.float32)
    for k, start in enumerate(np.linspace(0, stream.samples - length, count).astype(int).tolist()):
        second = bounded(stream.data[start : start + length][:, list(channels)].astype(float))
        power[k] = periodogram(second.T, length)[1]
    return power


def mains_share(hz: Values, density: Values) -> Values:
    """Each row's share of its power above 10 Hz that stands above the background in three mains lines."""
    width = max(1.5, 2 * hz[1])
    excess = np.zeros((2, len(density)))
    for own, line in zip(excess, (50, 60), strict=True):
        distance = np.abs(hz[:, None] - line * np.arange(1, 4)).min(axis=1)
        on, beside = distance <= width, (distance > width) & (distance <= 3 * width)
        if on.any() and beside.any():
            own[:] = density @ (on - beside * on.sum() / beside.sum())
    return excess.max(axis=0) / np.maximum(density @ (hz >= 10), np.finfo(float).tiny)


def _at_rest(spectra: Values) -> Values:
    """Channels × whole hertz: the mean power in the EMG band over each channel's quieter seconds."""
    if not len(spectra):
        return np.empty((0, spectra.shape[2]))
    power = spectra * (np.arange(spectra.shape[2]) >= _LOWEST_HZ)
    quietest = np.argsort(power.sum(axis=2), axis=0)[: max(_LEAST_SECONDS, len(power) // 3)]
    return np.take_along_axis(power, quietest[:, :, None], axis=0).mean(axis=0, dtype=float)


def _strength(spectra: np.ndarray, hz: int) -> float:
    """How far a line stands above its neighbours, on the channel where it stands highest."""
    beside = [k for k in (*range(hz - 9, hz - 2), *range(hz + 3, hz + 10)) if k < spectra.shape[1]]
    line = spectra[:, hz - 1 : hz + 2]
    matters = line.sum(axis=1) > _LEAST_SHARE * spectra.sum(axis=1)
    if not matters.any():
        return 0.0
    peaks = line[matters].max(axis=1)
    floor = np.maximum(np.median(spectra[matters][:, beside], axis=1), 1e-12 * peaks)
    return float((peaks / floor).max())
