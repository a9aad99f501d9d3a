"""What the painted views share: a titled card, plain text and images from numpy."""

import math
from collections.abc import Hashable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPaintEngine, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from myocue.app.gui.widgets import theme

Pixels = NDArray[np.uint32]  # as QColor.rgba gives them

_LINE = Qt.AlignmentFlag.AlignVCenter.value | Qt.TextFlag.TextDontClip.value
LEFT = _LINE | Qt.AlignmentFlag.AlignLeft.value
RIGHT = _LINE | Qt.AlignmentFlag.AlignRight.value
CENTRE = _LINE | Qt.AlignmentFlag.AlignHCenter.value
NEVER_SHORTENED = 6  # letters; measuring every tick label would cost more than drawing it
# Every 15th colour of viridis (van der Walt and Smith, CC0); a plotting library would delay the first frame.
_VIRIDIS = (
    "440154 481769 472a7a 433d84 3d4e8a 355e8d 2e6d8e 297b8e 23898e "
    "1f978b 21a585 2eb37c 46c06f 65cb5e 89d548 b0dd2f d8e219 fde725"
)


class Canvas(QWidget):
    """Subclasses `draw` inside a card, under `title` and `note`. If it `grows`, so does its text.

    Text is slow to draw. What seldom changes goes in `draw_backdrop`, which is kept as a picture until the
    size, the theme, the note or `backdrop_key` changes, and may work out places for `draw`.
    """

    def __init__(self, title: str, grows: bool = True) -> None:
        super().__init__()
        self.title = title
        self._grows = grows
        self._backdrop = QPixmap()
        self._backdrop_for: Hashable = None
        self.setAccessibleName(title)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(200, 130)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def note(self) -> str:
        return ""

    def backdrop_key(self) -> Hashable:
        return None

    def draw_backdrop(self, painter: QPainter, area: QRectF) -> None:
        """By default, the card holds only its title."""

    def draw(self, painter: QPainter, area: QRectF) -> None:
        raise NotImplementedError

    def covered(self) -> QRectF:
        """What `draw` paints over entirely, so that the backdrop need not be copied there."""
        return QRectF()

    def zoom(self) -> float:
        """How much larger than usual everything is drawn."""
        return max(1, min(self.width() / 420, self.height() / 270)) if self._grows else 1

    def area(self) -> QRectF:
        """What `draw` may fill, before the zoom."""
        zoom = self.zoom()
        return QRectF(12, 38, self.width() / zoom - 24, self.height() / zoom - 46)

    def update_part(self, part: QRectF) -> None:
        """Repaint only that part of `area`."""
        self.update(self._in_pixels(part))

    def update_backdrop(self) -> None:
        """Repaint everything if the backdrop has changed."""
        if self._card_key() != self._backdrop_for:
            super().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if is_vector(painter):
                self._draw_card(painter)
            else:
                card = self._kept_card()
                if not (covered := self.covered()).isEmpty():
                    painter.setClipRegion(event.region() - self._in_pixels(covered.adjusted(2, 2, -2, -2)))
                painter.drawPixmap(0, 0, card)
                painter.setClipping(False)
            zoom = self.zoom()
            painter.scale(zoom, zoom)
            set_size(painter, 14)
            self.draw(painter, self.area())

    def _in_pixels(self, part: QRectF) -> QRect:
        zoom = self.zoom()
        return QRectF(part.topLeft() * zoom, part.size() * zoom).toAlignedRect()

    def _card_key(self) -> Hashable:
        size = self.width(), self.height(), self.devicePixelRatioF()
        return size, theme.PANEL, self.title, self.note(), self.backdrop_key()

    def _kept_card(self) -> QPixmap:
        if (key := self._card_key()) != self._backdrop_for:
            ratio = self.devicePixelRatioF()
            self._backdrop = QPixmap(math.ceil(self.width() * ratio), math.ceil(self.height() * ratio))
            self._backdrop.setDevicePixelRatio(ratio)
            self._backdrop.fill(QColor(theme.PANEL))
            with QPainter(self._backdrop) as painter:
                painter.setFont(self.font())
                self._draw_card(painter)
            self._backdrop_for = key
        return self._backdrop

    def _draw_card(self, painter: QPainter) -> None:
        painter.save()
        painter.fillRect(self.rect(), QColor(theme.PANEL))
        zoom, area = self.zoom(), self.area()
        painter.scale(zoom, zoom)
        set_size(painter, 17, bold=True)
        heading = QRectF(12, 6, area.width(), 26)
        write(painter, heading, self.title, LEFT, theme.TEXT)
        heading.setLeft(heading.left() + painter.fontMetrics().horizontalAdvance(self.title) + 12)
        set_size(painter, 14)
        write(painter, heading, self.note(), RIGHT)
        self.draw_backdrop(painter, area)
        painter.restore()


def is_vector(painter: QPainter) -> bool:
    """Whether it paints an SVG snapshot, where shapes matter more than speed."""
    return painter.paintEngine().type() == QPaintEngine.Type.SVG


@cache
def viridis() -> Pixels:
    """256 colours in perceptually even steps, which also read in grey and with colour blindness."""
    anchors = np.frombuffer(bytes.fromhex(_VIRIDIS), np.uint8).reshape(-1, 3)
    parts = [np.interp(np.arange(256), np.arange(0, 256, 15), part).round().astype(int) for part in anchors.T]
    return np.array([QColor(*colour).rgba() for colour in np.transpose(parts).tolist()], np.uint32)


def shaded(shares: NDArray[np.floating[Any]]) -> Pixels:
    """Shares of a scale in `viridis`. NaN is the lowest."""
    return viridis().take((np.fmin(1, np.fmax(0, shares)) * 255).astype(np.uint8))


def translucent(colour: str, opacity: float) -> QColor:
    thinned = QColor(colour)
    thinned.setAlphaF(opacity)
    return thinned


def set_size(painter: QPainter, pixels: float, bold: bool = False) -> None:
    font = painter.font()
    font.setPixelSize(max(1, round(pixels)))
    font.setBold(bold)
    painter.setFont(font)


def write(painter: QPainter, box: QRectF, text: str, align: int = CENTRE, colour: str = "") -> None:
    """One line of plain text, shortened to fit the box; muted unless a colour is given."""
    painter.setPen(QColor(colour or theme.MUTED))
    if len(text) > NEVER_SHORTENED:
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, align, text)


def box_at(centre: QPointF, width: float, height: float = 20) -> QRectF:
    return QRectF(centre.x() - width / 2, centre.y() - height / 2, width, height)


def toward(centre: QPointF, radius: float, turns: float) -> QPointF:
    """The point `turns` of a circle clockwise from the top."""
    angle = 2 * math.pi * turns
    return QPointF(centre.x() + radius * math.sin(angle), centre.y() - radius * math.cos(angle))


def image_of(pixels: Pixels, opaque: bool = False) -> QImage:
    """Rows × columns as an image, which shares their memory if it can. An opaque one is drawn faster."""
    rows = np.ascontiguousarray(pixels)
    kind = QImage.Format.Format_RGB32 if opaque else QImage.Format.Format_ARGB32_Premultiplied
    return QImage(rows.data, rows.shape[1], rows.shape[0], 4 * rows.shape[1], kind)
