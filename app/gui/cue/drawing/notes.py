"""Text, arrows and guide lines, which are drawn over or behind a figure."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from myocue.app.gui.cue.drawing.camera import polygon
from myocue.app.gui.cue.drawing.painting import pen
from myocue.app.gui.cue.drawing.solids import Array
from myocue.app.gui.widgets import theme


def draw_text(painter: QPainter, box: QRectF, text: str, colour: str = "", bold: bool = False) -> None:
    """One line, as large as fits the box."""
    font = painter.font()
    font.setBold(bold)
    font.setPixelSize(size := max(8, int(0.72 * box.height())))
    painter.setFont(font)
    if (width := painter.fontMetrics().horizontalAdvance(text)) > 0.96 * box.width():
        font.setPixelSize(max(8, int(0.96 * size * box.width() / width)))
        painter.setFont(font)
    painter.setPen(QColor(colour or theme.TEXT))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def draw_arrow(painter: QPainter, pixels: Array, width: float) -> None:
    """Along `pixels`, with its point on the last. A rim of the background keeps it clear over a figure."""
    tip = pixels[-1]
    head_length = 2.8 * width
    clear_of_head = np.flatnonzero(np.linalg.norm(pixels - tip, axis=1) > head_length)
    if not clear_of_head.size:
        return
    shaft = pixels[: clear_of_head[-1] + 1]
    ahead = (tip - shaft[-1]) / np.linalg.norm(tip - shaft[-1])
    neck = tip - head_length * ahead
    wing = 1.5 * width * np.array([-ahead[1], ahead[0]])
    for colour, rim in (theme.PANEL, 0.6 * width), (theme.ACCENT, 0):
        painter.setPen(pen(colour, width + rim))
        painter.drawPolyline(polygon(np.vstack([shaft, neck])))
        painter.setPen(pen(colour, 0.3 * width + rim))
        painter.setBrush(QColor(colour))
        painter.drawPolygon(polygon(np.array([tip, neck + wing, neck - wing])))


def draw_guide(painter: QPainter, start: QPointF, end: QPointF, width: float) -> None:
    dashed = pen(theme.MUTED, max(1.0, width))
    dashed.setDashPattern([2, 3])
    painter.setPen(dashed)
    painter.drawLine(start, end)
