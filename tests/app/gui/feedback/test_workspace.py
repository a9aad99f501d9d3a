import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QInputDialog, QMessageBox, QWidget
from visits import RING, save_visit

from myocue.app.clinic import coach
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.measuring.calibration import Calibration
from myocue.app.clinic.measuring.sites import Muscles
from myocue.app.clinic.patient import Goal, Patient, load_patient, patient_path, save_patient
from myocue.app.clinic.progress import read_progress, recover_visits
from myocue.app.clinic.showing import showing
from myocue.app.gui.feedback.workspace import EXERCISE, LIVE, PATIENTS, PROGRESS, SIDES, FeedbackWorkspace
from myocue.app.live.recording.plan import new_plan
from myocue.core.session import Metadata, Session, Stream
from myocue.protocols.files import load_protocol
from myocue.protocols.languages import words_for
from myocue.storage.journal import journal_path
from myocue.storage.session_file import save_session

WAIT = {"timeout": 30_000}


@pytest.fixture
def workspace(qtbot, station):
    workspace = FeedbackWorkspace(station)
    qtbot.addWidget(workspace, before_close_func=FeedbackWorkspace.shutdown)
    workspace.resize(1366, 660)
    with qtbot.waitActive(workspace):
        workspace.show()
        workspace.activateWindow()
    return workspace


@pytest.fixture
def live(qtbot, workspace):
    assert workspace.panel.notice.isVisible() and not workspace.visit_bar.calibrate_button.isEnabled()
    workspace.live.connect_button.click()
    qtbot.waitUntil(lambda: workspace.visit_bar.visit_button.isEnabled() and workspace.panel.live, **WAIT)
    return workspace


def calibrated(workspace):
    workspace.clinic.coach.calibration = Calibration(np.full(8, 4.0), np.full((1, 8), 9000.0), ("ok",) * 8)
    workspace.clinic.tick()


def connect(qtbot, workspace, spec):
    clinic = workspace.clinic
    source = clinic.station.connect_device(spec)
    qtbot.waitUntil(lambda: clinic.ready and clinic.coach.source is source, **WAIT)
    clinic.tick()  # which enables the buttons


def begin_visit(workspace, subject="P01"):
    workspace.visit_bar.subject.setText(subject)
    workspace.visit_bar.visit_button.click()
    return workspace.clinic.visit


def test_a_failed_connection_is_explained(qtbot, station, workspace, tmp_path):
    station.connect_device(f"replay:{tmp_path / 'gone.h5'}")
    qtbot.waitUntil(lambda: "gone.h5" in workspace.panel.notice.text(), **WAIT)


def test_a_visit_needs_a_subject_and_a_free_station(station, live):
    assert begin_visit(live, " ") is None and "patient's code" in live.banner.news.text()
    station.start_run(new_plan(load_protocol("free"), Metadata()))
    live.clinic.open_patient("P01")
    live.clinic.start_visit()
    assert "Another recording is running" in live.banner.news.text() and not list(station.study.glob("*"))
    assert not live.visit_bar.calibrate_button.isEnabled()


def test_a_crash_keeps_the_finished_tries_and_closing_saves_the_visit(qtbot, station, live, tmp_path):
    calibrated(live)
    journal = journal_path(begin_visit(live, "../<b>P01").path)
    assert journal.parent == station.study
    form = live.exercise.form
    form.kind.setCurrentText("Relax")
    for box in form.hold, form.rest:
        box.setValue(1)
    live.exercise.start()
    assert live.tabs.currentIndex() == EXERCISE

    def survives():
        shutil.copy(journal, tmp_path)  # all that a killed program would leave
        recover_visits(tmp_path)
        return any(row.tries()[1] for row in read_progress(tmp_path, "../<b>P01").rows)

    qtbot.waitUntil(lambda: bool(live.clinic.coach.exercising.outcome.attempts), **WAIT)
    qtbot.waitUntil(survives, **WAIT)
    live.shutdown()
    station.shutdown()
    (row,) = read_progress(station.study, "../<b>P01").rows
    assert row.tries()[1] >= 1 and row.effort == 9000 and not station.recording and not journal.exists()


