"""A run that is interrupted, skipped through or unplugged, with a text device on a pty."""

from dataclasses import replace

import pytest
from bursts import burst_session
from dialogs import answer
from emulators.serial_boards import WornBoard
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox
from walking import click, look, wait

from myocue.app.live.headless import record
from myocue.core.session import TakeState
from myocue.protocols.files import load_protocol
from myocue.storage.session_file import open_session, save_session

PROTOCOL = """
name = "own"
montage = { layout = "muscles:A;B;C;D", rate_hz = 2000.0, angles = ["pronation"], accelerometer = true }
timing = { ready_s = 0.1, rest_s = 0.1 }
phases = [{ repetitions = 1, order = "blocked" }]
movements = [{ label = "a", duration_s = 0.2, effort = 0.0 }, { label = "b", duration_s = 0.2, effort = 0.0 }]
"""


@pytest.fixture
def board(window, tmp_path):
    with WornBoard(tmp_path / "COM3", rate=500) as board:
        window.station.connect_device(f"text:{board.path},rate=500,bits=10")
        yield board


@pytest.fixture
def setup(window, tmp_path):
    (tmp_path / "protocols").mkdir()
    (tmp_path / "protocols" / "own.toml").write_text(PROTOCOL)
    window.station.set_study(tmp_path)
    setup = window.record.setup
    setup.subject.setText("S01")
    setup.protocol.setCurrentText("own (your own)")
    return setup


def test_the_summary_warns_of_flagged_trials_that_were_kept(window, tmp_path):
    session = burst_session()
    first, second, *rest = session.trials
    session.trials = [replace(first, reason="no activity"), replace(second, reason="x", rejected=True), *rest]
    save_session(session, tmp_path / "s.h5")
    window.record.summary.show_run(tmp_path / "s.h5")
    assert window.record.summary.problem.text().startswith("Analyses will use 1 flagged trial.")


def test_a_flagged_trial_is_repeated_from_the_summary(window, board, setup, tmp_path):
    pages = window.record
    click(setup.next)
    click(pages.check.start)
    wait(pages.summary.isVisible)
    assert not pages.summary.repeat_flagged.isVisible()
    path = tmp_path / "flagged.h5"
    with open_session(pages.summary.path) as session:
        session.trials[1] = replace(session.trials[1], reason="no activity", state=TakeState.FLAGGED)
        save_session(session, path)
    pages.summary.show_run(path)
    look(window, "flagged")
    click(pages.summary.repeat_flagged)
    click(pages.check.start)
    wait(pages.summary.isVisible)
    with open_session(path) as session:
        trials = [(trial.label, trial.rejected, trial.reason) for trial in session.trials]
    assert trials == [("a", False, ""), ("b", True, "redone: no activity"), ("b", False, "")]
    assert not pages.summary.repeat_flagged.isVisible() and not pages.summary.problem.isVisible()


def test_what_was_skipped_is_shown_and_recorded_after_back_and_a_replug(window, board, setup):
    pages, header = window.record, window.header
    click(setup.next)
    click(pages.check.start)
    pages.run.recorder.skip()
    wait(pages.summary.isVisible)
    table, path = pages.summary.table, pages.summary.path
    assert pages.summary.title.text() == "The run ended with 1 of 2 trials missing"
    assert [table.item(0, column).text() for column in range(3)] == ["a", "0", "1"]
    look(window, "missing")

    window.station.disconnect_device()
    board.unplug()
    click(pages.summary.record_missing)
    wait(header.retry_button.isVisible)
    look(window, "resumed-unplugged")
    labels = [label for label in window.findChildren(QLabel) if label.isVisible()]
    assert sum("COM3" in label.text() for label in labels) == 1
    board.plug()
    wait(pages.check.start.isEnabled)
    assert not header.retry_button.isVisible()

    pages.check.back.emit()
    assert "1 of its 2 trials" in setup.resuming.facts.text() and not setup.subject.isVisible()
    look(window, "resuming")
    click(setup.next)
    click(pages.check.start)
    wait(pages.summary.isVisible)
    assert pages.summary.title.text() == "The run is complete" and list(path.parent.glob("*.h5")) == [path]
    assert setup.plan().earlier is None


def test_a_resume_is_left_only_on_purpose(window, setup, tmp_path):
    window.record.resume(record("demo", "sim", tmp_path / "s.h5", subject="S", duration_s=1, fast=True))
    wait(window.record.check.isVisible)
    window.record.check.back.emit()
    assert "One-minute demo" in setup.instructions.toPlainText()
    click(setup.resuming.leave)
    assert setup.subject.isVisible() and (setup.plan().earlier, setup.plan().protocol.name) == (None, "own")


def test_the_signal_check_folds_its_remarks_and_keeps_its_names_to_itself(window, board, setup):
    check, source = window.record.check, window.station.acquisition
    click(setup.next)
    wait(check.start.isEnabled)
    assert source.streams["emg"].channels == ("A", "B", "C", "D")
    assert check.warning.text().count("\n") >= 3 and not check.warning.others.isVisible()
    board.EFFORTS = {None: (3, 3, 0, 3)}
    wait(lambda: check.warning.first.text().startswith("C: "))
    assert not check.panel.quality.advice.isVisible()
    look(window, "remarks")
    click(check.warning.more)
    assert "joint angles" in check.warning.others.text() and check.warning.others.isVisible()
    look(window, "remarks-unfolded")
    click(check.warning.dismiss)
    check.refresh()
    assert not check.warning.isVisible()
    window.show_workspace(window.control)
    assert source.streams["emg"].channels == source.sent["emg"].channels != ("A", "B", "C", "D")
    window.show_workspace(window.record)
    assert source.streams["emg"].channels == ("A", "B", "C", "D")


def test_the_simulator_keeps_a_protocols_muscles_to_record_too(window, setup):
    def first_channel():
        wait(lambda: window.station.acquisition.streams)
        return window.station.acquisition.streams["emg"].channels[0]

    click(setup.next)
    assert first_channel() == "A"
    window.show_workspace(window.control)
    assert first_channel() != "A"
    window.show_workspace(window.record)
    assert first_channel() == "A"


def test_the_demo_asks_before_it_takes_a_real_devices_place(window, board):
    assert not window.header.demo_button.property("primary")
    answer(QMessageBox.StandardButton.No)
    click(window.header.demo_button)
    assert window.station.spec.startswith("text") and not window.record.running


def test_ones_own_protocol_is_edited_in_place(window, setup, tmp_path):
    def change():
        editor = QApplication.activeModalWidget()
        editor.posture.setCurrentIndex(editor.posture.findData("upright"))
        editor.save.click()

    QTimer.singleShot(0, change)
    click(setup.edit)
    (path,) = (tmp_path / "protocols").iterdir()
    assert load_protocol(path).table.posture == setup.plan().steps[0].posture == "upright"
    setup.protocol.setCurrentText("demo")
    assert not setup.edit.isVisible()
