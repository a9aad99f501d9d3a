"""Choosing where a recording's electrodes sit, with a picture of the choice."""

from collections.abc import Callable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QSizePolicy, QWidget

from myocue.app.gui.devices.layout_field import CHOICES, LayoutField
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import set_size, translucent, write
from myocue.app.gui.widgets.controls import button
from myocue.app.gui.widgets.form import Form
from myocue.core.errors import MyocueError
from myocue.core.layout import Layout, find_layout
from myocue.core.text.wording import counted

_CHOICES = CHOICES | {"": ("The recording's own", "")}


class LayoutPreview(QWidget):
    """Each channel's number at its electrode's place."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: Layout | None = None
        self.setMinimumSize(480, 200)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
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


class LayoutPicker(Form):
    """It fills `target`. `channels` and the `own` layout are the recording's, where they are known."""

    def __init__(self, target: QLineEdit, channels: int | None, own: Layout | None) -> None:
        super().__init__(target.window(), "Electrode layout")
        self.setMinimumHeight(500)
        self._channels, self._own = channels, own
        self.field = LayoutField(target.text(), _CHOICES)
        self.preview = LayoutPreview()
        self.about = theme.text_label(role="muted")
        for widget in self.field, self.preview, self.about:
            self.rows.addRow(widget)
        self.field.changed.connect(self._follow)
        self._follow()
        self.accepted.connect(lambda: target.setText(self.field.value()))
        self.finished.connect(self.deleteLater)

    def _follow(self) -> None:
        """A layout with the wrong number of electrodes is drawn too, to show what is wrong with it."""
        layout, problem = None, ""
        try:
            if name := self.field.value():
                layout = find_layout(name, self._channels or 8) if name == "ring" else find_layout(name)
                if self._channels:
                    layout = find_layout(name, self._channels)  # raises if the numbers differ
            else:
                layout = self._own
        except MyocueError as error:
            problem = str(error)
        self.preview.shown = layout
        self.preview.update()
        self.ok_button.setEnabled(not problem)
        self.about.setText(problem or _described(layout))
        theme.set_role(self.about, "warning" if problem else "muted")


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
    text += f" and {counted(layout.rows, 'row')}"
    if layout.spacing_mm:
        text += f", {layout.spacing_mm:g} mm apart"
    return f"{text}. The last column is next to the first." if layout.wraps else f"{text}."
