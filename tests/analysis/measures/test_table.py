from dataclasses import replace

import numpy as np
import pytest
from planted_muscles import band_noise, session_of, timed_session, tiring_session
from scipy import signal

from myocue.analysis import (
    MyocueError,
    analyse,
    get_trials,
    import_recording,
    measure,
    read_signal,
    save_session,
)
from myocue.analysis.measures import levels
from myocue.core.session import Gap, Metadata, Trial
from myocue.storage.edits.editor import Editor


def column(rows, key):
    return np.array([row[key] for row in rows], float)


def add_hum_and_drift(session, hz):
    times = np.arange(session.emg.samples)[:, None] / session.emg.info.rate_hz
    hum = 200 * np.sin(2 * np.pi * hz * times + 1) + 40 * np.sin(2 * np.pi * 3 * hz * times)
    session.emg.data += hum + 5000 + 1000 * np.sin(times)


def holds(sizes, seed=0, subject=""):
    """A hold of 2 s for each label, with that RMS on each of two muscles."""
    level = np.ones((3000 * len(sizes) + 1000, 2))
    for k, size in enumerate(sizes.values()):
        level[3000 * k + 1000 : 3000 * k + 3000] = size
    tone = np.sqrt(2) * np.sin(2 * np.pi * 130 * np.arange(len(level)) / 1000 + seed)
    trials = [Trial(label, 3 * k + 1, 3 * k + 3) for k, label in enumerate(sizes)]
    return session_of(level * tone[:, None], 1000.0, trials, subject)


@pytest.mark.parametrize(("rate", "hum_hz"), [(1000.0, 0), (1259.26, 60), (2048.0, 50)])
def test_onsets_and_offsets_are_within_10_ms_at_20_db(rate, hum_hz):
    session, onsets, offsets = timed_session(rate=rate)
    if hum_hz:
        add_hum_and_drift(session, hum_hz)
    found = analyse("measure", session, draw=False).summary
    rows = found["rows"]
    assert [(row["trial"], row["channel"]) for row in rows] == [
        (t, c) for t in range(1, 7) for c in (1, 2, 3)
    ]
    np.testing.assert_allclose(column(rows, "onset_s"), onsets.ravel(), atol=0.01)
    np.testing.assert_allclose(column(rows, "offset_s"), offsets.ravel(), atol=0.01)
    np.testing.assert_allclose(column(rows, "latency_s"), onsets.ravel() - column(rows, "start_s"), atol=0.01)
    np.testing.assert_allclose(column(rows, "duration_s"), 1, atol=0.015)
    assert column(rows, "rms").mean() == pytest.approx(np.sqrt(100**2 / 2 + 10**2), rel=0.04)
    assert found["notches_hz"] == ([hum_hz, 3 * hum_hz] if hum_hz else [])
    assert [row["muscle"] for row in found["order"][:3]] == ["Biceps", "Triceps", "Deltoid"]
    assert (found["units"]["iemg"], found["units"]["median_slope_hz_per_s"]) == ("uV·s", "Hz/s")


def test_rest_a_click_and_a_flat_channel_have_no_onset():
    data = band_noise(np.random.default_rng(0), (8000, 3), 1000)
    data[3500:3503, 1] += 100
    data[:, 2] = 7
    rows = measure(session_of(data, 1000.0, [Trial("a", 3, 5)]))
    assert [(row["onset_s"], row["offset_s"]) for row in rows] == [(None, None)] * 3
    assert (rows[2]["rms"], rows[2]["median_hz"]) == (0, None)


def test_a_muscle_that_stays_active_has_no_offset():
    level = np.repeat([1, 100, 30], [3000, 1000, 4000])[:, None]
    data = level * band_noise(np.random.default_rng(0), level.shape, 1000)
    (row,) = measure(session_of(data, 1000.0, [Trial("a", 2.5, 5)]))
    assert (row["onset_s"], row["offset_s"]) == (pytest.approx(3, abs=0.01), None)


def test_a_session_with_no_trials_is_measured_whole_or_burst_by_burst():
    session, onsets, _ = timed_session(trials=3, channels=1)
    session.trials = []
    (whole,) = measure(session)
    assert (whole["onset_s"], whole["latency_s"]) == (pytest.approx(onsets[0, 0], abs=0.01), None)
    np.testing.assert_allclose(
        column(measure(session, unlabelled="bursts"), "onset_s"), onsets[:, 0], atol=0.01
    )


def test_trials_and_the_signal_are_filtered_alike():
    session = timed_session(trials=2)[0]
    add_hum_and_drift(session, 50)
    trials = get_trials(session, filtered=True)
    np.testing.assert_array_equal(trials.data[1], read_signal(session, "filtered", 5.5, 7.5))
    assert "zero phase" in trials.filters[0] and "causal" in get_trials(session, filtered="causal").filters[0]


