"""Choose a device, try it, and connect the station to it."""

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QGridLayout,
    QTabWidget,
    QWidget,
)

from myocue.app.gui.devices.form import DeviceForm
from myocue.app.gui.devices.preview import DevicePreview
from myocue.app.gui.views.panel import LivePanel
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.access import fit_to_screen
from myocue.app.gui.widgets.controls import button, keep_narrow, row, scrolling
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.host.device_setups import recent_setups, remember_setup
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.core.errors import MyocueError
from myocue.devices.registry import parse_spec


class DeviceDialog(QDialog):
    """Opens no port until Preview or Connect is pressed."""

    def __init__(self, station: WatchedStation, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose a device")
        self.resize(1220, 640)
        fit_to_screen(self)
        self._station = station
        self._setups = recent_setups()
        self._chosen: tuple[str, str] | None = None
        self._open = True
        self.preview = DevicePreview(station)
        self.panel = LivePanel(self.preview)
        self.panel.idle_text = "Press Preview to see the signal before you connect."
        self.panel.refresh()
        self.error = theme.text_label(role="warning")

        self.recent = QComboBox(placeholderText="Recent set-ups")
        keep_narrow(self.recent)
        self.recent.addItems(["  +  ".join(filter(None, setup)) for setup in self._setups])
        self.recent.setToolTip("Fill in the form as it was for an earlier connection")
        self.recent.activated.connect(self._recall)
        self.form, self.second_form = self._form(0), self._form(1)
        tabs = QTabWidget()
        tabs.setFixedWidth(490)
        for form, title in (self.form, "EMG device"), (self.second_form, "Second device"):
            scroll = scrolling(form)
            tabs.addTab(scroll, title)

        tip = "Open the device with these settings and show its signal"
        self.preview_button = button("Preview", tip, self._start_preview)
        cancel = button("Cancel", "Keep the device that was in use", self.reject)
        tip = "Use this device for the live views and for recording"
        self.connect_button = button("Connect", tip, self.accept, primary=True)
        self.connect_button.setDefault(True)
        for other in self.preview_button, cancel:
            other.setAutoDefault(False)
        buttons = row(self.error, self.preview_button, cancel, self.connect_button, grow=[self.error])

        grid = QGridLayout(self)
        grid.addWidget(self.recent, 0, 0)
        self.recent.setVisible(bool(self._setups))
        grid.addWidget(tabs, 1, 0)
        grid.addWidget(self.panel, 0, 1, 2, 1)
        grid.addLayout(buttons, 2, 0, 1, 2)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(1, 1)
        self.form.set_spec(station.spec)
        self.second_form.set_spec(station.second)
        if station.recording:
            self.preview_button.hide()
            self.panel.idle_text = (
                "Choose the device's new address and press Connect. The run then carries on."
            )
            self.panel.refresh()

    def accept(self) -> None:
        if (checked := self._check()) is None:
            return
        specs = checked.spec, checked.second
        if self._station.recording:
            try:
                self._station.move_device(*specs)
            except MyocueError as error:
                self.error.setText(str(error))
                return
        else:
            self._chosen = specs
        remember_setup(specs)
        super().accept()

    def done(self, result: int) -> None:
        if self._open:
            self._open = False
            self.preview.finish(self._chosen)
        super().done(result)

    def _form(self, place: int) -> DeviceForm:
        specs = (parse_spec(setup[place]) for setup in reversed(self._setups))
        form = DeviceForm({spec.kind: spec for spec in specs}, self._station.study, second=place == 1)
        form.changed.connect(self._edited)
        return form

    def _recall(self, index: int) -> None:
        self.form.set_spec(self._setups[index][0])
        self.second_form.set_spec(self._setups[index][1])

    def _edited(self) -> None:
        self.error.clear()
        self.preview.stop()

    def _start_preview(self) -> None:
        if checked := self._check():
            self.preview.start(checked)

    def _check(self) -> Acquisition | None:
        """The forms' devices, not yet started; or None, with the reason on show."""
        try:
            return Acquisition(self.form.spec(), second=self.second_form.spec())
        except MyocueError as error:
            self.error.setText(str(error))
            return None
