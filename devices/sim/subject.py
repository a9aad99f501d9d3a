"""The simulated subject: from a cued movement to muscle activation and joint angles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from myocue.core.keyframes import RAMP_TOP
from myocue.core.movement import JOINTS, Action, Movement
from myocue.devices.sim.anatomy import MUSCLES, PULLS, Array, named_generator
from myocue.devices.sim.effort import Effort
from myocue.devices.sim.finger import FINGER_JOINTS, moving_activation
from myocue.devices.sim.unruly import Troubles

PLAN_HZ = 200
MUSCLE_LEAD_S = 0.06  # a muscle is active this long before its joint moves
_MARGIN_S = 0.3
_RELAX_S = 0.3
_HOLD_S = (0.5, 1.5, 7.0)  # an open-ended hold is reached, is steady, and is played backwards
_WAVER = 0.25  # the share by which the tension of a subject who never relaxes comes and goes
_WAVER_HZ = (0.1, 0.4)
_VISCOSITY_S = 0.12  # the effort of moving through a joint's range in this time equals that of holding it

_RANGES = {"wrist_radial": 25, "thumb_opposition": 50, "thumb_flexion": 50, "elbow_flexion": 100}
_RANGES |= {joint: 100 for joint in JOINTS if joint.startswith("shoulder")}
# The angle, forwards and backwards, at which a joint takes the movement's whole effort.
_FORWARD_DEG = np.array([_RANGES.get(joint, 65) for joint in JOINTS], float)
_BACKWARD_DEG = np.array([30 if joint.endswith(("mcp", "pip")) else 50 for joint in JOINTS], float)
_BACKWARD_DEG = np.minimum(_BACKWARD_DEG, _FORWARD_DEG)
_SHAPES = {
    "single": ((0, 0), (0.45, 1), (0.55, 1), (1, 0)),
    "double": ((0, 0), (0.25, 1), (0.5, 0), (0.75, 1), (1, 0)),
    "maintained": ((0, 0), (0.2, 1), (0.8, 1), (1, 0)),
    "ramp": ((0, 0), *((at, 1) for at in RAMP_TOP), (1, 0)),
}


def is_rest(movement: Movement) -> bool:
    return movement.effort <= 0 or (
        not _has_pose(movement) and movement.label.casefold() in ("rest", "relax")
    )


def _has_pose(movement: Movement) -> bool:
    return any(any(pose.values()) for _, pose in movement.keyframes)


def invent(movement: Movement, joints: Sequence[str]) -> Movement:
    """Give a movement of unknown shape a pose of three of `joints`, chosen by its label alone."""
    rng = named_generator(movement.label)
    pose = {}
    for joint, size in zip(rng.permutation(list(joints)), (1.0, 0.7, 0.5), strict=False):
        index = JOINTS.index(joint)
        pose[str(joint)] = size * (_FORWARD_DEG[index] if rng.random() < 0.5 else -_BACKWARD_DEG[index])
    return replace(movement, keyframes=tuple((at, pose if on else {}) for at, on in _SHAPES[movement.timing]))


@dataclass
class _Plan:
    """One performance, sampled at `PLAN_HZ` from `start_s`. Both tables start and end at zero."""

    cue_s: float
    start_s: float
    activation: Array
    angles: Array

    @property
    def stop_s(self) -> float:
        return self.start_s + (len(self.angles) - 1) / PLAN_HZ

    def add(self, table: Array, times: Array, total: Array) -> None:
        if times[-1] > self.start_s and times[0] < self.stop_s:
            place = np.clip((times - self.start_s) * PLAN_HZ, 0, len(table) - 1)
            row = np.minimum(place.astype(int), len(table) - 2)
            total += table[row] + (place - row)[:, None] * (table[row + 1] - table[row])


class Subject:
    """Follows cues as a person does: late, never twice alike, and with muscles that were not asked for."""

    def __init__(self, rng: np.random.Generator, joints: Sequence[str], troubles: Troubles) -> None:
        """`joints` are those to use for movements of unknown shape."""
        self._troubles = troubles
        self._joints = joints
        self._reaction_s = rng.uniform(0.18, 0.28)
        self._cocontraction = rng.uniform(0.1, 0.22)
        self._habits = PULLS * rng.lognormal(0, 0.2, PULLS.shape)
        self._tone = rng.uniform(0.002, 0.006, len(MUSCLES))
        self._waver_hz = rng.uniform(*_WAVER_HZ, len(MUSCLES))
        self._plans: list[_Plan] = []
        self._efforts: list[Effort] = []
        self._postures: list[tuple[float, bool]] = []
        self._prone = False

    def shaped(self, movement: Movement) -> Movement:
        return movement if _has_pose(movement) else invent(movement, self._joints)

    def perform(self, action: Action, rng: np.random.Generator, risen_s: float = 0.0) -> None:
        """`risen_s` is the time that the subject has already spent building up this effort."""
        if action.posture:
            self._postures = sorted([*self._postures, (action.start_s, action.posture == "prone")])
        if is_rest(action.movement) or action.duration_s <= 0:
            return
        movement = self.shaped(action.movement)
        reaction_s = self.reaction_s(rng)
        # Pace varies in proportion for a short movement, but nobody overruns a long hold by seconds.
        duration_s = action.duration_s + min(action.duration_s, 2.5) * (rng.lognormal(-0.04, 0.07) - 1)
        angles = self._path(movement, duration_s, rng)
        activation = self._activate(angles, movement.effort, rng)
        if rise_s := self._troubles.rise:
            since_s = np.arange(len(angles))[:, None] / PLAN_HZ - _MARGIN_S + risen_s
            built = np.clip(since_s / rise_s, 0, 1)
            activation, angles = activation * built, angles * built
        start_s = action.start_s + reaction_s - _MARGIN_S
        self._plans.append(_Plan(action.start_s, start_s, activation, angles))

    def reaction_s(self, rng: np.random.Generator) -> float:
        return self._reaction_s * rng.lognormal(0, 0.2)

    def hold(self, movement: Movement, start_s: float, rng: np.random.Generator) -> Effort:
        """Take up the movement's first pose as when cued, and keep it until the effort is let go."""
        movement = self.shaped(movement)
        pose = next(pose for _, pose in movement.keyframes if any(pose.values()))
        reached_s, steady_s, length_s = _HOLD_S
        held = replace(movement, keyframes=((0.0, {}), (reached_s / length_s, pose), (1.0, pose)))
        angles = self._path(held, length_s, rng)
        activation = self._activate(angles, movement.effort, rng)
        rows = round((length_s - _MARGIN_S) * PLAN_HZ)
        rise_s = self._troubles.rise
        effort = Effort(start_s - _MARGIN_S, activation[:rows], angles[:rows], PLAN_HZ, steady_s, rise_s)
        self._efforts.append(effort)
        return effort

    def relax(self, now_s: float) -> None:
        """Forget what has not begun, and let what has die away."""
        self._plans = [plan for plan in self._plans if plan.cue_s < now_s]
        self._postures = [change for change in self._postures if change[0] < now_s]
        for plan in self._plans:
            times = plan.start_s + np.arange(len(plan.angles)) / PLAN_HZ
            fade = (1 + np.cos(np.pi * np.clip((times - now_s) / _RELAX_S, 0, 1)))[:, None] / 2
            plan.activation, plan.angles = plan.activation * fade, plan.angles * fade

    def forget(self, before_s: float) -> None:
        """Drop what is over, so that a long session stays quick."""
        self._plans = [plan for plan in self._plans if plan.stop_s > before_s]
        self._efforts = [effort for effort in self._efforts if effort.stop_s > before_s]
        while self._postures and self._postures[0][0] <= before_s:
            self._prone = self._postures.pop(0)[1]

    def activation(self, times: Array) -> Array:
        """Times × muscles, as a share of the maximum."""
        total = np.tile(self._tone, (len(times), 1))
        for plan in self._plans:
            plan.add(plan.activation, times, total)
        for effort in self._efforts:
            total += effort.activation(times)
        if tense := self._troubles.tense:
            waver = _WAVER * np.sin(2 * np.pi * self._waver_hz * times[:, None])
            total = np.maximum(total, tense * (1 + waver))
        return np.minimum(total, 1.0)

    def angles(self, times: Array) -> Array:
        """Times × joints, in degrees."""
        total = np.zeros((len(times), len(JOINTS)))
        for plan in self._plans:
            plan.add(plan.angles, times - MUSCLE_LEAD_S, total)
        for effort in self._efforts:
            total += effort.angles(times - MUSCLE_LEAD_S)
        return total

    def prone(self, times: Array) -> np.ndarray:
        prone = np.full(len(times), self._prone)
        for start_s, value in self._postures:
            prone[times >= start_s] = value
        return prone

    def _path(self, movement: Movement, duration_s: float, rng: np.random.Generator) -> Array:
        times = np.arange(-_MARGIN_S, duration_s + _MARGIN_S, 1 / PLAN_HZ)
        fraction = np.clip(times / duration_s, 0, 1)
        fraction += rng.uniform(-0.04, 0.04) * np.sin(np.pi * fraction)
        # A path that starts or ends away from rest is reached and left quickly, but not at once.
        edge = np.clip(np.minimum(times, duration_s - times) / 0.15 + 1, 0, 1)
        angles = np.zeros((len(times), len(JOINTS)))
        for joint, path in movement.angles(fraction).items():
            angles[:, JOINTS.index(joint)] = path * edge * rng.normal(1, 0.06)
        return _smooth(angles, 0.08)

    def _activate(self, angles: Array, effort: float, rng: np.random.Generator) -> Array:
        stretch = angles / np.where(angles > 0, _FORWARD_DEG, _BACKWARD_DEG)
        speed = np.gradient(stretch, axis=0) * PLAN_HZ
        speed[:, FINGER_JOINTS] = 0  # their motion has mechanics of its own, below
        # Tissue pulls a joint back to rest, so returning slowly takes no muscle and returning fast a little.
        torque = 0.7 * stretch + 0.3 * np.tanh(4 * stretch) + _VISCOSITY_S * speed
        # Nobody moves one joint alone: its neighbours stray, differently each time.
        busy = np.abs(torque).max(axis=1, keepdims=True)
        torque = torque + busy * rng.normal(0, 0.09, len(JOINTS))
        cocontraction = self._cocontraction * rng.lognormal(0, 0.5)
        chosen = torque * effort * rng.lognormal(0, 0.22)
        held = self._drive(chosen, cocontraction)
        moved = self._drive(chosen + moving_activation(angles, PLAN_HZ), cocontraction)
        # How hard a pose is held varies, being the subject's choice. What motion takes does not.
        drive = np.maximum(held * rng.lognormal(0, 0.25, len(MUSCLES)) + moved - held, 0)
        unsteady = _smooth(rng.normal(0, 0.7, drive.shape), 0.3)
        return np.tanh(drive * np.exp(unsteady))

    def _drive(self, torque: Array, cocontraction: float) -> Array:
        """From times × joints to times × muscles."""
        forwards, backwards = np.maximum(torque, 0), np.maximum(-torque, 0)
        ahead, behind = np.maximum(self._habits, 0), np.maximum(-self._habits, 0)
        agonists = forwards @ ahead + backwards @ behind
        antagonists = forwards @ behind + backwards @ ahead
        return agonists + cocontraction * antagonists


def _smooth(table: Array, seconds: float) -> Array:
    window = np.hanning(2 * round(seconds * PLAN_HZ / 2) + 1)
    return np.column_stack([np.convolve(column, window / window.sum(), "same") for column in table.T])
