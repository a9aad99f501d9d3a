from pathlib import Path

import numpy as np
import pytest

from myocue.core.errors import MyocueError
from myocue.storage.importers.folders import list_files, suggest_patterns
from myocue.storage.importers.preview import preview
from myocue.storage.importers.registry import import_recording


def fill(folder, names, header=""):
    """File k holds 50 samples, the first of which is k."""
    for k, name in enumerate(names):
        samples = np.random.default_rng(k).normal(size=(50, 2))
        samples[0] = k
        (folder / name).parent.mkdir(exist_ok=True)
        np.savetxt(folder / name, samples, delimiter=",", header=header, comments="")
    return [folder]


@pytest.mark.parametrize(
    ("names", "pattern", "trials"),
    [
        (
            ["S1_fist_2.csv", "S1_fist_10.csv", "S1_open_hand_1.csv"],
            "{subject}_{label}_{rep}",
            [("fist", 2), ("fist", 10), ("open_hand", 1)],
        ),
        (
            ["R_0_C_0.csv", "R_0_C_1.csv", "R_1_C_0.csv"],
            "R_{rep}_C_{label}.csv",
            [("0", 1), ("1", 1), ("0", 2)],
        ),
        (["fist/a.txt", "fist/b.txt", "rest/a.txt"], "{label}/*", [("fist", 1), ("fist", 2), ("rest", 1)]),
    ],
)
def test_each_file_is_a_trial(tmp_path, names, pattern, trials):
    for other in ("README.txt", "._a.csv", "summary.csv")[: 2 + ("/" not in pattern)]:
        (tmp_path / other).write_text("no samples")
    session = import_recording(fill(tmp_path, names), pattern=pattern, rate_hz=100)
    assert [(t.label, t.repetition) for t in session.trials] == trials
    assert [(t.start_s, t.stop_s) for t in session.trials] == [(0, 0.5), (0.5, 1), (1, 1.5)]
    assert session.emg.data[::50, 0].tolist() == [0, 1, 2]
    assert session.meta.subject == ("S1" if "subject" in pattern else "")
    assert ("summary.csv" in session.meta.notes) == ("/" not in pattern)


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("{rep}.csv", "needs {label}"),
        ("x{label}", "No file's name fits"),
        ("{subject}_{label}", "2 subjects"),
    ],
)
def test_a_wrong_pattern_is_explained(tmp_path, pattern, message):
    with pytest.raises(MyocueError, match=message):
        import_recording(fill(tmp_path, ["a_fist.csv", "b_fist.csv"]), pattern=pattern, rate_hz=100)


@pytest.mark.parametrize(
    ("names", "pattern"),
    [
        ("fist_1 fist_2 open_hand_1 open_hand_2", "{label}_{rep}"),
        ("R_0_C_0 R_0_C_1 R_1_C_0 R_1_C_1", "R_{rep}_C_{label}"),
        ("a/1 a/2 b/1 b/2", "{label}/*"),
        ("day1 day2 day3 day4", ""),
    ],
)
def test_a_pattern_is_suggested(names, pattern):
    readings = suggest_patterns([Path(f"{name}.csv") for name in names.split()])
    assert [reading.value for reading in readings] == pattern.split()


def test_a_folders_files_are_in_natural_order(tmp_path):
    names = ["Take.csv", "take2.csv", "Take10.csv"]
    for name in names:
        (tmp_path / name).touch()
    assert [file.name for file in list_files([tmp_path])] == names


def test_side_by_side_names_channels_after_their_files(tmp_path):
    values = np.random.default_rng(0).normal(size=(200, 3))
    for k, (name, rate) in enumerate([("biceps", 1000), ("elbow angle", 100), ("triceps", 1000)]):
        table = np.column_stack([np.arange(200) / rate, values[:, k]])[: rate // 5]
        np.savetxt(tmp_path / f"{name}.csv", table, delimiter=",", header="time (s),value", comments="")
    session = import_recording([tmp_path], side_by_side=True)
    assert (session.emg.info.channels, session.streams["angles"].info.rate_hz) == (("biceps", "triceps"), 100)
    np.testing.assert_array_equal(session.emg.data, values[:, ::2])


@pytest.mark.parametrize("name", ["emg_{}_{}.txt", "EMG_gesture_{}_{}.txt", "trial_{}_{}.txt"])
def test_two_plain_numbers_have_two_readings(tmp_path, name):
    paths = fill(tmp_path, [name.format(cycle, kind) for cycle in range(2) for kind in range(3)])
    shown = preview(paths, {"rate_hz": 100})
    readings = {reading.value: reading.title for reading in shown.suggested_patterns}
    assert readings == {
        name.format("{label}", "{rep}")[:-4]: "2 movements (0, 1) × 3",
        name.format("{rep}", "{label}")[:-4]: "3 movements (0, 1, 2) × 2",
    }
    assert not shown.suggested_pattern and all(pattern in shown.result["notes"][0] for pattern in readings)


def timed(folder, rates, flat=()):
    for k, rate in enumerate(rates):
        table = np.column_stack([np.arange(200) / rate, np.random.default_rng(k).normal(size=(200, 3))])
        table[:, 2] *= k not in flat
        np.savetxt(folder / f"{k}.csv", table, delimiter=",", header="time (s),a,b,c", comments="")
    return [folder]


def test_measured_rates_that_differ_a_little_are_joined(tmp_path):
    session = import_recording(timed(tmp_path, [197, 200, 203]), pattern="{label}")
    assert (session.emg.info.rate_hz, [t.stop_s for t in session.trials]) == (200, [1, 2, 3])
    with pytest.raises(MyocueError, match="180 Hz.*--rate"):
        import_recording(timed(tmp_path, [180, 200, 203]))


def test_a_flat_channel_is_kept_if_another_file_or_the_layout_has_it(tmp_path):
    assert import_recording(timed(tmp_path, [200, 200], flat=[0])).emg.info.channels == ("a", "b", "c")
    paths = timed(tmp_path, [200, 200], flat=[0, 1])
    assert import_recording(paths).emg.info.channels == ("a", "c")
    assert import_recording(paths, layout="ring-3").emg.info.channels == ("a", "b", "c")
    assert import_recording(paths, layout="ring").emg.info.layout.name == "ring-3"


def test_a_workbook_beside_the_recordings_is_passed_over(tmp_path):
    (tmp_path / "subjects.xlsx").write_text("not a recording")
    session = import_recording(timed(tmp_path, [200, 200]))
    assert session.emg.samples == 400 and "subjects.xlsx" in session.meta.notes
