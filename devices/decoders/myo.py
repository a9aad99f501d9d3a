"""The Myo armband's notifications. Each is a whole message, so one of the wrong size is dropped."""

import numpy as np

from myocue.devices.base import Block


def uuid(short: int) -> str:
    return f"d506{short:04x}-a904-deb9-4748-2c7f4a124842"


COMMAND, IMU, ENVELOPE = uuid(0x0401), uuid(0x0402), uuid(0x0104)
EMG = tuple(uuid(short) for short in (0x0105, 0x0205, 0x0305, 0x0405))


class MyoDecoder:
    """The four EMG characteristics take turns, two samples each, so a skipped turn is a loss."""

    def __init__(self) -> None:
        self._turn: int | None = None
        self._damaged = {IMU: 0, ENVELOPE: 0}

    def feed(self, characteristic: str, data: bytes) -> list[Block]:
        if characteristic in EMG:
            if len(data) != 16:
                return []
            before, self._turn = self._turn, EMG.index(characteristic)
            skipped = 0 if before is None else (self._turn - before - 1) % len(EMG)
            return [Block("emg", np.frombuffer(data, np.int8).reshape(2, 8), 2 * skipped)]
        if len(data) != (20 if characteristic == IMU else 17):
            self._damaged[characteristic] += 1
            return []
        lost, self._damaged[characteristic] = self._damaged[characteristic], 0
        if characteristic == ENVELOPE:
            return [Block("emg", np.frombuffer(data, "<u2", 8)[None], lost)]
        row = np.frombuffer(data, "<i2")[None]
        return [
            Block("orientation", row[:, :4], lost),
            Block("acc", row[:, 4:7], lost),
            Block("gyro", row[:, 7:], lost),
        ]
