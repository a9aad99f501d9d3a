"""Try it: the drawn hand follows the subject. With no model, one button records and trains one."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QVBoxLayout

from myocue.analysis.models.judgement import Judgement
from myocue.app.gui.adapting.drift_banner import DriftBanner
from myocue.app.gui.adapting.judgement_view import JudgementView
from myocue.app.gui.control.model_bar import Chosen, ModelBar
from myocue.app.gui.control.output_view import OutputView
from myocue.app.gui.control.run_page import ControlPage
from myocue.app.gui.control.stages import PlayStage
from myocue.app.gui.control.table_form import TableForm
from myocue.app.gui.control.teach_panel import TeachPanel
from myocue.app.gui.cue.view import CueView
from myocue.app.gui.views.panel import LivePanel
from myocue.app.gui.widgets.controls import Choice, button, column, configured, row, set_primary
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.model_run import montage_for
from myocue.app.live.recording.plan import Plan, new_plan, new_seed, resumed_plan
from myocue.app.live.recording.recorder import Recorder
from myocue.app.live.tasks.run import ModelTaskRun
from myocue.app.live.tasks.starting import RECIPES, TrainingRecipe, start_play
from myocue.app.live.tasks.table import ControlTable
from myocue.app.work.study import models_folder
from myocue.protocols.files import load_protocol
from myocue.storage.journal import unused_path

_NO_MODEL = "There is no model yet. Recording one takes about two minutes."
_NONE_CHOSEN = "No model is chosen, because each is in doubt."
_NOT_STARTED = "The new model is in doubt, so it was neither chosen nor started."
_READY = "Press Start, and the hand follows the subject."


class SubjectView(QStackedWidget):
    """The cues while a training set is recorded, and otherwise the hand."""

    def __init__(self) -> None:
        super().__init__()
        self.play = PlayStage()
        self.cue = CueView()
        self.addWidget(self.play)
        self.addWidget(self.cue)


class TryPage(ControlPage):
    check_wanted = Signal(object)  # a Plan, which is given to `record` once the signal is accepted

    def __init__(self, station: WatchedStation, bar: ModelBar, jobs: JobBar) -> None:
        self.view = SubjectView()
        self.subject_view = SubjectView()
        super().__init__(station, bar, jobs, self.subject_view)
        self.run: ModelTaskRun | None = None
        self.shown_s = 0.0  # the model's time that the views have reached
        self._awaited: Path | None = None  # a new model, which starts once it is read
        self._doubtful: tuple[Path, Judgement] | None = None  # the session of a doubtful new model, and why
        self.start_button = button("Start", "Let the model move the hand", self.start, primary=True)
        self.recipe = configured(Choice(), toolTip="What Record and train teaches a new model")
        self.recipe.addItems([recipe.title for recipe in RECIPES])
        tip = "Check the signal, cue a short training set, train a model on it, and start that"
        self.train_button = button("Record and train", tip, partial(self._guarded, self._check_signal))
        self.drift = DriftBanner(station)
        self.judgement = JudgementView()
        self.judgement.again_wanted.connect(lambda labels: self._guarded(partial(self._record_again, labels)))
        self.output = OutputView()
        self.signals = LivePanel(station, compact=True)
        self.signals.setContentsMargins(0, 6, 0, 0)
        self.table = TableForm()
        self.teach = TeachPanel(station, bar)
        self.details = QTabWidget()
        self.details.addTab(self.signals, "Signals")
        self.details.addTab(self.table, "What each movement drives")
        self.details.addTab(self.teach, "Teach it")
        beside = QVBoxLayout()
        beside.addWidget(self.output, 4)
        beside.addWidget(self.details, 5)
        left = column(self.judgement, self.view, grow=[self.view])
        middle = row(left, beside, grow=[left, beside])
        buttons = self.start_button, self.train_button, self.recipe, self.stop_button, self.pause_button
        keys = row(*buttons, self.status, self.subject_screen.button, grow=[self.status])
        layout = column(keys, self.drift, middle, grow=[middle])
        layout.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout)
        self.table.changed.connect(self._take_table)
        self.drift.adapted.connect(self.start_with)
        self.teach.cue_wanted.connect(self.record)
        self.teach.taught.connect(lambda path: self.start_with(path) if self.running else bar.offer(path))
        for view in self.view, self.subject_view:
            self.teach.hinted.connect(view.play.show_hint)
        bar.changed.connect(self._take_model)
        bar.picked.connect(self._forget_doubtful)
        station.study_changed.connect(self._forget_doubtful)
        jobs.busy_changed.connect(self._arrange)
        self._take_model()

    @property
    def _recipe(self) -> TrainingRecipe:
        return RECIPES[self.recipe.currentIndex()]

    def start(self) -> None:
        if chosen := self._bar.chosen:
            self._guarded(lambda: self._launch(montage_for(chosen.pipeline), self._begin))

    def record(self, plan: Plan) -> None:
        self._guarded(partial(self._record_plan, plan))

    def start_with(self, path: Path) -> None:
        """Choose that model and start it, unless a test is under way."""
        if self._bar.isEnabled():
            self._awaited = path
            self._bar.offer(path)

    def hideEvent(self, event: QHideEvent) -> None:
        """Nothing is driven while nobody watches."""
        if self.recorder is None and not event.spontaneous():
            self.stop()

    def _forget_doubtful(self) -> None:
        self._doubtful = None

    def _take_model(self) -> None:
        chosen = self._bar.chosen
        if self.recorder is None:
            self.stop()
        self.table.show_table(chosen.table if chosen else None)
        self.output.reset(chosen.pipeline.labels if chosen else ())
        self.say(self._idle_status())
        self._arrange()
        if chosen and chosen.path == self._awaited:
            self._awaited = None
            if self.isVisible():
                self.start()

    def _idle_status(self) -> str:
        if self._doubtful:
            return _NOT_STARTED
        if chosen := self._bar.chosen:
            return _READY if chosen.pipeline.judgement else f"{_READY} This older model was not judged."
        if self._bar.reading:
            return "Reading the model…"
        return _NONE_CHOSEN if self._bar.model.count() else _NO_MODEL

    def _begin(self) -> None:
        chosen = self._bar.chosen
        assert isinstance(chosen, Chosen)
        self._doubtful = None
        self.model = self._station.start_model(chosen.pipeline)
        self.output.reset(chosen.pipeline.labels)
        self.drift.watch(self.model, chosen.path)
        self.teach.watch(self.model)
        self._play(chosen.table)

    def _play(self, table: ControlTable) -> None:
        if self.run:
            self.run.stop()
        self.run = start_play(self._station, table)
        for view in self.view, self.subject_view:
            view.play.prepare(self.run.task, self._bar.side.currentText(), self._bar.words)

    def _take_table(self, table: ControlTable) -> None:
        self._bar.set_table(table)
        if self.run and self.model is self._station.model:
            self._play(table)

    def _check_signal(self) -> None:
        protocol = load_protocol(self._recipe.protocol)
        meta = replace(self._bar.typed, seed=new_seed())
        path = self._station.session_path(*filter(None, (meta.subject, protocol.name)))
        self._station.connect_for(protocol.montage)
        language = self._bar.language.currentData()
        plan = new_plan(protocol, meta, path, repetitions=self._recipe.repetitions, language=language)
        self.check_wanted.emit(plan)

    def _record_again(self, labels: list[str]) -> None:
        """Into the same session, where the new trials replace the old."""
        assert self._doubtful is not None
        plan = resumed_plan(self._doubtful[0], again=labels)
        plan.check_same(subject=self._bar.typed.subject, side=self._bar.typed.side)
        self._record_plan(plan)

    def _record_plan(self, plan: Plan) -> None:
        self.stop()
        for view in self.view, self.subject_view:
            view.cue.prepare(plan.protocol, plan.meta.side, self._bar.language.currentData())
        self._launch(plan.protocol.montage, partial(self._begin_plan, plan))

    def _begin_plan(self, plan: Plan) -> None:
        self.recorder = self._station.start_run(plan)

    def _follow(self) -> None:
        if self.recorder:
            status = self.recorder.status()
            for view in self.view, self.subject_view:
                if status.cue != view.cue.cue:
                    view.cue.show_cue(status.cue)
            self._say_progress(status.done, status.total, status.flagged)
        elif self.model and self.run:
            self.shown_s = self.run.stepped_s
            self.output.show_output(self.model.output, self.model.take_commands())
            for view in self.view, self.subject_view:
                view.play.show_scene(self.run.scene)
            self.say(" ".join(self._station.outputs.warnings()), "warning")

    def _recorded(self, recorder: Recorder) -> None:
        session = recorder.plan.output
        status = recorder.status()
        if self.teach.claim(recorder):
            if status.done == status.total and self.isVisible():
                self.start()
            return
        if recorder.error or session is None:
            return
        if status.done < status.total:
            self.say(
                "The training set was stopped early, so no model was trained. Its session is kept.", "warning"
            )
            return
        self.say("Training…")
        self._doubtful = None
        name = next((r for r in RECIPES if r.protocol == recorder.plan.protocol.name), self._recipe).model
        model = unused_path(models_folder(self._station.study), name, session.stem)
        target = "myocue.app.work.model_jobs:train"
        self._jobs.run(
            "Training", partial(self._take_trained, session), target, [session], name, {}, model, False, "all"
        )

    def _take_trained(self, session: Path, trained: dict[str, Any]) -> None:
        path = Path(trained["output"])
        self._jobs.say(" ".join([f"Saved the model as {path.name}.", *trained["notes"]]))
        judgement = Judgement.read(trained)
        if not judgement.concerns:
            self.start_with(path)
            return
        self._doubtful = session, judgement
        if self._bar.isEnabled():
            self._bar.offer()

    def _end(self, problem: str = "") -> None:
        if self.run:
            self.run.stop()
        self.run = None
        self.output.show_output(None)
        self.drift.watch(None)
        self.teach.watch(None)
        super()._end(problem)

    def _show_judgement(self) -> None:
        """That of a new model which was not started, or else that of the chosen one."""
        chosen = self._bar.chosen
        if self._doubtful and not self.running:
            judgement = self._doubtful[1]
            self.judgement.show_judgement(judgement, judgement.labels)
        else:
            self.judgement.show_judgement(chosen.pipeline.judgement if chosen and not self.recorder else None)

    def _arrange(self) -> None:
        super()._arrange()
        chosen = self._bar.chosen
        cueing = self.recorder is not None
        self.start_button.setHidden(self.running or self._bar.model.count() == 0)
        self.start_button.setEnabled(chosen is not None)
        self._show_judgement()
        self.train_button.setHidden(self.running)
        self.recipe.setHidden(self.running)
        self.train_button.setEnabled(not self._station.recording and self._jobs.job is None)
        set_primary(self.train_button, self._bar.model.count() == 0)
        self.output.setHidden(cueing or self._bar.model.currentIndex() < 0)
        self.details.setTabEnabled(1, not cueing and self._bar.model.count() > 0)
        self.details.setTabEnabled(2, self._bar.model.count() > 0)
        for view in self.view, self.subject_view:
            view.setCurrentWidget(view.cue if cueing else view.play)
