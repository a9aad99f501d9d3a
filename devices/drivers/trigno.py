"""Delsys Trigno sensors, through the Trigno Control Utility's command and data ports."""

import re
import time

from myocue.devices.base import Block, Device, DeviceError, Setting, Setup
from myocue.devices.decoders.trigno import POSITIONS, TrignoDecoder
from myocue.devices.transports.tcp_link import TcpLink, dial, parse_address
from myocue.storage.errors import MyocueError
from myocue.storage.session import StreamInfo

PORT = 50040
PATIENCE_S = 5.0
_END = b"\r\n\r\n"
_RANGE_V = 0.011


def _parse_sensors(text: str | None) -> list[int]:
    slots: list[int] = []
    for word in re.findall(r"[^;,+\s]+", text or ""):
        match = re.fullmatch(r"([0-9]{1,2})(?:-([0-9]{1,2}))?", word)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= POSITIONS:
            raise MyocueError(f"Setting sensors must list slots from 1 to 16, such as 1-4;7, not {text!r}.")
        slots += range(int(match[1]), int(match[2] or match[1]) + 1)
    return list(dict.fromkeys(slots))


class _Commands:
    """Questions and answers on the command port."""

    def __init__(self, link: TcpLink) -> None:
        self.link = link
        self._buffer = b""

    def ask(self, command: str) -> str:
        self.link.write(command.encode("ascii") + _END)
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline:
            line, ended, rest = self._buffer.partition(b"\n")
            if not ended:
                self._buffer += self.link.read()
                continue
            self._buffer = rest
            if line.strip() and b"Delsys" not in line:  # the greeting is not an answer
                return line.decode("ascii", "replace").strip()
        raise DeviceError(
            f"{self.link.name} does not answer. Check that it is the Trigno Control Utility's command port."
        )

    def number(self, command: str) -> float | None:
        reply = self.ask(command).replace(",", ".")
        return float(reply) if re.fullmatch(r"\d{1,9}(\.\d+)?", reply) else None


class Trigno(Device):
    TITLE = "Delsys Trigno"
    LINK = "tcp"
    ADDRESS_HELP = f"The computer that runs the Trigno Control Utility, as HOST or HOST:PORT (port {PORT})"
    HIDES_LOSS = True
    SETTINGS = (
        Setting("sensors", str, None, "The slots to record, such as 1-4;7; every active sensor if left out"),
        Setting("data_port", int, 50043, "The EMG port: 50043 for current sensors, 50041 for older ones"),
        Setting("rate", float, None, "Samples a second, in Hz; asked of the utility if left out"),
    )

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        for key, high in (("data_port", 65535), ("rate", 100_000)):
            value = setup.settings[key]
            if value is not None and not 1 <= value <= high:
                raise MyocueError(f"Setting {key} must be from 1 to {high}, not {value:g}.")
        self._slots = _parse_sensors(setup.settings["sensors"])
        self._commands: _Commands | None = None
        self._data: TcpLink | None = None
        self._decoder = TrignoDecoder([])
        self._early: list[Block] = []
        self._started = False

    def connect(self) -> tuple[StreamInfo, ...]:
        self.close()
        host, port = parse_address(self.setup.address, PORT)
        commands = self._commands = _Commands(dial(host, port, "Start the Trigno Control Utility there."))
        commands.ask("ENDIAN LITTLE")
        channels = self._channels(commands)
        rate_hz = self.setup.settings["rate"] or self._rate(commands)
        self._decoder = TrignoDecoder(list(channels.values()))
        data = self._data = dial(host, self.setup.settings["data_port"], "Check the data_port setting.")
        if (reply := commands.ask("START")) != "OK":
            raise DeviceError(
                f"The Trigno Control Utility would not start ({reply}). Close other programs that use it."
            )
        self._started = True
        deadline = time.monotonic() + PATIENCE_S
        while not self._early:
            if time.monotonic() > deadline:
                raise DeviceError(
                    f"No data came from {data.name}. For older sensors, set data_port to 50041."
                )
            self._early = self._decoder.feed(data.read())
        return (StreamInfo("emg", rate_hz, tuple(channels), "uV", 1e6, limits=(-_RANGE_V, _RANGE_V)),)

    def read(self) -> list[Block]:
        if not self._data:
            raise DeviceError(f"{self.TITLE} is not connected. Connect it first.")
        early, self._early = self._early, []
        return early or self._decoder.feed(self._data.read())

    def close(self) -> None:
        if self._commands:  # never stop a recording that another program started
            self._commands.link.close((b"STOP" + _END if self._started else b"") + b"QUIT" + _END)
        if self._data:
            self._data.close()
        self._commands, self._data, self._early, self._started = None, None, [], False

    def _channels(self, commands: _Commands) -> dict[str, int]:
        """Each channel's name, and its position in a sample."""
        channels: dict[str, int] = {}
        for slot in self._slots or range(1, POSITIONS + 1):
            count = 0
            if (
                commands.ask(f"SENSOR {slot} PAIRED?") == "YES"
                and commands.ask(f"SENSOR {slot} ACTIVE?") != "NO"
            ):
                stated = commands.number(f"SENSOR {slot} EMGCHANNELCOUNT?")
                count = 1 if stated is None else int(stated)
            if not count:
                if self._slots:
                    raise DeviceError(
                        f"Trigno slot {slot} has no active EMG sensor. Switch it on and pair it, "
                        "or leave it out of the sensors setting."
                    )
                continue
            first = int(commands.number(f"SENSOR {slot} STARTINDEX?") or slot) - 1
            if not 0 <= first <= POSITIONS - count:
                raise DeviceError(
                    f"Trigno sensor {slot} does not fit in the 16 EMG channels. Unpair another."
                )
            channels |= {
                f"sensor{slot}" + (f".{k + 1}" if count > 1 else ""): first + k for k in range(count)
            }
        if not channels:
            raise DeviceError(
                "No Trigno EMG sensor is active. Switch the sensors on and pair them in the utility."
            )
        return channels

    def _rate(self, commands: _Commands) -> float:
        samples = commands.number("MAX SAMPLES EMG?") or commands.number("MAX SAMPLES EMG")
        interval_s = commands.number("FRAME INTERVAL?")
        if not (samples and interval_s):
            raise DeviceError("The Trigno Control Utility did not give its EMG rate. Give the rate setting.")
        return samples / interval_s
