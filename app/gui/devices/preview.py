"""The device dialog's trial connection. A port has one owner, so it takes turns with the station."""

import time
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QCoreApplication, QObject

from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.devices.registry import device_class, parse_spec

IDLE = ("stopped", "failed", "ended")
RELEASE_S = 15.0


def uses_hardware(acquisition: Acquisition) -> bool:
    specs = filter(None, (acquisition.spec, acquisition.second))
    return any(device_class(parse_spec(spec).kind).LINK not in ("none", "file") for spec in specs)


def release(acquisition: Acquisition) -> None:
    """Stop, and wait for a device in mid-connect to let go of its link."""
    acquisition.stop()
    deadline = time.monotonic() + RELEASE_S
    while acquisition.state not in IDLE and time.monotonic() < deadline:
        time.sleep(0.02)


class DevicePreview(QObject):
    """Belongs to the application until `finish` is done, so the dialog may close while a link is released.

    The station cannot be its parent: were this the last to refer to it, Qt would delete this object twice.
    """

    def __init__(self, station: WatchedStation) -> None:
        super().__init__(QCoreApplication.instance())
        self.acquisition: Acquisition | None = None
        self._station = station
        self._borrowed = False
        self._releasing = Background(self)
        self._next: Callable[[], None] | None = None

    def start(self, acquisition: Acquisition) -> None:
        self.stop()
        held = self._station.acquisition
        # Names cannot tell whether two addresses are one port, so any hardware is handed over.
        if held and held.state not in IDLE and uses_hardware(held) and uses_hardware(acquisition):
            self._borrowed = True
            self._station.disconnect_device()
            self._releasing.run(partial(release, held), self._proceed)
        self.acquisition = acquisition
        self._when_released(acquisition.start)

    def stop(self) -> None:
        if self.acquisition and self._next is None:  # otherwise it was still waiting to start
            self._releasing.run(partial(release, self.acquisition), self._proceed)
        self.acquisition = self._next = None

    def finish(self, chosen: tuple[str, str] | None) -> None:
        """Connect the station to the chosen device and second device, or give it back what it had."""

        def hand_over() -> None:
            if chosen:
                self._station.connect_device(chosen[0], second=chosen[1])
            elif self._borrowed:
                self._station.connect_device()
            self.deleteLater()

        self.stop()
        self._when_released(hand_over)

    def _when_released(self, action: Callable[[], None]) -> None:
        self._next = action
        self._proceed()

    def _proceed(self, _: None = None) -> None:
        if not self._releasing.busy:
            action = self._next
            self._next = None
            if action:
                action()
