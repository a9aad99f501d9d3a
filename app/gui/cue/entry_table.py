"""An editable table of a protocol's movements or phases."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QTableWidget,
    QTableWidgetItem,
    QTableWidgetSelectionRange,
    QVBoxLayout,
    QWidget,
)

from myocue.app.gui.cue.pose_picker import PosePicker
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import Choice, button, configured, row

Entry = dict[str, Any]
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    tip: str
    type: type = str  # str, int, float, or list for poses with commas between
    choices: tuple[str, ...] = ()
    files: str = ""  # a file dialog's filter
    width: int = 0  # in pixels; 0 fits the content

    def parse(self, text: str) -> Any:
        """What cannot be read stays text, for the protocol's own check to explain."""
        if self.type is list:
            return [name.strip() for name in text.split(",") if name.strip()]
        try:
            return self.type(text.replace(",", ".") if self.type is float else text)
        except ValueError:
            return text


class EntryTable(QWidget):
    changed = Signal()

    def __init__(
        self, columns: list[Column], entries: list[Entry], new: Callable[[list[Entry]], Entry]
    ) -> None:
        """`new` makes a row to follow those that it is given."""
        super().__init__()
        self._columns = columns
        self._new = new
        self._first_typed = next(k for k, column in enumerate(columns) if not column.choices)
        self.table = QTableWidget(0, len(columns))
        self.table.setAccessibleName(f"{columns[0].title}s")
        for k, column in enumerate(columns):
            header = QTableWidgetItem(column.title)
            header.setToolTip(column.tip)
            self.table.setHorizontalHeaderItem(k, header)
        self.table.setWordWrap(False)
        self.table.installEventFilter(self)
        self.table.horizontalHeader().setStretchLastSection(True)
        self._fill(entries)
        self.table.resizeColumnsToContents()
        for k, column in enumerate(columns):
            self.table.setColumnWidth(k, column.width or self.table.columnWidth(k))
        self.table.setCurrentCell(0, self._first_typed)
        self.table.itemChanged.connect(self._edited)
        self.add = button("Add", "A new row at the end", self._add)
        buttons = [
            self.add,
            button("Remove", "Remove the selected rows", self._remove),
            button("Move up", "Move the selected rows earlier", partial(self._move, -1), stepping=True),
            button("Move down", "Move the selected rows later", partial(self._move, 1), stepping=True),
        ]
        for k, column in enumerate(columns):
            if column.files or column.type is list:
                choose = partial(self._choose_file if column.files else self._choose_poses, k)
                buttons.append(button(f"{column.title}…", f"For the current row. {column.tip}", choose))
        for one in buttons:
            one.setAutoDefault(False)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.table)
        layout.addLayout(row(*buttons, None))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Enter ends or begins the edit of a cell. Passed on, it would press the dialog's Save."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _ENTER:
            if self.table.state() != QTableWidget.State.EditingState:
                self._edit(self.table.currentRow(), self.table.currentColumn())
            return True
        return False

    def entries(self) -> list[Entry]:
        return [
            {c.key: c.parse(text) for k, c in enumerate(self._columns) if (text := self._text(line, k))}
            for line in range(self.table.rowCount())
        ]

    def _text(self, line: int, column: int) -> str:
        choice = self.table.cellWidget(line, column)
        item = self.table.item(line, column)
        return choice.currentText() if isinstance(choice, QComboBox) else item.text().strip() if item else ""

    def _fill(self, entries: list[Entry]) -> None:
        self.table.blockSignals(True)
        self.table.setRowCount(len(entries))
        for line, entry in enumerate(entries):
            for k, column in enumerate(self._columns):
                value = entry.get(column.key)
                text = ", ".join(value) if isinstance(value, list) else "" if value is None else str(value)
                if column.choices:
                    choice = configured(Choice(), toolTip=column.tip)
                    choice.addItems(column.choices)
                    choice.setCurrentText(text)
                    choice.currentIndexChanged.connect(self.changed)
                    self.table.setCellWidget(line, k, choice)
                else:
                    self.table.setItem(line, k, item := QTableWidgetItem(text))
                    self._explain(item)
        self.table.blockSignals(False)
        self.changed.emit()

    def _explain(self, item: QTableWidgetItem) -> None:
        """A cell's tooltip has its text in full, since the column may cut it short."""
        item.setToolTip(theme.plain_tip(f"{item.text()}\n{self._columns[item.column()].tip}".strip()))

    def _edited(self, item: QTableWidgetItem) -> None:
        with QSignalBlocker(self.table):
            self._explain(item)
        self.changed.emit()

    def _add(self) -> None:
        """What is typed next goes into the new row, and not to the button, which a space would press."""
        entries = self.entries()
        self._fill([*entries, self._new(entries)])
        self._select([len(entries)])
        self._edit(len(entries), self._first_typed)

    def _edit(self, line: int, column: int) -> None:
        self.table.setFocus()
        if item := self.table.item(line, column):
            self.table.setCurrentItem(item)
            self.table.editItem(item)

    def _selected(self) -> list[int]:
        return sorted({index.row() for index in self.table.selectionModel().selectedIndexes()})

    def _select(self, lines: list[int]) -> None:
        self.table.clearSelection()
        if lines:
            self.table.setCurrentCell(lines[0], self._first_typed)
        for line in lines:
            whole = QTableWidgetSelectionRange(line, 0, line, len(self._columns) - 1)
            self.table.setRangeSelected(whole, True)
        self.table.setFocus()

    def _remove(self) -> None:
        if lines := self._selected():
            kept = [entry for line, entry in enumerate(self.entries()) if line not in lines]
            self._fill(kept)
            self._select([min(lines[0], len(kept) - 1)] if kept else [])

    def _move(self, by: int) -> None:
        lines = self._selected()
        entries = self.entries()
        if lines and lines[0] + by >= 0 and lines[-1] + by < len(entries):
            for line in sorted(lines, reverse=by > 0):
                entries.insert(line + by, entries.pop(line))
            self._fill(entries)
            lines = [line + by for line in lines]
        self._select(lines)

    def _choose_poses(self, column: int) -> None:
        line = max(0, self.table.currentRow())
        picker = PosePicker(self._columns[column].parse(self._text(line, column)), self)
        picker.accepted.connect(
            lambda: self.table.setItem(line, column, QTableWidgetItem(", ".join(picker.chosen)))
        )
        picker.finished.connect(picker.deleteLater)
        picker.open()

    def _choose_file(self, column: int) -> None:
        line = max(0, self.table.currentRow())
        what = self._columns[column]
        if path := QFileDialog.getOpenFileName(self, f"{what.title} for row {line + 1}", "", what.files)[0]:
            self.table.setItem(line, column, QTableWidgetItem(path))
