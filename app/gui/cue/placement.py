"""A picture of where a protocol's electrodes go."""

import math

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from myocue.app.gui.cue.drawing.camera import scale_to_fit
from myocue.app.gui.cue.drawing.forearm_sketch import ForearmSketch
from myocue.app.gui.cue.drawing.sketch import Sketch
from myocue.app.gui.cue.drawing.trunk_sketch import TrunkSketch
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import set_size
from myocue.core.errors import MyocueError
from myocue.protocols.files import Protocol
from myocue.protocols.placement import Picture, Placement, placement_of

_MARGIN = 6
_CENTRE = Qt.AlignmentFlag.AlignCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class PlacementView(QWidget):
    """A title, the pictures, and as many of `notes` as fit. The tooltip has them all."""

    def __init__(self) -> None:
        super().__init__()
        self.title = ""
        self.notes: list[str] = []
        self.sketches: list[Sketch] = []
        self.setMinimumSize(220, 160)

    def sizeHint(self) -> QSize:
        return QSize(360, 240)

    def show_protocol(self, protocol: Protocol | None, side: str = "right") -> None:
        self.sketches = []
        self.title = "Electrodes"
        self.notes = ["Put them wherever you need them."]
        if protocol and protocol.table:
            try:
                self._show(placement_of(protocol.table), side == "left")
            except MyocueError as error:
                self.notes = [str(error)]
        self.setToolTip(theme.plain_tip("\n".join([self.title, *self.notes[:40]])))
        self.setAccessibleDescription(". ".join([self.title, *self.notes]))
        self.update()

    def _show(self, placement: Placement, left: bool) -> None:
        self.title = f"{'Left' if left else 'Right'} side: {placement.summary()}"
        self.notes = placement.notes()
        for picture in _pictures(placement):
            kind = ForearmSketch if picture in ("palm", "back") else TrunkSketch
            self.sketches.append(kind(placement, picture, left))

    def paintEvent(self, event: QPaintEvent) -> None:
        size = round(min(14, max(11, self.width() / 34), max(11, self.height() / 18)))
        line = 1.3 * size
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            box = QRectF(self.rect()).adjusted(_MARGIN, _MARGIN / 2, -_MARGIN, -_MARGIN / 2)
            _write(painter, QRectF(box.x(), box.y(), box.width(), line), self.title, size, _CENTRE, bold=True)
            box.setTop(box.top() + line)
            columns = self._columns(box.width(), size)
            share = 0.36 if self.sketches else 1.0
            rows = min(math.ceil(len(self.notes) / columns), int(share * box.height() / line))
            top = box.bottom() - rows * line if self.sketches else box.top()
            self._paint_notes(painter, QRectF(box.x(), top, box.width(), rows * line), rows, columns, size)
            box.setBottom(top - 2)
            if self.sketches:
                self._paint_sketches(painter, box, size)

    def _columns(self, width: float, size: int) -> int:
        font = self.font()
        font.setPixelSize(size)
        widest = max(map(QFontMetrics(font).horizontalAdvance, self.notes), default=0) + size
        return max(1, min(int(width / widest), math.ceil(len(self.notes) / 3)))

    def _paint_notes(self, painter: QPainter, box: QRectF, rows: int, columns: int, size: int) -> None:
        notes = self.notes
        if len(notes) > rows * columns:
            kept = rows * columns - 1
            notes = [*notes[:kept], f"Point here for {len(notes) - kept} more"]
        width = box.width() / columns
        height = box.height() / max(1, rows)
        for k, note in enumerate(notes):
            place = QRectF(box.x() + k // rows * width, box.y() + k % rows * height, width - 2, height)
            _write(painter, place, note, size, _LEFT if len(notes) > 1 else _CENTRE)

    def _paint_sketches(self, painter: QPainter, box: QRectF, size: int) -> None:
        """In the number of columns that draws them largest."""
        count = len(self.sketches)
        caption = 1.2 * size if count > 1 or box.height() > 130 else 0.0

        def places(columns: int) -> list[QRectF]:
            width = box.width() / columns
            height = box.height() / math.ceil(count / columns)
            corners = [(box.x() + k % columns * width, box.y() + k // columns * height) for k in range(count)]
            return [QRectF(x, y, width, height - caption) for x, y in corners]

        def least_scale(found: list[QRectF]) -> float:
            return min(scale_to_fit(sketch.frame, found[0]) for sketch in self.sketches)

        best = max(map(places, range(1, count + 1)), key=least_scale)
        for sketch, place in zip(self.sketches, best, strict=True):
            camera = sketch.camera(place)
            sketch.paint(painter, camera)
            if caption:
                below = place.center().y() + camera.scale * sketch.frame.height() / 2
                line = QRectF(place.x(), below, place.width(), caption)
                _write(painter, line, sketch.caption, size - 1, _CENTRE, theme.MUTED)


def _pictures(placement: Placement) -> list[Picture]:
    """Those that have something on them."""
    wanted: set[Picture] = {site.picture for site in placement.sites()}
    if placement.layout.kind != "muscles":
        wanted.add("back" if placement.stated.starts_on_ulna or placement.stated.reference else "palm")
    if placement.stated.reference == "back of the forearm" or placement.stated.accelerometer:
        wanted.add("back")
    order: list[Picture] = ["palm", "back", "front", "rear"]
    return [picture for picture in order if picture in wanted]


def _write(
    painter: QPainter,
    box: QRectF,
    text: str,
    size: int,
    align: Qt.AlignmentFlag,
    colour: str = "",
    bold: bool = False,
) -> None:
    """One line. If it is too long its middle goes, since muscles' names differ at their ends."""
    set_size(painter, size, bold)
    painter.setPen(QColor(colour or theme.TEXT))
    painter.drawText(
        box, align, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(box.width()))
    )
