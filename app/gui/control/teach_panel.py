"""Teach it: correct the running model's last attempt, or record one more, with undo."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QMenu, QPushButton, QVBoxLayout, QWidget

from myocue.app.gui.control.model_bar import ModelBar
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import button, column, row, scrolling, widget_of
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.model_run import ModelRun, trained_protocol
from myocue.app.live.recording.plan import Plan, new_seed
from myocue.app.live.recording.recorder import Recorder
from myocue.app.live.teaching import RunAttempts
from myocue.core.session import Metadata
from myocue.core.text.wording import listed
from myocue.protocols.languages import words_for

if TYPE_CHECKING:
    from myocue.analysis.adaptation.attempts import Attempt
    from myocue.analysis.models.pipeline import Pipeline
    from myocue.app.work.lessons import Lesson

STRONGER = "{movement}: a little stronger"
_LOOK_MS = 200
_HINT_S = 2.5  # for which a hint outlasts its attempt
_MOST_PAIRS = 3


class TeachPanel(QWidget):
    """Give it each run with `watch`, and None at the run's end."""

    cue_wanted = Signal(object)  # a Plan, whose ended Recorder is to be given to `claim`
    taught = Signal(object)  # the path of the model to use from now on
    hinted = Signal(str)  # for the subject, in their language

    def __init__(self, station: WatchedStation, bar: ModelBar) -> None:
        super().__init__()
        self.attempt: Attempt | None = None
        self.lessons: list[Lesson] = []  # that led to the chosen model, the latest last
        self._station = station
        self._bar = bar
        self._attempts: RunAttempts | None = None
        self._to_correct: Attempt | None = None  # the latest when the menu was opened
        self._plan: Plan | None = None
        self._teachable = False
        self._working = False
        self._hints: dict[str, str] = {}
        self._looking = Background(self)
        self._learning = Background(self)
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._look)
        self.last = theme.text_label()
        self.outcome = theme.text_label()
        self.alike = theme.text_label()
        self.correct_button = self._menu_button("That was", "Teach the last attempt as this movement")
        self.correct_button.menu().aboutToShow.connect(self._hold_attempt)
        self.record_button = self._menu_button("Record one more", "Cue this movement once, and teach it")
        self.undo_button = button("Undo", "Go back to the model before the last lesson", self._undo)
        texts = scrolling(widget_of(column(self.last, self.outcome, self.alike, None)))
        texts.setAccessibleName("What the model was taught")
        layout = QVBoxLayout(self)
        layout.addLayout(row(self.correct_button, self.record_button, None, self.undo_button))
        layout.addWidget(texts, 1)
        self._looking.failed.connect(self._stop_looking)
        self._learning.failed.connect(self._failed)
        bar.changed.connect(self._take_model)
        station.recording_changed.connect(self._arrange)
        self._take_model()

    def watch(self, run: ModelRun | None) -> None:
        self._timer.stop()
        self._attempts = None
        self._looking.forget()
        if run and run.pipeline.summary:
            self._looking.ask(partial(RunAttempts, run), self._begin)
        self._show_attempt(None)

    def claim(self, recorder: Recorder) -> bool:
        """Whether the recording was this panel's. If its trial is whole, the model learns it."""
        plan, self._plan = self._plan, None
        if plan is None or plan.output != recorder.plan.output:
            return False
        if plan.output and not recorder.error and any(not t.rejected for t in recorder.marks.trials):
            self._learn(plan.output)
        else:
            self._say("The movement was not finished, so nothing was taught.", "warning")
        return True

    def shutdown(self) -> None:
        self._timer.stop()
        self._looking.finish()
        self._learning.finish()

    def _menu_button(self, text: str, tip: str) -> QPushButton:
        made = button(text, tip, lambda: None)
        made.setMenu(QMenu(made))
        return made

    def _take_model(self) -> None:
        chosen = self._bar.chosen
        self._teachable = False
        self._learning.forget()
        self.alike.clear()
        if chosen:
            if self.lessons and self.lessons[-1].model != chosen.path:
                self.lessons.clear()
                self._say("")
            _fill(self.correct_button, chosen.pipeline.labels, self._correct)
            _fill(self.record_button, chosen.pipeline.labels, self._record)
            self._learning.ask(partial(_examined, chosen.pipeline), self._show_model)
        self._arrange()

    def _show_model(self, found: tuple[str, list[tuple[str, str]]]) -> None:
        refusal, pairs = found
        self._teachable = not refusal
        named = listed([f"{a} and {b}" for a, b in pairs], _MOST_PAIRS)
        alike = f"Too alike: {named}. Make one of a pair in another way, and train again."
        self.alike.setText(refusal or (alike if pairs else "No two movements look too alike."))
        theme.set_role(self.alike, "warning" if pairs else "muted")
        self._arrange()

    def _begin(self, attempts: RunAttempts) -> None:
        if chosen := self._bar.chosen:
            words = words_for(trained_protocol(chosen.pipeline), self._bar.language.currentData())
            names = {label: one.shown_name for label, one in chosen.table.movements.items()}
            self._hints = {
                label: words.say(STRONGER, movement=words.say(names.get(label, label)))
                for label in chosen.pipeline.labels
            }
        self._attempts = attempts
        self._timer.start()
        self._show_attempt(None)

    def _look(self) -> None:
        if self._attempts and not self._looking.busy:
            self._looking.ask(self._attempts.look, self._show_attempt)

    def _stop_looking(self, problem: str) -> None:
        self.watch(None)
        self._say(problem, "warning")

    def _show_attempt(self, attempt: "Attempt | None") -> None:
        self.attempt = attempt
        hint = ""
        if self._attempts is None:
            self.last.setText("While the model runs, you can correct what it made of a movement.")
        elif attempt is None:
            self.last.setText("No movement was seen lately.")
        else:
            age_s = self._attempts.time_s - attempt.stop_s
            when = f"The last attempt, {age_s:.0f} s ago," if attempt.finished else "This attempt"
            nearly = f" It was nearly {attempt.nearly}." if attempt.nearly else ""
            self.last.setText(f"{when} gave {attempt.command or 'no command'}.{nearly}")
            if attempt.nearly and attempt.too_weak and age_s < _HINT_S:
                hint = self._hints.get(attempt.nearly, "")
        self.hinted.emit(hint)
        self._arrange()

    def _hold_attempt(self) -> None:
        """Fix the attempt now, because reaching for an entry of the menu may count as a new one."""
        self._to_correct = self.attempt

    def _correct(self, label: str) -> None:
        from myocue.storage.session_file import save_session

        attempts, attempt, meta = self._attempts, self._to_correct, self._bar.typed
        if attempts is None or attempt is None:
            self._failed("There is no movement to correct. Make it, relax, and then say which it was.")
            return
        path = self._lesson_path(meta, label)
        self._working = True
        self._arrange()
        self._looking.run(
            lambda: save_session(attempts.session(attempt, label, meta), path),
            lambda _: self._learn(path),
            self._failed,
        )

    def _record(self, label: str) -> None:
        from myocue.app.live.fitting import fit_plan

        if chosen := self._bar.chosen:
            meta = replace(self._bar.typed, seed=new_seed())
            self._plan = fit_plan(chosen.pipeline, meta, self._lesson_path(meta, label), [label])
            self.cue_wanted.emit(self._plan)

    def _lesson_path(self, meta: Metadata, label: str) -> Path:
        from myocue.app.work.lessons import lesson_path

        return lesson_path(self._station.study, meta.subject, label)

    def _learn(self, session: Path) -> None:
        from myocue.app.work.lessons import teach

        self._working = self._bar.chosen is not None
        if chosen := self._bar.chosen:
            self._say("Learning…")
            self._learning.run(partial(teach, chosen.path, session), self._take_lesson)
        self._arrange()

    def _take_lesson(self, lesson: "Lesson") -> None:
        self._working = False
        if lesson.concerns:
            doubts = " ".join(map(str, lesson.concerns))
            self._say(f"Not taught. {doubts} The doubtful model is saved as {lesson.model.name}.", "warning")
        elif self._may_replace(lesson.before):
            self.lessons.append(lesson)
            self._say(" ".join(lesson.findings), "good")
            self.taught.emit(lesson.model)
        else:
            self._say(f"The taught model is saved as {lesson.model.name}, but was not chosen.", "warning")
        self._arrange()

    def _may_replace(self, model: Path) -> bool:
        """The user may have chosen another model meanwhile, or begun a test."""
        return self._bar.isEnabled() and self._bar.model.currentData() == model

    def _undo(self) -> None:
        from myocue.app.work.lessons import undo

        self._working = True
        self._arrange()
        self._learning.run(partial(undo, self.lessons[-1]), partial(self._undone, self.lessons[-1]))

    def _undone(self, lesson: "Lesson", _: None) -> None:
        self._working = False
        self.lessons = [other for other in self.lessons if other is not lesson]
        self._say(f"The lesson was undone. The model is {lesson.before.name} again.")
        if self._may_replace(lesson.model):
            self.taught.emit(lesson.before)
        self._arrange()

    def _failed(self, problem: str) -> None:
        self._working = False
        self._say(f"Not taught. {problem}", "warning")
        self._arrange()

    def _say(self, text: str, role: str = "muted") -> None:
        self.outcome.setText(text)
        theme.set_role(self.outcome, role)

    def _arrange(self) -> None:
        free = self._teachable and not self._working and not self._station.recording
        self.correct_button.setEnabled(free and self._attempts is not None)
        self.record_button.setEnabled(free)
        self.undo_button.setEnabled(free and bool(self.lessons))
        self.last.setVisible(self._teachable)
        self.outcome.setVisible(bool(self.outcome.text()))


def _fill(control: QPushButton, labels: list[str], act: Callable[[str], None]) -> None:
    menu = control.menu()
    menu.clear()
    for label in labels:
        menu.addAction(label.replace("&", "&&"), partial(act, label))


def _examined(pipeline: "Pipeline") -> tuple[str, list[tuple[str, str]]]:
    """Why it cannot be taught, and its movements that are too alike. It imports off the GUI thread."""
    from myocue.app.work import lessons

    return lessons.examined(pipeline)
