"""The confusion matrix: cued movements down, decisions across."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter
from PySide6.QtWidgets import QToolTip

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import RIGHT, Canvas, box_at, set_size, write

NO_DECISION = "no decision"
_SHARE_WIDTH = 54
_AXIS = 24
_LEAST_ROW = 15  # pixels, in which a count can still be read
_AROUND_ROWS = 120  # pixels, for the title and the names of the columns


class ConfusionMatrix(Canvas):
    def __init__(self) -> None:
        super().__init__("Confusion matrix", grows=False)
        self.labels: list[str] = []
        self.counts: NDArray[np.int64] = np.zeros((0, 0), np.int64)
        self._grid = QRectF()

    def note(self) -> str:
        return "trials: green correct, red wrong"

    def show_counts(self, labels: list[str], counts: NDArray[np.int64]) -> None:
        """The last column of `counts`, no decision, is drawn only if it has trials."""
        self.labels, self.counts = labels, counts if counts[:, -1].any() else counts[:, :-1]
        self.update()

    def least_height(self) -> int:
        return _AROUND_ROWS + _LEAST_ROW * len(self.labels)

    def cell(self, row: int, column: int) -> QRectF:
        width, height = self._grid.width() / self.counts.shape[1], self._grid.height() / len(self.counts)
        return QRectF(self._grid.left() + column * width, self._grid.top() + row * height, width, height)

    def describe(self, point: QPointF) -> str:
        """The cell under `point`, in words."""
        for row, column in np.ndindex(self.counts.shape):
            if self.cell(row, column).contains(point):
                return (
                    f"Cued: {self.labels[row]}\nDecided: {[*self.labels, NO_DECISION][column]}\n"
                    f"{self.counts[row, column]} of {self.counts[row].sum()} trials"
                )
        return ""

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().event(event)
        text = self.describe(QPointF(event.pos()))
        QToolTip.showText(event.globalPos(), text and theme.plain_tip(text), self)
        return True

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if not self.labels:
            return
        rows, columns = self.counts.shape
        names = [" ".join(name.split()) for name in [*self.labels, NO_DECISION][:columns]]
        largest = float(np.clip(0.55 * area.height() / rows, 9, 15))
        for size in largest, min(largest, 12):  # smaller names read better than slanted and cut ones
            set_size(painter, size)
            longest = max(map(painter.fontMetrics().horizontalAdvance, names)) + 4
            left = min(longest, 0.3 * area.width())
            room = area.width() - _AXIS - left - 8 - _SHARE_WIDTH
            slanted = longest > min(room / columns, 110) - 4
            if not slanted:
                break
        reach = min(left, 0.3 * area.height())
        foot = 0.71 * reach + 14 if slanted else 24
        height = min((area.height() - foot - _AXIS - 18) / rows, 84)
        width = min(room / columns, max(1.6 * height, 0 if slanted else longest + 6))
        self._grid = grid = QRectF(0, 0, width * columns, height * rows)
        grid.moveLeft(area.left() + _AXIS + left + 8 + (room - grid.width()) / 2)
        grid.moveTop(area.top() + 18 + (area.height() - foot - _AXIS - 18 - grid.height()) / 2)

        def fitted(name: str, length: float) -> str:
            """Long labels often differ only at one end, so the middle goes."""
            return painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, int(length) - 1)

        for row, total in enumerate(self.counts.sum(axis=1)):
            top = self.cell(row, 0).top()
            box = QRectF(grid.left() - 8 - left, top, left, height)
            write(painter, box, fitted(names[row], left), RIGHT, theme.TEXT)
            share = f"{self.counts[row, row] / total:.0%}" if total else "–"
            write(painter, QRectF(grid.right(), top, _SHARE_WIDTH, height), share, RIGHT)
        write(painter, QRectF(grid.right(), grid.top() - 20, _SHARE_WIDTH, 18), "correct", RIGHT)
        for column, name in enumerate(names):
            foot_at = QPointF(self.cell(0, column).center().x(), grid.bottom() + 10)
            if slanted:
                _write_slanted(painter, foot_at, reach, fitted(name, reach))
            else:
                write(painter, box_at(foot_at + QPointF(0, 3), width), name, colour=theme.TEXT)
        set_size(painter, 14)
        write(painter, box_at(QPointF(grid.center().x(), grid.bottom() + foot + 12), 200), "Model's decision")
        painter.save()
        painter.translate(grid.left() - left - 8 - _AXIS / 2 - 4, grid.center().y())
        painter.rotate(-90)
        write(painter, box_at(QPointF(), 200), "Cued movement")
        painter.restore()
        set_size(painter, float(np.clip(0.4 * height, size, 24)), bold=True)
        self._draw_cells(painter)

    def _draw_cells(self, painter: QPainter) -> None:
        totals = self.counts.sum(axis=1)
        for row, column in np.ndindex(self.counts.shape):
            box = self.cell(row, column).adjusted(0.5, 0.5, -0.5, -0.5)
            count = self.counts[row, column]
            painter.fillRect(box, QColor(theme.RAISED))
            if count:
                share = count / totals[row]
                colour = QColor(theme.GOOD if row == column else theme.BAD)
                colour.setAlphaF(0.25 + 0.75 * share)
                painter.fillRect(box, colour)
                write(painter, box, str(count), colour=theme.BACKGROUND if share > 0.5 else theme.TEXT)


def _write_slanted(painter: QPainter, end: QPointF, length: float, text: str) -> None:
    painter.save()
    painter.translate(end)
    painter.rotate(-45)
    write(painter, QRectF(-length, -9, length, 18), text, RIGHT, theme.TEXT)
    painter.restore()
