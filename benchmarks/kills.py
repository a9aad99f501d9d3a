"""Kill the recorder, and separately the window, at random moments, and check what comes back.

    python benchmarks/kills.py [--count 200] [--target recorder|window|both] [--seed 0] [--json]

Each victim records a 5 s protocol from a TCP emulator, and gets SIGKILL at a seeded moment after its
journal appears. A model runs in it and sends its commands by OSC.
One in five is killed while it saves; as many again have their first recovery killed too.
Every recovered sample must equal the one sent, and neither a sample nor a trial mark from over a second
before the kill may be missing. Victims are forked, several at once, so this needs Linux.
"""

import argparse
import json
import os
import random
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from rig import Amplifier, Receiver, noise_model, recording_window, run_until, write_protocol, wrong_samples

from myocue.analysis.models.pipeline import Pipeline
from myocue.app.live.headless import record, run_plan
from myocue.app.live.recording.plan import new_plan
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata, Session, Trial
from myocue.protocols.files import load_protocol
from myocue.storage.recovery import interrupted, recover
from myocue.storage.session_file import open_session

ALLOWED_S = 1.0
RUN_S = 4.6
AT_ONCE = {"recorder": 8, "window": 3}
PATIENCE_S = 90.0


def new_amplifier() -> Any:
    return Amplifier(16, 512, every_s=0.02)


def fork(work: Callable[[], object]) -> int:
    if pid := os.fork():
        return pid
    signal.alarm(round(2 * PATIENCE_S))  # in case this script is stopped before it can kill
    try:
        work()
    except BaseException:
        traceback.print_exc()
    os._exit(0)


def kill(pid: int) -> float:
    os.kill(pid, signal.SIGKILL)
    killed = time.monotonic()
    os.waitpid(pid, 0)
    return killed


def appears(folder: Path, *patterns: str, every_s: float = 0.01) -> Path:
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        if found := [path for pattern in patterns for path in folder.glob(pattern)]:
            return found[0]
        time.sleep(every_s)
    raise MyocueError(f"No {patterns[0]} appeared.")


def be_recorder(study: Path, spec: str, protocol: Path, model: Pipeline, send: str) -> None:
    plan = new_plan(load_protocol(protocol), Metadata("bench"), study / "s.h5")
    run_plan(plan, spec, "", fast=False, audio=False, volume=0, say=lambda _: None, model=model, send=[send])


def be_window(study: Path, spec: str, protocol: Path, model: Pipeline, send: str) -> None:
    os.environ["QT_LOGGING_RULES"] = "default.warning=false"  # the offscreen display's, from every victim
    window = recording_window(study, spec, protocol, model, send)
    recorder = window.record.run.recorder
    assert recorder is not None
    run_until(lambda: recorder.paused)  # at its end, to offer repeats: the emulator's trials have no activity
    window.record.run.stop.click()
    run_until(lambda: not window.isVisible())


def one_kill(target: str, seed: int, protocol: Path, model: Pipeline, planned: list[Trial]) -> dict[str, Any]:
    """The emulators' threads start after the victim is forked, and end before the recovery is."""
    chance = random.Random(f"{target} {seed}")
    amplifier, receiver = new_amplifier(), Receiver()
    outcome: dict[str, Any] = {"seed": seed, "lost_s": 0.0, "problem": ""}
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MYOCUE_HOME"], study = folder, Path(folder, "study")
        be = be_window if target == "window" else be_recorder
        victim = fork(lambda: be(study, amplifier.spec, protocol, model, receiver.spec))
        try:
            with amplifier, receiver:
                try:
                    path, began = appears(study, "*.journal").with_suffix(""), time.monotonic()
                    if seed % 5 == 0:
                        time.sleep(RUN_S - 0.3)
                        appears(study, "*.partial", "*.h5", every_s=0.001)
                    time.sleep(chance.uniform(0, RUN_S if seed % 5 else 0.02))
                finally:
                    killed = kill(victim)
            offered = interrupted(study) == [path]
            if offered and seed % 5 == 1:
                rescuer = fork(lambda: try_to_recover(path))
                time.sleep(chance.uniform(0, 0.04))
                kill(rescuer)
            if interrupted(study):
                try_to_recover(path)
            outcome |= {"offered": offered, "lost_s": killed - began, "commands": len(receiver.at("command"))}
            if path.exists():
                with open_session(path) as session:
                    outcome |= check(session, amplifier, began, killed, planned)
            if left := [file.name for file in study.iterdir() if file != path]:
                outcome["problem"] = f"left behind: {left}"
            elif outcome["lost_s"] > ALLOWED_S:
                outcome["problem"] = f"the last {outcome['lost_s']:.2f} s are missing"
        except MyocueError as error:
            outcome["problem"] = str(error)
    return outcome