def test_a_device_that_stops_ends_the_visit_and_the_next_subject_starts_afresh(qtbot, station, live):
    calibrated(live)
    visit = begin_visit(live)
    qtbot.waitUntil(lambda: visit.recorder.writer.now_s > 0.3, **WAIT)
    live.clinic.coach.set_target("Earlier", np.arange(8.0))
    live.panel.radar.set_target(np.arange(8.0), "Earlier")
    assert live.panel.scale.calibrated
    station.acquisition.stop()
    qtbot.waitUntil(lambda: live.clinic.visit is None, **WAIT)
    assert visit.path.name in live.banner.news.text() and live.tabs.currentIndex() == PROGRESS
    assert not live.panel.scale.calibrated and live.panel.radar.target_values is None


def test_another_device_needs_another_calibration(qtbot, station, live):
    calibrated(live)
    live.tabs.setCurrentIndex(EXERCISE)
    assert live.exercise.start_button.isEnabled()
    station.connect_device("sim,layout=ring-4")
    qtbot.waitUntil(live.exercise.calibrate_button.isVisible, **WAIT)
    assert "calibrate again" in live.banner.news.text()


def test_the_keys_work_in_full_screen_which_keeps_the_label(qtbot, live):
    def press(key):
        qtbot.keyClick(QApplication.focusWidget(), key)

    qtbot.waitUntil(lambda: bool(live.panel.radar.values.any()), **WAIT)
    press(Qt.Key.Key_F11)
    screen = live.panel.window()
    assert screen.isFullScreen()  # at once, since the offscreen display is too narrow for it to stay so
    qtbot.waitUntil(screen.isActiveWindow, **WAIT)
    qtbot.waitUntil(lambda: press(Qt.Key.Key_T) or live.panel.radar.target_values is not None, **WAIT)
    press(Qt.Key.Key_C)
    assert live.panel.radar.target_values is None
    press(Qt.Key.Key_K)
    assert live.banner.prompt.isVisible()
    press(Qt.Key.Key_Space)
    assert "was stopped" in live.banner.news.text() and live.clinic.coach.calibration is None
    press(Qt.Key.Key_E)
    assert live.origin.isVisible() and live.origin.text() == "SIMULATED"
    press(Qt.Key.Key_Escape)
    assert live.panel.window() is live and live.exercise.isVisible()


@pytest.fixture
def brisk(monkeypatch):
    for name, seconds in {"READY_S": 0.5, "REST_S": 1.2, "EFFORT_S": 1.4, "RECOVER_S": 0.1}.items():
        monkeypatch.setattr(f"myocue.app.clinic.measuring.script.{name}", seconds)
    monkeypatch.setattr(coach, "BETWEEN_EXERCISES_S", 0.3)


def test_enter_opens_a_real_patient_and_the_simulator_cannot_add_to_their_record(qtbot, station, live):
    save_visit(station.study, 3, device="cyton:COM3", simulated=False, side="left")
    live.tabs.setCurrentIndex(PROGRESS)
    qtbot.keyClicks(live.visit_bar.subject, "p01")
    qtbot.keyClick(live.visit_bar.subject, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: bool(live.progress.progress.rows and live.clinic.file.progress.rows), **WAIT)
    assert not station.recording and live.visit_bar.side.currentText() == "Left"
    live.visit_bar.visit_button.click()
    assert not station.recording and "real patient" in live.banner.news.text()


