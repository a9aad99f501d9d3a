"""Has the simulated subject follow the prompts, so that a visit can be tried with no hardware."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.clinic.measuring.calibration import Calibration
from myocue.app.clinic.measuring.frames import Frame, Prompt
from myocue.app.clinic.measuring.motions import TIGHTEN, Motion, motion_of
from myocue.app.clinic.measuring.sites import Site, channel_sides
from myocue.core.movement import JOINTS, Action, Movement
from myocue.devices.sim.anatomy import PULLS, find_muscle

_GENTLE = 0.3  # an effort, as a share of the maximum
_IDLE_S = (2.5, 2.0)  # moving, resting
_FORESEEN_S = 10.0  # longer than any early start
_CORRECT_S = 1.2  # how long it watches its level before it corrects its effort


class Rehearsal:
    """A real device ignores `perform`. The simulator sees only its own level, as a subject would."""

    def __init__(
        self,
        perform: Callable[[Action | None], None],
        motions: Sequence[Motion],
        sites: Sequence[Site] = (),
        side: str = "",
    ) -> None:
        self._sites, self._side = sites, side
        self._exercised: tuple[int, ...] | None = None  # the channels of the limb in an exercise
        self._perform = perform
        self._movements = [_movement(motion, number) for number, motion in enumerate(motions)]
        self._chosen = replace(self._movements[0], effort=_GENTLE)
        self._wanted = 0.0
        self._next_s = 0.0
        self._idled = 0

    def prepare(self, exercise: Exercise, calibration: Calibration) -> None:
        """Take the exercise's movement, or else the calibration's that suits it best."""
        percent = calibration.percent(calibration.efforts)
        work = np.nan_to_num(exercise.work.level(percent))
        other = np.nan_to_num(exercise.other.level(percent)) if exercise.other else 0
        best = int(np.argmax(work - other * (exercise.kind == "isolate")))
        movement = self._movements[best % len(self._movements)]
        if exercise.movement.joints:
            movement = _movement(exercise.movement, 0)
        side = channel_sides(self._sites, self._side).get(exercise.work.channels[0], "")
        self._exercised = exercise.work.channels if _of_leg(exercise.movement) else self._limb(None, side)
        top = 3 * exercise.low if exercise.threshold else exercise.high
        self._wanted = 0.0 if exercise.kind == "relax" else (exercise.low + top) / 2
        effort = min(1.0, 0.7 * self._wanted / max(1.0, work[best]))
        self._chosen = replace(movement, effort=effort if effort and not exercise.threshold else _GENTLE)

    def follow(self, prompt: Prompt | None, now_s: float) -> None:
        self._perform(None)
        self._next_s = now_s + _CORRECT_S
        if prompt is None or prompt.motion is None:
            return
        asked = self._chosen if self._exercised is not None else _movement(prompt.motion, prompt.number)
        limb = self._limb(prompt.motion, prompt.side) if self._exercised is None else self._exercised
        if prompt.kind in ("effort", "tighten") or (prompt.kind == "try" and self._wanted):
            self._perform(Action(asked, now_s, prompt.stop_s - now_s, channels=limb))
        elif prompt.kind == "wait":
            self._perform(Action(asked, prompt.stop_s, _FORESEEN_S, foreseen=True, channels=limb))

    def _limb(self, motion: Motion | None, side: str) -> tuple[int, ...]:
        """The simulator has one arm, so it is told the electrodes on a side, or on a leg's muscle."""
        of_leg = motion is not None and _of_leg(motion)
        if not (side or of_leg):
            return ()
        sites = [site for site in self._sites if side in ("", site.side or self._side)]
        if of_leg:
            sites = [site for site in sites if motion_of(site.muscle) == motion]
        return tuple(k for site in sites for k in site.channels)

    def correct(self, task: Exercising, frame: Frame) -> None:
        """Change the effort while a try is off target."""
        if task.prompt.kind != "try" or task.hold_s or not self._wanted or frame.time_s < self._next_s:
            return
        if (level := float(task.exercise.work.level(task.calibration.percent(frame.activity)))) > 0:
            effort = self._chosen.effort * float(np.clip(self._wanted / level, 0.5, 2)) ** 0.7
            self._chosen = replace(self._chosen, effort=min(1.0, effort))
            self.follow(task.prompt, frame.time_s)

    def idle(self, now_s: float) -> None:
        """Between tasks, move now and then, so that there is a pattern to capture and to match."""
        if now_s >= self._next_s:
            movement = self._movements[self._idled % len(self._movements)]
            self._perform(Action(replace(movement, effort=_GENTLE), now_s, _IDLE_S[0]))
            self._next_s, self._idled = now_s + sum(_IDLE_S), self._idled + 1


def _of_leg(motion: Motion) -> bool:
    return any(joint.startswith(("hip", "knee", "ankle")) for joint in motion.joints)


def _movement(motion: Motion, number: int) -> Movement:
    pose = {joint: angle for joint, angle in motion.joints.items() if joint in JOINTS}
    if not pose and (muscle := find_muscle(motion.muscle)) is not None:
        joint = int(np.abs(PULLS[:, muscle]).argmax())
        pose = {JOINTS[joint]: 70.0 * float(np.sign(PULLS[joint, muscle]))}
    keyframes = ((0.0, pose), (1.0, pose)) if pose else ()
    # Without a known pose, the label decides what is simulated, so each such movement is numbered.
    label = f"{motion.words} {number}" if motion is TIGHTEN else motion.words
    return Movement(label, timing="maintained", keyframes=keyframes, effort=1.0)
