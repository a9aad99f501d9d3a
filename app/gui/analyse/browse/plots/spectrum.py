"""The spectrum of the span in view, before and after the recipe's filters."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent

from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.plots import Key, Plot

if TYPE_CHECKING:
    from myocue.app.gui.analyse.browse.data.processing import MeanSpectrum

_RANGE_DB = 60


class SpanSpectrum(Plot):
    failed = Signal(str)

    def __init__(self, state: BrowseState) -> None:
        super().__init__("Spectrum")
        self.setMinimumHeight(170)
        self.setToolTip(
            "The power density of the span in view; 0 dB is one unit² per hertz.\n"
            "Click a channel's name to see that channel alone."
        )
        self.spectra: MeanSpectrum | None = None
        self._state = state
        self._asked: object = None
        self._reader = Background(self)
        self._reader.failed.connect(self.failed)
        self.graph.x_axis.suffix = " Hz"
        self.graph.y_axis.suffix = " dB"
        self._raw = self.graph.add_line(ink="MUTED", width=1)
        self._filtered = self.graph.add_line(ink="ACCENT", width=1.5)
        self.set_legend([Key("raw", "MUTED"), Key("filtered", "ACCENT")])
        for signal in state.moved, state.changed, state.processed:
            signal.connect(self._ask)

    def showEvent(self, event: QShowEvent) -> None:
        self._ask()

    def note(self) -> str:
        if not self.spectra or self.message:
            return ""
        channels = self._channels()
        names = self._state.session.emg.info.channels
        which = names[channels[0]] if len(channels) == 1 else f"mean of {len(channels)} channels"
        return f"{which} · median {self.spectra.median_hz:.0f} Hz"

    def _channels(self) -> list[int]:
        chosen = self._state.channel
        return self._state.shown_channels if chosen is None else [chosen]

    def _ask(self) -> None:
        state = self._state
        processing = state.processing
        if not self.isVisible():
            return
        channels = self._channels()
        if not (processing and channels):
            self._reader.forget()
            self._asked = self.spectra = None
            self.set_message("Show a channel of the EMG to see its spectrum." if processing else "Reading…")
        elif (wanted := (processing.filters, channels, state.start_s, state.stop_s)) != self._asked:
            self._asked = wanted
            self._reader.ask(partial(processing.spectra, channels, state.start_s, state.stop_s), self._take)

    def _take(self, spectra: "MeanSpectrum") -> None:
        self.spectra = spectra
        if not spectra.filtered[1:].any():
            self.set_message("This span is too short for a spectrum, or holds no signal.")
            return
        densities = np.array([spectra.raw, spectra.filtered])[:, 1:]
        raw, filtered = 10 * np.log10(np.where(densities > 0, densities, np.nan))
        self._raw.setData(spectra.hz[1:], raw)
        self._filtered.setData(spectra.hz[1:], filtered)
        top = 10 * np.ceil(np.nanmax(filtered) / 10 + 1)
        self.graph.show_range((0, spectra.hz[-1]), (top - _RANGE_DB, top))
        self.set_message("")
