"""Runs jobs one after another, and shows their progress and errors."""

from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QProgressBar, QWidget

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, row
from myocue.app.work.jobs import Job


class JobBar(QWidget):
    busy_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.job: Job | None = None
        self._queue: deque[tuple[str, Callable[[Any], None], str, tuple[object, ...]]] = deque()
        self.message = theme.text_label()
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.progress = QProgressBar()
        self.progress.setFixedWidth(260)
        self.cancel_button = button("Cancel", "Stop this work", self._cancel)
        self.open_button = button("Open", "Open what was just saved", self._open)
        self._saved = Path()
        self.setMinimumHeight(self.cancel_button.sizeHint().height())
        self.setLayout(
            row(self.message, self.open_button, self.progress, self.cancel_button, grow=[self.message])
        )
        self._timer = QTimer(self, interval=50)
        self._timer.timeout.connect(self._poll)
        self._colour = "MUTED"  # by name, so that it follows the theme
        self.open_button.hide()
        theme.notifier.changed.connect(self._recolour)
        self._start_next()

    def run(self, title: str, done: Callable[[Any], None], target: str, *args: object) -> None:
        """Queue a job. `done` is given its result, on the window's thread."""
        self._queue.append((title, done, target, args))
        if self.job is None:
            self._start_next()

    def save(self, title: str, target: str, *args: object) -> None:
        """Queue a job whose result is the file that it wrote."""
        self.run(title, self.offer, target, *args)

    def offer(self, path: Path) -> None:
        """Say that a file or a folder was saved, beside a button that opens it."""
        self.say(f"Saved {path}")
        self._saved = path
        self.open_button.show()

    def _open(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(self._saved.absolute())):
            self.say(f"No program here opens {self._saved}. Open it from your file manager.", theme.WARN)

    def say(self, text: str, colour: str = "") -> None:
        self.message.setText(text)
        self.open_button.hide()
        self._colour = next(
            (name for name in ("TEXT", "WARN", "BAD") if getattr(theme, name) == colour), "MUTED"
        )
        self._recolour()

    def _recolour(self) -> None:
        self.message.setStyleSheet(f"color: {getattr(theme, self._colour)}")

    def shutdown(self) -> None:
        self._timer.stop()
        if self.job:
            self.job.cancel()
            self.job.wait()

    def _cancel(self) -> None:
        if self.job:
            self.job.cancel()
            self.cancel_button.setEnabled(False)

    def _start_next(self) -> None:
        if self._queue:
            title, _, target, args = self._queue[0]
            self.job = Job(target, *args)
            self.say(f"{title}…", theme.TEXT)
            self.progress.setValue(0)
            self._timer.start()
        else:
            self.job = None
            self._timer.stop()
        self.cancel_button.setEnabled(True)
        for widget in self.progress, self.cancel_button:
            widget.setVisible(self.job is not None)
        self.busy_changed.emit()

    def _poll(self) -> None:
        job, (title, done, _, _) = self.job, self._queue[0]
        assert job is not None
        if job.state == "running":
            self.progress.setValue(round(100 * job.fraction))
            self.message.setText(f"{title}: {job.text}…")
            return
        self._queue.popleft()
        try:
            if job.state == "done":
                self.say("")
                done(job.result)
            elif job.state == "failed":
                self.say(job.error, theme.BAD)
            else:
                self.say(f"{title} was cancelled.")
        finally:
            self._start_next()
