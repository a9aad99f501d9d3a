"""The pictures that are no game: a movement, a bar beside it, left against right, and a pattern to fill."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from myocue.app.gui.cue.drawing.camera import polygon
from myocue.app.gui.cue.drawing.notes import draw_text
from myocue.app.gui.feedback.stage import scene
from myocue.app.gui.feedback.stage.movement import draw_motion
from myocue.app.gui.feedback.stage.scene import HEIGHT, Moment, PatientScene, Sparks, fill, stroke
from myocue.app.gui.widgets.canvas import box_at, translucent

_SHOW_S = 2.6  # for the movement and the way back
_SPOTLIGHT = 270.0


def _bar(painter: QPainter, box: QRectF, share: float, colour: str) -> None:
    corner = min(18.0, box.width() / 2)
    fill(painter, translucent("#050b18", 0.55))
    painter.drawRoundedRect(box, corner, corner)
    painter.save()
    painter.setClipRect(box.adjusted(0, (1 - min(1.0, share)) * box.height(), 0, 0))
    fill(painter, colour)
    painter.drawRoundedRect(box, corner, corner)
    painter.restore()


def paint_meter(painter: QPainter, box: QRectF, now: Moment) -> None:
    """The level as a bar, with the target as a frame round it."""
    _bar(painter, box, now.level, scene.GREEN if now.shown.on_target else scene.BLUE)
    target = box.adjusted(
        -9, (1 - now.high) * box.height(), 9, -now.low * box.height() if now.low > 0.01 else 9
    )
    stroke(painter, scene.GOLD, 6)
    painter.setBrush(translucent("white", 0.12))
    painter.drawRoundedRect(target, 14, 14)


def _spotlight(painter: QPainter, x: float) -> None:
    scene.disc(painter, x, HEIGHT / 2, _SPOTLIGHT + 12, translucent("white", 0.05))
    scene.disc(painter, x, HEIGHT / 2, _SPOTLIGHT, scene.gradient(0, HEIGHT, "#33588a", "#24416b"))


class ShownMovement(PatientScene):
    def __init__(self) -> None:
        super().__init__()
        self._share = 0.0
        self._levels = [0.0, 0.0]

    def paint_still(self, painter: QPainter, width: float) -> None:
        super().paint_still(painter, width)
        _spotlight(painter, width / 2)

    def paint(self, painter: QPainter, now: Moment) -> None:
        shown = now.shown
        showing = min(1.0, max(0.0, 0.5 - 0.8 * math.cos(2 * math.pi * now.time_s / _SHOW_S)))
        self._share = now.glide(self._share, {"rest": 0, "show": showing, "hold": 1}[shown.moving], 0.12)
        centre = QPointF(now.width / 2, HEIGHT / 2)
        self._paint_bars(painter, now)
        if shown.motion:
            draw_motion(painter, box_at(centre, 405, 405), shown.motion, self._share, now.left, ghost=True)
            return
        breath = 0.5 - 0.5 * math.cos(2 * math.pi * now.time_s / 8)
        for ring in 3, 2, 1:
            radius = ring * (52 + 22 * breath)
            scene.disc(painter, centre.x(), centre.y(), radius, translucent("#8fe3d6", 0.5 / ring - 0.06))

    def _paint_bars(self, painter: QPainter, now: Moment) -> None:
        """One on each side of the movement, in the colours of Left and right."""
        room = now.width / 2 - _SPOTLIGHT - 12
        for k, bar in enumerate(now.shown.bars):
            self._levels[k] = now.glide(self._levels[k], bar.level, 0.1)
            x = now.width - room / 2 if k else room / 2
            _bar(painter, QRectF(x - 65, 90, 130, 370), self._levels[k], (scene.BLUE, scene.GOLD)[k])
            draw_text(painter, box_at(QPointF(x, 488), room - 10, 44), bar.name, scene.WHITE, bold=True)
            draw_text(painter, box_at(QPointF(x, 530), room - 10, 44), bar.side, scene.WHITE, bold=True)


class MovementAndBar(PatientScene):
    """The drawn movement follows the muscle, and reaches its outline in the middle of the band."""

    def __init__(self) -> None:
        super().__init__()
        self._sparks = Sparks()

    def paint_still(self, painter: QPainter, width: float) -> None:
        super().paint_still(painter, width)
        _spotlight(painter, width / 2 - 150)

    def paint(self, painter: QPainter, now: Moment) -> None:
        shown = now.shown
        middle = now.width / 2
        if shown.motion:
            share = now.level / max(0.1, (now.low + now.high) / 2) if shown.band[0] else now.level
            box = box_at(QPointF(middle - 150, HEIGHT / 2), 405, 405)
            draw_motion(painter, box, shown.motion, min(1.1, share), now.left, ghost=shown.band[0] > 0)
        paint_meter(painter, QRectF(middle + 200, 50, 130, 500), now)
        if shown.other:
            box = QRectF(middle + 375, 300, 44, 250)
            _bar(painter, box, now.other / 2, scene.CORAL if shown.other > 1 else scene.PALE)
            stroke(painter, scene.GOLD, 6)
            painter.drawLine(
                QPointF(box.left() - 9, box.center().y()), QPointF(box.right() + 9, box.center().y())
            )
        self._sparks.paint(painter, middle + 265, HEIGHT / 2, now)


class LeftAndRight(PatientScene):
    """Both bars have one scale, which sinks slowly after a strong effort."""

    _HALF_LIFE_S = 20.0

    def __init__(self) -> None:
        super().__init__()
        self._top = 0.0
        self._shares = [0.0, 0.0]

    def paint(self, painter: QPainter, now: Moment) -> None:
        sides = now.shown.sides
        middle = now.width / 2
        levels = np.nan_to_num([sides.left, sides.right]) if sides and sides.working else np.zeros(2)
        self._top = max(1.15 * levels.max(), self._top * 0.5 ** (now.step_s / self._HALF_LIFE_S))
        symmetry = sides.symmetry if sides else None
        reach = min(330.0, middle - 100)
        for k, (side, ink) in enumerate((("Left", scene.BLUE), ("Right", scene.GOLD))):
            self._shares[k] = now.glide(self._shares[k], levels[k] / (self._top or 1), 0.1)
            box = QRectF(middle + (2 * k - 1) * reach - 75, 40, 150, 460)
            _bar(painter, box, self._shares[k], ink)
            below = box_at(QPointF(box.center().x(), 548), 190, 66)
            draw_text(painter, below, now.shown.language.say(side), scene.WHITE, bold=True)
        tilt = 0.0 if symmetry is None else (self._shares[0] - self._shares[1]) / max(0.01, *self._shares)
        self._paint_beam(painter, QPointF(middle, 410), reach - 125, tilt)
        if symmetry is None:
            return
        figure = f"{symmetry:.0f}%"
        draw_text(painter, box_at(QPointF(middle, 150), 2 * reach - 190, 170), figure, scene.WHITE, bold=True)
        caption = box_at(QPointF(middle, 252), 2 * reach - 190, 50)
        draw_text(painter, caption, now.shown.language.say("symmetry"), scene.PALE)

    def _paint_beam(self, painter: QPainter, pivot: QPointF, half: float, tilt: float) -> None:
        """It leans as a line between the bars' tops would."""
        x, y = pivot.x(), pivot.y()
        scene.shape(painter, [(x, y), (x - 46, y + 90), (x + 46, y + 90)], "#33588a")
        end = QPointF(half * math.cos(0.35 * tilt), half * math.sin(0.35 * tilt))
        stroke(painter, scene.WHITE, 12)
        painter.drawLine(pivot - end, pivot + end)
        for tip, ink in (pivot - end, scene.BLUE), (pivot + end, scene.GOLD):
            scene.disc(painter, tip.x(), tip.y(), 22, ink)


