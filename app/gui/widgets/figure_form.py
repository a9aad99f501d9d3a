"""Asks how wide the saved figures are to be, and in which format."""

from PySide6.QtWidgets import QSpinBox, QWidget

from myocue.analysis.studies.registry import WIDTHS_MM
from myocue.app.gui.widgets.form import Form

_WIDTHS = {"As shown": 0, "One column": 85, "One and a half columns": 120, "Two columns": 175}


class FigureForm(Form):
    def __init__(self, parent: QWidget) -> None:
        about = "The figures' text stays editable. The tables are saved as CSV and as one Excel workbook."
        super().__init__(parent, "Save figures and tables", about, "Choose a folder…")
        self.size_choice = self.choice("Width", list(_WIDTHS))
        self.millimetres = QSpinBox(minimum=WIDTHS_MM[0], maximum=WIDTHS_MM[1], suffix=" mm")
        self.add("Exactly", self.millimetres, "The width that your journal asks for")
        self.pdf = self.tick("Save each figure as PDF as well as SVG")
        self.size_choice.currentIndexChanged.connect(self._show_width)
        self._show_width()

    @property
    def width_mm(self) -> float | None:
        return self.millimetres.value() if _WIDTHS[self.size_choice.currentText()] else None

    def _show_width(self) -> None:
        width_mm = _WIDTHS[self.size_choice.currentText()]
        self.millimetres.setValue(width_mm)
        self.rows.setRowVisible(self.millimetres, bool(width_mm))
        self.adjustSize()
