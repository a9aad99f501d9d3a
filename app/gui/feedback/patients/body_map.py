"""The arm, the trunk and the leg with a dot on each muscle that can be picked."""

from dataclasses import dataclass
from functools import cache, lru_cache

from PySide6.QtCore import QLineF, QPointF, QRectF, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from myocue.app.clinic.measuring.motions import MUSCLES, known_muscle
from myocue.app.gui.cue.drawing.camera import Camera
from myocue.app.gui.cue.drawing.forearm_sketch import LENGTH_CM, ForearmSketch
from myocue.app.gui.cue.drawing.leg_sketch import SITES, LegPicture, LegSketch
from myocue.app.gui.cue.drawing.notes import draw_text
from myocue.app.gui.cue.drawing.sketch import ELECTRODE, FIRST, Sketch, draw_badge
from myocue.app.gui.cue.drawing.trunk_sketch import TrunkSketch
from myocue.app.gui.widgets import theme
from myocue.core.layout import muscles
from myocue.protocols.placement import Picture, Placement
from myocue.protocols.schema import PlacementTable

# Each picture's left, top, width and height, as shares of the whole
_PICTURES: dict[Picture | LegPicture, tuple[float, float, float, float]] = {
    "front": (0, 0, 0.35, 0.47),
    "rear": (0.35, 0, 0.35, 0.47),
    "palm": (0, 0.48, 0.68, 0.26),
    "back": (0, 0.74, 0.68, 0.26),
    "leg front": (0.68, 0, 0.16, 1),
    "leg rear": (0.84, 0, 0.16, 1),
}
_LINE = 22  # pixels
_REACH = 18


@dataclass(frozen=True)
class Place:
    picture: Picture | LegPicture
    point: tuple[float, float, float]


@lru_cache(maxsize=256)
def place_of(muscle: str) -> Place | None:
    if (known := known_muscle(muscle)) and known.name in SITES:
        picture, across, up = SITES[known.name]
        return Place(picture, (across, up, 0))
    for site in Placement(muscles([muscle]), PlacementTable()).sites():
        along, across = site.at
        return Place(
            site.picture, (LENGTH_CM - along if site.picture in ("palm", "back") else along, across, 0)
        )
    return None


@cache
def sketch_of(picture: Picture | LegPicture, left: bool) -> Sketch:
    """With no electrode on it."""
    if picture == "leg front" or picture == "leg rear":
        return LegSketch(picture, left)
    kind = ForearmSketch if picture in ("palm", "back") else TrunkSketch
    return kind(Placement(muscles([""]), PlacementTable()), picture, left)


class BodyMap(QWidget):
    """`numbers` holds the electrode's number for each muscle that has one."""

    picked = Signal(str)

    def __init__(self, left: bool) -> None:
        super().__init__()
        self.numbers: dict[str, str] = {}
        self._left = left
        self._pointed = ""
        self.setMouseTracking(True)
        self.setMinimumSize(500, 400)
        self.setAccessibleName("Picture of the muscles")

    def spots(self) -> dict[str, QPointF]:
        places = {muscle.name: place_of(muscle.name) for muscle in MUSCLES}
        return {name: self._camera(at.picture).point(at.point) for name, at in places.items() if at}

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (pointed := self._nearest(event.position())) != self._pointed:
            self._pointed = pointed
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if name := self._nearest(event.position()):
            self.picked.emit(name)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            for picture in _PICTURES:
                sketch = sketch_of(picture, self._left)
                camera = self._camera(picture)
                sketch.paint(painter, camera)
                line = QRectF(camera.box.left(), camera.box.bottom(), camera.box.width(), 18)
                draw_text(painter, line, sketch.caption, theme.MUTED)
            for name, spot in self.spots().items():
                number = self.numbers.get(name, "")
                radius = 10 if number or name == self._pointed else 6
                draw_badge(painter, spot, radius, number, FIRST if name == self._pointed else ELECTRODE)
            words = self._pointed or "Point at a dot to read its name"
            draw_text(painter, QRectF(0, 4, self.width(), _LINE), words, "" if self._pointed else theme.MUTED)

    def _camera(self, picture: Picture | LegPicture) -> Camera:
        left, top, width, height = _PICTURES[picture]
        across = self.width()
        down = self.height() - _LINE - 10
        box = QRectF(left * across, _LINE + 6 + top * down, width * across, height * down).adjusted(
            6, 2, -6, -18
        )
        return sketch_of(picture, self._left).camera(box)

    def _nearest(self, point: QPointF) -> str:
        distance, name = min((QLineF(point, spot).length(), name) for name, spot in self.spots().items())
        return name if distance <= _REACH else ""
