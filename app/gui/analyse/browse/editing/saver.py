"""Opens the browsed session and keeps its edits, off the window's thread and in the order they were made.

An edit is first appended to the log beside the file. After a pause, the log is folded into the file itself.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Event

from PySide6.QtCore import QObject, QTimer, Signal

from myocue.app.gui.analyse.browse.data.reading import OpenedSession, read_session
from myocue.app.gui.widgets.background import Background
from myocue.core.session import Edit
from myocue.storage.edit_log import log_path
from myocue.storage.edits.saving import fold, save_edits

_LEAST_PAUSE_S = 1.5
_BYTES_A_SECOND_OF_PAUSE = 20e6  # a large file is rewritten only after a long pause in the editing
_CLOSING_S = 5.0


class EditSaver(QObject):
    opened = Signal(object)
    unreadable = Signal(str)
    saved = Signal(object)  # a path whose edit is now safe
    refused = Signal(str)
    state_changed = Signal(str)
    delayed = Signal(str)  # why safe edits are not inside the file yet

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.path: Path | None = None
        self._writer, self._folding = Background(self), Background(self)
        self._stops: dict[Path, Event] = {}  # each cancels the folding of its file
        self._folded = 0.0  # the share of the file that has been rewritten
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_folding)
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._fold)

    @property
    def idle(self) -> bool:
        return not (self._writer.busy or self._folding.busy or self._pause.isActive())

    def open(self, path: Path | None) -> None:
        if path != self.path:
            self.fold_now()
            self.state_changed.emit("")
        self.path = path
        self._writer.forget()
        if path:
            self._writer.ask(partial(read_session, path), self._take, self.unreadable.emit)

    def save(self, edits: Sequence[Edit]) -> None:
        path = self.path
        assert path is not None
        if stop := self._stops.pop(path, None):
            stop.set()
        self.state_changed.emit("Saving…")
        self._writer.run(partial(save_edits, path, edits), lambda _: self._saved(path), self.refused.emit)
        self._fold_soon(path)

    def fold_now(self) -> None:
        if self._pause.isActive():
            self._pause.stop()
            self._fold()

    def waiter(self) -> Callable[[], object]:
        """A call, for another thread, that returns once the edits made so far are all written."""
        self.fold_now()
        return partial(wait, [self._writer.run(lambda: None), self._folding.run(lambda: None)])

    def shutdown(self) -> None:
        """Every edit is saved. Those that would take long to move into the file stay in its log."""
        self.fold_now()
        self._timer.stop()
        self._writer.finish()
        self._folding.finish(_CLOSING_S)
        for stop in self._stops.values():
            stop.set()
        self._folding.finish()

    def _take(self, opened: OpenedSession) -> None:
        if self.path and not opened.obstacle and log_path(self.path).exists():
            self._fold_soon(self.path)
        self.opened.emit(opened)

    def _saved(self, path: Path) -> None:
        self._state(path, "Saved beside the file")
        self.saved.emit(path)

    def _state(self, path: Path, text: str) -> None:
        if path == self.path:
            self.state_changed.emit(text)

    def _fold_soon(self, path: Path) -> None:
        with suppress(OSError):
            self._pause.start(
                round(1000 * max(_LEAST_PAUSE_S, path.stat().st_size / _BYTES_A_SECOND_OF_PAUSE))
            )

    def _fold(self) -> None:
        path = self.path
        assert path is not None
        stop = self._stops.setdefault(path, Event())
        written = self._writer.run(lambda: None)

        def progress(fraction: float, _text: str) -> None:
            if stop.is_set():
                raise CancelledError
            self._folded = fraction

        def work() -> None:
            written.result()
            try:
                fold(path, progress)
            finally:
                self._folded = 0.0

        def done(_: None) -> None:
            if not stop.is_set():
                self._state(path, "Saved in the file")

        def failed(cause: str) -> None:
            self._state(path, "Saved beside the file")
            self.delayed.emit(f"The edits are kept beside {path.name}, but are not inside it yet. {cause}")

        self._folding.run(work, done, failed)
        self._timer.start()

    def _show_folding(self) -> None:
        if not self._folding.busy:
            self._timer.stop()
        elif self._folded and self.path in self._stops:
            self.state_changed.emit(f"Saved; writing the file, {self._folded:.0%}")
