"""The Station with a text board on a pseudo-terminal."""

import os
import stat
from dataclasses import replace

import pytest
from bursts import burst_session
from emulators.serial_boards import WornBoard
from emulators.serial_packets import text
from waiting import until

from myocue.analysis import train
from myocue.app.host.awake import StayAwake
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.recording.plan import new_plan, resumed_plan
from myocue.app.live.station import Station
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata
from myocue.core.setup import Setup
from myocue.devices.base import Block
from myocue.protocols.files import load_protocol
from myocue.storage.journal import journal_path
from myocue.storage.session_file import open_session
from myocue.storage.setup_file import save_study_setup


@pytest.fixture
def station(tmp_path):
    station = Station(tmp_path)
    yield station
    station.shutdown()


def connect(station, spec):
    source = station.connect_device(spec)
    until(lambda: source.state != "connecting")
    return source


def plan_of(name, path=None):
    return new_plan(load_protocol(name), Metadata("S"), path)


def record_a_moment(station, plan):
    recorder = station.start_run(plan, sound=False)
    until(lambda: recorder.writer.now_s > recorder.writer.start_s + 0.2)
    recorder.stop()
    assert recorder.finished.wait(60) and not recorder.error


def test_a_second_run_and_a_change_of_device_are_refused(station, tmp_path):
    with pytest.raises(MyocueError, match="not sending"):
        station.start_run(plan_of("free"))
    connect(station, "sim")
    first = station.start_run(plan_of("free", tmp_path / "a.h5"))
    with pytest.raises(MyocueError, match="Another recording"):
        station.start_run(plan_of("free", tmp_path / "b.h5"))
    with pytest.raises(MyocueError, match="during a recording"):
        station.connect_device("sim")
    until(lambda: first.writer.now_s > 0.2)
    station.shutdown()
    assert not station.recording and [path.name for path in tmp_path.iterdir()] == ["a.h5"]


def test_a_new_name_avoids_an_interrupted_recording(station):
    journal_path(station.session_path("S/1", "motion-test", dated=False)).touch()
    assert station.session_path("S/1", "motion-test", dated=False).name == "S_1_motion-test_2.h5"


def test_resuming_keeps_the_sessions_rate_and_names_a_real_difference(station, tmp_path):
    path = tmp_path / "s.h5"
    with WornBoard(tmp_path / "port") as board:
        connect(station, f"text:{board.path},rate=200")
        record_a_moment(station, plan_of("demo", path))
        connect(station, f"text:{board.path},rate=250")
        with pytest.raises(MyocueError, match="EMG at 250 Hz instead of 200 Hz"):
            station.start_run(resumed_plan(path), sound=False)
        connect(station, f"text:{board.path},rate=199")
        record_a_moment(station, resumed_plan(path))
    with open_session(path) as session:
        assert session.emg.info.rate_hz == 200 and [event.kind for event in session.events] == ["resume"]


def test_a_run_carries_on_when_its_device_comes_back_under_another_name(station, tmp_path):
    with WornBoard(tmp_path / "COM3", rate=500):
        source = connect(station, f"text:{tmp_path / 'COM3'},rate=500")
        recorder = station.start_run(plan_of("free", tmp_path / "s.h5"))
        until(lambda: recorder.writer.now_s > 0.2)
        with pytest.raises(MyocueError, match="sending again"):
            station.move_device(f"text:{tmp_path / 'COM4'},rate=500", "")
    until(lambda: station.link_lost)
    with pytest.raises(MyocueError, match="same kinds"):
        station.move_device("sim", "")
    with WornBoard(tmp_path / "COM4", rate=500):
        station.move_device(f"text:{tmp_path / 'COM4'},rate=498", "")
        until(lambda: source.state == "streaming")
        station.shutdown()
    with open_session(tmp_path / "s.h5") as session:
        assert (
            session.emg.gaps
            and session.emg.samples > session.emg.gaps[-1].start + session.emg.gaps[-1].samples
        )
        assert [event.text for event in session.events if event.kind == "link"][-1] == "Reconnected."


