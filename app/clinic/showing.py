"""What the patient's screen says and shows at this moment. It never names an electrode."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from myocue.app.clinic.coach import Coach
from myocue.app.clinic.exercises import rewards
from myocue.app.clinic.exercises.exercise import Advice, Exercise
from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.clinic.measuring.calibration import ABOVE_REST, Calibrating
from myocue.app.clinic.measuring.frames import Prompt, Values
from myocue.app.clinic.measuring.motions import Motion, known_muscle, motion_of
from myocue.app.clinic.measuring.sites import MOST_BARS, Muscles, Site, split_side
from myocue.app.clinic.measuring.symmetry import Comparing, Sides
from myocue.app.live.acquiring.activity import fold, membership
from myocue.protocols.words import Words

Picture = Literal["movement", "meter", "hoops", "lake", "balloon", "sides", "pattern"]
_ENGLISH = Words()
_KEEP_LOOSE = {
    "": "Keep your {muscle} loose",
    "left": "Keep your left {muscle} loose",
    "right": "Keep your right {muscle} loose",
}
_HEADROOM = 6.0  # the top of an uncalibrated bar is at least this many times rest
_GAMES: dict[str, Picture] = {"hold": "hoops", "relax": "lake", "isolate": "balloon"}


@dataclass(frozen=True)
class Bar:
    """One of a few muscles. An electrode with no muscle's name has no `name`."""

    name: str
    side: str
    level: float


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
    bars: tuple[Bar, ...] = ()
    side: str = ""  # the one to draw, if not the treated one
    rewards: tuple[str, ...] = ()  # lines on what has been earned
    language: Words = field(default=_ENGLISH, compare=False)
    shapes: tuple[Values, ...] = field(default=(), compare=False)  # the pattern, then its target


def showing(
    coach: Coach | None,
    pair: tuple[Muscles, Muscles] | None = None,
    aiming: bool = False,
    words: Words = _ENGLISH,
) -> Showing:
    """Between tasks it shows left against right if given a `pair`, or the live muscles if `aiming`."""
    if coach is None or coach.source.state != "streaming":
        return Showing(words.say("One moment, please"))
    shown = replace(_showing(coach, pair, aiming, words), language=words)
    return replace(shown, bars=_bars(coach, words)) if shown.picture == "movement" else shown


def _showing(coach: Coach, pair: tuple[Muscles, Muscles] | None, aiming: bool, words: Words) -> Showing:
    task = coach.task
    if isinstance(task, Exercising):
        return _exercise(coach, task, words)
    if isinstance(task, Calibrating | Comparing):
        prompt = task.prompt
        shown = Showing(
            prompt.said(words),
            motion=prompt.motion,
            countdown=_countdown(prompt, coach.time_s),
            side=prompt.side,
        )
        if prompt.kind == "effort" and isinstance(task, Comparing):
            return replace(shown, picture="sides", sides=coach.sides(task.pair))
        return replace(
            shown, moving="hold" if prompt.kind == "effort" else "show" if prompt.motion else "rest"
        )
    if pair:
        motion = motion_of(pair[0].name)
        text = words.say("{movement}, on both sides", movement=motion.said(words))
        return Showing(text, "sides", motion, sides=coach.sides(pair))
    few = len(coach.sites) <= MOST_BARS
    if aiming and coach.target and not few:
        return Showing(
            words.say("Fill the dashed shape"), "pattern", shapes=_shapes(coach, *coach.target[1:])
        )
    if coach.exercising and coach.exercising.outcome.attempts and not (aiming and few):
        return _finished(coach, coach.exercising, words)
    stars = _stars(coach)
    return Showing(
        words.say("Sit comfortably"), rewards=(rewards.earned_words(stars, words),) if stars else ()
    )


def _bars(coach: Coach, words: Words) -> tuple[Bar, ...]:
    """The left one first. They are shares of each muscle's maximum, or else on one scale."""
    if len(coach.sites) > MOST_BARS or not coach.recent:
        return ()
    activity, calibration = coach.activity(), coach.calibration
    if calibration and not calibration.threshold:
        shares = calibration.percent(activity) / 100
    else:
        recent = np.array([values for _, values in coach.recent])
        top = np.fmax.reduce([*recent.ravel(), *_HEADROOM * coach.rest], initial=0)
        shares = activity / (top or 1)

    def bar(site: Site) -> Bar:
        muscle = known_muscle(site.muscle)
        name = words.say(muscle.name) if muscle else motion_of(split_side(site.muscle)[0]).muscle
        level = float(np.nan_to_num(shares[site.channels[0]]))
        return Bar(name, words.say(site.side.capitalize()), level)

    return tuple(map(bar, sorted(coach.sites, key=lambda site: (site.side or coach.side) != "left")))


