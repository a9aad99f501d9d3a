"""The speed and memory of myocue measure, its onsets on planted bursts, and its agreement with pyomeca.

Usage: python benchmarks/measure.py [--minutes 40] [--data FOLDER]
A session has 112 channels at 2048 Hz, with hum and a burst every 6 s. It takes 28 MB a minute.
A walk has 16 channels, and a cycle of each leg every second.
With --data, pyomeca is installed into .venv-pyomeca, where measure_pyomeca.py runs.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from myocue.analysis import import_recording, measure, read_signal, save_session
from myocue.analysis.signal.onsets.methods import METHODS
from myocue.core.cycles import cycles_between
from myocue.core.session import Session, Stream, StreamInfo, Trial, numbered

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
planted = import_module("planted_muscles")

RATE, CHANNELS, PERIOD_S = 2048, 112, 6
WALK_CHANNELS, KINDS = 16, ("cued", "whole", "walk")
MOST_MB, LEAST_SPEED, MOST_ERROR_MS = 500, 50, 10
BURSTS = (20, 0), (10, 0), (20, 0.1), (20, 0.3), (10, 0.3)  # dB, and seconds to rise
PYOMECA = "2026.0.2"
ENVIRONMENT = Path(os.environ.get("PYOMECA_VENV") or Path(__file__).parents[1] / ".venv-pyomeca")
RECORDINGS = (
    "formats/c3d/markers_analogs.c3d",
    "formats/noraxon-csv/emg",
    "formats/otb-mat/otb_testfile.mat",
    "formats/opensignals-plux/emg_bursts.h5",
    "raw-2khz/1.mat",
)
# The peak that a process inherits from its parent must be small, so a bare interpreter starts the command.
_WATCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[2:], check=True, stdout=open(sys.argv[1], "w"), stderr=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), used.ru_utime + used.ru_stime)
"""


class Bursts:
    """One period of rest and burst, repeated for as long as is asked."""

    def __init__(self, samples: int, channels: int, period_s: int) -> None:
        self.shape = samples, channels
        times = np.arange(period_s * RATE)[:, None] / RATE
        noise = planted.band_noise(np.random.default_rng(0), (len(times), channels), RATE)
        shares = times / period_s
        level = np.where((shares > 1.3 / PERIOD_S) & (shares < 3.8 / PERIOD_S), 200, 20)
        self._period = (level * noise + 50 * np.sin(2 * np.pi * 50 * times)).astype(np.int16)

    def __getitem__(self, span: slice) -> Any:
        return self._period[np.arange(*span.indices(self.shape[0])) % len(self._period)]


def speed(minutes: int, kind: str, folder: Path) -> bool:
    seconds, path = 60 * minutes, folder / "s.h5"
    channels, period_s = (WALK_CHANNELS, 1) if kind == "walk" else (CHANNELS, PERIOD_S)
    info = StreamInfo("emg", RATE, numbered(channels), dtype="int16")
    emg = Stream(info, Bursts(seconds * RATE, channels, period_s))
    trials = []
    if kind == "cued":
        trials = [Trial(str(k % 8), at + 1, at + 4) for k, at in enumerate(range(0, seconds, PERIOD_S))]
    for side, first_s in (("right", 1.0), ("left", 1.5)) if kind == "walk" else ():
        trials += cycles_between(side, side, np.arange(first_s, seconds - 1).tolist())
    save_session(Session({"emg": emg}, trials), path, force=True)
    command = [Path(sys.executable).with_name("myocue"), "measure", path, "--json"]
    start = time.perf_counter()
    used = subprocess.check_output([sys.executable, "-c", _WATCHER, folder / "out.json", *command])
    wall_s = time.perf_counter() - start
    megabytes, cpu_s = map(float, used.split())
    rows = len(json.loads((folder / "out.json").read_text(encoding="utf-8"))["rows"])
    print(
        f"{minutes} minutes, {len(trials)} trials, {rows} rows: {megabytes:.0f} MB (target {MOST_MB}); "
        f"{seconds / wall_s:.0f} times real time, {seconds / cpu_s:.0f} by CPU time (target {LEAST_SPEED})"
    )
    return megabytes < MOST_MB and seconds / wall_s >= LEAST_SPEED


