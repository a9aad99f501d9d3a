"""The session's trials as a table, which follows and sets the choice."""

from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTableView

from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.widgets import theme
from myocue.core.session import Session, Trial
from myocue.storage.edits.editor import remark

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_COLUMNS = {"No.": 42, "Label": 80, "Start (s)": 66, "State": 70}  # and their widths
_Role = Qt.ItemDataRole


def trial_counts(session: Session) -> str:
    if not session.trials:
        return "No trials yet. Detect them, make cycles, read a table, or drag in the Trials strip."
    bad = sum(len(stream.bad_channels) for stream in session.streams.values())
    counts = {
        "kept": len(session.kept_trials),
        "rejected": len(session.trials) - len(session.kept_trials),
        "detected by the program": sum(trial.origin == "detected" for trial in session.trials),
        "bad channel" if bad == 1 else "bad channels": bad,
        "artefact" if len(session.emg.artefacts) == 1 else "artefacts": len(session.emg.artefacts),
    }
    return " · ".join(f"{count} {what}" for what, count in counts.items() if count)


class _Rows(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.trials: list[Trial] = []

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.trials)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        named = role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return list(_COLUMNS)[section] if named else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        trial = self.trials[index.row()]
        if role == _Role.DisplayRole:
            state = (
                "rejected" if trial.rejected else "flagged" if trial.reason else trial.origin or trial.phase
            )
            return (str(index.row() + 1), trial.label, f"{trial.start_s:.1f}", state)[index.column()]
        if role == _Role.ToolTipRole:
            return theme.plain_tip(f"{trial.label}\n{remark(trial)}".strip())
        if role == _Role.TextAlignmentRole and index.column() == 2:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return QColor(theme.BAD) if role == _Role.ForegroundRole and trial.rejected else None


class TrialList(QTableView):
    def __init__(self, state: BrowseState) -> None:
        super().__init__()
        self._state = state
        self._rows = _Rows()
        self._syncing = False
        self.setModel(self._rows)
        self.setAccessibleName("Trials")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setStyleSheet("QTableView, QHeaderView { font-size: 13px }")
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(24)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for column, width in enumerate(_COLUMNS.values()):
            self.setColumnWidth(column, width)
        self.horizontalHeader().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.selectionModel().selectionChanged.connect(self._chosen)
        state.changed.connect(self._follow)

    def _selected(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())

    def _chosen(self) -> None:
        if not self._syncing:
            self._state.choose(self._selected())

    def _follow(self) -> None:
        state = self._state
        self._syncing = True
        if self._rows.trials is not state.session.trials:
            self._rows.beginResetModel()
            self._rows.trials = state.session.trials
            self._rows.endResetModel()
        if self._selected() != state.trials:
            flag = QItemSelectionModel.SelectionFlag
            selection = QItemSelection()
            for row in state.trials:
                selection.select(self._rows.index(row, 0), self._rows.index(row, len(_COLUMNS) - 1))
            self.selectionModel().select(selection, flag.ClearAndSelect)
            if state.trials:
                self.selectionModel().setCurrentIndex(self._rows.index(state.trials[0], 0), flag.NoUpdate)
        self._syncing = False
