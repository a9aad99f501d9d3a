"""The window: Record, Feedback, Control and Analyse, around one device and one study folder."""

import logging
import sys
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QFileDialog,
    QMainWindow,
    QMessageBox,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from myocue.app.gui.header import Header
from myocue.app.gui.record.run_page import stop_question
from myocue.app.gui.record.workspace import RecordWorkspace
from myocue.app.gui.widgets.garbage import collect_on_gui_thread
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.host.settings import log_path
from myocue.core import plugins
from myocue.core.errors import MyocueError

if TYPE_CHECKING:
    from myocue.app.gui.analyse.workspace import AnalyseWorkspace
    from myocue.app.gui.control.workspace import ControlWorkspace
    from myocue.app.gui.feedback.workspace import FeedbackWorkspace

_WORKSPACES = ("record", "feedback", "control", "analyse")
_SWITCH_INTERVAL_S = 0.001  # how long one thread may hold the interpreter; Python's 5 ms drops frames


class MainWindow(QMainWindow):
    """All but Record are built when they are first wanted, so that the window opens quickly."""

    _trouble = Signal(str)

    def __init__(self, study: Path | None = None) -> None:
        super().__init__()
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        collect_on_gui_thread()
        self.station = WatchedStation(study)
        self.header = Header(self.station, self._runs_model)
        self.record = RecordWorkspace(self.station)
        self.workspaces = QStackedWidget()
        self.workspaces.addWidget(self.record)
        self._closed = False
        self._logged: set[str] = set()
        for name in _WORKSPACES:
            self._add_tab(name.capitalize())

        self.error = self.header.trouble
        self.setCentralWidget(body := QWidget())
        column = QVBoxLayout(body)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.header)
        column.addWidget(self.workspaces, 1)
        self.setAcceptDrops(True)
        room = self.screen().availableSize()
        self.resize(min(1340, room.width()), min(820, room.height() - 40))

        self.header.tabs.currentChanged.connect(self._show_tab)
        self.header.device_button.clicked.connect(self._choose_device)
        self.header.study_action.triggered.connect(self._choose_study)
        self.header.demo_button.clicked.connect(self._ask_for_demo)
        self.record.finished.connect(self._recorded)
        self.station.study_changed.connect(self._name_window)
        self._trouble.connect(self.header.report, Qt.ConnectionType.QueuedConnection)
        plugins.listeners[self] = self._trouble.emit
        self._name_window()
        self.station.connect_device()

    @cached_property
    def feedback(self) -> "FeedbackWorkspace":
        from myocue.app.gui.feedback.workspace import FeedbackWorkspace

        self.workspaces.addWidget(workspace := FeedbackWorkspace(self.station))
        return workspace

    @cached_property
    def control(self) -> "ControlWorkspace":
        from myocue.app.gui.control.workspace import ControlWorkspace

        self.workspaces.addWidget(workspace := ControlWorkspace(self.station))
        return workspace

    @cached_property
    def analyse(self) -> "AnalyseWorkspace":
        from myocue.app.gui.analyse.workspace import AnalyseWorkspace

        self.workspaces.addWidget(workspace := AnalyseWorkspace(self.station))
        workspace.models.trained.connect(self._offer_model)
        workspace.models.again_wanted.connect(self._record_again)
        workspace.replay_started.connect(lambda: self.show_workspace(self.feedback))
        return workspace

    def show_workspace(self, workspace: QWidget) -> None:
        self.header.tabs.setCurrentIndex([vars(self).get(name) for name in _WORKSPACES].index(workspace))

    def _runs_model(self) -> bool:
        in_control = _WORKSPACES[self.header.tabs.currentIndex()] == "control"
        return in_control and self.control.pages.currentWidget() is not self.control.tasks["tracking"]

    def open_session(self, path: Path) -> None:
        self.show_workspace(self.analyse)
        self.analyse.take_files([path])

    def run_demo(self, fast: bool = False) -> None:
        self.show_workspace(self.record)
        self.record.start_demo(fast)

    def report_exception(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        """For sys.excepthook. A view may fail on every frame, so each fault is reported once."""
        if isinstance(error, MyocueError):
            self._trouble.emit(str(error))
            return
        fault = f"{kind.__name__}: {error}"
        if fault not in self._logged:
            self._logged.add(fault)
            logging.getLogger(__name__).error("Unexpected error", exc_info=(kind, error, trace))
            self._trouble.emit(
                f"Part of the window met an unexpected error ({fault[:200]}). A recording carries on. "
                f"The details are in {log_path()}. To pass them on, choose Help → Report a problem."
            )

    def shutdown(self) -> None:
        """Save a running recording, end the workers and close the device."""
        if not self._closed:
            self._closed = True
            plugins.listeners.pop(self)
            for name in _WORKSPACES:
                if workspace := vars(self).get(name):
                    workspace.shutdown()
            self.station.shutdown()

    def confirm_close(self) -> bool:
        """Whichever workspace is recording, closing asks first."""
        recorder = self.station.recorder
        if recorder is None or recorder.stopping or recorder.plan.output is None:
            return True
        return self.record.run.subject_screen.ask(stop_question()) == QMessageBox.StandardButton.Yes

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self._closed or self.confirm_close())
        if event.isAccepted():
            self.shutdown()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if not self.station.recording:  # the subject may be watching the cue
            self.show_workspace(self.analyse)
        self.analyse.take_files(
            [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        )

    def _show_tab(self, index: int) -> None:
        self.workspaces.setCurrentWidget(getattr(self, _WORKSPACES[index]))
        self.header.show_origin(_WORKSPACES[index] != "analyse")

    def _add_tab(self, name: str) -> None:
        index = self.header.tabs.addTab(name)
        keys = QKeySequence(f"Ctrl+{index + 1}")
        self.header.tabs.setTabToolTip(index, keys.toString(QKeySequence.SequenceFormat.NativeText))
        QShortcut(keys, self).activated.connect(lambda: self.header.tabs.setCurrentIndex(index))

    def _name_window(self) -> None:
        self.setWindowTitle(f"Myocue – {self.station.study}")

    def _ask_for_demo(self) -> None:
        question = (
            "The demo records from the simulator. Your device is disconnected for about a minute, "
            "and then connected again. Run the demo?"
        )
        buttons = QMessageBox.StandardButton
        if (
            self.header.on_simulator
            or QMessageBox.question(self, "Run the demo", question, defaultButton=buttons.No) == buttons.Yes
        ):
            self.run_demo()

    def _recorded(self, path: Path, demo: bool) -> None:
        if demo:
            self.open_session(path)
            self.analyse.models.train([path], "lda", {})

    def _record_again(self, session: Path, labels: list[str]) -> None:
        self.show_workspace(self.record)
        if not self.station.recording:
            self.record.resume(session, again=labels)

    def _offer_model(self, path: Path) -> None:
        """A Control that is yet to be built starts with the newest sound model anyway."""
        if "control" in vars(self):
            self.control.offer_model(path)

    def _choose_device(self) -> None:
        from myocue.app.gui.devices.dialog import DeviceDialog

        dialog = DeviceDialog(self.station, self)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _choose_study(self) -> None:
        if folder := QFileDialog.getExistingDirectory(
            self, "Choose the study folder", str(self.station.study)
        ):
            self.station.set_study(Path(folder))
