"""One picture of a movement: the drawn hand, arm or leg, or else the muscle's place on the body."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPainterPath

from myocue.app.clinic.measuring.motions import Motion
from myocue.app.gui.cue.drawing import body_shape, hand_shape, leg_shape
from myocue.app.gui.cue.drawing.camera import Camera, View, scale_to_fit
from myocue.app.gui.cue.drawing.painting import paint_solids, silhouette
from myocue.app.gui.cue.drawing.solids import Solid
from myocue.app.gui.feedback.patients.body_map import place_of, sketch_of
from myocue.app.gui.feedback.stage import scene
from myocue.app.gui.widgets.canvas import translucent
from myocue.core.movement import Pose

_SEATED = {"hip_flexion": 90.0, "knee_flexion": 90.0}
# Each movement of the leg: the posture, and the angles from which it starts
_LEG_STARTS: dict[str, tuple[leg_shape.Posture, Pose]] = {
    "knee-straighten": ("sitting", _SEATED),
    "knee-bend": ("standing", {}),
    "leg-raise": ("lying", {}),
    "foot-up": ("sitting", {"hip_flexion": 90.0, "knee_flexion": 70.0, "ankle_dorsiflexion": -20.0}),
    "foot-down": ("sitting", {"hip_flexion": 90.0, "knee_flexion": 70.0, "ankle_dorsiflexion": 5.0}),
}


@dataclass(frozen=True)
class _Figure:
    """The movement goes from `start` to `end`."""

    start: Pose
    end: Pose
    view: View
    shape: Callable[[Pose], list[Solid]] = hand_shape.hand
    ink_cm: float = hand_shape.INK_CM
    layers: Mapping[str, int] = field(default_factory=dict)

    def solids(self, share: float) -> list[Solid]:
        start, end = self.start, self.end
        return self.shape({j: (1 - share) * start.get(j, 0) + share * end.get(j, 0) for j in {*start, *end}})


def draw_motion(
    painter: QPainter, box: QRectF, motion: Motion, share: float, left: bool = False, ghost: bool = False
) -> None:
    """`share` of the way from rest. The ghost is the outline of where the movement ends."""
    if not motion.joints:
        _draw_place(painter, box, motion.muscle, share, left)
        return
    figure = _figure(motion)
    painter.save()
    painter.translate(box.topLeft())
    size = box.width(), box.height()
    if ghost:
        painter.fillPath(_ghost(motion, size, left), translucent("white", 0.16))
    paint_solids(painter, _camera(motion, size, left), figure.solids(share), figure.ink_cm, figure.layers)
    painter.restore()


@cache
def _figure(motion: Motion) -> _Figure:
    """From the side where the movement shows best."""
    joints = dict(motion.joints)
    if motion.key in _LEG_STARTS:
        return _leg_figure(motion)
    if joints.get("elbow_flexion", 0) < 0:
        return _arm_figure({"elbow_flexion": -joints["elbow_flexion"]}, {}, View(-90))
    if any(joint.startswith(("shoulder", "elbow")) for joint in joints):
        return _arm_figure({}, joints, View() if "shoulder_abduction" in joints else View(-90))
    if "pronation" in joints:
        return _Figure({"pronation": -joints["pronation"]}, joints, View(8, 42))
    if "wrist_flexion" in joints:
        palm_down = {"pronation": 90.0}
        return _Figure(palm_down, joints | palm_down, View(0, 20))
    return _Figure({}, joints, View(0, 66 if motion.key == "pinch" else 6))


def _arm_figure(start: Pose, end: Pose, view: View) -> _Figure:
    far_arm = {"still": -2} if view.turn < 0 else {}
    return _Figure(start, end, view, body_shape.body, body_shape.INK_CM, body_shape.LAYERS | far_arm)


def _leg_figure(motion: Motion) -> _Figure:
    """A movement of the ankle is too small to see on the whole person, so it has the leg alone."""
    posture, start = _LEG_STARTS[motion.key]
    ((joint, angle),) = motion.joints.items()
    end = {**start, joint: start.get(joint, 0) + angle}
    if joint == "ankle_dorsiflexion":
        return _Figure(start, end, View(), partial(leg_shape.leg, posture=posture, lit=joint), 0.3)
    shape = partial(leg_shape.person, posture=posture, lit=joint)
    return _Figure(start, end, View(), shape, leg_shape.INK_CM, leg_shape.LAYERS)


@lru_cache(maxsize=16)
def _camera(motion: Motion, size: tuple[float, float], left: bool) -> Camera:
    figure = _figure(motion)
    box = QRectF(0, 0, *size)
    frame = figure.view.extent([solid for share in (0, 0.5, 1) for solid in figure.solids(share)])
    return Camera(figure.view, frame, box, scale_to_fit(frame, box), left)


@lru_cache(maxsize=4)
def _ghost(motion: Motion, size: tuple[float, float], left: bool) -> QPainterPath:
    return silhouette(_camera(motion, size, left), _figure(motion).solids(1)).simplified()


def _draw_place(painter: QPainter, box: QRectF, muscle: str, share: float, left: bool) -> None:
    """A light that grows with the effort, on the body if the muscle's place is known."""
    spot = QPointF(box.center())
    radius = 0.42 * box.width()
    if place := place_of(muscle):
        sketch = sketch_of(place.picture, left)
        camera = sketch.camera(box)
        sketch.paint(painter, camera)
        spot = camera.point(place.point)
        radius = 0.1 * box.width()
    for ring, opacity in (1, 0.25), (0.72, 0.45), (0.45, 1):
        size = ring * radius * (0.55 + 0.45 * share)
        scene.disc(painter, spot.x(), spot.y(), size, translucent("#12b5a0", opacity))
