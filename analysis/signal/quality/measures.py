"""What the quality rules judge by: a few numbers for each channel of a window."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.amplitude import blocks
from myocue.analysis.signal.mains import mains_share
from myocue.analysis.signal.spectra import Values, periodogram
from myocue.core.runs import runs
from myocue.core.session import StreamInfo

BLOCK_S = 0.2
LEAST_SAMPLES = 16
HISS_RATE_HZ = 900  # from which the spectrum reaches past the EMG band
_LEAST_PILE = 0.01  # of the samples; no rule counts less as clipping
_FILLER_S = 0.01  # zeros that last this long stand in for missing samples
_VALUES_A_GROUP = 1 << 16
_SWING_LAG_S = 0.005  # after which EMG has forgotten its last value, and a baseline has not
_SWING_SIGMAS = 1.63  # the upper quartile of the distance between two standard normal numbers
_PICKED = 32  # samples of a block, for its quantiles


@dataclass(frozen=True)
class Measures:
    """One value a channel, for one window."""

    low: Values
    mean: Values
    level: Values  # standard deviation
    floor: Values  # the same, in the quietest block
    peak: Values  # and in the loudest
    swing: Values  # about the same as `peak` for EMG, but blind to jumps and spikes
    jump: Values  # the baseline's largest change from one block to the next
    clipped: Values  # share of the samples
    mains: Values  # share of the power above 10 Hz
    hiss: Values  # the same, in the top 30% of a spectrum that reaches past the EMG band


def measure(data: NDArray[Any], info: StreamInfo, pause_s: float = 0.0) -> Measures:
    """It waits `pause_s` between groups of channels, so that a large grid holds up no frame of the views."""
    size = max(1, _VALUES_A_GROUP // len(data))
    groups = []
    for first in range(0, data.shape[1], size):
        if first and pause_s:
            time.sleep(pause_s)
        groups.append(vars(_measure_group(data[:, first : first + size], info)).values())
    return Measures(*map(np.concatenate, zip(*groups, strict=True)))


def _measure_group(data: NDArray[Any], info: StreamInfo) -> Measures:
    rows = by_channel(data)
    clipped = clipped_share(rows, info)
    low = rows.min(axis=1)
    mean = rows.mean(axis=1)
    rows -= rows[:, :1].copy()  # a constant becomes exactly zero
    rows -= rows.mean(axis=1, keepdims=True)
    parts = blocks(rows, min(rows.shape[1], block_size(info)), axis=1)
    size = parts.shape[2]
    powers = np.einsum("cbs,cbs->cb", parts, parts) / size - parts.mean(axis=2) ** 2
    levels = np.sqrt(np.maximum(0, powers))
    step = max(1, size // _PICKED)
    lag = swing_lag(size, info)
    changes = np.abs(parts[:, :, lag::step] - parts[:, :, :-lag:step])
    swings = _quantile(changes, 0.75) / _SWING_SIGMAS
    jumps = np.abs(np.diff(_quantile(parts[:, :, ::step], 0.5)))
    mains, hiss = _spectrum_shares(rows, info)
    return Measures(
        low=low,
        mean=mean,
        level=np.sqrt(np.einsum("cs,cs->c", rows, rows) / rows.shape[1]),
        floor=levels.min(axis=1),
        peak=levels.max(axis=1),
        swing=swings.max(axis=1),
        jump=jumps.max(axis=1, initial=0),
        clipped=clipped,
        mains=mains,
        hiss=hiss,
    )


def _quantile(parts: Values, share: float) -> Values:
    """Of each block, several times faster than `np.quantile`."""
    return np.sort(parts)[:, :, int(share * parts.shape[2])]


def by_channel(data: NDArray[Any]) -> Values:
    rows = np.array(data.T, dtype=np.float64, order="C")
    if not np.isfinite(data).all():
        rows[~np.isfinite(rows)] = 0
    return rows


def block_size(info: StreamInfo) -> int:
    return max(LEAST_SAMPLES // 2, round(BLOCK_S * info.rate_hz))


def swing_lag(size: int, info: StreamInfo) -> int:
    return min(size // 2, max(1, round(_SWING_LAG_S * info.rate_hz)))


def clipped_share(rows: Values, info: StreamInfo) -> Values:
    """The share of samples at the device's limits or, for raw EMG, piled up at the signal's own extremes."""
    share = np.zeros(len(rows))
    low, high = rows.min(axis=1, keepdims=True), rows.max(axis=1, keepdims=True)
    if info.kind != "envelope":
        piled = np.count_nonzero((rows == low) | (rows == high), axis=1)
        for k in np.flatnonzero((piled > max(4, _LEAST_PILE * rows.shape[1])) & (high > low)[:, 0]):
            # A quiet signal of a few counts also sits at its extremes, but less often than just inside them.
            counts = np.unique(_without_filler(rows[k], info), return_counts=True)[1]
            if len(counts) > 4:
                ends, inside = counts[[0, -1]], counts[[1, -2]]
                share[k] = ends[ends > 1.5 * inside].sum() / rows.shape[1]
    if limits := converter_limits(info):
        bottom, top = limits
        margin = (top - bottom) * 1e-4
        floor = -np.inf if info.kind == "envelope" else bottom + margin
        for k in np.flatnonzero((high >= top - margin) | (low <= floor)):
            share[k] = max(share[k], np.mean((rows[k] >= top - margin) | (rows[k] <= floor)))
    return share


def converter_limits(info: StreamInfo) -> list[float]:
    """The lowest and the highest value that the device can send, in the unit; none if they are unknown."""
    limits = info.limits
    if limits is None and np.dtype(info.dtype).kind == "i":
        limits = np.iinfo(info.dtype).min, np.iinfo(info.dtype).max
    return [] if limits is None else sorted(info.to_unit(np.array(limits)).tolist())


def _without_filler(row: Values, info: StreamInfo) -> Values:
    """Some systems send runs of zeros for samples that they lack. Beside an offset, zero is an extreme."""
    kept = np.ones(len(row), bool)
    zeros = runs(row == 0)
    for first, last in zeros[np.diff(zeros)[:, 0] >= max(8, _FILLER_S * info.rate_hz)]:
        kept[first:last] = False
    return row[kept]


def _spectrum_shares(rows: Values, info: StreamInfo) -> tuple[Values, Values]:
    """The shares of power in mains lines (above what lies beside them) and in hiss above the EMG band."""
    count = rows.shape[1]
    if info.kind == "envelope" or count < 0.5 * info.rate_hz:
        return np.zeros(len(rows)), np.zeros(len(rows))
    hertz, density = periodogram(rows, info.rate_hz, centred=False)
    hiss = density @ (hertz >= 0.35 * info.rate_hz) * (info.rate_hz >= HISS_RATE_HZ)
    return mains_share(hertz, density), hiss / np.maximum(density @ (hertz >= 10), np.finfo(float).tiny)
