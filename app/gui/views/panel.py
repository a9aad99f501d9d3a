"""The live views of one acquisition, drawn on a timer while they are visible."""

from typing import Protocol

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from myocue.app.gui import theme
from myocue.app.gui.views.activity import WINDOW_S, SteadyScale, activity
from myocue.app.gui.views.heatmap import Heatmap
from myocue.app.gui.views.quality_strip import QualityStrip
from myocue.app.gui.views.radar import Radar
from myocue.app.gui.views.traces import Traces
from myocue.app.recording.acquisition import Acquisition
from myocue.storage.session import StreamInfo

FRAME_MS = 30


class Source(Protocol):
    """The bench, or the device dialog's preview."""

    @property
    def acquisition(self) -> Acquisition | None: ...


class LivePanel(QWidget):
    """Traces and signal quality; unless `compact`, a heatmap and a radar too."""

    live_changed = Signal(bool)

    def __init__(self, bench: Source, compact: bool = False) -> None:
        super().__init__()
        self.idle_text = "No device is connected.\nConnect one, or the simulator, to see muscle activity."
        self.paused = False
        self.live = False
        self._source = bench
        self._info: StreamInfo | None = None
        self._shown: Acquisition | None = None
        self._count = 0
        self._scale = SteadyScale(0, 1)
        self.traces, self.heatmap, self.radar = Traces(), Heatmap(), Radar()
        self.quality = QualityStrip()
        self.notice = theme.text_label(self.idle_text, "muted" if compact else "heading")
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._views = QWidget()
        grid = QGridLayout(self._views)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.quality, 0, 0, 1, 2)
        if not compact:
            grid.addWidget(self.heatmap, 1, 0)
            grid.addWidget(self.radar, 1, 1)
            grid.setRowStretch(1, 5)
            grid.setColumnStretch(0, 6)
            grid.setColumnStretch(1, 5)
        grid.addWidget(self.traces, 2, 0, 1, 2)
        grid.setRowStretch(2, 4)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.notice)
        column.addWidget(self._views)
        self._views.hide()
        self._timer = QTimer(self, interval=FRAME_MS)
        self._timer.timeout.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def reset_scale(self) -> None:
        """Forget past peaks, as after an electrode was knocked."""
        if info := self._info:
            self._scale = SteadyScale(len(info.channels), 3 if info.kind == "envelope" else 6)

    def refresh(self) -> None:
        acquisition = self._source.acquisition
        info = acquisition.streams.get("emg") if acquisition else None
        if info is not self._info or acquisition is not self._shown:
            self._shown = acquisition
            self._begin(info)
        if acquisition is None:
            self.notice.setText(self.idle_text)
        elif info is None:
            lead = "Could not connect." if acquisition.state == "failed" else "Connecting…"
            self.notice.setText(f"{lead}\n{acquisition.message}".strip())
        else:
            self.quality.follow(acquisition)
            if not self.paused and acquisition.count() != self._count:
                self._advance(acquisition, info)

    def _begin(self, info: StreamInfo | None) -> None:
        self._info, self._count, self.live = info, 0, info is not None
        self.reset_scale()
        self.quality.reset()
        if info:
            for view in self.traces, self.heatmap, self.radar:
                view.reset(info)
        self.notice.setVisible(not self.live)
        self._views.setVisible(self.live)
        self.live_changed.emit(self.live)

    def _advance(self, acquisition: Acquisition, info: StreamInfo) -> None:
        count, window = acquisition.count(), max(2, round(WINDOW_S * info.rate_hz))
        if count < window:
            return
        values = activity(acquisition.since(count - window)[0], info)
        flags = self.traces.flags = self.heatmap.flags = self.quality.flags
        # A humming or noisy electrode would set the scale and dim all the others.
        doubtful = np.isin(flags or ["ok"] * len(values), ("mains", "noisy"))
        doubtful &= not doubtful.all()
        tops = np.where(doubtful, np.nan, self._scale.follow(values, (count - self._count) / info.rate_hz))
        top = float(np.nanmax(tops)) or 1.0
        self._count = count
        self.heatmap.show_values(values, top)
        folded = len(self.radar.names) < len(values)
        self.radar.show_values(np.where(doubtful & folded, np.nan, values), tops, count / info.rate_hz)
        self.traces.follow(acquisition, top)
