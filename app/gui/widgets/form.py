"""A dialog of labelled fields. It stays open, with the reason, until its answer is accepted."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button
from myocue.core.errors import MyocueError

W = TypeVar("W", bound=QWidget)


class Form(QDialog):
    def __init__(self, parent: QWidget | None, title: str, about: str = "", action: str = "OK") -> None:
        """`action` is the text of the button that accepts."""
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(460)
        self.apply: Callable[[], object] = lambda: None  # called on OK; it may refuse with a MyocueError
        self.rows = QFormLayout()
        if about:
            self.rows.addRow(theme.text_label(about, "muted"))
        self.problem = theme.text_label(role="warning")
        self.buttons = buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok_button = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
        self.ok_button.setProperty("primary", True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._column = QVBoxLayout(self)
        self._column.addLayout(self.rows, 1)
        self._column.addWidget(self.problem)
        self.problem.hide()

    def add(self, name: str, field: W, tip: str = "") -> W:
        field.setToolTip(tip)
        field.setAccessibleName(name)
        self.rows.addRow(name, field)
        return field

    def editable_choice(self, name: str, options: Sequence[str], chosen: str, tip: str) -> QComboBox:
        box = self.choice(name, options, tip)
        box.setEditable(True)
        box.setCompleter(None)  # type: ignore[arg-type]  # it would turn a new "fist" into "fist twice"
        box.setCurrentText(chosen)
        if line := box.lineEdit():
            line.selectAll()
        return box

    def choice(self, name: str, options: Sequence[str], tip: str = "") -> QComboBox:
        box = QComboBox()
        box.addItems(options)
        return self.add(name, box, tip)

    def number(
        self, name: str, value: float, most: float, unit: str, tip: str, zero: str = ""
    ) -> QDoubleSpinBox:
        """`zero` is the word shown in place of the least value."""
        box = QDoubleSpinBox(
            decimals=3 if unit == "s" else 1, maximum=most, singleStep=0.1, suffix=f" {unit}"
        )
        box.setSpecialValueText(zero)
        box.setValue(value)
        return self.add(name, box, tip)

    def text(self, name: str, text: str = "", tip: str = "", placeholder: str = "") -> QLineEdit:
        return self.add(name, QLineEdit(text, placeholderText=placeholder), tip)

    def required_text(self, name: str, text: str = "") -> QLineEdit:
        """The form cannot be accepted while it is blank."""
        field = self.text(name, text)
        field.selectAll()
        field.textChanged.connect(lambda typed: self.ok_button.setEnabled(bool(typed.strip())))
        self.ok_button.setEnabled(bool(text))
        return field

    def tick(self, text: str, tip: str = "") -> QCheckBox:
        return self.add("", QCheckBox(text), tip)

    def button(self, text: str, tip: str, instead: Callable[[], object]) -> None:
        """It closes the form, and does something else `instead`."""
        made = self.add("", button(text, tip, self.reject), tip)
        made.setAutoDefault(False)
        made.clicked.connect(lambda: instead())

    def ask(self, apply: Callable[[], object]) -> None:
        """Show the form, and delete it once it is answered."""
        self.apply = apply
        self.finished.connect(self.deleteLater)
        self.open()

    def accept(self) -> None:
        try:
            self.apply()
        except MyocueError as error:
            self.problem.setText(str(error))
            self.problem.show()
            self.adjustSize()
        else:
            super().accept()

    def setVisible(self, visible: bool) -> None:
        """The buttons join the dialog last, so that the first field has the focus and Tab runs downwards."""
        if visible and self.buttons.parent() is None:
            self._column.addWidget(self.buttons)
            self.ok_button.setDefault(True)
        super().setVisible(visible)

    def showEvent(self, event: QShowEvent) -> None:
        """Qt measures wrapped text at a narrower width, which would leave a blank strip at the foot."""
        if not event.spontaneous():
            self.resize(self.width(), self.heightForWidth(self.width()))
        super().showEvent(event)
