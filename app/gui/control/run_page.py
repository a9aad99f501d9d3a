"""What Control's pages share: waiting for the device, following a run, and the experimenter's keys."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QWidget

from myocue.app.gui.control.model_bar import ModelBar
from myocue.app.gui.control.stop_keys import StopKeys
from myocue.app.gui.cue.subject_screen import SubjectScreen
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, pause_text
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.model_run import ModelRun
from myocue.app.live.recording.recorder import Recorder
from myocue.core.errors import logged
from myocue.core.movement import Montage
from myocue.core.session import Trial

_LOOK_MS = 8
_CUE_MS = 30  # a cue needs fewer frames than a hand that the subject steers


class ControlPage(QWidget):
    """A subclass places the controls, calls `_launch`, draws the run in `_follow`, and calls `_end`."""

    running_changed = Signal()
    warnings_changed = Signal()

    def __init__(self, station: WatchedStation, bar: ModelBar, jobs: JobBar, subject_view: QWidget) -> None:
        super().__init__()
        self.running = False
        self.warnings: list[str] = []  # about the sound and the computer, for the workspace to show
        self.model: ModelRun | None = None
        self.recorder: Recorder | None = None
        self._station = station
        self._bar = bar
        self._jobs = jobs
        self._launches = 0
        self.status = theme.text_label(role="muted")
        self.subject_screen = SubjectScreen(subject_view, self)
        self.pause_button = self.subject_screen.command(
            "Pause", "Space", "Hold the run; the signal is still recorded", self._toggle_pause
        )
        self.stop_button = button(
            "Stop", "The outputs rest, and a recording keeps what is done so far", self.stop
        )
        self._stop_keys = StopKeys(self, self._halt)
        self.subject_screen.installEventFilter(self._stop_keys)
        self._timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(partial(self._guarded, self._look))
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        bar.changed.connect(self._arrange)
        station.recording_changed.connect(self._arrange)

    def say(self, text: str, role: str = "muted") -> None:
        if text != self.status.text():
            self.status.setText(text)
        theme.set_role(self.status, role)

    def stop(self) -> None:
        """A recorded run goes on until its session is saved."""
        if self.recorder:
            self.recorder.stop()
        elif self.running:
            self._end()

    def shutdown(self) -> None:
        self._timer.stop()

    def _launch(self, montage: Montage, begin: Callable[[], None]) -> None:
        """Call `begin` once the device sends."""
        if not self._station.recording:
            self._station.connect_for(montage)
        self.running = True
        self._launches += 1
        self.say("Connecting…")
        if self._jobs.job is None:
            self._jobs.say("")
        self._station.when_connected(partial(self._guarded, partial(self._connected, self._launches, begin)))
        self.setFocus()
        self._changed()

    def _connected(self, launch: int, begin: Callable[[], None]) -> None:
        if self.running and launch == self._launches:
            begin()
            self.say("")
            self._timer.start(_CUE_MS if self.recorder and self.recorder.plan.steps else _LOOK_MS)
            self._changed()

    def _guarded(self, action: Callable[[], object]) -> None:
        """An error ends the run in words, and its recording is kept."""
        try:
            action()
        except Exception as error:
            self._end(logged(error, "A run of Control failed"))

    def _end(self, problem: str = "") -> None:
        self._timer.stop()
        if self.recorder:
            self.recorder.stop()
        if self.model and self.model is self._station.model:
            self._station.stop_model()
        self.model = self.recorder = None
        self.warnings = []
        self.running = False
        self.say(problem, "warning")
        self._changed()

    def _look(self) -> None:
        self._follow()
        if recorder := self.recorder:
            self.pause_button.setText(pause_text(recorder.held))
            if recorder.finished.is_set():
                self._end(recorder.error)
                self._recorded(recorder)
        elif self.model and self.model.ended:
            self._end(self.model.error or "The device has stopped sending. Press Start to connect it again.")

    def _say_progress(self, done: int, total: int, flagged: Sequence[Trial] = ()) -> None:
        troubles = self._station.outputs.warnings()
        if flagged:
            troubles.append(f"{len(flagged)} flagged. Latest: {flagged[-1].label} ({flagged[-1].reason}).")
        cued = self.recorder and self.recorder.plan.steps  # only cues have sound
        if cued and (warnings := self._station.warnings()) != self.warnings:
            self.warnings = warnings
            self.warnings_changed.emit()
        if self.model and self.model.error:
            troubles.insert(0, self.model.error)
        self.say(" ".join([f"{done} of {total} done.", *troubles]), "warning" if troubles else "muted")

    def _toggle_pause(self) -> None:
        if self.recorder:
            self.recorder.toggle_pause()

    def _halt(self) -> None:
        """The outputs rest at once. A test is only paused, so that a slip of the hand does not end it."""
        if self.recorder:
            self.recorder.pause()
        else:
            self.stop()
            self.say("Stopped. The outputs are at rest." if self._station.outputs.senders else "Stopped.")

    def _changed(self) -> None:
        unrecorded = self.model is not None and self.recorder is None
        keys = [Qt.Key.Key_Escape] if self.model else []
        self._stop_keys.listen_for(*keys, *([Qt.Key.Key_Space] if unrecorded else []))
        self.stop_button.setText("Stop (Space)" if unrecorded else "Stop")
        self._arrange()
        self.running_changed.emit()

    def _arrange(self) -> None:
        self.stop_button.setHidden(not self.running)
        self.pause_button.setHidden(self.recorder is None)
        self.subject_screen.button.setHidden(not self.running)
        self.subject_screen.set_active(self.running)

    def _follow(self) -> None:
        raise NotImplementedError

    def _recorded(self, recorder: Recorder) -> None:
        """Called once a run's session is saved, or could not be."""
        raise NotImplementedError
