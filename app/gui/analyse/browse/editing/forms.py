"""The questions that editing asks. A form stays open, with the reason, until its answer is accepted."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button
from myocue.core.errors import MyocueError

W = TypeVar("W", bound=QWidget)


class EditForm(QDialog):
    def __init__(self, parent: QWidget, title: str, about: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(420)
        self.problem = theme.text_label(role="warning")
        self._rows = QFormLayout(self)
        self._apply: Callable[[], object] = lambda: None
        if about:
            self._rows.addRow(theme.text_label(about, "muted"))

    def label(self, name: str, labels: Sequence[str], chosen: str, tip: str) -> QComboBox:
        box = self.choice(name, labels, tip)
        box.setEditable(True)
        box.setCompleter(None)  # type: ignore[arg-type]  # it would turn a new "fist" into "fist twice"
        box.setCurrentText(chosen)
        if line := box.lineEdit():
            line.selectAll()
        return box

    def choice(self, name: str, options: Sequence[str], tip: str) -> QComboBox:
        box = QComboBox()
        box.addItems(options)
        return self._add(name, box, tip)

    def number(
        self, name: str, value: float, most: float, unit: str, tip: str, zero: str = ""
    ) -> QDoubleSpinBox:
        box = QDoubleSpinBox(
            decimals=3 if unit == "s" else 1, maximum=most, singleStep=0.1, suffix=f" {unit}"
        )
        box.setSpecialValueText(zero)
        box.setValue(value)
        return self._add(name, box, tip)

    def text(self, name: str, text: str, tip: str) -> QLineEdit:
        return self._add(name, QLineEdit(text), tip)

    def tick(self, text: str, tip: str) -> QCheckBox:
        return self._add("", QCheckBox(text), tip)

    def button(self, text: str, tip: str, instead: Callable[[], object]) -> None:
        """It closes the form, and does something else `instead`."""
        made = self._add("", button(text, tip, self.reject), tip)
        made.setAutoDefault(False)
        made.clicked.connect(lambda: instead())

    def ask(self, apply: Callable[[], object]) -> None:
        """Show the form. `apply` is called on OK, and may refuse with a MyocueError."""
        self._apply = apply
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.button(QDialogButtonBox.StandardButton.Ok).setProperty("primary", True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._rows.addRow(self.problem)
        self._rows.addRow(buttons)
        self.problem.hide()
        self.finished.connect(self.deleteLater)
        self.open()

    def accept(self) -> None:
        try:
            self._apply()
        except MyocueError as error:
            self.problem.setText(str(error))
            self.problem.show()
            self.adjustSize()
        else:
            super().accept()

    def _add(self, name: str, widget: W, tip: str) -> W:
        widget.setToolTip(tip)
        widget.setAccessibleName(name)
        self._rows.addRow(name, widget)
        return widget
