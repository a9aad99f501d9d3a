"""The study's sessions, to filter, group and choose from."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QItemSelectionModel, QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.canvas import LEFT, set_size, write
from myocue.app.gui.widgets.controls import configured
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.work.entries import Entry
from myocue.app.work.study import GROUPINGS, arrange, caption, details, list_sessions

_ENTRY = Qt.ItemDataRole.UserRole
_HEADING = Qt.ItemDataRole.UserRole + 1
_ROW, _HEADING_ROW, _TOOLS_ROW = 46, 26, 38  # pixels


class _Rows(QStyledItemDelegate):
    """The first row of a group carries its heading, so that every row is a session."""

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(100, _ROW + _HEADING_ROW if index.data(_HEADING) else _ROW)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        box = QRectF(option.rect)
        entry = index.data(_ENTRY)
        painter.save()
        if heading := index.data(_HEADING):
            set_size(painter, 13, bold=True)
            heading_box = QRectF(8, box.top() + 3, box.width() - 16, _HEADING_ROW - 3)
            write(painter, heading_box, heading, LEFT, theme.ACCENT)
            box.setTop(box.top() + _HEADING_ROW)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, QColor(theme.SELECTED))
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.fillRect(QRectF(0, box.top(), 3, _ROW), QColor(theme.ACCENT))
        name, _, summary = index.data().rpartition("\n")
        doubtful = entry.unfinished or entry.cut_short or entry.copy_of
        ink = theme.WARN if doubtful else theme.BAD if entry.problem else theme.TEXT
        for line, (text, size) in enumerate(((name, 14), (summary, 12))):
            set_size(painter, size)
            write(painter, QRectF(8, box.top() + 4 + 19 * line, box.width() - 16, 19), text, LEFT, ink)
        painter.restore()


class SessionList(QListWidget):
    """`entries` and `chosen` are newest first, however the rows are grouped."""

    chosen_changed = Signal()

    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self.setAccessibleName("Sessions")
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(_Rows(self))
        self.entries: list[Entry] = []
        self.chosen: list[Entry] = []
        self.listed = False  # whether the folder has been read yet
        self.filter = configured(
            QLineEdit(), placeholderText="Filter", clearButtonEnabled=True, accessibleName="Filter"
        )
        self.filter.setToolTip(
            "Show the sessions whose name, details or row of the table has all these words"
        )
        self.grouping = configured(
            QComboBox(), toolTip="How the sessions are grouped", accessibleName="Grouping"
        )
        self.grouping.addItems([f"By {name}" for name in GROUPINGS])
        self._tools = QWidget(self)
        tools = QHBoxLayout(self._tools)
        tools.setContentsMargins(4, 4, 4, 4)
        tools.addWidget(self.filter, 1)
        tools.addWidget(self.grouping)
        self.setViewportMargins(0, _TOOLS_ROW, 0, 0)
        self._station = station
        self._others: list[Path] = []
        self._wanted: Sequence[Path] = ()
        self._reader = Background(self)
        self.itemSelectionChanged.connect(self._selected)
        self.filter.textEdited.connect(self._arrange)
        self.grouping.currentIndexChanged.connect(self._arrange)
        station.sessions_changed.connect(self.refresh)
        station.recording_changed.connect(self.refresh)
        station.study_changed.connect(self._new_study)
        station.saved.connect(self._saved)

    def refresh(self) -> None:
        self._reader.ask(partial(list_sessions, self._station.study, tuple(self._others)), self._fill)

    def choose(self, paths: Sequence[Path]) -> None:
        """Select these files, adding any that are outside the study folder."""
        self._wanted = [path.absolute() for path in paths]
        self._others += [path for path in self._wanted if path not in self._others]
        self.filter.clear()
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._tools.setGeometry(1, 1, self.viewport().width(), _TOOLS_ROW)

    def _saved(self, path: Path) -> None:
        self.choose([path])

    def _new_study(self) -> None:
        self._others = []
        self._wanted = ()
        self.filter.clear()
        self.refresh()

    def _fill(self, entries: list[Entry]) -> None:
        if entries != self.entries or self._wanted or not self.listed:
            self.entries = entries
            self.listed = True
            wanted = self._wanted
            self._wanted = ()
            self._show(wanted or [entry.path for entry in self.chosen])

    def _arrange(self) -> None:
        self._show([entry.path for entry in self.chosen])

    def _show(self, wanted: Sequence[Path]) -> None:
        by = list(GROUPINGS)[self.grouping.currentIndex()]
        groups = arrange(self.entries, by, self.filter.text())
        self.blockSignals(True)
        self.clear()
        for heading, entries in groups.items():
            for entry in entries:
                summary = details(entry)
                item = QListWidgetItem(f"{entry.path.stem}\n{summary[:1].upper()}{summary[1:]}", self)
                item.setToolTip(
                    theme.plain_tip(entry.problem or f"{entry.path}\n{caption(entry.meta)}\n{summary}")
                )
                item.setData(_ENTRY, entry)
                item.setData(_HEADING, _heading(heading, entries, by) if entry is entries[0] else "")
        rows = [k for k in range(self.count()) if self.item(k).data(_ENTRY).path in wanted] or self._newest()
        for row in reversed(rows):
            self.setCurrentRow(row, QItemSelectionModel.SelectionFlag.Select)
        self.blockSignals(False)
        self._selected()

    def _newest(self) -> list[int]:
        shown = {self.item(k).data(_ENTRY).path: k for k in range(self.count())}
        return [shown[entry.path] for entry in self.entries if entry.path in shown][:1]

    def _selected(self) -> None:
        paths = {item.data(_ENTRY).path for item in self.selectedItems()}
        self.chosen = [entry for entry in self.entries if entry.path in paths]
        self.chosen_changed.emit()


def _heading(name: str, entries: Sequence[Entry], by: str) -> str:
    """A subject's heading also names their group, if all their sessions agree on it."""
    groups = {entry.study.values.get("group", "") for entry in entries}
    group = groups.pop() if by == "subject" and len(groups) == 1 else ""
    return f"{name} · {group}" if group else name
