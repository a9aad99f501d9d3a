"""The example package, really installed, works everywhere. Broken plug-ins are named and skipped."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from bursts import burst_session

import myocue as api
from myocue import MyocueError, check_plugin
from myocue.analysis.models.model_file import _digest
from myocue.analysis.studies.registry import Options
from myocue.app.cli import main
from myocue.app.plugins import TABLES, problems
from myocue.app.work.cohorts import finished_sections
from myocue.app.work.jobs import Job
from myocue.core.plugins import installed

EXAMPLE = Path(__file__).parents[1] / "examples" / "plugin"
FAULTY = """
import numpy as np
from myocue_example import *
print("hello")
class Unfinished(myocue.Device): TITLE = "x"
class Csv(Semicolons): ENDINGS = (".CSV",)
class Slow(Noise):
    def connect(self): return (myocue.StreamInfo("emg", 4000, super().connect()[0].channels, dtype="f8"),)
class Turned(Noise):
    def read(self): return [myocue.Block("emg", super().read()[0].data.T)]
class Fragile(Log):
    def close(self): self.file.close()
class Forgetful(NearestMean):
    def fit(self, rows, classes): self.kept = super().fit(rows, classes); return {}
    def predict(self, learnt, rows): return super().predict(self.kept, rows)
class Peeking(NearestMean):
    def predict(self, learnt, rows): return super().predict(learnt, rows - rows.mean(axis=0))
class Scores(NearestMean):
    def predict(self, learnt, rows): return 2 * super().predict(learnt, rows)
class Changed(NearestMean):
    def predict(self, learnt, rows): return super().predict(learnt, rows)[:, ::-1]
class Random(Range):
    def analyse(self, session): return [{"x": np.random.random()}]
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    source = shutil.copytree(EXAMPLE, folder / "source")
    offline = "--no-index", "--no-build-isolation", "--no-deps", "--no-cache-dir", "--no-compile"
    pip = sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check", "install", *offline
    done = subprocess.run([*pip, "--target", folder / "site", source], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "site"


@pytest.fixture(autouse=True)
def example(site, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site))
    monkeypatch.chdir(tmp_path)
    api.save_session(burst_session(), "s.h5")
    installed.cache_clear()
    for table in TABLES.values():
        monkeypatch.setattr(table, "_entries", {})
        monkeypatch.setattr(table, "_problems", {})
    yield
    installed.cache_clear()


@pytest.fixture
def add(tmp_path, monkeypatch):
    """Adds a package of one entry point, as pip would leave it."""
    (folder := tmp_path / "site").mkdir()
    (folder / "faulty.py").write_text(FAULTY)
    (folder / "leaves.py").write_text("raise SystemExit(3)")
    monkeypatch.syspath_prepend(folder)

    def package(group, line):
        (info := folder / "other-1.dist-info").mkdir()
        (info / "METADATA").write_text("Name: other\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[myocue.{group}]\n{line}\n")
        monkeypatch.syspath_prepend(folder)  # which empties the import system's caches
        installed.cache_clear()

    return package


