"""RMS, moving means, offline envelopes and the definition of a maximum."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.filters import Filter, apply_filter

Levels = NDArray[Any]

MVC_S = 0.5  # a maximum is the highest mean level over this long
CLINIC_MVC_S = 1.0  # patients' saved calibrations were measured over this long
SD_PER_MAD = 1.4826  # a normal distribution's SD over its median absolute deviation


def rms(data: NDArray[Any], centred: bool) -> NDArray[np.float64]:
    """Of each channel of samples × channels, about its mean if `centred`. NaN where it has no number."""
    if len(data):
        # This fast path stays in the devices' single precision. It is valid only if every sample is finite.
        with np.errstate(all="ignore"):
            samples = data.astype(np.result_type(data, np.float32), copy=False)
            samples = samples - samples[0] if centred else samples  # so that a large offset costs no digits
            mean = np.ones(len(samples), samples.dtype) @ samples / len(samples) if centred else 0.0
            power = np.einsum("ij,ij->j", samples, samples) / len(samples) - np.square(mean)
        if np.isfinite(power).all():
            return np.sqrt(np.maximum(0, power), dtype=np.float64)
    known = np.isfinite(data)
    counts = np.where(known.any(axis=0), known.sum(axis=0), np.nan)
    samples = np.where(known, data, 0).astype(np.float64)
    if centred:
        samples = np.where(known, samples - samples.sum(axis=0) / counts, 0)
    return np.sqrt(np.square(samples).sum(axis=0) / counts)


def trailing_mean(values: Levels, length: int) -> Levels:
    """The mean of each run of `length` rows."""
    sums = np.cumsum(values, axis=0, dtype=float)
    totals = sums[length - 1 :].copy(order="K")
    totals[1:] -= sums[:-length]
    return totals / length


def moving_mean(values: Levels, length: float, axis: int = -1, ends: str = "reflect") -> Levels:
    """Centred, over `length` values. `ends` is how scipy.ndimage extends them."""
    from scipy.ndimage import uniform_filter1d  # late: the window starts without scipy

    return uniform_filter1d(values, max(1, round(length)), axis=axis, mode=ends)


def smoothed(frames: Levels, length: int) -> Levels:
    """A centred mean down frames × channels, whose first and last rows stand for those beyond them."""
    return moving_mean(frames, length, axis=0, ends="nearest")


def moving_rms(power: Levels, length: float) -> Levels:
    """Centred, from the squared signal."""
    means = moving_mean(power, length)
    return np.sqrt(np.maximum(means, 0, out=means), out=means)


def linear_envelope(rectified: Levels, design: Filter) -> Levels:
    """The rectified signal through a low-pass, unless it is sampled too slowly to need one."""
    if (design.high_hz or 0) >= 0.45 * design.rate_hz:
        return rectified
    return np.maximum(apply_filter(rectified, design, axis=-1), 0)


def teager_kaiser(signal: Levels) -> Levels:
    """|x[n]² - x[n-1]·x[n+1]| along the first axis, which loses its first and last value."""
    return np.abs(signal[1:-1] ** 2 - signal[:-2] * signal[2:])


def held_maximum(levels: Levels, length: int) -> Levels:
    """The highest mean of `length` successive rows, or of all if there are fewer."""
    return trailing_mean(levels, max(1, min(length, len(levels)))).max(axis=0)


def masked_quantile(values: Levels, used: NDArray[np.bool_], share: float) -> NDArray[np.float64]:
    """That quantile of each row's `used` values, with no interpolation. NaN if there are none."""
    ordered = np.sort(np.where(used, values, np.nan), axis=1)
    return ordered[np.arange(len(values)), (share * used.sum(axis=1)).astype(int)].astype(float)


def masked_median(values: Levels, used: NDArray[np.bool_]) -> NDArray[np.float64]:
    return masked_quantile(values, used, 0.5)


def blocks(values: Levels, size: int, axis: int = 0) -> Levels:
    """`axis` split in two: whole blocks, and the `size` values of each. What is left over is dropped."""
    count = values.shape[axis] // size
    whole = values[(slice(None),) * axis + (slice(count * size),)]
    return whole.reshape(*values.shape[:axis], count, size, *values.shape[axis + 1 :])
