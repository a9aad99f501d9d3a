"""A clinician's whole visit, by mouse and keyboard."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QApplication, QFileDialog
from visits import save_visit
from walking import click, click_tab, look, open_window, wait

from myocue.app.clinic import coach
from myocue.storage.session_file import open_session

Key = Qt.Key


@pytest.fixture
def window(qtbot, tmp_path, monkeypatch):
    for name, seconds in {"READY_S": 0.5, "REST_S": 1.2, "EFFORT_S": 1.4, "RECOVER_S": 0.1}.items():
        monkeypatch.setattr(f"myocue.app.clinic.measuring.script.{name}", seconds)
    monkeypatch.setattr(coach, "BETWEEN_EXERCISES_S", 1)
    save_visit(tmp_path, 3, 300, held=1)
    save_visit(tmp_path, 2, 350, side="left")
    window = open_window(tmp_path)
    wait(window.isActiveWindow)
    yield window
    window.shutdown()
    window.close()
    window.deleteLater()


def test_the_clinicians_walk(qtbot, window, tmp_path, monkeypatch):
    def press(key):
        qtbot.keyClick(QApplication.focusWidget() or window, key)

    # One click from launch to the live views.
    click_tab(window.header.tabs, "Feedback")
    feedback = window.feedback
    panel, bar, banner = feedback.panel, feedback.visit_bar, feedback.banner
    wait(lambda: panel.radar.isVisible() and panel.heatmap.values.any() and bar.visit_button.isEnabled())

    def look_at(name):
        look(window, f"clinician-{name}")
        least = feedback.minimumSizeHint()
        assert least.width() <= 1093 and least.height() + window.header.height() <= 614, name

    def leave_patients_screen():
        wait(feedback.patient_screen.isActiveWindow)
        with qtbot.waitActive(window):
            qtbot.keyClick(feedback.patient_screen, Key.Key_Escape)
            window.activateWindow()

    # The patient is opened from the list, and gets a goal, a note and the muscles' names.
    click_tab(feedback.tabs, "Patients")
    patients = feedback.patients
    wait(patients.list.count)
    click(patients.list.viewport(), pos=patients.list.visualItemRect(patients.list.item(0)).center())
    assert bar.subject.text() == "P01" and not window.station.recording
    qtbot.keyClicks(patients.record.new_goal, "Lift a full cup\r")
    qtbot.keyClicks(patients.record.notes, "Tires quickly after lunch.")
    click(patients.programme.name_button)
    dialog = QApplication.activeModalWidget()
    click(dialog.chosen.button(4), pos=QPoint(8, dialog.chosen.button(4).height() // 2))
    click(dialog.body, pos=dialog.body.spots()["Wrist extensors"].toPoint())
    dialog.names[0].setCurrentText("Wrist flexors")
    look(dialog, "clinician-muscles")
    with qtbot.waitActive(window):
        click(dialog.save_button)
        window.activateWindow()

    # The programme gets one game.
    click(patients.programme.add_button)
    form = feedback.exercise.form
    for action in form.work.menu().actions():
        if action.isChecked() != (action.text() == "Wrist extensors"):
            action.trigger()
    assert form.motion.currentText() == "Lift your wrist"
    form.other.tick(None)
    for box, text in zip(
        (form.low, form.high, form.hold, form.rest, form.tries), (5, 140, 1, 1, 1), strict=True
    ):
        box.selectAll()
        qtbot.keyClicks(box, f"{text}\t")
    look_at("setting")
    click(feedback.exercise.add_button)
    click_tab(feedback.tabs, "Patients")
    look_at("patient")

    # One button starts the visit, calibrates and plays the game.
    click(patients.programme.run_button)
    assert window.station.recording and not window.header.device_button.isEnabled()
    wait(lambda: feedback.stage.words.startswith("Make a fist"))
    leave_patients_screen()
    look_at("calibrating")
    wait(lambda: feedback.exercise.playing and feedback.exercise.game.words == "Lift your wrist")
    look_at("playing")
    wait(lambda: "1 of 1 held" in banner.news.text())
    look_at("exercised")
    press(Key.Key_F)
    wait(lambda: feedback.stage.words == "Well done: 1 of 1" and feedback.patient_screen.isActiveWindow())
    look(feedback.patient_screen, "clinician-patients-screen")
    leave_patients_screen()
    click_tab(feedback.tabs, "Left and right")
    look_at("sides")

    click_tab(feedback.tabs, "Live")
    wait(lambda: panel.scale.mode == "maximum")
    wait(lambda: press(Key.Key_T) or panel.radar.target_name == "Captured")
    feedback.targets.choose_action.trigger()
    dialog = QApplication.activeModalWidget()
    wait(dialog.list.count)
    look(dialog, "clinician-targets")
    with qtbot.waitActive(window):
        click(dialog.use_button)
        window.activateWindow()
    assert panel.radar.target_name.startswith("Visit of 2025-03-03")
    height = panel.radar.height()
    press(Key.Key_G)
    wait(lambda: panel.radar.height() > 1.4 * height)
    look_at("aiming")

    click(bar.visit_button)
    wait(lambda: window.feedback.clinic.visit is None)
    page = feedback.progress
    wait(lambda: page.changes.isVisible() and page.table.rowCount() == 3)
    assert [row.unlike for row in page.progress.rows] == [["other side"], [], []]
    (held,) = [view.chart for view in page.charts if view.chart.title == "Tries held"]
    assert [[value for _, value in series.joined] for series in held.series] == [[100], [25]]
    visit = page.progress.rows[-1].visit
    assert len(visit.targets) == 2 and visit.calibration.usable.sum() >= 6
    with open_session(visit.path) as session:
        rest, *efforts, exercise = session.kept_trials
        quiet = session.emg.read(rest.start_s, rest.stop_s).std()
        assert all(session.emg.read(t.start_s, t.stop_s).std() > 3 * quiet for t in (*efforts, exercise))
        assert len(efforts) == 3 and exercise.label == "Reach and hold" and session.meta.simulated
    assert page.changes.item(0, 0).text().strip() == "Wrist flexors, right: strongest effort"
    assert page.changes.item(0, 3).text().strip().endswith("from 300 µV")
    assert (
        page.record.toPlainText() == "Goals\n☐ Lift a full cup\n\nPrivate notes\nTires quickly after lunch."
    )
    look_at("changes")
    click_tab(page.tabs, "Charts")
    look_at("charts")

    # A visit is removed, and put back.
    click_tab(page.tabs, "Visits")
    page.table.selectRow(1)
    click(page.remove_button)
    wait(lambda: [row.visit.when.day for row in page.progress.rows[:-1]] == [2])
    look_at("visits")
    click(page.undo_button)
    wait(lambda: len(page.progress.rows) == 3 and page.undo_button.isHidden())

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "summary"), ""))
    click(page.summary.pdf_button)
    wait(lambda: "summary.pdf" in banner.news.text())
    monkeypatch.setattr(QPrintDialog, "exec", lambda box: box.printer().setOutputFileName(printed) or 1)
    printed = str(tmp_path / "printed.pdf")
    click(page.summary.print_button)
    wait(lambda: "sent to the printer" in banner.news.text())
    for name in "summary.pdf", "printed.pdf":
        assert (tmp_path / name).read_bytes().startswith(b"%PDF") and (
            tmp_path / name
        ).stat().st_size > 20_000
