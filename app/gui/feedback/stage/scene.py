"""What the patient's pictures share. They have their own colours, which are the same in both themes."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QLinearGradient, QPainter, QPainterPath, QPixmap, QRadialGradient

from myocue.app.clinic.showing import Showing
from myocue.app.gui.cue.drawing.camera import polygon
from myocue.app.gui.cue.drawing.painting import pen
from myocue.app.gui.widgets.canvas import translucent

HEIGHT = 600.0  # of every picture, in its own units; the width follows the screen
NIGHT = "#101c33"
DUSK = "#1d3557"
WHITE = "#f7f9fc"
PALE = "#a9bcd6"
GOLD = "#ffc94d"
GREEN = "#4fe0a0"
BLUE = "#5cc3ff"
CORAL = "#ff7a5c"


@dataclass
class Moment:
    """One frame. The levels glide towards those that are `shown`."""

    shown: Showing
    left: bool = False  # the side that is drawn
    width: float = 1000.0
    time_s: float = 0.0
    step_s: float = 0.0
    level: float = 0.0
    other: float = 0.0
    low: float = 0.0
    high: float = 0.0
    trying: float = 0.0  # from 0 in a rest to 1 in a try

    def glide(self, value: float, goal: float, seconds: float) -> float:
        """One frame of exponential smoothing, with a time constant of `seconds`."""
        return goal + (value - goal) * math.exp(-self.step_s / seconds)

    def advance(self, shown: Showing, step_s: float) -> None:
        self.shown = shown
        self.step_s = step_s
        self.time_s += step_s
        self.level = self.glide(self.level, min(1.0, shown.level), 0.07)
        self.other = self.glide(self.other, min(2.0, shown.other), 0.15)
        self.low = self.glide(self.low, shown.band[0], 0.3)
        self.high = self.glide(self.high, shown.band[1], 0.3)
        self.trying = self.glide(self.trying, shown.trying, 0.15)


class PatientScene(ABC):
    """`paint_still` is drawn once for each size, and `paint` over it on every frame."""

    def __init__(self) -> None:
        self._still = QPixmap()

    def paint_still(self, painter: QPainter, width: float) -> None:
        painter.fillRect(QRectF(0, 0, width, HEIGHT), gradient(0, HEIGHT, DUSK, NIGHT))

    @abstractmethod
    def paint(self, painter: QPainter, now: Moment) -> None: ...

    def still(self, width: int, height: int) -> QPixmap:
        """The size is in the screen's own pixels."""
        if (self._still.width(), self._still.height()) != (width, height):
            self._still = QPixmap(width, height)
            self._still.fill(QColor(NIGHT))
            with QPainter(self._still) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.scale(height / HEIGHT, height / HEIGHT)
                self.paint_still(painter, width * HEIGHT / height)
        return self._still


def gradient(top: float, bottom: float, *colours: str | QColor) -> QBrush:
    """Through the `colours`, from the top down."""
    shades = QLinearGradient(0, top, 0, bottom)
    for k, colour in enumerate(colours):
        shades.setColorAt(k / (len(colours) - 1), QColor(colour))
    return QBrush(shades)


def blend(first: str, second: str, share: float) -> QColor:
    a, b = QColor(first), QColor(second)
    ends = (a.red(), b.red()), (a.green(), b.green()), (a.blue(), b.blue())
    red, green, blue = (round(start + (end - start) * min(1, max(0, share))) for start, end in ends)
    return QColor(red, green, blue)


