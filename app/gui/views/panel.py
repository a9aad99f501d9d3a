"""The live views of one acquisition, drawn on a timer while they are visible."""

import time
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from myocue.app.clinic.measuring.sites import MOST_BARS
from myocue.app.gui.views.activity.heatmap import Heatmap
from myocue.app.gui.views.activity.radar import Radar
from myocue.app.gui.views.quality_strip import QualityStrip
from myocue.app.gui.views.samples import PausedSamples
from myocue.app.gui.views.scale import Mode, Scale
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import column, row, widget_of
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.acquiring.activity import WINDOW_S, Values, activity
from myocue.core.session import StreamInfo

if TYPE_CHECKING:
    from myocue.app.gui.views.spectrum import Spectrum
    from myocue.app.gui.views.traces.view import LiveTraces

# Samples are polled for more often than a frame, or the timer would alias with the device's blocks.
_LOOK_MS = 3
_FRAME_MS = 15  # at least
_COMPACT_FRAME_MS = 32  # beside a cue, which matters more
_SILENT_S = 0.5  # without samples, after which they are polled for only once a frame
_SCALE_STEP_S = 0.05


class DeviceHolder(Protocol):
    """The station, or the device dialog's preview."""

    @property
    def acquisition(self) -> Acquisition | None: ...