def onsets(snr_db: int, rise_s: float) -> bool:
    """Each method, on 400 bursts that had no part in choosing the default."""
    made = [planted.timed_session(seed, 2000.0, 10, 4, snr_db, rise_s=rise_s) for seed in range(300, 310)]
    met = True
    for method in METHODS:
        found = [[row["onset_s"] for row in measure(session, onset=method)] for session, _, _ in made]
        errors = 1000 * (np.array(found, float) - [truth.ravel() for _, truth, _ in made])
        within = np.sum(abs(errors) <= MOST_ERROR_MS)
        print(
            f"{snr_db} dB, rising in {rise_s:g} s, {method}: median error {np.nanmedian(errors):+.0f} ms, "
            f"{within} of {errors.size} within {MOST_ERROR_MS} ms, {np.isnan(errors).sum()} not found"
        )
        met &= (method, snr_db, rise_s) != ("likelihood", 20, 0) or bool(within == errors.size)
    return met


def movement_onsets(snr_db: int, rise_s: float) -> None:
    """The detectors of whole movements, on 100 bursts of one muscle. They have no target."""
    made = [planted.timed_session(seed, 2000.0, 10, 1, snr_db, rise_s=rise_s) for seed in range(300, 310)]
    found = [planted.movement_onsets(session) for session, _, _ in made]
    for name in found[0]:
        errors = 1000 * (np.array([one[name] for one in found]) - [truth.ravel() for _, truth, _ in made])
        print(f"{snr_db} dB, rising in {rise_s:g} s, {name}: median error {np.median(errors):+.0f} ms")


def pyomeca_python() -> Path:
    python = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not any(ENVIRONMENT.glob(f"**/site-packages/pyomeca-{PYOMECA}.dist-info")):
        print(f"Installing pyomeca {PYOMECA} into {ENVIRONMENT}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        subprocess.run([python, "-m", "pip", "install", f"pyomeca=={PYOMECA}"], check=True, stdout=sys.stderr)
    return python


def agreement(path: Path, folder: Path) -> bool:
    """The median and the largest difference over channels, with the whole recording as one trial."""
    session = import_recording([path])
    session.trials = []
    emg, settings = session.emg, {"mains": "none", "high_hz": 450, "envelope": "low-pass"}
    np.savez(folder / "job.npz", emg=emg.read(), rate_hz=emg.info.rate_hz)
    script = Path(__file__).with_name("measure_pyomeca.py")
    subprocess.run([pyomeca_python(), script, folder / "job.npz", folder / "theirs.npz"], check=True)
    rows = measure(session, recipe="defaults", **settings)
    envelope = read_signal(session, "envelope", recipe="defaults", **settings)
    with np.load(folder / "theirs.npz") as theirs:
        keys = ("rms", "iemg", "peak_envelope", "median_hz", "mean_hz")
        shares = {key: np.array([row[key] for row in rows]) / theirs[key] - 1 for key in keys}
        inner = slice(round(emg.info.rate_hz), -round(emg.info.rate_hz))  # the two pad the ends differently
        shares["envelope"] = np.abs(envelope - theirs["envelope"])[inner].max(axis=0) / envelope.max(axis=0)
    cells = [f"{key} {np.median(abs(v)):.2%} ({abs(v).max():.2%})" for key, v in shares.items()]
    print(f"{path.name}, {len(rows)} channels: {', '.join(cells)}")
    return all(np.median(abs(values)) < 0.03 for values in shares.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, nargs="*", default=[40])
    parser.add_argument("--data", type=Path, help="holds the public recordings")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        met = [speed(length, kind, Path(scratch)) for length in args.minutes for kind in KINDS]
        met += [onsets(*case) for case in BURSTS]
        for case in BURSTS:
            movement_onsets(*case)
        met += [agreement(args.data / name, Path(scratch)) for name in RECORDINGS if args.data]
    sys.exit(not all(met))