def test_an_empty_visit_is_dropped_when_it_ends_and_when_the_window_closes(qtbot, station, live):
    for end in live.visit_bar.visit_button.click, live.shutdown:
        qtbot.waitUntil(live.visit_bar.visit_button.isEnabled, **WAIT)
        visit = begin_visit(live)
        qtbot.waitUntil(lambda visit=visit: visit.recorder.writer.now_s > 0.2, **WAIT)
        end()
        qtbot.waitUntil(
            lambda visit=visit: visit.recorder.finished.is_set() and not visit.path.exists(), **WAIT
        )
    assert (
        not read_progress(station.study, "P01").rows
        and len(list(station.study.glob("removed/empty/*.h5"))) == 2
    )


def test_a_target_is_not_captured_at_rest(qtbot, station, live):
    station.acquisition.perform(None)
    visit = begin_visit(live)
    qtbot.waitUntil(lambda: visit.recorder.writer.now_s > 1 and live.panel.scale.resting, **WAIT)
    live.targets.capture_button.click()
    assert live.panel.radar.target_values is None and live.clinic.coach.target is None and visit.empty
    assert "at rest" in live.banner.news.text()


def test_a_replay_opens_on_the_live_views(station, live):
    live.tabs.setCurrentIndex(PROGRESS)
    station.connect_device(f"replay:{save_visit(station.study, 3)}")
    assert live.tabs.currentIndex() == LIVE


def test_nothing_carries_over_to_the_next_patient_and_all_comes_back(qtbot, station, live):
    def seen():
        page = live.patients
        parts = page.record.notes.toPlainText(), page.record.goals.count(), page.programme.steps.count()
        chosen = live.visit_bar.side.currentText(), live.exercise.sound.isChecked(), form.exercise
        return *parts, *chosen, clinic.coach.sites

    clinic, form = live.clinic, live.exercise.form
    live.tabs.setCurrentIndex(PATIENTS)
    fresh = seen()
    clinic.open_patient("P01")
    live.patients.record.notes.setPlainText("Left-sided weakness")
    clinic.file.change(side="left", sound=True)
    qtbot.keyClicks(live.patients.record.new_goal, "Hold a cup\r")
    sites = clinic.coach.sites
    clinic.name_muscles(clinic.coach, (*sites[:4], replace(sites[4], muscle="Wrist extensors"), *sites[5:]))
    clinic.tick()
    lanes = [name.text for name in live.panel.traces.panes[0].y_axis.names]
    assert lanes[3:5] == ["Electrode 4", "Wrist extensors (5)"]
    calibrated(live)
    form.show_exercise(Exercise("relax", Muscles("", (4,)), line=9, tries=7, motion="wrist-up"))
    live.exercise.add_button.click()
    clinic.keep_set_up(clinic.coach, exercise=form.exercise)
    clinic.coach.set_target("Earlier", np.arange(8.0))
    own = seen()

    clinic.open_patient("P02")
    assert seen() == fresh and clinic.coach.calibration is None and clinic.coach.target is None
    clinic.open_patient("p01")
    assert seen() == own != fresh
    live.shutdown()
    kept = load_patient(station.study, "P01")
    assert kept.goals == (Goal("Hold a cup"),) and kept.programme[0].work == Muscles("Wrist extensors", (4,))
    assert not patient_path(station.study, "P02").exists()


def test_a_programme_refuses_other_electrodes(qtbot, station, live):
    live.clinic.open_patient("P01")
    live.exercise.add_button.click()
    connect(qtbot, live, "sim,layout=ring-4")
    live.clinic.run_programme()
    assert not station.recording and "8 sensors, and this device has 4 sensors" in live.banner.news.text()


