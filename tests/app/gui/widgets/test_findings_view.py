from PySide6.QtCore import QUrl
from PySide6.QtGui import QColor, QImage

from myocue.analysis.findings import plots
from myocue.analysis.findings.cells import Column
from myocue.analysis.findings.sections import Findings, Section
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.findings_view import FindingsView
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.work.reports.report_html import html


def ramp(figure):
    figure.set_size_inches(plots.WIDTH, 6)
    axes = figure.add_axes((0.1, 0.1, 0.8, 0.8))
    axes.imshow([range(8)], cmap=plots.SCALE, aspect="auto")
    figure.set_layout_engine("none")


def test_a_figure_fits_the_window_and_follows_its_theme_but_is_saved_on_white(qtbot, qapp):
    section = Section("A session", lines=["What was found."])
    section.draw({"a ramp": ramp})
    found, view = Findings("", [section], {}), FindingsView(JobBar(), "")
    qtbot.addWidget(view)
    view.resize(1000, 560)
    view.show()
    view.show_findings(found)

    def shown():
        cursor = view.document().find("\N{OBJECT REPLACEMENT CHARACTER}")
        foot = view.document().documentLayout().blockBoundingRect(cursor.block()).bottom()
        return view.document().resource(2, QUrl(cursor.charFormat().toImageFormat().name())), foot

    for name in "light", "dark":
        theme.apply_theme(qapp, name)
        qtbot.waitUntil(lambda: shown()[0].pixelColor(1, 1) == QColor(theme.PANEL))
        image, foot = shown()
        assert 510 < foot <= view.viewport().height()
        steps = [image.pixelColor(round(image.width() * (0.15 + k / 10)), 100).lightness() for k in range(8)]
        assert steps == sorted(set(steps), reverse=name == "light")
    view.anchorClicked.emit(QUrl("a%20ramp.svg"))
    assert shown()[0].width() > 950 and "Fit to the window" in view.toPlainText()
    assert QImage.fromData(section.pictures["a ramp.svg"]).pixelColor(1, 1) == QColor("white")
    assert "Enlarge" not in html(found, 780, tallest=350)
    view.show_findings(found)
    view.resize(780, 350)  # too low for the figure, which scrolls and stays legible
    qtbot.waitUntil(lambda: shown()[0].width() == 700)


def test_a_tight_table_splits_no_word_or_number(qtbot):
    section = Section("A session")
    row = {str(k): "McNemar" if k % 2 else "sequence and the steady envelope" for k in range(8)}
    section.show("Tests", [row], [Column(key, "Test") for key in row])
    qtbot.addWidget(view := FindingsView(JobBar(), ""))
    view.resize(640, 350)
    view.show()
    view.show_findings(Findings("", [section], {}))
    block = view.document().find("McNemar").block()
    view.document().documentLayout().blockBoundingRect(block)
    assert block.layout().lineCount() == 1
