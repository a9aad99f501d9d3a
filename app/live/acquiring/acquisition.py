"""The connected device, or two: recent samples for the views, and every block for its listeners."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.quality.channels import RATE_TOLERANCE
from myocue.app.live.acquiring.clock import SampleClock
from myocue.app.live.acquiring.kind_watch import KindWatch
from myocue.app.live.acquiring.link import Link, State
from myocue.app.live.acquiring.ring import Ring
from myocue.app.live.acquiring.streams import placed
from myocue.core.envelopes import as_kind
from myocue.core.errors import MyocueError
from myocue.core.layout import find_layout
from myocue.core.limits import check_stream
from myocue.core.movement import Action, Montage
from myocue.core.session import Event, StreamInfo, StreamKind, numbered
from myocue.devices.base import Block, Device, Marker
from myocue.devices.registry import make_device, parse_spec

MAX_VALUES_A_SECOND = 10_000_000  # channels × rate, over all streams; a full Quattrocento sends 4 million


class Listener(Protocol):
    """Called on the devices' threads."""

    def on_block(self, block: Block, start: int) -> None:
        """`start` is the index of the block's first lost sample, or else of its first sample."""

    def on_state(self) -> None: ...


def _check_size(streams: tuple[StreamInfo, ...]) -> None:
    for info in streams:
        check_stream(info)
    if (values := sum(len(info.channels) * info.rate_hz for info in streams)) > MAX_VALUES_A_SECOND:
        raise MyocueError(
            f"This device sends {values:,.0f} values a second, and Myocue takes {MAX_VALUES_A_SECOND:,}. "
            "Check its rate, or use fewer channels."
        )


