"""A movement's pattern round the arm, then and now."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import LEFT, Canvas, box_at, toward, translucent, write

if TYPE_CHECKING:
    from myocue.analysis.adaptation.putting_back import Advice, Pattern

_MOST_NAMES = 16
_LEGEND = 22  # pixels


class BandPicture(Canvas):
    def __init__(self) -> None:
        super().__init__("Then and now", grows=False)
        self.advice: Advice | None = None

    def show_advice(self, advice: "Advice | None") -> None:
        self.advice = advice
        self.update()

    def note(self) -> str:
        return "Each electrode's level, as a share of the strongest"

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if self.advice is None:
            write(painter, area, "The two shapes show here after a check.")
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        width = area.width() / len(self.advice.patterns)
        for k, pattern in enumerate(self.advice.patterns):
            box = QRectF(area.left() + k * width, area.top(), width, area.height() - _LEGEND)
            _draw_pattern(painter, box, pattern, self.advice.names)
        for k, (name, pen) in enumerate(_pens().items()):
            x, y = area.center().x() - 90 + 100 * k, area.bottom() - _LEGEND / 2
            painter.setPen(pen)
            painter.drawLine(round(x), round(y), round(x + 28), round(y))
            write(painter, QRectF(x + 36, y - 10, 60, 20), name, LEFT, theme.TEXT)


def _pens() -> dict[str, QPen]:
    return {
        "Then": QPen(QColor(theme.WARN), 2.5, Qt.PenStyle.DashLine),
        "Now": QPen(QColor(theme.ACCENT), 2.5),
    }


def _draw_pattern(painter: QPainter, box: QRectF, pattern: "Pattern", names: tuple[str, ...]) -> None:
    write(painter, QRectF(box.left(), box.top(), box.width(), 20), pattern.label, colour=theme.TEXT)
    box = box.adjusted(0, 22, 0, 0)
    centre = box.center()
    radius = max(10.0, min(box.width() / 2 - 80, box.height() / 2 - 26))
    turns = np.arange(len(names)) / len(names)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(QColor(theme.LINE))
    painter.drawEllipse(centre, radius, radius)
    for turn in turns:
        painter.drawLine(centre, toward(centre, radius, turn))
    for k in range(0, len(names), -(-len(names) // _MOST_NAMES)):
        place = toward(centre, radius + 14, turns[k])
        place.setX(place.x() + 20 * np.sin(2 * np.pi * turns[k]))
        write(painter, box_at(place, 80), names[k])
    for level, pen in zip((pattern.then, pattern.now), _pens().values(), strict=True):
        known = np.flatnonzero(np.isfinite(level))
        painter.setPen(pen)
        painter.setBrush(translucent(pen.color().name(), 0.18))
        painter.drawPolygon(QPolygonF([toward(centre, radius * level[k], turns[k]) for k in known]))
