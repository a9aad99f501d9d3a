"""The Progress page: what changed, as charts and in words, and the visits. It prints the summary."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QHeaderView,
    QPlainTextEdit,
    QStackedWidget,
    QTabBar,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from myocue.app.clinic import changes, rows
from myocue.app.clinic.progress import PatientProgress, read_progress, recover_visits
from myocue.app.clinic.records.register import remove_visit, removed_visits, restore_visit
from myocue.app.clinic.reports.charts import Chart, charts
from myocue.app.clinic.visit import Visit
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.feedback.progress.chart_view import ChartView
from myocue.app.gui.feedback.progress.printing import SummaryButtons
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import button, column, configured, row, scrolling, widget_of
from myocue.app.gui.widgets.verdict import VerdictView
from myocue.core.text.wording import counted

_CHARTS = 1  # the tab
_CHARTS_A_ROW = 3
_CODE_WIDTH = 260  # pixels that the smallest window has for the title's code and the undo button


def _table(name: str, heads: tuple[str, ...]) -> QTableWidget:
    table = QTableWidget(0, len(heads))
    table.setAccessibleName(name)
    table.setHorizontalHeaderLabels(heads)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.horizontalHeader().setStretchLastSection(True)
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(32)
    table.setShowGrid(False)
    table.setAlternatingRowColors(True)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
    table.setTabKeyNavigation(False)
    table.setWordWrap(False)
    table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
    return table


def _fill(table: QTableWidget, body: list[list[str]], tips: list[str]) -> None:
    table.clearSelection()
    table.setRowCount(len(body))
    for line, (cells, tip) in enumerate(zip(body, tips, strict=True)):
        for place, cell in enumerate(cells):
            table.setItem(line, place, item := QTableWidgetItem(cell.replace("\n", "   \n") + "   "))
            item.setToolTip(theme.plain_tip(f"{cells[0]}\n{tip}"))
        table.setRowHeight(line, 12 + 20 * max(len(cell.splitlines()) for cell in cells))


def _tip(visit: Visit) -> str:
    outcomes = [f"{outcome.exercise.aim}: {outcome.words}" for outcome in visit.outcomes]
    return "\n".join([visit.path.name, *outcomes, *map(str, visit.concerns)])


class ProgressPage(QWidget):
    def __init__(self, clinic: ClinicState) -> None:
        super().__init__()
        self._clinic = clinic
        self.progress = PatientProgress("")
        self._removed: list[Path] = []
        self.title = configured(theme.text_label(role="title"), wordWrap=False)
        self.origin = configured(theme.text_label(role="badge"), wordWrap=False)
        self.tabs = QTabBar(drawBase=False, usesScrollButtons=False, expanding=False)
        self.simulated = configured(
            QCheckBox("Show the simulated visits instead"), toolTip="They are kept apart from the real visits"
        )
        self.notes = theme.text_label(role="warning")
        self.empty = theme.text_label("Reading the visits…", "heading")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.summary = SummaryButtons(clinic, lambda: replace(self.progress, patient=clinic.patient))
        self.charts: list[ChartView] = []
        self._grid = QGridLayout()
        self.verdict = VerdictView()
        self.explained = theme.text_label(role="muted")
        self.changes = _table("What changed", changes.COLUMNS)
        self.table = _table("Visits", rows.COLUMNS)
        self.record = configured(
            QPlainTextEdit(), readOnly=True, placeholderText="Goals and notes are written under Patients."
        )
        self.remove_button = button("Remove visit", "Take the chosen visit out of the record", self._remove)
        self.undo_button = button("Undo removal", "Put back the visit that was removed last", self._undo)
        self._pages = QStackedWidget()
        self._lay_out()

        self._reading = Background(self)
        self._reading.failed.connect(clinic.warn)
        self._soon = QTimer(self, interval=50, singleShot=True)
        self._soon.timeout.connect(self._read)
        self.tabs.currentChanged.connect(self._turn)
        self.table.itemSelectionChanged.connect(self._enable)
        clinic.file.opened.connect(self._clear)
        for signal in clinic.station.sessions_changed, clinic.file.edited, self.simulated.clicked:
            signal.connect(self.reload)
        self._clear()

    def _lay_out(self) -> None:
        for name in "What changed", "Charts", "Visits":
            self.tabs.addTab(name)
        self.changes.horizontalHeader().setStretchLastSection(False)
        self.changes.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        latest = column(
            theme.text_label("The latest visit", "heading"), self.verdict, self.record, grow=[self.record]
        )
        aside = scrolling(widget_of(latest))
        aside.setFixedWidth(230)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._pages.addWidget(widget_of(row(self.changes, aside)))
        self._pages.addWidget(scrolling(widget_of(self._grid)))
        self._pages.addWidget(widget_of(column(self.table, row(self.remove_button, self.simulated, None))))
        self._pages.addWidget(self.empty)
        top = row(self.title, self.origin, self.tabs, None, self.undo_button, self.summary)
        top.setAlignment(self.origin, Qt.AlignmentFlag.AlignVCenter)
        self.setLayout(column(top, self._pages, self.explained, self.notes, grow=[self._pages]))

    def showEvent(self, event: QShowEvent) -> None:
        self.reload()

    def reload(self) -> None:
        if self.isVisible():
            self._soon.start()

    def _clear(self) -> None:
        """The last patient's figures must not stay while the next one's are read."""
        self._reading.forget()
        self.simulated.setChecked(False)
        self._show([], PatientProgress(self._clinic.patient.code), [])
        self.empty.setText("Reading the visits…")
        self.reload()

    def _read(self) -> None:
        study = self._clinic.station.study
        patient = self._clinic.patient
        simulated = self.simulated.isChecked()

        def read() -> tuple[list[str], PatientProgress, list[Path]]:
            recovered = recover_visits(study)
            progress = read_progress(study, patient.code, patient.side, simulated)
            if simulated and not progress.rows:
                progress = read_progress(study, patient.code, patient.side)
            return recovered, progress, removed_visits(study, patient.code)

        self._reading.ask(read, lambda found: self._show(*found))

    def _show(self, recovered: list[str], progress: PatientProgress, removed: list[Path]) -> None:
        self.progress = progress
        self._removed = removed
        if recovered:
            self._clinic.say(" ".join(recovered))
        if progress.real:
            self.simulated.setChecked(False)
        self.simulated.setVisible(bool(progress.left_out) or self.simulated.isChecked())
        self.undo_button.setVisible(bool(removed))
        self.origin.setText(progress.origin)
        self.origin.setVisible(bool(progress.origin))
        for part in self.title, self.tabs, self.summary:
            part.setVisible(bool(progress.rows))
        if progress.rows:
            self._show_visits(progress)
        elif progress.subject:
            self.empty.setText(
                f"{progress.subject} has no saved visit.\nCalibrate, or run their programme, to record one."
            )
        else:
            self.empty.setText("Open a patient under Patients, or type their code above.")
        self._turn()
        self._enable()

    def _show_visits(self, progress: PatientProgress) -> None:
        count = len(progress.rows)
        patient = self._clinic.patient
        room = _CODE_WIDTH - (self.undo_button.sizeHint().width() if self._removed else 0)
        code = self.title.fontMetrics().elidedText(progress.subject, Qt.TextElideMode.ElideMiddle, room)
        self.title.setToolTip(theme.plain_tip(progress.subject))
        self.title.setText(f"{code}: {counted(count, 'visit')}")
        self._show_charts(charts(progress))
        self.verdict.show_concerns(progress.concerns)
        changed = progress.changes
        _fill(self.changes, [change.cells() for change in changed], [change.dates for change in changed])
        latest_first = progress.rows[::-1]
        _fill(
            self.table, [each.cells() for each in latest_first], [_tip(each.visit) for each in latest_first]
        )
        goals = "\n".join(f"{'☑' if goal.reached else '☐'} {goal.words}" for goal in patient.goals)
        parts = {"Goals": goals, "Private notes": patient.notes.strip()}
        self.record.setPlainText("\n\n".join(f"{name}\n{text}" for name, text in parts.items() if text))

    def _show_charts(self, drawn: list[Chart]) -> None:
        while len(self.charts) < len(drawn):
            self._grid.addWidget(view := ChartView(), *divmod(len(self.charts), _CHARTS_A_ROW))
            self.charts.append(view)
        for number, view in enumerate(self.charts):
            view.setVisible(number < len(drawn))
            if number < len(drawn):
                view.show_chart(drawn[number])

    def _turn(self) -> None:
        progress = self.progress
        self._pages.setCurrentIndex(self.tabs.currentIndex() if progress.rows else self.tabs.count())
        notes = ["The visit under way is added when it ends."] if self._clinic.visit else []
        if progress.left_out:
            notes.append(f"Simulated visits left out: {progress.left_out}.")
        charted = self.tabs.currentIndex() == _CHARTS
        notes += [note for note in progress.notes if charted or note != progress.hollow_note][-4:]
        self.explained.setText(" ".join(progress.explanations[:1]))
        self.notes.setText(" ".join(notes))
        self.notes.setVisible(bool(notes))

    def _enable(self) -> None:
        self.remove_button.setEnabled(bool(self.table.selectedItems()))

    def _remove(self) -> None:
        visit = self.progress.rows[::-1][self.table.selectedItems()[0].row()].visit
        self.table.clearSelection()
        words = f"The visit of {visit.date} was removed. Undo removal puts it back."
        self._reading.run(lambda: remove_visit(visit.path), lambda _: self._moved(words))

    def _undo(self) -> None:
        if self._removed:
            path = self._removed.pop()
            self._reading.run(lambda: restore_visit(path), lambda _: self._moved("The visit is back."))

    def _moved(self, words: str) -> None:
        self._clinic.say(words)
        self._clinic.station.sessions_changed.emit()
