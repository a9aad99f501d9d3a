"""Taking marked artefacts and heartbeats out of samples before they are filtered.

Arrays are channels × samples, and are changed in place. `first` is their first sample's place in the stream.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.missing import bounded
from myocue.analysis.signal.quality.artefacts import find_heartbeats, pieces
from myocue.analysis.signal.reading.zero_phase import Values
from myocue.core.session import Gap, Stream

BEAT_S = 0.1  # on either side of its peak, which is subtracted. The T wave lies below the EMG's band.
_SHIFT_S = 0.012  # by which a beat is slid to fit the template
_MOST_GAIN = 1.5
_AROUND_S = 1.0


def artefact_gaps(stream: Stream) -> list[Gap]:
    rate = stream.info.rate_hz
    spans = ((round(one.start_s * rate), round(one.stop_s * rate), one.channel) for one in stream.artefacts)
    return [Gap(first, min(last, stream.samples) - first, (channel,)) for first, last, channel in spans]


def bridge(recorded: Values, marked: NDArray[np.bool_]) -> None:
    """A straight line takes the place of what is `marked`, so that no filter rings with it."""
    for row in np.flatnonzero(marked.any(axis=1)):
        sound = np.flatnonzero(~marked[row])
        places = np.flatnonzero(marked[row])
        recorded[row, places] = np.interp(places, sound, recorded[row, sound]) if len(sound) else 0


@dataclass(frozen=True)
class _Beats:
    firsts: NDArray[np.intp]  # where each beat's template starts in the stream
    templates: NDArray[np.float64]  # channels × samples
    gains: NDArray[np.float64]  # beats × channels


class HeartbeatRemover:
    """Subtracts each channel's median beat, scaled to fit. Each piece of the stream has its own template."""

    def __init__(self, stream: Stream, channels: Sequence[int]) -> None:
        self._rows = {channel: row for row, channel in enumerate(channels)}
        self._half = round(BEAT_S * stream.info.rate_hz)
        self._pieces = pieces(stream)
        self._found: dict[int, _Beats] = {}

    @property
    def count(self) -> int:
        """The beats in what has been read so far."""
        return sum(len(beats.firsts) for beats in self._found.values())

    def subtract(self, stream: Stream, recorded: Values, first: int, channels: Sequence[int]) -> None:
        places = [k for k, channel in enumerate(channels) if channel in self._rows]
        rows = [self._rows[channels[k]] for k in places]
        length, count = 2 * self._half + 1, recorded.shape[1]
        for piece in self._pieces if places else ():
            if piece.start - length < first + count and piece.stop + length > first:
                if piece.start not in self._found:
                    self._found[piece.start] = self._fit(stream, piece)
                beats = self._found[piece.start]
                for at, gains in zip((beats.firsts - first).tolist(), beats.gains, strict=True):
                    if (start := max(0, at)) < (stop := min(count, at + length)):
                        shapes = beats.templates[rows, start - at : stop - at]
                        recorded[places, start:stop] -= gains[rows, None] * shapes

    def _fit(self, stream: Stream, piece: slice) -> _Beats:
        rate, half = stream.info.rate_hz, self._half
        first = max(0, piece.start - round(_AROUND_S * rate))
        stored = stream.data[first : piece.stop + round(_AROUND_S * rate)][:, list(self._rows)]
        data = bounded(stream.info.to_unit(stored))
        found = find_heartbeats(data, rate)
        peaks, reach = np.round(found.times_s * rate).astype(int), max(1, round(_SHIFT_S * rate))
        peaks = peaks[(peaks >= half + reach) & (peaks < len(data) - half - reach)]
        if not len(peaks):
            return _Beats(peaks, np.empty((0, 0)), np.empty((0, 0)))
        clear = data[:, list(found.channels)]
        template = np.median(_epochs(clear, peaks, half), axis=0)
        fits = [
            (_epochs(clear, peaks + k, half) * template).sum(axis=(1, 2)) for k in range(-reach, reach + 1)
        ]
        peaks += np.argmax(fits, axis=0) - reach
        epochs = _epochs(data, peaks, half)
        template = np.median(epochs, axis=0)
        gains = (epochs * template).sum(axis=1) / np.maximum((template**2).sum(axis=0), np.finfo(float).tiny)
        own = (first + peaks >= piece.start) & (first + peaks < piece.stop)
        return _Beats(first + peaks[own] - half, template.T, gains[own].clip(0, _MOST_GAIN))


def _epochs(data: NDArray[np.float64], peaks: NDArray[np.intp], half: int) -> NDArray[np.float64]:
    """Beats × samples × channels, measured from the line between their ends, and tapered there."""
    epochs = data[peaks[:, None] + np.arange(-half, half + 1)]
    end, along = max(1, half // 5), np.linspace(0, 1, 2 * half + 1)[:, None]
    before, after = (part.mean(axis=1, keepdims=True) for part in (epochs[:, :end], epochs[:, -end:]))
    taper = np.sin(np.pi / 2 * np.minimum(1, 5 * np.minimum(along, 1 - along))) ** 2
    return (epochs - before - (after - before) * along) * taper
