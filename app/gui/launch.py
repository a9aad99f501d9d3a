"""Opening the window, and closing it properly whatever ends the program."""

import ctypes
import gc
import logging
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import TYPE_CHECKING

from myocue.app.host.settings import LOG_FORMAT, config_folder, log_path
from myocue.app.host.stop_signals import stopping_signals
from myocue.core.errors import MyocueError, in_words
from myocue.core.options import speaking

if TYPE_CHECKING:
    from myocue.app.gui.control.subject_window import SubjectWindow
    from myocue.app.live.tasks.starting import ScoredTest

_WITHOUT_WINDOW = "Commands need no window: try myocue demo --headless, or myocue --help."
_ERROR_ICON = 0x10


def main() -> int:
    """`myocue-window [SESSION]`. On Windows it has no console, whose closing would end a run."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
    try:
        return open_window(Path(sys.argv[1]) if sys.argv[1:] else None)
    except Exception as error:
        if not isinstance(error, MyocueError):
            logging.getLogger(__name__).exception("The window could not open")
        print(f"myocue: {in_words(error)}", file=sys.stderr)
        if sys.platform == "win32":  # the system's own box, since Qt may be what failed
            ctypes.windll.user32.MessageBoxW(None, in_words(error), "Myocue", _ERROR_ICON)
        return 1


@speaking("window")
def open_window(session: Path | None = None, demo: bool = False, study: Path | None = None) -> int:
    """Run the window until it is closed, and return the exit code."""
    with _display_checked(), _never_collected():
        from PySide6.QtCore import QTimer
        from PySide6.QtGui import QIcon
        from PySide6.QtWidgets import QApplication

        from myocue.app.gui.widgets.theme import apply_theme
        from myocue.app.gui.window import MainWindow

    _start_log()
    app = QApplication(["myocue"])
    app.setWindowIcon(QIcon(str(files("myocue.resources") / "icon.svg")))
    app.setDesktopFileName("myocue")  # Wayland takes the icon from the menu's entry
    apply_theme(app)
    window = MainWindow(study)
    sys.excepthook = window.report_exception

    def leave(number: int, _frame: object) -> None:
        QTimer.singleShot(0, lambda: app.exit(128 + number))

    for number in stopping_signals():
        signal.signal(number, leave)
    waker = QTimer(interval=200)  # Python handles signals only while it runs
    waker.timeout.connect(lambda: None)
    waker.start()
    window.show()
    if session:
        window.open_session(session)
    if demo:
        QTimer.singleShot(0, window.run_demo)
    try:
        return app.exec()
    finally:
        sys.excepthook = sys.__excepthook__
        window.shutdown()


def open_subject_window(test: "ScoredTest", language: str) -> "SubjectWindow":
    """A closed-loop test's screen, with no other window. Raises MyocueError if there is no display."""
    with _display_checked():
        from PySide6.QtWidgets import QApplication

        from myocue.app.gui.control.subject_window import SubjectWindow
        from myocue.app.gui.widgets.garbage import collect_on_gui_thread
        from myocue.app.gui.widgets.theme import apply_theme

    apply_theme(QApplication(["myocue"]))
    collect_on_gui_thread()
    return SubjectWindow(test, language)


@contextmanager
def _never_collected() -> Iterator[None]:
    """For imports. They last as long as the program, so searching them for garbage only wastes time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def _display_checked() -> Iterator[None]:
    """Qt aborts the process when it cannot open a window, so another process tries while this one imports."""
    if sys.platform in ("win32", "darwin"):
        yield
        return
    if not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        raise MyocueError(f"There is no display to open the window on. {_WITHOUT_WINDOW}")
    code = "from PySide6.QtGui import QGuiApplication; a = QGuiApplication([]); import os; os._exit(0)"
    trial = subprocess.Popen([sys.executable, "-P", "-c", code], stderr=subprocess.PIPE, errors="replace")
    try:
        yield
    finally:
        _refuse_if_failed(trial.communicate()[1], trial.returncode)


def _refuse_if_failed(complaints: str, code: int) -> None:
    if code:
        lines = complaints.strip().splitlines() or ["Qt did not start"]
        cause = lines[-1] if lines[0].startswith("Traceback") else lines[0]
        raise MyocueError(
            f"The window cannot open on this display ({cause}). "
            f"Check DISPLAY, and that Qt's system libraries are installed. {_WITHOUT_WINDOW}"
        )


def _start_log() -> None:
    handlers: list[logging.Handler] = [logging.StreamHandler()]
    with suppress(OSError):  # the terminal still has the log
        config_folder().mkdir(parents=True, exist_ok=True)
        handlers.append(RotatingFileHandler(log_path(), maxBytes=1 << 20, backupCount=1, encoding="utf-8"))
    logging.basicConfig(handlers=handlers, format=LOG_FORMAT)