def test_a_plain_board_takes_the_protocols_muscles_and_a_ring_is_warned_of(station, tmp_path):
    plan = plan_of("shoulder", tmp_path / "s.h5")
    with WornBoard(tmp_path / "port", packet=lambda k: text(k, [500 + k % 7] * 8)) as board:
        source = connect(station, f"text:{board.path},rate=1000")
        record_a_moment(station, plan)
        assert "3 Serratus anterior" in " ".join(plan.warnings(source))
        plan_of("wrist-14").describe(source)
        assert source.streams["emg"].layout.name == "ring-8" and source.streams["emg"].channels[0] == "ch1"
        plan.describe(source := connect(station, f"text:{board.path},rate=1000,layout=ring"))
        assert "expects the muscles Pectoralis" in " ".join(plan.warnings(source))
    with open_session(tmp_path / "s.h5") as session:
        assert (
            session.emg.info.layout.kind == "muscles" and session.emg.info.channels[7] == "Latissimus dorsi"
        )


def test_a_model_rests_while_the_link_is_down_and_carries_on_after_a_minute(station):
    session = burst_session(("b",), 1, seed=3)
    info, trial = session.emg.info, session.trials[0]
    station.acquisition = source = Acquisition("sim")  # never started: the test hands over its blocks
    source._connected((replace(info, layout=None),))
    run = station.start_model(train(burst_session(), "lda"))
    held = session.emg.data[: round((trial.start_s + 0.8) * info.rate_hz)]
    labels = []
    run.watchers.append(lambda output, _: labels.append(output.label))
    source._arrived(False, Block("emg", held), 0.0, False)
    until(lambda: run.output.trouble and labels[-1] is None)
    assert labels[-2:] == ["b", None]
    source._arrived(False, Block("emg", held, lost=round(60 * info.rate_hz)), 0.0, False)
    until(lambda: run.time_s > 2 * len(held) / info.rate_hz + 59.999 or run.error)
    assert "b" in labels[-2:] and not run.error
    again = [command.time_s for command in run.take_commands() if command.label == "b"][-1]
    assert again == pytest.approx(len(held) / info.rate_hz + 60 + trial.start_s + 0.4, abs=0.4)


def test_the_computer_is_kept_awake_for_just_as_long_as_a_run(station, monkeypatch):
    calls = []

    class Mode:
        active = True

        def __enter__(self):
            calls.append("hold")
            return self

        def __exit__(self, *_):
            calls.append("release")

    monkeypatch.setattr("wakepy.keep.presenting", lambda **_: Mode())
    connect(station, "sim")
    recorder = station.start_run(plan_of("free"))
    until(lambda: calls == ["hold"])
    recorder.stop()
    until(lambda: calls == ["hold", "release"])


@pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")
def test_without_a_desktop_systemd_and_x_are_asked(tmp_path, monkeypatch):
    log = tmp_path / "log"
    for name, ending in ("xset", ""), ("systemd-inhibit", f"; cat; echo released >>{log}"):
        (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >>{log}{ending}\n')
        (tmp_path / name).chmod(stat.S_IRWXU)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "yes")
    awake = StayAwake()
    until(lambda: log.exists() and "xset s reset" in log.read_text() and "idle:sleep" in log.read_text())
    assert "released" not in log.read_text() and not awake.warning
    awake.release()
    until(lambda: "released" in log.read_text())


@pytest.mark.parametrize("own_setup, site", [(False, "forearm"), (True, "")])
def test_a_recording_from_any_workspace_takes_the_studys_setup(station, tmp_path, own_setup, site):
    save_study_setup(tmp_path, Setup(site="forearm"))
    connect(station, "sim")
    plan = replace(plan_of("free", tmp_path / "s.h5"), duration_s=0.2, own_setup=own_setup)
    assert station.start_run(plan).finished.wait(20)
    with open_session(tmp_path / "s.h5") as session:
        assert session.meta.setup.site == site
