"""The Record workspace: subject, signal check, practice, run, summary."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from myocue.app.gui.record.check_page import CheckPage
from myocue.app.gui.record.notice import Notice
from myocue.app.gui.record.run_page import RunPage
from myocue.app.gui.record.setup_page import SetupPage
from myocue.app.gui.record.steps import RecordStep, StepBar
from myocue.app.gui.record.summary_page import SummaryPage
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.recording.plan import NothingToResume, Plan, new_plan, practice_plan, resumed_plan
from myocue.app.live.recording.recorder import Recorder
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata
from myocue.devices.registry import parse_spec
from myocue.protocols.files import load_protocol
from myocue.storage.recovery import interrupted, recover


class RecordWorkspace(QWidget):
    finished = Signal(object, bool)  # the session's path, and whether it was the demo

    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self._station = station
        self._plan: Plan | None = None
        self._before_demo: tuple[str, str] | None = None  # the devices that were chosen, while the demo runs
        self._after_practice = RecordStep.SIGNAL_CHECK
        self._files = Background(self)
        self.setup = SetupPage(station)
        self.check = CheckPage(station)
        self.run = RunPage(station)
        self.summary = SummaryPage()
        self.pages = QStackedWidget()
        for page in (self.setup, self.check, self.run, self.summary):
            self.pages.addWidget(page)
        self.steps = StepBar()
        self.notice = Notice()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(9, 0, 9, 9)
        layout.addWidget(self.steps)
        layout.addWidget(self.notice)
        layout.addWidget(self.pages, 1)
        self.steps.asked.connect(self._go_to)
        self.setup.accepted.connect(lambda: self._prepare(self.setup.plan()))
        self.setup.resume_asked.connect(self.resume)
        self.check.back.connect(self._start_over)
        self.check.practise.connect(self._practise)
        self.check.accepted.connect(self._record)
        self.run.ended.connect(self._ended)
        self.summary.again.connect(self._start_over)
        self.summary.resume_asked.connect(self.resume)
        self.summary.missing_asked.connect(partial(self.resume, missing=True))
        self.summary.flagged_asked.connect(partial(self.resume, flagged=True))
        self.notice.resume_asked.connect(self.resume)
        self.notice.recovery_asked.connect(self._recover)
        self._files.failed.connect(self._start_over)
        station.study_changed.connect(self._start_over)
        self._start_over()

    @property
    def running(self) -> bool:
        return self.run.recorder is not None or self._before_demo is not None

    def start_demo(self, fast: bool = False) -> None:
        """Record the demo protocol from the simulator. `fast` does not wait for real time."""
        station = self._station
        if self.running or station.recording or self._files.busy:
            return
        plan = new_plan(load_protocol("demo"), Metadata("demo"), station.session_path("demo"))
        self._before_demo = station.spec, station.second
        begin = partial(station.start_run, plan)
        station.connect_device("sim", plan.protocol.montage, "", paced=not fast, on_ready=begin)
        station.when_connected(partial(self._follow_demo, plan))

    def resume(self, path: Path, **options: Any) -> None:
        """Recover the session if need be, and go to its signal check. The options are `resumed_plan`'s."""
        self._wait(f"Opening {path.name}…")
        self._files.run(partial(_plan_if_unfinished, path, options), partial(self._resumed, path))

    def shutdown(self) -> None:
        self.run.shutdown()
        self._files.finish()

    def _show(self, page: QWidget, step: RecordStep) -> None:
        self.notice.say("")
        self.pages.setEnabled(True)
        self.pages.setCurrentWidget(page)
        page.setFocus()  # a focused button could be pressed by a key that was meant for the last page
        self.steps.show_step(step, self._reachable(step))

    def _reachable(self, step: RecordStep) -> list[RecordStep]:
        """A run is left only by stopping it, and there is no summary before the first."""
        if step == RecordStep.RUN:
            return []
        return [other for other in RecordStep if other != RecordStep.SUMMARY or self.summary.path]

    def _go_to(self, step: RecordStep) -> None:
        if practice := self.run.recorder:
            self._after_practice = step
            practice.stop()
        elif step == RecordStep.SUBJECT:
            self._start_over()
        elif step == RecordStep.SUMMARY:
            self._show(self.summary, step)
        elif self.steps.step == RecordStep.SIGNAL_CHECK:
            self._go_past_check(step)
        else:
            self._start_over()  # so that the form can say what it lacks
            self.setup.next.click()
            self._station.when_connected(partial(self._go_past_check, step))

    def _go_past_check(self, step: RecordStep) -> None:
        """A recording is begun only with its button."""
        if not self.check.isVisible() or not self.check.start.isEnabled():
            return
        if step == RecordStep.PRACTICE:
            self.check.practice.click()
        elif step == RecordStep.RUN:
            self.notice.say("To begin the run, press Start recording.")
            self.check.start.setFocus()

    def _wait(self, text: str) -> None:
        self.notice.say(text, busy=True)
        self.pages.setEnabled(False)
        self.steps.show_step(self.steps.step, ())

    def _start_over(self, problem: str = "") -> None:
        self._show(self.setup, RecordStep.SUBJECT)
        self.run.subject_screen.hide()
        self.notice.offer(interrupted(self._station.study), problem)

    def _sum_up(self, path: Path, title: str = "", error: str = "") -> None:
        self.summary.show_run(path, title, error)
        self._show(self.summary, RecordStep.SUMMARY)

    def _recover(self, path: Path) -> None:
        self._wait(f"Recovering {path.name}…")
        self._files.run(partial(recover, path), lambda _: self._recovered(path))

    def _recovered(self, path: Path) -> None:
        self._station.sessions_changed.emit()
        self._sum_up(path, "The recording was recovered")

    def _resumed(self, path: Path, plan: Plan | None) -> None:
        self._station.sessions_changed.emit()
        self.setup.show_resumed(plan)
        if plan:
            self._prepare(plan)
        else:
            self._sum_up(path, "The session is saved. There is nothing to resume")

    def _prepare(self, plan: Plan) -> None:
        """The simulator takes the protocol's montage; a resumed session gets its own devices back."""
        station = self._station
        if station.recording:
            self._start_over("Another workspace is recording. Finish that first.")
            return
        spec = station.spec
        second = station.second
        if plan.earlier and parse_spec(spec).kind == "sim":
            spec = plan.meta.device
            second = plan.meta.device_settings.get("second_device", "")
        station.connect_for(plan.protocol.montage, spec, second)
        self._plan = plan
        self._show(self.check, RecordStep.SIGNAL_CHECK)
        self.check.show_plan(plan)

    def _practise(self) -> None:
        self._after_practice = RecordStep.SIGNAL_CHECK
        if self._plan:
            self._start(practice_plan(self._plan))

    def _record(self, trigger: str | None) -> None:
        if plan := self._plan:
            path = plan.output or self._station.session_path(plan.meta.subject, plan.protocol.name)
            self._start(replace(plan, output=path, trigger=trigger))

    def _start(self, plan: Plan) -> None:
        try:
            self._follow(self._station.start_run(plan, offer_repeats=plan.output is not None))
        except MyocueError as error:
            self.notice.say(str(error))

    def _follow_demo(self, plan: Plan) -> None:
        recorder = self._station.recorder
        source = self._station.acquisition
        if recorder and recorder.plan.output == plan.output:
            self._follow(recorder)
        else:
            self._leave_demo()
            self._start_over(source.message if source else "")

    def _leave_demo(self) -> None:
        before = self._before_demo
        self._before_demo = None
        if before and not self._station.recording:
            self._station.connect_device(before[0], None, before[1])

    def _follow(self, recorder: Recorder) -> None:
        self._show(self.run, RecordStep.RUN if recorder.plan.output else RecordStep.PRACTICE)
        self.run.follow(recorder)

    def _ended(self, recorder: Recorder) -> None:
        demo = self._before_demo is not None
        path = recorder.plan.output
        self._leave_demo()
        if path or not self.isVisible():
            self.check.restore_channel_names()
        if path is None:
            self._show(self.check, RecordStep.SIGNAL_CHECK)
            self.check.refresh()
            self._go_to(self._after_practice)
            return
        self.setup.show_resumed(None)
        status = recorder.status()
        complete = status.done == status.total
        self._sum_up(path, error=recorder.error)
        if path.exists():
            self.finished.emit(path, demo and complete)


def _plan_if_unfinished(path: Path, options: dict[str, Any]) -> Plan | None:
    try:
        return resumed_plan(path, **options)
    except NothingToResume:
        return None
