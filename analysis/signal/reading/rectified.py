"""The slow envelopes of Gazzoni et al. 2014, read in pieces so that a long session needs little memory."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.amplitude import linear_envelope
from myocue.analysis.signal.filters import GAZZONI_BAND_HZ, Filter, gazzoni_filter
from myocue.analysis.signal.reading.zero_phase import ZeroPhaseReader
from myocue.core.errors import MyocueError
from myocue.core.options import KIND
from myocue.core.session import Stream

RATE_HZ = 50.0
CUTOFF_HZ = 1.0
_PIECE_S = 28.0


@dataclass(frozen=True)
class Rectified:
    """The mean rectified signal in short steps: samples × channels, at `times_s`."""

    values: NDArray[np.float32]
    times_s: NDArray[np.float64]
    rate_hz: float
    notes: list[str]

    def smoothed(self, cutoff_hz: float = CUTOFF_HZ) -> NDArray[np.float32]:
        design = Filter(self.rate_hz, high_hz=cutoff_hz)
        return np.stack([linear_envelope(column, design) for column in self.values.T], axis=1)


def rectify(stream: Stream, mains_hz: float, progress: Callable[[float], None]) -> Rectified:
    """Band-pass, remove mains and rectify a raw signal. An envelope is only averaged down."""
    rate = stream.info.rate_hz
    design = gazzoni_filter(rate, mains_hz)
    reader = ZeroPhaseReader(stream, design)
    step = max(1, round(rate / RATE_HZ))
    piece = round(_PIECE_S * rate / step) * step
    high = design.high_hz or 0
    if reader.raw and high < 2 * GAZZONI_BAND_HZ[0]:
        raise MyocueError(
            f"{rate:g} Hz is too slow for raw EMG. If it is an envelope, import it as one ({KIND})."
        )
    total = stream.samples // step * step
    if total < 20 * step:
        raise MyocueError("The recording is too short to smooth. Record whole movements.")
    values = np.empty((total // step, len(stream.info.channels)), np.float32)
    for start in range(0, total, piece):
        progress(start / total)
        stop = min(total, start + piece)
        data = reader.read(start, stop, range(values.shape[1])).filtered
        data = np.abs(data) if reader.raw else data
        values[start // step : stop // step] = data.reshape(len(data), -1, step).mean(axis=2).T
    times = (np.arange(len(values), dtype=np.float64) * step + (step - 1) / 2) / rate
    narrowed = reader.raw and high < GAZZONI_BAND_HZ[1]
    notes = [f"The band ends at {high:g} Hz, to stay under half the rate."] if narrowed else []
    return Rectified(values, times, rate / step, notes)
