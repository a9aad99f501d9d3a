"""What the patient's screen says and shows at this moment. It never names an electrode."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from myocue.app.clinic.calibration import ABOVE_REST, Calibrating
from myocue.app.clinic.coach import Coach
from myocue.app.clinic.exercise import Advice, Exercise
from myocue.app.clinic.exercising import Exercising
from myocue.app.clinic.frames import Values
from myocue.app.clinic.motions import Motion, known_muscle, motion_of
from myocue.app.clinic.sites import Muscles, on_both_sides, side_of
from myocue.app.clinic.symmetry import Comparing, Sides
from myocue.app.live.activity import fold, membership

Picture = Literal["movement", "meter", "hoops", "lake", "balloon", "sides", "pattern"]
_GAMES: dict[str, Picture] = {"hold": "hoops", "relax": "lake", "isolate": "balloon"}


@dataclass(frozen=True)
class Showing:
    """Levels are shares of the picture's height. `band` is the target, with a bottom of 0 for a line."""

    words: str
    picture: Picture = "movement"
    motion: Motion | None = None
    moving: Literal["rest", "show", "hold"] = "rest"  # what the drawn movement does
    countdown: float = 0.0  # the share that is left of a rest or an effort
    level: float = 0.0
    band: tuple[float, float] = (0.0, 0.0)
    other: float = 0.0  # the muscle that is to stay quiet, where 1 is its line
    trying: bool = False
    on_target: bool = False
    hold: float = 0.0  # the share that is done
    results: tuple[bool, ...] = ()  # whether each finished try was held
    tries: int = 0
    sides: Sides | None = None
    shapes: tuple[Values, ...] = field(default=(), compare=False)  # the pattern, then its target


def showing(
    coach: Coach | None, pair: tuple[Muscles, Muscles] | None = None, aiming: bool = False
) -> Showing:
    """Between tasks it shows left against right if given a `pair`, or the target if `aiming`."""
    if coach is None or coach.source.state != "streaming":
        return Showing("One moment, please")
    task = coach.task
    if isinstance(task, Exercising):
        return _exercise(coach, task)
    if isinstance(task, Calibrating | Comparing):
        prompt = task.prompt
        shown = Showing(prompt.text, motion=prompt.motion, countdown=_countdown(coach))
        if prompt.kind == "effort" and isinstance(task, Comparing):
            return replace(shown, picture="sides", sides=coach.sides(task.pair))
        return replace(
            shown, moving="hold" if prompt.kind == "effort" else "show" if prompt.motion else "rest"
        )
    if pair:
        motion = motion_of(pair[0].name)
        return Showing(f"{motion.words}, on both sides", "sides", motion, sides=coach.sides(pair))
    if aiming and coach.target and len(coach.sites) > 2:
        return Showing("Fill the dashed shape", "pattern", shapes=_shapes(coach, *coach.target[1:]))
    if coach.exercising and coach.exercising.outcome.attempts:
        return _finished(coach.exercising)
    return Showing("Sit comfortably")


def scale_top(exercise: Exercise) -> float:
    """The level at the top of the picture. It stays the same at every difficulty."""
    if exercise.threshold:
        return 250.0
    if exercise.kind == "relax":
        return 2.5 * (exercise.limits.easiest_level if exercise.limits else exercise.line)
    return 1.3 * exercise.high


def _countdown(coach: Coach) -> float:
    prompt = coach.task.prompt if coach.task else None
    return float(np.clip((prompt.stop_s - coach.time_s) / prompt.duration_s, 0, 1)) if prompt else 0.0


def _scene(task: Exercising, words: str) -> Showing:
    exercise = task.exercise
    asked = task.asked
    top = scale_top(exercise)
    band = (
        (0.0, asked.line / top) if exercise.kind == "relax" else (asked.low / top, min(1.0, asked.high / top))
    )
    results = tuple(attempt.held for attempt in task.outcome.attempts)
    picture = _GAMES[exercise.kind] if exercise.game else "meter"
    return Showing(words, picture, exercise.movement, band=band, results=results, tries=exercise.tries)


def _exercise(coach: Coach, task: Exercising) -> Showing:
    exercise = task.exercise
    prompt = task.prompt
    trying = prompt.kind == "try"
    shown = _scene(task, _advice(task) if trying else prompt.text)
    if not trying and not prompt.number:
        shown = replace(shown, picture="movement", moving="show")
        if on_both_sides(coach.sites, coach.side):
            side = side_of(exercise.work, coach.sites) or coach.side
            shown = replace(shown, words=f"{side.capitalize()} side. {shown.words}")
    percent = task.calibration.percent(coach.activity())
    level = float(np.nan_to_num(exercise.work.level(percent))) / scale_top(exercise)
    if exercise.threshold and exercise.kind != "relax":
        level = min(level, 0.9)  # no effort is too much
    quiet = exercise.other if exercise.kind == "isolate" else None
    return replace(
        shown,
        countdown=0.0 if trying else _countdown(coach),
        level=level,
        other=float(np.nan_to_num(quiet.level(percent))) / task.asked.line if quiet else 0.0,
        trying=trying,
        on_target=trying and not task.advice,
        hold=min(1.0, task.hold_s / task.asked.hold_s),
    )


def _advice(task: Exercising) -> str:
    exercise = task.exercise
    if task.advice is Advice.ON_TARGET or (task.hold_s and task.advice is not Advice.NO_SIGNAL):
        return "Stay loose" if exercise.kind == "relax" else "Hold it there"  # also through a short slip
    if task.advice is Advice.OTHER:
        muscle = known_muscle(exercise.other.name) if exercise.other else None
        return f"Keep your {muscle.name.lower()} loose" if muscle else "Keep everything else loose"
    usual = task.prompt.text
    return {Advice.SOFTER: "A little less", Advice.NO_SIGNAL: "One moment, please"}.get(task.advice, usual)


def _finished(task: Exercising) -> Showing:
    outcome = task.outcome
    words = (
        f"Well done: {outcome.held} of {len(outcome.attempts)}" if outcome.held else "Finished. Have a rest"
    )
    return _scene(task, words)


def _shapes(coach: Coach, target: Values, captured: bool) -> tuple[Values, Values]:
    """As on the radar, strength counts only against a pattern captured here."""
    members = membership([list(site.channels) for site in coach.sites])
    activity = coach.activity()
    now, aim = fold(activity, members), fold(target, members)
    top = aim.max() or 1.0
    if captured:
        return now / top, aim / top
    working = (activity > ABOVE_REST * coach.rest).any()
    return now * (aim.sum() / top / (now.sum() or 1.0) if working else 0.0), aim / top
