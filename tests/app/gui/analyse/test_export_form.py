from export_sessions import awkward, saved
from PySide6.QtWidgets import QWidget

from myocue.app.gui.analyse.export_form import ExportForm, ask_export
from myocue.app.gui.widgets.job_bar import JobBar


def choose(form, key):
    form.format.setCurrentIndex(form.format.findData(key))


def test_one_bad_session_does_not_stop_the_rest(qtbot, tmp_path):
    (tmp_path / "broken.h5").write_text("no")
    parent, jobs = QWidget(), JobBar()
    qtbot.addWidget(parent)
    form = ask_export([tmp_path / "broken.h5", saved(awkward(), tmp_path, "a.h5")], jobs, parent)
    choose(form, "edf")
    form.ok_button.click()
    qtbot.waitUntil(lambda: jobs.job is None, timeout=120_000)
    assert [path.name for path in (tmp_path / "exports").iterdir()] == ["a.edf"]
    assert "a.edf" in jobs.message.text() and "broken.h5" in jobs.message.text()


def test_the_form_follows_the_format_and_refuses_mistakes(qtbot, tmp_path):
    session = tmp_path / "a.h5"
    form = ExportForm([session])
    qtbot.addWidget(form)
    form.show()
    assert form.name.text() == "a.csv" and not form.window_ms.isVisible()
    form.name.setText("mine.csv")
    choose(form, "mat")
    assert form.name.text() == "mine.mat"
    choose(form, "features")
    form.folder.setText(str(tmp_path))
    (tmp_path / "mine.csv").touch()
    form.ok_button.click()
    assert "already exists" in form.problem.text() and form.isVisible()
    form.replace.setChecked(True)
    form.features.setEditText("nope")
    form.ok_button.click()
    assert "no feature" in form.problem.text()
    form.features.setEditText("rms")
    form.window_ms.setValue(150)
    options = {"features": "rms", "window_s": 0.15, "step_s": 0.05}
    assert form.request() == ([(session, tmp_path / "mine.csv")], "features", True, options)
