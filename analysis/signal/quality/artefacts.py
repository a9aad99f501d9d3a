"""Finding what is not muscle in raw EMG: heartbeats, jolts, spikes, lost contact, clipping and dropouts.

Each function takes samples × channels, and gives times in seconds from the first sample.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter

from myocue.analysis.signal.amplitude import blocks, moving_mean, smoothed
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.mains import mains_share
from myocue.analysis.signal.missing import fill_missing
from myocue.analysis.signal.quality.measures import clipped_share
from myocue.analysis.signal.spectra import EPOCH_S, periodogram
from myocue.core.artefact import Artefact
from myocue.core.runs import joined_runs, runs
from myocue.core.session import Stream, StreamInfo

_SLOW_HZ = 200.0  # beats and jolts are sought in means over this fraction of a second
_BASELINE_S = 0.2
_BEATS_APART_S = (0.35, 1.6)
_BEAT_S = 0.06  # on either side of its peak
_LEAST_BEATS = 5
_ALIKE = 0.85  # the correlation of two beats
_FAIRLY_ALIKE = 0.7  # the correlation that is enough for further beats, once a pulse has been found
_BURST_RATIO = 4.0
_BEAT_RATIO = 5.0  # times the median size of the signal around it
_BETWEEN_SHARE = 0.6  # of a beat, which the signal stays under until the next
_UNEVEN = 0.15  # the share by which an interval differs from the last, at most
_JOLT_BLOCK_S = 0.02
_JOLT_S = 0.5
_JOLT_RATIO = 4.0  # times the channel's EMG, nearby and at its strongest, and the usual channel's
_SPIKE_RATIO = 4.0  # times the channel's strongest EMG
_ALONE_RATIO = 10.0  # times the peaks around it
_MOST_LOBES = 3  # a brief burst of EMG has more
_HUM_SHARE = 0.4  # of an epoch's power
_HUM_RATIO = 25.0  # times the power of the channel's usual EMG
_RAILS_S = 0.5  # in which samples must pile up at an extreme to be clipped
_PIECE_S = 20.0
_DROPOUT_S = 0.2
_LIVELY_SHARE = 0.3  # of a channel's samples differ from the last, if standing still is to be a fault


@dataclass(frozen=True)
class Heartbeats:
    """The beats that can be seen on any of the `channels`. A strong contraction may hide some."""

    times_s: Floats
    channels: tuple[int, ...]


def pieces(stream: Stream) -> list[slice]:
    """Of equal length, each long enough to show a pulse and short enough to be read whole."""
    count = max(1, round(stream.duration_s / _PIECE_S))
    edges = np.linspace(0, stream.samples, count + 1).astype(int).tolist()
    return [slice(first, last) for first, last in zip(edges, edges[1:], strict=False) if last > first]


def find_heartbeats(data: Floats, rate_hz: float) -> Heartbeats:
    """Spikes of one shape that come evenly, 38 to 170 a minute. It takes about 5 s of signal."""
    size = max(1, round(rate_hz / _SLOW_HZ))
    slow_hz = rate_hz / size
    if rate_hz < _SLOW_HZ / 2 or len(data) < _LEAST_BEATS * _BEATS_APART_S[0] * rate_hz:
        return Heartbeats(np.empty(0), ())
    means = blocks(fill_missing(data), size).mean(axis=1)
    found = {k: _beats(_from_baseline(row, _BASELINE_S * slow_hz), slow_hz) for k, row in enumerate(means.T)}
    found = {k: places for k, places in found.items() if len(places)}
    times_s = np.empty(0)
    for places in sorted(found.values(), key=len, reverse=True):  # the channel with most beats comes first
        own_s = (places * size + (size - 1) / 2) / rate_hz
        new = np.abs(own_s[:, None] - times_s).min(axis=1, initial=np.inf) > _BEATS_APART_S[0]
        times_s = np.sort(np.append(times_s, own_s[new]))
    return Heartbeats(times_s, tuple(found))


def find_jolts(data: Floats, rate_hz: float, heartbeats: Heartbeats | None = None) -> list[Artefact]:
    """Swings below about 20 Hz that dwarf the channel's EMG, and its `heartbeats` too."""
    size = max(4, round(_JOLT_BLOCK_S * rate_hz))
    block_s = size / rate_hz
    reach = round(_JOLT_S / block_s)
    if len(data) < size * max(2, reach):
        return []
    data = fill_missing(data)
    means = blocks(data, size).mean(axis=1)
    swings = np.abs(means - smoothed(means, reach | 1))
    # Second differences over a few milliseconds hold the EMG, and next to nothing of a slow swing.
    lag = max(1, size // 4)
    bends = np.pad(data[2 * lag :] - 2 * data[lag:-lag] + data[: -2 * lag], ((lag, lag), (0, 0)))
    power = moving_mean(blocks(bends**2, size).mean(axis=1) / 6, reach // 3 | 1, axis=0)
    strongest = np.quantile(power, 0.98, axis=0).clip(0)
    emg = np.sqrt(np.maximum(power, np.maximum(strongest, np.median(strongest))))
    jolted = (emg > 0) & (swings > _JOLT_RATIO * np.maximum(emg, np.quantile(swings, 0.75, axis=0)))
    if heartbeats and len(heartbeats.times_s):
        at_beats = (heartbeats.times_s / block_s).astype(int).clip(max=len(swings) - 1)
        jolted &= swings > 2 * np.median(maximum_filter1d(swings, reach | 1, axis=0)[at_beats], axis=0)
    found = [
        Artefact(int(k), float(first * block_s), float(last * block_s), "jolt")
        for k in np.flatnonzero(jolted.any(axis=0))
        for first, last in runs(maximum_filter1d(jolted[:, k], reach // 2 | 1))
    ]
    return sorted(found, key=lambda jolt: jolt.start_s)


def strongest_peaks(data: Floats, rate_hz: float) -> Floats:
    """The swing that each channel's strongest EMG reaches, which one spike does not change."""
    swings = _swings(data, rate_hz)[0]
    return np.quantile(swings, 0.98, axis=0, method="lower") if len(swings) else np.zeros(data.shape[1])


def find_spikes(data: Floats, rate_hz: float, strongest: Floats) -> list[Artefact]:
    """Brief swings, as when an amplifier is switched on, that dwarf the `strongest_peaks` and all around."""
    swings, block_s = _swings(data, rate_hz)
    size, found = round(block_s * rate_hz), []
    for k in np.flatnonzero((swings > _SPIKE_RATIO * strongest).any(axis=0) & (strongest > 0)):
        around = median_filter(swings[:, k], round(_JOLT_S / block_s) | 1, mode="mirror")
        spiked = swings[:, k] > np.maximum(_SPIKE_RATIO * strongest[k], _ALONE_RATIO * around)
        # Its tail lasts while the signal stays well above its surroundings.
        for first, last in runs(maximum_filter1d(spiked | (swings[:, k] > 3 * around), 3)):
            if spiked[first:last].any() and _lobes(data[first * size : last * size, k]) <= _MOST_LOBES:
                found.append(Artefact(int(k), float(first * block_s), float(last * block_s), "spike"))
    return found


def find_lost_contact(data: Floats, rate_hz: float) -> list[Artefact]:
    """Passing mains hum that dwarfs the rest of the channel's signal, as when an electrode lifts."""
    size = round(EPOCH_S * rate_hz)
    if rate_hz < _SLOW_HZ or len(data) < 4 * size:
        return []
    hz, density = periodogram(blocks(fill_missing(data), size).T.swapaxes(1, 2), rate_hz)
    power = density @ (hz >= 10)  # channels × epochs
    found = []
    for k in np.flatnonzero(power.max(axis=1) > _HUM_RATIO * power.min(axis=1)):
        humming = mains_share(hz, density[k]) > _HUM_SHARE
        if (~humming).sum() < 2:
            continue
        lifted = humming & (power[k] > _HUM_RATIO * np.quantile(power[k, ~humming], 0.6))
        # The electrode lifts and settles in the epochs on either side.
        for first, last in joined_runs(runs(maximum_filter1d(lifted, 3)), 2) * size / rate_hz:
            found.append(Artefact(int(k), float(first), float(last), "contact"))
    return found


def find_clipping(data: Floats, info: StreamInfo, low: Floats, high: Floats) -> list[Artefact]:
    """Where samples pile up at a channel's `low` or `high`, which are the extremes of the whole recording."""
    rate_hz, margin = info.rate_hz, 1e-4 * (high - low)
    railed = ((data <= low + margin) | (data >= high - margin)) & (high > low)
    size, found = max(1, min(len(data), round(_RAILS_S * rate_hz))), []
    for k in np.flatnonzero(railed.sum(axis=0) > 4):
        windows = blocks(data[:, [k]], size)[blocks(railed[:, [k]], size).sum(axis=(1, 2)) > 4, :, 0]
        if len(windows) and clipped_share(windows, info).any():
            spans_s = joined_runs(runs(railed[:, k]), 2 * _JOLT_BLOCK_S * rate_hz) / rate_hz
            found += [Artefact(int(k), start_s, stop_s, "clipping") for start_s, stop_s in spans_s.tolist()]
    return found


def find_dropouts(data: Floats, rate_hz: float, envelope: bool = False) -> list[Artefact]:
    """Where a channel that is otherwise never still stands still; for an envelope, at zero."""
    size = max(12, round(_DROPOUT_S * rate_hz))
    if len(data) <= 2 * size:
        return []
    changed = (data[1:] != data[:-1]) & np.isfinite(data[1:])
    shares = blocks(changed, size // 2).mean(axis=1)
    found = []
    for k in np.flatnonzero((shares == 0).any(axis=0) & shares.any(axis=0)):
        if np.quantile(shares[shares[:, k] > 0, k], 0.2) < _LIVELY_SHARE:
            continue
        for first, last in runs(~changed[:, k]):
            if last - first >= size and not (envelope and _sank_to_rest(data[: first + 1, k])):
                found.append(Artefact(int(k), float(first / rate_hz), float((last + 1) / rate_hz), "dropout"))
    return found


def _sank_to_rest(envelope: Floats) -> bool:
    """An envelope may rest without a stir, but it does not fall to zero from one sample to the next."""
    return bool(envelope[-1] != 0 or len(envelope) < 3 or envelope[-2] < 3 * abs(envelope[-3] - envelope[-2]))


def _lobes(row: Floats) -> int:
    """How often it swings out to a fifth of its peak."""
    swing = row - np.median(row)
    least = np.abs(swing).max() / 5
    return len(runs(swing > least)) + len(runs(swing < -least))


def _swings(data: Floats, rate_hz: float) -> tuple[Floats, float]:
    """Blocks × channels of the range from lowest to highest, and a block's length in seconds."""
    size = max(4, round(_JOLT_BLOCK_S * rate_hz))
    return np.ptp(blocks(data, size), axis=1), size / rate_hz


def _from_baseline(row: Floats, length: float) -> Floats:
    return row - median_filter(row, round(length) | 1)


def _beats(row: Floats, rate_hz: float) -> NDArray[np.intp]:
    """The places of one channel's beats; none unless they are plain."""
    from scipy.signal import find_peaks  # it takes half a second to import, and Browse would wait

    half = round(_BEAT_S * rate_hz)
    size = np.abs(row)
    peaks = find_peaks(size, distance=_BEATS_APART_S[0] * rate_hz)[0]
    peaks = peaks[(peaks >= half) & (peaks < len(row) - half)]
    around = size[np.clip(peaks[:, None] + np.arange(-5 * half, 5 * half), 0, len(row) - 1)]
    plain = size[peaks] > _BEAT_RATIO * np.median(around, axis=1)
    if plain.sum() < _LEAST_BEATS:
        return peaks[:0]
    template = _commonest(row[peaks[plain, None] + np.arange(-half, half + 1)])
    # The largest wave of a beat may be now one and now another, so the template is slid over each.
    fits = np.correlate(row, template, "same")
    near = peaks[:, None] + np.arange(-half, half + 1)
    peaks = near[np.arange(len(near)), fits[near].argmax(axis=1)]
    norms = np.sqrt(np.convolve(row**2, np.ones(len(template)), "same")[peaks])
    beats = peaks[plain & (fits[peaks] > _ALIKE * norms)]
    if not _pulse(row, beats, rate_hz):
        return peaks[:0]
    return peaks[(fits[peaks] > _FAIRLY_ALIKE * norms) & (fits[peaks] > np.median(fits[beats]) / 2)]


def _commonest(shapes: Floats) -> Floats:
    """The mean of the largest group of rows that are alike, at unit length."""

    def unit(rows: Floats) -> Floats:
        return rows / (np.linalg.norm(rows, axis=-1, keepdims=True) + np.finfo(float).tiny)

    shapes = unit(shapes - shapes.mean(axis=1, keepdims=True))
    alike = shapes[:: len(shapes) // 200 + 1] @ shapes.T > _ALIKE
    return unit(shapes[alike[alike.sum(axis=1).argmax()]].sum(axis=0))


def _pulse(row: Floats, beats: NDArray[np.intp], rate_hz: float) -> bool:
    """Whether spikes of one shape come as a heart's do."""
    half = round(_BEAT_S * rate_hz)
    apart = np.diff(beats)
    likely = (apart > 4 * half) & (apart < _BEATS_APART_S[1] * rate_hz)
    even = np.flatnonzero(likely[1:] & (np.abs(np.diff(apart)) < _UNEVEN * apart[1:])) + 1
    if len(even) < max(_LEAST_BEATS - 2, len(apart) / 4):
        return False
    heights = np.array([np.abs(row[max(0, beats[k] - half) : beats[k] + half]).max() for k in even])
    between = [row[beats[k] + half : beats[k + 1] - half] for k in even]
    # A lone motor unit also repeats one shape, but several times between two of these.
    alone = np.median([np.abs(part).max() for part in between] / heights) < _BETWEEN_SHARE
    # So does a heel's strike, but inside a burst of EMG.
    bends = [np.abs(np.diff(part, 2)) for part in between]
    after, later = np.median([(part[:half].mean(), np.median(part)) for part in bends], axis=0)
    return bool(alone and after <= _BURST_RATIO * later)
