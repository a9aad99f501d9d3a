"""Triggers from a text board on a pseudo-terminal: as events, and as the start of a run."""

import json
from dataclasses import replace

import pytest
from emulators.serial_boards import TextBoard, TriggerBoard
from emulators.sessions import outside_events, recorded
from waiting import until

from myocue.app.cli import main
from myocue.app.live.recording import session_writer
from myocue.app.live.recording.plan import new_plan, resumed_plan
from myocue.app.live.station import Station
from myocue.core.session import Metadata
from myocue.protocols.files import load_protocol
from myocue.storage.session_file import open_session


@pytest.fixture
def station(tmp_path):
    station = Station(tmp_path)
    yield station
    station.shutdown()


def waiting_run(station, board, plan):
    source = station.connect_device(f"text:{board.path},rate=500")
    until(source.count)
    return station.start_run(replace(plan, trigger=""), sound=False)


def demo(path):
    return new_plan(load_protocol("demo"), Metadata("S"), path)


def finish(recorder):
    recorder.stop()
    assert recorder.finished.wait(60)


@pytest.mark.parametrize(
    ("flags", "first", "events"),
    [
        ([], 0, [(130, "1")]),
        (["--wait-for-trigger"], 130, [(0, "1"), (171, "7")]),
        (["--trigger", "7"], 301, [(0, "7"), (199, "1")]),
    ],
)
def test_record_starts_at_its_triggers_own_sample(tmp_path, capsys, flags, first, events):
    with TriggerBoard(tmp_path / "port", {20: "drop"}, pulses={130: 1, 301: 7, 500: 1}) as board:
        run = [
            "record",
            "free",
            "--subject",
            "t",
            "--duration",
            "0.5",
            "-o",
            str(tmp_path / "s.h5"),
            "--json",
        ]
        assert main([*run, "--device", f"text:{board.path},rate=500", *flags]) == 0
    assert json.loads(capsys.readouterr().out)["triggers"] == len(events)
    with open_session(tmp_path / "s.h5") as session:
        assert session.emg.samples == 250
        assert (session.emg.data[30:] == board.data[first + 30 : first + 250]).all()
        assert outside_events(session) == [("trigger", *event) for event in events]


def test_a_second_devices_trigger_lands_on_its_own_sample(tmp_path):
    with TriggerBoard(tmp_path / "port", pulses={600: 2}) as board:
        second = f"text:{board.path},rate=500,columns=counter;angles*2;trigger"
        session = recorded("sim", tmp_path, 1.5, second=second)
    with session:
        (event,) = (event for event in session.events if event.kind == "trigger")
        (row,) = (session.streams["angles"].data[:] == board.data[600]).all(axis=1).nonzero()[0]
        assert event.time_s == pytest.approx(row / 500, abs=0.05)


def test_the_cues_count_from_the_trigger_in_a_new_run_and_a_resumed_one(station, tmp_path):
    path, starts = tmp_path / "s.h5", []
    with TriggerBoard(tmp_path / "port") as board:
        for make_plan in demo, resumed_plan:
            recorder = waiting_run(station, board, make_plan(path))
            assert (
                "Waiting for a trigger" in station.warnings()[0] and recorder.status().cue.stage == "paused"
            )
            starts.append(recorder.writer.start_s)
            board.pulses = {board.sent + 200: 1}
            until(lambda recorder=recorder: len(recorder.marks.trials) == len(starts))
            finish(recorder)
    with open_session(path) as session:
        assert [event.time_s for event in session.events if event.kind == "trigger"] == pytest.approx(starts)
        assert [trial.start_s - 1.8 for trial in session.trials] == pytest.approx(starts)


def test_a_run_that_is_stopped_while_it_waits_leaves_no_file_and_one_can_be_started_by_hand(
    station, tmp_path
):
    with TriggerBoard(tmp_path / "port") as board:
        finish(recorder := waiting_run(station, board, demo(tmp_path / "s.h5")))
        assert "before the trigger came" in recorder.error and not list(tmp_path.glob("s.*"))
        recorder = station.start_run(replace(demo(tmp_path / "s.h5"), trigger="9"), sound=False)
        recorder.toggle_pause()
        until(lambda: recorder.writer.now_s > 0.1)
        finish(recorder)
    assert not recorder.error and (tmp_path / "s.h5").exists()


def test_a_device_with_no_trigger_input_is_not_waited_on(tmp_path, capsys):
    assert main(["record", "demo", "--subject", "t", "-o", str(tmp_path / "s.h5"), "--wait-for-trigger"]) == 1
    assert "No trigger can come" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_loose_lead_cannot_overfill_a_session(tmp_path, monkeypatch):
    monkeypatch.setattr(session_writer, "_MOST_EVENTS", 3)
    with TriggerBoard(tmp_path / "port", pulses=dict.fromkeys(range(20, 500, 20), 1)) as board:
        session = recorded(f"text:{board.path},rate=500", tmp_path, 1.5)
    with session:
        assert len(session.events) == 3 and session.emg.samples == 750


def test_the_first_cue_follows_the_samples_that_were_kept_to_measure_the_rate(station, tmp_path):
    with TextBoard(tmp_path / "port") as board:
        plan = demo(tmp_path / "s.h5")
        station.connect_device(f"text:{board.path}", on_ready=lambda: station.start_run(plan, sound=False))
        until(lambda: station.recorder and station.recorder.marks.trials)
        assert station.recorder.marks.trials[0].start_s > 3.5  # 2 s of measuring, 1 s of quiet, get ready
