import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from planted_muscles import band_noise, session_of, timed_session

from myocue.analysis import MyocueError, analyse, measure, save_session
from myocue.analysis.measures.recipe import read_recipe
from myocue.analysis.signal.onsets.methods import METHODS
from myocue.core.session import Gap, Trial


def errors_ms(rise_s, **settings):
    session, onsets, _ = timed_session(50, rate=1000.0, channels=4, rise_s=rise_s)
    return 1000 * (np.array([row["onset_s"] for row in measure(session, **settings)]) - onsets.ravel())


def concerns(session, **settings):
    return {one.code: one for one in analyse("measure", session, settings=settings, draw=False).concerns}


def efforts(*sizes):
    """A trial of 2 s at each size, on two muscles."""
    level = np.append(np.concatenate([np.repeat([1.0, size], 2000) for size in sizes]), np.ones(2000))
    data = level[:, None] * band_noise(np.random.default_rng(0), (len(level), 2), 1000)
    return session_of(data, 1000.0, [Trial(str(size), 4 * k + 2, 4 * k + 4) for k, size in enumerate(sizes)])


def test_the_default_is_the_closest_method_on_a_ramp():
    methods = ("step", "threshold", "teager-kaiser")
    others = [np.median(abs(errors_ms(0.3, onset=method))) for method in methods]
    assert np.median(abs(errors_ms(0.3))) < min(15, *others) and max(others) < 65


@pytest.mark.parametrize(("method", "early_ms"), [("threshold", 25), ("teager-kaiser", 12.5), ("step", 0)])
@pytest.mark.parametrize("baseline", ["", "-1 to -0.2"])
def test_on_a_step_a_threshold_is_early_by_half_its_window(method, early_ms, baseline):
    assert np.median(errors_ms(0, onset=method, baseline=baseline)) == pytest.approx(-early_ms, abs=5)


def test_the_chosen_baseline_sets_the_resting_level():
    session = efforts(10, 15)
    within_the_first = {"baseline": "2.5,3.5", "baseline_from": "recording"}
    assert [row["bursts"] for row in measure(session)] == [1] * 4
    assert [row["bursts"] for row in measure(session, **within_the_first)] == [0] * 4
    found = analyse("measure", session, settings=within_the_first | {"onset": "threshold"}, draw=False)
    assert "from 2.5 to 3.5 s" in found.method and found.summary["onset_method"] == "threshold"
    for baseline, words in ("1 to 0", "not a window"), ("rest", "not a window"), ("-9 to -5", "outside"):
        with pytest.raises(MyocueError, match=words):
            measure(session, baseline=baseline)


def test_a_recipe_of_version_1_keeps_its_onset_method():
    assert read_recipe(Path(__file__).parents[2] / "fixtures" / "recipe-v1.toml").onset == "step"


def test_onsets_from_a_muscle_that_never_relaxes_are_doubted():
    session = efforts(100, 100, 100, 100)
    assert "no_rest" not in concerns(session)
    session.emg.data[2000:, 1] += 15 * band_noise(np.random.default_rng(1), (16_000, 1), 1000)[:, 0]
    assert concerns(session)["no_rest"].channels == ("Triceps",)


def test_postural_tone_that_pauses_once_is_a_baseline():
    session = efforts(*[100] * 10)
    session.emg.data[:40_000, 1] += 15 * band_noise(np.random.default_rng(1), (40_000, 1), 1000)[:, 0]
    assert "no_rest" not in concerns(session)


@pytest.mark.parametrize("marked", [True, False])
def test_a_dropout_in_a_calibration_is_named_and_changes_no_other_muscle(marked, tmp_path):
    calibration, task = efforts(200), efforts(50)
    save_session(calibration, tmp_path / "whole.h5")
    calibration.emg.data[2100:3900, 1] = calibration.emg.data[2099, 1]
    calibration.emg.gaps = [Gap(2100, 1800, (1,))] if marked else []
    save_session(calibration, tmp_path / "dropped.h5")
    whole, dropped = (
        {"normalise": "calibration", "calibration": str(tmp_path / f"{name}.h5")}
        for name in ("whole", "dropped")
    )
    assert measure(task, **dropped)[0] == measure(task, **whole)[0]
    assert concerns(task, **dropped)["maximum_not_covered"].channels == ("Triceps",)
    assert not concerns(task, **whole)


@pytest.mark.parametrize(
    ("given", "read_as", "trial"), [("2", "label", 3), ("#2", "number", 2), ("1", "number", 1)]
)
def test_it_says_whether_a_maximal_trial_was_taken_by_label_or_number(given, read_as, trial):
    session = efforts(50, 60, 70)
    session.trials[2] = replace(session.trials[2], label="2")
    found = analyse("measure", session, settings={"normalise": "trials", "mvc_trials": given}, draw=False)
    (choice,) = found.summary["normalisation"]["choices"]
    assert (choice["read_as"], choice["trials"]) == (read_as, [trial])
    assert f"was read as a {read_as}: trial {trial}." in found.text()
    assert ("maximum_exceeded" in [one.code for one in found.concerns]) == (trial < 3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(24))
def test_odd_recordings_give_numbers_or_nothing(seed):
    """Any rate, length and method, with a flat channel, a lost one, and one that is silent between bursts."""
    random = np.random.default_rng(seed)
    rate, seconds = random.choice([100.0, 200.0, 1259.26, 4000.0]), random.choice([0.3, 1.1, 7.0])
    times = np.arange(round(rate * seconds))[:, None] / rate
    data = random.normal(size=(len(times), 4)) * (1 + 30 * (times % 2 > 1)) * [1, 0, 1, 1]
    data[times[:, 0] % 2 < 1, 3] = 0
    trials = [Trial("a", seconds * k / 3, seconds * (k + 1) / 3) for k in range(3 * (seed % 3 > 0))]
    session = session_of(data, rate, trials, kind="envelope" if seed % 7 == 6 else "raw")
    session.emg.gaps = [Gap(0, len(data), (2,))]
    settings = {"onset": list(METHODS)[seed % 4], "normalise": "peak", "baseline_from": "recording"}
    settings["baseline"] = "0 to 0.2" if seed % 5 < 2 else ""
    found = analyse("measure", session, settings=settings, draw=False)
    assert json.dumps(found.summary, allow_nan=False)
    assert [row["rms"] is None for row in found.summary["rows"][:4]] == [False, False, True, False]