def scale_top(exercise: Exercise) -> float:
    """The level at the top of the picture. It stays the same at every difficulty."""
    if exercise.threshold:
        return 250.0
    if exercise.kind == "relax":
        return 2.5 * (exercise.limits.easiest_level if exercise.limits else exercise.line)
    return 1.3 * exercise.high


def _countdown(prompt: Prompt, now_s: float) -> float:
    return float(np.clip((prompt.stop_s - now_s) / prompt.duration_s, 0, 1))


def _scene(task: Exercising, words: str) -> Showing:
    exercise = task.exercise
    asked = task.asked
    top = scale_top(exercise)
    band = (
        (0.0, asked.line / top) if exercise.kind == "relax" else (asked.low / top, min(1.0, asked.high / top))
    )
    results = tuple(attempt.held for attempt in task.outcome.attempts)
    picture = _GAMES[exercise.kind] if exercise.game else "meter"
    return Showing(
        words, picture, exercise.movement, band=band, results=results, tries=exercise.tries, side=task.side
    )


def _exercise(coach: Coach, task: Exercising, words: Words) -> Showing:
    exercise = task.exercise
    prompt = task.prompt
    trying = prompt.kind == "try"
    shown = _scene(task, _advice(task, words) if trying else prompt.said(words))
    if prompt.kind in ("wait", "tighten") and not prompt.number:
        shown = replace(shown, picture="movement", moving="show", rewards=_best(coach, task, words))
    percent = task.calibration.percent(coach.activity())
    level = float(np.nan_to_num(exercise.work.level(percent))) / scale_top(exercise)
    if exercise.threshold and exercise.kind != "relax":
        level = min(level, 0.9)  # no effort is too much
    quiet = exercise.other if exercise.kind == "isolate" else None
    return replace(
        shown,
        countdown=0.0 if trying else _countdown(prompt, coach.time_s),
        level=level,
        other=float(np.nan_to_num(quiet.level(percent))) / task.asked.line if quiet else 0.0,
        trying=trying,
        on_target=trying and not task.advice,
        hold=min(1.0, task.hold_s / task.asked.hold_s),
    )


def _advice(task: Exercising, words: Words) -> str:
    exercise = task.exercise
    if task.advice is Advice.ON_TARGET or (task.hold_s and task.advice is not Advice.NO_SIGNAL):
        return words.say("Stay loose" if exercise.kind == "relax" else "Hold it there")  # also through a slip
    if task.advice is Advice.OTHER:
        if not (muscle := known_muscle(exercise.other.name) if exercise.other else None):
            return words.say("Keep everything else loose")
        return words.say(_KEEP_LOOSE[task.other_side], muscle=words.say(muscle.name).lower())
    advice = {Advice.SOFTER: "A little less", Advice.NO_SIGNAL: "One moment, please"}.get(task.advice)
    return words.say(advice) if advice else task.prompt.said(words)


def _stars(coach: Coach) -> int:
    return sum(map(rewards.stars, (*coach.earlier.values(), coach.outcomes)))


def _best(coach: Coach, task: Exercising, words: Words) -> tuple[str, ...]:
    earlier = [o for o in (*coach.earlier.get(coach.side, ()), *coach.outcomes) if o is not task.outcome]
    if rewards.is_new_best(task.outcome, earlier):
        return (words.say("A new personal best!"),)
    best = rewards.personal_best(task.exercise, earlier)
    return (rewards.best_words(best, words),) if best else ()


def _finished(coach: Coach, task: Exercising, words: Words) -> Showing:
    outcome = task.outcome
    text = "Well done: {held} of {tries}" if outcome.held else "Finished. Have a rest"
    if outcome.stopped:
        text = "Stopped early: {held} of {tries}"
    shown = _scene(task, words.say(text, held=outcome.held, tries=len(outcome.attempts)))
    earned = rewards.earned_words(_stars(coach), words)
    return replace(shown, tries=len(outcome.attempts), rewards=(earned, *_best(coach, task, words)))


def _shapes(coach: Coach, target: Values, captured: bool) -> tuple[Values, Values]:
    """As on the radar, strength counts only against a pattern captured here."""
    members = membership([list(site.channels) for site in coach.sites])
    activity = coach.activity()
    now, aim = fold(activity, members), fold(target, members)
    top = aim.max() or 1.0
    if captured:
        return now / top, aim / top
    working = (activity > ABOVE_REST * coach.rest).any()
    gain = aim.sum() / (now.sum() or 1.0) if working else 0.0
    return gain * now / top, aim / top