@pytest.mark.parametrize("start_s", [2.0, 3.0, 4.08])
def test_a_burst_counts_in_the_spectrum_wherever_it_lies_in_the_trial(start_s):
    times = np.arange(6000)[:, None] / 1000
    burst = 20 * np.sin(2 * np.pi * 77 * times) * ((times >= start_s) & (times < start_s + 0.15))
    data = burst + band_noise(np.random.default_rng(0), times.shape, 1000, 20, 450)
    (row,) = measure(session_of(data, 1000.0, [Trial("a", 2, 4.23)]))
    assert row["median_hz"] == pytest.approx(77, abs=2)


def test_a_known_fall_in_frequency():
    (row,) = measure(tiring_session(first_hz=120, last_hz=75, seconds=30))
    assert (row["median_hz"], row["mean_hz"]) == pytest.approx((97.5, 97.5), abs=1.5)
    assert (row["median_slope_hz_per_s"], row["mean_slope_hz_per_s"]) == pytest.approx((-1.5, -1.5), abs=0.12)


def test_amplitudes_and_cocontraction_of_tones():
    found = analyse("measure", holds({"a": (100, 25)}), settings={"pairs": "biceps/2"}, draw=False).summary
    row = found["rows"][0]
    assert (row["rms"], row["peak_rms"], row["median_hz"]) == pytest.approx((100, 100, 130), rel=0.01)
    assert row["iemg"] == pytest.approx(2 * 100 * np.sqrt(8) / np.pi, rel=0.01)
    assert found["cocontraction"][0]["cocontraction_percent"] == pytest.approx(200 * 25 / 125, rel=0.01)
    assert measure(holds({"a": 100}), rectify="half")[0]["iemg"] == pytest.approx(row["iemg"] / 2, rel=0.01)


def test_curves_are_the_mean_and_sd_of_trials():
    session = holds({"a": 10, "b": 20, "c": 30})
    session.trials = [replace(trial, label="a") for trial in session.trials]
    curve = analyse("measure", session, draw=False).summary["curves"][0]
    assert (len(curve["mean"]), curve["mean"][50], curve["sd"][50]) == pytest.approx((101, 20, 10), rel=0.01)


def test_lost_and_missing_samples_are_left_out():
    session = holds({"a": 100})
    session.emg.data[1500:1900] = session.emg.data[1499]
    session.emg.gaps.append(Gap(1500, 400))
    session.emg.data[2500:2700, 1] = np.nan
    rows = measure(session)
    np.testing.assert_allclose(column(rows, "rms"), 100, rtol=0.02)
    np.testing.assert_allclose(column(rows, "missing_share"), [0.2, 0.3])
    assert np.isnan(read_signal(session)[2500:2700]).sum(axis=0).tolist() == [0, 200]


def test_reading_in_blocks_changes_nothing(monkeypatch):
    session = timed_session(trials=1)[0]
    add_hum_and_drift(session, 50)
    whole = measure(session)
    monkeypatch.setattr(levels, "_BLOCK_VALUES", 4000)
    for key in "rms", "peak_rms", "iemg", "onset_s", "median_hz":
        np.testing.assert_allclose(column(measure(session), key), column(whole, key), rtol=0.002)


def test_the_heartbeat_is_removed_only_where_asked():
    times = np.arange(10_000)[:, None] / 1000
    beat = ((times % 0.8) - 0.4) / 0.012
    emg = 5 * band_noise(np.random.default_rng(0), (10_000, 4), 1000)
    rms = column(measure(session_of(emg + 100 * beat * np.exp(-(beat**2) / 2), 1000.0), ecg="pect"), "rms")
    assert rms[0] > 5.8 and rms[3] == pytest.approx(5, rel=0.04)


def test_percent_of_chosen_trials_warns_of_a_task_above_them():
    session = holds({"max": (200, 50), "task": (50, 75)})
    found = analyse("measure", session, settings={"normalise": "trials", "mvc_trials": "max"}, draw=False)
    rows = found.summary["rows"]
    np.testing.assert_allclose(column(rows, "rms_percent"), [100, 100, 25, 150], rtol=0.01)
    assert [row["over_maximum"] for row in rows] == [False, False, False, True]
    assert "trial 1" in found.lines[0] and "exceeds the maximum: Triceps" in found.text()
    np.testing.assert_allclose(
        column(measure(session, normalise="peak"), "rms_percent"), [100, 66.7, 25, 100], rtol=0.01
    )


