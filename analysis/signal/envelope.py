"""Causal envelopes: one level for each channel and frame, whatever the size of the blocks."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import signal

from myocue.analysis.signal.amplitude import teager_kaiser
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.reading.causal import LEAD_S, signal_filter
from myocue.analysis.signal.reading.sharing import shared
from myocue.analysis.signal.source import Source
from myocue.core.session import StreamInfo


@dataclass(frozen=True)
class Preset:
    """Raw EMG is filtered, rectified, smoothed and averaged. An envelope sensor's signal is only averaged."""

    frame_s: float
    # With "square" and "teager-kaiser", a level is the square root of the mean.
    rectifier: Literal["square", "teager-kaiser", "absolute"] = "square"
    smoothing_hz: float = 0.0
    negative: Literal["clip", "keep", "rectify"] = "clip"  # what becomes of a sensor's values below zero

    def frame_samples(self, rate_hz: float) -> int:
        return max(1, round(self.frame_s * rate_hz))


# Saved models depend on these values.
ONSET = Preset(0.005, smoothing_hz=6.0)
TEAGER_KAISER = Preset(0.005, "teager-kaiser", 12.0)
TEMPLATE = Preset(0.064)  # Di Girolamo et al. 2017
CONTROL = Preset(0.025, "absolute", negative="keep")
REGRESSION = Preset(0.025, "absolute", negative="rectify")
ADAPTATION = Preset(0.05)


class Envelope:
    """It keeps its state between blocks of samples × channels."""

    def __init__(self, info: StreamInfo, band: Band, preset: Preset = ONSET) -> None:
        self.length = preset.frame_samples(info.rate_hz)
        self.step_s = self.length / info.rate_hz
        self._preset = preset
        self._filter = signal_filter(info, band)
        self._settings = preset, info.kind, info.rate_hz, band
        pole = np.exp(-2 * np.pi * preset.smoothing_hz / info.rate_hz)
        self._smoothing = np.array([[(1 - pole) ** 2, 0, 0, 1, -2 * pole, pole**2]])
        self.reset()

    def reset(self) -> None:
        self._spare: Floats | None = None
        if self._filter:
            self._filter.reset()

    def __call__(self, block: Floats) -> Floats:
        """The frames × channels that `block` completes."""
        return self.with_samples(block)[0]

    def with_samples(self, block: Floats) -> tuple[Floats, Floats, Floats]:
        """The same, then those frames' samples × channels as they came, and filtered."""
        channels = block.shape[1]
        if self._spare is None:
            self._state, self._before = np.zeros((1, 2, channels)), np.zeros((2, channels))
        elif len(self._spare):
            block = np.concatenate([self._spare, block])
        whole = len(block) // self.length * self.length
        recorded, self._spare = block[:whole], block[whole:].copy()
        if not whole:
            return np.empty((0, channels)), recorded, recorded
        preset = self._preset
        filtered = self._filter(recorded) if self._filter else recorded
        values = self._rectified(filtered) if self._filter or preset.negative == "rectify" else recorded
        means = np.ascontiguousarray(values).reshape(-1, self.length, channels).mean(axis=1)
        levels = means if preset.negative == "keep" else np.maximum(means, 0)
        return (
            np.sqrt(levels) if self._filter and preset.rectifier != "absolute" else levels,
            recorded,
            filtered,
        )

    def step_of(self, source: Source) -> float:
        """A session's rate may differ a little from the model's."""
        return self.length / source.stream.info.rate_hz

    def between(self, source: Source, start_s: float, stop_s: float) -> Floats:
        """The frames of a span, with the filters started afresh at its first sample."""

        def read() -> Floats:
            self.reset()
            return np.concatenate([self(part) for part in source.parts(start_s, stop_s)])

        return shared(source, (self._settings, start_s, stop_s), read)

    def read(
        self, source: Source, start_s: float, stop_s: float, earliest_s: float = 0.0
    ) -> tuple[float, Floats]:
        """The time of the first frame, and the frames between two times, as a stream would give them.

        The filters settle on the signal before, though not on any before `earliest_s`.
        """
        step_s = self.step_of(source)
        first, last = (max(0, round(time_s / step_s)) for time_s in (start_s, stop_s))
        lead = int(np.clip(first - np.ceil(earliest_s / step_s), 0, round(LEAD_S / step_s)))
        return first * step_s, self.between(source, (first - lead) * step_s, last * step_s)[lead:]

    def _rectified(self, filtered: Floats) -> Floats:
        if self._preset.rectifier == "teager-kaiser":
            joined = np.vstack([self._before, filtered])
            self._before, values = joined[-2:], teager_kaiser(joined)
        else:
            values = filtered * filtered if self._preset.rectifier == "square" else np.abs(filtered)
        if self._preset.smoothing_hz:
            values, self._state = signal.sosfilt(self._smoothing, values, axis=0, zi=self._state)
        return values
