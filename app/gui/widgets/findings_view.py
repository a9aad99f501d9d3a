"""An analysis's findings as one page to scroll, with buttons that save a report, or figures and tables."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QColor, QImage, QResizeEvent, QTextOption
from PySide6.QtWidgets import QFileDialog, QFrame, QTextBrowser, QWidget

from myocue.analysis.findings.sections import Findings
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button
from myocue.app.gui.widgets.figure_form import FigureForm
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.work.reports.report_html import html
from myocue.storage.journal import unused_path

_WIDEST = 1300
_MARGIN = 16


def ask_report_path(parent: QWidget, suggested: Path) -> Path | None:
    """A name typed with no ending gets the chosen one, and then never replaces a file."""
    kinds = {"Web page (*.html)": ".html", "PDF (*.pdf)": ".pdf"}
    name, kind = QFileDialog.getSaveFileName(parent, "Save the report", str(suggested), ";;".join(kinds))
    if not name:
        return None
    if Path(name).suffix.lower() in (".html", ".htm", ".pdf"):
        return Path(name)
    return unused_path(Path(name).parent, Path(name).name, ending=kinds.get(kind, ".html"))


def _darkened(figure: QImage) -> QImage:
    """With lightness reversed and hues kept, so that white becomes the panel's colour.

    A colour scale keeps its order only if it runs from white to one hue, as `plots.SCALE` does.
    """
    figure = figure.convertToFormat(QImage.Format.Format_RGBX8888)
    colours = np.frombuffer(figure.bits(), np.uint8).reshape(-1, 4)[:, :3]
    reverse = colours + (255.0 - colours.max(axis=1) - colours.min(axis=1))[:, None]
    panel = QColor(theme.PANEL)
    floor = np.array([panel.red(), panel.green(), panel.blue()])
    colours[:] = floor + reverse * (255 - floor) / 255
    return figure


class FindingsView(QTextBrowser):
    """Its owner places `report_button` and `export_button`."""

    def __init__(self, jobs: JobBar, empty: str) -> None:
        super().__init__()
        self.found: Findings | None = None
        self._jobs = jobs
        self._room = 0, 0  # for a figure
        self._enlarged: set[str] = set()  # figures as wide as the page, however tall that makes them
        self._figures: FigureForm | None = None
        self._choice: object = None
        self._last: tuple[object, Findings | None] = None, None
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setOpenLinks(False)
        self.setWordWrapMode(QTextOption.WrapMode.WordWrap)  # or a tight table would split its numbers
        self.setAccessibleName("Findings")
        self.setStyleSheet("QTextBrowser { background: transparent; }")
        self.setPlaceholderText(empty)
        self.report_button = button(
            "Report…", "One HTML or PDF file, with the methods and inputs", self._report
        )
        self.export_button = button(
            "Figures and tables…", "Figures as SVG or PDF, and tables as CSV and Excel", self._export
        )
        self._later = QTimer(self, singleShot=True, interval=120)
        self._later.timeout.connect(self._render)
        theme.notifier.changed.connect(self._later.start)
        self.anchorClicked.connect(self._toggle_size)
        self.show_findings(None)

    def follow(self, choice: object) -> None:
        """Show the last findings only if `choice` is the one that they were made for."""
        self._choice = choice
        if (wanted := self._last[1] if self._last[0] == choice else None) is not self.found:
            self.show_findings(wanted)

    def take(self, choice: object, found: Findings) -> None:
        self._last = choice, found
        self.follow(self._choice)

    def show_findings(self, found: Findings | None) -> None:
        self.found = found
        self._enlarged.clear()
        policy = Qt.ScrollBarPolicy
        # Figures are as wide as the page, so a bar that came and went would resize them for ever.
        self.setVerticalScrollBarPolicy(policy.ScrollBarAlwaysOn if found else policy.ScrollBarAlwaysOff)
        for control in self.report_button, self.export_button:
            control.setEnabled(found is not None)
        self._render()
        self.verticalScrollBar().setValue(0)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Only the findings' own pictures, scaled smoothly. Nothing is read from the disk."""
        wanted, _, shown_width = (name.toString() if isinstance(name, QUrl) else name).rpartition("?")
        for section in self.found.sections if self.found else ():
            if png := section.pictures.get(wanted):
                width = round(int(shown_width) * self.devicePixelRatioF())
                image = QImage.fromData(png).scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
                return _darkened(image) if theme.current() == "dark" else image
        return QImage()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fitting() != self._room:
            self._later.start()

    def _fitting(self) -> tuple[int, int]:
        width, height = self.viewport().width() - _MARGIN, self.viewport().height() - _MARGIN
        return max(200, min(_WIDEST, width)), max(200, height)

    def _toggle_size(self, link: QUrl) -> None:
        self._enlarged ^= {link.path()}
        self._render()
        self.scrollToAnchor(link.path())

    def _render(self) -> None:
        place, self._room = self.verticalScrollBar().value(), self._fitting()
        self.document().clear()
        if self.found:
            colours = {"line": theme.LINE, "muted": theme.MUTED, "warning": theme.WARN}
            colours |= {"good": theme.GOOD, "bad": theme.BAD}
            width, height = self._room
            page = partial(html, self.found, width, colours=colours, tallest=height, enlarged=self._enlarged)
            self.setHtml(page())
            if self.found.sections[0].pictures:  # fit the main figure under the opening text, if it can be
                lead = self.document().find("\N{OBJECT REPLACEMENT CHARACTER}").block()
                left = height - self.document().documentLayout().blockBoundingRect(lead).top()
                self.setHtml(page(lead_room=left if left > height / 2 else height))
            self.verticalScrollBar().setValue(place)

    def _report(self) -> None:
        if self.found and (path := ask_report_path(self, self.found.study / self.found.name)):
            self._jobs.save(
                "Report", "myocue.app.work.reports.reporting:write_report", self.found, path, True
            )

    def _export(self) -> None:
        if self._figures is None:  # kept, so that a study's figures all get the same width
            self._figures = FigureForm(self)
            self._figures.accepted.connect(self._save_figures)
        self._figures.open()

    def _save_figures(self) -> None:
        found, form = self.found, self._figures
        assert found and form
        if folder := QFileDialog.getExistingDirectory(self, "Save in a new folder inside", str(found.study)):
            target = unused_path(Path(folder), found.name, ending="")
            style = form.width_mm, form.pdf.isChecked()
            self._jobs.save(
                "Saving the figures", "myocue.app.work.cohorts.cohort:save_figures", found, target, *style
            )
