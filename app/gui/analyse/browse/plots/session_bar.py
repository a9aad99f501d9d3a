"""The whole session as a bar: its trials, its gaps, and the part in view, which can be dragged."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from myocue.app.gui.analyse.browse.state import BrowseState, trial_ink
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import translucent
from myocue.app.gui.widgets.plots import colour


class SessionBar(QWidget):
    def __init__(self, state: BrowseState) -> None:
        super().__init__()
        self._state = state
        self._held_s = 0.0  # how far into the view the pointer took hold
        self._gaps = np.empty(0)  # as shares of the whole
        self.setFixedHeight(22)
        self.setAccessibleName("Whole session")
        self.setToolTip("The whole session, with lost samples along the foot. Click or drag to go there.")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        state.moved.connect(self.update)
        state.changed.connect(self._find_gaps)

    def _find_gaps(self) -> None:
        streams = self._state.session.streams.values()
        times = [gap.start / stream.info.rate_hz for stream in streams for gap in stream.gaps]
        self._gaps = np.unique(np.round(np.array(times) / self._state.duration_s, 3))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        state = self._state
        scale = (self.width() - 1) / state.duration_s
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            trials = sorted(state.session.trials, key=lambda trial: trial.rejected)
            marks = {(int(t.start_s * scale), int(t.stop_s * scale)): colour(trial_ink(t)) for t in trials}
            for (left, right), ink in marks.items():
                painter.fillRect(QRectF(left, 6, max(1, right - left), 9), translucent(ink, 0.67))
            for share in self._gaps:
                painter.fillRect(QRectF(share * self.width(), 17, 2, 5), QColor(theme.BAD))
            painter.setPen(QColor(theme.ACCENT))
            painter.setBrush(translucent(theme.ACCENT, 0.2))
            painter.drawRect(
                QRectF(state.start_s * scale, 0, max(3, state.span_s * scale), self.height() - 1)
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        into_s = self._time(event) - self._state.start_s
        self._held_s = into_s if 0 <= into_s <= self._state.span_s else self._state.span_s / 2
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._state.look(self._time(event) - self._held_s)

    def _time(self, event: QMouseEvent) -> float:
        return event.position().x() / self.width() * self._state.duration_s
