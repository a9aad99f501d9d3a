"""Times the cue tones of a real recording, as heard on a private PulseAudio null sink. Linux only.

    python benchmarks/audio.py [--seconds 600] [--blocked-every 10] [--notice 3]

Needs pulseaudio, pulseaudio-utils and libasound2-plugins. docs/benchmarks.md explains the figures.

It records `wrist-14` while it blocks the main thread for 2 s in every 10, and trains `lda` in another
process. The sink runs on the computer's clock, so a sound card's drift is tested only in simulation, at 100
ppm.
"""

import argparse
import json
import multiprocessing
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from myocue.protocols.audio import CuePlayer, Sounding
from myocue.protocols.step import Step

RATE_HZ = 44100
BLOCKED_S = 2.0
_LOUD = 300  # of 32767; a tone passes it within 0.2 ms of its start
_QUIET_S = 0.03
_MATCH_S = 0.15


class WatchedPlayer(CuePlayer):
    """Notes what can make a tone late: short notice from the run, a long buffer, or a buffer that ran dry."""

    def __init__(self) -> None:
        self.notice_s: dict[float, float] = {}  # by the host time that each tone is due
        self.longest_buffer_s = 0.0
        self.underruns = 0
        super().__init__()

    def schedule(self, step: Step, go_at: float) -> Sounding:
        sounding = super().schedule(step, go_at)
        for tone in sounding.tones:
            self.notice_s[go_at + tone.offset_s] = go_at + tone.offset_s - time.perf_counter()
        return sounding

    def _fill(self, block: Any, frames: int, times: Any, status: Any) -> None:
        self.longest_buffer_s = max(self.longest_buffer_s, times.outputBufferDacTime - times.currentTime)
        self.underruns += status.output_underflow
        super()._fill(block, frames, times, status)


@contextmanager
def null_sink(folder: Path) -> Iterator[None]:
    """Run a sound server of our own, and make it the only sound device of this process and its children."""
    socket = folder / "pulse.socket"
    (folder / "alsa.conf").write_text("pcm.default { type pulse }\nctl.default { type pulse }\n", "utf-8")
    os.environ.update(PULSE_SERVER=f"unix:{socket}", ALSA_CONFIG_PATH=str(folder / "alsa.conf"))
    command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--log-level=error"]
    command += ["-L", f"module-native-protocol-unix auth-anonymous=1 socket={socket}"]
    command += ["-L", f"module-null-sink sink_name=cues rate={RATE_HZ} channels=1 norewinds=1"]
    private = {key: str(folder) for key in ("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME")}
    with subprocess.Popen(command, env=os.environ | private) as server:
        try:
            while subprocess.run(["pactl", "info"], capture_output=True).returncode:
                if server.poll() is not None:
                    raise SystemExit("PulseAudio did not start.")
                time.sleep(0.1)
            yield
        finally:
            server.terminate()


