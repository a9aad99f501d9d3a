"""Muscle activity in the electrodes' own geometry, or channel by channel over time."""

import math
from collections.abc import Hashable, Mapping
from typing import Literal

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from myocue.app.clinic.measuring.sites import FEW_SITES, MOST_BARS, spoken
from myocue.app.gui.views.activity.large_bars import draw_bar_names, draw_large_bars
from myocue.app.gui.views.activity.surface import CentreFinder, History, Smoother
from myocue.app.gui.views.names import numbers_and_names, shortened
from myocue.app.gui.views.scale import Scale
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import (
    LEFT,
    RIGHT,
    Canvas,
    box_at,
    image_of,
    set_size,
    shaded,
    toward,
    viridis,
    write,
)
from myocue.app.live.acquiring.activity import Values, rounded
from myocue.core.layout import ring
from myocue.core.session import StreamInfo

Style = Literal["smooth", "cells", "time"]

_KEY_WIDTH = 84
_SCALES = {"auto": "automatic scale", "fixed": "fixed scale", "maximum": "of maximum"}
_UNSEEN = 0.02  # of the scale: a change of colour that is not worth a repaint
_MARK_REACH = 10  # pixels, by which a circle or a cross may overhang the map


class Heatmap(Canvas):
    """`values` is the latest RMS of each channel, in the stream's unit. Only a grid can be smooth."""

    def __init__(self, scale: Scale) -> None:
        super().__init__("Muscle activity")
        self.setToolTip(
            "Brighter is stronger. A circle marks the centre of activity, and a cross an electrode to check."
        )
        self.mode: Style = "smooth"
        self._scale = scale
        self._plot = QRectF()
        self._cell = 1.0  # of a grid
        self._places: list[QPointF] = []  # of the electrodes
        self.reset(StreamInfo("emg", 1, ()))

    def reset(self, info: StreamInfo) -> None:
        self.values: Values = np.zeros(len(info.channels))
        self.flags: list[str] = []
        self._names = self._own_names = info.channels
        self._all_named = False
        self._marks: Values | None = None
        self._layout = layout = info.layout or ring(max(1, len(info.channels)))
        self._columns = layout.columns
        self._complete = len(set(layout.positions)) == layout.columns * layout.rows
        self._smoother = Smoother(layout) if layout.kind == "grid" else None
        self._find_centre = CentreFinder(layout)
        self._history = History(len(info.channels))
        self._painted = np.zeros(len(info.channels)), True  # the shares on screen, and whether at rest
        self.set_flags([])

    def name_muscles(self, muscles: Mapping[int, str]) -> None:
        self._names = tuple(muscles.get(k, name) for k, name in enumerate(self._own_names))
        self._all_named = len(muscles) == len(self._names) <= FEW_SITES
        self.update()

    def mark(self, target: Values | None) -> None:
        """Draw a target on the bars, in the scale's unit."""
        if not np.array_equal(np.asarray(target), np.asarray(self._marks)):
            self._marks = target
            self.update()

    def set_flags(self, flags: list[str]) -> None:
        self.flags = flags
        self._faulty = {k for k, flag in enumerate(flags) if flag != "ok"}
        self.update()

    def show_values(self, values: Values, time_s: float) -> None:
        self.values = values
        changed = self._history.add(values, time_s)
        if self.mode != "time":
            shares = np.fmin(1, self._shares())
            resting = self._scale.resting
            changed = resting != self._painted[1] or np.abs(shares - self._painted[0]).max() > _UNSEEN
            if changed:
                self._painted = shares, resting
        if changed:
            self.update_part(self._plot.adjusted(-_MARK_REACH, -_MARK_REACH, _MARK_REACH, _MARK_REACH))

    def note(self) -> str:
        unit = rounded(self._scale.top, self._scale.unit)[1]
        return f"{unit}{' ' if unit == '%' else ', '}{_SCALES[self._scale.mode]}"

    @property
    def centre(self) -> tuple[float, float] | None:
        """The centre of activity as (column, row), from 1; None at rest."""
        return self._centre_of(self._shares())

    def _centre_of(self, shares: Values) -> tuple[float, float] | None:
        return None if self._scale.resting else self._find_centre(self._scale.trusted(shares))

    def _shares(self) -> Values:
        return self._scale.convert(self.values) / self._scale.top

    def _form(self) -> str:
        if self.mode == "time":
            return "time"
        if len(self._names) <= MOST_BARS:
            return "large"
        return "muscles" if self._all_named else self._layout.kind

    def covered(self) -> QRectF:
        return self._plot if self._form() == "grid" and self._complete and self.mode == "smooth" else QRectF()

    def backdrop_key(self) -> Hashable:
        return self._form(), self._names, self._layout, f"{self._scale.top:.2g}"

    def draw_backdrop(self, painter: QPainter, area: QRectF) -> None:
        if self._names and self._form() == "large":
            self._plot = area
            draw_bar_names(painter, area, list(map(spoken, self._names)))
        elif self._names:
            self._draw_key(painter, area)
            frame = {"grid": self._frame_grid, "ring": self._frame_ring}.get(self._form(), self._frame_rows)
            frame(painter, area.adjusted(0, 0, -_KEY_WIDTH, 0))

    def _draw_key(self, painter: QPainter, area: QRectF) -> None:
        """The note above it names the unit."""
        bar = QRectF(area.right() - _KEY_WIDTH + 10, area.top() + 8, 14, area.height() - 20)
        painter.drawImage(bar, image_of(viridis()[::-1, None], opaque=True))
        top, unit = rounded(self._scale.top, self._scale.unit)
        labels = {0: "rest" if unit == "%" else "0", 0.5: _figure(top / 2), 1: _figure(top)}
        set_size(painter, 13)
        for share, label in labels.items():
            box = QRectF(bar.right() + 5, bar.bottom() - share * bar.height() - 10, 66, 20)
            write(painter, box, label, LEFT, theme.TEXT)

    def _frame_grid(self, painter: QPainter, area: QRectF) -> None:
        layout = self._layout
        columns = layout.columns
        rows = layout.rows
        cell = max(0.01, min((area.width() - 28) / columns, (area.height() - 38) / rows))
        self._cell = cell
        self._plot = plot = box_at(area.center() + QPointF(12, -19), cell * columns, cell * rows)
        self._places = [self._place(*position) for position in layout.positions]
        set_size(painter, 12)
        for k in range(0, columns, math.ceil(22 / cell)):
            write(painter, box_at(plot.bottomLeft() + QPointF((k + 0.5) * cell, 10), 40), str(k + 1))
        for k in range(0, rows, math.ceil(15 / cell)):
            write(painter, QRectF(plot.left() - 36, plot.top() + k * cell, 30, cell), str(k + 1), RIGHT)
        caption = "columns round the arm; rows along it" if layout.wraps else "columns across; rows down"
        write(painter, QRectF(area.left(), plot.bottom() + 20, area.width() + 8, 18), caption)

    def _frame_ring(self, painter: QPainter, area: QRectF) -> None:
        count = len(self._names)
        word, _ = shortened(self._names)
        names = numbers_and_names(self._names)
        label_width = 28 if word else min(120, area.width() / 4)
        if word:
            area = area.adjusted(0, 0, 0, -18)
            set_size(painter, 12)
            caption = QRectF(area.left(), area.bottom(), area.width() + 8, 18)
            write(painter, caption, "electrodes round the forearm")
        set_size(painter, 14)
        middle = area.center()
        radius = max(16, min(area.width() / 2 - 0.7 * label_width, area.height() / 2 - 20))
        self._plot = box_at(middle, 2 * radius, 2 * radius)
        self._places = [self._place(k + 1, 1) for k in range(count)]
        for k in range(0, count, math.ceil(count * (4 if word else 7) / radius)):
            place = toward(middle, radius + 12, k / count)
            place.setX(toward(middle, radius + 0.4 * label_width, k / count).x())  # names are wider than high
            # The names at the top and the bottom have room to be wider.
            width = area.width() / 2 if 2 * k % count == 0 else label_width
            write(painter, box_at(place, width), names[k], colour=theme.TEXT)

    def _frame_rows(self, painter: QPainter, area: QRectF) -> None:
        count = len(self._names)
        timed = self.mode == "time"
        if timed:
            area = area.adjusted(0, 0, -8, -20)
        else:
            area = box_at(area.center(), area.width(), min(70 * count, area.height()))
        lane = area.height() / count
        set_size(painter, 12 if timed else min(16, max(11, lane * 0.6)))
        metrics = painter.fontMetrics()
        named = range(0, count, math.ceil(0.85 * metrics.height() / lane))
        names = list(map(spoken, self._names))
        margin = min(area.width() / 2, max(metrics.horizontalAdvance(names[k]) for k in named) + 10)
        for k in named:
            box = QRectF(area.left(), area.top() + k * lane, margin - 7, lane)
            write(painter, box, names[k], RIGHT, theme.TEXT)
        self._plot = plot = area.adjusted(margin, 0, 0, 0)
        self._places = [QPointF(plot.left() + 10, plot.top() + (k + 0.5) * lane) for k in range(count)]
        if timed:
            foot = QRectF(plot.left(), plot.bottom() + 1, plot.width(), 20)
            write(painter, foot, f"{History.SECONDS} s ago", LEFT)
            write(painter, foot, "now", RIGHT)

    def _place(self, column: float, row: float) -> QPointF:
        """Where a position on a grid or a ring is drawn."""
        plot = self._plot
        columns = self._columns
        if self._layout.kind == "ring":
            return toward(plot.center(), plot.width() * 3 / 8, (column - 1) / columns)
        return plot.topLeft() + QPointF(column - 0.5, row - 0.5) * self._cell

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if not self._names:
            return
        form, shares = self._form(), self._shares()
        if form == "large":
            draw_large_bars(painter, area, self._scale, self.values, self._faulty, self._marks)
            return
        forms = {"grid": self._draw_grid, "ring": self._draw_ring, "time": self._draw_history}
        forms.get(form, self._draw_bars)(painter, shares)
        centre = self._centre_of(shares) if form in ("grid", "ring") else None
        faulty = self._faulty.union(np.flatnonzero(np.isnan(shares)).tolist())
        if not (centre or faulty):
            return
        crosses = [box_at(self._places[k], 8, 8) for k in faulty]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        # Black and then white shows on any colour.
        for pen in QPen(QColor("black"), 4.5), QPen(QColor("white"), 2):
            painter.setPen(pen)
            if centre:
                painter.drawEllipse(self._place(*centre), 7, 7)
            for cross in crosses:
                painter.drawLine(cross.topLeft(), cross.bottomRight())
                painter.drawLine(cross.topRight(), cross.bottomLeft())

    def _draw_grid(self, painter: QPainter, shares: Values) -> None:
        cell = self._cell
        if self.mode == "cells" or self._smoother is None:
            side = cell - 1 if cell > 6 else max(cell, 1)
            for place, colour in zip(self._places, _colours(shares), strict=True):
                painter.fillRect(box_at(place, side, side), colour)
            return
        image = image_of(shaded(self._smoother(self._scale.trusted(shares))), opaque=True)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        if self._complete:
            painter.drawImage(self._plot, image)
            return
        pixels = image.width() / self._columns
        for place, (c, r) in zip(self._places, self._layout.positions, strict=True):  # only under electrodes
            part = QRectF((c - 1) * pixels, (r - 1) * pixels, pixels, pixels)
            painter.drawImage(box_at(place, cell, cell), image, part)

    def _draw_ring(self, painter: QPainter, shares: Values) -> None:
        count = len(self._names)
        radius = self._plot.width() / 2
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.PANEL), 2) if count <= 32 else QPen(Qt.PenStyle.NoPen))
        span = 5760 / count  # Qt counts sixteenths of a degree, anticlockwise from the right
        for k, colour in enumerate(_colours(shares)):
            painter.setBrush(colour)
            painter.drawPie(self._plot, round(1440 - (k + 0.5) * span), round(span))
        painter.setBrush(QColor(theme.PANEL))
        painter.drawEllipse(self._plot.center(), radius / 2, radius / 2)

    def _draw_bars(self, painter: QPainter, shares: Values) -> None:
        plot = self._plot
        lane = plot.height() / len(shares)
        for k, colour in enumerate(_colours(shares)):
            bar = QRectF(plot.left(), plot.top() + (k + 0.1) * lane, plot.width(), lane * 0.8)
            painter.fillRect(bar, QColor(theme.RAISED))
            bar.setWidth(bar.width() * min(1, np.fmax(0.01, shares[k])))
            painter.fillRect(bar, colour)

    def _draw_history(self, painter: QPainter, _now: Values) -> None:
        shares = (self._scale.convert(self._history.levels) / self._scale.top).T
        pixels = np.where(np.isnan(shares), np.uint32(QColor(theme.RAISED).rgba()), shaded(shares))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, len(shares) > self._plot.height())
        painter.drawImage(self._plot, image_of(pixels, opaque=True))


def _figure(value: float) -> str:
    """In at most seven characters."""
    plain = np.format_float_positional(value, 3, fractional=False, trim="-")
    return plain if len(plain) <= 7 else f"{value:.1e}".replace("e+0", "e").replace("e-0", "e-")


def _colours(shares: Values) -> list[QColor]:
    return list(map(QColor, shaded(shares).tolist()))
