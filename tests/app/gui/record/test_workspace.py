import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from dialogs import answer
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox
from waiting import until

from myocue.app.gui.record.workspace import RecordWorkspace
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.gui.window import MainWindow
from myocue.app.live.headless import record
from myocue.app.live.recording.plan import resumed_plan
from myocue.core.session import Metadata, StreamInfo
from myocue.storage.journal import Journal
from myocue.storage.session_file import open_session

WAIT = {"timeout": 60_000}


@pytest.fixture
def launch(qtbot, tmp_path):
    opened = []

    def make():
        station = WatchedStation(tmp_path)
        workspace = RecordWorkspace(station)
        qtbot.addWidget(workspace)
        workspace.show()
        workspace.activateWindow()
        qtbot.waitUntil(workspace.isActiveWindow, **WAIT)
        opened.append((workspace, station))
        return workspace

    yield make
    for workspace, station in opened:
        workspace.shutdown()
        station.shutdown()


def test_a_shortened_run_with_a_redo(launch, qtbot, tmp_path):
    workspace = launch()
    setup = workspace.setup
    setup.next.click()
    assert "subject code" in setup.problem.text()
    qtbot.keyClicks(setup.subject, "S/<b>1")
    setup.protocol.setCurrentText("demo")
    setup.repetitions.setValue(1)
    for k in range(1, setup.movements.count()):
        setup.movements.item(k).setCheckState(Qt.CheckState.Unchecked)
    assert setup.total.text().startswith("2 trials")
    setup.next.click()
    qtbot.waitUntil(workspace.check.start.isEnabled, **WAIT)
    workspace.check.start.click()
    recorder = workspace.run.recorder
    qtbot.waitUntil(lambda: bool(recorder.marks.trials), **WAIT)
    qtbot.keyClick(workspace.run, Qt.Key.Key_R)
    qtbot.keyClick(workspace.run, Qt.Key.Key_Space)
    assert recorder.paused
    qtbot.keyClick(workspace.run, Qt.Key.Key_Space)
    with qtbot.waitSignal(workspace.finished, **WAIT) as finished:
        answer(QMessageBox.StandardButton.No)
        workspace.run.stop.click()
    path, demo = finished.args
    assert path.parent == tmp_path and not demo
    with open_session(path) as session:
        assert session.meta.subject == "S/<b>1"
        assert [trial.reason for trial in session.trials] == ["redone", "", ""]
    assert "2 of 2 trials kept" in workspace.summary.text.text()
    again = launch().setup
    assert (again.subject.text(), again.protocol.currentText()) == ("S/<b>1", "demo")


def test_the_next_launch_offers_to_recover_and_resume(launch, qtbot, tmp_path):
    path = record("demo", "sim", tmp_path / "s.h5", subject="S", duration_s=12, fast=True)
    plan = resumed_plan(path)
    Journal(path, plan.meta, [plan.earlier.emg.info], [], plan.earlier).close()  # as a killed run leaves it
    workspace = launch()
    assert "s.h5 was interrupted" in workspace.notice.text()
    workspace.notice.resume.click()
    qtbot.waitUntil(lambda: workspace.check.isVisible() and workspace.check.start.isEnabled(), **WAIT)
    workspace.check.start.click()
    recorder = workspace.run.recorder
    qtbot.waitUntil(lambda: len(recorder.marks.trials) > len(plan.earlier.trials), **WAIT)
    recorder.stop()
    assert recorder.finished.wait(60)
    with open_session(path) as session:
        assert session.trials[:-1] == plan.earlier.trials
        assert session.trials[-1].step == plan.pending[0] > 0
        assert session.trials[-1].start_s > 12


def test_interrupted_recordings_are_offered_in_turn(launch, qtbot, tmp_path):
    for name in "abc":
        journal = Journal(tmp_path / f"{name}.h5", Metadata("S"), [StreamInfo("emg", 100, ("x",))], [])
        journal.samples("emg", np.ones((300, 1)))
        journal.close()
    (tmp_path / "c.h5.journal").write_text("Not a journal")
    workspace = launch()
    notice = workspace.notice
    assert "c.h5 was interrupted. It is one of 3" in notice.text()
    notice.recover.click()
    qtbot.waitUntil(lambda: "is damaged" in notice.text(), **WAIT)
    notice.later.click()
    notice.resume.click()
    qtbot.waitUntil(workspace.summary.isVisible, **WAIT)
    assert "0:03 of EMG" in workspace.summary.text.text() and not workspace.summary.resume.isVisible()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.h5.journal", "b.h5", "c.h5.journal"]


def test_views_that_fail_on_every_frame_cost_no_sample(qtbot, tmp_path, monkeypatch, caplog):
    window = MainWindow(tmp_path)
    qtbot.addWidget(window)
    monkeypatch.setattr(sys, "excepthook", window.report_exception)
    run = window.record.run
    window.show()
    window.run_demo()
    qtbot.waitUntil(lambda: run.recorder is not None, **WAIT)
    monkeypatch.setattr(run.cue, "show_cue", lambda *_: 1 / 0)
    monkeypatch.setattr(run.panel.traces, "draw", lambda *_: 1 / 0)
    qtbot.waitUntil(lambda: bool(run.recorder.marks.trials) and window.error.isVisible(), **WAIT)
    run.recorder.stop()
    qtbot.waitUntil(lambda: not window.record.running, **WAIT)
    window.shutdown()
    assert "ZeroDivisionError" in window.error.text() and "ZeroDivisionError" in caplog.text
    with open_session(window.record.summary.path) as session:
        assert session.emg.duration_s >= session.trials[0].start_s and not session.emg.gaps


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_to_the_window_closes_its_session(tmp_path, name):
    with subprocess.Popen([Path(sys.executable).with_name("myocue"), "demo", "-o", tmp_path]) as program:
        try:
            until(lambda: any(path.stat().st_size > 10_000 for path in tmp_path.glob("*.journal")))
        finally:
            program.send_signal(getattr(signal, name))
    (path,) = tmp_path.iterdir()
    assert path.name.count("demo") == 1
    with open_session(path) as session:
        assert session.emg.samples > 100


def test_the_subject_is_cued_in_the_chosen_language(launch, qtbot):
    workspace = launch()
    setup = workspace.setup
    setup.subject.setText("S1")
    setup.language.setCurrentIndex(setup.language.findData("it"))
    setup.side.setCurrentText("left")
    setup.protocol.setCurrentText("demo")
    assert setup.language.currentText() == "Italiano (model-translated)"
    assert setup.placement.title.startswith("Left side")
    setup.next.click()
    qtbot.waitUntil(workspace.check.start.isEnabled, **WAIT)
    workspace.check.start.click()
    assert workspace.run.subject_cue.text().banner.split()[0] in ("Rilassati", "Preparati")
