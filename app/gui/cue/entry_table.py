"""An editable table of a protocol's movements or phases."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from myocue.app.gui.properties import configured
from myocue.app.gui.record.controls import button, row


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    tip: str
    type: type = str  # str, int, float, or list for names with commas between
    choices: tuple[str, ...] = ()
    files: str = ""  # a file dialog's filter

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

    def __init__(self, columns: list[Column], entries: list[dict[str, Any]], new: dict[str, Any]) -> None:
        super().__init__()
        self._columns, self._new = columns, new
        self.table = QTableWidget(0, len(columns))
        for k, column in enumerate(columns):
            header = QTableWidgetItem(column.title)
            header.setToolTip(column.tip)
            self.table.setHorizontalHeaderItem(k, header)
        self._fill(entries)
        self.table.itemChanged.connect(self.changed)
        self.add = button("Add", "A new row at the end", self._add)
        buttons = [self.add, button("Remove", "Remove the current row", self._remove)]
        buttons.append(button("Move up", "Move the current row earlier", self._raise))
        for k, column in enumerate(columns):
            if column.files:
                buttons.append(button(f"{column.title}…", column.tip, partial(self._choose_file, k)))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.table)
        layout.addLayout(row(*buttons, None))

    def entries(self) -> list[dict[str, Any]]:
        return [
            {c.key: c.parse(text) for k, c in enumerate(self._columns) if (text := self._text(line, k))}
            for line in range(self.table.rowCount())
        ]

    def _text(self, line: int, column: int) -> str:
        choice, item = self.table.cellWidget(line, column), self.table.item(line, column)
        return choice.currentText() if isinstance(choice, QComboBox) else item.text().strip() if item else ""

    def _fill(self, entries: list[dict[str, Any]]) -> None:
        self.table.blockSignals(True)
        self.table.setRowCount(len(entries))
        for line, entry in enumerate(entries):
            for k, column in enumerate(self._columns):
                value = entry.get(column.key)
                text = ", ".join(value) if isinstance(value, list) else "" if value is None else str(value)
                if column.choices:
                    choice = configured(QComboBox(), toolTip=column.tip)
                    choice.addItems(column.choices)
                    choice.setCurrentText(text)
                    choice.currentIndexChanged.connect(self.changed)
                    self.table.setCellWidget(line, k, choice)
                else:
                    self.table.setItem(line, k, QTableWidgetItem(text))
        self.table.resizeColumnsToContents()
        for k in range(len(self._columns)):
            self.table.setColumnWidth(k, min(170, self.table.columnWidth(k)))
        self.table.blockSignals(False)
        self.changed.emit()

    def _add(self) -> None:
        self._fill([*self.entries(), self._new])
        self.table.setCurrentCell(self.table.rowCount() - 1, 0)

    def _remove(self) -> None:
        self._fill([entry for line, entry in enumerate(self.entries()) if line != self.table.currentRow()])

    def _raise(self) -> None:
        if (line := self.table.currentRow()) > 0:
            entries = self.entries()
            entries.insert(line - 1, entries.pop(line))
            self._fill(entries)
            self.table.setCurrentCell(line - 1, 0)

    def _choose_file(self, column: int) -> None:
        line, what = max(0, self.table.currentRow()), self._columns[column]
        if path := QFileDialog.getOpenFileName(self, f"{what.title} for row {line + 1}", "", what.files)[0]:
            self.table.setItem(line, column, QTableWidgetItem(path))