class Acquisition:
    """Raises MyocueError for a wrong spec. Later troubles show in `state` and `message`."""

    def __init__(
        self, spec: str, montage: Montage | None = None, *, second: str = "", paced: bool = True
    ) -> None:
        self.spec = spec
        self.second = second
        self.paced = paced
        self.streams: dict[str, StreamInfo] = {}
        self.independent: list[str] = []  # the second device's streams
        self.clocks: dict[str, SampleClock] = {}
        self.sent: dict[str, StreamInfo] = {}  # as the device and its spec describe them
        self._listeners: tuple[Listener, ...] = ()
        self._on_event: dict[Listener, Callable[[Event], None]] = {}
        self.last_event: Event | None = None  # a `trigger` or a `marker`, timed on the EMG's clock
        self.event_count = 0
        self._lock = threading.Lock()
        self._rings: dict[str, Ring] = {}
        self._kinds: KindWatch | None = None
        self._second_streams: tuple[StreamInfo, ...] = ()
        self._second_names: dict[str, str] = {}
        self._on_ready: Callable[[], object] | None = None
        main = make_device(spec, montage, paced=paced)
        self._links = [
            Link(main, self._connected, partial(self._arrived, False), self._marked, self._changed)
        ]
        if second:
            other = make_device(second, montage, paced=paced, second=True)
            self._links.append(
                Link(other, self._second_connected, partial(self._arrived, True), self._marked, self._changed)
            )
        self.simulated = any(link.device.simulated for link in self._links)
        self.replayed = any(link.device.replayed for link in self._links)

    @property
    def badge(self) -> str:
        """What the screens say of a signal that does not come live from a person."""
        marks = {"SIMULATED": self.simulated, "REPLAY": self.replayed}
        return " ".join(word for word, applies in marks.items() if applies)

    def start(self, on_ready: Callable[[], object] | None = None) -> None:
        """`on_ready` runs once `streams` is known, before the first EMG sample is read."""
        self._on_ready = on_ready
        self._links[-1].start()  # a second device goes first, and starts the main one

    def stop(self) -> None:
        for link in reversed(self._links):
            link.stop()

    def listen(self, listener: Listener, on_event: Callable[[Event], None] | None = None) -> None:
        """`on_event` gets each trigger and marker, on the EMG's clock. A trigger precedes its block."""
        with self._lock:
            if on_event:
                self._on_event = self._on_event | {listener: on_event}
            self._listeners = (*self._listeners, listener)

    def unlisten(self, listener: Listener) -> None:
        with self._lock:
            self._listeners = tuple(other for other in self._listeners if other is not listener)
            self._on_event = {other: call for other, call in self._on_event.items() if other is not listener}

    def move(self, spec: str, second: str) -> None:
        """Try these specs from now on, for the links that are lost. They must name the same kinds."""
        for old, new in (self.spec, spec), (self.second, second):
            if parse_spec(old).kind != parse_spec(new).kind:
                raise MyocueError(
                    "A recording carries on only with the same kinds of device. Change only the address, "
                    "or stop the recording first."
                )
        for link, text in zip(self._links, (spec, second), strict=False):
            if link.state == "reconnecting":
                setup = link.device.setup
                link.device = make_device(text, setup.montage, second=setup.second)
        self.spec = spec
        self.second = second

    def describe_as(self, streams: Iterable[StreamInfo]) -> None:
        """Use the names, layout and rate of `streams`. Any other stream stays as the device describes it."""
        described = self.sent | {info.name: info for info in streams}
        described["emg"] = placed(described["emg"])
        for name, info in described.items():
            self.clocks[name] = self.clocks[name].at_rate(info.rate_hz)
        if described != self.streams:
            self.streams = described

    def assume_kind(self, kind: StreamKind) -> None:
        """Take the EMG for that kind, unless the device states its own or the signal has shown another."""
        if self.device.states_kind or not self._kinds or self._kinds.kind not in (None, kind):
            return
        if kind != self.sent["emg"].kind:
            self.sent = self.sent | {"emg": as_kind(self.sent["emg"], kind)}
            self._rings["emg"].describe_as(self.sent["emg"])
            self.streams = self.streams | {"emg": as_kind(self.streams["emg"], kind)}

    @property
    def device(self) -> Device:
        return self._links[0].device

    @property
    def settings(self) -> dict[str, Any]:
        """As a session stores them. Resuming needs the device's own names for renamed channels."""
        settings = {**self.device.setup.settings, "second_device": self.second}
        if (sent := self.sent["emg"].channels) not in (self.streams["emg"].channels, numbered(len(sent))):
            settings["sent_channels"] = list(sent)
        return settings

    @property
    def has_triggers(self) -> bool:
        """Whether a trigger or a marker can come."""
        return any(link.device.has_triggers for link in self._links)

    @property
    def _worst_link(self) -> Link:
        """The link whose state stands for both."""
        order = ("failed", "ended", "reconnecting", "stopped", "connecting", "streaming")
        return min(self._links, key=lambda link: order.index(link.state))

    @property
    def state(self) -> State:
        return self._worst_link.state

    @property
    def message(self) -> str:
        return self._worst_link.message

    def count(self, stream: str = "emg") -> int:
        return self._rings[stream].count if stream in self._rings else 0

    def lost(self, stream: str = "emg") -> int:
        return self._rings[stream].lost if stream in self._rings else 0

    def measured_rate(self, stream: str = "emg") -> float | None:
        return self.clocks[stream].measured_rate() if self.paced and stream in self.clocks else None

    def since(self, index: int, stream: str = "emg") -> tuple[NDArray[np.float32], int]:
        return (
            self._rings[stream].since(index) if stream in self._rings else (np.empty((0, 0), np.float32), 0)
        )

    def latest(self, seconds: float, stream: str = "emg") -> NDArray[np.float32]:
        wanted = round(seconds * self.streams[stream].rate_hz) if stream in self.streams else 0
        data = self.since(self.count(stream) - wanted, stream)[0]
        return data[max(0, len(data) - wanted) :]

    def now_s(self) -> float:
        """The present on the EMG's clock, which runs on between blocks."""
        origin = self.clocks["emg"].origin
        counted = self.count() / self.streams["emg"].rate_hz
        return max(counted, time.perf_counter() - origin) if self.paced and origin is not None else counted

    def device_warnings(self) -> list[str]:
        return [warning for link in self._links for warning in link.device.warnings]

    def warnings(self) -> list[str]:
        found = self.device_warnings()
        if self._kinds and self._kinds.kind == "envelope" and self.device.states_kind:
            found.append(
                "The signal looks like an envelope, but is taken for raw EMG, so its levels will be wrong. "
                "Set the device's kind of signal to envelope, or use the sensor's raw output."
            )
        for name, info in self.streams.items():
            rate = self.measured_rate(name)
            if rate is not None and abs(rate / info.rate_hz - 1) > RATE_TOLERANCE:
                found.append(
                    f"The {name} signal arrives at {rate:.0f} Hz, not the stated {info.rate_hz:g} Hz. "
                    "Correct the device's rate setting, or check its link."
                )
        return found

    def perform(self, action: Action | None) -> None:
        self.device.perform(action)

    def _second_connected(self, streams: tuple[StreamInfo, ...], _: Sequence[Block] = ()) -> None:
        self._second_streams = streams
        self._links[0].start()

    def _connected(self, own: tuple[StreamInfo, ...], early: Sequence[Block] = ()) -> None:
        _check_size((*own, *self._second_streams))
        streams = {info.name: info for info in own}
        if "emg" not in streams:
            raise MyocueError("This device sends no EMG. Assign its columns, or use it as the second device.")
        if layout := self.device.setup.settings.get("layout"):
            emg = streams["emg"]
            streams["emg"] = replace(emg, layout=find_layout(layout, len(emg.channels)))
        self._kinds = KindWatch(streams["emg"]) if streams["emg"].kind == "raw" else None
        if self._kinds and (ahead := [block.data for block in early if block.stream == "emg"]):
            self._kinds.feed(np.vstack(ahead))
            streams["emg"] = as_kind(streams["emg"], self._kinds.kind or "raw")
        for info in self._second_streams:
            name = f"{info.name}2" if info.name in streams else info.name
            streams[name] = replace(info, name=name)
            self._second_names[info.name] = name
        self._rings = {name: Ring(info) for name, info in streams.items()}
        self.clocks = {name: SampleClock(info.rate_hz) for name, info in streams.items()}
        self.independent = list(self._second_names.values())
        self.sent = streams
        self.describe_as(())
        self.simulated |= self.device.simulated  # a replay knows only once its file is open
        if self._on_ready:
            self._on_ready()

    def _arrived(self, second: bool, block: Block, host_s: float, resumed: bool) -> None:
        if second:
            if not self.streams:
                return  # the main device is still connecting
            block = replace(block, stream=self._second_names[block.stream])
        kept, clock = self._rings[block.stream], self.clocks[block.stream]
        start = kept.count
        if resumed:
            block = replace(block, lost=max(1, clock.behind(start + len(block.data), host_s)))
        kept.add(block)
        if self._kinds and block.stream == "emg":
            self._kinds.feed(block.data)
            if self._kinds.kind:
                self.assume_kind(self._kinds.kind)
        clock.note(kept.count, host_s, stamped=block.taken_s is not None)
        for trigger in block.triggers:
            time_s = (start + block.lost + trigger.row) / clock.rate_hz
            if second:
                self._emit_at("trigger", (clock.origin or 0.0) + time_s, trigger.text)
            else:
                self._emit(Event("trigger", time_s, trigger.text))
        for listener in self._listeners:
            listener.on_block(block, start)

    def _marked(self, marker: Marker) -> None:
        self._emit_at("marker", marker.host_s, marker.text)

    def _emit_at(self, kind: str, host_s: float, text: str) -> None:
        """What comes before the first EMG sample has no place on its clock."""
        if self.streams and (origin := self.clocks["emg"].origin) is not None:
            self._emit(Event(kind, host_s - origin, text))

    def _emit(self, event: Event) -> None:
        self.last_event = event
        self.event_count += 1
        for on_event in self._on_event.values():
            on_event(event)

    def _changed(self) -> None:
        for listener in self._listeners:
            listener.on_state()
