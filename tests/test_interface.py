"""`import myocue`, as a notebook user meets it."""

import inspect
import pickle
import runpy
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from bursts import RATE, burst_session
from matplotlib.figure import Figure
from scipy.io import savemat

import myocue
from myocue import MyocueError

SESSION = burst_session()
EXAMPLES = Path(__file__).parents[1] / "examples"
FUNCTIONS = [name for name in myocue.__all__ if not inspect.isclass(getattr(myocue, name))]


def test_importing_loads_nothing_and_no_name_loads_qt_or_an_optional_library():
    code = """
import sys, myocue
assert not {"numpy", "myocue.core"} & set(sys.modules)
from myocue import *
assert not {"PySide6", "mne", "onnx", "onnxruntime"} & set(sys.modules)
import myocue.analysis
assert myocue.analysis.evaluate is evaluate
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_documents_and_checks_its_arguments(name):
    function = getattr(myocue, name)
    described = inspect.getdoc(function).partition("Parameters\n----------\n")[2]
    assert [key for key in inspect.signature(function).parameters if key not in described] == []
    with pytest.raises(MyocueError, match=f"^{name}: "):
        function(*[object()] * 2)
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize(
    ("call", "why"),
    [
        (lambda: myocue.import_recording(np.zeros((9, 2))), "Session.from_array"),
        (lambda: myocue.import_recording("x.csv", rate=100), "no option 'rate'"),
        (lambda: myocue.evaluate(SESSION, folds="5"), "folds must be a whole number, not '5'"),
        (lambda: myocue.evaluate([SESSION, None]), "sessions must be"),
        (lambda: myocue.score("m.h5", SESSION), "a model from train or load_model"),
        (lambda: myocue.analyse("evaluate", SESSION, seed=0.5), "seed must be a whole number"),
        (lambda: myocue.read_signal(SESSION, "raw", np.nan), "start_s must be a number"),
        (lambda: myocue.window_features("abc", RATE), "array of numbers"),
        (lambda: myocue.LiveModel("lda", SESSION.emg.info), "pipeline must be"),
        (lambda: SESSION.plot(channels=["biceps"]), "ch1, ch2"),
    ],
)
def test_mistakes_are_named(call, why):
    with pytest.raises(MyocueError, match=why):
        call()


def test_files_may_come_from_a_generator_and_the_editor_checks_its_arguments(tmp_path):
    myocue.save_session(SESSION, tmp_path / "s.h5")
    with myocue.edit_session(tmp_path / "s.h5") as editor:
        editor.reject(np.arange(2))
        with pytest.raises(MyocueError, match="numbers must be a list"):
            editor.reject(3)
    assert len(myocue.evaluate(tmp_path.glob("*.h5"), folds=np.int64(2), features=["mav", "wl"])) == 13


def test_objects_show_briefly_and_escape_the_users_text():
    trials = [replace(trial, label=f"<b>{trial.label}$\\x$") for trial in SESSION.trials]
    session = replace(SESSION, trials=trials, path=Path("<i>\n.h5"))
    found = myocue.analyse("evaluate", session, folds=2, draw=False)
    results = [myocue.evaluate(session, model, folds=2) for model in ("lda", "regression")]
    for one in (session, found, *results, myocue.train(session), myocue.get_trials(session)):
        assert len(repr(one)) < 130 and "\n" not in repr(one)
        assert "<table>" in one._repr_html_() and "<i>" not in one._repr_html_()
        assert "<b>a" not in one._repr_html_()
    assert repr(SESSION) == "<Session | 4 channels at 250 Hz in uV, 37.2 s, 15 trials>"
    assert [len(one) for one in (session, *results, myocue.get_trials(session))] == [9300, 15, 3, 15]
    figures = [one.plot() for one in (session, found, *results)]
    assert all(isinstance(figure, Figure) for figure in figures)
    assert figures[0]._repr_png_().startswith(b"\x89PNG")
    assert results[0].to_dataframe().eval("label == predicted").all()
    assert found.to_dataframe("movements")["right"].tolist() == [5, 5, 5]


def test_a_model_predicts_trials_or_each_sample():
    model, other = myocue.train(SESSION, "lda", stages=1), burst_session(seed=2)
    cued = [trial.label for trial in other.trials]
    assert model.predict(other).tolist() == model.predict(myocue.get_trials(other)).tolist() == cued
    output = model.predict(other.emg.read())
    assert output[500::600].tolist() == cued and set(output[250::600]) == {""} and len(output) == len(other)
    with pytest.raises(MyocueError, match="samples × 4 channels"):
        model.predict(np.zeros((3, 4, 50)))


def test_the_trials_of_an_open_file_pickle_for_other_processes(tmp_path):
    myocue.save_session(SESSION, tmp_path / "s.h5")
    with myocue.open_session(tmp_path / "s.h5") as session:
        sent = pickle.dumps((myocue.TrialClassifier(), myocue.get_trials(session)))
    estimator, trials = pickle.loads(sent)
    fitted = pickle.loads(pickle.dumps(estimator.fit(trials.handles[:9], trials.labels[:9])))
    assert fitted.score(trials.handles[9:], trials.labels[9:]) == 1


def run_example(name, argument, monkeypatch):
    monkeypatch.chdir(argument.parent)
    monkeypatch.setattr(sys, "argv", [name, argument.name])
    runpy.run_path(str(EXAMPLES / name))


def test_the_example_from_arrays_to_a_figure(tmp_path, monkeypatch, capsys):
    labels = SESSION.to_dataframe()["label"].map({"": 0, "a": 1, "b": 2, "c": 3}).to_numpy()
    savemat(tmp_path / "s.mat", {"emg": SESSION.emg.data, "fs": RATE, "label": labels})
    run_example("arrays_to_figure.py", tmp_path / "s.mat", monkeypatch)
    assert "100.0% of 15 trials" in capsys.readouterr().out
    assert (tmp_path / "confusion.png").read_bytes().startswith(b"\x89PNG")


def test_the_example_of_an_own_classifier(tmp_path, monkeypatch, capsys):
    myocue.save_session(SESSION, tmp_path / "s.h5")
    run_example("own_classifier.py", tmp_path / "s.h5", monkeypatch)
    assert "First: RandomForestClassifier, Live control, with 100.0%" in capsys.readouterr().out
    assert myocue.score(myocue.load_model(tmp_path / "forest.h5"), burst_session(seed=1)).accuracy == 1
