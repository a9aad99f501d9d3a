"""The hand and the cursor: things with axes, which a model's output moves as its table says."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from myocue.app.live.tasks.table import CURSOR_WAYS, JOINT_WAYS, ControlTable
from myocue.core.movement import Movement
from myocue.devices.sight import Lever, Point
from myocue.protocols.poses import grip_joints, pose_joints

FULL_DEG = 70.0  # an axis's limit. The grip, and a pose with no opposite, are complete there.
FIELD = 50.0  # from the middle of the cursor's field to its edge
_LIMITS = {"tilt": 45.0, "x": FIELD, "y": FIELD}
_JOINTS = {"wrist": "wrist_flexion", "tilt": "wrist_radial", "turn": "pronation"}


def limit_of(axis: str) -> float:
    return _LIMITS.get(axis, FULL_DEG)


def hand_joints(axes: Sequence[str], position: Point) -> dict[str, float]:
    """The angles that draw a hand at `position`."""
    joints: dict[str, float] = {}
    for axis, degrees in zip(axes, position, strict=True):
        if axis in _JOINTS:
            part = {_JOINTS[axis]: degrees}
        elif axis == "grip":
            part = grip_joints(degrees / FULL_DEG)
        else:
            part = pose_joints(axis, degrees / FULL_DEG)
        for joint, angle in part.items():
            joints[joint] = joints.get(joint, 0.0) + angle
    return joints


class Mover:
    """`ways` gives each row's axis and sign. An axis driven only one way drifts back when left alone."""

    def __init__(
        self, table: ControlTable, ways: Mapping[str, tuple[str, int]], axes: Sequence[str], speed: float
    ) -> None:
        self.axes = tuple(axes)
        self.speed = speed
        self.by_position = table.by_position
        self.position: Point = (0.0,) * len(axes)
        self._ways = {label: (axes.index(axis), sign) for label, (axis, sign) in ways.items() if axis in axes}
        self.levers = tuple(Lever(table.movements[label], *way) for label, way in self._ways.items())
        self.levers += tuple(
            Lever(table.opposites[label], number, -sign)
            for label, (number, sign) in self._ways.items()
            if label in table.opposites
        )
        self._returns = [axis not in two_way(table, ways) for axis in axes]

    def place(self, position: Sequence[float]) -> None:
        """It is kept in single precision, as it is stored, so that the stored path scores as it was shown."""
        self.position = tuple(np.asarray(position, np.float32).tolist())

    def move(self, drives: Mapping[str, float], seconds: float) -> None:
        pushes = [0.0] * len(self.axes)
        for label, drive in drives.items():
            if label in self._ways and np.isfinite(drive):
                number, sign = self._ways[label]
                pushes[number] += sign * drive
        step = self.speed * seconds
        moved = []
        for axis, at, push, returns in zip(self.axes, self.position, pushes, self._returns, strict=True):
            if self.by_position:
                moved.append(_within(push, 1.0) * limit_of(axis))
            elif returns and not push:
                moved.append(at - _within(at, step))
            else:
                moved.append(_within(at + _within(push, 1.0) * step, limit_of(axis)))
        self.place(moved)


def two_way(table: ControlTable, ways: Mapping[str, tuple[str, int]]) -> list[str]:
    """The axes that can be driven both ways."""
    back = [(axis, -sign) for label, (axis, sign) in ways.items() if label in table.opposites]
    counts = Counter(axis for axis, _ in dict.fromkeys([*ways.values(), *back]))
    return [axis for axis, count in counts.items() if count == 2]


def hand_ways(table: ControlTable) -> dict[str, tuple[str, int]]:
    return {label: _way(row.hand, JOINT_WAYS) for label, row in table.rows.items() if row.hand}


def cursor_ways(table: ControlTable) -> dict[str, tuple[str, int]]:
    return {label: _way(row.cursor, CURSOR_WAYS) for label, row in table.rows.items() if row.cursor}


def movements_by_way(mover: Mover) -> dict[str, list[Movement]]:
    """The movements that push a cursor left, right, up and down."""
    found: dict[str, list[Movement]] = {}
    for lever in mover.levers:
        found.setdefault(CURSOR_WAYS[mover.axes[lever.axis]][lever.sign < 0], []).append(lever.movement)
    return found


def _way(name: str, pairs: Mapping[str, tuple[str, str]]) -> tuple[str, int]:
    """The axis and sign of a pose or a direction. One that is in no pair is an axis of its own."""
    for axis, pair in pairs.items():
        if name in pair:
            return axis, 1 if name == pair[0] else -1
    return name, 1


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
