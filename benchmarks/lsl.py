"""Passes a large grid through Lab Streaming Layer, and measures what is lost and where markers land.

    scripts/bench lsl [--seconds 300] [--channels 112] [--rate 2048]

It runs in a network namespace with loopback alone, so it needs Linux. One process plays an amplifier and a
stimulus program, `myocue record --device lsl:… --send lsl` is the second, and a third listens to what that
sends. docs/benchmarks.md explains the figures.
"""

import argparse
import json
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from myocue.storage.session_file import open_session

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
lab = import_module("emulators.lsl_lab")

LIMIT_MS = 2.0
MARKER_EVERY = 1009  # samples
_NOISE = np.random.default_rng(0).normal(0, 20, (4099, 512)).astype(np.float32)


def rows(indices: np.ndarray, channels: int) -> np.ndarray:
    """The first channel is each sample's own index."""
    table = _NOISE[indices % len(_NOISE), :channels]
    table[:, 0] = indices
    return table


def amplify(channels: int, rate: int, zero: Any, stop: Any) -> None:
    """Each marker's text is the index of the sample that it is about."""
    stream, stimuli = lab.outlet("Amplifier", "EMG", channels, rate, "float32"), lab.outlet("Stimuli")
    with lab.Amplifier(stream, rate, lambda indices: rows(indices, channels)) as amplifier:
        due = MARKER_EVERY
        while not stop.wait(0.01):
            if amplifier.sent > due:
                zero.value = amplifier.zero
                stimuli.push_sample([str(due)], amplifier.stamp(due))
                due += MARKER_EVERY


def listen(folder: Path, channels: int, stop: Any) -> None:
    wrong = []

    def check(chunk: np.ndarray) -> list[int]:
        indices = chunk[:, 0].astype(int)
        wrong.append((chunk != rows(indices, channels)).any(axis=1).sum())
        return indices.tolist()

    cues, signal = lab.Listener("Myocue-markers"), lab.Listener("Myocue", check)
    stop.wait()
    signal.finish()
    goes = [at for (text,), at in zip(cues.texts, cues.stamps, strict=True) if text.startswith("go/")]
    np.savez(folder / "heard.npz", indices=signal.rows, stamps=signal.stamps, goes=goes, wrong=sum(wrong))


def spread(errors_s: Any) -> dict[str, float]:
    errors = np.abs(errors_s) * 1000
    return {"count": len(errors), "median_ms": round(np.median(errors), 3), "most_ms": round(errors.max(), 3)}


def compare(folder: Path, channels: int, rate: int, zero_s: float) -> dict[str, Any]:
    with np.load(folder / "heard.npz") as heard, open_session(folder / "s.h5") as session:
        emg, indices, stamps = session.emg, heard["indices"], heard["stamps"]
        first, wrong = int(emg.data[0, 0]), 0
        for start in range(0, emg.samples, rate):
            data = emg.data[start : start + rate]
            wrong += int((data != rows(first + start + np.arange(len(data)), channels)).any(axis=1).sum())
        markers = [event for event in session.events if event.kind == "marker"]
        marked = [first + trial.start_s * rate for trial in session.trials]
        return {
            "in": {
                "samples": emg.samples,
                "lost": emg.lost_samples,
                "wrong": wrong,
                "markers_missing": (first + emg.samples) // MARKER_EVERY
                - first // MARKER_EVERY
                - len(markers),
                "marker_error": spread(
                    [event.time_s - (int(event.text) - first) / rate for event in markers]
                ),
            },
            "out": {
                "samples": len(indices),
                "lost": int(max(indices[-1] + 1, first + emg.samples) - indices[0] - len(indices)),
                "wrong": int(heard["wrong"]),
                "markers_missing": len(marked) - len(heard["goes"]),
                "marker_error": spread(
                    heard["goes"] - np.interp(marked, indices, stamps)[: len(heard["goes"])]
                ),
                "stamp_error": spread(stamps - (zero_s + indices / rate)),
            },
        }


def main() -> int:
    parser = argparse.ArgumentParser(description="Pass a signal and markers through LSL.")
    parser.add_argument("--seconds", type=float, default=300.0)
    parser.add_argument("--channels", type=int, default=112, choices=range(1, 513), metavar="N")
    parser.add_argument("--rate", type=int, default=2048)
    args = parser.parse_args()
    if not lab.inside():
        try:
            return lab.run_inside([sys.executable, *sys.argv]).returncode
        except lab.NoNamespace as error:
            raise SystemExit(str(error)) from error
    spawn = multiprocessing.get_context("spawn")
    stop, zero = spawn.Event(), spawn.Value("d", 0.0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        others = [
            spawn.Process(target=amplify, args=(args.channels, args.rate, zero, stop)),
            spawn.Process(target=listen, args=(folder, args.channels, stop)),
        ]
        command = [sys.executable, "-m", "myocue", "record", "wrist-14", "--subject", "lsl", "--no-audio"]
        command += ["--device", "lsl:Amplifier", "--second-device", "lsl:Stimuli", "--send", "lsl"]
        command += ["--duration", str(args.seconds), "-o", str(folder / "s.h5")]
        for process in others:
            process.start()
        try:
            done = subprocess.run(
                command, env=os.environ | {"MYOCUE_HOME": name}, capture_output=True, text=True
            )
            used = resource.getrusage(resource.RUSAGE_CHILDREN)
        finally:
            stop.set()
            for process in others:
                process.join()
        if done.returncode:
            raise SystemExit(done.stderr)
        result = compare(folder, args.channels, args.rate, zero.value)
    cpu = round((used.ru_utime + used.ru_stime) / args.seconds, 2)
    print(
        json.dumps({**vars(args), **result, "cores_used": cpu, "load_average": os.getloadavg()[1]}, indent=2)
    )
    faults = [way[key] for way in result.values() for key in ("lost", "wrong", "markers_missing")]
    return int(any(faults) or any(way["marker_error"]["most_ms"] > LIMIT_MS for way in result.values()))


if __name__ == "__main__":
    sys.exit(main())
