"""Times the exercise's tone, from a step in the signal to the sound on a private PulseAudio null sink.

    scripts/bench tone [--seconds 60]

Needs Linux with pulseaudio, pulseaudio-utils and libasound2-plugins. docs/benchmarks.md explains the figures.
A replayed signal steps between rest and the middle of the band, while the window records a visit and
draws the game on the patient's screen. Exits with 1 if the 95th percentile is over the target.
"""

import argparse
import json
import multiprocessing
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from audio import RATE_HZ, listen, null_sink
from rig import run_until

TARGET_MS = 100.0
EMG_HZ = 1000
REST, WORK, MAXIMUM = 5.0, 145.0, 405.0  # µV; the work is 35% of the way
_LOUD = 300  # of 32767
_BIN_S = 0.002
_LATEST_S = 0.5  # after which an answer counts as missing


def save_steps(path: Path, seconds: float) -> np.ndarray:
    """Noise in the band of EMG. Returns the start and the end of each effort, in seconds."""
    from scipy.signal import butter, sosfilt

    from myocue.core.layout import ring
    from myocue.core.session import Session, Stream, StreamInfo, numbered
    from myocue.storage.session_file import save_session

    rng = np.random.default_rng(0)
    edges = np.round(np.cumsum(rng.uniform(0.6, 1.0, 2 * int(seconds / 1.6))), 3)
    times = np.arange(round((edges[-1] + 1) * EMG_HZ)) / EMG_HZ
    band = butter(2, (30, 250), "bandpass", fs=EMG_HZ, output="sos")
    noise = sosfilt(band, rng.normal(size=(len(times), 8)), axis=0)
    level = np.where(np.searchsorted(edges, times, "right") % 2, WORK, REST)
    info = StreamInfo("emg", EMG_HZ, numbered(8), "uV", layout=ring(8))
    save_session(Session({"emg": Stream(info, noise / noise.std() * level[:, None])}), path)
    return edges.reshape(-1, 2)


def play(folder: Path, seconds: float) -> tuple[float, float]:
    """Returns the host time of the first sample, and of the moment from which the tone was due."""
    from PySide6.QtWidgets import QApplication

    from myocue.app.clinic.exercises.exercise import Exercise
    from myocue.app.clinic.measuring.calibration import Calibration
    from myocue.app.clinic.measuring.sites import Muscles
    from myocue.app.gui.widgets.theme import apply_theme
    from myocue.app.gui.window import MainWindow

    apply_theme(QApplication(["myocue"]))
    window = MainWindow(folder / "study")
    window.show_workspace(feedback := window.feedback)
    window.show()
    clinic, began = feedback.clinic, []
    # The replay's clock starts as it connects, which is known here without the program's own estimate.
    spec = f"replay:{folder / 'steps.h5'}"
    source = window.station.connect_device(spec, on_ready=lambda: began.append(time.perf_counter()))
    run_until(lambda: clinic.ready and clinic.coach and clinic.coach.source is source)
    assert clinic.coach
    clinic.open_patient("bench")
    clinic.file.change(sound=True)
    clinic.coach.calibration = Calibration(np.full(8, REST), np.full((1, 8), MAXIMUM), ("ok",) * 8)
    clinic.start_visit()
    feedback.patient_screen.toggle()
    exercise = Exercise("hold", Muscles("A", (0,)), hold_s=seconds, rest_s=1, motion="wrist-up", game=True)
    clinic.do(lambda coach: coach.exercise(exercise))
    if feedback.sound.tone is None or feedback.sound.tone.warning:
        raise SystemExit(feedback.banner.news.text())
    due = time.perf_counter() + 3
    run_until(lambda: source.state != "streaming" or time.perf_counter() > began[0] + seconds)
    window.shutdown()
    return began[0], due


def sounding(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """The host times at which sound started, and at which it stopped."""
    with np.load(folder / "heard.npz") as heard:
        sound, (played_s, host_s) = heard["sound"], heard["arrivals"].T
    size = round(_BIN_S * RATE_HZ)
    loud = np.abs(sound[: len(sound) // size * size].reshape(-1, size)).max(axis=1) > _LOUD
    changes = np.flatnonzero(np.diff(loud, prepend=False, append=False)) * size / RATE_HZ
    # A piece can arrive late but not early, so the least delay nearby places a sample.
    times = np.array([at + (host_s - played_s)[np.abs(played_s - at) < 0.5].min() for at in changes])
    return times[::2], times[1::2]


def delays(due: np.ndarray, heard: np.ndarray) -> dict[str, float]:
    after = np.append(heard, np.inf)[np.searchsorted(heard, due)] - due
    ms = 1000 * np.minimum(after, _LATEST_S)
    figures = {"median_ms": np.median(ms), "p95_ms": np.percentile(ms, 95), "most_ms": ms.max()}
    return {"steps": len(ms), "late": int((ms > TARGET_MS).sum())} | {k: round(v) for k, v in figures.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the exercise's tone on a null sink.")
    parser.add_argument("--seconds", type=float, default=60.0, help="length of the signal")
    seconds = parser.parse_args().seconds
    spawn = multiprocessing.get_context("spawn")
    listening, stop = spawn.Event(), spawn.Event()
    with tempfile.TemporaryDirectory() as name, null_sink(folder := Path(name)):
        os.environ["MYOCUE_HOME"] = name
        efforts = save_steps(folder / "steps.h5", seconds)
        listener = spawn.Process(target=listen, args=(folder, listening, stop))
        listener.start()
        try:
            if not listening.wait(60):
                raise SystemExit("parec heard nothing from the null sink.")
            zero, due = play(folder, seconds)
        finally:
            stop.set()
            listener.join()
        starts, stops = sounding(folder)
    efforts = efforts[(zero + efforts[:, 0] > due) & (efforts[:, 1] < seconds - 1)] + zero
    result = {"starts": delays(efforts[:, 0], starts), "stops": delays(efforts[:, 1], stops)}
    heard = ((starts > efforts[0, 0]) & (starts < efforts[-1, 1])).sum()
    extra = {"breaks_in_the_tone": int(heard) - len(efforts), "load_average": os.getloadavg()[0]}
    print(json.dumps({"target_ms": TARGET_MS, **result, **extra}, indent=2))
    return int(any(part["p95_ms"] > TARGET_MS for part in result.values()))


if __name__ == "__main__":
    sys.exit(main())
