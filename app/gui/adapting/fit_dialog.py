"""Fit to today: cue each movement once, and save the adapted model beside the old."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLabel, QLineEdit, QPlainTextEdit, QWidget

from myocue.analysis.models.judgement import Judgement
from myocue.app.gui.adapting.cued_dialog import CuedDialog
from myocue.app.gui.adapting.judgement_view import JudgementView
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, configured, row, set_primary
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.model_run import live_model, load_for_live, montage_for
from myocue.app.live.recording.plan import Plan, new_seed
from myocue.app.live.recording.recorder import Recorder
from myocue.core.errors import MyocueError
from myocue.core.options import KEEP
from myocue.core.session import SIDES, Metadata
from myocue.protocols.languages import ENGLISH

if TYPE_CHECKING:
    from myocue.analysis.evaluation.results import Result
    from myocue.analysis.models.pipeline import Pipeline
    from myocue.app.work.adapt_jobs import Adapted


class FitDialog(CuedDialog):
    """Make one, connect `adapted`, and call `open`. It deletes itself when it is closed.

    It stops the station's model before it cues. `meta` gives the subject and the arm, where they are known.
    """

    adapted = Signal(object)  # the model to use: the new one's path or, if that is doubtful, the old one's

    def __init__(
        self,
        station: WatchedStation,
        model: Path,
        parent: QWidget | None = None,
        meta: Metadata | None = None,
        language: str = ENGLISH,
    ) -> None:
        super().__init__(station, "Fit to today", language, parent)
        self._path = model
        self._old: Pipeline | None = None
        self._checking = False  # whether the run scores the new model, rather than makes one
        self._again: list[str] = []  # the movements that the run cues, if not all
        self._sessions: list[Path] = []  # the sessions that the fit learns from
        self.outcome: Adapted | None = None
        meta = meta or Metadata()
        self.subject = configured(QLineEdit(meta.subject), placeholderText="optional", maximumWidth=140)
        self.subject.setToolTip("The subject's code, under which the trials are saved")
        self.side = configured(QComboBox(), toolTip="The arm that wears the electrodes")
        self.side.addItems(SIDES)
        self.side.setCurrentText(meta.side)
        self.keep = QCheckBox(KEEP.field)
        self.keep.setToolTip("For another effort or position of the arm, while the electrodes have stayed on")
        self.keep.toggled.connect(self._describe)
        self.summary = theme.text_label(role="heading")
        self.details = theme.text_label()
        self.judgement = JudgementView()
        self.judgement.again_wanted.connect(self._start)
        self.history = configured(QPlainTextEdit(), readOnly=True, accessibleName="The model's history")
        self.start_button = button("Start", "Cue each movement once", self._start, primary=True)
        tip = "Cue each movement once more, and score both models on those trials"
        self.check_button = button("Check it", tip, partial(self._start, checking=True), primary=True)
        self.check_button.hide()
        fields = QLabel("Subject"), self.subject, QLabel("Arm"), self.side, self.keep
        keys = row(*fields, None, self.start_button, self.check_button, self.close_button)
        texts = self.summary, self.judgement, self.details, theme.text_label("History", "muted")
        self.page.setLayout(configured(column(*texts, self.history, keys, grow=[self.history]), spacing=10))
        self.set_idle(False)
        self.say("Reading the model…")
        self.background.ask(partial(_read, model), self._show_model)

    def set_idle(self, idle: bool) -> None:
        for control in self.start_button, self.check_button, self.judgement.again_button, self.keep:
            control.setEnabled(idle and self._old is not None)
        for field in self.subject, self.side:  # later trials join or score those of the first fit
            field.setEnabled(idle and self.outcome is None)
        self.close_button.setEnabled(True)

    def ended(self, recorder: Recorder) -> None:
        session = recorder.plan.output
        assert session is not None and self._old is not None
        self.close_button.setEnabled(False)
        if self._checking and self.outcome:
            self.say("Scoring…")
            self.background.run(partial(_score, self._old, self.outcome, session), self._show_scores)
        else:
            self.say("Fitting the model…")
            self._sessions = [*self._sessions, session] if self._again else [session]
            fit = partial(_fit, self._path, self._sessions, self.keep.isChecked())
            self.background.run(fit, self._show_fit)

    def reject(self) -> None:
        if self.close_button.isEnabled():  # otherwise a model is being saved, and `adapted` is to come
            super().reject()

    def _show_model(self, pipeline: "Pipeline") -> None:
        self._old = pipeline
        seconds = sum(step.duration_s for step in self._plan(None).steps)
        self.summary.setText(
            f"Make each of the {len(pipeline.labels)} movements once, in {seconds:.0f} seconds."
        )
        self._describe()
        self._show_history(pipeline)
        self.say("")
        self.set_idle(True)

    def _describe(self) -> None:
        if self.outcome is None:
            kept = self.keep.isChecked()
            what = "adds these trials to what it knows" if kept else "learns how the electrodes sit today"
            self.details.setText(
                f"{self._path.name} {what}. The fitted model is saved beside it, "
                "and the old one stays as it is."
            )

    def _plan(self, output: Path | None) -> Plan:
        from myocue.app.live.fitting import fit_plan

        assert self._old is not None
        meta = Metadata(self.subject.text().strip(), self.side.currentText(), seed=new_seed())
        return fit_plan(self._old, meta, output, self._again)

    def _start(self, again: Sequence[str] = (), *, checking: bool = False) -> None:
        assert self._old is not None
        if self.station.recording:
            self.fail("Another recording is running. Finish that first.")
            return
        self._checking = checking
        self._again = list(again)
        self.station.stop_model()
        self.station.connect_for(montage_for(self._old))
        self.set_idle(False)
        self.say("Connecting…")
        self.station.when_connected(self._connected)

    def _connected(self) -> None:
        if self.closed or self._old is None:
            return
        try:
            live_model(self._old, self.station.sending())
        except MyocueError as error:
            self.fail(str(error))
            return
        names = filter(None, [self.subject.text().strip(), "fit-check" if self._checking else "fit"])
        self.cue_plan(self._plan(self.station.session_path(*names)))

    def _show_fit(self, found: "tuple[Adapted, Result]") -> None:
        outcome, before = found
        self.start_button.setText("Fit again")
        self.check_button.show()
        self._show_outcome(
            outcome,
            f"The old model got {before.correct} of today's {len(before.trials)} trials right. The new one "
            "learnt from them, so it needs other trials for a score: press Check it.",
        )

    def _show_scores(self, outcome: "Adapted") -> None:
        confused = outcome.judgement.score_lines()[1:]
        self._show_outcome(outcome, " ".join([outcome.scores(), *confused]))

    def _show_outcome(self, outcome: "Adapted", score: str) -> None:
        self.outcome = outcome
        sound = not outcome.model.concerns
        saved = f"Saved the fitted model as {outcome.output.name}."
        self.summary.setText(saved if sound else f"{self._path.name} stays chosen.")
        findings = " ".join(outcome.model.history[-1].findings)
        self.details.setText("\n".join([score, findings if sound else saved]))
        # The doubts that the old model already had are not fixed by recording today's trials again.
        assert self._old is not None
        new = [concern for concern in outcome.model.concerns if concern not in self._old.concerns]
        self.judgement.show_judgement(Judgement(outcome.judgement.concerns), Judgement(tuple(new)).labels)
        set_primary(self.start_button, False)
        set_primary(self.check_button, sound)
        self._show_history(outcome.model)
        self.say("The signal is simulated." if outcome.model.simulated else "", "warning")
        self.set_idle(True)
        self.adapted.emit(outcome.output if sound else self._path)

    def _show_history(self, pipeline: "Pipeline") -> None:
        from myocue.analysis.models.history import history_lines

        self.history.setPlainText(
            "\n".join(history_lines(pipeline.history)) or "It has not been adapted yet."
        )


def _read(path: Path) -> "Pipeline":
    """Raises MyocueError if the model cannot be adapted. Like the next two, it imports off the GUI thread."""
    from myocue.analysis.adaptation.kinds import adapter_for

    pipeline = load_for_live(path)
    adapter_for(pipeline)
    return pipeline


def _fit(model: Path, sessions: list[Path], keep: bool) -> "tuple[Adapted, Result]":
    from myocue.app.work.adapt_jobs import fit_to_today

    return fit_to_today(model, sessions, keep)


def _score(old: "Pipeline", done: "Adapted", session: Path) -> "Adapted":
    from myocue.app.work.adapt_jobs import check_fit

    return check_fit(old, done, session)
