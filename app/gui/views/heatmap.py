"""Muscle activity in the electrodes' own geometry."""

import math
from functools import cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from myocue.app.gui import theme
from myocue.app.gui.views.activity import Values, amount
from myocue.app.gui.views.canvas import LEFT, RIGHT, Canvas, box_at, palette_image, set_size, toward, write
from myocue.storage.layout import Layout
from myocue.storage.session import StreamInfo


@cache
def viridis() -> list[int]:
    from pyqtgraph import colormap

    table = colormap.get("viridis").getLookupTable(nPts=256, alpha=False)
    return [QColor(*map(int, colour)).rgba() for colour in table]


class Heatmap(Canvas):
    """`values` is the latest RMS of each channel, in the stream's unit."""

    def __init__(self) -> None:
        super().__init__("Muscle activity")
        self.values: Values = np.empty(0)
        self.flags: list[str] = []
        self._info: StreamInfo | None = None
        self._top = 1.0

    def reset(self, info: StreamInfo) -> None:
        self._info, self.flags, self.values = info, [], np.zeros(len(info.channels))

    def show_values(self, values: Values, top: float) -> None:
        self.values, self._top = values, top
        self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if self._info is None or (layout := self._info.layout) is None:
            return
        self._draw_key(painter, area, self._info.unit)
        area = area.adjusted(0, 0, -104, 0)
        shares = np.clip(np.nan_to_num(self.values) / self._top, 0, 1)
        colours = [QColor(viridis()[k]) for k in (shares * 255).astype(int).tolist()]
        if layout.kind == "grid":
            centres = self._draw_grid(painter, area, layout, colours)
        elif layout.kind == "ring" and layout.channels > 2:
            centres = self._draw_ring(painter, area, self._info.channels, colours)
        else:
            centres = self._draw_bars(painter, area, self._info.channels, colours, shares)
        faulty = {k for k, flag in enumerate(self.flags) if flag != "ok"}
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for pen in QPen(QColor(theme.BACKGROUND), 5), QPen(QColor(theme.TEXT), 2):
            painter.setPen(pen)
            for k in faulty.union(np.flatnonzero(np.isnan(self.values)).tolist()):
                cross = box_at(centres[k], 10, 10)
                painter.drawLine(cross.topLeft(), cross.bottomRight())
                painter.drawLine(cross.topRight(), cross.bottomLeft())

    def _draw_key(self, painter: QPainter, area: QRectF, unit: str) -> None:
        bar = QRectF(area.right() - 94, area.top() + 8, 14, area.height() - 20)
        painter.drawImage(bar, palette_image(np.arange(255, -1, -1, dtype=np.uint8)[:, None], viridis()))
        for share in 0, 0.5, 1:
            box = QRectF(bar.right() + 5, bar.bottom() - share * bar.height() - 10, 86, 20)
            write(painter, box, amount(share * self._top, unit) if share else "0 (RMS)", LEFT)

    def _draw_grid(
        self, painter: QPainter, area: QRectF, layout: Layout, colours: list[QColor]
    ) -> list[QPointF]:
        columns, rows = layout.columns, layout.rows
        cell = min((area.width() - 32) / columns, (area.height() - 42) / rows)
        plot = box_at(area.center() + QPointF(16, -21), cell * columns, cell * rows)
        left, top = plot.left() - cell / 2, plot.top() - cell / 2
        centres = [QPointF(left + c * cell, top + r * cell) for c, r in layout.positions]
        side = cell - 1 if cell > 6 else max(cell, 1)
        for centre, colour in zip(centres, colours, strict=True):
            painter.fillRect(box_at(centre, side, side), colour)
        every = math.ceil(24 / cell)
        for k in range(0, columns, every):
            write(painter, box_at(plot.bottomLeft() + QPointF((k + 0.5) * cell, 11), 40), str(k + 1))
        for k in range(0, rows, every):
            write(painter, QRectF(plot.left() - 36, plot.top() + k * cell, 30, cell), str(k + 1), RIGHT)
        caption = "columns round the arm; rows along it" if layout.wraps else "columns across; rows down"
        write(painter, QRectF(area.left(), plot.bottom() + 22, area.width() + 8, 20), caption)
        return centres

    def _draw_ring(
        self, painter: QPainter, area: QRectF, names: tuple[str, ...], colours: list[QColor]
    ) -> list[QPointF]:
        centre, count = area.center(), len(names)
        radius = max(16, min(area.width() / 2 - 44, area.height() / 2 - 22))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.PANEL), 2) if count <= 32 else QPen(Qt.PenStyle.NoPen))
        span = 5760 / count  # Qt counts sixteenths of a degree, anticlockwise from the right
        for k, colour in enumerate(colours):
            painter.setBrush(colour)
            painter.drawPie(
                box_at(centre, 2 * radius, 2 * radius), round(1440 - (k + 0.5) * span), round(span)
            )
        painter.setBrush(QColor(theme.PANEL))
        painter.drawEllipse(centre, radius * 0.5, radius * 0.5)
        if radius > 70:
            write(painter, box_at(centre, radius), "forearm")
        for k in range(0, count, math.ceil(count * 7 / radius)):
            place = toward(centre, radius + 13, k / count)
            place.setX(toward(centre, radius + 25, k / count).x())  # names are wider than high
            write(painter, box_at(place, 64), names[k], colour=theme.TEXT)
        return [toward(centre, radius * 0.75, k / count) for k in range(count)]

    def _draw_bars(
        self, painter: QPainter, area: QRectF, names: tuple[str, ...], colours: list[QColor], shares: Values
    ) -> list[QPointF]:
        lane = min(90, area.height() / len(names))
        set_size(painter, min(20, max(11, lane * 0.55)))
        margin = min(area.width() / 2, max(map(painter.fontMetrics().horizontalAdvance, names)) + 14)
        centres = []
        for k, name in enumerate(names):
            y = area.center().y() + (k - len(names) / 2) * lane
            if k % math.ceil(12 / lane) == 0:
                write(painter, QRectF(area.left(), y, margin - 10, lane), name, RIGHT, theme.TEXT)
            bar = QRectF(area.left() + margin, y + lane * 0.1, area.width() - margin, lane * 0.8)
            centres.append(bar.center())
            painter.fillRect(bar, QColor(theme.BACKGROUND))
            bar.setWidth(max(2, bar.width() * shares[k]))
            painter.fillRect(bar, colours[k])
        return centres
