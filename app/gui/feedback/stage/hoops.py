"""Reach and hold, as a game: the muscle lifts a bird, and the band is a row of hoops to fly through."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from myocue.app.gui.cue.drawing.camera import polygon
from myocue.app.gui.feedback.stage import scene
from myocue.app.gui.feedback.stage.scene import HEIGHT, Moment, PatientScene, Sparks, curved, disc, fill
from myocue.app.gui.widgets.canvas import translucent

_FLOOR, _CEILING = 520.0, 30.0
_SPACING = 210.0
_SPEEDS = 50.0, 210.0  # in a rest and in a try
_BODY = curved((-34, 2), (-8, -20, 20, -19), (38, -18, 39, -4), (36, 19, 4, 20), (-18, 18, -34, 2))
_BELLY = curved((-20, 11), (10, 2, 38, 0), (33, 19, 4, 20), (-10, 19, -20, 11))
_TAIL = (-26, -4), (-68, -18), (-50, 1), (-68, 14), (-24, 9)
_BEAK = (37, -10), (54, -4), (37, 1)


@dataclass
class _Hoop:
    at: float  # along the flight
    through: bool | None = None  # once the bird has reached it


def _y(level: float) -> float:
    return _FLOOR - level * (_FLOOR - _CEILING)


class Hoops(PatientScene):
    def __init__(self) -> None:
        super().__init__()
        self._flown = 0.0
        self._hoops: list[_Hoop] = []
        self._trail: deque[tuple[float, float]] = deque(maxlen=40)
        self._tilt = 0.0
        self._sparks = Sparks()

    def paint_still(self, painter: QPainter, width: float) -> None:
        painter.fillRect(QRectF(0, 0, width, HEIGHT), scene.gradient(0, 500, "#2f7fc6", "#7cc4ea", "#e4f3ec"))
        scene.glow(painter, 0.84 * width, 95, 260, "#fff6d0", 0.75)
        disc(painter, 0.84 * width, 95, 42, "#fffbe8")
        scene.hills(painter, width, 500, 190, 130, scene.gradient(330, 520, "#9cc6e0", "#cfe8ea"), 300)

    def paint(self, painter: QPainter, now: Moment) -> None:
        self._flown += now.step_s * (_SPEEDS[0] + (_SPEEDS[1] - _SPEEDS[0]) * now.trying)
        x, y = 0.3 * now.width, _y(now.level)
        self._paint_land(painter, now.width)
        self._lay_hoops(now, x, y)
        lane = QRectF(0, _y(now.high), now.width, _y(now.low) - _y(now.high))
        painter.fillRect(lane, translucent("white", 0.07 + 0.1 * now.trying))
        self._paint_hoops(painter, now, x, lane, near=False)
        self._paint_trail(painter, now, x, y)
        self._paint_bird(painter, now, x, y)
        self._paint_hoops(painter, now, x, lane, near=True)
        self._sparks.paint(painter, x, y, now)

    def _paint_land(self, painter: QPainter, width: float) -> None:
        for start, y, size in (150, 110, 70), (620, 200, 48), (1050, 70, 56):
            x = (start - 0.12 * self._flown) % (width + 200) - 100
            scene.cloud(painter, x, y, size, translucent("white", 0.75))
        scene.hills(painter, width, 550, 110, 170, "#7dbfa0", 0.25 * self._flown)
        shift = 0.6 * self._flown
        for k in range(int(shift // 95) - 1, int((shift + width) // 95) + 2):
            if k * k % 7 < 3:
                at = 95 * k + 13 * (k % 4)
                scene.pine(
                    painter, at - shift, 602 - float(scene.ridge(at, 62, 140)), 44 + 7 * (k % 3), "#2c7a62"
                )
        scene.hills(painter, width, 600, 62, 140, "#3f9b72", shift)

    def _lay_hoops(self, now: Moment, x: float, y: float) -> None:
        if not now.shown.trying and now.trying < 0.02:
            self._hoops = []
            return
        self._hoops = [hoop for hoop in self._hoops if hoop.at > self._flown - x - 60]
        while (last := self._hoops[-1].at if self._hoops else self._flown) < self._flown + now.width:
            self._hoops.append(_Hoop(last + _SPACING))
        for hoop in self._hoops:
            if hoop.through is None and hoop.at <= self._flown:
                hoop.through = now.shown.on_target
                if hoop.through:
                    self._sparks.add(x, y, 70, now)

    def _paint_hoops(self, painter: QPainter, now: Moment, x: float, lane: QRectF, near: bool) -> None:
        """The bird passes behind each hoop's near half."""
        half = min(34.0, 12 + lane.height() / 10)
        painter.setOpacity(now.trying)
        for hoop in self._hoops:
            colour = QColor({None: scene.GOLD, True: scene.GREEN, False: "#b9cbd8"}[hoop.through])
            box = QRectF(x + hoop.at - self._flown - half, lane.top(), 2 * half, lane.height())
            for ink, width in (colour.darker(165), 15), (colour, 9):
                painter.setPen(QPen(ink, width, c=Qt.PenCapStyle.FlatCap))
                painter.drawArc(box, 16 * (90 if near else -90), 16 * 180)
        painter.setOpacity(1)

    def _paint_trail(self, painter: QPainter, now: Moment, x: float, y: float) -> None:
        before = self._trail[-1][1] if self._trail else y
        self._tilt = now.glide(
            self._tilt, float(np.clip((y - before) / (now.step_s or 1) / 12, -28, 28)), 0.15
        )
        self._trail.append((self._flown, y))
        line = np.array(self._trail) + (x - self._flown - 40, 4)
        width = np.linspace(0, 5, len(line))[:, None] * (0, 1)
        fill(painter, translucent("white", 0.6))
        painter.drawPolygon(polygon(np.vstack([line - width, (line + width)[::-1]])))

    def _paint_bird(self, painter: QPainter, now: Moment, x: float, y: float) -> None:
        beat = math.sin(9 * now.time_s) * (0.35 + 0.65 * now.trying)
        painter.save()
        painter.translate(x, y)
        painter.rotate(self._tilt)
        painter.scale(1.15, 1.15)
        reach = -26 - 30 * beat
        painter.fillPath(curved((16, -10), (20, reach, -8, reach - 14), (-4, -20, -8, -8)), QColor("#a52f2a"))
        scene.shape(painter, _TAIL, "#c63d30")
        scene.shape(painter, _BEAK, "#ffb627")
        painter.fillPath(_BODY, QColor("#ee5540"))
        painter.fillPath(_BELLY, QColor("#fff1df"))
        wing = curved((14, -2), (8, reach, -34, reach - 4), (-18, reach / 2, -14, 3), (0, 7, 14, -2))
        painter.fillPath(wing, QColor("#c63d30"))
        disc(painter, 26, -8, 4.6, "white")
        disc(painter, 27.2, -8, 2.7, scene.NIGHT)
        painter.restore()