def try_to_recover(path: Path) -> None:
    """A victim that was killed before its first sample has nothing to give, which is no fault."""
    try:
        recover(path)
    except MyocueError as error:
        if "nothing to recover" not in str(error):
            raise


def check(
    session: Session, amplifier: Any, began: float, killed: float, planned: list[Trial]
) -> dict[str, Any]:
    emg = session.emg
    if emg.samples:
        began = amplifier.began + amplifier.index_of(emg.data[0]) / amplifier.rate
        if emg.gaps or wrong_samples(emg, amplifier):
            raise MyocueError("the samples differ from those sent")
    killed_s = min(killed - began, RUN_S)
    for number, trial in enumerate(planned):
        found = session.trials[number] if number < len(session.trials) else None
        if found is None and trial.start_s > killed_s - ALLOWED_S:
            break
        if found is None or (found.label, found.planned_start_s) != (trial.label, trial.start_s):
            raise MyocueError(f"trial {number + 1} is missing or misplaced")
        whole = not found.rejected and found.planned_stop_s == trial.stop_s
        if trial.stop_s <= killed_s - ALLOWED_S and not whole:
            raise MyocueError(f"the end of trial {number + 1} is missing")
        if not found.rejected and trial.stop_s > emg.duration_s + 1e-9:
            raise MyocueError(f"trial {number + 1} was cut short, and is kept as whole")
    return {
        "lost_s": max(0.0, killed_s - emg.duration_s),
        "samples": emg.samples,
        "marks": len(session.trials),
    }


def kills(target: str, seeds: range, at_once: int) -> dict[str, Any]:
    if target == "window":
        import_module("myocue.app.gui.window")  # once, for all the victims
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        protocol = write_protocol(Path(folder, "bench.toml"), 2, 0.3)
        undisturbed = record(protocol, "sim", Path(folder, "s.h5"), subject="bench", fast=True)
        with open_session(undisturbed) as session:
            planned = session.trials
        with new_amplifier() as amplifier:
            model = noise_model(Path(folder), amplifier.spec, "lda")
        with ProcessPoolExecutor(at_once, get_context("fork")) as pool:
            futures = [pool.submit(one_kill, target, seed, protocol, model, planned) for seed in seeds]
            outcomes = [future.result() for future in futures]
    return {
        "kills": len(outcomes),
        "left_a_journal": sum(outcome.get("offered", 0) for outcome in outcomes),
        "samples_checked": sum(outcome.get("samples", 0) for outcome in outcomes),
        "marks_checked": sum(outcome.get("marks", 0) for outcome in outcomes),
        "commands_received": sum(outcome.get("commands", 0) for outcome in outcomes),
        "most_lost_s": max(outcome["lost_s"] for outcome in outcomes),
        "failures": [f"seed {o['seed']}: {o['problem']}" for o in outcomes if o["problem"]],
        "took_s": time.monotonic() - began,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=200, help="kills of each target (default: 200)")
    parser.add_argument("--target", choices=(*AT_ONCE, "both"), default="both")
    parser.add_argument("--seed", type=int, default=0, help="of the first kill; the others count on from it")
    parser.add_argument("--at-once", type=int, metavar="N", help="default: 8 recorders, or 3 windows")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    seeds = range(args.seed, args.seed + args.count)
    targets = [target for target in AT_ONCE if args.target in (target, "both")]
    results = {target: kills(target, seeds, args.at_once or AT_ONCE[target]) for target in targets}
    if args.json:
        print(json.dumps(results))
    else:
        for target, result in results.items():
            print(
                "{0}: {kills} kills in {took_s:.0f} s, {1} failed. At most {most_lost_s:.2f} s lost; "
                "{samples_checked} samples and {marks_checked} trial marks checked, "
                "{commands_received} commands received.".format(target, len(result["failures"]), **result),
                *result["failures"],
                sep="\n  ",
            )
    return int(any(result["failures"] for result in results.values()))


if __name__ == "__main__":
    sys.exit(main())
