"""The window's Feedback views at 1600 x 900, while 112 simulated channels at 2048 Hz are being recorded.

Usage: scripts/bench views [--seconds S] [--slower F] [--json]

A frame is a repaint of the window that shows new samples; it ends when Qt has handed its pixels to the
display. Frame time runs from one frame's end to the next one's, so it includes any wait. A block's latency
runs from its arrival on the device's thread to the end of the first frame that holds its last sample.
With --slower F, the window's thread spins after each frame until its work has taken F times as long, and the
whole program's CPU time counts F times, as on a machine that much slower.
"""

import argparse
import hashlib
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

from myocue.app.gui.widgets.theme import apply_theme
from myocue.app.gui.window import MainWindow
from myocue.app.live.recording.plan import new_plan
from myocue.core.session import Metadata
from myocue.devices.base import Block
from myocue.protocols.files import load_protocol
from myocue.storage.session_file import open_session

RATE_HZ = 2048
DEVICE = f"sim,layout=sleeve-14x8,rate={RATE_HZ}"
WARM_UP_S = 6  # until the traces are full
LEAST_FPS = 59.5  # the simulator sends 60 blocks a second, so no run can show more than 60
MOST_FRAME_MS = 33
MOST_LATENCY_MS = 40
MOST_CPU_PERCENT = 50
_BUSYWORK = bytes(50_000)  # hashing it lets other threads run, as numpy and Qt do


class TimedWindow(MainWindow):
    """Notes when each frame ends, and the sample count that it shows."""

    shown = 0

    def __init__(self, study: Path, slower: float) -> None:
        self.spun_s = 0.0
        self._slower = slower
        self._frame_cpu_s = 0.0  # the thread's CPU time at the end of the last frame
        self.frames: list[tuple[float, int]] = [(0.0, 0)]
        super().__init__(study)

    def note_advance(self, _: object, time_s: float) -> None:
        self.shown = round(time_s * RATE_HZ)

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() == QEvent.Type.UpdateRequest and self.shown > self.frames[-1][1]:
            self._spin()
            self.frames.append((time.perf_counter(), self.shown))
        return handled

    def _spin(self) -> None:
        began = time.thread_time()
        if self._frame_cpu_s:
            until = began + (self._slower - 1) * (began - self._frame_cpu_s)
            while time.thread_time() < until:
                hashlib.sha256(_BUSYWORK)
        self._frame_cpu_s = time.thread_time()
        self.spun_s += self._frame_cpu_s - began


class Arrivals:
    """Notes when each block came and where it ends."""

    def __init__(self) -> None:
        self.blocks: list[tuple[float, int]] = []

    def on_block(self, block: Block, start: int) -> None:
        self.blocks.append((time.perf_counter(), start + block.lost + len(block.data)))

    def on_state(self) -> None:
        pass


def measure(folder: Path, seconds: float, slower: float = 1) -> dict[str, float]:
    window = TimedWindow(folder, slower)
    window.show_workspace(window.feedback)
    window.setGeometry(0, 0, 1600, 900)
    window.show()
    window.station.connect_device(DEVICE)
    source, panel = window.station.acquisition, window.feedback.panel
    assert source is not None
    panel.advanced.connect(window.note_advance)
    run_until(lambda: source.state != "connecting")
    source.listen(arrivals := Arrivals())
    recorder = window.station.start_run(
        new_plan(load_protocol("free"), Metadata("benchmark"), folder / "views.h5")
    )
    run_until(lambda: source.count() >= WARM_UP_S * RATE_HZ)
    assert all(view.isVisible() for view in (panel.traces, panel.heatmap, panel.radar))
    window.spun_s = 0.0
    began, gui_cpu, all_cpu = time.perf_counter(), time.thread_time(), time.process_time()
    run_until(lambda: time.perf_counter() >= began + seconds)
    spent = time.perf_counter() - began
    gui_cpu = slower * (time.thread_time() - gui_cpu - window.spun_s)
    all_cpu = slower * (time.process_time() - all_cpu - window.spun_s)
    recorder.stop()
    recorder.finished.wait()
    window.shutdown()

    ends, counts = np.array([frame for frame in window.frames if frame[0] >= began]).T
    came, last = np.array([b for b in arrivals.blocks if b[0] >= began and b[1] <= counts[-1]]).T
    frame_ms, latency_ms = 1000 * np.diff(ends), 1000 * (ends[np.searchsorted(counts, last)] - came)
    with open_session(folder / "views.h5") as session:
        recorded_s, lost = session.emg.duration_s, session.emg.lost_samples
    return {
        "frames_per_s": len(ends) / spent,
        "frame_median_ms": float(np.median(frame_ms)),
        "frame_p99_ms": float(np.percentile(frame_ms, 99)),
        "frame_cpu_ms": 1000 * gui_cpu / len(ends),
        "latency_median_ms": float(np.median(latency_ms)),
        "latency_p99_ms": float(np.percentile(latency_ms, 99)),
        "latency_max_ms": float(latency_ms.max()),
        "cpu_percent_of_a_core": 100 * all_cpu / spent,
        "recorded_s": recorded_s,
        "lost_samples": lost,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=30, help="how long to measure (default 30)")
    parser.add_argument("--slower", type=float, default=1, help="act as a machine this many times slower")
    parser.add_argument("--json", action="store_true", help="print one object")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MYOCUE_HOME"] = folder
        apply_theme(QApplication(["myocue"]))
        figures = measure(Path(folder), args.seconds, args.slower)
    met = (
        figures["frames_per_s"] >= LEAST_FPS
        and figures["frame_p99_ms"] < MOST_FRAME_MS
        and figures["latency_p99_ms"] <= MOST_LATENCY_MS
        and figures["cpu_percent_of_a_core"] <= MOST_CPU_PERCENT
    )
    if args.json:
        print(json.dumps(figures | {"met": met}))
    else:
        print("\n".join(f"{name:<24}{value:>8.1f}" for name, value in figures.items()))
        print("The targets are met." if met else "A target is missed.")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
