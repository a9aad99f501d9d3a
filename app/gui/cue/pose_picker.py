"""Choosing a movement's poses from their pictures."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from myocue.app.gui.cue.figure import draw_pose
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, row
from myocue.core.keyframes import poses

_PICTURE = QSize(230, 120)


class PosePicker(QDialog):
    """`chosen` has the poses in the order they were clicked."""

    def __init__(self, chosen: Sequence[str], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose the poses")
        self.resize(1060, 560)
        self.chosen = [name for name in chosen if name in poses()]
        self.list = QListWidget()
        self.list.setAccessibleName("Poses")
        self.list.setViewMode(QListWidget.ViewMode.IconMode)
        self.list.setMovement(QListWidget.Movement.Static)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setSelectionMode(QListWidget.SelectionMode.MultiSelection)
        self.list.setIconSize(_PICTURE)
        self.list.setSpacing(6)
        for name in poses():
            item = QListWidgetItem(QIcon(self._picture(name)), name, self.list)
            item.setSelected(name in self.chosen)
        self.list.itemSelectionChanged.connect(self._follow)
        self.order = theme.text_label()
        done = button("Use these", "Put them in the movement's row", self.accept, primary=True)
        cancel = button("Cancel", "Keep the poses as they were", self.reject)
        column = QVBoxLayout(self)
        column.addWidget(
            theme.text_label("Click the poses in the order of the movement. Click again to drop one.")
        )
        column.addWidget(self.list)
        column.addLayout(row(self.order, cancel, done, grow=[self.order]))
        done.setDefault(True)
        self._follow()

    def _picture(self, name: str) -> QPixmap:
        picture = QPixmap(_PICTURE * self.devicePixelRatio())
        picture.setDevicePixelRatio(self.devicePixelRatio())
        picture.fill(QColor(theme.PANEL))
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw_pose(painter, QRectF(0, 0, _PICTURE.width(), _PICTURE.height()), name)
        return picture

    def _follow(self) -> None:
        selected = [item.text() for item in self.list.selectedItems()]
        kept = [name for name in self.chosen if name in selected]
        self.chosen = kept + [name for name in selected if name not in kept]
        self.order.setText(", then ".join(self.chosen) or "With no pose, the subject sees the words alone.")
