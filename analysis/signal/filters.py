"""Butterworth filters and mains notches: one design, one function, and presets for papers and models."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.band import MAINS_HZ, Band, highest_edge_hz, lower_edge_hz
from myocue.core.text.wording import listed

Signal = NDArray[Any]
NOTCH_HZ = 2.0  # the width of a zero-phase notch
CAUSAL_NOTCH_Q = 25
GAZZONI_BAND_HZ, GAZZONI_HARMONICS = (20.0, 450.0), 5
_DIRECTIONS = {
    "causal": "causal",
    "zero-phase": "run forwards and backwards for zero phase",
    "two-pass": "zero phase",
}


@dataclass(frozen=True)
class Filter:
    """A high-pass at `low_hz` and a low-pass at `high_hz`, each of `order`, and notches.

    "causal" runs forwards. "zero-phase" applies the squared response by FFT, to a signal mirrored at its
    ends. "two-pass" runs one band-pass of `order` forwards and then backwards, with no padding.
    """

    rate_hz: float
    low_hz: float | None = None
    high_hz: float | None = None
    order: int = 4
    direction: Literal["causal", "zero-phase", "two-pass"] = "zero-phase"
    notches_hz: tuple[float, ...] = ()
    interpolate: bool = False  # spectral interpolation in place of zero-phase notches

    @property
    def margin(self) -> int:
        """The samples in which a zero-phase filter settles."""
        seconds = 5 / self.low_hz if self.low_hz else 3 / (self.high_hz or self.rate_hz)
        notches_s = (2 if self.interpolate else 1) if self.notches_hz else 0
        return round(max(seconds, notches_s) * self.rate_hz)

    @property
    def in_words(self) -> str:
        """Completes "The signal was …"."""
        if self.low_hz and self.high_hz:
            words = f"band-passed from {self.low_hz:g} to {self.high_hz:g} Hz"
        else:
            words = f"{'high' if self.low_hz else 'low'}-passed at {self.low_hz or self.high_hz:g} Hz"
        words += (
            f" ({'second' if self.order == 2 else 'fourth'}-order Butterworth, {_DIRECTIONS[self.direction]})"
        )
        if not self.notches_hz:
            return words
        removal = "notches" if self.direction == "causal" else f"notches {NOTCH_HZ:g} Hz wide"
        lines = listed([f"{hz:g}" for hz in self.notches_hz], 30)
        return f"{words}, with {'spectral interpolation' if self.interpolate else removal} at {lines} Hz"


def emg_band(rate_hz: float, low_hz: float, high_hz: float, **design: Any) -> Filter:
    """As much of a band as the rate carries."""
    high = high_hz if high_hz < highest_edge_hz(rate_hz) else None
    return Filter(rate_hz, lower_edge_hz(low_hz, rate_hz), high, **design)


def model_filter(rate_hz: float, band: Band) -> Filter:
    """What the models use, offline and live. Saved models depend on these values."""
    notches = tuple(hz for hz in MAINS_HZ[band.mains] if hz < highest_edge_hz(rate_hz))
    return emg_band(rate_hz, band.low_hz, band.high_hz, order=2, direction="causal", notches_hz=notches)


def tigrini_filter(rate_hz: float, band: Band) -> Filter:
    """Tigrini et al. 2021, doi:10.1109/LENS.2021.3100607. Saved intention models depend on these values."""
    high_hz = min(band.high_hz, highest_edge_hz(rate_hz))
    return Filter(rate_hz, lower_edge_hz(band.low_hz, rate_hz), high_hz, direction="two-pass")


def gazzoni_filter(rate_hz: float, mains_hz: float) -> Filter:
    """Gazzoni et al. 2014, doi:10.1371/journal.pone.0109943."""
    low_hz, high_hz = GAZZONI_BAND_HZ
    lines = tuple(mains_hz * k for k in range(1, GAZZONI_HARMONICS + 1) if mains_hz * k < rate_hz / 2)
    return Filter(rate_hz, low_hz, min(high_hz, 0.45 * rate_hz), notches_hz=lines, interpolate=True)


def band_note(rate_hz: float, high_hz: float) -> list[str]:
    if high_hz < highest_edge_hz(rate_hz):
        return []
    return [f"At {rate_hz:g} Hz the band ends at {rate_hz / 2:g} Hz, not {high_hz:g} Hz."]


def apply_filter(data: Signal, design: Filter, axis: int = 0, padded: bool = False) -> Signal:
    """`data`, with time along `axis`, filtered. `padded` says that it already has its margins."""
    if design.direction != "zero-phase":
        forwards = CausalFilter(design)(np.moveaxis(data, axis, 0))
        output = forwards if design.direction == "causal" else CausalFilter(design)(forwards[::-1])[::-1]
        return np.moveaxis(output, 0, axis)
    rows = np.moveaxis(data, axis, -1)
    count, margin = rows.shape[-1], 0 if padded else design.margin
    if margin:
        rows = np.pad(rows, [(0, 0)] * (rows.ndim - 1) + [(margin, margin)], "reflect")
    return np.moveaxis(_by_fft(rows, design)[..., margin : margin + count], -1, axis)


class CausalFilter:
    """For samples × channels. It keeps its state, so the output is the same whole or in blocks."""

    def __init__(self, design: Filter) -> None:
        self._sections = _sections(design)
        self._keeps_offset = not design.low_hz
        self.reset()

    def reset(self) -> None:
        self._offset: Signal | None = None

    def __call__(self, block: Signal) -> Signal:
        from scipy.signal import sosfilt

        if not len(block):
            return block
        if self._offset is None:
            # Measuring from the first sample keeps a converter's offset from ringing.
            self._offset = block[0].copy()
            self._state = np.zeros((len(self._sections), 2, *block.shape[1:]))
        output, self._state = sosfilt(self._sections, block - self._offset, axis=0, zi=self._state)
        return output + self._offset if self._keeps_offset else output


@lru_cache(maxsize=64)  # designing takes longer than filtering a trial
def _sections(design: Filter) -> Signal:
    from scipy.signal import butter, iirnotch  # late: it takes a second, and Browse opens without it

    rate = design.rate_hz
    if design.direction == "two-pass":
        return butter(design.order // 2, (design.low_hz, design.high_hz), "bandpass", fs=rate, output="sos")
    edges = (design.low_hz, "highpass"), (design.high_hz, "lowpass")
    sections = [butter(design.order, hz, kind, fs=rate, output="sos") for hz, kind in edges if hz]
    return np.vstack(
        sections + [np.hstack(iirnotch(hz, CAUSAL_NOTCH_Q, fs=rate)) for hz in design.notches_hz]
    )


def _by_fft(rows: Signal, design: Filter) -> Signal:
    from scipy import fft

    count = rows.shape[-1]
    length = fft.next_fast_len(count, real=True)
    # The FFT joins the two ends, so the line between them is taken out first.
    level = rows - rows[..., :1]
    rise, ramp = level[..., -1:].copy(), np.linspace(0, 1, count, dtype=level.dtype)
    level -= rise * ramp
    spectrum = fft.rfft(level, length)
    for line in design.notches_hz if design.interpolate else ():
        distance = np.abs(fft.rfftfreq(length, 1 / design.rate_hz) - line) / (NOTCH_HZ / 2)
        inside, beside = distance <= 1, np.abs(distance - 2) < 1
        size = np.median(np.abs(spectrum[..., beside]), axis=-1, keepdims=True)
        spectrum[..., inside] = size * np.exp(1j * np.angle(spectrum[..., inside]))
    spectrum *= _squared_gain(design, length)
    output = fft.irfft(spectrum, length, overwrite_x=True)[..., :count]
    return output if design.low_hz else output + rise * ramp + rows[..., :1]


@lru_cache(maxsize=8)
def _squared_gain(design: Filter, length: int) -> NDArray[np.float32]:
    """That of scipy's `butter` and `iirnotch`, at each frequency of an FFT of `length` samples."""
    hz = np.fft.rfftfreq(length, 1 / design.rate_hz)
    half_angle = np.pi / design.rate_hz
    warped = np.tan(half_angle * hz)
    gain = np.ones(len(hz))
    with np.errstate(divide="ignore", over="ignore"):
        if design.low_hz:
            gain /= 1 + (np.tan(half_angle * design.low_hz) / warped) ** (2 * design.order)
        if design.high_hz:
            gain /= 1 + (warped / np.tan(half_angle * design.high_hz)) ** (2 * design.order)
    width = (np.tan(half_angle * NOTCH_HZ) * np.sin(2 * half_angle * hz)) ** 2
    for notch_hz in () if design.interpolate else design.notches_hz:
        distance = (np.cos(2 * half_angle * hz) - np.cos(2 * half_angle * notch_hz)) ** 2
        gain *= distance / (distance + width)
    return gain.astype(np.float32)
