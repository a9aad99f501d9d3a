"""Runs short work off the GUI thread. Work that takes seconds, or may be cancelled, goes to a JobBar."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from myocue.core.errors import MyocueError, logged

T = TypeVar("T")
_POLL_MS = 15


@dataclass(frozen=True)
class _Call:
    future: Future[Any]
    then: Callable[[Any], object] | None
    failed: Callable[[str], object]
    replaceable: bool


class Background(QObject):
    """Makes slow calls in order on one thread, and hands each answer back on the GUI thread.

    The answers are fetched by a timer, so none reaches a parent that has been deleted. Every error becomes
    a message, which goes to the call's own `failed` or else to the signal.
    """

    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, "background")
        self._calls: deque[_Call] = deque()
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._hand_back)

    @property
    def busy(self) -> bool:
        return bool(self._calls)

    def run(
        self,
        call: Callable[[], T],
        then: Callable[[T], object] | None = None,
        failed: Callable[[str], object] | None = None,
    ) -> Future[T]:
        """A call that must happen, such as a save."""
        return self._queue(call, then, failed, replaceable=False)

    def ask(
        self,
        call: Callable[[], T],
        then: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """A call whose answer the next `ask` makes stale."""
        self.forget()
        self._queue(call, then, failed, replaceable=True)

    def forget(self) -> None:
        """Drop what was asked and is not yet answered."""
        for call in [call for call in self._calls if call.replaceable]:
            call.future.cancel()
            self._calls.remove(call)

    def finish(self, timeout_s: float | None = None) -> None:
        """For closing: wait for the calls that must happen. No answer is handed back."""
        self.forget()
        self._timer.stop()
        wait([call.future for call in self._calls], timeout_s)

    def _queue(
        self,
        call: Callable[[], T],
        then: Callable[[T], object] | None,
        failed: Callable[[str], object] | None,
        replaceable: bool,
    ) -> Future[T]:
        future = self._thread.submit(call)
        self._calls.append(_Call(future, then, failed or self.failed.emit, replaceable))
        self._timer.start()
        return future

    def _hand_back(self) -> None:
        while self._calls and self._calls[0].future.done():
            call = self._calls.popleft()
            try:
                answer = call.future.result()
                if call.then:
                    call.then(answer)
            except CancelledError:
                continue
            except (MyocueError, OSError) as error:
                call.failed(str(error))
            except Exception as error:
                call.failed(logged(error, "Background work failed"))
        if not self._calls:
            self._timer.stop()
