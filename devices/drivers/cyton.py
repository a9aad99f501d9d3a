"""The OpenBCI Cyton, with or without a Daisy, through its USB dongle."""

import time

from myocue.devices.base import DeviceError, Setting
from myocue.devices.decoders.cyton import CytonDecoder
from myocue.devices.drivers.serial_device import SerialDevice, baud_setting
from myocue.devices.transports.serial_link import SerialLink
from myocue.storage.session import StreamInfo

REPLY_S = 3.0
_GAINS = (1, 2, 4, 6, 8, 12, 24)
_CHANNEL_KEYS = "12345678QWERTYUI"


class Cyton(SerialDevice):
    TITLE = "OpenBCI Cyton"
    SETTINGS = (
        baud_setting(115200),
        Setting("channels", int, None, "8 at 250 Hz, or 16 at 125 Hz; 16 if a Daisy is found", (8, 16)),
        Setting("gain", int, 24, "The amplifier's gain", _GAINS),
        Setting(
            "inputs",
            str,
            "shared",
            "shared: each electrode against the SRB pin; pairs: two electrodes for each channel",
            ("shared", "pairs"),
        ),
    )
    SILENCE_MEND = "Check that this is the dongle's port, and that its switch is at GPIO 6."

    def connect(self) -> tuple[StreamInfo, ...]:
        settings, link = self.setup.settings, self._open()
        link.write(b"s")  # opening the port does not reset the board, which may be streaming
        link.drain()
        banner = self._ask(link, b"v")
        if b"OpenBCI" not in banner and b"ADS1299" not in banner:
            raise self._unheard(link)
        fitted = b"On Daisy" in banner
        channels = settings["channels"] or (16 if fitted else 8)
        if channels == 16 and not fitted and not self._ask(link, b"C").endswith(b"16$$$"):
            raise DeviceError("The Cyton finds no Daisy. Seat the Daisy firmly, or set channels to 8.")
        if channels == 8 and fitted:
            self._ask(link, b"c")
        if (settings["gain"], settings["inputs"]) != (24, "shared"):
            gain, shared = _GAINS.index(settings["gain"]), int(settings["inputs"] == "shared")
            for key in _CHANNEL_KEYS[:channels]:
                self._ask(link, f"x{key}0{gain}01{shared}0X".encode(), old=b"Firmware" not in banner)
        decoder = CytonDecoder(daisy=channels == 16, gain=settings["gain"])
        link.write(b"b")
        link.farewell = b"s"
        self._listen(link, decoder.feed)
        return decoder.streams

    def _ask(self, link: SerialLink, command: bytes, *, old: bool = False) -> bytes:
        if old:  # version 1 firmware needs a pause after each character, and may not answer
            for byte in command:
                link.write(bytes([byte]))
                time.sleep(0.015)
            link.drain(0.05)
            return b""
        link.write(command)
        reply = link.read_until(lambda data: b"$$$" in data, REPLY_S)
        if b"Communications timeout" in reply:
            raise DeviceError(
                "The dongle answers but the Cyton does not. Switch the board to PC, check its battery, "
                "and check that both use the same radio channel."
            )
        if b"Failure" in reply:
            raise DeviceError(f"The Cyton refused the command {command.decode()}. Switch it off and on.")
        if b"$$$" not in reply:
            raise self._unheard(link)
        return reply
