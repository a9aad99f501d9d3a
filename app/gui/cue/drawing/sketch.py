"""What the pictures of electrodes share."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from myocue.app.gui.cue.drawing.camera import Camera, View, scale_to_fit
from myocue.app.gui.cue.drawing.notes import draw_text
from myocue.app.gui.cue.drawing.painting import pen
from myocue.app.gui.widgets.canvas import box_at

# These lie on skin, so they are the same in both themes.
ELECTRODE = "#0a64ad"
OTHER_SENSOR = "#0c7048"
FIRST = "#ff7d26"


class Sketch(ABC):
    """One picture of a part of the body, as the experimenter sees it."""

    view: View
    frame: QRectF
    caption: str
    mirrored: bool

    def camera(self, box: QRectF) -> Camera:
        """The one that fits the whole sketch in `box`."""
        return Camera(self.view, self.frame, box, scale_to_fit(self.frame, box), self.mirrored)

    @abstractmethod
    def paint(self, painter: QPainter, camera: Camera) -> None: ...


def draw_badge(painter: QPainter, centre: QPointF, radius: float, text: str, colour: str = ELECTRODE) -> None:
    painter.setPen(pen("white", max(1.0, 0.12 * radius)))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(centre, radius, radius)
    draw_text(painter, box_at(centre, 1.9 * radius, 2.1 * radius), text, "white", bold=True)


def draw_pair(
    painter: QPainter, camera: Camera, centre: ArrayLike, half: ArrayLike, radius_cm: float, text: str
) -> None:
    """A numbered electrode, on a bar that lies along the muscle's fibres and reaches `half` either way."""
    radius = max(5.5, radius_cm * camera.scale)
    painter.setPen(pen(ELECTRODE, 0.9 * radius))
    painter.drawLine(camera.point(np.subtract(centre, half)), camera.point(np.add(centre, half)))
    draw_badge(painter, camera.point(centre), radius, text)
