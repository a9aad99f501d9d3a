"""The signal, the cues and the commands as Lab Streaming Layer streams."""

import socket
import time
from collections.abc import Mapping, Sequence
from typing import Any

from myocue.app.live.acquiring.clock import SampleClock
from myocue.app.live.outputs.base import Command, CueMark, Heartbeat, Message, Output, SignalBlock, Values
from myocue.core.errors import MyocueError
from myocue.core.settings import Setting
from myocue.devices import extras
from myocue.devices.transports import lsl_link

_BUFFER_S = 60  # for each receiver; a slower one loses its own oldest samples
_FLUSH_S = 0.5  # for the last samples, which closing an outlet would drop
_SLEW = 0.25  # of a sample: how far one block's stamps may move, so that no receiver sees a gap
_JUMP_S = 0.05  # a clock that is further out than this is put right at once
_UNITS = {"uV": "microvolts", "µV": "microvolts", "mV": "millivolts", "V": "volts", "deg": "degrees"}
_TYPES = {"emg": "EMG", "emg2": "EMG", "acc": "Accelerometer"}


class LslOutput(Output):
    TITLE = "Lab Streaming Layer (LSL)"
    ABOUT = "The signal, cue markers and commands, for LabRecorder or any program on this network."
    ADDRESS_NAME = "Name"
    ADDRESS_HELP = "The name of the streams; Myocue if left out"
    SETTINGS = (Setting("signal", str, "yes", "Whether to send the signal too", ("yes", "no")),)

    def __init__(self, address: str, settings: Mapping[str, Any]) -> None:
        super().__init__(address, settings)
        extras.require("lsl")
        self.takes_signal = settings["signal"] == "yes"
        self._name = self.address or "Myocue"
        self._outlets: dict[str, tuple[object, Any]] = {}  # by name: what it was made for, and the outlet
        self._origins: dict[str, tuple[SampleClock, float]] = {}

    def open(self) -> None:
        self._ahead_s = lsl_link.clock_ahead_s()
        self._outlet("-markers", "Markers", ["cue"])
        self._outlet("-commands", "Commands", ["command", "strength"])
        self._outlet("-heartbeat", "Heartbeat", ["command", "strength"])

    def send(self, message: Message) -> None:
        match message:
            case SignalBlock():
                self._send_samples(message)
            case CueMark(kind, label, _, host_s):
                self._push("-markers", [f"{kind}/{label}"], host_s)
            case Command(name, strength, host_s):
                self._push("-commands", [name, f"{strength:.3f}"], host_s)
            case Heartbeat(name, strength, host_s):
                self._push("-heartbeat", [name, f"{strength:.3f}"], host_s)
            case Values(values, host_s):
                self._outlet("-values", "Control", list(values), "float32")
                self._push("-values", list(values.values()), host_s)

    def close(self) -> None:
        if any(outlet.have_consumers() for _, outlet in self._outlets.values()):
            time.sleep(_FLUSH_S)
        self._outlets = {}  # pylsl closes an outlet as it is freed

    def _push(self, ending: str, sample: list[Any], host_s: float) -> None:
        self._outlets[ending][1].push_sample(sample, host_s + self._ahead_s)

    def _send_samples(self, samples: SignalBlock) -> None:
        info = samples.info
        data = samples.block.data
        outlet = self._outlet(
            "" if info.name == "emg" else f"-{info.name}",
            _TYPES.get(info.name, info.name),
            info.layout.muscles if info.layout and info.layout.muscles else info.channels,
            "float32",
            info.rate_hz,
            _UNITS.get(info.unit, info.unit),
        )
        last_s = (
            self._origin(info.name, samples.clock) + (samples.first + len(data) - 1) / samples.clock.rate_hz
        )
        outlet.push_chunk(info.to_unit(data), last_s + self._ahead_s)

    def _origin(self, stream: str, clock: SampleClock) -> float:
        """The host time of sample 0. It follows the clock's own estimate in small steps."""
        wanted = clock.origin or 0.0
        followed, origin = self._origins.get(stream, (None, wanted))
        if followed is not clock or abs(wanted - origin) > _JUMP_S:
            origin = wanted
        step_s = _SLEW / clock.rate_hz
        origin += min(max(wanted - origin, -step_s), step_s)
        self._origins[stream] = clock, origin
        return origin

    def _outlet(
        self,
        ending: str,
        kind: str,
        labels: Sequence[str],
        number_type: str = "string",
        rate_hz: float = 0.0,
        unit: str = "",
    ) -> Any:
        """It is made anew only if its channels change, so receivers stay with it from one run to the next."""
        shape = tuple(labels), rate_hz, unit
        if ending not in self._outlets or self._outlets[ending][0] != shape:
            self._outlets.pop(ending, None)
            pylsl = lsl_link.library()
            name = self._name + ending
            try:
                source = f"{name}@{socket.gethostname()}"
                info = pylsl.StreamInfo(name, kind, len(labels), rate_hz, number_type, source)
                channels = info.desc().append_child("channels")
                for label in labels:
                    channel = channels.append_child("channel")
                    for key, value in ("label", label), ("unit", unit), ("type", kind):
                        channel.append_child_value(key, value)
                self._outlets[ending] = shape, pylsl.StreamOutlet(info, max_buffered=_BUFFER_S)
            except RuntimeError as error:
                raise MyocueError(
                    f"LSL cannot offer the stream {name}. Check the network, and close other LSL programs."
                ) from error
        return self._outlets[ending][1]