def test_a_programme_with_a_threshold_runs_whole_and_names_no_electrode(qtbot, station, live, brisk):
    connect(qtbot, live, "sim,flat=3")
    clinic, a, b = live.clinic, Muscles("Electrode 1", (0,)), Muscles("Electrode 5", (4,))
    brief = {"hold_s": 0.3, "rest_s": 0.3, "tries": 1, "game": True}
    steps = (
        Exercise("relax", a, **brief),
        Exercise("hold", Muscles("Gone", (9,))),
        Exercise("isolate", a, b, **brief),
    )
    clinic.open_patient("P01")
    clinic.keep_set_up(clinic.coach, programme=steps, threshold=5000.0, threshold_unit="uV")
    live.patient_screen.toggle()
    clinic.run_programme()
    read = set()

    def trying_the_last():
        read.add((live.stage.words, live.stage.now.shown.picture))
        return ("Tighten the muscle", "balloon") in read

    qtbot.waitUntil(trying_the_last, **WAIT)
    assert not live.stage.findChildren(QWidget) and live.patient_screen.isFullScreen()
    assert ("Stay relaxed", "movement") in read and not [
        words for words, _ in read if re.search(r"\d", words)
    ]
    qtbot.waitUntil(live.patient_screen.isActiveWindow, **WAIT)
    qtbot.keyClick(live.patient_screen, Qt.Key.Key_Space)
    assert clinic.coach.task is None and "Skipped “Gone" in live.banner.news.text()
    assert "no signal: Electrode 3" in live.banner.news.text()
    live.visit_bar.visit_button.click()
    qtbot.waitUntil(lambda: clinic.visit is None, **WAIT)
    (row,) = read_progress(station.study, "P01").rows
    assert row.tries("relax") == (0, 1) and row.effort is None and row.visit.threshold == 5000


def test_left_and_right_are_paired_by_name_measured_and_kept(qtbot, station, live, brisk):
    connect(qtbot, live, "sim,layout=muscles:Right biceps;Left biceps")
    begin_visit(live)
    live.tabs.setCurrentIndex(SIDES)
    assert [muscles.channels for muscles in live.sides.pair] == [(1,), (0,)]
    live.visit_bar.calibrate_button.click()
    qtbot.waitUntil(lambda: live.banner.prompt.text().startswith("Right side. Bend your elbow"), **WAIT)
    live.banner.stop_button.click()
    live.tabs.setCurrentIndex(SIDES)
    live.sides.measure_button.click()
    qtbot.waitUntil(lambda: "% symmetry" in live.sides.reading.text(), **WAIT)
    measured = live.clinic.coach.measured_sides
    live.visit_bar.visit_button.click()
    qtbot.waitUntil(lambda: bool(live.progress.progress.rows), **WAIT)
    assert [change.latest.value for change in live.progress.progress.changes] == [measured.symmetry]


def test_a_limit_that_the_clinician_set_stays(live):
    form = live.exercise.form
    form.longest.setValue(5)
    form.hold.setValue(4)
    assert (form.exercise.limits.shortest_hold_s, form.exercise.limits.longest_hold_s) == (3, 5)


def test_a_failed_calibration_uncovers_its_reason_and_leads_to_a_threshold(
    qtbot, station, live, brisk, tmp_path
):
    noise = Stream(RING, np.random.default_rng(0).normal(0, 5, (120_000, 8)).astype(np.float32))
    save_session(Session({"emg": noise}), tmp_path / "weak.h5")
    connect(qtbot, live, f"replay:{tmp_path / 'weak.h5'}")
    live.clinic.open_patient("P01")
    live.exercise.add_button.click()
    live.patients.programme.run_button.click()
    assert live.patient_screen.covering
    qtbot.waitUntil(live.patient_screen.isHidden, **WAIT)
    assert "Threshold by hand" in live.banner.news.text() and not live.clinic.coach.waiting
    live.exercise.by_hand_button.click()
    qtbot.waitUntil(live.exercise.start_button.isEnabled, **WAIT)
    assert live.exercise.form.threshold.value() == pytest.approx(5, abs=0.3)
    live.exercise.form.threshold.setValue(2.5)
    live.exercise.start()
    assert live.clinic.coach.exercising.exercise.threshold == live.clinic.patient.threshold == 2.5


