"""A muscle's level against its target: the last ten seconds as a line, and the present as a bar."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from myocue.app.clinic.coach import HISTORY_S
from myocue.app.clinic.exercises.exercise import NO_TOP
from myocue.app.clinic.measuring.frames import Values
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import CENTRE, LEFT, RIGHT, set_size, translucent, write
from myocue.app.gui.widgets.plots import Graph, Plot, pen

_BAR = 84  # pixels before the zoom, as are the next two
_GAP = 20
_FOOT = 30
_MOST_SHOWN = 999  # percent


class Gauge(Plot):
    """Set the attributes, then call `update`.

    `band` is the target's bottom and top in percent; a bottom of 0 makes it a line to stay under.
    """

    graph: "_GaugeGraph"

    def __init__(self) -> None:
        super().__init__("Muscle", grows=True, graph=_GaugeGraph())
        self.band: tuple[float, float] | None = None
        self.ages: Values = np.empty(0)
        self.levels: Values = np.empty(0)
        self.top = 100.0
        self.by_hand = False  # whether 100% is a threshold, and not the maximum
        self.update()

    def note(self) -> str:
        return "% of threshold" if self.by_hand else "% of maximum"

    def update(self) -> None:  # type: ignore[override]
        self.graph.show_levels(self.ages, self.levels, self.band, self.top)
        self.update_backdrop()


class _GaugeGraph(Graph):
    """The bar stands in the margin, on the same scale as the line."""

    def __init__(self) -> None:
        super().__init__()
        self._band: tuple[float, float] | None = None
        self._now = np.nan
        self._line = self.add_line(width=3)
        self.y_axis.suffix = "%"
        self.x_axis.setTicks([])  # pyqtgraph would hide labels at the ends, so `drawForeground` writes them
        self.box.setMouseEnabled(x=False, y=True)
        self.box.setLimits(yMin=0)

    def show_levels(self, ages: Values, levels: Values, band: tuple[float, float] | None, top: float) -> None:
        self._band = band
        self._now = float(levels[-1]) if len(levels) else np.nan
        self.show_range((-HISTORY_S, 0), (0, top))
        self._line.setData(-ages, np.minimum(levels, self.box.viewRange()[1][1]))
        self.viewport().update()

    def restyle(self) -> None:
        super().restyle()
        scale = self.text_scale
        self.grid.setContentsMargins(4, 10 * scale, (_GAP + _BAR) * scale, 0)
        self.x_axis.setHeight(_FOOT * scale)

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        box = self.box.geometry()
        scale = self.text_scale
        now = self._now
        bar = QRectF(box.right() + _GAP * scale, box.top(), _BAR * scale, box.height())
        inside = self._band is not None and self._band[0] <= now <= self._band[1]
        painter.fillRect(bar, QColor(theme.RAISED))
        figure = "–"
        if np.isfinite(now):
            fill = QRectF(QPointF(bar.left(), self._y(now)), bar.bottomRight())
            painter.fillRect(fill, QColor(theme.GOOD if inside else theme.ACCENT))
            figure = f"{'✓' if inside else ''}{now:.0f}" if now < _MOST_SHOWN else f">{_MOST_SHOWN}"
        if self._band:
            self._draw_target(painter, box | bar, *self._band)
        set_size(painter, 13 * scale)
        times = QRectF(box.left(), box.bottom(), box.width(), 20 * scale)
        write(painter, times, f"{HISTORY_S:g} s ago", LEFT)
        write(painter, times, "now", RIGHT)
        set_size(painter, 26 * scale, bold=True)
        foot = QRectF(bar.left(), bar.bottom(), bar.width(), _FOOT * scale)
        write(painter, foot, figure, CENTRE, theme.TEXT)

    def _draw_target(self, painter: QPainter, area: QRectF, low: float, high: float) -> None:
        scale = self.text_scale
        zone = QRectF(QPointF(area.left(), self._y(high)), QPointF(area.right(), self._y(low)))
        painter.fillRect(zone, translucent(theme.GOOD, 0.18))
        painter.setPen(pen("TEXT", 2 * scale, dashed=True))
        if high < NO_TOP:
            painter.drawLine(zone.topLeft(), zone.topRight())
        if low:
            painter.drawLine(zone.bottomLeft(), zone.bottomRight())
        set_size(painter, 16 * scale, bold=True)
        words = f"Aim for {low:.0f}–{high:.0f}%" if low else f"Stay under {high:.0f}%"
        if high >= NO_TOP:
            words = "Get over the line"
        edge = zone.top() if high < NO_TOP else zone.bottom()
        above = QRectF(zone.left() + 6, max(0, edge - 22 * scale), zone.width(), 20 * scale)
        above.setWidth(painter.fontMetrics().horizontalAdvance(words) + 2)
        painter.fillRect(above, translucent(theme.PANEL, 0.85))  # the line passes behind the words
        write(painter, above, words, LEFT, theme.TEXT)

    def _y(self, level: float) -> float:
        box = self.box.geometry()
        return min(box.bottom(), max(box.top(), self.pixel_at(0, level).y()))
