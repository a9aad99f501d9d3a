"""The panes of the live traces: pyqtgraph's axes, which seldom change, round a picture that scrolls."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF, QRegion
from PySide6.QtWidgets import QWidget

from myocue.app.gui.views.traces.lanes import LaneAxis, Shares
from myocue.app.gui.widgets.canvas import Pixels, image_of
from myocue.app.gui.widgets.plots import Graph

AXIS_HEIGHT = 22  # pixels before the zoom, as are the next two
RIGHT_MARGIN = 14
TOP_MARGIN = 5


class ScrollingPixels:
    """A picture whose newest columns are written over its oldest, so that scrolling moves no pixel."""

    def __init__(self, height: int, width: int, paper: int) -> None:
        self.height = height
        self.width = width
        self._pixels = np.full((height, width), paper, np.uint32)
        self._oldest = 0
        self._image = image_of(self._pixels, opaque=True)

    def write(self, columns: Pixels, end: int) -> None:
        """The newest columns, of which the last is number `end` - 1."""
        first = (end - columns.shape[1]) % self.width
        fitting = min(columns.shape[1], self.width - first)
        self._pixels[:, first : first + fitting] = columns[:, :fitting]
        self._pixels[:, : columns.shape[1] - fitting] = columns[:, fitting:]
        self._oldest = end % self.width

    def draw(self, painter: QPainter, area: QRectF, top: int, height: int) -> None:
        """Those rows of the picture, over `area`."""
        older = self.width - self._oldest
        seam = area.width() * older / self.width
        left, right = area.adjusted(0, 0, seam - area.width(), 0), area.adjusted(seam, 0, 0, 0)
        painter.drawImage(left, self._image, QRectF(self._oldest, top, older, height))
        if self._oldest:
            painter.drawImage(right, self._image, QRectF(0, top, self._oldest, height))


class TracePane(Graph):
    """`area` is where its box lies in the parent."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(y_axis=LaneAxis())
        self.setParent(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.area = QRectF()
        self.x_axis.suffix = " s"
        self.x_axis.setGrid(False)
        self.x_axis.setStyle(tickLength=3, tickAlpha=255)

    def place(self, frame: QRect, names_width: int) -> None:
        top, right, foot = (round(size * self.text_scale) for size in (TOP_MARGIN, RIGHT_MARGIN, AXIS_HEIGHT))
        self.setGeometry(frame)
        self.grid.setContentsMargins(0, top, right, 0)
        self.y_axis.setWidth(names_width)
        self.x_axis.setHeight(foot)
        width, height = frame.width() - names_width - right, frame.height() - top - foot
        self.area = QRectF(frame.x() + names_width, frame.y() + top, max(1, width), max(1, height))


class PaneCover(QWidget):
    """Lies over the panes' boxes, so that a frame is one call of `paint` and repaints no pyqtgraph item."""

    def __init__(self, parent: QWidget, paint: Callable[[QPainter], None]) -> None:
        super().__init__(parent)
        self._paint = paint
        self.last_columns = QRegion()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def cover(self, panes: Sequence[TracePane]) -> None:
        boxes = QRegion()
        for pane in panes:
            boxes += pane.area.toRect()
        self.last_columns = boxes - boxes.translated(-1, 0)
        self.setGeometry(QRect(QPoint(), boxes.boundingRect().bottomRight()))
        self.setMask(boxes)
        self.setVisible(bool(panes))
        self.raise_()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint(painter)


def draw_outline(painter: QPainter, lane: QRectF, low: Shares, high: Shares, ink: QColor) -> None:
    """One channel as a shape, for a drawing. It is broken where it has no numbers."""
    x = lane.left() + lane.width() * (np.arange(len(low)) + 0.5) / len(low)
    painter.setPen(QPen(ink, 0))
    painter.setBrush(ink)
    known = np.flatnonzero(np.isfinite(low))
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        heights = (lane.bottom() - lane.height() * np.clip(edge[run], 0, 1) for edge in (high, low))
        upper, lower = (list(map(QPointF, x[run].tolist(), y.tolist())) for y in heights)
        painter.drawPolygon(QPolygonF(upper + lower[::-1]))
