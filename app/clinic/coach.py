"""One patient at one device: runs calibration and exercises, and notes them in the visit if one is on."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myocue.app.clinic.concerns import calibration_concerns, outcome_concerns
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.clinic.exercises.outcome import Outcome
from myocue.app.clinic.measuring.calibration import Calibrating, Calibration, Unusable
from myocue.app.clinic.measuring.frames import STEP_S, Frame, FrameReader, Values
from myocue.app.clinic.measuring.motions import motion_of
from myocue.app.clinic.measuring.script import sided_efforts
from myocue.app.clinic.measuring.sites import Muscles, Site, channel_sides, device_sites, grouped
from myocue.app.clinic.measuring.symmetry import Comparing, Sides, compare
from myocue.app.clinic.rehearsal import Rehearsal
from myocue.app.clinic.visit import VisitRecorder, muscles_note
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.station import Station
from myocue.core.errors import MyocueError
from myocue.core.session import StreamInfo
from myocue.core.verdict import Concern

HISTORY_S = 10.0
BETWEEN_EXERCISES_S = 8.0  # of a programme, in which the next movement is shown
_SIDES_S = 0.5  # over which left and right are averaged
_NEW_KIND = "The sensor has only now shown its kind of signal ({}). Calibrate again if you had begun."

Task = Calibrating | Comparing | Exercising


class Coach:
    """Call `advance` several times a second. `news` says how the last task ended, with its `concerns`."""

    def __init__(self, station: Station, source: Acquisition) -> None:
        self._station = station
        self.source = source
        self.sites = device_sites(self.info)
        self.side = "right"  # of every site that names none
        self.task: Task | None = None
        self.news, self.trouble = "", False
        self.concerns: list[Concern] = []
        self.earlier: dict[str, list[Outcome]] = {}  # of the patient's saved visits, by side
        self.recent: deque[tuple[float, Values]] = deque(maxlen=round(HISTORY_S / STEP_S))  # activity
        self.waiting: list[Exercise] = []  # what is left of the programme
        self.difficulties: dict[tuple[str, Exercise], int] = {}  # where each exercise was left, by side
        self._remarks: list[str] = []  # on a programme, for when it ends
        self._frames = FrameReader(source, self.info)
        self._rehearsal: Rehearsal | None = None
        self._block = 0
        self.forget()

    def forget(self) -> None:
        """Make way for the next patient."""
        self.visit: VisitRecorder | None = None
        self.calibration: Calibration | None = None
        self.target: tuple[str, Values, bool] | None = None  # its name, its values, and whether captured
        self.exercising: Exercising | None = None  # the one under way, or else the last
        self.outcomes: list[Outcome] = []  # since the patient was opened, or their last visit ended
        self.measured_sides: Sides | None = None
        self._quietest = np.full(len(self.info.channels), np.nan)
        self.recent.clear()

    @property
    def info(self) -> StreamInfo:
        return self.source.streams["emg"]

    @property
    def time_s(self) -> float:
        return self._frames.time_s

    @property
    def rest(self) -> Values:
        """As calibrated, or else each channel's quietest level so far."""
        return self.calibration.rest if self.calibration else self._quietest

    def activity(self, seconds: float = STEP_S) -> Values:
        """Each channel's mean over the last `seconds`; NaN while there is no signal."""
        if not self.recent or self.source.state != "streaming":
            return np.full(len(self.info.channels), np.nan)
        count = min(len(self.recent), round(seconds / STEP_S))
        return np.asarray(np.mean([self.recent[-1 - k][1] for k in range(count)], axis=0))

    def sides(self, pair: tuple[Muscles, Muscles]) -> Sides:
        tense = self.calibration.tense if self.calibration else ()
        return compare(pair, self.activity(_SIDES_S), self.rest, self.info.kind != "envelope", tense)

    def start_visit(self, subject: str) -> None:
        """A calibration and a target made just before are stored with the visit."""
        if self.task:
            raise MyocueError("Stop the calibration or exercise first, or let it finish.")
        self.visit = VisitRecorder(self._station, subject, self.side)
        self.exercising = None
        self.name_muscles(self.sites)
        self._note_calibration()
        if self.target:
            self.set_target(*self.target)

    def end_visit(self) -> None:
        """Returns at once; the visit's recorder says when it is saved."""
        self.stop()
        if self.visit:
            self.visit.recorder.stop()

    def name_muscles(self, sites: tuple[Site, ...]) -> None:
        self.sites = sites
        if self.visit:
            self.visit.note("muscles", self.source.now_s(), muscles_note(sites), measured=False)

    def set_target(self, name: str, values: Values, captured: bool = False) -> None:
        self.target = name, values, captured
        if self.visit:
            content = {"name": name, "values": np.nan_to_num(values).tolist(), "captured": captured}
            self.visit.note("target", self.source.now_s(), content, measured=captured)

    def calibrate(self) -> None:
        self._prepare()
        motions, sides = zip(*sided_efforts(self.info, self.sites, self.side), strict=True)
        self._begin(Calibrating(self.info, self.time_s, motions, sides=sides))

    def measure_rest(self, threshold: float = 0.0) -> None:
        """In place of a calibration, for a threshold set by hand. With 0, one is proposed."""
        self._prepare()
        self._begin(Calibrating(self.info, self.time_s, (), threshold))

    def set_threshold(self, threshold: float) -> None:
        if self.calibration and self.calibration.threshold != threshold:
            self.calibration = self.calibration.by_hand(threshold)
            self._note_calibration()

    def compare_sides(self, pair: tuple[Muscles, Muscles]) -> None:
        self._prepare()
        self._begin(Comparing(self.info, self.time_s, pair, motion_of(pair[0].name)))

    def exercise(self, exercise: Exercise) -> None:
        self._prepare()
        self._exercise(exercise, 0.0)

    def run_programme(self, programme: Sequence[Exercise], threshold: float = 0.0) -> None:
        """Calibrates first if need be; or, with a `threshold`, measures rest alone."""
        if self.calibration:
            self._prepare()
        elif threshold:
            self.measure_rest(threshold)
        else:
            self.calibrate()
        self.waiting = [exercise.among(grouped(self.sites)) for exercise in programme]
        if self.task is None:
            self._carry_on()

    def stop(self) -> None:
        """End the task and any programme. Finished tries count; an unfinished calibration does not."""
        self.waiting = []
        self._finish()

    def advance(self) -> None:
        if self._displaced() or self.source.state in ("failed", "ended", "stopped"):
            self._rehearsal = None
            self.stop()
        if self._displaced():
            self._frames.skip()
        if self._frames.changes_kind(self.info):
            self.stop()
            self._quietest[:] = np.nan
            self.calibration, self.news, self.trouble = None, _NEW_KIND.format(self.info.kind), True
        for frame in self._frames.take():
            self.recent.append((frame.time_s, frame.activity))
            if len(self.recent) * STEP_S >= _SIDES_S and not self.calibration:
                level = self.activity(_SIDES_S)
                self._quietest = np.fmin(self._quietest, np.where(level > 0, level, np.nan))
            if self.task:
                self._feed(self.task, frame)
        if self._rehearsal and not self.task:
            self._rehearsal.idle(self.time_s)

    def _displaced(self) -> bool:
        """Whether a protocol has the device, whose cues nothing here may disturb."""
        return self._station.recording and not (self.visit and self.visit.recorder is self._station.recorder)

    def _prepare(self) -> None:
        if self._displaced():
            raise MyocueError("Another recording is running. Finish that first.")
        if self.source.state != "streaming":
            raise MyocueError("The device is not sending. Connect it, then try again.")
        self.stop()
        self._frames.skip()
        motions = [motion for motion, _ in sided_efforts(self.info, self.sites, self.side)]
        self._rehearsal = Rehearsal(self.source.perform, motions, self.sites, self.side)

    def _begin(self, task: Task) -> None:
        self.task = task
        self.news, self.trouble = "", False
        if self._rehearsal:
            self._rehearsal.follow(task.prompt, self.time_s)

    def _exercise(self, exercise: Exercise, pause_s: float) -> None:
        if not self.calibration:
            raise MyocueError("Calibrate first, or set a threshold by hand.")
        exercise = exercise.on_scale(self.calibration)
        difficulty = self.difficulties.get((self.side, exercise), 0)
        sides, now_s = channel_sides(self.sites, self.side), self.time_s
        self.exercising = Exercising(exercise, self.calibration, self.info, now_s, difficulty, pause_s, sides)
        self.outcomes.append(self.exercising.outcome)
        self._block += 1
        if self._rehearsal:
            self._rehearsal.prepare(exercise, self.calibration)
        self._begin(self.exercising)

    def _carry_on(self) -> None:
        """Start the programme's next exercise that can be done."""
        while self.waiting and self.calibration and not self.task:
            exercise = self.waiting.pop(0)
            if exercise.kind == "hold" and exercise.other and not self.calibration.reads(exercise.other):
                exercise = replace(exercise, other=None)  # it was only to be watched
            try:
                self._exercise(exercise, BETWEEN_EXERCISES_S)
            except MyocueError as error:
                self._remarks.append(f"Skipped “{exercise.title}”: {error}")
        if not self.task:
            self.waiting = []
            self._tell_remarks()
        elif self._remarks:  # they are told again at the end
            self.news, self.trouble = " ".join(dict.fromkeys(self._remarks)), True

    def _tell_remarks(self) -> None:
        if self._remarks and not self.waiting:
            self.news = " ".join([self.news, *dict.fromkeys(self._remarks)]).strip()
            self.trouble, self._remarks = True, []

    def _finish(self) -> None:
        task, self.task = self.task, None
        if task is None:
            return
        if self._rehearsal:
            self._rehearsal.follow(None, self.time_s)
        self.trouble, self.concerns = False, []
        try:
            if isinstance(task, Exercising):
                self._take_outcome(task)
            elif not task.done:
                raise MyocueError("The measurement was stopped.")
            elif isinstance(task, Comparing):
                self._take_sides(task)
            else:
                self._take_calibration(task.result())
            self._remarks += map(str, self.concerns)
        except MyocueError as error:
            kept = isinstance(task, Calibrating) and self.calibration
            self.news = f"{error} The earlier calibration stays." if kept else str(error)
            self.trouble = True
            self.concerns = [error.concern] if isinstance(error, Unusable) else []
        self._tell_remarks()

    def _calibration_concerns(self, channels: Sequence[int]) -> list[Concern]:
        return calibration_concerns(self.calibration, self.info, self.sites, self.side, channels)

    def _take_outcome(self, task: Exercising) -> None:
        outcome = task.outcome
        self.difficulties[self.side, task.exercise] = task.staircase.difficulty
        self.concerns = outcome_concerns(outcome) + self._calibration_concerns(task.exercise.channels)
        self.news = outcome.news

    def _take_sides(self, task: Comparing) -> None:
        sides = task.result()
        doubts = self._calibration_concerns([k for muscles in task.pair for k in muscles.channels])
        self.concerns = [*sides.concerns, *(one for one in doubts if one.code == "swapped_channels")]
        self.measured_sides = sides = replace(sides, concerns=tuple(self.concerns))
        self.news = f"Left against right: {sides.words}."
        if self.visit:
            self.visit.note("symmetry", self.source.now_s(), sides.to_json())

    def _take_calibration(self, calibration: Calibration) -> None:
        self.calibration = calibration
        self.concerns = self._calibration_concerns(range(len(self.info.channels)))
        doubted = bool(self.concerns) and not calibration.threshold  # a concern has its own advice
        self.news = calibration.news(with_next_step=not (self.waiting or doubted))
        self._note_calibration()

    def _feed(self, task: Task, frame: Frame) -> None:
        before = task.prompt
        trial = task.feed(frame)
        if trial and self.visit and isinstance(task, Exercising):
            self.visit.finished_try(trial, self._block, task, frame.time_s)
        elif trial and self.visit:
            self.visit.trial(trial)
        if task.done:
            self._finish()
            self._carry_on()
        elif self._rehearsal and task.prompt is not before:
            self._rehearsal.follow(task.prompt, frame.time_s)
        elif self._rehearsal and isinstance(task, Exercising):
            self._rehearsal.correct(task, frame)

    def _note_calibration(self) -> None:
        if self.visit and self.calibration:
            self.visit.calibrated(self.calibration, self.source.now_s())
