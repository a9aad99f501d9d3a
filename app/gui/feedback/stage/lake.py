"""Relax, as a game: tension stirs a lake and clouds the moon, and each try that is held lights a lantern."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from myocue.app.gui.feedback.stage import scene
from myocue.app.gui.feedback.stage.meter import paint_meter
from myocue.app.gui.feedback.stage.scene import (
    HEIGHT,
    Moment,
    PatientScene,
    Sparks,
    curved,
    disc,
    fill,
    stroke,
)
from myocue.app.gui.widgets.canvas import translucent

_SHORE = 350.0
_MOON = 0.62, 125.0  # along the width, and down
_WATERS = (375, "#27507e"), (425, "#20446f"), (485, "#19385f"), (550, "#132c4e")
_STARS = np.random.default_rng(4).uniform((0, 10, 1.2), (1, 250, 2.8), (60, 3))


class Lake(PatientScene):
    def __init__(self) -> None:
        super().__init__()
        self._storm = 0.0
        self._rolled = 0.0
        self._sparks = Sparks()

    def paint_still(self, painter: QPainter, width: float) -> None:
        painter.fillRect(
            QRectF(0, 0, width, _SHORE), scene.gradient(0, _SHORE, "#0d1636", "#23407a", "#5f86b5")
        )
        x, y = _MOON[0] * width, _MOON[1]
        scene.glow(painter, x, y, 230, "#dfeaff", 0.55)
        disc(painter, x, y, 50, "#fbf6e0")
        for across, down, radius in (-16, -12, 10), (17, 12, 13), (-9, 24, 6):
            disc(painter, x + across, y + down, radius, "#ebe3c6")
        scene.hills(painter, width, _SHORE, 150, 95, "#2b4878", 140)
        scene.hills(painter, width, _SHORE + 6, 70, 150, "#1b3259", 700)
        for k in range(int(width // 26)):
            if k * k % 11 < 5:
                scene.pine(painter, 26 * k, _SHORE, 30 + 8 * (k % 4), "#122443")
        painter.fillRect(QRectF(0, _SHORE, width, HEIGHT), QColor("#35608f"))

    def paint(self, painter: QPainter, now: Moment) -> None:
        line = max(0.05, now.high)
        stirred = min(1.0, 0.15 * now.level / line + max(0.0, now.level / line - 1) * 0.9)
        self._storm = now.glide(self._storm, stirred, 0.3)
        self._rolled += now.step_s * (0.7 + 3 * self._storm)
        self._paint_sky(painter, now)
        x = np.linspace(0, now.width, 110)
        for layer, (_, colour) in enumerate(_WATERS):
            if layer == 2:
                self._paint_boat(painter, 0.3 * now.width, now)
            bottom = _WATERS[layer + 1][0] + 40 if layer + 1 < len(_WATERS) else HEIGHT
            surface = np.column_stack([x, self._water(x, layer)])
            scene.shape(painter, np.vstack([surface, [(now.width, bottom), (0, bottom)]]), colour)
        self._paint_moonlight(painter, now)
        for k in range(min(12, sum(now.shown.results))):
            along = (0.32 + 0.618 * 0.7 * k) % 0.7 + 0.17
            self._paint_lantern(painter, along * now.width, 3, 24 * (k % 2))
        paint_meter(painter, QRectF(now.width - 86, 50, 40, 500), now)
        self._sparks.paint(painter, _MOON[0] * now.width, _MOON[1], now)

    def _water(self, x: np.ndarray, layer: int) -> np.ndarray:
        at = x / (38 + 13 * layer) + self._rolled * (1, -0.8)[layer % 2] + 2 * layer
        height = 1.2 + self._storm * (11 + 6 * layer)
        return np.asarray(_WATERS[layer][0] + height * (np.sin(at) + 0.3 * np.cos(2 * at)))

    def _paint_sky(self, painter: QPainter, now: Moment) -> None:
        """More stars come out as the hold goes on."""
        clear = 1 - self._storm
        for k, (along, y, radius) in enumerate(_STARS[: round(20 + 40 * now.shown.hold)].tolist()):
            if math.hypot((along - _MOON[0]) * now.width, y - _MOON[1]) > 70:
                light = clear * (0.7 + 0.3 * math.sin(1.5 * now.time_s + k))
                disc(painter, along * now.width, y, radius, translucent("white", light))
        for side, y, size, ink in (
            (-1, 150, 130, "#46597f"),
            (1, 185, 150, "#374a70"),
            (-2.4, 120, 110, "#374a70"),
        ):
            x = _MOON[0] * now.width + side * (75 + 260 * clear) + 8 * math.sin(0.4 * now.time_s + y)
            scene.cloud(painter, x, y, size, translucent(ink, min(1.0, 2.2 * self._storm**1.5)))

    def _paint_moonlight(self, painter: QPainter, now: Moment) -> None:
        for k in range(13):
            sway = math.sin(1.3 * self._rolled + 2.1 * k)
            x = _MOON[0] * now.width + sway * (5 + 60 * self._storm)
            half = (26 + 3.5 * k) * (0.75 + 0.25 * math.sin(2.7 * k + now.time_s))
            stroke(painter, translucent("#fbf6e0", (0.75 - 0.045 * k) * (1 - self._storm) ** 2), 5)
            painter.drawLine(QPointF(x - half, 362 + 17 * k), QPointF(x + half, 362 + 17 * k))

    def _paint_boat(self, painter: QPainter, x: float, now: Moment) -> None:
        behind, ahead = self._water(np.array([x - 35, x + 35]), 2).tolist()
        painter.save()
        painter.translate(x, (behind + ahead) / 2 - 8)
        painter.rotate(math.degrees(math.atan2(ahead - behind, 90)))
        stroke(painter, "#e9dcc3", 4)
        painter.drawLine(QPointF(0, -20), QPointF(0, -178))
        belly = 30 * self._storm
        painter.fillPath(curved((7, -172), (58 + belly, -110, 80, -34), (40, -38, 7, -34)), QColor("#fbf6e0"))
        painter.fillPath(
            curved((-7, -150), (-34 + belly, -90, -64, -34), (-30, -38, -7, -34)), QColor("#c9d6ea")
        )
        scene.shape(
            painter, [(0, -180), (-26, -173 + 3 * math.sin(3 * self._rolled)), (0, -166)], scene.CORAL
        )
        painter.fillPath(
            curved((-84, -24), (-70, 22, -30, 24), (0, 24, 36, 24), (76, 18, 96, -24)), QColor("#d9603f")
        )
        stroke(painter, "#fbe9d0", 5)
        painter.drawLine(QPointF(-84, -24), QPointF(96, -24))
        painter.restore()

    def _paint_lantern(self, painter: QPainter, x: float, layer: int, nearer: float) -> None:
        y = float(self._water(np.array([x]), layer)[0]) + nearer
        scene.glow(painter, x, y - 16, 70, "#ffbe5c", 0.6)
        fill(painter, scene.gradient(y - 36, y, "#ff9f45", "#fff0b8"))
        painter.drawRoundedRect(QRectF(x - 14, y - 36, 28, 36), 6, 6)
        fill(painter, "#5b3320")
        painter.drawRoundedRect(QRectF(x - 19, y - 3, 38, 7), 3, 3)
