"""The table of what each movement drives."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QSpinBox,
    QWidget,
)

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import Choice, configured, keep_narrow, row
from myocue.app.live.tasks.table import CURSOR_WAYS, SPEEDS, ControlTable, hand_poses

_TIPS = {
    "hand": "The pose towards which it moves the drawn hand",
    "cursor": "The way that it moves the cursor",
    "output": "The name under which it is sent to the outputs; empty sends nothing",
}


class TableForm(QScrollArea):
    changed = Signal(object)  # the new ControlTable

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.table: ControlTable | None = None
        self.fields: dict[tuple[str, str], QComboBox | QLineEdit] = {}
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_table(self, table: ControlTable | None) -> None:
        self.table = table
        self.fields = {}
        grid = QGridLayout(page := QWidget())
        grid.setContentsMargins(0, 4, 4, 0)
        grid.setVerticalSpacing(3)
        if table:
            for column, title in enumerate(("Movement", "Hand", "Cursor", "Output")):
                grid.addWidget(theme.text_label(title, "muted"), 0, column)
                grid.setColumnStretch(column, (2, 3, 2, 2)[column])
            for number, label in enumerate(table.rows, 1):
                self._add_row(grid, number, label, table)
            motion = row(*self._motion_fields(table), None)
            motion.setSpacing(8)
            grid.addLayout(motion, grid.rowCount(), 0, 1, 4)
            grid.setRowStretch(grid.rowCount(), 1)
        self.setWidget(page)

    def _add_row(self, grid: QGridLayout, number: int, label: str, table: ControlTable) -> None:
        own = table.rows[label]
        hand = _choice({name.replace("-", " "): name for name in hand_poses()}, own.hand)
        cursor = _choice({way: way for ways in CURSOR_WAYS.values() for way in ways}, own.cursor)
        output = QLineEdit(own.output, placeholderText="not sent", maxLength=60)
        for key, choice in ("hand", hand), ("cursor", cursor):
            choice.currentIndexChanged.connect(partial(self._take, label, key))
        output.editingFinished.connect(partial(self._take, label, "output"))
        grid.addWidget(theme.text_label(label), number, 0)
        for column, (key, field) in enumerate(zip(_TIPS, (hand, cursor, output), strict=True), 1):
            assert isinstance(field, QComboBox | QLineEdit)
            self.fields[label, key] = configured(field, toolTip=_TIPS[key], accessibleName=f"{label}: {key}")
            grid.addWidget(field, number, column)

    def _motion_fields(self, table: ControlTable) -> list[QWidget]:
        self.speed = QSpinBox(
            minimum=SPEEDS[0], maximum=SPEEDS[1], value=round(table.max_speed), suffix="°/s"
        )
        configured(
            self.speed, toolTip="The hand's speed at full strength", keyboardTracking=False, singleStep=5
        )
        self.speed.valueChanged.connect(lambda speed: self._change(max_speed=float(speed)))
        self.speed.setEnabled(not table.by_position)
        self.mode = configured(Choice(), toolTip="What the model's strength, or its value, sets")
        self.mode.addItems(["speed", "position"])
        self.mode.setCurrentIndex(table.by_position)
        self.mode.currentIndexChanged.connect(lambda index: self._change(by_position=bool(index)))
        return [QLabel("Strength sets"), self.mode, QLabel("Top speed"), self.speed]

    def _take(self, label: str, key: str, *_: object) -> None:
        field = self.fields.get((label, key))
        if self.table and field:
            value = field.currentData() if isinstance(field, QComboBox) else field.text().strip()
            self._change(rows=self.table.changed(label, **{key: value}).rows)

    def _change(self, **parts: object) -> None:
        if self.table and (table := replace(self.table, **parts)) != self.table:  # type: ignore[arg-type]
            self.table = table = replace(table, guessed=())
            self.speed.setEnabled(not table.by_position)
            self.changed.emit(table)


def _choice(options: Mapping[str, str], chosen: str) -> QComboBox:
    choice = Choice()
    keep_narrow(choice)
    for words, value in {"nothing": "", **options}.items():
        choice.addItem(words, value)
    choice.setCurrentIndex(choice.findData(chosen))
    return choice
