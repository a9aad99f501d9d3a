"""The Study page: who each session is, and in which group and condition."""

from functools import partial

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QVBoxLayout, QWidget

from myocue.app.gui.analyse.study.changes import StudyChanges
from myocue.app.gui.analyse.study.table import SheetTable
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import button, configured, keep_narrow, row, set_primary
from myocue.app.gui.widgets.form import Form
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.work.entries import Entry
from myocue.app.work.organising.sheet import Changes, Sheet, change_sheet, comparable_columns, read_sheet
from myocue.app.work.study import names_in
from myocue.core.errors import MyocueError
from myocue.core.text.wording import counted, listed
from myocue.storage.study_files import PATTERN_HELP, read_names
from myocue.storage.study_table import NAME

_MOST_WARNINGS = 3


class StudyPage(QWidget):
    comparison_asked = Signal()

    def __init__(self, station: WatchedStation, changes: StudyChanges) -> None:
        super().__init__()
        self._station = station
        self._changes = changes
        self._entries: list[Entry] = []
        self._preview: Changes = {}
        self._reader = Background(self)
        self.sheet = Sheet()
        self.table = SheetTable()
        self.pattern = configured(
            QLineEdit(), placeholderText="Such as {group}_{subject}", clearButtonEnabled=True
        )
        self.pattern.setToolTip(f"The parts of the sessions' names, {PATTERN_HELP}")
        self.fill_button = button("Fill", "Save the cells that the pattern gives", self._fill)
        self.about = theme.text_label(role="muted")
        self.warnings = theme.text_label(role="warning")
        self.column_button = button("Add column…", "For anything else, such as sex", self._add_column)
        self.rename_button = button(
            "Rename muscle or movement…", "In every session of the study", self._rename
        )
        self.open_button = button("Spreadsheet…", f"Open {NAME} in your spreadsheet", self._open)
        self.compare_button = button(
            "Compare…", "Test for differences between groups or conditions", self.comparison_asked.emit
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 8, 0, 0)
        column.addLayout(row(QLabel("Fill from names"), self.pattern, self.fill_button))
        for label in self.about, self.warnings:
            label.setMinimumWidth(1)
            column.addWidget(label)
        column.addWidget(self.table, 1)
        column.addLayout(
            row(self.column_button, self.rename_button, self.open_button, None, self.compare_button)
        )
        self.pattern.textChanged.connect(self._show)
        self.pattern.returnPressed.connect(self.fill_button.click)
        self.table.edited.connect(partial(changes.fill, f"Saved {NAME}."))
        self._reader.failed.connect(self._unreadable)
        changes.changed.connect(self.refresh)
        theme.notifier.changed.connect(self._show)
        self._show()

    def offer(self, entries: list[Entry], idle: bool) -> None:
        self.rename_button.setEnabled(bool(entries) and idle)
        if entries != self._entries:
            self._entries = entries
            self.refresh()

    def refresh(self) -> None:
        if self.isVisible():
            self._reader.ask(partial(read_sheet, self._station.study), self._take)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _take(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._show()

    def _unreadable(self, cause: str) -> None:
        self._take(Sheet(warnings=[cause]))

    def _show(self) -> None:
        rows = self.sheet.rows
        about = self._read_pattern() if self.pattern.text().strip() else ""
        if not about:
            self._preview = {}
            subjects = {values["subject"] for values in rows.values() if "subject" in values}
            nameless = sum("subject" not in values for values in rows.values())
            about = f"{counted(len(rows), 'session')} of {counted(len(subjects), 'subject')}"
            about += f", and {nameless} with none named yet." if nameless else "."
            about = " ".join([about, "What you type fills every selected cell.", *self.sheet.notes[:2]])
        self.about.setText(about if rows else "Each session of the study's folder has a row here.")
        self.warnings.setText("\n".join(self.sheet.warnings[:_MOST_WARNINGS]))
        self.warnings.setVisible(bool(self.sheet.warnings))
        self.table.show_sheet(self.sheet, self._preview)
        comparable = bool(comparable_columns(self._entries)) and not self._preview
        for control, ready in (self.fill_button, bool(self._preview)), (self.compare_button, comparable):
            control.setEnabled(ready)
            set_primary(control, ready)
        self.column_button.setEnabled(bool(rows))
        self.open_button.setEnabled(bool(rows or self.sheet.warnings))

    def _read_pattern(self) -> str:
        """Sets the preview, and says what it is."""
        self._preview = {}
        try:
            found = read_names(list(self.sheet.rows), self.pattern.text())
        except MyocueError as error:
            return str(error)
        self._preview = {path: values for path, values in found.items() if values}
        unfit = [path.stem for path in found if path not in self._preview]
        text = f"A preview: {len(self._preview)} of {counted(len(found), 'name')} fit."
        text += " Press Fill to save it." if self._preview else ""
        return text + (f" These do not: {listed(unfit, 3)}." if unfit else "")

    def _fill(self) -> None:
        self._changes.fill(f"Filled {counted(len(self._preview), 'row')} of {NAME}.", self._preview)
        self.pattern.clear()

    def _add_column(self) -> None:
        form = Form(self, "Add a column", action="Add")
        name = form.required_text("Its name")
        form.ask(lambda: self._changes.fill(f"Added the column {name.text().strip()}.", {}, [name.text()]))

    def _rename(self) -> None:
        about = "It changes in every session and in the study's recipe. Saved models keep their own names."
        form = Form(self, "Rename across the study", about, "Rename")
        form.setMinimumWidth(560)
        names = [(what, name) for what in ("muscle", "movement") for name in names_in(self._entries, what)]
        old = form.choice("Rename", [f"{what.capitalize()}: {name}" for what, name in names])
        keep_narrow(old)
        new = form.required_text("To")
        form.ask(lambda: self._changes.rename_across(*names[old.currentIndex()], new.text()))

    def _open(self) -> None:
        study = self._station.study

        def show(_: object = None) -> None:
            if not QDesktopServices.openUrl(QUrl.fromLocalFile(study / NAME)):
                self.about.setText(f"No program here opens CSV files. Open {study / NAME} yourself.")

        # A table that cannot be read or written is opened as it is, to be fixed there.
        self._changes.writer.run(partial(change_sheet, study, {}), show, show)
