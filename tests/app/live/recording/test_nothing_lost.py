"""Kills, failing disks, rival instances and a device beyond the limits."""

import json
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from emulators.tcp_amplifiers import HOST, LiveQuattrocento, Wireless, free_port, otb_bytes, otb_table
from waiting import until

from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.headless import record, run_plan
from myocue.app.live.recording.plan import new_plan, resumed_plan
from myocue.app.live.recording.recorder import Recorder
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata, StreamInfo, numbered
from myocue.devices.base import Block, DeviceError
from myocue.devices.registry import make_device
from myocue.protocols.files import load_protocol
from myocue.storage.session_file import open_session

BENCHMARKS = Path(__file__).parents[4] / "benchmarks"
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="forks, and limits a process's files")


def benchmark(name, *arguments):
    command = [sys.executable, BENCHMARKS / name, *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)


def assert_as_sent(path, amplifier):
    with open_session(path) as session:
        data = session.emg.data[:]
    first = amplifier.index_of(data[0])
    np.testing.assert_array_equal(data, amplifier.samples(first, first + len(data)))
    return len(data)


@linux_only
def test_a_killed_recorder_and_a_killed_window_lose_nothing():
    results = benchmark("kills.py", "--count", 2)
    for target in "recorder", "window":
        assert results[target]["failures"] == []
        assert results[target]["marks_checked"] >= 4 and results[target]["samples_checked"] > 2000


def test_a_moment_of_fuzzing_finds_nothing():
    result = benchmark("fuzz.py", "--seconds", 1)
    assert result["finds"] == {} and len(result["cases"]) == 15


@linux_only
def test_a_disk_that_fills_stops_the_run_and_keeps_what_was_written(myocue, tmp_path):
    limited = (
        "import resource, sys; from myocue.app.cli import main;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)); sys.exit(main())"
    )
    with LiveQuattrocento(64) as amplifier:
        arguments = ["record", "free", "--device", amplifier.spec, "--subject", "S", "-o", "s.h5"]
        command = [sys.executable, "-B", "-c", limited, *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=100)
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    assert "free space" in done.stderr and "myocue recover s.h5" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["s.h5.journal"]
    myocue("recover", "s.h5", "-o", "elsewhere/s.h5")
    assert assert_as_sent(tmp_path / "elsewhere" / "s.h5", amplifier) > 1000


@pytest.fixture
def running(tmp_path):
    """A free run into study/s.h5 that is half a second old."""
    (tmp_path / "study").mkdir()
    with LiveQuattrocento(8, 512) as amplifier:
        source = Acquisition(amplifier.spec)
        source.start()
        until(source.count)
        recorder = Recorder(source, new_plan(load_protocol("free"), Metadata("S"), tmp_path / "study/s.h5"))
        until(lambda: recorder.writer.now_s > 0.5)
        yield recorder, amplifier
        recorder.stop()
        assert recorder.finished.wait(60)
        source.stop()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows neither deletes nor moves an open file")
@pytest.mark.parametrize("how", ["deleted", "taken away"])
def test_a_folder_that_vanishes_stops_the_run_and_keeps_what_was_written(running, myocue, tmp_path, how):
    (recorder, amplifier), study = running, tmp_path / "study"
    if how == "deleted":
        shutil.rmtree(study)
    else:
        study = study.rename(tmp_path / "away")
    assert recorder.finished.wait(60)
    assert ("was deleted" if how == "deleted" else "myocue recover") in recorder.error
    myocue("recover", study / "s.h5")
    assert assert_as_sent(study / "s.h5", amplifier) >= 256


def test_a_second_instance_cannot_touch_a_running_recording(running, myocue):
    recorder, amplifier = running
    again = myocue(
        "record", "demo", "--subject", "T", "--speed", "max", "--force", "-o", "study/s.h5", ok=False
    )
    assert "is being recorded" in again.stderr
    assert "still being recorded" in myocue("recover", "study/s.h5", ok=False).stderr
    recorder.stop()
    assert recorder.finished.wait(60) and not recorder.error
    assert assert_as_sent(recorder.plan.output, amplifier) > 256


def test_of_two_instances_that_resume_one_session_the_later_is_refused(tmp_path):
    path = record("demo", "sim", tmp_path / "s.h5", subject="S", duration_s=5, fast=True)
    first, second = (replace(resumed_plan(path), duration_s=2) for _ in range(2))
    options = {"fast": True, "audio": False, "volume": 0, "say": print}
    run_plan(first, "sim", "", **options)
    with pytest.raises(MyocueError, match="has changed since"):
        run_plan(second, "sim", "", **options)
    with open_session(path) as session:
        assert session.emg.duration_s == 7


def test_a_listening_port_stays_taken_while_its_device_streams():
    script = [otb_bytes(otb_table(100, 38, 37))]
    with Wireless(1, script) as probe:
        first, second = (make_device(f"muovi:{HOST}:{probe.port},wait={wait}") for wait in (60, 0.1))
        first.connect()
        with pytest.raises(DeviceError, match="already in use"):
            second.connect()
        first.close()
        with pytest.raises(DeviceError, match="No device connected"):
            second.connect()


def test_a_cancelled_connection_lets_go_of_its_port():
    spec = f"muovi:{HOST}:{free_port()}"
    source = Acquisition(f"{spec},wait=120")
    source.start()
    time.sleep(0.2)
    source.stop()
    until(lambda: source.state == "stopped")
    with pytest.raises(DeviceError, match="No device connected"):
        make_device(f"{spec},wait=0.1").connect()


@pytest.mark.parametrize(
    ("channels", "rate_hz", "words"),
    [(5000, 100, "5000 channels"), (1, 2e6, "a rate of"), (4000, 1e5, "values a second")],
)
def test_a_device_beyond_the_limits_is_refused(monkeypatch, channels, rate_hz, words):
    source = Acquisition("sim")
    monkeypatch.setattr(source.device, "connect", lambda: (StreamInfo("emg", rate_hz, numbered(channels)),))
    source.start()
    until(lambda: source.state == "failed")
    assert words in source.message and not source.streams


def test_blocks_held_back_while_reconnecting_do_not_lengthen_the_gap(monkeypatch):
    """At 100 Hz: 1 s of signal, a loss, and at 10 s the last 3 s at once. So 6 s were lost."""
    source, now = Acquisition("sim"), [0.0]
    second = Block("emg", np.zeros((100, 1), "float32"))
    script = iter([(1.0, [second]), (2.0, DeviceError("Lost.")), (10.0, [second] * 3), (10.0, EOFError())])

    def read():
        now[0], result = next(script)
        if isinstance(result, Exception):
            raise result
        return result

    monkeypatch.setattr("myocue.app.live.acquiring.link.time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(source.device, "connect", lambda: (StreamInfo("emg", 100, ("a",)),))
    monkeypatch.setattr(source.device, "read", read)
    source.start()
    until(lambda: source.state == "ended")
    assert (source.count(), source.lost()) == (1000, 600)
