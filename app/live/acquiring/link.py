"""One device on its own thread, connected again whenever its link is lost."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from myocue.app.live.acquiring.clock import LossWatch
from myocue.app.live.acquiring.kind_watch import FIRST_LOOK_S
from myocue.app.live.acquiring.streams import differences
from myocue.core.errors import MyocueError
from myocue.core.session import StreamInfo
from myocue.devices.base import Block, Device, DeviceError, Marker

State = Literal["connecting", "streaming", "reconnecting", "failed", "ended", "stopped"]
SILENCE_S = 2.0
FIRST_DATA_S = 6.0
RETRY_S = 0.5
_BACKLOG_S = 0.5  # after a stall, cues and outputs wait this long for the backlog to pass


class Link:
    """`on_block` is given the block, the time of its end, and whether it is its stream's first after a loss.

    `on_connect` is given the streams, and any blocks that were read ahead; `on_block` gets these too.
    `device` may be replaced while the link is lost; the next try then uses the new one.
    """

    def __init__(
        self,
        device: Device,
        on_connect: Callable[[tuple[StreamInfo, ...], list[Block]], None],
        on_block: Callable[[Block, float, bool], None],
        on_marker: Callable[[Marker], None],
        on_state: Callable[[], None],
    ) -> None:
        self.device = device
        self.state: State = "connecting"
        self.message = f"Connecting to {device.TITLE}…"
        self._on_connect = on_connect
        self._on_block = on_block
        self._on_state = on_state
        self._on_marker = on_marker
        self._streams: tuple[StreamInfo, ...] | None = None  # until the first connection
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="device", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self.device.cancelled.set()
        if self._thread.is_alive():  # a device in mid-connect closes by itself when that returns
            self._thread.join(5.0 if self.state == "streaming" else 0.3)

    def _set(self, state: State, message: str) -> None:
        changed = state != self.state
        self.state = state
        self.message = message
        if changed:
            self._on_state()

    def _run(self) -> None:
        while not self._stopping.is_set():
            device = self.device
            try:
                self._stream(device)
            except EOFError:
                return self._set("ended", "The replay has ended.")
            except MyocueError as error:
                if self._stopping.is_set():
                    break
                if self.state == "connecting":
                    return self._set("failed", str(error))
                self._set("reconnecting", f"{error} Trying to reconnect…")
            except Exception as error:
                logging.getLogger(__name__).exception("The device's thread failed")
                return self._set("failed", f"Reading the device failed ({error!r}). Connect it again.")
            finally:
                with suppress(MyocueError, OSError):
                    device.close()
            self._stopping.wait(RETRY_S)
        self._set("stopped", "Disconnected.")

    def _stream(self, device: Device) -> None:
        streams = device.connect()
        resumed = {info.name for info in self._streams or ()}
        early: list[Block] = []
        trouble = None
        if self._streams is None:
            if not device.states_kind:
                early, trouble = _first_blocks(device, streams)
            self._on_connect(streams, early)
            self._streams = streams
        elif changes := differences(streams, self._streams):
            raise DeviceError(f"The device came back with {' and '.join(changes)}. Restore its settings.")
        rates = {info.name: info.rate_hz for info in self._streams}
        watches = {name: LossWatch(rate) for name, rate in rates.items() if device.HIDES_LOSS}

        def deliver(arrivals: list[tuple[Block, float]]) -> None:
            for block, host_s in arrivals:
                self._on_block(block, host_s, block.stream in resumed)
                resumed.discard(block.stream)

        deadline = time.perf_counter() + FIRST_DATA_S
        stalled_until = 0.0
        try:
            while not self._stopping.is_set():
                asked = time.perf_counter()
                blocks = [
                    block
                    for block in early or device.read()
                    if block.stream in rates and (len(block.data) or block.lost)
                ]
                early = []
                for block, at in _timed(blocks, time.perf_counter(), rates):
                    deliver(watches[block.stream].feed(block, at) if watches else [(block, at)])
                for marker in device.markers():
                    self._on_marker(marker)
                if blocks or device.may_fall_silent:
                    if asked >= stalled_until:
                        self._set("streaming", f"{device.TITLE} is connected.")
                    deadline = time.perf_counter() + SILENCE_S
                    if trouble:
                        raise trouble
                elif asked > deadline:
                    silent = f"{device.TITLE} sends no data. Check its power, cable or range."
                    if (
                        self.state == "connecting"
                        or asked > deadline + device.STALL_S
                        or device != self.device
                    ):
                        raise DeviceError(silent)
                    self._set("reconnecting", f"{silent} Waiting for it…")
                    stalled_until = asked + _BACKLOG_S
        finally:
            for watch in watches.values():
                deliver(watch.flush())


def _first_blocks(device: Device, streams: tuple[StreamInfo, ...]) -> tuple[list[Block], DeviceError | None]:
    """Enough for a first look at the EMG's kind, and any loss of the link that must follow their delivery."""
    wanted = sum(FIRST_LOOK_S * info.rate_hz for info in streams if info.name == "emg")
    deadline = time.perf_counter() + 3 * FIRST_LOOK_S
    blocks: list[Block] = []
    while sum(len(one.data) for one in blocks if one.stream == "emg") < wanted:
        if time.perf_counter() > deadline:
            break
        try:
            blocks += device.read()
        except DeviceError as error:
            if not blocks:
                raise
            return blocks, error
    return blocks, None


def _timed(blocks: list[Block], now_s: float, rates: dict[str, float]) -> list[tuple[Block, float]]:
    """Each with the host time of its end. That allows for later samples, since a driver may hold some."""
    timed = []
    later = dict.fromkeys(rates, 0)
    for block in reversed(blocks):
        rate_hz = rates[block.stream]
        if block.taken_s is None:
            timed.append((block, now_s - later[block.stream] / rate_hz))
        else:
            timed.append((block, block.taken_s + 1 / rate_hz))
        later[block.stream] += block.lost + len(block.data)
    return timed[::-1]