class LivePanel(QWidget):
    """Traces and signal quality; unless `compact`, a heatmap, and a radar for three channels or more.

    Times are seconds on the acquisition's clock, which starts when the device connects. The traces and
    the spectrum are built when they are first wanted, so that the window can start without pyqtgraph.
    """

    live_changed = Signal(bool)
    advanced = Signal(object, float)  # each channel's activity, and its time; also while paused
    scale_changed = Signal()

    def __init__(self, station: DeviceHolder, compact: bool = False, traces_share: int = 2) -> None:
        super().__init__()
        self.idle_text = "No device is connected.\nConnect one, or the simulator, to see muscle activity."
        self.live = False
        self.info: StreamInfo | None = None
        self.scale = Scale()
        self._holder = station
        self._shown: Acquisition | None = None
        self._pause: PausedSamples | None = None
        self._compact = compact
        self._count = 0
        self._scaled_s = 0.0  # when the scale last followed
        self._advanced_at = 0.0
        self.heatmap, self.radar = Heatmap(self.scale), Radar(self.scale)
        self.quality = QualityStrip()
        self.quality.flags_changed.connect(self._take_flags)
        self.notice = theme.text_label(self.idle_text, "muted" if compact else "heading")
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        rows = column(self.quality)
        self._views = widget_of(rows)
        if not compact:
            rows.addLayout(row(self.heatmap, self.radar), 3)
        self._signals = QHBoxLayout()
        rows.addLayout(self._signals, traces_share)
        self.setLayout(column(self.notice, self._views))
        self._views.hide()
        self._timer = QTimer(self, interval=_LOOK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._look)
        self._with_spectrum = False

    @cached_property
    def traces(self) -> "LiveTraces":
        from myocue.app.gui.views.traces.view import LiveTraces

        self._signals.insertWidget(0, traces := LiveTraces(self.scale), 5)
        return traces

    @cached_property
    def spectrum(self) -> "Spectrum":
        from myocue.app.gui.views.spectrum import Spectrum

        self._signals.addWidget(spectrum := Spectrum(), 2)
        return spectrum

    def show_spectrum(self, shown: bool) -> None:
        self._with_spectrum = shown
        self.spectrum.setVisible(shown)
        if shown and self.info:
            self.spectrum.reset(self.info)

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    @property
    def paused(self) -> bool:
        return self._pause is not None

    @paused.setter
    def paused(self, paused: bool) -> None:
        if paused != self.paused and self._shown and self.live:
            self._pause = PausedSamples(self._shown) if paused else None
            self.traces.follow(self._pause or self._shown)
            self._take_flags()

    def set_calibration(self, rest: Values | None, maximum: Values | None) -> None:
        """Each channel's activity at rest and at full effort. Selects the scale between the two."""
        self.scale.calibrate(rest, maximum)
        self.set_scale(self.scale.mode)

    def set_scale(self, mode: Mode, fixed: float | None = None) -> None:
        """`fixed` is the activity that fills the fixed scale; by default, what fills the views now."""
        if mode == "fixed":
            self.scale.fixed = fixed or float(f"{self.scale.signal_top:.2g}")
        if mode != "maximum" or self.scale.calibrated:
            self.scale.mode = mode
        if self.live:
            self.traces.redraw()
        self.heatmap.update()
        self.radar.rescale()
        self.scale_changed.emit()

    def name_muscles(self, muscles: Mapping[int, str]) -> None:
        """By channel, for every view."""
        for view in self.traces, self.heatmap, self.radar:
            view.name_muscles(muscles)

    def reset_scale(self) -> None:
        """Forget past peaks, as after an electrode was knocked."""
        self.scale.forget_peaks()

    def add_mark(self, time_s: float, text: str) -> None:
        """A line with a flag on the traces."""
        self._follow_acquisition()
        self.traces.add_mark(time_s, text)

    def _look(self) -> None:
        began = time.perf_counter()
        self.refresh()
        expected = 0 < began - self._advanced_at < _SILENT_S
        wait_ms = _COMPACT_FRAME_MS if self._compact else _LOOK_MS if expected else _FRAME_MS
        if wait_ms != self._timer.interval():
            self._timer.setInterval(wait_ms)

    def refresh(self) -> None:
        acquisition = self._follow_acquisition()
        if acquisition is None:
            self.notice.setText(self.idle_text)
        elif (info := self.info) is None:
            lead = "Could not connect." if acquisition.state == "failed" else "Connecting…"
            told = f"{lead}\n{acquisition.message}".strip()
            self.notice.setText(told if self.quality.explains_link else "Waiting for the device…")
        else:
            self.quality.follow(acquisition)
            if self._with_spectrum:
                self.spectrum.follow(self._pause or acquisition, self.traces.shown)
            if acquisition.count() != self._count:
                self._advance(acquisition, info)

    def _follow_acquisition(self) -> Acquisition | None:
        """The holder's acquisition, after resetting the views if it is a new one."""
        acquisition = self._holder.acquisition
        info = acquisition.streams.get("emg") if acquisition else None
        if info is not self.info or acquisition is not self._shown:
            self._shown = acquisition
            self._pause = None
            self._count = 0
            self.info = info
            self.live = info is not None
            self._scaled_s = 0.0
            self.quality.reset()
            if info:
                for part in self.scale, self.traces, self.heatmap, self.radar:
                    part.reset(info)
                self.radar.setHidden(self._compact or len(info.channels) <= MOST_BARS)
                if self._with_spectrum:
                    self.spectrum.reset(info)
            self.notice.setVisible(not self.live)
            self._views.setVisible(self.live)
            self.live_changed.emit(self.live)
        return acquisition

    def _take_flags(self) -> None:
        if not self.paused:
            for part in self.scale, self.traces, self.heatmap:
                part.set_flags(self.quality.flags)

    def _advance(self, acquisition: Acquisition, info: StreamInfo) -> None:
        self._advanced_at = time.perf_counter()
        window = max(2, round(WINDOW_S * info.rate_hz))
        data, self._count = acquisition.since(acquisition.count() - window)
        if len(data) < window:
            return
        values = activity(data[-window:], info)
        time_s = self._count / info.rate_hz
        if not self.paused:
            if time_s - self._scaled_s >= _SCALE_STEP_S:
                self.scale.follow(values, time_s - self._scaled_s)
                self._scaled_s = time_s
                self.heatmap.update_backdrop()
            if not self._compact:
                self.heatmap.show_values(values, time_s)
                folded = len(self.radar.names) < len(values)
                self.radar.show_values(self.scale.trusted(values) if folded else values, time_s)
                if self.radar.isHidden():
                    self.heatmap.mark(self.radar.outline())
            self.traces.follow(acquisition)
        self.advanced.emit(values, time_s)
