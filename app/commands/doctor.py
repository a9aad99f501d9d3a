"""myocue doctor"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from myocue.analysis.signal.quality.channels import ADVICE, channel_quality
from myocue.app.commands.output import add_force, add_json, report, say
from myocue.app.commands.self_test import self_test
from myocue.app.host.problem_report import save_problem_report, versions
from myocue.app.host.settings import default_study_folder
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.plugins import problems
from myocue.core.errors import MyocueError
from myocue.devices.transports.serial_link import explain_refusal, list_ports
from myocue.protocols.audio import CuePlayer
from myocue.storage.files import check_target

_LOW_SPACE_GB = 2


class Check(NamedTuple):
    name: str
    ok: bool
    text: str


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--device", metavar="SPEC", help="also connect to this device and check its signal")
    parser.add_argument("--seconds", type=float, default=7.0, help="how long to listen to it (default 7)")
    parser.add_argument("--ble", action="store_true", help="also check Bluetooth with a short scan")
    parser.add_argument(
        "--self-test",
        action="store_true",
        help="also try a recording, a kill and recovery, a worker and a report, on the simulator",
    )
    parser.add_argument(
        "--problem-report",
        dest="output",
        type=Path,
        metavar="FILE",
        help="save the versions, device settings and log, without names or samples, to send with a report",
    )
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    """Fails only for what was asked for by name: a computer with no sound or screen can still record."""
    if not 0.5 <= args.seconds <= 600:
        raise MyocueError(f"--seconds must be from 0.5 to 600, not {args.seconds:g}.")
    source = Acquisition(args.device) if args.device else None
    if args.output:
        check_target(args.output, force=args.force)
        save_problem_report(args.output, [args.device])
        say(f"Saved {args.output}")
    system = versions()
    checks = [_window(), _sound(), _folder(default_study_folder()), *_ports(), *_plugins()]
    asked = [_bluetooth()] if args.ble else []
    result: dict[str, Any] = {"system": system}
    if source:
        say(f"Listening to {args.device} for {args.seconds:g} s. Keep the arm relaxed.")
        result["device"], found = _listen(source, args.seconds)
        asked += found
    if args.self_test:
        asked += [Check(*step) for step in self_test()]
    checks += asked
    result |= {"checks": [check._asdict() for check in checks], "ok": all(check.ok for check in asked)}
    lines = [f"{name:<20}{value}" for name, value in system.items()]
    lines += ["", *(f"{'ok' if ok else 'PROBLEM':<9}{name}: {text}" for name, ok, text in checks)]
    report(args, result, "\n".join(lines))
    if problem := next((check for check in asked if not check.ok), None):
        say(f"myocue: {problem.text}")
    return int(problem is not None)


def _window() -> Check:
    # In a process of its own, because Qt aborts when it cannot start.
    trial = "from PySide6.QtGui import QGuiApplication as A; print(A([]).platformName())"
    try:
        done = subprocess.run(
            [sys.executable, "-c", trial], capture_output=True, text=True, errors="replace", timeout=30
        )
    except subprocess.TimeoutExpired:
        return Check("Window", False, "The display does not answer. `myocue record` works without one.")
    if done.returncode == 0:
        return Check("Window", True, f"Qt starts ({done.stdout.strip()}).")
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return Check("Window", False, "There is no display. `myocue record` works without one.")
    cause = (done.stderr.strip().splitlines() or ["no reason given"])[-1 if "Traceback" in done.stderr else 0]
    return Check("Window", False, f"Qt cannot start ({cause}). Install the library that it names.")


def _sound() -> Check:
    player = CuePlayer()
    warning = player.warning
    player.close()
    return Check("Sound", not warning, warning or "Cue tones can be played.")


def _folder(folder: Path) -> Check:
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=existing).close()
        free_gb = shutil.disk_usage(existing).free / 1e9
    except OSError as error:
        return Check("Study folder", False, f"Cannot write in {folder} ({error.strerror}). Choose another.")
    fix = "" if free_gb >= _LOW_SPACE_GB else " Free some space before a long recording."
    return Check("Study folder", not fix, f"{folder} has {free_gb:.1f} GB free.{fix}")


def _ports() -> list[Check]:
    """Ports are not opened, because that restarts some boards."""
    checks = [
        Check("Serial port", True, f"{address} {text}".strip())
        if sys.platform == "win32" or os.access(address, os.R_OK | os.W_OK)
        else Check("Serial port", False, explain_refusal(address, PermissionError(13, "Permission denied")))
        for address, text in list_ports()
    ]
    return checks or [Check("Serial ports", True, "None is plugged in.")]


def _plugins() -> list[Check]:
    return [
        Check("Plug-in", not problem, problem or f"The {plugin} loads.")
        for plugin, problem in problems().items()
    ]


def _bluetooth() -> Check:
    from myocue.devices.transports.ble_link import scan

    try:
        return Check("Bluetooth", True, f"Devices in range: {len(scan())}.")
    except MyocueError as error:
        return Check("Bluetooth", False, str(error))


def _listen(source: Acquisition, seconds: float) -> tuple[dict[str, Any], list[Check]]:
    source.start()
    try:
        while source.state == "connecting":
            time.sleep(0.02)
        deadline = time.monotonic() + seconds
        while source.state == "streaming" and time.monotonic() < deadline:
            time.sleep(0.02)
        state = source.state
        message = source.message.removesuffix(" Trying to reconnect…")
    finally:
        source.stop()
    facts: dict[str, Any] = {"spec": source.spec, "simulated": source.simulated, "streams": {}}
    if state not in ("streaming", "ended") or not source.count():
        return facts, [Check("Device", False, message)]
    if source.simulated:
        message += " The signal is simulated."
    checks = [Check("Device", True, message)]
    for name, info in source.streams.items():
        rate = source.measured_rate(name)
        lost = source.lost(name)
        count = source.count(name)
        facts["streams"][name] = {
            "channels": len(info.channels),
            "rate_hz": info.rate_hz,
            "measured_rate_hz": rate,
            "samples": count,
            "lost_samples": lost,
        }
        measured = f" (measured {rate:.1f} Hz)" if rate else ""
        text = (
            f"{len(info.channels)} channels at {info.rate_hz:g} Hz{measured}; {lost} of {count} samples lost."
        )
        fix = " Move the device nearer, or check its cable and battery." if lost else ""
        checks.append(Check(f"Stream {name}", not lost, text + fix))
    own = source.device_warnings()
    checks += [Check("Device" if warning in own else "Rate", False, warning) for warning in source.warnings()]
    if source.has_triggers:
        facts["triggers"] = source.event_count
        last = f", the last being “{source.last_event.text}”" if source.last_event else ""
        checks.append(Check("Triggers", True, f"{source.event_count} came{last}."))
    emg = source.streams["emg"]
    verdicts = facts["quality"] = channel_quality(source.latest(seconds), emg)
    for verdict in dict.fromkeys(verdicts):
        names = [name for name, own in zip(emg.channels, verdicts, strict=True) if own == verdict]
        good = verdict == "ok"
        text = f"{len(names)} of {len(verdicts)} channels look good."
        checks.append(
            Check("Signal", good, text if good else f"{', '.join(names)}: {verdict}. {ADVICE[verdict]}")
        )
    return facts, checks
