"""One works, one rests, as a game: one muscle keeps a balloon aloft, and the other wakes the wind."""

import math

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath

from myocue.app.gui.feedback.stage import scene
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

_FLOOR, _CEILING = 458.0, 40.0  # of the envelope's middle
_STAR_SPACING, _STAR_SPEED = 150.0, 150.0
_GORES = (1, "#e8483f"), (0.74, "#fff1df"), (0.46, "#1f9e9a"), (0.16, "#fff1df")


def _y(level: float) -> float:
    return _FLOOR - level * (_FLOOR - _CEILING)


def _envelope(share: float) -> QPainterPath:
    """`share` of the full width, round the origin."""
    wide, neck = 56 * share, 13 * share
    path = QPainterPath(QPointF(-neck, 62))
    path.cubicTo(-0.6 * wide, 36, -wide, 22, -wide, -8)
    path.cubicTo(-wide, -42, -0.55 * wide, -60, 0, -60)
    path.cubicTo(0.55 * wide, -60, wide, -42, wide, -8)
    path.cubicTo(wide, 22, 0.6 * wide, 36, neck, 62)
    return path


class Balloon(PatientScene):
    def __init__(self) -> None:
        super().__init__()
        self._blown = 0.0
        self._reached = 0  # the last star to have come level with the balloon
        self._caught: set[int] = set()
        self._sparks = Sparks()

    def paint_still(self, painter: QPainter, width: float) -> None:
        sky = scene.gradient(0, 540, "#27306e", "#5d4a96", "#c76f95", "#ffc08a")
        painter.fillRect(QRectF(0, 0, width, HEIGHT), sky)
        scene.glow(painter, 0.2 * width, 480, 300, "#ffe2a8", 0.8)
        disc(painter, 0.2 * width, 480, 52, "#fff0c9")
        scene.hills(painter, width, 545, 120, 150, "#a5638f", 520)
        scene.hills(painter, width, 570, 80, 190, "#6b4580", 90)
        for k, along in enumerate((0.07, 0.115, 0.16, 0.63, 0.68, 0.73, 0.88)):
            _house(painter, along * width, 566, 20 + 4 * (k * 2 % 3))
        for k, along in enumerate((0.03, 0.21, 0.235, 0.58, 0.78, 0.81, 0.93, 0.96)):
            scene.pine(painter, along * width, 564, 46 + 10 * (k % 3), "#2c2554")
        painter.fillRect(QRectF(0, 562, width, 40), QColor("#2c2554"))

    def paint(self, painter: QPainter, now: Moment) -> None:
        self._blown = now.glide(self._blown, min(1.0, max(0.0, 2 * (now.other - 0.9))), 0.35)
        x, y = (0.42 - 0.2 * self._blown) * now.width, _y(now.level)
        lane = QRectF(0, _y(now.high), now.width, _y(now.low) - _y(now.high))
        ink = scene.GREEN if now.shown.on_target else scene.GOLD
        painter.fillRect(lane, translucent(ink, 0.06 + 0.14 * now.trying))
        stroke(painter, translucent(ink, 0.35 + 0.65 * now.trying), 4, dashed=True)
        painter.drawLine(lane.topLeft(), lane.topRight())
        painter.drawLine(lane.bottomLeft(), lane.bottomRight())
        self._paint_stars(painter, now, lane)
        self._paint_wind(painter, now)
        self._paint_balloon(painter, now, x, y)
        self._sparks.paint(painter, x, y, now)

    def _paint_stars(self, painter: QPainter, now: Moment, lane: QRectF) -> None:
        drift, home = _STAR_SPEED * now.time_s, 0.42 * now.width
        reached = int((drift + home + 50) // _STAR_SPACING)
        if reached != self._reached and now.shown.on_target:
            self._caught = {k for k in self._caught if k > reached - 20} | {reached}
            self._sparks.add(home + 50, lane.center().y(), 60, now)
        self._reached = reached
        painter.setOpacity(now.trying)
        for k in range(int(drift // _STAR_SPACING), int((drift + now.width) // _STAR_SPACING) + 2):
            if k not in self._caught:
                y = lane.center().y() + min(22, lane.height() / 5) * math.sin(1.7 * k)
                scene.star(
                    painter, k * _STAR_SPACING - drift, y, 19, scene.GOLD, 0.3 * math.sin(now.time_s + k)
                )
        painter.setOpacity(1)

    def _paint_wind(self, painter: QPainter, now: Moment) -> None:
        """A cloud that sleeps, swells as the second muscle nears its line, and blows beyond it."""
        size = 66 + 30 * min(1.5, now.other)
        x, y = now.width - 140, 150 + 4 * math.sin(now.time_s)
        scene.cloud(painter, x, y, size, scene.blend("#f1e6f7", "#7f86a8", now.other - 0.4))
        awake = self._blown > 0.15
        for side in -1, 1:
            eye = QPointF(x + (0.2 * side - 0.08) * size, y - 0.46 * size)
            if awake:
                disc(painter, eye.x(), eye.y(), 0.06 * size, scene.NIGHT)
            else:
                stroke(painter, "#4a4570", 3.5)
                painter.drawArc(QRectF(eye.x() - 9, eye.y() - 7, 18, 14), 0, -16 * 180)
        disc(painter, x - 0.1 * size, y - 0.22 * size, (0.035 + 0.07 * self._blown) * size, "#4a4570")
        stroke(painter, translucent("white", 0.8 * self._blown), 5)
        for k in range(7 if awake else 0):
            gone = (0.9 * now.time_s + 0.37 * k) % 1
            start = x - size - gone * 0.6 * now.width
            height = y - 30 + gone * (_y(now.level) - y + 45 * (k - 3))
            painter.drawPath(curved((start, height), (start - 45, height - 14, start - 110, height + 4)))

    def _paint_balloon(self, painter: QPainter, now: Moment, x: float, y: float) -> None:
        painter.save()
        painter.translate(x, y)
        painter.rotate(16 * self._blown + 2 * math.sin(1.3 * now.time_s) * min(1, 8 * now.level))
        if now.shown.on_target:
            scene.glow(painter, 0, 0, 130, "#fff0c9", 0.6)
        stroke(painter, "#3a2a3f", 2)
        for side in -1, 1:
            painter.drawLine(QPointF(12 * side, 62), QPointF(13 * side, 86))
        flame = 6 + 26 * min(1, 1.5 * now.level) * (1 + 0.12 * math.sin(23 * now.time_s))
        for size, ink in (1, "#ff9d2e"), (0.55, "#fff3b0"):
            half, top = 12 * size, 85 - flame * size
            painter.fillPath(curved((0, 85), (-half, 80, 0, top), (half, 80, 0, 85)), QColor(ink))
        for share, ink in _GORES:
            painter.fillPath(_envelope(share), QColor(ink))
        painter.fillPath(
            _envelope(1), scene.gradient(-60, 62, translucent("white", 0.12), QColor(60, 20, 70, 70))
        )
        fill(painter, "#b9773f")
        painter.drawRoundedRect(QRectF(-15, 86, 30, 19), 4, 4)
        fill(painter, "#7d4a26")
        painter.drawRoundedRect(QRectF(-17, 84, 34, 6), 3, 3)
        painter.restore()


def _house(painter: QPainter, x: float, ground: float, size: float) -> None:
    outline = (-1, 0), (-1, -1.1), (-1.2, -1.1), (0, -2), (1.2, -1.1), (1, -1.1), (1, 0)
    scene.shape(painter, [(x + across * size, ground + up * size) for across, up in outline], "#3b2f66")
    for across in -0.6, 0.2:
        painter.fillRect(
            QRectF(x + across * size, ground - 0.9 * size, 0.4 * size, 0.4 * size), QColor("#ffd98a")
        )
