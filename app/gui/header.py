"""The bar across the top of the window: workspaces, the device's state, the outputs, help and the demo."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QMenu, QSizePolicy, QTabBar, QVBoxLayout, QWidget

from myocue.app.gui.help.menu import HelpMenu
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import Button, button, configured, row, set_primary, widget_of
from myocue.app.gui.widgets.remarks import Remark, Remarks, Urgency
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.host.device_setups import last_real_setup
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.devices.registry import parse_spec

_STATES = {
    "connecting": ("Connecting", "warning"),
    "streaming": ("Connected", "good"),
    "reconnecting": ("Link lost", "bad"),
    "failed": ("Not connected", "bad"),
    "ended": ("Ended", "muted"),
    "stopped": ("Not connected", "muted"),
}


class _ElidedLabel(QLabel):
    """Takes only the room that is spare. Its text ends in dots if that is too little, or is left out."""

    LEAST_WIDTH = 120

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.width() >= self.LEAST_WIDTH:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
            with QPainter(self) as painter:
                painter.setPen(QColor(theme.MUTED))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class Header(QWidget):
    def __init__(self, station: WatchedStation, runs_model: Callable[[], bool] = lambda: False) -> None:
        """`runs_model` tells whether the page in front gives commands, rather than cues alone."""
        super().__init__()
        self._runs_model = runs_model
        self._station = station
        self.tabs = QTabBar(drawBase=False, usesScrollButtons=False)
        self.tabs.setAccessibleName("Workspaces")
        self.tabs.setStyleSheet("QTabBar { font-size: 17px; } QTabBar::tab { padding: 8px 9px; }")
        self.badge = configured(theme.text_label(role="badge"), wordWrap=False)
        self.badge.setToolTip("This signal does not come live from a person")
        self.state = configured(theme.text_label(), wordWrap=False)
        self.recording = configured(theme.text_label("● RUNNING", "bad"), wordWrap=False)
        self.recording.setToolTip("A recording, a practice, a visit or a test is running")
        self.message = _ElidedLabel()
        self.device_button = configured(Button("Device…"), toolTip="Choose, try and connect a device")
        self.outputs_button = button("Outputs…", "", self._choose_outputs)
        menu = QMenu(self)
        menu.setToolTipsVisible(True)
        self.study_action = menu.addAction("Study folder…")
        self.theme_action = menu.addAction("")
        self.theme_action.setShortcut(QKeySequence("Ctrl+L"))
        self.theme_action.triggered.connect(lambda: theme.choose(_other_theme()))
        self.addAction(self.theme_action)  # so that its key works while the menu is closed
        self.more_button = configured(Button("More"), toolTip="The study folder and the theme")
        self.more_button.setMenu(menu)
        self.help = HelpMenu(station, self)
        self.help_button = configured(Button("Help"), toolTip="The manual (F1), and reporting a problem")
        self.help_button.setMenu(self.help)
        self.demo_button = Button("Run the demo")
        self.demo_button.setToolTip(
            "Record a simulated subject for about a minute, then train and test a model"
        )
        self.retry_button = button("Retry", "Connect to the same device again", station.connect_device)
        self.trouble = Remarks(self.retry_button)
        self.trouble.setContentsMargins(12, 4, 10, 4)
        self._errors: list[Remark] = []
        self._failure = ""  # why the device did not connect, kept while it is tried again
        self._failed_spec = ""
        self._origin_shown = True
        self._last_setup = last_real_setup()
        self.offer = self._offer_last_device()

        bar = QWidget()
        bar.setProperty("role", "card")
        bar.setStyleSheet("QPushButton { padding: 6px 9px; } QPushButton:focus { padding: 5px 8px; }")
        line = QHBoxLayout(bar)
        line.setContentsMargins(8, 4, 10, 4)
        line.setSpacing(5)
        line.addWidget(self.tabs)
        line.addSpacing(8)
        for label in self.badge, self.recording, self.state:
            line.addWidget(label, 0, Qt.AlignmentFlag.AlignVCenter)
        line.addWidget(self.message, 1)
        for control in self.device_button, self.outputs_button, self.more_button, self.help_button:
            line.addWidget(control)
        line.addWidget(self.demo_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(bar)
        column.addWidget(self.trouble)
        column.addWidget(self.offer)

        for signal in station.device_changed, station.recording_changed, station.study_changed:
            signal.connect(self._refresh)
        theme.notifier.changed.connect(self._name_theme)
        self._name_theme()
        timer = QTimer(self, interval=1000)  # a wrong rate shows only with time
        timer.timeout.connect(self._refresh)
        timer.start()
        self._refresh()

    def show_origin(self, shown: bool) -> None:
        """The badge is about the device, and would mislead above a session's results."""
        self._origin_shown = shown
        self._refresh()

    @property
    def on_simulator(self) -> bool:
        return parse_spec(self._station.spec).kind == "sim"

    def report(self, error: str) -> None:
        """Show it until it is dismissed, or another is reported."""
        self._errors = [Remark(error, key=object())]
        self._refresh()

    def _offer_last_device(self) -> QWidget:
        """No port is opened until the user asks for it."""
        named = " and ".join(filter(None, self._last_setup or ()))
        words = theme.text_label(f"This is the simulator. Last time you used {named}.", "muted")
        self.reconnect_button = button("Connect it", "Use that device again", self._reconnect)
        decline = button("Not now", "Stay with the simulator", self._drop_offer)
        line = row(words, self.reconnect_button, decline, grow=[words])
        line.setContentsMargins(12, 4, 10, 4)
        return widget_of(line)

    def _reconnect(self) -> None:
        if setup := self._last_setup:
            self._station.connect_device(setup[0], second=setup[1])

    def _drop_offer(self) -> None:
        self._last_setup = None
        self._refresh()

    def _choose_outputs(self) -> None:
        from myocue.app.gui.devices.outputs_dialog import OutputsDialog

        dialog = OutputsDialog(self._station, self.window(), for_model=self._runs_model())
        dialog.finished.connect(dialog.deleteLater)
        dialog.finished.connect(self._refresh)
        dialog.open()

    def _name_outputs(self) -> None:
        specs = self._station.outputs.specs
        self.outputs_button.setText(f"Outputs ({len(specs)})" if specs else "Outputs…")
        tip = f"Sending to {', '.join(specs)}" if specs else "Send the signal, cues and commands elsewhere"
        self.outputs_button.setToolTip(theme.plain_tip(tip))

    def _name_theme(self) -> None:
        self.theme_action.setText(f"{_other_theme().title()} theme")

    def _refresh(self) -> None:
        source = self._station.acquisition
        recording = self._station.recording
        state = source.state if source else "stopped"
        words, role = _STATES[state]
        self.state.setText(f"● {words}")
        theme.set_role(self.state, role)
        message = source.message if source else "Choose a device."
        if state == "failed":
            self._failure = message
            self._failed_spec = self._station.spec
        elif state != "connecting" or self._station.spec != self._failed_spec:
            self._failure = ""
        if self._failure or state == "reconnecting":
            message = ""
        self._name_outputs()
        self.message.setText("" if recording else message)  # its room goes to RUNNING
        for label in self.state, self.message:
            label.setToolTip(theme.plain_tip(message))
        self.retry_button.setVisible(bool(self._failure) and self._origin_shown and not recording)
        badge = source.badge if source else ""
        self.badge.setText(badge)
        self.badge.setVisible(bool(badge) and self._origin_shown)
        # A small screen has room for one of these. Showing one before the other is hidden widens the window.
        hidden, shown = (
            (self.demo_button, self.recording) if recording else (self.recording, self.demo_button)
        )
        hidden.hide()
        shown.show()
        self.study_action.setToolTip(
            theme.plain_tip(f"Sessions and models are kept in {self._station.study}")
        )
        self.device_button.setEnabled(not recording or self._station.link_lost)
        self.study_action.setEnabled(not recording)
        self.demo_button.setEnabled(not recording)
        if recording or not (source is None or source.simulated):
            self._last_setup = None
        troubles = self._troubles(source)
        offered = self._last_setup is not None and self._origin_shown
        if any(trouble.text for trouble in troubles):  # hidden first, or the window would grow for both
            offered = False
        self.offer.setVisible(offered)
        self.trouble.show_remarks(troubles)
        set_primary(self.demo_button, self.on_simulator and self._last_setup is None)

    def _troubles(self, source: Acquisition | None) -> list[Remark]:
        """This is the one place that says why a device does not send."""
        link = self._failure if self._origin_shown else ""  # Analyse needs no device
        if source and source.state == "reconnecting":
            link = f"{source.message} If it has come back under another name, choose that with Device…"
        device = source.warnings() if source else []
        return [
            Remark(link, Urgency.OBSTACLE),
            *self._errors,
            *(Remark(text, key=(id(source), k)) for k, text in enumerate(device)),
            *map(Remark, self._station.outputs.warnings()),
        ]


def _other_theme() -> str:
    return "light" if theme.current() == "dark" else "dark"
