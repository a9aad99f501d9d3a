import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage

from myocue.app.gui.feedback import FeedbackWorkspace
from myocue.storage.layout import find_layout
from myocue.storage.session import Session, Stream, StreamInfo, numbered
from myocue.storage.session_file import save_session

WAIT = 30_000


@pytest.fixture
def workspace(qtbot, bench):
    workspace = FeedbackWorkspace(bench)
    qtbot.addWidget(workspace)
    workspace.resize(1000, 640)
    workspace.show()
    return workspace


@pytest.fixture
def replay(qtbot, bench, workspace, tmp_path):
    def play(data, layout):
        info = StreamInfo("emg", 500, numbered(data.shape[1]), "µV", layout=find_layout(layout))
        save_session(Session({"emg": Stream(info, data.astype("float32"))}), tmp_path / "s.h5")
        bench.connect_device(f"replay:{tmp_path / 's.h5'},loop=yes")
        qtbot.waitUntil(lambda: bool(np.nansum(workspace.panel.heatmap.values)), timeout=WAIT)
        return workspace.panel

    return play


def noise(channels):
    return np.random.default_rng(0).normal(0, 5, (5000, channels))


def test_the_empty_screen_connects_the_simulator_and_labels_it(qtbot, workspace):
    panel = workspace.panel
    assert panel.notice.isVisible()
    workspace.connect_button.click()
    qtbot.waitUntil(lambda: panel.quality.verdict.text() == "Signal good", timeout=WAIT)
    assert panel.quality.source.text() == "SIMULATED" and not panel.notice.isVisible()
    assert panel.heatmap.values.shape == panel.radar.values.shape == (8,)


def test_a_failed_connection_is_explained(qtbot, bench, workspace, tmp_path):
    bench.connect_device(f"replay:{tmp_path / 'gone.h5'}")
    qtbot.waitUntil(lambda: "gone.h5" in workspace.panel.notice.text(), timeout=WAIT)


def test_the_active_electrode_is_painted_in_its_place(replay):
    data = noise(16)
    data[:, 12] *= 40  # column 4, row 1
    panel = replay(data + 3000, "grid-4x4")
    assert panel.heatmap.values[12] == pytest.approx(200, rel=0.3)
    assert panel.heatmap.values[0] == pytest.approx(5, rel=0.3)
    assert panel.quality.source.text() == "REPLAY"
    panel.heatmap.show_values(panel.heatmap.values, panel.heatmap.values[12])
    image = panel.heatmap.grab().toImage()

    def middle(colour):
        wanted = QColor(colour).rgb()
        places = [(x, y) for x in range(0, image.width() - 110, 4) for y in range(0, image.height(), 4)]
        return np.mean([place for place in places if image.pixel(*place) == wanted], axis=0)

    x, y = middle("#fde725")  # the top of viridis
    assert x > (image.width() - 110) / 2 and y < image.height() / 3


@pytest.mark.parametrize("layout", ["ring-2", "ring-8", "sleeve-14x8", "muscles:<b>Biceps;Triceps;Deltoid"])
def test_a_channel_with_no_numbers_leaves_the_rest_drawn(replay, layout):
    data = noise(find_layout(layout).channels)
    data[:, 0] = np.nan
    panel = replay(data, layout)
    panel.grab()
    assert np.isnan(panel.heatmap.values[0]) and (panel.heatmap.values[1:] > 0).all()
    assert np.isfinite(panel.radar.values).all()


def test_a_large_grid_is_traced_a_page_at_a_time(workspace, replay):
    traces = replay(noise(112), "sleeve-14x8").traces
    assert "yellow" in traces.note()
    workspace.page.setCurrentText("97–112")
    traces.resize(900, 300)
    traces.grab()
    assert traces.shown == slice(96, 112) and "each lane" in traces.note()


def test_a_dead_electrode_is_named(qtbot, replay):
    data = noise(4)
    data[:, 1] = 0
    quality = replay(data, "muscles:Biceps;Triceps;Deltoid;Trapezius").quality
    qtbot.waitUntil(lambda: "Triceps: No signal" in quality.advice.text(), timeout=WAIT)
    assert quality.verdict.text() == "Check 1 of 4 channels"


def test_target_pause_snapshot_and_full_screen(qtbot, bench, workspace, replay):
    panel = replay(noise(8), "ring-8")
    workspace.capture_button.click()
    assert panel.radar.score > 0.8
    workspace.pause_button.click()
    frozen, count = panel.heatmap.values, bench.acquisition.count()
    qtbot.waitUntil(lambda: bench.acquisition.count() > count + 100, timeout=WAIT)
    assert panel.heatmap.values is frozen
    workspace.snapshot_button.click()
    (picture,) = bench.study.glob("feedback-*.png")
    assert QImage(str(picture)).width() == panel.width()
    workspace.pause_button.click()
    workspace.screen_button.click()
    assert panel.window().isFullScreen()
    qtbot.waitUntil(lambda: panel.heatmap.values is not frozen, timeout=WAIT)
    qtbot.keyClick(panel.window(), Qt.Key.Key_Escape)
    assert panel.window() is workspace and panel.isVisible()
    workspace.clear_button.click()
    assert panel.radar.score is None
