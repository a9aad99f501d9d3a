"""In every window: dialogs fit the screen, controls have names, and Tab leaves any control."""

from collections.abc import Iterator

from PySide6.QtCore import QMargins, Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QDialog,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLayoutItem,
    QPlainTextEdit,
    QScrollArea,
    QTabBar,
    QTextEdit,
    QWidget,
)

_FRAME = QMargins(6, 34, 6, 6)  # room for a window's border and title
_WATCHED = "watches_focus"
_PREPARED = "prepared"


def watch_focus(app: QApplication) -> None:
    """Prepare controls as the focus moves. An event filter would see more of them, but slow every frame."""
    if not app.property(_WATCHED):
        app.setProperty(_WATCHED, True)
        app.focusChanged.connect(_focus_moved)


def fit_to_screen(window: QWidget) -> None:
    room = window.screen().availableGeometry().marginsRemoved(_FRAME)
    if (size := window.size().boundedTo(room.size())) != window.size():
        window.resize(size)
        if window.isVisible():
            window.setGeometry(*(room.center() - window.rect().center()).toTuple(), *size.toTuple())


def prepare_controls(window: QWidget) -> None:
    """Name each control that has no name after its label, or else its tooltip, and let Tab leave it."""
    for control in window.findChildren(QWidget):
        if control.focusPolicy() == Qt.FocusPolicy.NoFocus or control.property(_PREPARED):
            continue
        if control.isVisible():  # a hidden one may not have its words yet
            control.setProperty(_PREPARED, True)
            if _unnamed(control):
                control.setAccessibleName(_label_of(control) or _described(control))
            if isinstance(control, QPlainTextEdit | QTextEdit):
                control.setTabChangesFocus(True)
            elif isinstance(control, QAbstractItemView):
                control.setTabKeyNavigation(False)


def _focus_moved(old: QWidget | None, new: QWidget | None) -> None:
    if new is None:
        return
    window = new.window()
    arrived = old is None or old.window() is not window
    if arrived and isinstance(window, QDialog) and window.windowState() == Qt.WindowState.WindowNoState:
        fit_to_screen(window)
    if arrived or not new.property(_PREPARED):
        prepare_controls(window)


def _unnamed(control: QWidget) -> bool:
    """A button's text names it, unless that is only a sign such as +."""
    if isinstance(control, QAbstractButton) and any(map(str.isalnum, control.text())):
        return False
    return not control.accessibleName()


def _label_of(control: QWidget) -> str:
    """The text to its left."""
    parent = control.parentWidget()
    if parent is None or control.isWindow() or isinstance(control, QAbstractButton):
        return ""
    for layout in parent.findChildren(QLayout):
        for left, item in _neighbours(layout):
            label = left.widget() if left else None
            if item and item.widget() is control and isinstance(label, QLabel) and not label.wordWrap():
                return label.text()
    return ""


def _neighbours(layout: QLayout) -> Iterator[tuple[QLayoutItem | None, QLayoutItem | None]]:
    if isinstance(layout, QFormLayout):
        for row in range(layout.rowCount()):
            yield layout.itemAt(row, layout.ItemRole.LabelRole), layout.itemAt(row, layout.ItemRole.FieldRole)
    elif isinstance(layout, QGridLayout) and layout.columnCount() > 1:
        for row in range(layout.rowCount()):
            yield layout.itemAtPosition(row, 0), layout.itemAtPosition(row, 1)
    elif isinstance(layout, QHBoxLayout):
        for k in range(1, layout.count()):
            yield layout.itemAt(k - 1), layout.itemAt(k)


def _described(control: QWidget) -> str:
    if isinstance(control, QTabBar):
        return "Pages"
    if isinstance(control, QScrollArea):
        return "Scrolling page"
    tip = control.toolTip()
    if tip.startswith("<"):
        tip = QTextDocumentFragment.fromHtml(tip).toPlainText()
    return tip.partition(". ")[0] or control.property("placeholderText") or ""
