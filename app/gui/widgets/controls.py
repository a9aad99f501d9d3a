"""The small controls and builders that every page uses."""

from collections.abc import Callable, Collection, Iterable
from typing import TypeVar

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

T = TypeVar("T", bound=QObject)
Part = QWidget | QLayout | None  # None is a space that stretches


def configured(target: T, **properties: object) -> T:
    """Set Qt properties in one expression. PySide's type stubs refuse inherited ones as keywords."""
    for name, value in properties.items():
        if not target.setProperty(name, value):
            raise TypeError(f"{type(target).__name__} cannot take {name}={value!r}")
    return target


class Button(QPushButton):
    """A double click is one click. Its second half would press whatever had come under the pointer."""

    stepping = False  # whether it takes one step of many, so that every quick click counts

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.stepping:
            super().mouseDoubleClickEvent(event)
        else:
            event.accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter presses it too, since Space pauses a run."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.stepping or not event.isAutoRepeat():
            self.click()


def button(
    text: str, tip: str, action: Callable[[], object], *, primary: bool = False, stepping: bool = False
) -> QPushButton:
    made = Button(text)
    made.stepping = stepping
    made.setToolTip(tip)
    made.setProperty("primary", primary)
    made.clicked.connect(lambda: action())
    return made


def row(*parts: Part, grow: Collection[Part] = ()) -> QHBoxLayout:
    """Side by side, with no margin. The parts in `grow` share the spare room."""
    layout = QHBoxLayout()
    _fill(layout, parts, grow)
    return layout


def column(*parts: Part, grow: Collection[Part] = ()) -> QVBoxLayout:
    """As `row`, from the top down."""
    layout = QVBoxLayout()
    _fill(layout, parts, grow)
    return layout


def _fill(layout: QBoxLayout, parts: Iterable[Part], grow: Collection[Part]) -> None:
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part, int(part in grow))
        else:
            layout.addWidget(part, int(part in grow))


def widget_of(layout: QLayout) -> QWidget:
    """For a layout that is to be hidden, scrolled or stacked as one."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class Choice(QComboBox):
    """The wheel scrolls the page, and does not change the setting that passes under the pointer."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def keep_narrow(choice: QComboBox) -> None:
    """The box takes the room that it is given, however long its longest entry."""
    choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)


def scrolling(body: QWidget | None = None) -> QScrollArea:
    """A frameless area that scrolls up and down only."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    if body:
        area.setWidget(body)
    return area


def set_primary(control: QPushButton, primary: bool) -> None:
    """For a button that may be on screen already."""
    if control.property("primary") != primary:
        control.setProperty("primary", primary)
        control.style().polish(control)


def pause_text(held: bool) -> str:
    return "Carry on (Space)" if held else "Pause (Space)"
