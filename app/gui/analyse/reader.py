"""Reading files off the window's thread."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from myocue.storage.errors import MyocueError


class Reader(QObject):
    """Only the newest request is answered."""

    ready = Signal(object)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "reader")
        self._future: Future[Any] | None = None
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._poll)

    def ask(self, read: Callable[..., object], *args: object) -> None:
        self.forget()
        self._future = self._pool.submit(read, *args)
        self._timer.start()

    def forget(self) -> None:
        self._timer.stop()
        if self._future:
            self._future.cancel()

    def _poll(self) -> None:
        if self._future and self._future.done():
            self._timer.stop()
            try:
                self.ready.emit(self._future.result())
            except (MyocueError, OSError) as error:
                self.failed.emit(str(error))
