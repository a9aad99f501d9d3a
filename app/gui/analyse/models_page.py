"""The Models page: train, cross-validate and test on the chosen sessions."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFileDialog, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from myocue.analysis.evaluation.regression_result import RegressionResult
from myocue.analysis.evaluation.results import Result
from myocue.analysis.studies.registry import Options
from myocue.app.gui.analyse.model_form import ModelForm, held_out_choice
from myocue.app.gui.analyse.network_form import NetworkForm
from myocue.app.gui.analyse.result_page import ResultPage
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, row, scrolling
from myocue.app.gui.widgets.findings_view import ask_report_path
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.gui.widgets.model_choice import choose_model
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.work.cohorts.provenance import report_name
from myocue.core.errors import MyocueError
from myocue.core.verdict import Verdict

_Reported = tuple[list[Path], Options]  # a result's input files and options, from which its report is made


class ModelsPage(QWidget):
    trained = Signal(object)  # the path of a new model that is not in doubt
    again_wanted = Signal(object, list)  # a session, and the movements to record again in it
    result_shown = Signal()

    def __init__(self, station: WatchedStation, jobs: JobBar) -> None:
        super().__init__()
        self._station = station
        self._jobs = jobs
        self._sessions: list[Path] = []
        self._reported: _Reported | None = None
        self._scored_model: Path | None = None
        self.resumable: set[Path] = set()  # the sessions that Myocue cued
        self.form = ModelForm()
        self.result_page = ResultPage()
        self.by = held_out_choice()
        make = self._button
        self.train_button = make("Train", "Save a model, and score it on trials it has not seen", self._train)
        self.train_button.setProperty("primary", True)
        self.validate_button = make(
            "Cross-validate", "Score on what is held out; saves nothing", self._validate
        )
        self.test_button = make(
            "Test a saved model…", "Score a model file on the chosen sessions", self._test
        )
        self.adapt_button = make(
            "Adapt a saved model…", "Fit a model file to the chosen sessions, and save it beside", self._adapt
        )
        self.import_button = make(
            "Import a network…",
            "Make a model of an ONNX file, and test it on the chosen session",
            self._import,
        )
        self.unlabelled = QCheckBox("No labels")
        self.unlabelled.setToolTip("Adapt without the sessions' trials: find the movements in the signal")
        self.report_button = make("Report…", "This result as one HTML or PDF file", self._report)
        self.result_page.judgement.again_wanted.connect(self._record_again)
        self.result_page.trade.sensitivity_chosen.connect(self._use_sensitivity)
        side = QWidget()
        side.setFixedWidth(290)
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 8, 0, 0)
        column.addWidget(self.form, 1)
        column.addWidget(self.train_button)
        column.addLayout(row(self.validate_button, self.by))
        column.addLayout(row(self.test_button, self.report_button))
        column.addLayout(row(self.adapt_button, self.unlabelled))
        column.addWidget(self.import_button)
        across = QHBoxLayout(self)
        across.setContentsMargins(0, 0, 0, 0)
        across.setSpacing(16)
        across.addWidget(side)
        self._scroll = scrolling(self.result_page)
        across.addWidget(self._scroll, 1)
        self._other_sessions = theme.text_label(
            "The last result is for other sessions. Choose those to see it again.", "muted"
        )
        self._other_sessions.hide()
        across.addWidget(self._other_sessions, 1, Qt.AlignmentFlag.AlignVCenter)

    def offer(self, sessions: list[Path], idle: bool) -> None:
        self._sessions = sessions
        for control in self.train_button, self.validate_button, self.test_button, self.adapt_button:
            control.setEnabled(bool(sessions) and idle)
        self.import_button.setEnabled(len(sessions) == 1 and idle)
        self._follow()
        self.report_button.setEnabled(self._reported is not None and idle and self._other_sessions.isHidden())
        self.train_button.setText(f"Train on {len(sessions)} sessions" if len(sessions) > 1 else "Train")

    def _follow(self) -> None:
        """A result shows only while its own sessions are chosen."""
        left_out = {self._scored_model, *self.form.ignored()}
        inputs = self._reported[0] if self._reported else self._sessions
        other = set(inputs) - left_out != set(self._sessions) - left_out
        self._other_sessions.setVisible(other)
        self._scroll.setVisible(not other)

    def train(
        self, sessions: Sequence[Path], model: str, settings: Mapping[str, str], ignore: Sequence[Path] = ()
    ) -> None:
        options = Options(model, dict(settings), ignore=tuple(map(str, ignore)))
        done = partial(self._trained, (list(sessions), options))
        self._jobs.run(
            "Training",
            done,
            "myocue.app.work.study_jobs:train_and_score",
            sessions,
            model,
            settings,
            self._station.study,
            ignore,
        )

    def _button(self, text: str, tip: str, action: Callable[[], None]) -> QPushButton:
        def guarded() -> None:
            try:
                action()
            except MyocueError as error:
                self._jobs.say(str(error), theme.BAD)

        return button(text, tip, guarded)

    def _train(self) -> None:
        self.train(self._labelled(), *self.form.chosen(), self.form.ignored())

    def _labelled(self) -> list[Path]:
        if sessions := [path for path in self._sessions if path not in self.form.ignored()]:
            return sessions
        raise MyocueError("The chosen session is the one to ignore. Choose a session of the movements too.")

    def _trained(self, reported: _Reported, outcome: tuple[Path, Result | RegressionResult]) -> None:
        path, result = outcome
        inputs, options = reported
        if result.method == "test":  # the score is of the saved model itself, so its file is an input
            inputs = [path, *inputs]
        self._show((inputs, options), result, path)
        self._saved(path, not result.concerns)

    def _saved(self, path: Path, sound: bool) -> None:
        self._jobs.say(f"Saved the model in the study folder as {path.parent.name}/{path.name}")
        if sound:
            self.trained.emit(path)

    def _record_again(self, labels: list[str]) -> None:
        assert self._reported is not None
        self.again_wanted.emit(self._reported[0][-1], labels)

    def _validate(self) -> None:
        options = Options(
            *self.form.chosen(), by=self.by.currentData(), ignore=tuple(map(str, self.form.ignored()))
        )
        done = partial(self._show, (self._labelled(), options))
        self._jobs.run(
            "Cross-validation", done, "myocue.app.work.model_jobs:evaluate", self._labelled(), options
        )

    def _test(self) -> None:
        if model := choose_model(self, self._station.study):
            done = partial(self._show, ([model, *self._labelled()], Options()), model=model)
            target = "myocue.app.work.study_jobs:test_model"
            self._jobs.run("Testing", done, target, model, self._labelled(), self.form.ignored())

    def _import(self) -> None:
        kinds = "ONNX networks (*.onnx);;All files (*)"
        name = QFileDialog.getOpenFileName(self, "Choose a network", str(self._station.study), kinds)[0]
        if not name:
            return
        network, session, study = Path(name), self._sessions[0], self._station.study
        form = NetworkForm(network, session, self)
        target = "myocue.app.work.study_jobs:import_and_score"
        done = partial(self._imported, session)
        form.ask(lambda: self._jobs.run("Importing", done, target, network, session, form.chosen(), study))

    def _imported(self, session: Path, outcome: tuple[Path, Result | None]) -> None:
        path, result = outcome
        if result is None:
            self._jobs.say(f"Saved {path.name} untested, because {session.name} has no trials.", theme.WARN)
        else:
            self._trained(([session], Options()), (path, result))

    def _adapt(self) -> None:
        if model := choose_model(self, self._station.study):
            target = "myocue.app.work.adapt_jobs:adapt_beside"
            self._jobs.run(
                "Adapting", self._adapted, target, model, self._sessions, self.unlabelled.isChecked()
            )

    def _adapted(self, outcome: tuple[Path, str, Verdict | None]) -> None:
        path, text, verdict = outcome
        self._jobs.say(text, theme.TEXT if verdict == "good" else theme.WARN)
        if verdict == "good":
            self.trained.emit(path)

    def _use_sensitivity(self, sensitivity: float) -> None:
        self.form.show_sensitivity(sensitivity)
        if self._scored_model:
            target = "myocue.app.work.study_jobs:save_with_sensitivity"
            result = self.result_page.result
            done = partial(self._saved, sound=result is not None and not result.concerns)
            self._jobs.run("Saving", done, target, self._scored_model, sensitivity)
        else:
            self._jobs.say(f"Press Train to save a model with a sensitivity of {sensitivity:g}.")

    def _show(
        self, reported: _Reported, result: Result | RegressionResult, model: Path | None = None
    ) -> None:
        self._reported = reported
        self._scored_model = model
        sessions = [path for path in reported[0] if path != model]
        self.result_page.show_result(result, len(sessions) == 1 and sessions[0] in self.resumable)
        self._follow()
        self.result_shown.emit()

    def _report(self) -> None:
        assert self._reported is not None
        inputs, options = self._reported
        if path := ask_report_path(self, self._station.study / report_name(inputs, "evaluate", options)):
            self._jobs.save(
                "Report", "myocue.app.work.reports.reporting:report", inputs, "evaluate", options, path, True
            )
