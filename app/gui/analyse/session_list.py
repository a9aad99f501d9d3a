"""The study's sessions, to choose from."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from myocue.app.gui import theme
from myocue.app.gui.analyse.reader import Reader
from myocue.app.gui.bench import Bench
from myocue.app.study import Entry, list_sessions
from myocue.storage.session import Metadata


def caption(meta: Metadata) -> str:
    """Subject, protocol and date."""
    origin = meta.protocol or ("imported" if meta.device == "import" else "")
    parts = meta.subject, origin, str(meta.created)[:16].replace("T", " ")
    return " · ".join(" ".join(str(part).split()) for part in parts if part)


class SessionList(QListWidget):
    chosen_changed = Signal()

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.setAccessibleName("Sessions")
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setStyleSheet("QListView::item { padding: 6px 4px }")
        self.entries: list[Entry] = []
        self.chosen: list[Entry] = []
        self._bench = bench
        self._others: list[Path] = []
        self._wanted: Sequence[Path] = ()
        self._reader = Reader(self)
        self._reader.ready.connect(self._fill)
        self.itemSelectionChanged.connect(self._selected)
        bench.sessions_changed.connect(self.refresh)
        bench.study_changed.connect(self._new_study)

    def refresh(self) -> None:
        self._reader.ask(list_sessions, self._bench.study, tuple(self._others))

    def choose(self, paths: Sequence[Path]) -> None:
        """Select these files, adding any that are outside the study folder."""
        self._wanted = [path.absolute() for path in paths]
        self._others += self._wanted
        self.refresh()

    def _new_study(self) -> None:
        self._others, self._wanted = [], ()
        self.refresh()

    def _fill(self, entries: list[Entry]) -> None:
        if entries == self.entries and not self._wanted:
            return
        wanted, self._wanted = self._wanted or [entry.path for entry in self.chosen], ()
        rows = [k for k, entry in enumerate(entries) if entry.path in wanted] or [0]
        self.blockSignals(True)
        self.clear()
        self.entries = entries
        for entry in entries:
            details = "Cannot be read" if entry.problem else caption(entry.meta)
            item = QListWidgetItem(f"{entry.path.stem}\n{details}", self)
            item.setToolTip(theme.plain_tip(entry.problem or f"{entry.path}\n{details}"))
            if entry.problem:
                item.setForeground(QColor(theme.BAD))
        for row in reversed(rows):
            self.setCurrentRow(row, QItemSelectionModel.SelectionFlag.Select)
        self.blockSignals(False)
        self._selected()

    def _selected(self) -> None:
        self.chosen = [self.entries[row] for row in sorted(index.row() for index in self.selectedIndexes())]
        self.chosen_changed.emit()
