"""myocue doctor --self-test: does the real work on the simulator, in a folder that is then deleted."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from myocue.app.commands.output import say
from myocue.app.work.jobs import Job
from myocue.core.errors import MyocueError, in_words
from myocue.storage.journal import journal_path
from myocue.storage.session_file import open_session

_PATIENCE_S = 180  # for one step, on a slow or busy computer
_TRIALS = 20  # in the demo protocol
_KILL_AFTER_S = 3.0  # of signal in the journal
_LEAST_ACCURACY = 0.8  # among the demo's four movements, where chance is 0.25
_RECORD = ("record", "demo", "--subject", "self-test", "--no-audio")
_SESSION = "whole.h5"
_KILLED = "killed.h5"


def self_test() -> Iterator[tuple[str, bool, str]]:
    """Each step's name, whether it worked, and what it found."""
    steps: dict[str, Callable[[Path], str]] = {
        "Recording": _record,
        "Kill and recovery": _kill_and_recover,
        "Worker": _evaluate_in_worker,
        "Report": _write_report,
    }
    with tempfile.TemporaryDirectory(prefix="myocue-self-test-", ignore_cleanup_errors=True) as folder:
        for name, step in steps.items():
            say(f"Self-test: {name.lower()}…")
            try:
                yield name, True, step(Path(folder))
            except Exception as error:
                yield name, False, in_words(error)
                if step is _record:  # the others need its session
                    return


def _record(folder: Path) -> str:
    _run(folder, *_RECORD, "--speed", "max", "-o", _SESSION)
    with open_session(folder / _SESSION) as session:
        trials, lost = len(session.kept_trials), session.emg.lost_samples
    found = f"{trials} of {_TRIALS} simulated trials were saved, and {lost} samples lost."
    return _judged(trials == _TRIALS and not lost, found)


def _kill_and_recover(folder: Path) -> str:
    """The first session is replayed in real time, so that every recovered sample is known."""
    with open_session(folder / _SESSION) as session:
        sent, rate_hz = session.emg.data[:], session.emg.info.rate_hz
    journal = journal_path(folder / _KILLED)
    wanted_bytes = sent[: int(_KILL_AFTER_S * rate_hz)].nbytes
    with _start(folder, *_RECORD, "--device", f"replay:{_SESSION}", "-o", _KILLED) as process:
        try:
            deadline = time.monotonic() + _PATIENCE_S
            while not (journal.exists() and journal.stat().st_size > wanted_bytes):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise MyocueError(f"The recording did not get going. {_last_words(folder)}")
                time.sleep(0.05)
        finally:
            process.kill()
    _run(folder, "recover", _KILLED)
    with open_session(folder / _KILLED) as session:
        recovered = session.emg.data[:]
    seconds = len(recovered) / rate_hz
    same = np.array_equal(recovered, sent[: len(recovered)])
    found = (
        f"{seconds:.1f} s were recovered from a killed recording, {'' if same else 'not '}as they were sent."
    )
    return _judged(same and seconds >= _KILL_AFTER_S / 2, found)  # part of the journal is not samples


def _evaluate_in_worker(folder: Path) -> str:
    job = Job("myocue.analysis.api:evaluate", folder / _SESSION)
    try:
        state = job.wait(_PATIENCE_S)
    finally:
        job.cancel()
        job.wait()
    if state != "done":
        raise MyocueError(job.error or _too_slow("The worker"))
    accuracy = job.result.accuracy
    found = f"A model in another process named {accuracy:.0%} of the simulated trials; chance is 25%."
    return _judged(accuracy >= _LEAST_ACCURACY, found)


def _write_report(folder: Path) -> str:
    _run(folder, "report", _SESSION, "-o", "report.pdf")
    pdf = (folder / "report.pdf").read_bytes()
    whole = pdf.startswith(b"%PDF") and pdf.rstrip().endswith(b"%%EOF")
    return _judged(whole, f"A PDF of {len(pdf) // 1000} kB was written{'' if whole else ', but is damaged'}.")


def _judged(right: bool, found: str) -> str:
    if not right:
        raise MyocueError(f"{found} Please report it, and do not run a subject on this computer meanwhile.")
    return found


def _start(folder: Path, *arguments: str) -> subprocess.Popen[bytes]:
    """A command with settings of its own. A bundle's program takes `-P -c` as Python does."""
    code = f"import sys; from myocue.app.cli import main; sys.exit(main({list(arguments)!r}))"
    environment = os.environ | {"MYOCUE_HOME": str(folder), "PYTHONUTF8": "1"}
    with (folder / "printed.txt").open("wb") as printed:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", code], cwd=folder, env=environment, stdout=printed, stderr=printed
        )


def _run(folder: Path, *arguments: str) -> None:
    with _start(folder, *arguments) as process:
        try:
            if process.wait(_PATIENCE_S):
                raise MyocueError(f"`myocue {arguments[0]}` failed. {_last_words(folder)}")
        except subprocess.TimeoutExpired:
            raise MyocueError(_too_slow(f"`myocue {arguments[0]}`")) from None
        finally:
            process.kill()


def _last_words(folder: Path) -> str:
    lines = (folder / "printed.txt").read_text("utf-8", errors="replace").strip().splitlines()
    return lines[-1].removeprefix("myocue: ") if lines else "It gave no reason."


def _too_slow(what: str) -> str:
    return f"{what} did not finish in {_PATIENCE_S} s. Close other programs, and try again."
