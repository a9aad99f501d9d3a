"""What each sensitivity of a control model gives on held-out trials: misses against false commands."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from myocue.analysis.evaluation.live_measures import LiveMeasures
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, configured, row

_COLUMNS = {
    "Setting": "Higher misses fewer movements, and gives more false commands",
    "Clean\ntrials": "Trials that got their own command and no other",
    "Missed\ntrials": "Trials that did not get their own command",
    "Wrong\na trial": "Commands of another movement",
    "Delay\n(ms)": "The median, from the onset to the right command",
    "False\nat rest": "Commands a minute between the trials",
    "False\nif busy": "Commands a minute of held-out everyday activity",
}


def _cells(measures: LiveMeasures) -> list[str]:
    rates = measures.false_commands_per_rest_minute, measures.false_commands_per_everyday_minute
    return [
        f"{measures.sensitivity:g}",
        f"{measures.clean_share:.0%}",
        f"{measures.missed_share:.0%}",
        f"{measures.wrong_commands_per_trial:.2f}",
        "–" if measures.delay_s is None else f"{1000 * measures.delay_s:.0f}",
        *("–" if rate is None else f"{rate:.1f}" for rate in rates),
    ]


class TradeView(QWidget):
    sensitivity_chosen = Signal(float)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._trade: Sequence[LiveMeasures] = ()
        self._own: float | None = None
        self.table = configured(QTableWidget(0, len(_COLUMNS)), accessibleName="Each sensitivity's results")
        self.table.setHorizontalHeaderLabels(list(_COLUMNS))
        for k, tip in enumerate(_COLUMNS.values()):
            self.table.model().setHeaderData(k, Qt.Orientation.Horizontal, tip, Qt.ItemDataRole.ToolTipRole)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        tip = "Put it in the form, and save a copy of the scored model with it"
        self.use_button = button("Use this sensitivity", tip, self._use)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 6, 0, 0)
        column.addWidget(self.table, 1)
        hint = theme.text_label("False commands are given per minute.", "muted")
        column.addLayout(row(hint, self.use_button, grow=[hint]))
        self.table.itemSelectionChanged.connect(self._enable)

    def show_trade(self, trade: Sequence[LiveMeasures], own: float | None) -> None:
        """`own` is the sensitivity that the model has."""
        self._trade = trade
        self._own = own
        self.table.clearSelection()
        self.table.setRowCount(len(trade))
        for place, measures in enumerate(trade):
            for column, text in enumerate(_cells(measures)):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                self.table.setItem(place, column, item)
            if measures.sensitivity == own:
                self.table.selectRow(place)
        self.table.setColumnHidden(len(_COLUMNS) - 1, not any(measures.everyday_s for measures in trade))
        self._enable()

    def _chosen(self) -> float | None:
        rows = self.table.selectionModel().selectedRows()
        return self._trade[rows[0].row()].sensitivity if rows else None

    def _enable(self) -> None:
        self.use_button.setEnabled(self._chosen() not in (None, self._own))

    def _use(self) -> None:
        self.sensitivity_chosen.emit(self._chosen())