class PatternToFill(PatientScene):
    def __init__(self) -> None:
        super().__init__()
        self._now = np.empty(0)

    def paint_still(self, painter: QPainter, width: float) -> None:
        super().paint_still(painter, width)
        _spotlight(painter, width / 2)

    def paint(self, painter: QPainter, now: Moment) -> None:
        pattern, target = now.shown.shapes
        before = self._now if self._now.shape == pattern.shape else pattern
        self._now = pattern + (before - pattern) * now.glide(1, 0, 0.08)
        angles = 2 * np.pi * np.arange(len(target)) / len(target)
        rays = np.column_stack([np.sin(angles), -np.cos(angles)])
        stroke(painter, translucent("white", 0.12), 2)
        for tip in 245 * rays:
            painter.drawLine(
                QPointF(now.width / 2, HEIGHT / 2), QPointF(*(tip + (now.width / 2, HEIGHT / 2)))
            )
        for radii, mine in (self._now, True), (target, False):
            stroke(painter, scene.BLUE if mine else scene.GOLD, 7, dashed=not mine)
            painter.setBrush(translucent(scene.BLUE, 0.5 * mine))
            tips = rays * (20 + 200 * np.minimum(1.25, radii))[:, None] + (now.width / 2, HEIGHT / 2)
            painter.drawPolygon(polygon(tips))
