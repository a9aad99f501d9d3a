"""The radar's web: its named spokes, and where a pattern lies on them."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from myocue.app.clinic.measuring.sites import spoken
from myocue.app.gui.views.names import numbers_and_names, shortened
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import CENTRE, box_at, set_size, toward, translucent, write
from myocue.app.live.acquiring.activity import Values

_FEW = 8  # spokes, which have room for larger and longer names
_LINE = 16  # pixels


class Web:
    """As large as `area` allows. If `numbered` is a word such as "Electrode", the labels leave it out."""

    def __init__(self, painter: QPainter, area: QRectF, names: list[str]) -> None:
        set_size(painter, 14 if len(names) <= _FEW else 12)
        measure = painter.fontMetrics().horizontalAdvance
        self._area = area
        self.numbered = ""
        self._labels = list(map(spoken, names))
        if len(names) > _FEW or 2 * max(map(measure, self._labels)) > area.width() - area.height() + 20:
            self.numbered, self._labels = shortened(names)[0], numbers_and_names(names)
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
        for box, label in self.labels(painter):
            write(painter, box, label, CENTRE, theme.TEXT)

    def labels(self, painter: QPainter) -> list[tuple[QRectF, str]]:
        """Each label's box and text. One that would touch another is left out; names come first."""
        count = len(self._labels)
        placed: list[tuple[QRectF, str]] = []
        for k in sorted(range(count), key=lambda k: self._labels[k][-1:].isdigit()):
            at = toward(self.centre, self.radius + 11, k / count)
            at = self._spread(at, k) if count > 4 and not self.numbered else at
            across = at.x() - self.centre.x()
            room = self._area.width() / 2 - abs(across) + 4 if abs(across) > 1 else self._area.width()
            label = painter.fontMetrics().elidedText(self._labels[k], Qt.TextElideMode.ElideMiddle, int(room))
            box = box_at(at, painter.fontMetrics().horizontalAdvance(label) + 2, _LINE)
            if across > 1:
                box.moveLeft(at.x() - 4)
            elif across < -1:
                box.moveRight(at.x() + 4)
            if not any(box.adjusted(-1, 1, 1, -1).intersects(other) for other, _ in placed):
                placed.append((box, label))
        return placed

    def _spread(self, at: QPointF, spoke: int) -> QPointF:
        """Near the top and the bottom, spokes end at nearly one height, so their names step a line apart."""
        count = len(self._labels)
        from_pole = int(min(spoke, abs(count / 2 - spoke), count - spoke))
        offset = at - self.centre
        reach = self.radius + 11
        down = max(0, min(abs(offset.y()) + 4 * (not from_pole), reach + 4 - from_pole * (_LINE - 1)))
        across = np.sqrt(max(0, reach**2 - down**2)) if from_pole else abs(offset.x())
        return self.centre + QPointF(np.copysign(across, offset.x()), np.copysign(down, offset.y()))
