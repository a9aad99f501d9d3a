"""Steps 3 and 4: the cue, the signal and the experimenter's keys during a practice or a run."""

from collections.abc import Callable, Sequence
from html import escape

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QHBoxLayout,
    QInputDialog,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from myocue.app.gui.cue.subject_screen import SubjectScreen
from myocue.app.gui.cue.view import CueView
from myocue.app.gui.views.panel import LivePanel
from myocue.app.gui.widgets.controls import configured, pause_text, row
from myocue.app.gui.widgets.remarks import Remark, Remarks
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.gui.widgets.theme import text_label
from myocue.app.live.recording.live_run import Status
from myocue.app.live.recording.recorder import EXTRA_BREAK_S, Recorder
from myocue.app.live.recording.summary import minutes

_FRAME_MS = 30
_REASONS = ["Wrong movement", "Started late", "Moved during rest", "Electrode or cable moved"]


class RunPage(QWidget):
    ended = Signal(object)  # the recorder

    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self.recorder: Recorder | None = None
        self._station = station
        self._marked = 0  # trials whose cue is on the traces
        self.panel = LivePanel(station, compact=True)
        self.panel.quality.explains_link = False
        self.cue = CueView()
        self.subject_cue = CueView()
        self.subject_screen = SubjectScreen(self.subject_cue, self)
        self.status = text_label(role="heading")
        self.warning = Remarks()
        self.flags = text_label(role="warning")
        self.progress = configured(QProgressBar(), textVisible=False, maximumHeight=8)
        self.pause = self._command(
            "Pause", "Space", "Hold the cues; the signal is still recorded", Recorder.toggle_pause
        )
        self.repeat = self._command(
            "Repeat at the end", "E", "Do the flagged trials again after the others", Recorder.repeat_flagged
        )
        self._trial_buttons = [
            self.pause,
            self._command(
                "Redo last", "R", "Do it again now; the first take is kept, rejected", Recorder.redo
            ),
            self._command("Skip", "S", "Leave out the trial under way, or else the next", Recorder.skip),
            self._command("Reject", "X", "Mark the last trial as bad, and cue it again", self._reject),
            self._command("Break", "B", f"An extra break of {EXTRA_BREAK_S:g} s", Recorder.extra_break),
        ]
        note = self._command("Note", "N", "Write a note at this moment", self._note)
        self.stop = self._command("Stop", "Q", "End the run and save it", self._stop)
        views = QHBoxLayout()
        views.addWidget(self.cue, 3)
        views.addWidget(self.panel, 2)
        layout = QVBoxLayout(self)
        layout.addWidget(self.status)
        layout.addWidget(self.progress)
        layout.addWidget(self.warning)
        layout.addLayout(views, 1)
        layout.addLayout(row(self.flags, self.repeat, grow=[self.flags]))
        layout.addLayout(row(*self._trial_buttons, note, None, self.subject_screen.button, self.stop))
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._timer = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    def _command(self, text: str, key: str, tip: str, action: Callable[[Recorder], None]) -> QPushButton:
        def act() -> None:
            if self.recorder and not self.recorder.stopping:
                action(self.recorder)

        return self.subject_screen.command(text, key, tip, act)

    def shutdown(self) -> None:
        self._timer.stop()
        self.recorder = None
        self.subject_screen.hide()

    def follow(self, recorder: Recorder) -> None:
        self.recorder = recorder
        self.warning.forget_dismissals()
        self._marked = len(recorder.plan.earlier.trials) if recorder.plan.earlier else 0
        for view in self.cue, self.subject_cue:
            view.prepare(recorder.plan.protocol, recorder.plan.meta.side, recorder.plan.language)
        for widget in (self.cue, self.progress, *self._trial_buttons):
            widget.setVisible(bool(recorder.plan.steps))
        self.setFocus()
        self._timer.start()
        self._tick()

    def _tick(self) -> None:
        if (recorder := self.recorder) is None:
            return
        if recorder.finished.is_set():
            self._end(recorder)
            return
        status = recorder.status()
        for view in self.cue, self.subject_cue:
            view.show_cue(status.cue)
        for trial in recorder.marks.trials[self._marked :]:
            self._marked += 1
            self.panel.add_mark(trial.start_s - recorder.writer.shift_s, trial.label)
        self.warning.show_remarks(map(Remark, self._station.warnings()))
        self.status.setText(self._words(recorder, status))
        self.progress.setRange(0, 0 if recorder.stopping else max(1, status.total))
        self.progress.setValue(status.done)
        self.pause.setText(pause_text(recorder.held))
        latest = [f"{trial.label} ({trial.reason})" for trial in status.flagged[-2:]]
        self.flags.setText(f"{len(status.flagged)} flagged. Latest: {'; '.join(reversed(latest))}")
        self.flags.setVisible(bool(latest))
        self.repeat.setVisible(bool(latest))

    def _end(self, recorder: Recorder) -> None:
        self._timer.stop()
        self.recorder = None
        self.ended.emit(recorder)
        self.subject_cue.show_cue(recorder.status().cue)
        # After a practice it stays on its own monitor, for the run.
        if recorder.plan.output or self.subject_screen.covering:
            self.subject_screen.hide()

    def _words(self, recorder: Recorder, status: Status) -> str:
        if recorder.stopping:
            return "Saving…"
        if self._station.link_lost:
            then = "carries on by itself" if status.total and not recorder.held else "is kept open"
            return f"Paused while the device reconnects. Nothing recorded is lost, and the run {then}."
        if not status.total:
            return f"Recording {recorder.plan.meta.subject}: {minutes(status.elapsed_s)} min"
        if recorder.paused and status.done == status.total:
            return "No trial is left. Repeat the flagged ones (E), or stop and save (Q)."
        doing = (
            "Paused" if recorder.paused else "Recording" if recorder.plan.output else "Practice, not saved"
        )
        return (
            f"{doing}  ·  {status.done} of {status.total} trials done  ·  {minutes(status.left_s)} min left"
        )

    def _reject(self, recorder: Recorder) -> None:
        """Pauses while the reason is typed, so that the last trial stays the one that was meant."""
        if not recorder.marks.trials:
            return
        was_paused = recorder.held
        recorder.pause()
        trial = recorder.marks.trials[-1]
        question = f"<p>Why reject “{escape(trial.label)}”, cued at {minutes(trial.start_s)}?</p>"
        if (reason := self._ask("Reject the last trial", question, _REASONS)) is not None:
            recorder.reject(reason or "rejected")
        if not was_paused:
            recorder.resume()

    def _note(self, recorder: Recorder) -> None:
        time_s = recorder.writer.now_s
        recorder.keep_open = True
        if text := self._ask("Note", f"Note at {minutes(time_s)}. The run goes on."):
            recorder.note(text, time_s)
        recorder.keep_open = False

    def _ask(self, title: str, question: str, answers: Sequence[str] = ()) -> str | None:
        dialog = QInputDialog()
        dialog.setWindowTitle(title)
        dialog.setLabelText(question)
        if answers:
            dialog.setComboBoxItems(answers)
            dialog.setComboBoxEditable(True)
        return dialog.textValue().strip() if self.subject_screen.ask(dialog) else None

    def _stop(self, recorder: Recorder) -> None:
        status = recorder.status()
        if (
            not recorder.plan.output
            or status.done == status.total
            or self.subject_screen.ask(stop_question()) == QMessageBox.StandardButton.Yes
        ):
            recorder.stop()


def stop_question() -> QMessageBox:
    text = "Stop the recording? What is recorded so far is saved, and a protocol can be resumed later."
    buttons = QMessageBox.StandardButton
    box = QMessageBox(QMessageBox.Icon.Question, "Stop", text, buttons.Yes | buttons.No)
    box.setDefaultButton(buttons.No)
    return box