def test_the_highlighted_patient_is_always_the_open_one(qtbot, station, live):
    for code in "P01", "P02", "P03":
        save_patient(station.study, Patient(code))
    live.tabs.setCurrentIndex(PATIENTS)
    listing, clinic = live.patients.list, live.clinic
    qtbot.waitUntil(lambda: listing.count() == 3, **WAIT)
    place = listing.visualItemRect(listing.item(0)).center()
    qtbot.mouseClick(listing.viewport(), Qt.MouseButton.RightButton, pos=place)
    assert clinic.patient.code == "P01"
    qtbot.keyClick(listing, Qt.Key.Key_Down)
    assert clinic.patient.code == "P02"
    clinic.start_visit()
    qtbot.keyClick(listing, Qt.Key.Key_Down)
    qtbot.waitUntil(lambda: [item.text()[:3] for item in listing.selectedItems()] == ["P02"], **WAIT)
    assert clinic.patient.code == "P02"


def test_an_exercise_is_kept_for_an_open_patient_and_else_says_at_once_that_it_is_not(live):
    calibrated(live)
    live.exercise.start()
    assert live.banner.news.isVisible() and "will not be kept" in live.banner.news.text()
    live.banner.stop_button.click()
    live.clinic.open_patient("P01")
    live.exercise.start()
    assert live.clinic.coach.task and live.clinic.visit.path.name.startswith("P01_visit")


def test_two_sensors_are_named_bars_and_an_example_can_be_edited(qtbot, live):
    connect(qtbot, live, "sim,layout=ring-2")
    clinic, box = live.clinic, live.patients.programme
    clinic.open_patient("P01")
    box.name_button.click()
    dialog = QApplication.activeModalWidget()
    for name in dialog.names:
        name.setCurrentText("Quadriceps")
    dialog.accept()
    qtbot.waitUntil(lambda: live.panel.radar.names == ["Quadriceps, right", "Quadriceps, left"], **WAIT)
    assert live.panel.radar.isHidden()
    qtbot.waitUntil(lambda: bool(clinic.coach.recent), **WAIT)
    bars = showing(clinic.coach, words=words_for(None, "es")).bars
    assert [(bar.name, bar.side) for bar in bars] == [("Cuádriceps", "Izquierda"), ("Cuádriceps", "Derecha")]
    box.examples_button.menu().actions()[0].trigger()
    before = clinic.patient.programme
    box.steps.setCurrentRow(1)
    box.edit_button.click()
    live.exercise.form.tries.setValue(2)
    live.exercise.add_button.click()
    assert clinic.patient.programme == (before[0], replace(before[1], tries=2), before[2])


def test_a_renamed_patient_is_erased_only_once_asked_and_no_late_save_brings_them_back(
    qtbot, station, workspace, monkeypatch
):
    def ask(box):
        asked.append(box.text())
        next(each for each in box.buttons() if answer in each.text()).click()

    save_visit(station.study, 3)
    workspace.tabs.setCurrentIndex(PATIENTS)
    clinic, page, asked = workspace.clinic, workspace.patients, []
    assert workspace.unencrypted.isVisible()
    workspace.understood_button.click()
    clinic.open_patient("P01")
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("Maria Rossi", True))
    monkeypatch.setattr(QMessageBox, "exec", ask)
    page.records.rename_button.click()
    qtbot.waitUntil(
        lambda: page.list.count() == 1 and "Rossi (simulated)" in page.list.item(0).text(), **WAIT
    )
    assert "looks like a name" in workspace.banner.news.text()
    for answer in "Cancel", "Erase":
        assert list(station.study.rglob("*.h5"))
        clinic.file.change(notes=answer)
        page.records.erase_button.click()
        qtbot.waitUntil(lambda: not page.records.disk.busy, **WAIT)
    workspace.tabs.setCurrentIndex(PROGRESS)
    assert workspace.unencrypted.isHidden() and "1 file: visits" in asked[0]
    workspace.shutdown()
    assert not [path for path in station.study.rglob("*") if path.is_file()]
