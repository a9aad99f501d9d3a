"""The line above the Record pages: a problem, work under way, or the offer to recover a recording."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from myocue.app.gui.widgets.controls import button, configured, row
from myocue.app.gui.widgets.theme import text_label


class Notice(QWidget):
    resume_asked = Signal(object)
    recovery_asked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._waiting: list[Path] = []  # the last is on offer
        self._label = text_label(role="warning")
        self._busy = configured(QProgressBar(), maximum=0, maximumWidth=200, maximumHeight=8)
        self.resume = button(
            "Recover and resume",
            "Save what it holds, and carry on at its next trial",
            lambda: self.resume_asked.emit(self._waiting[-1]),
            primary=True,
        )
        self.recover = button(
            "Recover only",
            "Save what it holds as a session",
            lambda: self.recovery_asked.emit(self._waiting[-1]),
        )
        self.later = button(
            "Not now", "It is offered again at the next launch", lambda: self.offer(self._waiting[:-1])
        )
        layout = row(self._label, self._busy, self.resume, self.recover, self.later, grow=[self._label])
        layout.setContentsMargins(9, 0, 9, 0)
        self.setLayout(layout)

    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, *, busy: bool = False) -> None:
        self._show(text, busy, [])

    def offer(self, interrupted: list[Path], problem: str = "") -> None:
        words = f"The recording {interrupted[-1].name} was interrupted." if interrupted else ""
        if len(interrupted) > 1:
            words += f" It is one of {len(interrupted)}."
        self._show(f"{problem}\n{words}".strip(), False, interrupted)

    def _show(self, text: str, busy: bool, waiting: list[Path]) -> None:
        self._waiting = waiting
        self._label.setText(text)
        self._busy.setVisible(busy)
        for control in self.resume, self.recover, self.later:
            control.setVisible(bool(waiting))
        self.setHidden(not text)