def test_percent_of_the_subjects_own_calibration_in_another_unit(tmp_path):
    for subject, size in ("S1", 200), ("S2", 400):
        calibration = holds({"one": (size, 10), "other": (10, size / 2)})
        calibration.emg.data /= 1000
        calibration.emg.info = replace(calibration.emg.info, unit="mV")
        calibration.meta = Metadata(subject, protocol="calibration")
        save_session(calibration, tmp_path / f"{subject}-mvc.h5")
    save_session(holds({"task": 50}, subject="S1"), task := tmp_path / "task.h5")
    for name, percents in ("", [25, 50]), ("{subject}-mvc.h5", [25, 50]), ("S2-*.h5", [12.5, 25]):
        settings = {"normalise": "calibration", "calibration": name}
        found = analyse("measure", task, settings=settings, draw=False).summary
        np.testing.assert_allclose(column(found["rows"], "rms_percent"), percents, rtol=0.01)
    assert found["normalisation"]["files"] == ["S2-mvc.h5"] and "subject S2" in found["warnings"][0]
    np.testing.assert_allclose(
        read_signal(task, "envelope", 1.5, 2.5, normalise="calibration"), [[25, 50]] * 1000, 0.01
    )


def test_times_set_by_hand_are_reported_and_undone():
    session, onsets, _ = timed_session(trials=1)
    editor = Editor(session)
    editor.move_times(0, 1, {"onset": 1.6, "offset": None})
    row = measure(session)[1]
    assert (row["onset_s"], row["latency_s"], row["offset_s"], row["onset_moved"]) == (1.6, 0.1, None, True)
    with pytest.raises(MyocueError, match="from 0.5 to 3.5"):
        editor.move_times(0, 1, {"onset": 4})
    editor.undo()
    assert measure(session)[1]["onset_s"] == pytest.approx(onsets[0, 1], abs=0.01)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"low_hz": 100, "high_hz": 50}, "Widen"),
        ({"window": 1}, "window_ms"),
        ({"window_ms": "nan"}, "from 10 to 2000"),
        ({"ecg": "heart"}, "Biceps, Triceps"),
        ({"pairs": "1/1"}, "twice"),
        ({"normalise": "trials", "mvc_trials": "7"}, "no trial '7'"),
        ({"normalise": "calibration", "calibration": "none.h5"}, "no calibration session"),
    ],
)
def test_a_wrong_recipe_names_the_fix(settings, words):
    with pytest.raises(MyocueError, match=words):
        measure(holds({"a": 10}), **settings)


@pytest.mark.parametrize("name", ["formats/c3d/markers_analogs.c3d", "formats/noraxon-csv/emg"])
def test_real_recordings_agree_with_scipy(data, name):
    """scipy's recursive filters and its Welch's method share no code with the recipe's, which use the FFT."""
    session = import_recording([data / name])
    session.trials, rate, inner = [Trial("lift", 1, 5)], session.emg.info.rate_hz, slice(2000, 10_000)
    filtered = session.emg.read()
    for hz, kind in (20, "highpass"), (500, "lowpass"):
        filtered = signal.sosfiltfilt(signal.butter(4, hz, kind, fs=rate, output="sos"), filtered, axis=0)
    envelope = signal.sosfiltfilt(signal.butter(4, 6, fs=rate, output="sos"), abs(filtered), axis=0)[inner]
    fade = np.minimum(1, np.minimum(np.arange(0.5, 8000), np.arange(0.5, 8000)[::-1]) / 20)[:, None]
    overhung = np.pad(filtered[inner] * fade, ((500, 500), (0, 0)))
    hz, power = signal.welch(overhung, rate, nperseg=1000, detrend=False, axis=0)
    rows = measure(session, mains="none", envelope="low-pass")
    np.testing.assert_allclose(column(rows, "rms"), np.sqrt(np.mean(filtered[inner] ** 2, axis=0)), rtol=1e-3)
    np.testing.assert_allclose(column(rows, "iemg"), abs(filtered[inner]).sum(axis=0) / rate, rtol=1e-3)
    np.testing.assert_allclose(column(rows, "peak_envelope"), envelope.max(axis=0), rtol=2e-3)
    np.testing.assert_allclose(column(rows, "mean_hz"), hz @ power / power.sum(axis=0), rtol=1e-3)
    halfway = hz[(power.cumsum(axis=0) >= power.sum(axis=0) / 2).argmax(axis=0)]
    np.testing.assert_allclose(column(rows, "median_hz"), halfway, atol=1.01)
    ours = read_signal(session, "envelope", 1, 5, mains="none", envelope="low-pass")
    assert (abs(ours - envelope.clip(0)) < 1e-3 * envelope.max(axis=0)).all()
