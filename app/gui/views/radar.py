"""The pattern of activity as a shape, with a short trail, its recent peaks and a target."""

from collections import deque

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from myocue.app.gui import theme
from myocue.app.gui.views.activity import Values, amount, fold, match, spokes
from myocue.app.gui.views.canvas import CENTRE, LEFT, RIGHT, Canvas, set_size, toward, write
from myocue.storage.layout import ring
from myocue.storage.session import StreamInfo

PEAK_HOLD_S = 3.0
TRAIL_S = (0.45, 0.3, 0.15)


class Radar(Canvas):
    """`values`, `peaks` and `target` hold an RMS for each of `names`."""

    def __init__(self) -> None:
        super().__init__("Pattern")
        self.setToolTip(f"Filled: now. Dots: the peaks of the last {PEAK_HOLD_S:g} s. Dashed: the target.")
        self.names: list[str] = []
        self.values: Values = np.empty(0)
        self.target: Values | None = None
        self._groups: list[list[int]] = []
        self._history: deque[tuple[float, Values]] = deque()
        self._top, self._unit = 1.0, ""

    def reset(self, info: StreamInfo) -> None:
        found = spokes(info.layout or ring(len(info.channels)), info.channels)
        self.names, self._groups = [name for name, _ in found], [group for _, group in found]
        self.values, self.target, self._unit = np.zeros(len(found)), None, info.unit
        self._history.clear()

    def show_values(self, channels: Values, tops: Values, time_s: float) -> None:
        """`tops` is each channel's full scale."""
        top = float(fold(tops, self._groups).max()) or 1.0
        self.values = fold(channels, self._groups)
        self._top = top if self.target is None else max(top, float(self.target.max()))
        self._history.append((time_s, self.values))
        while self._history[0][0] < time_s - PEAK_HOLD_S:
            self._history.popleft()
        self.update()

    def note(self) -> str:
        return f"rim {amount(self._top, self._unit)}" if self._history else ""

    @property
    def peaks(self) -> Values:
        return np.max([self.values, *(values for _, values in self._history)], axis=0)

    @property
    def score(self) -> float | None:
        return None if self.target is None else match(self.values, self.target)

    def capture(self) -> None:
        """Take the last half second's mean pattern as the target."""
        if self._history:
            since = self._history[-1][0] - 0.5
            self.target = np.mean([values for time_s, values in self._history if time_s >= since], axis=0)
            self.update()

    def clear_target(self) -> None:
        self.target = None
        self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if not self._history:
            return
        if (score := self.score) is not None:
            set_size(painter, 26, bold=True)
            write(
                painter,
                QRectF(area.left(), area.top(), area.width(), 30),
                f"Match {score:.0%}",
                LEFT,
                theme.TEXT,
            )
            set_size(painter, 14)
            if area.width() < area.height() + 240:  # no room for it beside the web
                area = area.adjusted(0, 30, 0, 0)
        count, centre = len(self.names), area.center()
        widest = min(area.width() / 4, max(map(painter.fontMetrics().horizontalAdvance, self.names)))
        radius = max(16, min(area.width() / 2 - widest - 10, area.height() / 2 - 22))
        self._draw_web(painter, area, radius)

        def shape(values: Values) -> QPolygonF:
            lengths = radius * np.clip(values / self._top, 0, 1)
            # One or two spokes enclose nothing, so each is drawn as a petal.
            petal = ((0, 1),) if count > 2 else ((-0.25, 0), (-0.05, 0.7), (0, 1), (0.05, 0.7))
            return QPolygonF(
                [
                    toward(centre, r * part, k / count + turn)
                    for k, r in enumerate(lengths.tolist())
                    for turn, part in petal
                ]
            )

        now = self._history[-1][0]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_faint(theme.ACCENT, 28))
        for age in TRAIL_S:
            painter.drawPolygon(shape(next(values for at, values in self._history if at >= now - age)))
        painter.setBrush(QColor(theme.TEXT))
        for k, peak in enumerate(self.peaks):
            painter.drawEllipse(toward(centre, radius * min(1, peak / self._top), k / count), 3, 3)
        painter.setPen(QPen(QColor(theme.ACCENT), 3, j=Qt.PenJoinStyle.RoundJoin))
        painter.setBrush(_faint(theme.ACCENT, 110))
        painter.drawPolygon(shape(self.values))
        if self.target is not None:
            painter.setPen(QPen(QColor(theme.WARN), 3, Qt.PenStyle.DashLine))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawPolygon(shape(self.target))

    def _draw_web(self, painter: QPainter, area: QRectF, radius: float) -> None:
        centre = area.center()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(_faint(theme.MUTED, 90))
        for share in 0.5, 1:
            painter.drawEllipse(centre, radius * share, radius * share)
        for k in range(len(self.names)):
            painter.drawLine(centre, toward(centre, radius, k / len(self.names)))
        for k in range(0, len(self.names), 2 if len(self.names) * 7 > radius and len(self.names) > 8 else 1):
            at = toward(centre, radius + 12, k / len(self.names))
            box, align = QRectF(area.left(), at.y() - 10, area.width(), 20), CENTRE
            if at.x() > centre.x() + 1:
                box.setLeft(at.x() - 4)
                align = LEFT
            elif at.x() < centre.x() - 1:
                box.setRight(at.x() + 4)
                align = RIGHT
            write(painter, box, self.names[k], align, theme.TEXT)


def _faint(colour: str, alpha: int) -> QColor:
    faint = QColor(colour)
    faint.setAlpha(alpha)
    return faint
