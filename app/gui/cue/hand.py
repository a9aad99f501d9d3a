"""The cue's hand at any joint angles, for a hand that follows the subject.

Angles are degrees from rest, under the names of `core.movement.JOINTS`; a joint left out is at rest.
`pose_joints` and `grip_joints` in `protocols.poses` give them for named poses:

    view.show_joints(grip_joints(0.5) | {"wrist_flexion": 20}, ghost=pose_joints("supination"))
"""

import math
from dataclasses import replace
from functools import cache, lru_cache

from PySide6.QtCore import QPoint, QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QWidget

from myocue.app.gui.cue.drawing.camera import Camera, View, scale_to_fit
from myocue.app.gui.cue.drawing.hand_shape import FINGERS, INK_CM, hand
from myocue.app.gui.cue.drawing.painting import paint_solids, pen, silhouette
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import translucent
from myocue.core.movement import Pose
from myocue.protocols.poses import grip_joints

_VIEW = View(14, 30)  # every joint's movement shows from here
# How far each joint is drawn. A model may ask for more than a hand can do.
RANGES = {
    "wrist_flexion": (-75, 80),
    "wrist_radial": (-45, 45),
    "pronation": (-100, 100),
    "thumb_opposition": (-25, 60),
    "thumb_flexion": (-15, 70),
    "thumb_lift": (-15, 45),
    "spread": (-5, 20),
    **{f"{finger}_mcp": (-35, 90) for finger in FINGERS},
    **{f"{finger}_pip": (-20, 100) for finger in FINGERS},
}
_Angles = tuple[tuple[str, float], ...]


def draw_hand(
    painter: QPainter,
    box: QRectF,
    joints: Pose,
    *,
    left: bool = False,
    ghost: Pose | None = None,
    ghost_colour: str = "",
) -> None:
    """The wrist keeps its place and the hand its size, whatever the angles.

    The ghost lies behind the hand, and its outline over it.
    """
    size = box.width(), box.height()
    camera = _camera(size, left)
    solids = hand(dict(_within_reach(joints)))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(box.topLeft())
    if ghost is None:
        paint_solids(painter, camera, solids, INK_CM)
    else:
        colour = ghost_colour or theme.ACCENT
        ratio = painter.device().devicePixelRatio()
        picture, outline = _ghost(_within_reach(ghost), colour, size, left, ratio)
        painter.drawImage(_corner(outline), picture)
        paint_solids(painter, camera, solids, INK_CM)
        painter.strokePath(outline, pen(colour, max(1.5, 0.2 * camera.scale)))
    painter.restore()


class HandView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.joints: Pose = {}
        self.ghost: Pose | None = None
        self._ghost_colour = ""
        self._left = False
        self.setMinimumSize(160, 160)

    def show_joints(self, joints: Pose, ghost: Pose | None = None, ghost_colour: str = "") -> None:
        """`ghost_colour` could be `theme.GOOD` while the hand is on target."""
        self.joints = dict(joints)
        self.ghost = None if ghost is None else dict(ghost)
        self._ghost_colour = ghost_colour
        self.update()

    def set_side(self, side: str) -> None:
        self._left = side == "left"
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            box = QRectF(self.rect())
            draw_hand(
                painter, box, self.joints, left=self._left, ghost=self.ghost, ghost_colour=self._ghost_colour
            )


def _within_reach(joints: Pose) -> _Angles:
    """An angle that is not a number leaves its joint at rest."""
    return tuple(
        (joint, min(max(float(joints[joint]), low), high))
        for joint, (low, high) in RANGES.items()
        if joint in joints and not math.isnan(joints[joint])
    )


def _camera(size: tuple[float, float], left: bool) -> Camera:
    box = QRectF(0, 0, *size)
    return Camera(_VIEW, _frame(), box, scale_to_fit(_frame(), box), left)


@cache
def _frame() -> QRectF:
    """Room for an open hand at any angle of the wrist. The fingertips stay within 20.3 cm of it."""
    rest = _VIEW.extent(hand(grip_joints(-1)))
    return rest.united(QRectF(-20.3, -20.3, 20.3, 40.6))


@lru_cache(maxsize=4)
def _ghost(
    angles: _Angles, colour: str, size: tuple[float, float], left: bool, pixel_ratio: float
) -> tuple[QImage, QPainterPath]:
    """Its translucent picture and its outline. They are kept, since a target stays still."""
    camera = _camera(size, left)
    solids = [replace(one, colour=colour) for one in hand(dict(angles), forearm_cm=0)]
    outline = silhouette(camera, solids).simplified()
    bounds = outline.boundingRect().toAlignedRect()
    picture = QImage(bounds.size() * pixel_ratio, QImage.Format.Format_ARGB32_Premultiplied)
    picture.setDevicePixelRatio(pixel_ratio)
    picture.fill(0)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(-_corner(outline))
        paint_solids(painter, camera, solids, INK_CM)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationIn)
        painter.fillRect(bounds, translucent(colour, 0.4))
    return picture, outline


def _corner(outline: QPainterPath) -> QPoint:
    return outline.boundingRect().toAlignedRect().topLeft()
