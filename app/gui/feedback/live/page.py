"""The live views with their toolbar; with no device, a button that connects one."""

from PySide6.QtWidgets import QWidget

from myocue.app.clinic.measuring.frames import Prompt
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.views.panel import LivePanel
from myocue.app.gui.views.tools import ViewTools
from myocue.app.gui.widgets.controls import button, column, row
from myocue.devices.registry import device_class, parse_spec


class LivePage(QWidget):
    def __init__(self, clinic: ClinicState) -> None:
        super().__init__()
        self._clinic = clinic
        station = clinic.station
        self._shown: object = None  # the calibration that the panel has
        self.panel = LivePanel(station)
        self._traces_heights = self.panel.traces.minimumHeight(), self.panel.traces.maximumHeight()
        self.tools = ViewTools(self.panel, lambda: station.study)
        self.connect_button = button("", "Connect the chosen device", station.connect_device, primary=True)
        self.signals_button = button(
            "Hide signals", "Give the map and the pattern all the room, or not (G)", self._toggle_signals
        )
        top = row(self.tools, self.signals_button, grow=[self.tools])
        self._column = column(None, top, self.panel, row(None, self.connect_button, None), None)
        self.setLayout(self._column)
        self.tools.said.connect(clinic.say)
        self.panel.live_changed.connect(self._live_changed)
        station.device_changed.connect(self._offer_connection)
        station.recording_changed.connect(self._offer_connection)
        clinic.changed.connect(self._pass_calibration)
        clinic.file.opened.connect(self.panel.reset_scale)
        clinic.prompted.connect(self._mark)
        self._live_changed(False)

    def _live_changed(self, live: bool) -> None:
        self.tools.setVisible(live)
        self.signals_button.setVisible(live)
        self._column.setStretchFactor(self.panel, int(live))
        for spacer in 0, self._column.count() - 1:
            self._column.setStretch(spacer, int(not live))
        self._shown = None
        self._pass_calibration()
        self._offer_connection()

    def _toggle_signals(self) -> None:
        """Flattened rather than hidden, since the row of a hidden widget would keep its share."""
        traces = self.panel.traces
        wanted = traces.maximumHeight() == 0
        least, most = self._traces_heights if wanted else (0, 0)
        traces.setMinimumHeight(least)
        traces.setMaximumHeight(most)
        self.signals_button.setText("Hide signals" if wanted else "Show signals")

    def _pass_calibration(self) -> None:
        """The panel follows a new device only while it is visible, so it may get the calibration late."""
        coach = self._clinic.coach
        if coach and coach.info is not self.panel.info:
            coach = None
        sites = coach.sites if coach else ()
        self.panel.name_muscles({k: site.name for site in sites if site.muscle for k in site.channels})
        calibration = coach.calibration if coach else None
        if calibration is not self._shown:
            self._shown = calibration
            maximum = calibration.maximum if calibration and not calibration.threshold else None
            self.panel.set_calibration(calibration.rest if calibration else None, maximum)

    def _mark(self, prompt: Prompt | None) -> None:
        if prompt and prompt.kind in ("rest", "effort", "try"):
            self.panel.add_mark(prompt.start_s, prompt.kind)

    def _offer_connection(self) -> None:
        station = self._clinic.station
        self.connect_button.setText(f"Connect: {device_class(parse_spec(station.spec).kind).TITLE}")
        self.connect_button.setEnabled(not station.recording)
        self.connect_button.setVisible(
            station.acquisition is None or station.acquisition.state in ("failed", "ended", "stopped")
        )
