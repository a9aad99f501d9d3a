"""The power spectrum of the traced channels."""

import math

import numpy as np

from myocue.app.gui.views.samples import RecentSamples
from myocue.app.gui.widgets.plots import Plot
from myocue.app.live.acquiring.activity import Values, spectrum
from myocue.core.session import StreamInfo
from myocue.core.text.wording import shown_unit

SECONDS = 1.0
_RENEWED_S = 0.2
_HIGHEST_HZ = 1000
_RANGE_DB = 60


class Spectrum(Plot):
    """`decibels` at each of `hertz` is the mean power density, relative to one unit² per Hz."""

    def __init__(self) -> None:
        super().__init__("Spectrum", grows=True)
        self.setToolTip("The traced channels over the last second. A spike at 50 or 60 Hz is mains hum.")
        self.graph.x_axis.suffix = " Hz"
        self.graph.y_axis.suffix = " dB"
        self._curve = self.graph.add_line(width=1)
        self.reset(StreamInfo("emg", 1, ()))

    def reset(self, info: StreamInfo) -> None:
        self.hertz: Values = np.empty(0)
        self.decibels: Values = np.empty(0)
        self._info = info
        self._top_db = -math.inf
        self._taken: tuple[int, list[int]] = (0, [])
        self._curve.setData(self.hertz, self.decibels)
        self.graph.box.setLimits(xMin=0, xMax=min(_HIGHEST_HZ, info.rate_hz / 2))
        self.graph.reset_zoom()
        self.graph.label_axes(f"0 dB is 1 {shown_unit(info.unit)}²/Hz")

    def follow(self, samples: RecentSamples, shown: list[int]) -> None:
        rate = self._info.rate_hz
        count = samples.count()
        if shown == self._taken[1] and abs(count - self._taken[0]) < _RENEWED_S * rate:
            return
        data = samples.since(count - max(16, round(SECONDS * rate)))[0]
        if len(data) < 16:
            return
        self._taken = count, shown
        hertz, power = spectrum(data[:, shown], rate)
        kept = (hertz > 0) & (hertz <= _HIGHEST_HZ) & (power > 0) & np.isfinite(power)
        self.hertz, self.decibels = hertz[kept], 10 * np.log10(power[kept])
        # The axis holds still between rest and effort, unless the curve would leave it.
        if kept.any() and not self._top_db - _RANGE_DB + 15 < self.decibels.max() <= self._top_db:
            self._top_db = 10 * math.ceil(self.decibels.max() / 10)
            self.graph.show_range((0, min(_HIGHEST_HZ, rate / 2)), (self._top_db - _RANGE_DB, self._top_db))
        self._curve.setData(self.hertz, self.decibels)
        self.update()

    def note(self) -> str:
        return f"peak at {self.hertz[self.decibels.argmax()]:.0f} Hz" if len(self.hertz) else "no signal"
