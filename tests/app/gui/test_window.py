import os
import signal
import sys

import numpy as np
from dialogs import answer
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QMessageBox
from walking import click, drop, finish, look, wait

from myocue.app.gui.analyse.importing.form import ImportForm
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.work.study import read_overview
from myocue.core.session import Session, Stream, StreamInfo, Trial, numbered
from myocue.storage.session_file import open_session, save_session

WAIT = {"timeout": 120_000}


def opened(qtbot, window):
    plot = window.analyse.session_page.plot
    qtbot.waitUntil(lambda: plot.overview is not None, **WAIT)
    return plot.overview


def two_movements(path):
    """Ten trials, each loud on the channel of its movement."""
    data = np.random.default_rng(0).normal(0, 1, (4000, 2))
    trials = [Trial(["<b>a</b>", "b"][k % 2], 2 * k + 0.5, 2 * k + 1.5) for k in range(10)]
    for k in range(10):
        data[400 * k + 100 : 400 * k + 300, k % 2] *= 30
    save_session(Session({"emg": Stream(StreamInfo("emg", 200, numbered(2)), data)}, trials), path)
    return path


def test_a_real_recording_is_imported_trained_on_and_replayed(qtbot, window, data):
    analyse = window.analyse
    drop(window, data / "combos" / "s1.mat")
    click(window.findChild(ImportForm).import_button)
    overview = opened(qtbot, window)
    assert analyse.isVisible() and overview.path == window.station.study / "s1.h5"
    assert "8 channels at 200 Hz" in analyse.session_page.facts.text()

    analyse.models.train_button.click()
    assert analyse.jobs.cancel_button.isVisible() and not analyse.models.train_button.isEnabled()
    assert "Saved" in finish(window)
    page = analyse.models.result_page
    assert page.matrix.isVisible() and not page.simulated.isVisible()
    assert page.matrix.labels == [str(k + 1) for k in range(21)] and page.matrix.counts.sum() == len(
        overview.trials
    )
    assert "cross-validation" in page.details.text() and page.result.accuracy > 0.8
    page.matrix.grab()
    assert page.matrix.cell(0, 0).height() >= 14

    analyse.replay_button.click()
    panel = window.feedback.panel
    qtbot.waitUntil(lambda: bool(np.nansum(panel.heatmap.values) and np.nansum(panel.radar.values)), **WAIT)
    assert panel.heatmap.isVisible() and panel.radar.isVisible() and len(panel.heatmap.values) == 8
    assert window.station.acquisition.streams["emg"].rate_hz == 200 and window.header.badge.text() == "REPLAY"


def test_the_demo_ends_on_a_confusion_matrix_of_its_test_trials(qtbot, window):
    assert window.header.badge.isVisible() and window.header.badge.text() == "SIMULATED"
    window.run_demo(fast=True)
    page = window.analyse.models.result_page
    qtbot.waitUntil(page.matrix.isVisible, **WAIT)
    assert page.simulated.isVisible()
    look(window, "demo-result")
    (path,) = window.station.study.glob("*.h5")
    with open_session(path) as session:
        held_out = [trial.start_s for trial in session.trials if trial.phase == "test"]
    assert [trial.start_s for trial in page.result.trials] == held_out


def test_closing_during_a_recording_asks_and_saves(qtbot, window):
    window.header.demo_button.click()
    qtbot.waitUntil(lambda: window.station.recording and window.station.recorder.writer.now_s > 0.3, **WAIT)
    assert not window.header.device_button.isEnabled() and not window.header.study_action.isEnabled()
    answer(QMessageBox.StandardButton.No)
    assert not window.close() and window.record.running
    answer(QMessageBox.StandardButton.Yes)
    assert window.close()
    assert [path.suffix for path in window.station.study.iterdir()] == [".h5"]


def test_work_goes_on_after_a_mistake_a_cancel_and_a_killed_worker(qtbot, window, tmp_path, monkeypatch):
    analyse = window.analyse
    window.open_session(two_movements(tmp_path / "s.h5"))
    opened(qtbot, window)
    analyse.models.form.fields["window_ms"].setText("wide")
    analyse.models.train_button.click()
    assert "“Window” cannot be 'wide'" in finish(window)
    analyse.models.form.fields["window_ms"].clear()
    analyse.models.validate_button.click()
    analyse.jobs.cancel_button.click()
    assert "cancelled" in finish(window)
    analyse.models.validate_button.click()
    qtbot.waitUntil(lambda: analyse.jobs.job.pid is not None, **WAIT)
    os.kill(analyse.jobs.job.pid, signal.SIGTERM)
    assert "stopped without an answer" in finish(window)

    analyse.models.train_button.click()
    finish(window)
    page = analyse.models.result_page
    assert page.matrix.counts.tolist() == [[5, 0], [0, 5]] and "chance 50%" in page.details.text()
    page.matrix.grab()
    assert (
        page.matrix.describe(page.matrix.cell(0, 1).center()) == "Cued: <b>a</b>\nDecided: b\n0 of 5 trials"
    )
    (model,) = (window.station.study / "models").iterdir()
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(model), ""))
    analyse.models.test_button.click()
    finish(window)
    assert "was trained on 10 of these 10" in page.judgement.verdict.details.text()


def test_a_file_with_no_rate_brings_up_the_form(qtbot, window, tmp_path):
    np.savetxt(tmp_path / "bare.csv", np.random.default_rng(0).normal(size=(500, 3)), delimiter=",")
    drop(window, tmp_path / "bare.csv")
    form = window.findChild(ImportForm)
    wait(lambda: "rate" in form.problem.text())
    assert form.isVisible() and not form.import_button.isEnabled()
    qtbot.keyClicks(form.fields.rate, "250")
    form.fields.kind.setCurrentText("Envelope")
    click(form.import_button)
    overview = opened(qtbot, window)
    assert (overview.duration_s, overview.info.kind) == (2, "envelope")


def test_the_study_is_remembered_and_its_bad_files_are_marked(qtbot, window, tmp_path):
    two_movements(tmp_path / "good.h5")
    (tmp_path / "bad.h5").write_text("not a session")
    window.station.set_study(tmp_path)
    assert WatchedStation().study == tmp_path
    window.show_workspace(analyse := window.analyse)
    qtbot.waitUntil(lambda: analyse.sessions.count() == 2, **WAIT)
    (item,) = analyse.sessions.findItems("Cannot be read", Qt.MatchFlag.MatchContains)
    analyse.sessions.clearSelection()
    item.setSelected(True)
    qtbot.waitUntil(lambda: "bad.h5 is not a Myocue session" in analyse.session_page.facts.text(), **WAIT)
    assert not analyse.models.train_button.isEnabled() and not analyse.replay_button.isEnabled()


def test_the_overview_puts_bursts_where_they_were(tmp_path):
    view = read_overview(two_movements(tmp_path / "s.h5"))
    height = (view.high - view.low).reshape(10, 100, 2)[:, 25:75].mean(axis=1)
    assert (height > 20).tolist() == [[True, False], [False, True]] * 5


def test_a_failing_view_is_shown_and_logged_once(qtbot, window, monkeypatch, caplog):
    monkeypatch.setattr(sys, "excepthook", window.report_exception)
    for _ in range(3):
        QTimer.singleShot(0, lambda: 1 / 0)
    qtbot.waitUntil(window.error.isVisible, **WAIT)
    assert "ZeroDivisionError" in window.error.text() and caplog.text.count("Unexpected error") == 1
    count = window.station.acquisition.count()
    qtbot.waitUntil(lambda: window.station.acquisition.count() > count, **WAIT)
