"""The buttons that print a patient's summary and save it as a PDF."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QFileDialog, QWidget

from myocue.app.clinic.progress import PatientProgress
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import Choice, button, configured, row
from myocue.core.errors import MyocueError
from myocue.storage.files import safe_name


class SummaryButtons(QWidget):
    def __init__(self, clinic: ClinicState, progress: Callable[[], PatientProgress]) -> None:
        super().__init__()
        self._clinic = clinic
        self._progress = progress
        self.print_button = button("Print…", "Print the summary", self._print, primary=True)
        self.pdf_button = button("PDF…", "Save it as a PDF", self._save)
        self.version = configured(
            Choice(), toolTip="Neither has the private notes", accessibleName="Version to print"
        )
        self.version.addItem("Summary", False)
        self.version.addItem("Take-home", True)
        self.setLayout(row(self.version, self.pdf_button, self.print_button))
        self._drawing = Background(self)
        self._drawing.failed.connect(clinic.warn)

    def _save(self) -> None:
        progress = self._progress()
        take_home = self.version.currentData()
        kind = "take-home" if take_home else "progress"
        usual = self._clinic.station.study / f"{safe_name(progress.subject)}_{kind}.pdf"
        if not (name := QFileDialog.getSaveFileName(self, "Save the summary", str(usual), "PDF (*.pdf)")[0]):
            return
        path = Path(name if name.lower().endswith(".pdf") else f"{name}.pdf")

        def save() -> None:
            from myocue.app.clinic.reports.summary import save_summary

            # The dialog asked about replacing that name only.
            save_summary(progress, path, force=path == Path(name), take_home=take_home)

        self._clinic.say("Preparing the page…")
        self._drawing.run(save, lambda _: self._clinic.say(f"Saved {path}"))

    def _print(self) -> None:
        progress = self._progress()
        take_home = self.version.currentData()
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setDocName(f"Progress of {progress.subject}")
        if not QPrintDialog(printer, self).exec():
            return

        def draw() -> list[QImage]:
            from myocue.app.clinic.reports.summary import pictures

            return [QImage.fromData(page) for page in pictures(progress, take_home)]

        self._clinic.say("Preparing the page…")
        self._drawing.run(draw, lambda pages: self._send(pages, printer))

    def _send(self, pages: list[QImage], printer: QPrinter) -> None:
        painter = QPainter()
        if not painter.begin(printer):
            raise MyocueError("The printer did not take the page. Check it, or save the summary as a PDF.")
        room = painter.viewport()
        for number, page in enumerate(pages):
            if number:
                printer.newPage()
            size = page.size().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio)
            fitted = QRect(room.topLeft(), size)
            fitted.moveCenter(room.center())
            painter.drawImage(fitted, page)
        painter.end()
        self._clinic.say("The summary was sent to the printer.")
