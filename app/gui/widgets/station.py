"""The window's Station: its changes as Qt signals, and its choices remembered between launches."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QThread, QTimer, Signal
from PySide6.QtWidgets import QSlider

from myocue.app.host import settings
from myocue.app.live.recording.recorder import Recorder
from myocue.app.live.station import Station


class WatchedStation(Station, QObject):
    device_changed = Signal()  # the acquisition was replaced, or its state changed
    study_changed = Signal()
    sessions_changed = Signal()
    recording_changed = Signal()
    volume_changed = Signal()
    saved = Signal(object)  # the path of a run that has just ended

    def __init__(self, study: Path | None = None) -> None:
        QObject.__init__(self)
        study = study or Path(settings.recall("study", "") or settings.default_study_folder())
        Station.__init__(self, study, settings.recall("volume", 70) / 100)
        self._seen_device: object = None
        self._seen_run: Recorder | None = None
        self._after_connecting: list[Callable[[], object]] = []
        self._timer = QTimer(self, interval=50)
        self._timer.timeout.connect(self._look)
        self._timer.start()

    def when_connected(self, then: Callable[[], object]) -> None:
        """Call `then` once the device is no longer connecting, whether it sends or has failed."""
        self._after_connecting.append(then)

    def set_study(self, folder: Path) -> None:
        super().set_study(folder)
        settings.remember("study", str(self.study))
        self.study_changed.emit()

    def set_volume(self, volume: float) -> None:
        super().set_volume(volume)
        settings.remember("volume", round(100 * volume))
        self.volume_changed.emit()

    def shutdown(self) -> None:
        self._timer.stop()
        self._after_connecting.clear()
        self.blockSignals(True)  # the pages are closing, and must start nothing more
        super().shutdown()

    def _changed(self) -> None:
        super()._changed()
        if QThread.currentThread() == self.thread():  # the timer sees what other threads change
            self._announce()

    def _look(self) -> None:
        self._announce()
        while self._after_connecting and not (self.acquisition and self.acquisition.state == "connecting"):
            self._after_connecting.pop(0)()

    def _announce(self) -> None:
        source = self.acquisition
        device = source and (source, source.state, source.message, source.simulated, source.streams)
        if device != self._seen_device:
            self._seen_device = device
            self.device_changed.emit()
        before = self._seen_run
        self._seen_run = self.recorder if self.recording else None
        if before is not self._seen_run:
            self.recording_changed.emit()
            if before and before.plan.output:
                self.sessions_changed.emit()
                if before.plan.output.exists():
                    self.saved.emit(before.plan.output)


class VolumeSlider(QSlider):
    """Every one of these sets, and shows, the station's one volume."""

    def __init__(self, station: WatchedStation) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._station = station
        self.setMaximum(100)
        self.setFixedWidth(120)
        self.setAccessibleName("Volume")
        self.setToolTip("Volume of the tones, 0 to 100%")
        self._show_volume()
        self.valueChanged.connect(lambda percent: station.set_volume(percent / 100))
        station.volume_changed.connect(self._show_volume)

    def _show_volume(self) -> None:
        self.setValue(round(100 * self._station.volume))
