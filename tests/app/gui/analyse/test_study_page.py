from planted_study import planted_session
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLineEdit

from myocue.analysis import save_session
from myocue.analysis.findings.sections import Findings, Section
from myocue.app.gui.analyse.workspace import AnalyseWorkspace
from myocue.app.gui.widgets.form import Form
from myocue.storage.study_table import read_table

WAIT = {"timeout": 30_000}


def test_a_study_is_filled_edited_and_undone_and_old_results_leave(qtbot, station, tmp_path):
    for k, name in enumerate(["control_a", "patient_b", "patient_c"]):
        save_session(planted_session(k), tmp_path / f"{name}.h5")
    station.set_study(tmp_path)
    qtbot.addWidget(workspace := AnalyseWorkspace(station))
    workspace.show()
    workspace.pages.setCurrentWidget(page := workspace.study_page)
    qtbot.waitUntil(lambda: page.table.rowCount() == 3, **WAIT)

    def column(name):
        return [read_table(tmp_path).values(path).get(name) for path in page.sheet.rows]

    qtbot.keyClicks(page.pattern, "{group}_{subject}")
    assert page.table.item(1, 2).text() == "patient" and column("group") == [None] * 3
    page.fill_button.click()
    qtbot.waitUntil(page.compare_button.isEnabled, **WAIT)
    page.compare_button.click()
    analyses = workspace.analyses
    assert analyses.run_button.text() == "Run on all 3 sessions" and analyses._options().compare == ("group",)
    analyses._show(analyses._choice(), found := Findings("Measures", [Section("By group")], {}))
    analyses.compare.setCurrentIndex(0)
    assert analyses.view.found is None
    analyses.compare.setCurrentIndex(1)
    assert analyses.view.found is found
    workspace.resize(1093, 540)
    for k in [*range(analyses.analysis.count()), analyses.analysis.currentIndex()]:
        analyses.analysis.setCurrentIndex(k)
        QApplication.processEvents()
        assert workspace.width() == 1093, analyses.analysis.currentText()

    workspace.pages.setCurrentWidget(page)
    page.table.setCurrentCell(1, 3)
    QApplication.clipboard().setText("before\nafter\n")
    qtbot.keyClick(page.table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    qtbot.waitUntil(lambda: analyses.view.found is None, **WAIT)
    assert column("condition") == [None, "before", "after"]
    workspace.undo_button.click()
    qtbot.waitUntil(lambda: analyses.view.found is found, **WAIT)

    (removed,) = [entry.path for entry in workspace.sessions.chosen]
    workspace.remove_button.click()
    qtbot.waitUntil(lambda: workspace.sessions.count() == 2 and not workspace.changes.writer.busy, **WAIT)
    workspace.undo_button.click()
    qtbot.waitUntil(lambda: workspace.sessions.count() == 3, **WAIT)
    assert read_table(tmp_path).values(removed)["group"] == removed.stem.partition("_")[0]

    def answer(control, text):
        qtbot.waitUntil(lambda: control.isEnabled() and not workspace.changes.writer.busy, **WAIT)
        control.click()
        (form,) = [form for form in workspace.findChildren(Form) if form.isVisible()]
        field = form.findChild(QLineEdit)
        field.setText(" ")
        assert not form.ok_button.isEnabled()
        field.setText(text)
        qtbot.keyClick(field, Qt.Key.Key_Return)

    answer(page.column_button, "sex")
    qtbot.waitUntil(lambda: "sex" in page.sheet.columns, **WAIT)
    answer(workspace.rename_button, "renamed")
    qtbot.waitUntil((tmp_path / "renamed.h5").exists, **WAIT)
    workspace.shutdown()