def printed(capsys, *words):
    assert main([*words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_example_keeps_its_contracts():
    Path("a.semi").write_text("\n".join(f"{k % 7};{-k % 5}" for k in range(2000)))
    check_plugin("device", "noise,channels=2")
    check_plugin("output", "log:commands.txt")
    check_plugin("importer", "semicolons", "a.semi")
    check_plugin("model", "nearest", "s.h5")
    check_plugin("analysis", "range")
    with pytest.raises(MyocueError, match="No installed package has 'sim'"):
        check_plugin("device", "sim")


def test_a_device_records_and_drives_an_output(myocue):
    myocue(
        "record", "demo", "--device", "noise", "--subject", "A", "--duration", 0.5, "--no-audio", "-o", "n.h5"
    )
    with api.open_session("n.h5") as session:
        assert session.meta.simulated and session.emg.read(0, 0.5).std() == pytest.approx(5, rel=0.1)
    with api.connect("noise,channels=3", "log:commands.txt") as device:
        device.send("fist")
        assert device.read(0.3).shape == (300, 3)
    assert Path("commands.txt").read_text().split() == ["rest", "fist", "rest"]


def test_an_importer_takes_the_usual_options_and_folders(capsys):
    data = np.random.default_rng(0).normal(size=(3000, 2)).round(3)
    data[100:110] = np.nan
    Path("folder").mkdir()
    np.savetxt("folder/a.SEMI", data, delimiter=";")
    printed(capsys, "import", "folder", "--rate", "2000", "-o", "a.h5")
    with api.open_session("a.h5") as session:
        assert (session.emg.info.rate_hz, session.emg.lost_samples) == (2000, 10)
        np.testing.assert_allclose(session.emg.read(0, 0.05), data[:100], atol=1e-6)
    Path("bad.semi").write_text("one;two")
    with pytest.raises(
        MyocueError, match=r"plug-in 'semicolons' .* myocue-example 1.0\) failed \(ValueError"
    ):
        api.import_recording("bad.semi")


def test_a_model_trains_saves_and_scores(capsys):
    printed(capsys, "train", "s.h5", "--model", "nearest", "--set", "sharpness=2", "-o", "m.h5")
    model = pickle.loads(pickle.dumps(api.load_model("m.h5")))
    assert model.settings["sharpness"] == 2 and api.score(model, burst_session(seed=1)).accuracy == 1
    found = api.analyse("evaluate", "s.h5", model="nearest", folds=2, draw=False)
    assert found.summary["accuracy"] == 1 and "myocue-example 1.0" in found.method


def test_an_analysis_runs_in_a_worker():
    api.save_session(other := burst_session(seed=1), "t.h5")
    job = Job("myocue.app.work.cohorts.cohort:run_analysis", "range", [Path("s.h5"), Path("t.h5")], Options())
    assert job.wait() == "done", job.error
    assert job.result.command.startswith("myocue cohort range")
    rows = job.result.sections[0].tables["Range (example)"]
    assert len(rows) == 2 * 15 * 4 and rows[60]["Session"] == "t.h5"
    assert rows[60]["Range (uV)"] == pytest.approx(np.ptp(other.emg.data[300:600, 0]))
    assert "verdict" in job.result.sections[1].summary


def test_a_kept_result_is_not_used_once_a_plugin_has_changed(add, tmp_path):
    add("analyses", "random = faulty:Random")
    keys = set()
    for text in "", "# edited":
        (tmp_path / "site" / "faulty.py").write_text(FAULTY + text)
        finished_sections._program.cache_clear()
        keys.add(finished_sections.key("random", Path("s.h5"), Options()))
    assert len(keys) == 2


def test_the_window_offers_them_and_names_a_broken_one(qtbot, add, tmp_path):
    from PySide6.QtWidgets import QComboBox, QLabel

    from myocue.app.gui.devices.dialog import DeviceDialog
    from myocue.app.gui.devices.outputs_dialog import OutputsDialog
    from myocue.app.gui.window import MainWindow

    add("models", "broken = absent:Model")
    qtbot.addWidget(window := MainWindow(tmp_path))
    try:
        window.show_workspace(window.analyse)
        parts = window, DeviceDialog(window.station), OutputsDialog(window.station)
        chosen = set()
        for name in "noise", "log", "nearest", "range":
            box = next(
                box for part in parts for box in part.findChildren(QComboBox) if box.findData(name) >= 0
            )
            box.setCurrentIndex(box.findData(name))
            chosen.add(box.currentText())
        assert len(chosen) == 4 and all(title.endswith("(example)") for title in chosen)
        qtbot.waitUntil(lambda: any("'broken'" in one.text() for one in window.header.findChildren(QLabel)))
    finally:
        window.shutdown()


@pytest.mark.parametrize(
    ("kind", "line", "why"),
    [
        ("device", "bad = absent:Device", "No module named 'absent'"),
        ("device", "bad = leaves:Device", "SystemExit: 3"),
        ("device", "bad = faulty:Unfinished", "lacks close, connect, read, LINK"),
        ("device", "Bad = faulty:Noise", "small letter"),
        ("device", "sim = faulty:Noise", "its own of that name"),
        ("device", "noise = faulty:Noise", "of the same name"),
        ("output", "bad = faulty:Noise", "not a subclass of myocue.Output"),
        ("importer", "bad = faulty:Csv", "reads .csv files itself"),
        ("model", "lda = faulty:NearestMean", "its own of that name"),
        ("model", "classifier = faulty:NearestMean", "its own of that name"),
        ("analysis", "bad = faulty:np", "not a subclass"),
    ],
)
def test_a_broken_plugin_is_named_and_skipped(add, kind, line, why, caplog, capsys):
    table, name = TABLES[kind], line.split()[0]
    add(table.group.removeprefix("myocue."), line)
    assert [key for key in table if key == name] == [key for key in table.built_in if key == name]
    assert table.get(name) is table.built_in.get(name)
    (problem,) = (text for plugin, text in problems().items() if plugin.package == "other")
    assert why in problem and f"{name!r}" in problem and "uninstall other" in problem
    assert caplog.text.count(problem) == 1 and not capsys.readouterr().out


def test_doctor_and_the_commands_name_it(add, capsys):
    add("devices", "bad = absent:Device")
    checks = [check for check in printed(capsys, "doctor")["checks"] if check["name"] == "Plug-in"]
    assert len(checks) == 6 and ["'bad'" in check["text"] for check in checks if not check["ok"]] == [True]
    assert [kind["kind"] for kind in printed(capsys, "devices")["kinds"]][-2:] == ["nidaq", "noise"]
    assert main(["devices", "bad"]) == 1 and "No module named 'absent'" in capsys.readouterr().err


def test_a_damaged_package_hides_no_other(add, caplog):
    add("devices", "no sign of equality")
    assert "noise" in TABLES["device"] and "entry points of other" in caplog.text


@pytest.mark.parametrize(
    ("kind", "code", "why"),
    [
        ("device", "Slow", "states 4000 Hz"),
        ("device", "Turned", "samples × 4 channels"),
        ("output", "Fragile", "AttributeError"),
        ("model", "Forgetful", "no attribute 'kept'"),
        ("model", "Peeking", "each row by itself"),
        ("model", "Scores", "add up to 1"),
        ("analysis", "Random", "the same rows"),
    ],
)
def test_the_contract_test_finds_faults(add, kind, code, why):
    add(TABLES[kind].group.removeprefix("myocue."), f"bad = faulty:{code}")
    with pytest.raises(MyocueError, match=f"plug-in 'bad'.*{why}"):
        check_plugin(kind, "bad", "s.h5")


@pytest.mark.parametrize(
    ("name", "why"),
    [("absent", "not installed"), ("leaves:Model", "not installed"), ("changed", "decides otherwise")],
)
def test_a_model_file_names_only_the_installed_plugin_that_trained_it(add, name, why):
    import h5py

    add("models", "changed = faulty:Changed")
    api.save_model(model := api.train("s.h5", "nearest"), "m.h5")
    with h5py.File("m.h5", "r+") as file:
        keys = "settings", "signal", "channels", "labels", "trained_on", "simulated"
        texts = {key: file.attrs[key] for key in keys} | {"model": name}
        file.attrs.update(model=name, sha256=_digest(texts, model.arrays))
    with pytest.raises(MyocueError, match=why):  # importing `leaves` would raise SystemExit
        api.load_model("m.h5")


def test_starting_looks_for_no_plugin():
    code = """
from myocue.app.cli import main
from myocue.app.gui.window import MainWindow
from myocue.core.plugins import installed
from PySide6.QtWidgets import QApplication
main(["--version"]), QApplication([]), MainWindow().shutdown()
assert installed.cache_info().misses == 0
"""
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
