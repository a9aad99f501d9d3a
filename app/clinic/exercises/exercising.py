"""An exercise under way: a rest, then a try, which counts once it is held and let go."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from myocue.analysis.signal.quality.channels import channel_quality
from myocue.app.clinic.exercises.difficulty import Staircase
from myocue.app.clinic.exercises.exercise import TITLES, Advice, Exercise
from myocue.app.clinic.exercises.outcome import Attempt, Miss, Outcome
from myocue.app.clinic.measuring import fatigue
from myocue.app.clinic.measuring.calibration import Calibration
from myocue.app.clinic.measuring.frames import Frame, Prompt
from myocue.core.session import StreamInfo, Trial

REACH_S = 6.0  # a try may last this much longer than its hold, and then until a hold under way ends
RELEASE_S = 5.0  # the time allowed for letting go
SETTLED_S = 0.5  # a muscle has let go once it stays quiet for this long
QUIET = 10.0  # a muscle is quiet under this percentage, or 3/4 of the target's edge if that is less
SLIP_S = 0.3  # a slip this short stops the hold's clock; a longer one restarts it
WORKING = 10.0  # co-contraction is measured only while both muscles' percentages add up to this
_EPSILON_S = 1e-6


class Exercising:
    """`exercise` is as it was set, and `asked` is what the present try asks for."""

    def __init__(
        self,
        exercise: Exercise,
        calibration: Calibration,
        info: StreamInfo,
        start_s: float,
        difficulty: int = 0,
        pause_s: float = 0.0,
        sides: Mapping[int, str] | None = None,
    ) -> None:
        """The first try comes after the exercise's rest, or after `pause_s` if that is longer.

        `sides` gives each channel's, where there are electrodes on both.
        """
        exercise.check(calibration)
        self.exercise = exercise
        self.outcome = Outcome(exercise)
        self.no_fatigue = (
            "Not measured while relaxing." if exercise.kind == "relax" else fatigue.unavailable(info)
        )
        self.frequencies: list[tuple[float, float]] = []
        self._levels: list[float] = []  # at each of the frequencies
        self.staircase = Staircase(difficulty if exercise.limits else 0)
        self.done = False
        self.calibration = calibration
        self.side = (sides or {}).get(exercise.work.channels[0], "")
        self.other_side = (sides or {}).get(exercise.other.channels[0], "") if exercise.other else ""
        self._has_cocontraction = exercise.kind != "relax" and not exercise.crosses(sides or {})
        self._info = info
        self._set_try(1)
        self._working = [k for k in exercise.work.channels if calibration.usable[k]]
        self._slip_s = 0.0
        self._pattern = np.zeros(len(info.channels))
        self._pattern_s = 0.0
        self.prompt = replace(self._prompt_before(0, start_s, ""), duration_s=max(pause_s, exercise.rest_s))

    @property
    def pattern(self) -> np.ndarray | None:
        """Each channel's mean activity while working on target."""
        return self._pattern / self._pattern_s if self._pattern_s else None

    def feed(self, frame: Frame) -> Trial | None:
        """Returns the trial that this frame ends, if any."""
        prompt = self.prompt
        over = frame.time_s >= prompt.stop_s - _EPSILON_S
        relaxing = self.exercise.kind == "relax"
        if prompt.kind == "release":
            return self._await_release(frame, over)
        if prompt.kind in ("tighten", "try"):
            self._watch(frame)
        if prompt.kind == "try":
            self._score(frame)
            self._span_s = prompt.start_s, frame.time_s
            reached = self.hold_s >= self.asked.hold_s - _EPSILON_S
            if reached and not relaxing:
                self.prompt = Prompt(
                    "release", "Let go", RELEASE_S, prompt.number, frame.time_s, prompt.motion
                )
            elif reached or (over and not self.hold_s):
                held = reached and self._peak >= self._quiet
                return self._finish(frame.time_s, None if held else self._cause_of_miss())
        elif over:
            phrase, side = ("Let go", "") if relaxing else ("{movement}", self.side)
            duration_s = self.asked.hold_s + REACH_S
            self.prompt = Prompt("try", phrase, duration_s, prompt.number, frame.time_s, prompt.motion, side)
        return None

    def _set_try(self, number: int) -> None:
        self.attempt = Attempt(number, difficulty=self.staircase.difficulty)
        self.asked = asked = self.exercise.at(self.staircase.difficulty)
        self.advice = Advice.LET_GO if asked.kind == "relax" else Advice.HARDER
        self.hold_s = 0.0
        edge = asked.line if asked.kind == "relax" else asked.low
        self._quiet = min(np.inf if asked.threshold else QUIET, 0.75 * edge)
        self._quiet_s = self._lost_s = self._peak = 0.0
        self._spoilt = False  # whether the signal was lost after the patient had reached the target
        self._span_s = 0.0, 0.0
        self._percents: list[np.ndarray] = []
        self._strongest: Frame | None = None

    def _prompt_before(self, number: int, time_s: float, lead: str) -> Prompt:
        """The prompt before try `number`, from 0: a rest, or a gentle effort if the try is to relax."""
        prompt = Prompt(
            "wait", "Rest", self.exercise.rest_s, number, time_s, self.exercise.movement, "", lead
        )
        if self.exercise.kind == "relax":
            return replace(
                prompt, kind="tighten", phrase="{movement} gently", side="" if number else self.side
            )
        return prompt if number else replace(prompt, phrase="Get ready to {movement}", side=self.side)

    def _watch(self, frame: Frame) -> None:
        """Note what every muscle does while one is asked to work, to explain a miss later."""
        percent = self.calibration.percent(frame.activity)
        if self.exercise.kind != "relax" or self.prompt.kind == "tighten":
            self._percents.append(np.nan_to_num(percent))
        if (level := float(self.exercise.work.level(percent))) > self._peak:
            self._peak, self._strongest = level, frame

    def _cause_of_miss(self) -> Miss:
        """Why a try was missed: its hold was not completed, or the muscle to relax had never tightened."""
        exercise = self.exercise
        if exercise.kind == "relax" and self._peak >= self._quiet:
            return Miss.NOT_RELAXED
        means = np.mean(self._percents, axis=0)
        own = float(means[self._working].mean())
        elsewhere = np.delete(means, exercise.work.channels).max(initial=0)
        if own < self._quiet and elsewhere > max(self._quiet, 2 * own):
            return Miss.OTHER_MOVEMENT
        return Miss.NO_ACTIVITY if self._peak < self._quiet else Miss.UNKNOWN

    def _await_release(self, frame: Frame, over: bool) -> Trial | None:
        level = float(self.exercise.work.level(self.calibration.percent(frame.activity)))
        self._count_signal(frame.step_s, lost=bool(np.isnan(level)))
        let_go = level < self._quiet and not self.calibration.still_tense(frame.activity, self.exercise.work)
        self._quiet_s = self._quiet_s + frame.step_s if let_go else 0.0
        if self._quiet_s >= SETTLED_S - _EPSILON_S:
            self.attempt.release_s = max(0.0, frame.time_s - self._quiet_s - self.prompt.start_s)
            return self._finish(frame.time_s, None)
        return self._finish(frame.time_s, Miss.NOT_RELAXED) if over and not self._quiet_s else None

    def _count_signal(self, step_s: float, lost: bool) -> None:
        if lost:
            self._lost_s += step_s
            self._spoilt |= self.prompt.kind == "try" and self.attempt.on_target_s > 0
        else:
            self.attempt.measured_s += step_s

    def _score(self, frame: Frame) -> None:
        exercise = self.asked
        attempt = self.attempt
        step_s = frame.step_s
        percent = self.calibration.percent(frame.activity)
        if exercise.kind != "relax" and attempt.on_target_s:
            percent = np.where(self.calibration.fell_to_zero(frame.activity), np.nan, percent)
        level = float(exercise.work.level(percent))
        other = float(exercise.other.level(percent)) if exercise.other else np.nan
        self.advice = exercise.advice(level, other)
        if exercise.kind == "relax" and self.calibration.still_tense(frame.activity, exercise.work):
            self.advice = self.advice or Advice.LET_GO
        self._count_signal(step_s, lost=self.advice is Advice.NO_SIGNAL)
        if self._has_cocontraction and level + other >= WORKING:
            attempt.shared += min(level, other) * step_s
            attempt.total += (level + other) * step_s
        if self.advice:
            self._slip_s += step_s
            if self._slip_s > SLIP_S + _EPSILON_S:
                self.hold_s = 0.0
            return
        self._slip_s = 0.0
        self.hold_s += step_s
        attempt.on_target_s += step_s
        attempt.longest_hold_s = max(attempt.longest_hold_s, self.hold_s)
        settled = self.hold_s >= min(SETTLED_S, exercise.hold_s) - _EPSILON_S
        if exercise.kind == "relax" and settled and attempt.release_s is None and self._peak > exercise.line:
            attempt.release_s = max(0.0, frame.time_s - self.hold_s - self.prompt.start_s)
        if exercise.kind != "relax":
            self._pattern += np.nan_to_num(frame.activity) * step_s
            self._pattern_s += step_s
            self._follow_frequency(frame)

    def _follow_frequency(self, frame: Frame) -> None:
        """Call it only on target, since the frequency changes with effort too. Its windows do not overlap."""
        last_s = self.frequencies[-1][0] if self.frequencies else -np.inf
        if self.no_fatigue or frame.time_s - last_s < len(frame.samples) / self._info.rate_hz - _EPSILON_S:
            return
        hertz = fatigue.median_frequency(frame.samples[:, self._working], self._info.rate_hz)
        if np.isfinite(hertz):
            self.frequencies.append((frame.time_s, hertz))
            self._levels.append(float(np.nanmean(frame.activity[self._working])))
            self.outcome.fatigue = fatigue.trend(self.frequencies, self._levels)

    def _finish(self, time_s: float, miss: Miss | None) -> Trial:
        """A try with no `miss` is held."""
        attempt, outcome = self.attempt, self.outcome
        attempt.held, attempt.miss = miss is None, miss or Miss.UNKNOWN
        # A try that the device missed is not the subject's failure.
        void = not attempt.held and (self._spoilt or attempt.measured_s < 3 * self._lost_s)
        if not void:
            outcome.attempts.append(attempt)
        if not void and self.exercise.limits:
            self.staircase.note(attempt.held)
        outcome.ended += 1
        outcome.lost_s += self._lost_s
        if self._strongest and self._peak >= self._quiet:
            quality = channel_quality(self._strongest.samples, self._info)
            outcome.clipped |= any(quality[k] == "clipped" for k in self._working)
        reason = "no signal" if void else "" if attempt.held else "not held"
        title = TITLES[self.exercise.kind]
        trial = Trial(title, *self._span_s, attempt.number, rejected=void, reason=reason, group="exercise")
        self.done = attempt.number >= self.exercise.tries
        self._set_try(attempt.number + 1)
        if not self.done:
            missed = (
                "Let go fully." if miss is Miss.NOT_RELAXED and self.exercise.kind != "relax" else "Good try."
            )
            lead = "No signal." if void else "Well done." if attempt.held else missed
            self.prompt = self._prompt_before(attempt.number, time_s, lead)
        return trial
