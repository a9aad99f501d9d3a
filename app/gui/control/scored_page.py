"""A page for a scored test: its settings, then the test, then its results."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from myocue.analysis.findings.sections import Findings
from myocue.app.gui.control.model_bar import ModelBar
from myocue.app.gui.control.output_view import OutputView
from myocue.app.gui.control.run_page import ControlPage
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import Choice, button, column, row
from myocue.app.gui.widgets.findings_view import FindingsView
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.recording.plan import new_seed
from myocue.app.live.recording.recorder import Recorder
from myocue.app.live.tasks.settings import TaskSettings
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata
from myocue.core.settings import Setting

if TYPE_CHECKING:
    from myocue.analysis.models.pipeline import Pipeline

_SIDE_WIDTH = 290


class ScoredPage(ControlPage):
    """`stages` are two views of the test: one for this page, and one for the subject's screen."""

    def __init__(
        self,
        station: WatchedStation,
        bar: ModelBar,
        jobs: JobBar,
        settings: type[TaskSettings],
        stages: tuple[QWidget, QWidget],
    ) -> None:
        super().__init__(station, bar, jobs, stages[1])
        self._settings = settings
        self.needs_model = settings.needs_model
        self._stage = stages[0]
        self.start_button = button(
            "Start the test", "Record it as a session, and score it", self.start, primary=True
        )
        self.output = OutputView()
        self.output.setFixedWidth(_SIDE_WIDTH)
        self.view = FindingsView(jobs, "The results appear here. They are stored with the test's session.")
        self.fields = {key: self._field(key, setting) for key, setting in settings.declared().items()}
        self._form = QWidget()
        self._form.setFixedWidth(_SIDE_WIDTH)
        form = QFormLayout(self._form)
        form.setContentsMargins(0, 0, 12, 0)
        form.addRow(theme.text_label(settings.about, "muted"))
        for key, setting in settings.declared().items():
            self.fields[key].setToolTip(theme.plain_tip(setting.help))
            title = key.replace("_", " ").capitalize()
            form.addRow(f"{title} ({setting.unit})" if setting.unit else title, self.fields[key])
        middle = row(self._form, self.view, self._stage, self.output, grow=[self.view, self._stage])
        buttons = self.start_button, self.stop_button, self.pause_button
        results = self.view.report_button, self.view.export_button
        self.keys = row(*buttons, self.status, self.subject_screen.button, *results, grow=[self.status])
        layout = column(self.keys, middle, grow=[middle])
        layout.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout)
        bar.changed.connect(self._hint)

    def start(self) -> None:
        self._guarded(self._start)

    def _start(self) -> None:
        texts = {
            key: one.currentText() if isinstance(one, QComboBox) else one.text()
            for key, one in self.fields.items()
        }
        settings = self._settings.parse({key: text for key, text in texts.items() if text.strip()})
        meta = replace(self._bar.meta(), seed=new_seed())
        chosen = self._bar.chosen if self.needs_model else None
        if self.needs_model and chosen is None:
            raise MyocueError("Choose a model first, or record and train one under Try it.")
        self.output.reset(chosen.pipeline.labels if chosen else ())
        self._prepare(settings, meta, chosen.pipeline if chosen else None)

    def _prepare(self, settings: TaskSettings, meta: Metadata, pipeline: "Pipeline | None") -> None:
        """Refuse what cannot be done, or else launch the test."""
        raise NotImplementedError

    def _score(self, path: Path) -> None:
        """Queue the job whose result goes to `_scored`."""
        raise NotImplementedError

    def _follow(self) -> None:
        if self.model:
            self.output.show_output(self.model.output, self.model.take_commands())

    def _recorded(self, recorder: Recorder) -> None:
        path = recorder.plan.output
        self.view.show_findings(None)
        if path and path.exists() and any(not trial.rejected for trial in recorder.marks.trials):
            self._score(path)
        elif not recorder.error:
            self.say(
                "The test was stopped before its first target was finished, so it has no score.", "warning"
            )

    def _scored(self, found: Findings) -> None:
        self.view.show_findings(found)
        self._jobs.say(f"The test is stored in {Path(next(iter(found.inputs))).name}.")

    def _hint(self) -> None:
        if not self.running:
            missing = self.needs_model and self._bar.model.count() == 0
            self.say("This test needs a model. Record and train one under Try it." if missing else "")

    def _arrange(self) -> None:
        super()._arrange()
        idle = self.start_button, self._form, self.view, self.view.report_button, self.view.export_button
        for widget in idle:
            widget.setHidden(self.running)
        self._stage.setHidden(not self.running)
        self.output.setHidden(not (self.running and self.needs_model))
        ready = self._bar.chosen is not None or not self.needs_model
        self.start_button.setEnabled(ready and not self._station.recording)

    def _field(self, key: str, setting: Setting) -> QComboBox | QLineEdit:
        if not setting.choices:
            return QLineEdit(str(setting.default), placeholderText=str(setting.default))
        choice = Choice()
        choice.addItems(setting.choices)
        return choice
