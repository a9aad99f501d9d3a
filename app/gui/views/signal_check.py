"""The device, its signal and the sound, before anything is recorded."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QLabel, QVBoxLayout, QWidget

from myocue.app.gui.views.panel import LivePanel
from myocue.app.gui.widgets.controls import button, row
from myocue.app.gui.widgets.remarks import Remark, Remarks, Urgency
from myocue.app.gui.widgets.station import VolumeSlider, WatchedStation
from myocue.app.gui.widgets.theme import text_label
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.recording.plan import Plan
from myocue.core.errors import MyocueError
from myocue.core.layout import find_layout
from myocue.core.text.wording import counted
from myocue.devices.registry import parse_spec

_RETRY_MS = 2000


class SignalCheck(QWidget):
    back = Signal()
    accepted = Signal(object)  # the trigger that is to start the run, as a Plan has it

    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self._station = station
        self._plan: Plan | None = None
        self._simulator_reset = False  # whether it lost the protocol's muscles on leaving this page
        self.panel = LivePanel(station, traces_share=3)
        self.panel.quality.explains_link = False
        self.panel.quality.shows_advice = False
        self.panel.quality.advised.connect(self._take_advice)
        self._advice: list[str] = []
        self.heading = text_label(role="heading")
        self.warning = Remarks()
        self.volume = VolumeSlider(station)
        self.start = button("Start recording", "Run the protocol and save it", self._accept, primary=True)
        back = button("Back", "Change the subject or the protocol", self.back.emit)
        test = button(
            "Test the sound", "Plays get ready, go, hold and release", lambda: station.player().test()
        )
        self.buttons = row(back, None, QLabel("Volume"), self.volume, test, None, self.start)
        self.column = QVBoxLayout(self)
        self.column.addWidget(self.heading)
        self.column.addWidget(self.warning)
        self.column.addWidget(self.panel, 1)
        self.column.addLayout(self.buttons)
        station.device_changed.connect(self.refresh)
        station.recording_changed.connect(self.refresh)
        retry = QTimer(self, interval=_RETRY_MS)
        retry.timeout.connect(self._retry)
        retry.start()

    def show_plan(self, plan: Plan) -> None:
        self._plan = plan
        self._advice = []
        self._station.close_player()
        self.warning.forget_dismissals()
        left = f", {counted(len(plan.pending), 'trial')} left" if plan.earlier else ""
        what = ", ".join(filter(None, (plan.meta.subject, plan.protocol.name)))
        self.heading.setText(
            f"{what}{left}. Ask the subject to relax, then to tense: every channel should follow."
        )
        self.panel.refresh()
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        station = self._station
        if self._plan and self._simulator_reset and not station.recording:
            self._simulator_reset = False
            station.connect_for(self._plan.protocol.montage)
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._plan and not event.spontaneous():
            self.restore_channel_names()

    def restore_channel_names(self) -> None:
        """A protocol's muscles are its own, and must not label the device in another workspace."""
        source = self._station.acquisition
        if source is None or not source.streams or self._station.recording:
            return
        source.describe_as(())
        montage = source.device.setup.montage
        named = montage is not None and bool(find_layout(montage.layout).muscles)
        if named and parse_spec(source.spec).kind == "sim" and self._station.model is None:
            self._simulator_reset = True
            self._station.connect_device()  # it took the muscles from the protocol

    def _take_advice(self, lines: list[str]) -> None:
        if lines != self._advice:
            self._advice = lines
            self.refresh()

    def _retry(self) -> None:
        """So that plugging the device in is enough. The device dialog may want the port for itself."""
        source = self._station.acquisition
        free = not self._station.recording and QApplication.activeModalWidget() is None
        if source and source.state == "failed" and free and self.isVisible():
            self._station.connect_device()

    def refresh(self) -> None:
        station = self._station
        plan = self._plan
        if plan is None or not self.isVisible():
            return
        source = station.acquisition
        ready = False
        remarks = []
        if station.recording:
            remarks.append(Remark("Another workspace is recording. Finish that first.", Urgency.OBSTACLE))
        elif source is None:
            remarks.append(
                Remark("No device is connected. Choose one with Device…, above.", Urgency.OBSTACLE)
            )
        elif source.state == "streaming":
            try:
                remarks = self._remarks(plan, source)
                ready = True
            except MyocueError as error:
                remarks.append(Remark(str(error), Urgency.OBSTACLE))
        self.warning.show_remarks(remarks)
        self.start.setEnabled(ready)

    def _accept(self) -> None:
        self.accepted.emit(None)

    def _remarks(self, plan: Plan, source: Acquisition) -> list[Remark]:
        """The views take the names that the session will have. Raises MyocueError if it cannot be resumed."""
        plan.describe(source)
        actions = []
        if source.device.simulated or source.device.replayed:
            actions.append("This signal is not from your subject. Choose a device with Device…, above.")
        actions += self._advice
        if plan.steps:
            actions.append(self._station.player().warning)
        return [*map(Remark, actions), *(Remark(text, Urgency.NOTE) for text in plan.warnings(source))]
