"""A report laid out on A4 pages. It needs Qt's text engine, but no display."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QMarginsF, QRectF, Qt, QUrl
from PySide6.QtGui import (
    QFont,
    QGuiApplication,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextBlockFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from myocue.analysis.findings.sections import Findings, Section
from myocue.app.work.reports.report_html import html

_WIDTH = 760  # of the text, in the document's own pixels
_FOOT = 30
_KEPT_WITH_HEADING = 120  # room for a table's header and two rows
_kept: list[QGuiApplication] = []  # so that an application made here is not collected


def write_pdf(found: Findings, sessions: Sequence[Section], versions: Mapping[str, str], path: Path) -> None:
    if QGuiApplication.instance() is None:
        if sys.platform.startswith("linux"):  # elsewhere the off-screen platform has no fonts
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        _kept.append(QGuiApplication([]))
    writer = QPdfWriter(str(path))
    writer.setTitle(found.title)
    writer.setCreator("Myocue")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(16, 16, 16, 12), QPageLayout.Unit.Millimeter)
    scale = writer.width() / _WIDTH
    page = QRectF(0, 0, _WIDTH, writer.height() / scale - _FOOT)
    document = QTextDocument()
    font = QFont(QGuiApplication.font())
    font.setPixelSize(12)
    document.setDefaultFont(font)
    document.setUseDesignMetrics(True)
    document.setPageSize(page.size())
    for section in found.sections:
        for name, png in section.pictures.items():
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), QImage.fromData(png))
    document.setHtml(
        html(found, _WIDTH - 10, sessions=sessions, versions=versions, tallest=0.95 * page.height())
    )
    _keep_headings_with_their_text(document, page.height())
    painter = QPainter()
    if not painter.begin(writer):
        raise OSError("the file could not be opened")
    painter.scale(scale, scale)
    painter.setFont(font)
    for number in range(count := document.pageCount()):
        if number:
            writer.newPage()
        painter.save()
        painter.translate(0, -number * page.height())
        _draw(document, painter, page.translated(0, number * page.height()))
        painter.restore()
        foot = QRectF(0, page.height(), _WIDTH, _FOOT)
        painter.drawText(
            foot, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom, f"{number + 1} of {count}"
        )
    painter.end()


def _keep_headings_with_their_text(document: QTextDocument, height: float) -> None:
    """Qt has no such rule, so a heading starts a new page if little of what follows fits beside it."""
    layout = document.documentLayout()
    block = document.begin()
    while block.isValid():
        if block.blockFormat().headingLevel() and (following := block.next()).isValid():
            top = layout.blockBoundingRect(block).top()
            end = max(layout.blockBoundingRect(following).top() + 1, top + _KEPT_WITH_HEADING)
            if top // height != end // height:
                broken = QTextBlockFormat()
                broken.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
                QTextCursor(block).mergeBlockFormat(broken)
                # Qt lays out again only the part that changed, and would lose what moves to a later page.
                document.markContentsDirty(0, document.characterCount())
        block = block.next()


def _draw(document: QTextDocument, painter: QPainter, part: QRectF) -> None:
    """In black, whatever the window's theme."""
    context = document.documentLayout().PaintContext()
    palette = context.palette  # type: ignore[attr-defined]
    palette.setColor(palette.ColorRole.Text, Qt.GlobalColor.black)
    context.palette, context.clip = palette, part  # type: ignore[attr-defined]
    painter.setClipRect(part)
    document.documentLayout().draw(painter, context)
