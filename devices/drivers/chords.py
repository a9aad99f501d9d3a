"""Boards that run the Upside Down Labs Chords firmware."""

import re

from myocue.devices.base import DeviceError, Setting, Setup
from myocue.devices.decoders.chords import BOARDS, ChordsDecoder
from myocue.devices.drivers.serial_device import SerialDevice, baud_setting
from myocue.devices.transports.serial_link import SerialLink
from myocue.storage.session import StreamInfo

REPLY_S = 1.5  # some firmware acts on a command only after a second's silence
_GREETINGS = 3  # the first ones are lost while the board restarts
_NAME = re.compile(b"(" + "|".join(BOARDS).encode() + rb")\s*\n")


class Chords(SerialDevice):
    TITLE = "Upside Down Labs Chords"
    SETTINGS = (
        baud_setting(None, "; 230400 and then 115200 are tried if left out"),
        Setting(
            "channels", int, None, "How many inputs to keep, from A0; all if left out", tuple(range(1, 17))
        ),
    )
    SILENCE_MEND = "Check that this is the board's port, and that the Chords firmware is on it."

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._baud: int | None = setup.settings["baud"]

    def connect(self) -> tuple[StreamInfo, ...]:
        link, name = self._find_board()
        board, channels = BOARDS[name], self.setup.settings["channels"]
        if channels and channels > board.channels:
            raise DeviceError(f"The {name} has {board.channels} inputs. Set channels to that or fewer.")
        decoder = ChordsDecoder(board, channels)
        link.write(b"START\n")
        link.farewell = b"STOP\n"
        self._listen(link, decoder.feed)
        return decoder.streams

    def _find_board(self) -> tuple[SerialLink, str]:
        failures = []
        for baud in [self._baud] if self._baud else [230400, 115200]:
            link = self._open(baud)
            for _ in range(_GREETINGS):
                link.write(b"WHORU\n")
                reply = link.read_until(_NAME.search, REPLY_S)
                if name := _NAME.search(reply):
                    if ChordsDecoder.SYNC in reply:  # left streaming by another program
                        link.write(b"STOP\n")
                        link.drain(REPLY_S, 2 * REPLY_S)
                    self._baud = baud
                    return link, name[1].decode()
                if re.fullmatch(rb"[A-Z][A-Z\d]+(-[A-Z\d]+)+\s+", reply):
                    raise DeviceError(
                        f"The board calls itself {reply.decode().strip()}, whose packets are not known. "
                        f"Use the firmware for one of {', '.join(BOARDS)}, or print text lines."
                    )
            failures.append(link)
        raise self._unheard(max(failures, key=lambda link: link.received))
