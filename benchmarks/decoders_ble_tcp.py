"""How many times faster than its device's top rate each Bluetooth and TCP decoder runs, on made-up bytes."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from myocue.devices.decoders import myo
from myocue.devices.decoders.otb import OtbDecoder
from myocue.devices.decoders.text import TextDecoder
from myocue.devices.decoders.trigno import TrignoDecoder
from myocue.devices.drivers.otb_device import OtbDevice
from myocue.devices.registry import make_device

TARGET = 50
SECONDS = 2
MEASURE_S = 0.25
READS_A_SECOND = 100
Feeds = Sequence[tuple[Any, ...]]
Case = tuple[str, int, Callable[[], Any], Feeds]  # title, rate, decoder, and each call's arguments


def reads(data: bytes) -> Feeds:
    step = len(data) // (SECONDS * READS_A_SECOND) + 1
    return [(data[at : at + step],) for at in range(0, len(data), step)]


def otb_case(spec: str) -> Case:
    device = make_device(spec)
    assert isinstance(device, OtbDevice)
    frame, rate = device.frame, int(device.streams[0].rate_hz)
    table = np.random.default_rng(0).integers(-3000, 3000, (SECONDS * rate, frame.channels)).astype("<i4")
    table[:, frame.counter] = np.arange(len(table))
    octets = table.view(np.uint8).reshape(-1, 4)[:, : frame.width]
    data = (octets[:, ::-1] if frame.big_endian else octets).tobytes()
    return spec, rate, partial(OtbDecoder, frame), reads(data)


def cases() -> Iterator[Case]:
    emg = [(myo.EMG[k % 4], bytes(16)) for k in range(100 * SECONDS)]
    yield "myo", 200, myo.MyoDecoder, emg + [(myo.IMU, bytes(20))] * 50 * SECONDS
    lines = b"".join(b"%d,512,300\n" % k for k in range(1000 * SECONDS))
    settings = make_device("ble-uart,columns=counter;emg*2").setup.settings
    yield "ble-uart, a counter and 2 channels", 1000, partial(TextDecoder, settings), reads(lines)
    yield otb_case("sessantaquattro,bits=24")
    yield otb_case("sessantaquattro,bits=24,channels=32,rate=4000")
    yield otb_case("muovi,model=plus")
    yield otb_case("quattrocento,input=in1,channels=384,aux=16,rate=10240")
    yield "trigno, 16 channels", 2000, partial(TrignoDecoder, range(16)), reads(bytes(64 * 2000 * SECONDS))


def speed(rate: int, decoder: Callable[[], Any], feeds: Feeds) -> float:
    """Seconds of signal for each second of processor time, so that other programs do not count."""
    began, rounds = time.process_time(), 0
    while (spent := time.process_time() - began) < MEASURE_S:
        feed = decoder().feed
        samples = sum(len(block.data) for each in feeds for block in feed(*each) if block.stream == "emg")
        assert samples == rate * SECONDS
        rounds += 1
    return rounds * SECONDS / spent


def main() -> int:
    slowest = float("inf")
    for title, rate, decoder, feeds in cases():
        times = speed(rate, decoder, feeds)
        print(f"{title:56} {rate:6} Hz {times:7.0f} times real time")
        slowest = min(slowest, times)
    return int(slowest < TARGET)


if __name__ == "__main__":
    sys.exit(main())
