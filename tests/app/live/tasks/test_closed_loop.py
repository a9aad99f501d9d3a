"""The simulated subject does each task through its EMG and a real model."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from waiting import until

from myocue.analysis import open_session, save_model, train
from myocue.analysis.studies.registry import Options
from myocue.app.cli import main
from myocue.app.live.headless import record
from myocue.app.live.station import Station
from myocue.app.live.tasks.fitts import FittsSettings
from myocue.app.live.tasks.movers import movements_by_way
from myocue.app.live.tasks.starting import QUICK, ScoredTest, run_test
from myocue.app.live.tasks.table import table_of
from myocue.app.live.tasks.tac import TacSettings
from myocue.app.live.tasks.tracking import TrackingSettings
from myocue.app.work.cohorts.cohort import run_analysis
from myocue.core.session import Metadata
from myocue.devices.registry import make_device
from myocue.devices.sight import Following
from myocue.storage.journal import journal_path
from myocue.storage.recovery import recover

TAC = TacSettings(repetitions=1, dwell=0.5, timeout=10)
FITTS = FittsSettings(distances="50", widths="16", dwell=0.5, timeout=7)


@pytest.fixture(scope="module")
def training(tmp_path_factory):
    return record(
        "quick-control", "sim", tmp_path_factory.mktemp("training") / "s.h5", subject="S", fast=True
    )


@pytest.fixture(scope="module")
def model(training):
    return train(training, QUICK.model)


@pytest.fixture(scope="module")
def shuffled(training):
    with open_session(training) as session:
        labels = np.random.default_rng(0).permutation([trial.label for trial in session.trials]).tolist()
        session.trials = [
            replace(one, label=label) for one, label in zip(session.trials, labels, strict=True)
        ]
        return train(session, QUICK.model)


def scores(path, settings, model=None):
    run_test(ScoredTest(settings, Metadata("S"), path, model), "sim", fast=True)
    found = run_analysis(settings.name, [path], Options(draw=False))
    assert found.summary["simulated"] and "(simulated)" in found.text()
    return found.summary


@pytest.mark.parametrize("settings", [replace(TAC, joints=2), FITTS], ids=["tac", "fitts"])
def test_a_true_model_does_the_task_and_one_with_shuffled_labels_fails(tmp_path, model, shuffled, settings):
    """A shuffle leaves some labels right, which can be enough for a target that needs one movement."""
    found = scores(tmp_path / "true.h5", settings, model)
    assert found["completion_rate"] >= 0.75
    with open_session(tmp_path / "true.h5") as session:  # the score agrees with what the subject was told
        assert [not trial.reason for trial in session.trials] == [
            one["completed"] for one in found["attempts"]
        ]
    assert scores(tmp_path / "shuffled.h5", settings, shuffled)["completion_rate"] <= 0.25


def test_a_regression_model_moves_both_joints_both_ways(tmp_path):
    single = ["flexion", "extension", "radial", "ulnar"]
    ramps = record("ramps", "sim", tmp_path / "s.h5", subject="S", repetitions=1, movements=single, fast=True)
    found = scores(tmp_path / "t.h5", TAC, train(ramps, "regression", phase="all"))
    assert len(found["targets"]) == 4 and found["completion_rate"] >= 0.75


def test_the_subject_arms_a_model_with_its_wake_gesture(tmp_path, training):
    found = scores(tmp_path / "t.h5", TAC, train(training, QUICK.model, wake="close"))
    assert [one["target"] for one in found["targets"]] == ["wrist-extension", "wrist-flexion"]
    assert found["completion_rate"] == 1


@pytest.mark.parametrize("signal", ["3", "angles"])
def test_tracking_beats_a_steady_level(tmp_path, signal):
    found = scores(
        tmp_path / "t.h5", TrackingSettings(repetitions=2, signal=signal, levels="30", hold=2, rest=2)
    )
    assert found["rmse"] < found["steady_rmse"]


def test_the_subject_takes_a_humans_time_to_react():
    device = make_device("sim", paced=False)
    device.connect()
    before = np.vstack([device.read()[0].data for _ in range(10)])[:, 0]
    device.show(Following(1.0, "emg", 0, None))
    after = np.vstack([device.read()[0].data for _ in range(10)])[:, 0]
    assert 150 < np.argmax(abs(after) > 3 * abs(before).max()) < 450  # ms


def test_a_pause_repeats_its_target_and_a_crash_keeps_those_that_are_done(tmp_path, model):
    station, runs, copied = Station(tmp_path), [], []
    test = ScoredTest(TAC, Metadata("S"), tmp_path / "t.h5", model)

    def interfere(*_):
        run = runs[0]
        trials, recorder = run.recorder.marks.trials, run.recorder
        if len(trials) == 1 and not trials[0].reason.endswith("paused"):
            recorder.pause()
        elif recorder.paused:
            recorder.resume()
        elif len(trials) == 3 and not copied:
            until(lambda: journal_path(test.output).read_bytes().count(b'"kind": "target"') == 3)
            copied.append(shutil.copy(journal_path(test.output), journal_path(tmp_path / "crashed.h5")))

    def begin():
        runs.append(test.start(station))
        station.model.watchers.append(interfere)

    try:
        station.connect_device("sim", test.montage, paced=False, on_ready=begin)
        until(lambda: copied)
    finally:
        station.shutdown()
    recover(tmp_path / "crashed.h5")
    with open_session(tmp_path / "crashed.h5") as session:
        paused, repeated = session.trials[:2]
        assert paused.rejected and paused.label == repeated.label and session.kept_trials == [repeated]
    found = run_analysis("tac", [tmp_path / "crashed.h5"], Options(draw=False))
    assert len(found.summary["attempts"]) == 1 and "Only 1 of the 4 targets" in found.text()


def test_the_command_stores_a_session_and_a_report_and_replaces_nothing(tmp_path, model, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_model(model, "m.h5")
    common = "fitts m.h5 --device sim --subject S --speed max --distances 50 --widths 25 --dwell 0.1 -o t.h5"
    assert main([*common.split(), "--json", "--report", "t.html"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert 0 < found["throughput"] < found["fastest_throughput"] and found["simulated"]
    assert "4.133" in (tmp_path / "t.html").read_text("utf-8")
    assert main(common.split()) == 1 and "--force" in capsys.readouterr().err


def test_the_subject_is_told_which_movement_goes_which_way(model):
    task = FITTS.task(table_of(model), 0)
    ways = {way: [one.label for one in found] for way, found in movements_by_way(task.mover).items()}
    assert ways == {"left": ["flexion"], "right": ["extension"], "up": ["open"], "down": ["close"]}
