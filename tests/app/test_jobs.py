import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from myocue.app.jobs import Job


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_work_runs_elsewhere_at_low_priority_on_one_thread(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    job = Job("job_targets:describe")
    assert job.wait(60) == "done", job.error
    pid, threads, niceness = job.result
    assert pid == job.pid != os.getpid() and threads <= {1}
    assert niceness is None or niceness == min(19, os.nice(0) + 5)
    assert (job.fraction, job.text) == (0.5, "Half")


@pytest.mark.parametrize(
    ("how", "words"), [("mistake", "Too few trials."), ("bug", "KeyError: 'oops'"), ("crash", "code 7")]
)
def test_a_failure_is_told_in_words(how, words):
    job = Job("job_targets:fail", how)
    assert job.wait(60) == "failed"
    assert words in job.error and "Traceback" not in job.error


def test_cancel_lets_the_worker_tidy_up(tmp_path):
    job = Job("job_targets:hold", tmp_path / "partial")
    until(lambda: job.text == "Holding")
    job.cancel()
    assert job.wait(60) == "cancelled"
    assert not (tmp_path / "partial").exists()


def test_a_stuck_worker_does_not_outlive_a_killed_program(tmp_path):
    code = (
        "import pathlib, sys; from myocue.app.jobs import Job;"
        "Job('job_targets:hang', pathlib.Path(sys.argv[1])).wait()"
    )
    command = [sys.executable, "-c", code, tmp_path / "began"]
    with subprocess.Popen(command, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE) as program:
        try:
            until((tmp_path / "began").exists)
        finally:
            program.kill()
        # The worker shares this pipe, which ends only when the worker does.
        assert program.communicate(timeout=60)[0] == b""
