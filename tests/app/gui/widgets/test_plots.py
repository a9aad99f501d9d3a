from xml.etree import ElementTree

import numpy as np
import pytest
from pixels import places
from pointer import drag, turn_wheel
from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QColor

from myocue.app.gui.views.snapshot import save_snapshot
from myocue.app.gui.views.traces.lanes import shortened
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.plots import Key, Plot


@pytest.fixture
def plot(qtbot):
    plot = Plot("Envelope")
    qtbot.addWidget(plot)
    plot.resize(600, 400)
    plot.graph.show_range((0, 10), (0, 100))
    with qtbot.waitExposed(plot):
        plot.show()
    plot.grab()
    return plot


def test_users_text_stays_text(plot, tmp_path):
    plot.title = "<b>title"
    plot.graph.label_axes("<i>x & co", "<u>y")
    plot.graph.x_axis.setTicks([[(5, "<s>tick")]])
    plot.set_legend([Key("<h1>Biceps", "ACCENT")])
    drawing = ElementTree.parse(save_snapshot(plot, tmp_path, "svg"))
    written = " ".join(text.text for text in drawing.findall(".//{*}text"))
    for words in "<b>title", "<i>x & co", "<u>y", "<s>tick", "<h1>Biceps":
        assert words in written


def test_items_lie_at_their_values_and_follow_the_theme(qapp, plot):
    plot.graph.add_line([2, 4, 5, 6, 8], [50, 50, np.nan, 50, 50], "GOOD", width=4)
    plot.graph.add_points([5], [80], "WARN", "■")
    try:
        for name in "light", "dark":
            theme.apply_theme(qapp, name)
            line, mark = places(plot.graph, theme.GOOD), places(plot.graph, theme.WARN)
            assert line.mean(axis=0) == pytest.approx(plot.graph.pixel_at(5, 50).toTuple(), abs=2)
            assert np.diff(np.unique(line[:, 0])).max() > 80  # the break
            assert mark.mean(axis=0) == pytest.approx(plot.graph.pixel_at(5, 80).toTuple(), abs=2)
            assert plot.graph.grab().toImage().pixelColor(1, 1) == QColor(theme.PANEL)
    finally:
        theme.apply_theme(qapp, "dark")
    plot.graph.clear()
    assert not len(places(plot.graph, theme.GOOD))


def test_a_painting_shares_the_graphs_pixels(plot):
    graph = plot.graph
    graph.add_painting(
        lambda painter, area: painter.fillRect(QRectF(graph.pixel_at(5, 50), area.bottomRight()), "red")
    )
    red = places(graph, "red")
    assert red.min(axis=0) == pytest.approx(graph.pixel_at(5, 50).toTuple(), abs=1.5)
    assert red.max(axis=0) == pytest.approx(graph.pixel_at(10, 0).toTuple(), abs=1.5)


def test_the_users_zoom_holds_until_it_is_reset(qtbot, plot):
    graph = plot.graph
    turn_wheel(graph.viewport(), graph.pixel_at(5, 50).toPoint(), 2)
    low, high = graph.box.viewRange()[0]
    assert 1 < low < 5 < high < 9
    drag(graph.viewport(), graph.pixel_at(6, 50).toPoint(), graph.pixel_at(5, 50).toPoint())
    graph.show_range((0, 20), (0, 100))
    assert graph.box.viewRange()[0] == pytest.approx([low + 1, high + 1], abs=0.05)
    qtbot.mouseClick(graph.reset_button, Qt.MouseButton.LeftButton)
    assert graph.box.viewRange() == [[0, 20], [0, 100]] and graph.reset_button.isHidden()


def test_a_click_is_told_in_the_axes_units(qtbot, plot):
    clicks = []
    plot.graph.clicked.connect(lambda *place: clicks.append(place))
    for place in QPoint(2, 2), plot.graph.pixel_at(3, 70).toPoint():
        qtbot.mouseClick(plot.graph.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert clicks == [pytest.approx((3, 70), abs=0.3)]


def test_ticks_keep_their_digits_late_in_a_long_session(plot):
    assert plot.graph.x_axis.tickStrings([12345.675, 1e-17, -0.005], 1, 0.005) == ["12345.675", "0", "−0.005"]


def test_long_channel_names_stay_distinct_beside_their_lanes(qtbot):
    qtbot.addWidget(plot := Plot(""))
    names = ["Noraxon Ultium-R biceps", "Noraxon Ultium-R brachialis"]
    assert shortened(names, plot.fontMetrics(), 120) == ["…biceps", "…brachialis"]
    assert shortened(names, plot.fontMetrics(), 400) == names
    assert len(set(shortened([*names, "knee angle"], plot.fontMetrics(), 120))) == 3
