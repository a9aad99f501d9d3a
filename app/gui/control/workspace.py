"""The Control workspace: one model and one subject, over a page to try it and a page for each test."""

from pathlib import Path
from pkgutil import resolve_name

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from myocue.analysis.models.identity import other_subject
from myocue.app.gui.adapting.fit_dialog import FitDialog
from myocue.app.gui.control.model_bar import ModelBar
from myocue.app.gui.control.motion_page import MotionPage
from myocue.app.gui.control.run_page import ControlPage
from myocue.app.gui.control.task_pages import TaskPage, TrackingPage
from myocue.app.gui.control.try_page import TryPage
from myocue.app.gui.views.signal_check import SignalCheck
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, widget_of
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.gui.widgets.remarks import Remark, Remarks
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.recording.plan import Plan
from myocue.app.live.tasks.registry import TASKS


class ControlWorkspace(QWidget):
    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self.bar = ModelBar(station)
        tip = "Cue each movement once, and adapt the model to how the electrodes sit today"
        self.fit_button = button("Fit to today…", tip, self._fit)
        self.fit_button.setEnabled(False)
        self.bar.row.addWidget(self.fit_button)
        self.jobs = JobBar()
        self._station = station
        shared = station, self.bar, self.jobs
        self.try_it = TryPage(*shared)
        self.motion = MotionPage(*shared)
        self.tasks: dict[str, TaskPage] = {}
        for name, task in TASKS.items():
            kind = resolve_name(task.settings)
            self.tasks[name] = (TaskPage if kind.needs_model else TrackingPage)(*shared, kind)
        self._pages: list[ControlPage] = []
        self.pages = QTabWidget()
        tabs: list[tuple[ControlPage, str, str]] = [
            (self.try_it, "Try it", "The drawn hand follows the subject"),
            (self.motion, "Motion test", "Cue random movements, and score the model's commands"),
        ]
        for name, task in TASKS.items():
            tabs.append((self.tasks[name], task.title, task.summary[0].upper() + task.summary[1:]))
        for page, name, tip in tabs:
            self._pages.append(page)
            self.pages.setTabToolTip(self.pages.addTab(page, name), tip)
            page.running_changed.connect(self._lock)
            page.running_changed.connect(self._remark)
            page.warnings_changed.connect(self._remark)
        self.remarks = Remarks()
        self.check = SignalCheck(station)
        self._plan: Plan | None = None  # the training set that waits for the signal check
        layout = column(self.bar, self.remarks, self.pages, self.jobs, grow=[self.pages])
        layout.setContentsMargins(9, 6, 9, 4)
        layout.setSpacing(4)
        self._work = widget_of(layout)
        self._screens = QStackedWidget()
        self.setLayout(column(self._screens))
        self._screens.addWidget(self._work)
        self._screens.addWidget(self.check)
        self.try_it.check_wanted.connect(self._check_signal)
        self.check.back.connect(self._leave_check)
        self.check.accepted.connect(self._record)
        for signal in (
            self.bar.changed,
            self.bar.table_changed,
            self.bar.subject.textChanged,
            self.pages.currentChanged,
        ):
            signal.connect(self._remark)
        self.bar.failed.connect(lambda problem: self.jobs.say(problem, theme.BAD))
        self.bar.changed.connect(lambda: self.fit_button.setEnabled(self.bar.chosen is not None))
        self.try_it.drift.fit_wanted.connect(self._fit)
        station.study_changed.connect(self._change_study)

    def offer_model(self, path: Path | None = None) -> None:
        """List the study's models and choose `path`, unless a page is running."""
        if not any(page.running for page in self._pages):
            self.bar.offer(path)

    def shutdown(self) -> None:
        for page in self._pages:
            page.shutdown()
        self.try_it.teach.shutdown()
        self.bar.shutdown()
        self.jobs.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.offer_model()

    def _check_signal(self, plan: Plan) -> None:
        self._plan = plan
        self._screens.setCurrentWidget(self.check)
        self.check.show_plan(plan)

    def _leave_check(self) -> None:
        self._screens.setCurrentWidget(self._work)
        self.try_it.train_button.setFocus()

    def _record(self) -> None:
        assert self._plan is not None
        self._leave_check()
        self.try_it.details.setCurrentWidget(self.try_it.signals)
        self.try_it.record(self._plan)

    def _remark(self) -> None:
        """What is amiss with a run, or with the chosen model where that is in use."""
        chosen, page = self.bar.chosen, self.pages.currentWidget()
        texts = []
        if chosen and not isinstance(page, TrackingPage) and not self.try_it.recorder:
            texts = [str(one) for one in other_subject(chosen.pipeline.subjects, self.bar.typed.subject)]
            texts += [] if page is self.motion else [chosen.table.warning]
        texts += [warning for one in self._pages for warning in one.warnings]
        self.remarks.show_remarks(map(Remark, texts))

    def _fit(self) -> None:
        """The fitted model takes the old one's place, and Try it carries on with it."""
        if chosen := self.bar.chosen:
            dialog = FitDialog(
                self._station, chosen.path, self, self.bar.typed, self.bar.language.currentData()
            )
            dialog.adapted.connect(self.bar.offer)
            if self.try_it.running:
                self.try_it.stop()
                dialog.finished.connect(lambda: self.try_it.start_with(self.bar.model.currentData()))
            dialog.open()

    def _change_study(self) -> None:
        self._screens.setCurrentWidget(self._work)  # a waiting plan's file is in the old folder
        self.bar.model.clear()
        self.bar.offer()

    def _lock(self) -> None:
        """While a page records, the subject's view and the model stay as they are."""
        busy = [page for page in self._pages if page.recorder or (page.running and page is not self.try_it)]
        self.bar.setEnabled(not busy)
        for number, page in enumerate(self._pages):
            self.pages.setTabEnabled(number, not busy or page in busy)
