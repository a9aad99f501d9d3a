"""One or two muscles as bars that read from across a room, each under its name."""

from collections.abc import Collection

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from myocue.app.gui.views.scale import Scale
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import LEFT, RIGHT, set_size, write
from myocue.app.live.acquiring.activity import Values, amount

_NAME_SHARE = 0.42  # of a lane's height
_FIGURE_SHARE = 0.3  # of its width


def draw_bar_names(painter: QPainter, area: QRectF, names: list[str]) -> None:
    for name, (line, _) in zip(names, _lanes(area, len(names)), strict=True):
        set_size(painter, 0.8 * line.height(), bold=True)
        write(painter, line.adjusted(0, 0, -_FIGURE_SHARE * line.width(), 0), name, LEFT, theme.TEXT)


def draw_large_bars(
    painter: QPainter,
    area: QRectF,
    scale: Scale,
    values: Values,
    faulty: Collection[int],
    marks: Values | None,
) -> None:
    """`marks` are a target, in the scale's unit."""
    levels = scale.convert(values)
    for k, (line, bar) in enumerate(_lanes(area, len(levels))):
        sound = k not in faulty and np.isfinite(levels[k])
        set_size(painter, 0.8 * line.height(), bold=True)
        figure = amount(levels[k], scale.unit) if sound else "✕ Check it"
        write(painter, line, figure, RIGHT, theme.TEXT if sound else theme.WARN)
        painter.fillRect(bar, QColor(theme.RAISED))
        share = min(1, np.fmax(0, levels[k] / scale.top))
        filled = bar.adjusted(0, 0, (share - 1) * bar.width(), 0)
        painter.fillRect(filled, QColor(theme.ACCENT if sound else theme.MUTED))
        if marks is not None:
            x = bar.left() + min(1, marks[k] / scale.top) * bar.width()
            painter.setPen(QPen(QColor(theme.WARN), 4, Qt.PenStyle.DotLine))
            painter.drawLine(QLineF(x, bar.top(), x, bar.bottom()))


def _lanes(area: QRectF, count: int) -> list[tuple[QRectF, QRectF]]:
    """For each muscle, the line of its name and the box of its bar."""
    height = area.height() / count
    text = min(_NAME_SHARE * height, area.width() / 16)
    lanes = [QRectF(area.left(), area.top() + k * height, area.width(), height) for k in range(count)]
    return [(lane.adjusted(0, 0, 0, text - height), lane.adjusted(0, text, 0, -4)) for lane in lanes]
