"""Causal filters. Each keeps its state, so a signal gives the same output whole or in blocks."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from myocue.analysis.signal.band import MAINS_HZ, Band, highest_edge_hz, lower_edge_hz

Floats = NDArray[np.float64]


def band_note(rate_hz: float, high_hz: float) -> list[str]:
    if high_hz < highest_edge_hz(rate_hz):
        return []
    return [f"At {rate_hz:g} Hz the band ends at {rate_hz / 2:g} Hz, not {high_hz:g} Hz."]


def band_in_words(rate_hz: float, band: Band, zero_phase: bool = False) -> str:
    """What is really done to raw EMG at this rate."""
    top = highest_edge_hz(rate_hz)
    low_hz = lower_edge_hz(band.low_hz, rate_hz)
    high_hz = band.high_hz
    if zero_phase:
        return (
            f"band-passed from {low_hz:g} to {min(high_hz, top):g} Hz (fourth-order Butterworth, zero phase)"
        )
    edges = (
        f"band-passed from {low_hz:g} to {high_hz:g} Hz" if high_hz < top else f"high-passed at {low_hz:g} Hz"
    )
    notches = " and ".join(f"{hz:g}" for hz in MAINS_HZ[band.mains] if hz < top)
    words = f"{edges} (second-order Butterworth, causal)"
    return f"{words}, with notches at {notches} Hz" if notches else words


@lru_cache(maxsize=64)  # designing takes longer than filtering a trial
def _sections(rate_hz: float, low_hz: float, high_hz: float, mains: str) -> Floats:
    top = highest_edge_hz(rate_hz)
    sections = [signal.butter(2, lower_edge_hz(low_hz, rate_hz), "highpass", fs=rate_hz, output="sos")]
    if high_hz < top:
        sections.append(signal.butter(2, high_hz, "lowpass", fs=rate_hz, output="sos"))
    sections += [np.hstack(signal.iirnotch(hz, 25, fs=rate_hz)) for hz in MAINS_HZ[mains] if hz < top]
    return np.vstack(sections)


class EmgFilter:
    """Second-order Butterworth band edges and mains notches, for raw EMG of samples × channels."""

    def __init__(self, rate_hz: float, low_hz: float, high_hz: float, mains: str) -> None:
        self._sections = _sections(rate_hz, low_hz, high_hz, mains)
        self.reset()

    def reset(self) -> None:
        self._offset: Floats | None = None

    def __call__(self, block: Floats) -> Floats:
        if not len(block):
            return block
        if self._offset is None:
            # Measuring from the first sample keeps a converter's offset from ringing.
            self._offset = block[0].copy()
            self._state = np.zeros((len(self._sections), 2, block.shape[1]))
        output, self._state = signal.sosfilt(self._sections, block - self._offset, axis=0, zi=self._state)
        return output
