"""Signals whose activity is known exactly, for calibration and exercises."""

import numpy as np

from myocue.app.clinic.coach import Coach
from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.clinic.measuring.calibration import Calibration
from myocue.app.clinic.measuring.frames import Frame, FrameReader
from myocue.app.clinic.measuring.sites import Muscles
from myocue.app.live.acquiring.ring import Ring
from myocue.app.live.station import Station
from myocue.core.layout import find_layout
from myocue.core.movement import Montage
from myocue.core.session import StreamInfo, numbered
from myocue.devices.base import Block
from myocue.devices.registry import make_device

INFO = StreamInfo("emg", 1000, numbered(3), "µV", layout=find_layout("ring-3"))
CALIBRATION = Calibration(np.full(3, 10.0), np.full((1, 3), 110.0), ("ok",) * 3)  # percent is RMS - 10
A, B = Muscles("A", (0,)), Muscles("B", (1,))


class Wire:
    """Sine waves of chosen RMS, through the real ring and frame cutter."""

    def __init__(self, info=INFO):
        self.ring, self.info = Ring(info), info
        self.since = self.ring.since
        self.frames = FrameReader(self, info)

    def count(self):
        return self.ring.count

    def lost(self):
        return self.ring.lost

    def send(self, rms, seconds=0.05, hertz=100, lost=0):
        times = (self.count() + np.arange(round(seconds * 1000))) / 1000
        data = 500 + np.sqrt(2) * np.sin(2 * np.pi * hertz * times + 0.3)[:, None] * np.array(rms, float)
        self.ring.add(Block("emg", np.clip(data, *self.info.limits or (None, None)), lost))


def run(exercise, percent, info=INFO, calibration=CALIBRATION, obeys=True):
    """`percent(seconds into the try, its number)` is each channel's level.

    A patient who `obeys` lets go and tightens when asked, and else has those levels throughout.
    """
    task, step, trials = Exercising(exercise, calibration, info, 0.0), 0, []
    while not task.done:
        step += 1
        levels = np.array(percent(round(step / 20 - task.prompt.start_s, 3), task.prompt.number), float)
        if obeys and task.prompt.kind in ("release", "tighten"):
            levels = np.full(3, 0.0 if task.prompt.kind == "release" else 50.0)
        trials += filter(None, [task.feed(Frame(step / 20, 0.05, levels + 10, np.zeros((250, 3))))])
    return task, trials


class Bench(Wire):
    """The simulator behind a coach, stepped by hand so that nothing waits on a clock."""

    state = "streaming"

    def __init__(self, settings, side="right", rate_hz=1000):
        self.device = make_device(f"sim,{settings}", Montage(rate_hz=rate_hz), paced=False)
        (info,) = self.device.connect()
        super().__init__(info)
        self.streams, self.perform = {"emg": info}, self.device.perform
        self.coach = Coach(Station(), self)
        self.coach.side = side
        self.sent = []

    def finish(self, watch=lambda: None):
        """Run the coach's task to its end, and give the codes of its concerns."""
        while self.coach.task:
            for block in self.device.read():
                self.ring.add(block)
                self.sent.append(self.info.to_unit(block.data))
            self.coach.advance()
            watch()
        return {concern.code for concern in self.coach.concerns}
