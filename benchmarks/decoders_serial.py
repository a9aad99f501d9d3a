"""How many times faster than its device's top rate each serial decoder runs. The aim is 50.

Usage: python benchmarks/decoders_serial.py. CPU time on one thread, fed 20 ms of bytes at a time as in use.
"""

import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from myocue.devices.decoders.bitalino import BitalinoDecoder
from myocue.devices.decoders.chords import BOARDS, ChordsDecoder
from myocue.devices.decoders.cyton import CytonDecoder
from myocue.devices.decoders.olimex import OlimexDecoder
from myocue.devices.decoders.remo import MODES, RemoDecoder
from myocue.devices.decoders.text import TextDecoder
from myocue.devices.registry import make_device

SECONDS = 10
AIM = 50


def speed(decoder: Any, packet: Callable[[int, Any], bytes], rate_hz: int, rows: Any) -> float:
    stream = b"".join(packet(k, rows[k]) for k in range(SECONDS * rate_hz))
    size = len(stream) // (SECONDS * 50)
    began = time.process_time()
    blocks = [block for at in range(0, len(stream), size) for block in decoder.feed(stream[at : at + size])]
    spent = time.process_time() - began
    assert blocks and not any(block.lost for block in blocks)
    return SECONDS / spent


def main() -> int:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    packets = import_module("emulators.serial_packets")
    cases = [
        ("text, 8 channels", TextDecoder(make_device("text").setup.settings), packets.text, 1000, 8, 1023),
        ("cyton", CytonDecoder(), packets.cyton, 250, 8, 2**23 - 1),
        ("cyton with Daisy", CytonDecoder(daisy=True), packets.cyton, 250, 8, 2**23 - 1),
        ("bitalino, 6 inputs", BitalinoDecoder(range(1, 7)), packets.bitalino, 1000, 6, 63),
        ("olimex", OlimexDecoder(), packets.olimex, 250, 6, 1023),
        ("chords, 16 channels", ChordsDecoder(BOARDS["STM32G4-CORE-BOARD"]), packets.chords, 500, 16, 4095),
        ("remo, raw", RemoDecoder(MODES["raw"]), lambda k, row: packets.remo(10 * k, row), 1000, 8, 32767),
    ]
    speeds = []
    for name, decoder, packet, rate_hz, channels, top in cases:
        speeds.append(speed(decoder, packet, rate_hz, packets.samples(channels, 0, top)))
        print(f"{name:<22}{rate_hz:>5} packets/s {speeds[-1]:>6.0f} x")
    return int(min(speeds) < AIM)


if __name__ == "__main__":
    sys.exit(main())
