"""Choosing where a recording's electrodes sit, with a picture of the choice."""

from collections.abc import Callable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QPushButton, QVBoxLayout, QWidget

from myocue.app.gui.devices.layout_field import CHOICES, LayoutField
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import set_size, translucent, write
from myocue.app.gui.widgets.controls import button
from myocue.core.errors import MyocueError
from myocue.core.layout import Layout, find_layout
from myocue.core.text.wording import counted

_CHOICES = CHOICES | {"": ("The recording's own", "")}


class LayoutPreview(QWidget):
    """Each channel's number at its electrode's place."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: Layout | None = None
        self.setMinimumSize(460, 200)
        self.setAccessibleName("Where each channel sits")

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (layout := self.shown):
            return
        width = min(44.0, self.width() / layout.columns)
        height = min(width, self.height() / layout.rows)
        left, top = (self.width() - width * layout.columns) / 2, (self.height() - height * layout.rows) / 2
        with QPainter(self) as painter:
            set_size(painter, max(6, min(13, int(height - 6), int(width / 2))))
            for number, (column, row) in enumerate(layout.positions, 1):
                cell = QRectF(left + (column - 1) * width, top + (row - 1) * height, width - 2, height - 2)
                painter.fillRect(cell, translucent(theme.ACCENT, 0.55 if number == 1 else 0.2))
                write(painter, cell, str(number), colour=theme.TEXT)


class LayoutPicker(QDialog):
    """It fills `target`. `channels` and the `own` layout are the recording's, where they are known."""

    def __init__(self, target: QLineEdit, channels: int | None, own: Layout | None) -> None:
        super().__init__(target.window())
        self.setWindowTitle("Electrode layout")
        self._target, self._channels, self._own = target, channels, own
        self.field = LayoutField(target.text(), _CHOICES)
        self.preview = LayoutPreview()
        self.about = theme.text_label(role="muted")
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.button(standard.Ok).setProperty("primary", True)
        self.ok_button = buttons.button(standard.Ok)
        column = QVBoxLayout(self)
        for widget in self.field, self.preview, self.about, buttons:
            column.addWidget(widget, int(widget is self.preview))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.field.changed.connect(self._follow)
        self.finished.connect(self.deleteLater)
        self._follow()
        self.resize(520, 520)

    def accept(self) -> None:
        self._target.setText(self.field.value())
        super().accept()

    def _follow(self) -> None:
        """A layout with the wrong number of electrodes is drawn too, to show what is wrong with it."""
        layout, problem = None, ""
        try:
            if name := self.field.value():
                layout = find_layout(name, self._channels or 8) if name == "ring" else find_layout(name)
                layout = find_layout(name, self._channels) if self._channels else layout
            else:
                layout = self._own
        except MyocueError as error:
            problem = str(error)
        self.preview.shown = layout
        self.preview.update()
        self.ok_button.setEnabled(not problem)
        self.about.setText(problem or _described(layout))


def layout_button(
    target: QLineEdit, recording: Callable[[], tuple[int | None, Layout | None]]
) -> QPushButton:
    """`recording` gives its number of channels and its own layout, where they are known."""
    made = button(
        "Choose…",
        "Pick the layout from a list, and see it",
        lambda: LayoutPicker(target, *recording()).open(),
    )
    made.setAccessibleName("Choose the layout")
    made.setAutoDefault(False)
    return made


def _described(layout: Layout | None) -> str:
    if layout is None:
        return "No layout is known yet. Choose one from the list."
    text = f"{counted(layout.channels, 'electrode')} in {counted(layout.columns, 'column')}"
    text += f" and {counted(layout.rows, 'row')}" + (
        f", {layout.spacing_mm:g} mm apart" if layout.spacing_mm else ""
    )
    return f"{text}. The last column is next to the first." if layout.wraps else f"{text}."
