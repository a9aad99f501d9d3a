"""The radar's web: its named spokes, and where a pattern lies on them."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPen, QPolygonF

from myocue.app.clinic.sites import spoken
from myocue.app.gui.views.names import shortened
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import CENTRE, LEFT, RIGHT, set_size, toward, translucent, write
from myocue.app.live.activity import Values

_FEW = 8  # spokes, which have room for larger and longer names
_PETAL = (-0.25, 0), (-0.05, 0.7), (0, 1), (0.05, 0.7)  # corners, as turns of a circle and shares of the tip


class Web:
    """As large as `area` allows. If `numbered` is a word such as "Electrode", the labels leave it out."""

    def __init__(self, painter: QPainter, area: QRectF, names: list[str]) -> None:
        set_size(painter, 14 if len(names) <= _FEW else 12)
        measure = painter.fontMetrics().horizontalAdvance
        self._area = area
        self.numbered = ""
        self._labels = list(map(spoken, names))
        if len(names) > _FEW or 2 * max(map(measure, self._labels)) > area.width() - area.height() + 20:
            self.numbered, self._labels = shortened(names)
        widest = min(area.width() / 4, max(map(measure, self._labels)))
        self.centre = area.center()
        self.radius = max(16, min(area.width() / 2 - widest - 10, area.height() / 2 - 20))
        self._middle = complex(self.centre.x(), self.centre.y())
        self._rim = -1j * self.radius * np.exp(2j * np.pi * np.arange(len(names)) / len(names))

    def tips(self, shapes: Values) -> list[list[QPointF]]:
        """From shapes × spokes, as shares of the radius."""
        places = self._middle + shapes * self._rim
        rows = zip(places.real.tolist(), places.imag.tolist(), strict=True)
        return [list(map(QPointF, across, down)) for across, down in rows]

    def outline(self, tips: list[QPointF]) -> QPolygonF:
        """One or two spokes enclose nothing, so each is drawn as a petal."""
        if len(tips) > 2:
            return QPolygonF(tips)
        corners = []
        for k, tip in enumerate(tips):
            length = abs(complex(tip.x(), tip.y()) - self._middle)
            corners += [toward(self.centre, share * length, k / len(tips) + turn) for turn, share in _PETAL]
        return QPolygonF(corners)

    def draw(self, painter: QPainter) -> None:
        centre = self.centre
        radius = self.radius
        count = len(self._labels)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(translucent(theme.MUTED, 0.43), 0.8))
        for share in 0.5, 1:
            painter.drawEllipse(centre, radius * share, radius * share)
        for k in range(count):
            painter.drawLine(centre, toward(centre, radius, k / count))
        crowded = count > _FEW and count * (3.5 if self.numbered else 6) > radius
        for k in range(0, count, 2 if crowded else 1):
            at = toward(centre, radius + 11, k / count)
            box = QRectF(self._area.left(), at.y() - 10, self._area.width(), 20)
            align = CENTRE
            if at.x() > centre.x() + 1:
                box.setLeft(at.x() - 4)
                align = LEFT
            elif at.x() < centre.x() - 1:
                box.setRight(at.x() + 4)
                align = RIGHT
            write(painter, box, self._labels[k], align, theme.TEXT)
