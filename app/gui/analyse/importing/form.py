"""The preview of an import, which the user corrects before anything is written."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QWidget,
)

from myocue.app.gui.analyse.importing.answers import Answers
from myocue.app.gui.analyse.importing.column_table import ColumnTable
from myocue.app.gui.analyse.importing.fields import Fields
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import configured, row
from myocue.app.work.jobs import Job
from myocue.core.errors import MyocueError
from myocue.storage.importers.base.questions import Answer
from myocue.storage.importers.folders import suggest_patterns
from myocue.storage.importers.formats.endings import format_of
from myocue.storage.importers.preview import ImportPreview
from myocue.storage.importers.vendors.vendor_text import NORAXON
from myocue.storage.study_files import fills_table, preview_line

_TYPING_MS = 400
_LONGEST_MESSAGE = 500
_TEXT_FORMATS = (None, "delimited", "workbook")
_AMBIGUOUS_NAMES = "The files' names can be read in more than one way. To make each file a trial, choose one."


class ImportForm(QDialog):
    """Each change reads the files again in a worker process. `preview` is None until that has answered."""

    previewed = Signal()

    def __init__(
        self, paths: Sequence[Path], parent: QWidget | None, options: Mapping[str, Any], joined: bool = False
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import")
        self.resize(1060, 580)
        self.preview: ImportPreview | None = None
        self._paths = list(paths)
        self._files = list(paths)
        self._job: Job | None = None
        self._untouched = not options  # whether the form is still as it opened
        one_folder = len(paths) == 1 and paths[0].is_dir()
        several = "joined" if joined or one_folder else "each"
        several = "beside" if options.get("side_by_side") else several
        self.fields = Fields(options, several if len(paths) > 1 or one_folder else "")
        self.fields.setFixedWidth(330)
        self.fields.show_text_options(any(p.is_dir() or format_of(p) in _TEXT_FORMATS for p in paths))
        self.columns = ColumnTable()
        self.columns.roles = dict(options.get("roles", {}))
        self.format = theme.text_label(role="muted")
        self.summary = theme.text_label(role="heading")
        self.problem = theme.text_label(role="warning")
        self.answers = Answers()
        self.notes = configured(QPlainTextEdit(), readOnly=True, maximumHeight=76)
        self.notes.setAccessibleName("What was assumed or left out")
        self.progress = configured(QProgressBar(), maximum=0, textVisible=False, maximumWidth=200)
        buttons = QDialogButtonBox()
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(False)
        self.import_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setProperty("primary", True)
        self.import_button.setToolTip("Write the session into the study folder; the files are not changed")
        self._lay_out(buttons)

        self._typing = QTimer(self, interval=_TYPING_MS, singleShot=True)
        self._polling = QTimer(self, interval=50)
        self._typing.timeout.connect(self._read)
        self._polling.timeout.connect(self._poll)
        self.fields.changed.connect(self._changed)
        self.columns.roles_changed.connect(self._changed)
        self.answers.chosen.connect(self._take)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._stop)
        self.notes.hide()
        self._wait()
        self._read()

    def options(self) -> dict[str, Any]:
        """The user's corrections, as `import_recording` takes them."""
        return self.fields.options() | ({"roles": dict(self.columns.roles)} if self.columns.roles else {})

    def groups(self) -> list[list[Path]]:
        """The files or folders of each session to make."""
        if self.fields.several.currentData() != "each" and not self._table_pattern():
            return [self._paths]
        return [[path] for path in (self._files if len(self._paths) == 1 else self._paths)]

    def _table_pattern(self) -> str:
        """The typed pattern, if it fills the study's table and does not label trials."""
        return pattern if fills_table(pattern := self.options().get("pattern", "")) else ""

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        name = self._paths[0].name
        title = name if len(self._paths) == 1 else f"{name} and {len(self._paths) - 1} more"
        grid = QGridLayout(self)
        grid.setHorizontalSpacing(18)
        grid.addWidget(theme.text_label(title, "title"), 0, 0, 1, 2)
        grid.addWidget(self.format, 1, 0, 1, 2)
        grid.addWidget(self.columns, 2, 0)
        grid.addLayout(row(QLabel("Use as "), self.columns.use_as, None), 3, 0)
        grid.addWidget(self.fields, 2, 1, 2, 1)
        for place, widget in enumerate((self.summary, self.problem, self.answers, self.notes), 4):
            grid.addWidget(widget, place, 0, 1, 2)
        grid.addLayout(row(self.progress, None, buttons), 8, 0, 1, 2)
        grid.setRowStretch(2, 1)
        self.columns.use_as.setMinimumWidth(170)

    def _stop(self) -> None:
        self._typing.stop()
        self._polling.stop()
        if self._job:
            self._job.cancel()

    def _take(self, answer: Answer) -> None:
        self.columns.setFocus()  # or it would pass from the hidden answer to Cancel
        if answer.option == "pattern":
            self.fields.several.setCurrentIndex(self.fields.several.findData("joined"))
        if answer.option == "roles":
            for number, role in answer.value.items():
                self.columns.set_role([int(number) - 1], role)
        else:
            self.fields.set(answer.option, answer.value)

    def _changed(self) -> None:
        self._untouched = False
        self._wait()
        self._typing.start()

    def _wait(self) -> None:
        self._stop()
        self.preview = None
        self.summary.setText("Reading…")
        self.summary.show()
        self.problem.hide()
        self.answers.hide()
        self.progress.show()
        self.import_button.setEnabled(True)

    def _read(self) -> None:
        target = "myocue.storage.importers.preview:preview"
        options = self.options() | ({"pattern": None} if self._table_pattern() else {})
        self._job = Job(target, self.groups()[0], options)
        self._polling.start()

    def _poll(self) -> None:
        job = self._job
        assert job is not None
        if job.state == "running":
            self.summary.setText(f"{job.text}…")
            return
        self._polling.stop()
        found = job.result if job.state == "done" else ImportPreview(problem=job.error)
        if len(found.files) > 1 and len(self._paths) == 1:
            self._files = list(map(Path, found.files))
        if not (self._untouched and self._propose(found)):
            self._show(found)

    def _propose(self, found: ImportPreview) -> bool:
        """Set the form, once, to what the files seem to be. The user sees the outcome and can change it."""
        several = self.fields.several
        if found.format == NORAXON and len(self._files) > 1:  # it saves a file for each signal
            several.setCurrentIndex(several.findData("joined"))
        elif len(readings := self._readings(found)) == 1:
            self._take(readings[0])
        return not self._untouched

    def _readings(self, found: ImportPreview) -> list[Answer]:
        """How the files' names could label them, if nothing else does."""
        labelled = (found.result or {}).get("labels") or any(c.role == "label" for c in found.columns)
        settled = self.options().keys() & {"pattern", "labels", "side_by_side"}
        if labelled or settled or len(self._files) < 2:
            return []
        if len(self._paths) == 1:
            return found.suggested_patterns
        return suggest_patterns(self._files)

    def _show(self, found: ImportPreview) -> None:
        self.preview = found
        sessions = len(self.groups())
        result = found.result or {}
        which = f"{len(found.files)} files" if len(found.files) > 1 else ""
        which = f"the first of {sessions} sessions" if sessions > 1 else which
        self.format.setText(", ".join(filter(None, (found.format, which))))
        self.columns.show_columns(found.columns)
        self.fields.channels = len(result.get("channel_names", ())) or None
        self.summary.setText(result.get("description", "")[:_LONGEST_MESSAGE])
        self.summary.setVisible(bool(result))
        problem = found.problem
        if pattern := self._table_pattern():
            try:
                line = preview_line([group[0] for group in self.groups()], pattern)
                self.format.setText(f"{self.format.text()}. {line}")
            except MyocueError as error:
                problem = problem or str(error)
        for folder in {Path(file).parent for file in found.files} - {Path()}:
            problem = problem.replace(f"{folder}{os.sep}", "")
        readings = [] if problem else self._readings(found)
        ambiguity = _AMBIGUOUS_NAMES if len(readings) > 1 else ""
        self.problem.setText(problem[:_LONGEST_MESSAGE] or ambiguity)
        self.problem.setVisible(bool(problem or ambiguity))
        self.answers.offer(readings if ambiguity else found.answers)
        self.notes.setPlainText("\n".join(result.get("notes", [])))
        self.notes.setVisible(bool(result.get("notes")))
        self.progress.hide()
        self.import_button.setEnabled(not problem)
        if not found.answers:
            self.fields.point_at(found.asks_for)
        self.previewed.emit()
