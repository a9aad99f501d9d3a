"""A dialog that cues a few movements on the station's device, and then shows what came of them."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QLabel, QPushButton, QStackedWidget, QVBoxLayout, QWidget

from myocue.app.gui.cue.subject_screen import SubjectScreen
from myocue.app.gui.cue.view import CueView
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import button, column, pause_text, row, widget_of
from myocue.app.gui.widgets.station import VolumeSlider, WatchedStation
from myocue.app.live.recording.plan import Plan
from myocue.app.live.recording.recorder import Recorder
from myocue.core.errors import MyocueError


class CuedDialog(QDialog):
    """Subclasses fill `page`, which shows between runs, and act when a run has `ended`."""

    def __init__(self, station: WatchedStation, title: str, language: str, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.station = station
        self.recorder: Recorder | None = None
        self.closed = False
        self._language = language
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(860, 560)
        self.background = Background(self)
        self.background.failed.connect(self.fail)
        self.heading = theme.text_label(title, "title")
        self.status = theme.text_label(role="muted")
        self.page = QWidget()
        self.cue = CueView()
        self._subject_cue = CueView()
        self._subject_screen = SubjectScreen(self._subject_cue, self)
        self._pause_button = self._subject_screen.command("Pause", "Space", "Hold the cues", self._pause)
        self.stop_button = button("Stop", "End the cues here", self._stop)
        self.close_button = button("Close", "Close this window", self.reject)
        keys = self._pause_button, self._subject_screen.button, None, QLabel("Volume"), VolumeSlider(station)
        running = widget_of(column(self.cue, row(*keys, None, self.stop_button), grow=[self.cue]))
        self._stack = QStackedWidget()
        self._stack.addWidget(self.page)
        self._stack.addWidget(running)
        layout = QVBoxLayout(self)
        layout.addLayout(column(self.heading, self.status, self._stack, grow=[self._stack]))
        self._timer = QTimer(self, interval=30)
        self._timer.timeout.connect(self._follow)
        self._subject_screen.set_active(False)

    def say(self, text: str, role: str = "muted") -> None:
        self.status.setText(text)
        theme.set_role(self.status, role)
        self.status.setVisible(bool(text))

    def fail(self, problem: str) -> None:
        self.say(problem, "warning")
        self.set_idle(True)

    def set_idle(self, idle: bool) -> None:
        """The page's controls are enabled only while the dialog is idle."""
        raise NotImplementedError

    def during_run(self, recorder: Recorder) -> None:
        """Called many times a second during a run, and once more at its end."""

    def ended(self, recorder: Recorder) -> None:
        raise NotImplementedError

    def cue_plan(self, plan: Plan) -> None:
        try:
            self.recorder = self.station.start_run(plan)
        except MyocueError as error:
            self.fail(str(error))
            return
        for view in self.cue, self._subject_cue:
            view.prepare(plan.protocol, plan.meta.side, self._language)
        self._stack.setCurrentIndex(1)
        self._subject_screen.set_active(True)
        self.setFocus()
        self._timer.start()
        self._follow()

    def open(self) -> None:
        for control in self.findChildren(QPushButton):
            control.setAutoDefault(False)
        super().open()

    def done(self, result: int) -> None:
        self.closed = True
        self._timer.stop()
        self._stop()
        self.background.finish(0)
        super().done(result)

    def _stop(self) -> None:
        if self.recorder:
            self.recorder.stop()

    def _pause(self) -> None:
        if self.recorder:
            self.recorder.toggle_pause()

    def _follow(self) -> None:
        recorder = self.recorder
        assert recorder is not None
        finished, status = recorder.finished.is_set(), recorder.status()
        self.during_run(recorder)
        for view in self.cue, self._subject_cue:
            view.show_cue(status.cue)
        self._pause_button.setText(pause_text(recorder.held))
        self.say(" ".join([f"{status.done} of {status.total} movements done.", *self.station.warnings()]))
        if not finished:
            return
        self._timer.stop()
        self.recorder = None
        self._subject_screen.set_active(False)
        self._stack.setCurrentIndex(0)
        if any(not trial.rejected for trial in recorder.marks.trials):
            self.ended(recorder)
        else:
            self.fail(recorder.error or "The run ended before any movement was made.")
