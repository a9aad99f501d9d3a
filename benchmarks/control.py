"""How soon Control's screen follows a command, in Try it at 1600 x 900 with the simulated subject.

Usage: scripts/bench control [--seconds S] [--json]

A command's delay runs from the arrival of the block that holds its last sample, through the model, to the end
of the first frame that shows the command and the hand that it has moved. A frame ends when Qt has handed its
pixels to the display.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication
from rig import run_until
from views import Arrivals

from myocue.analysis import save_model, train
from myocue.app.gui.widgets.theme import apply_theme
from myocue.app.gui.window import MainWindow
from myocue.app.live.headless import record
from myocue.app.live.tasks.starting import QUICK

MOST_MS = 50
WARM_UP_S = 3


class TimedWindow(MainWindow):
    """Notes when each frame ends, and up to what time of the model it shows."""

    def __init__(self, study: Path) -> None:
        self.frames: list[tuple[float, float, float]] = []  # with the CPU time that it took
        super().__init__(study)

    def event(self, event: QEvent) -> bool:
        began = time.thread_time()
        handled = super().event(event)
        if event.type() == QEvent.Type.UpdateRequest and "control" in vars(self):
            self.frames.append((time.perf_counter(), self.control.try_it.shown_s, time.thread_time() - began))
        return handled


def measure(folder: Path, seconds: float) -> dict[str, float]:
    session = record(QUICK.protocol, "sim", folder / "training.h5", subject="benchmark", fast=True)
    save_model(train(session, QUICK.model), folder / "models" / "model.h5")
    window = TimedWindow(folder)
    window.show_workspace(window.control)
    window.setGeometry(0, 0, 1600, 900)
    window.show()
    page = window.control.try_it
    run_until(page.start_button.isEnabled)
    page.start()
    run_until(lambda: page.run is not None)
    model, commands = page.model, list[float]()
    assert model is not None
    run_until(lambda: model.time_s > WARM_UP_S)
    model.source.listen(arrivals := Arrivals())
    run_until(lambda: len(arrivals.blocks) > 10)
    model.watchers.append(lambda _, given: commands.extend(command.time_s for command in given))
    began, cpu_s = time.perf_counter(), time.process_time()
    run_until(lambda: time.perf_counter() > began + seconds)
    cpu_percent = 100 * (time.process_time() - cpu_s) / (time.perf_counter() - began)
    ends, shown, painting = np.array([frame for frame in window.frames if frame[0] > began]).T
    window.shutdown()

    times = np.array([time_s for time_s in commands if time_s < shown[-1]])
    came, counts = np.array(arrivals.blocks).T
    samples = np.rint((model.first_s + times) * model.source.streams["emg"].rate_hz)
    delays_ms = 1000 * (ends[np.searchsorted(shown, times)] - came[np.searchsorted(counts, samples)])
    return {
        "commands": len(times),
        "median_ms": float(np.median(delays_ms)),
        "slowest_ms": float(delays_ms.max()),
        "frame_cpu_p99_ms": float(np.percentile(1000 * painting, 99)),
        "cpu_percent": cpu_percent,
    }


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MYOCUE_HOME"] = folder
        apply_theme(QApplication(["myocue"]))
        found = measure(Path(folder), args.seconds)
    if args.json:
        print(json.dumps(found))
    else:
        print(
            f"{found['commands']} commands reached the screen in {found['median_ms']:.0f} ms (median), and "
            f"{found['slowest_ms']:.0f} ms at the slowest. The target is {MOST_MS} ms.\n"
            f"A frame took {found['frame_cpu_p99_ms']:.0f} ms of CPU time (99th percentile), and the program "
            f"{found['cpu_percent']:.0f}% of one core."
        )
    return int(found["slowest_ms"] > MOST_MS)


if __name__ == "__main__":
    sys.exit(main())
