"""What the live views draw, and what they leave alone."""

from xml.etree import ElementTree

import numpy as np
import pytest
from fed_views import Fed
from pixels import places
from PySide6.QtCore import QEvent, QObject, QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QApplication
from scipy.io import loadmat

from myocue.app.gui.views.activity.radar_web import Web
from myocue.app.gui.views.snapshot import save_snapshot
from myocue.app.gui.widgets import theme


def words(widget, folder):
    drawing = ElementTree.parse(save_snapshot(widget, folder, "svg"))
    return [text.text for text in drawing.findall(".//{*}text")]


def unjudged(made, acquisition):
    """A verdict would come at any moment, and change the picture."""
    made.panel.quality.follow = lambda acquisition: None
    made.source.acquisition = acquisition
    made.panel.refresh()
    return made


class Repaints(QObject):
    def __init__(self, *widgets):
        super().__init__()
        self.seen = set()
        for widget in widgets:
            widget.installEventFilter(self)

    def eventFilter(self, widget, event):
        if event.type() == QEvent.Type.Paint:
            self.seen.add(widget)
        return False


@pytest.mark.parametrize(("layout", "seconds"), [("ring-4", 5), ("ring-4", 0.5), ("grid-20x20", 2)])
def test_drawing_only_new_columns_gives_the_same_picture(rig, layout, seconds):
    made, rng = unjudged(rig(layout), Fed(layout, kind="envelope")), np.random.default_rng(0)
    traces, channels = made.panel.traces, len(made.panel.info.channels)
    traces.set_span(seconds)
    made.panel.set_scale("fixed", 10)
    for size in rng.integers(1, 150, 60):
        made.feed_samples(rng.uniform(0, 15, (size, channels)))
    picture = traces.grab().toImage()
    traces.set_span(10)
    traces.set_span(seconds)
    assert traces.grab().toImage() == picture


def test_a_steady_signal_repaints_no_map_and_no_axis(rig):
    made = unjudged(rig("sleeve-14x8"), Fed("sleeve-14x8"))
    panel = made.panel
    panel.set_scale("fixed", 100)
    for _ in range(20):
        made.feed(40, 0.064)
        QApplication.processEvents()
    repaints = Repaints(panel.heatmap, panel.radar, *(pane.viewport() for pane in panel.traces.panes))
    made.feed(40, 0.064)
    QApplication.processEvents()
    assert not repaints.seen
    made.feed(80, 0.064)
    QApplication.processEvents()
    assert repaints.seen == {panel.heatmap, panel.radar}


def test_a_new_offset_is_centred_again(rig):
    made = unjudged(rig("ring-1"), Fed("ring-1"))
    made.panel.set_scale("fixed", 10)
    made.feed(0)
    for _ in range(30):
        made.feed_samples(np.full((100, 1), 9000.0))
    heights = places(made.panel.traces, theme.ACCENT)[:, 1]
    assert len(heights) and heights == pytest.approx(made.panel.traces.panes[0].area.center().y(), abs=1.5)


def test_the_real_grids_pop_leaves_the_fist_visible(rig, data):
    made = unjudged(rig("ring-1"), Fed("sleeve-16x4", rate=1000))
    tops = []
    for block in loadmat(data / "grid/s1.mat")["emg"][:36_000].reshape(-1, 50, 64):
        made.feed_samples(block)
        tops.append(made.panel.scale.top)
    assert max(tops[340:]) < 1.5 * tops[340]  # from 17 s
    assert made.panel.heatmap.values.max() > 0.12 * tops[-1] and not made.panel.scale.resting


@pytest.mark.parametrize("layout", ["ring-8", "ring-64", "sleeve-14x8", "ring-2"])
def test_patients_read_no_codes(rig, tmp_path, layout):
    made = rig(layout)
    for index in range(made.tools.map.count()):
        made.tools.map.setCurrentIndex(index)
        written = words(made.panel, tmp_path)
        assert not [text for text in written if text.startswith(("ch", "col "))]
    assert ("● highest in 3 s" in written) == (layout != "ring-2")


def test_the_colour_bar_is_labelled_in_full(rig, tmp_path):
    made = unjudged(rig("ring-8"), Fed("ring-8", unit="counts"))
    made.panel.set_scale("fixed", 120_000)
    made.feed(2)
    assert {"120000", "60000", "counts, fixed scale"} <= set(words(made.panel.heatmap, tmp_path))


def test_the_views_fit_a_small_laptop(rig):
    made = rig("sleeve-14x8")
    made.tools.spectrum_button.click()
    made.panel.set_scale("fixed", 1234)
    least = made.minimumSizeHint()
    assert least.width() <= 1093 - 130 and least.height() <= 614 - 200  # beside and under Feedback's controls


@pytest.mark.parametrize("count", [3, 7, 8, 13, 16])
def test_radar_labels_stay_apart_and_inside(qapp, count):
    image = QImage(10, 10, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        for area in QRectF(0, 0, 250, 110), QRectF(0, 0, 500, 220):
            web = Web(
                painter, area, [f"Extensor carpi radialis {'abcdefghijklmnop'[k]}" for k in range(count)]
            )
            boxes = [box.adjusted(1, 1, -1, -1) for box, _ in web.labels(painter)]
            assert all(sum(map(box.intersects, boxes)) == 1 for box in boxes)
            assert all(area.adjusted(-2, -4, 2, 4).contains(box) for box in boxes)
        assert len(boxes) == count
