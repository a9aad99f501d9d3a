"""The condition of a recording, typed or chosen from those that the study's table already has."""

from functools import partial

from PySide6.QtGui import QShowEvent

from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import Choice
from myocue.app.gui.widgets.station import WatchedStation
from myocue.storage.study_table import StudyTable, read_table


class ConditionField(Choice):
    def __init__(self, station: WatchedStation) -> None:
        super().__init__(editable=True, insertPolicy=Choice.InsertPolicy.NoInsert)
        self._station = station
        self._reader = Background(self)
        self.setAccessibleName("Condition")
        self.setToolTip("A subject's sessions of different conditions are never averaged")
        if field := self.lineEdit():
            field.setPlaceholderText("Optional, such as before")

    @property
    def condition(self) -> str:
        return " ".join(self.currentText().split())

    def showEvent(self, event: QShowEvent) -> None:
        self._reader.ask(partial(read_table, self._station.study), self._list)

    def _list(self, table: StudyTable) -> None:
        typed = self.currentText()
        self.clear()
        self.addItems(list(dict.fromkeys(["", *(row.get("condition", "") for row in table.rows.values())])))
        self.setEditText(typed)
