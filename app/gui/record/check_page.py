"""Step 2: the device, its signal and the sound, before anything is recorded."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit

from myocue.app.gui.views.signal_check import SignalCheck
from myocue.app.gui.widgets.controls import button, configured, row, widget_of
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.gui.widgets.theme import text_label


class CheckPage(SignalCheck):
    practise = Signal()

    def __init__(self, station: WatchedStation) -> None:
        super().__init__(station)
        self.practice = button("Practise", "Each movement once; nothing is saved", self.practise.emit)
        tip = "Compare two movements with a model's or an earlier session's, and say how to turn the band"
        self.band_button = button("Put the band back…", tip, self._put_back)
        self.wait_for_trigger = QCheckBox("Start on a trigger")
        self.wait_for_trigger.setToolTip("After Start recording, wait for a trigger or an LSL marker")
        self.trigger = configured(QLineEdit(placeholderText="any"), maximumWidth=160, enabled=False)
        self.trigger.setToolTip("The code or text of the one to wait for")
        self.wait_for_trigger.toggled.connect(self.trigger.setEnabled)
        self.triggers_seen = configured(text_label(role="muted"), wordWrap=False)
        self.trigger_bar = widget_of(row(self.triggers_seen, None, self.wait_for_trigger, self.trigger))
        self.column.insertWidget(self.column.count() - 1, self.trigger_bar)
        for control in self.band_button, self.practice:
            self.buttons.insertWidget(self.buttons.count() - 1, control)
        timer = QTimer(self, interval=200)
        timer.timeout.connect(self._show_triggers)
        timer.start()

    def refresh(self) -> None:
        super().refresh()
        if self._plan and self.isVisible():
            self.band_button.setEnabled(self.start.isEnabled())
            self.practice.setEnabled(self.start.isEnabled() and bool(self._plan.steps))
            self._show_triggers()

    def _show_triggers(self) -> None:
        """So that the lead can be tried before the run depends on it."""
        source = self._station.acquisition
        self.trigger_bar.setVisible(source is not None and source.has_triggers)
        if source and (last := source.last_event):
            self.triggers_seen.setText(
                f"Triggers so far: {source.event_count}. The last was “{last.text[:40]}”."
            )
        else:
            self.triggers_seen.setText("No trigger has come yet.")

    def _put_back(self) -> None:
        from myocue.app.gui.adapting.band_dialog import BandDialog

        if self._plan:
            BandDialog(self._station, self._plan.meta, self, self._plan.language).open()

    def _accept(self) -> None:
        waits = self.wait_for_trigger.isChecked() and not self.trigger_bar.isHidden()
        self.accepted.emit(self.trigger.text().strip() if waits else None)