def listen(folder: Path, listening: Any, stop: Any) -> None:
    """In a process of its own: save what the sink plays, and when each piece of it arrived."""
    command = ["parec", "-d", "cues.monitor", f"--rate={RATE_HZ}", "--channels=1", "--format=s16le"]
    sound, arrivals = bytearray(), []
    with subprocess.Popen([*command, "--latency-msec=2"], stdout=subprocess.PIPE) as parec:
        assert parec.stdout
        while not stop.is_set() and (piece := os.read(parec.stdout.fileno(), 1 << 16)):
            arrivals.append(((len(sound) + len(piece)) / 2 / RATE_HZ, time.perf_counter()))
            sound += piece
            listening.set()
        parec.terminate()
    np.savez(folder / "heard.npz", sound=np.frombuffer(sound, "<i2", len(sound) // 2), arrivals=arrivals)


def onsets(folder: Path) -> np.ndarray:
    """The host time of each sound that follows a silence.

    A piece can arrive late but not early, so the least delay within a second either way places a sample.
    """
    with np.load(folder / "heard.npz") as heard:
        loud = np.flatnonzero(np.abs(heard["sound"]) > _LOUD)
        played_s, host_s = heard["arrivals"].T
    starts = loud[np.diff(loud, prepend=-RATE_HZ) > _QUIET_S * RATE_HZ] / RATE_HZ
    return np.array([at + (host_s - played_s)[np.abs(played_s - at) < 1].min() for at in starts])


def keep_training(folder: Path, trained: Any) -> None:
    from myocue.app.live.headless import record
    from myocue.app.work.model_jobs import train

    os.nice(max(0, 5 - os.nice(0)))  # as a worker job does
    session = record("wrist-14", "sim", folder / "train.h5", subject="load", repetitions=5, fast=True)
    while True:
        train([session], "lda", {}, folder / "model.h5", force=True)
        trained.value += 1
        time.sleep(3.0)


def record_cues(path: Path, player: CuePlayer, seconds: float, blocked_every_s: float) -> tuple[float, int]:
    """Record wrist-14 while this thread is often blocked. Returns the host time of the first sample."""
    from myocue.app.live.acquiring.acquisition import Acquisition
    from myocue.app.live.recording.plan import new_plan
    from myocue.app.live.recording.recorder import Recorder
    from myocue.core.session import Metadata
    from myocue.protocols.files import load_protocol

    plan = replace(new_plan(load_protocol("wrist-14"), Metadata(subject="audio"), path), duration_s=seconds)
    source = Acquisition("sim", plan.protocol.montage)
    if player.warning:
        raise SystemExit(player.warning)
    started = []
    # The simulator's clock starts as it connects, which is known here without the recorder's own estimate.
    source.start(lambda: started.append((time.perf_counter(), Recorder(source, plan, player))))
    while not started:
        if source.state == "failed":
            raise SystemExit(source.message)
        time.sleep(0.05)
    (zero, recorder), blocks = started[0], 0
    while not recorder.finished.wait(blocked_every_s - BLOCKED_S):
        until = time.perf_counter() + BLOCKED_S
        while time.perf_counter() < until:
            sum(range(100))
        blocks += 1
    source.stop()
    player.close()
    return zero, blocks


def spread(errors_s: np.ndarray, limit_ms: float) -> dict[str, float]:
    errors = errors_s * 1000
    return {
        "median_ms": round(float(np.median(errors)), 2),
        "least_ms": round(float(errors.min()), 2),
        "most_ms": round(float(errors.max()), 2),
        f"beyond_{limit_ms:g}_ms": int((np.abs(errors) > limit_ms).sum()),
    }


def compare(path: Path, heard_s: np.ndarray, notice_s: dict[float, float]) -> dict[str, Any]:
    """Each tone is looked for where it was marked as played, so that a very late one still counts."""
    from myocue.storage.session_file import open_session

    with open_session(path) as session:
        played = [event for event in session.events if event.kind == "cue"]
        planned, marked = np.array([(cue.planned_s, cue.time_s) for cue in played]).T
        lost = session.emg.lost_samples
    nearest = heard_s[np.abs(heard_s[:, None] - marked).argmin(axis=0)]
    found = np.abs(nearest - marked) < _MATCH_S
    late = (nearest - planned)[found]
    off_time = []
    for cue, error_s in zip(played, nearest - planned, strict=True):
        if abs(error_s) > 0.005:
            notice = notice_s[min(notice_s, key=lambda due_s: abs(due_s - cue.planned_s))]
            off_time.append(
                f"{cue.text} at {cue.time_s:.0f} s: {error_s * 1000:+.1f} ms, notice {notice:.2f} s"
            )
    return {
        "tones_marked": len(planned),
        "tones_heard": len(heard_s),
        "marked_but_not_heard": int((~found).sum()),
        "sound_minus_timeline": spread(late, 5),
        "drift_ms_per_10_min": round(float(np.polyfit(planned[found], late, 1)[0]) * 600_000, 2),
        "mark_minus_sound": spread((marked - nearest)[found], 10),
        "off_time": off_time,
        "least_notice_ms": round(min(notice_s.values()) * 1000),
        "lost_samples": lost,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the cue tones on a null sink.")
    parser.add_argument("--seconds", type=float, default=600.0, help="length of the recording")
    parser.add_argument("--blocked-every", type=float, default=10.0, help="seconds between 2 s of spinning")
    parser.add_argument("--notice", type=float, help="queue tones this many seconds ahead, to compare")
    args = parser.parse_args()
    if args.notice:
        mock.patch("myocue.app.live.recording.live_run.NOTICE_S", args.notice).start()
    spawn = multiprocessing.get_context("spawn")
    listening, stop, trained = spawn.Event(), spawn.Event(), spawn.Value("i", 0, lock=False)
    with tempfile.TemporaryDirectory() as name, null_sink(folder := Path(name)):
        workers = [
            spawn.Process(target=listen, args=(folder, listening, stop)),
            spawn.Process(target=keep_training, args=(folder, trained)),
        ]
        for worker in workers:
            worker.start()
        try:
            if not listening.wait(60):
                raise SystemExit("parec heard nothing from the null sink.")
            player = WatchedPlayer()
            zero, blocks = record_cues(folder / "run.h5", player, args.seconds, args.blocked_every)
        finally:
            stop.set()
            workers[1].terminate()  # on a busy computer its model would take minutes more
            for worker in workers:
                worker.join()
        notice_s = {due - zero: notice for due, notice in player.notice_s.items()}
        result = compare(folder / "run.h5", onsets(folder) - zero, notice_s)
    result |= {"longest_buffer_ms": round(player.longest_buffer_s * 1000), "underruns": player.underruns}
    load = {"times_blocked": blocks, "models_trained": trained.value, "load_average": os.getloadavg()[2]}
    print(json.dumps({"seconds": args.seconds, **result, **load}, indent=2))


if __name__ == "__main__":
    main()