def fill(painter: QPainter, brush: str | QColor | QBrush) -> None:
    """What is drawn next has this colour and no outline."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(brush) if isinstance(brush, str) else brush)


def stroke(painter: QPainter, colour: str | QColor, width: float, dashed: bool = False) -> None:
    """What is drawn next is a line alone."""
    line = pen(colour, width)
    if dashed:
        line.setDashPattern([3, 3])
    painter.setPen(line)
    painter.setBrush(Qt.BrushStyle.NoBrush)


def shape(painter: QPainter, points: ArrayLike, brush: str | QColor | QBrush) -> None:
    fill(painter, brush)
    painter.drawPolygon(polygon(np.array(points, float)))


def curved(start: tuple[float, float], *bends: tuple[float, float, float, float]) -> QPainterPath:
    """Each bend is a point that the line leans towards, and the point that it reaches."""
    path = QPainterPath(QPointF(*start))
    for bend in bends:
        path.quadTo(*bend)
    return path


def disc(painter: QPainter, x: float, y: float, radius: float, brush: str | QColor | QBrush) -> None:
    fill(painter, brush)
    painter.drawEllipse(QPointF(x, y), radius, radius)


def glow(painter: QPainter, x: float, y: float, radius: float, colour: str, opacity: float) -> None:
    light = QRadialGradient(x, y, radius)
    for at, share in (0, 1), (0.4, 0.4), (1, 0):
        light.setColorAt(at, translucent(colour, opacity * share))
    painter.fillRect(QRectF(x - radius, y - radius, 2 * radius, 2 * radius), light)


def star(
    painter: QPainter, x: float, y: float, radius: float, colour: str | QColor, turn: float = 0.0
) -> None:
    angles = turn + np.arange(10) * np.pi / 5
    radii = radius * np.tile([1, 0.48], 5)
    shape(painter, np.column_stack([x + radii * np.sin(angles), y - radii * np.cos(angles)]), colour)


def cloud(painter: QPainter, x: float, y: float, size: float, colour: str | QColor) -> None:
    """Centred on the middle of its flat bottom."""
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    path.addRoundedRect(QRectF(x - size, y - 0.44 * size, 2 * size, 0.44 * size), 0.22 * size, 0.22 * size)
    for along, up, radius in (-0.48, 0.42, 0.3), (0, 0.52, 0.44), (0.48, 0.38, 0.3):
        path.addEllipse(QPointF(x + along * size, y - up * size), radius * size, radius * size)
    painter.fillPath(path, QColor(colour))


def ridge(x: ArrayLike, height: float, wave: float) -> np.ndarray:
    """The rise of rolling land at each `x`."""
    at = np.asarray(x) / wave
    return np.asarray(
        height * (0.5 + 0.3 * np.sin(at) + 0.14 * np.sin(2.3 * at + 1) + 0.06 * np.sin(5.1 * at))
    )


def hills(
    painter: QPainter,
    width: float,
    foot: float,
    height: float,
    wave: float,
    brush: str | QColor | QBrush,
    shift: float = 0.0,
) -> None:
    x = np.linspace(0, width, 90)
    top = np.column_stack([x, foot - ridge(x + shift, height, wave)])
    shape(painter, np.vstack([top, [(width, HEIGHT), (0, HEIGHT)]]), brush)


def pine(painter: QPainter, x: float, y: float, size: float, colour: str) -> None:
    half = [(0, -1), (0.2, -0.58), (0.1, -0.58), (0.3, -0.16), (0.04, -0.16), (0.04, 0.1)]
    outline = np.array([*half, *((-across, up) for across, up in reversed(half))])
    shape(painter, outline * size + (x, y), colour)


class Sparks:
    """Bursts of small stars, for a success."""

    _LIFE_S = 0.9

    def __init__(self) -> None:
        self._bursts: list[tuple[float, float, float, float]] = []  # place, reach and time
        self._held: int | None = None

    def add(self, x: float, y: float, reach: float, now: Moment) -> None:
        self._bursts.append((x, y, reach, now.time_s))

    def paint(self, painter: QPainter, x: float, y: float, now: Moment) -> None:
        """A try that has just been held bursts at (x, y)."""
        held = sum(now.shown.results)
        if self._held is not None and held > self._held:
            self.add(x, y, 190, now)
            self.add(x, y, 120, now)
        self._held = held
        self._bursts = [burst for burst in self._bursts if now.time_s - burst[3] < self._LIFE_S]
        for x, y, reach, began_s in self._bursts:
            age = (now.time_s - began_s) / self._LIFE_S
            out = reach * (1 - (1 - age) ** 3)
            size = 5 + reach / 16
            for k in range(9):
                angle = 2 * math.pi * k / 9 + reach
                ink = translucent(GOLD if k % 3 else WHITE, 1 - age**2)
                star(painter, x + out * math.cos(angle), y + out * math.sin(angle), size, ink, 3 * age)
