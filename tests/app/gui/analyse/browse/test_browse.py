from dataclasses import replace

import browsing
import h5py
import numpy as np
import pointer
import pytest
from browsing import WAIT, answer, browse, drag, load, saved, spot
from bursts import burst_session
from pixels import places
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

from myocue.app.gui.analyse.browse.data.reading import read_bands, read_curves, read_session
from myocue.app.gui.analyse.session_list import SessionList
from myocue.app.gui.widgets import theme
from myocue.app.work.study import READ_VALUES, arrange
from myocue.core.session import Gap, Metadata, Session, Stream, StreamInfo, Trial, numbered
from myocue.storage.edits.editor import Editor
from myocue.storage.edits.saving import save_edits
from myocue.storage.session_file import Samples, save_session

jobs, page = browsing.jobs, browsing.page
Key, Modifier, LEFT = Qt.Key, Qt.KeyboardModifier, Qt.MouseButton.LeftButton


@pytest.fixture
def path(tmp_path):
    save_session(burst_session(repetitions=2), tmp_path / "s.h5")
    return tmp_path / "s.h5"


def test_editing_by_keyboard(qtbot, page, path):
    traces, before = page.panel.traces, load(path).trials
    for key in Key.Key_N, Key.Key_N, Key.Key_R, Key.Key_Down, Key.Key_Down, Key.Key_B, Key.Key_N:
        qtbot.keyClick(traces, key)
    qtbot.keyClick(traces, Key.Key_Right, Modifier.AltModifier)
    qtbot.keyClick(traces, Key.Key_Z, Modifier.ControlModifier)
    assert page.state.session.trials[2] == before[2]
    qtbot.keyClick(traces, Key.Key_Y, Modifier.ControlModifier)
    qtbot.keyClick(traces, Key.Key_L)
    answer(page, "<b>x</b>")
    page.shutdown()
    with h5py.File(path) as file:
        assert file["trials/rejected"][:].tolist() == [0, 1, 0, 0, 0, 0]
        assert file["streams/emg/bad_channels"][:].tolist() == [1]
        assert file["trials/label"].asstr()[2] == "<b>x</b>"
        assert file["trials/start_s"][2] == pytest.approx(6.08)


def test_editing_by_mouse(qtbot, page, jobs):
    drag(page, 1.8, 2.3)
    drag(page, 4.8, 5.4)
    drag(page, 6.6, 8.4)
    assert "overlap" in jobs.message.text()
    drag(page, 0.2, 1.0)
    answer(page, "new")
    last_name = QPoint(20, int(page.panel.traces.lanes_area.bottom()) - 5)
    pointer.double_click(page.panel.traces.viewport(), last_name)
    session = saved(qtbot, page)
    spans = [(trial.start_s, trial.stop_s) for trial in session.trials[:4]]
    np.testing.assert_allclose(spans, [(0.2, 1.0), (1.7, 2.9), (3.6, 5.4), (6, 7.2)], atol=0.04)
    assert (session.trials[0].label, session.emg.bad_channels) == ("new", (3,))
    page.state.look(0, 4)
    drag(page, 3, 1, y=100)
    assert page.state.start_s == pytest.approx(2, abs=0.02)


def test_choosing_by_mouse(qtbot, page):
    view, state = page.panel.traces.viewport(), page.state
    qtbot.mouseClick(view, LEFT, pos=spot(page, 1.8, 100))
    qtbot.mouseClick(view, LEFT, Modifier.ControlModifier, spot(page, 6.6, 100))
    assert state.trials == [0, 2]
    qtbot.mouseClick(view, LEFT, pos=QPoint(20, int(page.panel.traces.lanes_area.top()) + 5))
    assert state.lane == ("emg", 0)
    at = spot(page, 4, 100)
    QApplication.sendEvent(view, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, view.mapToGlobal(at)))
    assert state.trials == [1] and page.panel.menu.isVisible()
    page.panel.menu.hide()
    pointer.double_click(view, spot(page, 6.6, 100))
    answer(page, "renamed")
    drag(page, 0.2, 1.0, y=100, modifier=Modifier.ShiftModifier)
    answer(page, "drawn")
    assert [trial.label for trial in state.session.trials][:4:3] == ["drawn", "renamed"]


def test_the_wheel_zooms_about_the_pointer_and_scrolls(page):
    traces, state = page.panel.traces, page.state
    whole_s, at = state.span_s, spot(page, 5, 100)
    pointer.turn_wheel(traces.viewport(), at, 3, Modifier.ControlModifier)
    assert state.span_s < whole_s / 2 and traces.pixel_at(5, 0).x() == pytest.approx(at.x(), abs=2)
    start_s = state.start_s
    pointer.turn_wheel(traces.viewport(), at, -2)
    assert state.start_s == pytest.approx(start_s + 0.2 * state.span_s)
    pointer.turn_wheel(traces.viewport(), at, -30, Modifier.ControlModifier)
    assert (state.start_s, state.span_s) == pytest.approx((0, whole_s))


def test_a_spike_is_drawn_at_its_time_in_its_lane(qtbot, page, tmp_path):
    data = np.tile([[1.0], [-1.0]], (5000, 4))
    data[7000, 2] = 50
    emg = Stream(StreamInfo("emg", 1000.0, numbered(4)), data)
    save_session(Session({"emg": emg}), tmp_path / "spike.h5")
    browse(qtbot, page, tmp_path / "spike.h5")
    traces = page.panel.traces
    page.state.amplify(0.1)
    lit = places(traces, theme.ACCENT)
    top = traces.pixel_at(7, 2)
    upper_part = lit[(lit[:, 1] >= top.y() - 1) & (lit[:, 1] < traces.pixel_at(7, 2.3).y())]
    assert upper_part.min(axis=0) == pytest.approx(top.toTuple(), abs=2) and np.ptp(upper_part[:, 0]) <= 2


def test_an_added_item_gets_the_mouse_before_the_traces(page):
    onset = page.panel.traces.add_rule(4)
    onset.setMovable(True)
    page.state.look(2, 5)
    page.grab()
    drag(page, 4, 5, y=100)
    assert onset.value() == pytest.approx(5, abs=0.02) and page.state.start_s == 2


def test_a_click_on_a_repetition_chooses_its_trial(qtbot, page):
    page.panel.commands["repetitions"].trigger()
    plot = page.panel.repetitions
    qtbot.waitUntil(lambda: plot.curves is not None, **WAIT)
    plot.grab()
    first, other = plot.curves.levels.mean(axis=2)
    k = np.nanargmax(np.abs(other - first))
    plot.graph.clicked.emit(plot.curves.times_s[k], other[k])
    assert page.state.trial == plot.curves.trials[1]


def test_it_fits_beside_the_list_on_a_small_laptop(page):
    page.panel.commands["repetitions"].trigger()
    least = page.minimumSizeHint()
    assert least.width() <= 1093 - 260 and least.height() <= 614 - 140


def test_trials_from_detection_and_from_a_table(qtbot, page, tmp_path):
    page.panel.buttons["detect"].click()
    answer(page)
    qtbot.waitUntil(lambda: "6 detected by the program" in page.panel.summary.text(), **WAIT)
    (tmp_path / "e.csv").write_text("start,label\n0.1,z\n")
    page.edits.take_table(tmp_path / "e.csv")
    assert "no end" in answer(page).problem.text()
    (tmp_path / "e.csv").write_text("start,stop,label\n0.1,0.5,z\n")
    answer(page)
    assert [trial.origin for trial in saved(qtbot, page).trials] == ["table"] + ["detected"] * 6


def test_an_edit_that_cannot_be_saved_is_taken_off_the_screen(qtbot, page, jobs, path):
    Editor(other := load(path)).remove([5])
    save_edits(path, other.edits)
    page.edits.attempt(lambda editor: editor.reject([0]))
    qtbot.waitUntil(lambda: page.state.session.trials == other.trials, **WAIT)
    assert "was not saved" in jobs.message.text()


def test_read_only_and_unreadable_sessions(qtbot, page, tmp_path):
    save_session(burst_session(), locked := tmp_path / "locked.h5")
    locked.chmod(0o444)
    browse(qtbot, page, locked)
    page.state.choose([0])
    assert "read-only" in page.notice.text() and not page.panel.buttons["reject"].isEnabled()
    page.copy_to(tmp_path / "copy.h5")
    qtbot.waitUntil(lambda: page.state.editable and page.state.session.path.name == "copy.h5", **WAIT)
    (tmp_path / "live.h5.journal").touch()
    page.show_session(tmp_path / "live.h5")
    qtbot.waitUntil(lambda: "was interrupted" in page.message.text(), **WAIT)


@pytest.mark.parametrize("samples", [0, 1, 500])
def test_empty_flat_and_not_a_number_signals_are_drawn(qtbot, page, tmp_path, samples):
    data = np.tile([0, np.nan, np.inf], (samples, 1))
    streams = {"emg": Stream(StreamInfo("emg", 100.0, numbered(3)), data, [Gap(0, samples // 2)])}
    streams["acc"] = Stream(StreamInfo("acc", 10.0, ("x",), kind="acceleration"), np.ones((samples // 50, 1)))
    save_session(Session(streams, [Trial("a", 1, 2)]), tmp_path / "odd.h5")
    browse(qtbot, page, tmp_path / "odd.h5")
    page.panel.commands["repetitions"].trigger()
    qtbot.waitUntil(lambda: page.panel.repetitions.curves is not None, **WAIT)
    assert not page.grab().isNull() and page.state.shown_lanes[-1] == ("acc", 0)


def test_repetitions_line_up_at_their_starts(path):
    trials = [trial for trial in load(path).trials if trial.label == "a"]
    curves = read_curves(path, trials, trials[0])
    assert curves.times_s[curves.levels[:, :, 0].argmax(axis=1)] == pytest.approx([0.6, 0.6], abs=0.2)


def test_a_long_session_is_read_in_bounded_amounts(path, monkeypatch):
    save_session(
        Session({"emg": Stream(StreamInfo("emg", 2048.0, numbered(112)), np.zeros((1, 112)))}),
        path,
        force=True,
    )
    with h5py.File(path, "r+") as file:  # 40 minutes, sparse on disk
        del file["streams/emg/data"], file["streams/emg/checksums"]
        data = file.create_dataset("streams/emg/data", (2048 * 2400, 112), "int16")
        data[2048 * 2000, 5] = data[-1, 0] = 77
    counts, read = [], Samples.__getitem__
    monkeypatch.setattr(Samples, "__getitem__", lambda *a: counts.append((got := read(*a)).size) or got)
    read_session(path)
    assert read_bands(path, [("emg", 5)], 0, 2400, 800)["emg", 5].sampled and sum(counts) < 2 * READ_VALUES
    band = read_bands(path, [("emg", 5)], 1995, 2015, 800)["emg", 5]
    assert (band.high.max(), band.high.argmax(), band.sampled) == (77, pytest.approx(200, abs=1), False)


def test_the_list_groups_and_filters(qtbot, station, tmp_path):
    for day, (subject, protocol) in enumerate([("S10", "wrist"), ("S2", "wrist"), ("S2", "grasps")], 1):
        meta = Metadata(subject, protocol=protocol, created=f"2026-03-0{day}T10:00")
        save_session(replace(burst_session(repetitions=1), meta=meta), tmp_path / f"{day}.h5")
    (tmp_path / "live.h5.journal").touch()
    sessions = SessionList(station)
    qtbot.addWidget(sessions)
    station.set_study(tmp_path)
    qtbot.waitUntil(lambda: sessions.count() == 4, **WAIT)
    assert list(arrange(sessions.entries, "subject")) == ["S2", "S10", "(interrupted)"]
    sessions.grouping.setCurrentText("By protocol")
    assert [sessions.item(k).text().split()[0] for k in range(4)] == ["3", "2", "1", "live"]
    assert "Interrupted" in sessions.item(3).text()
    qtbot.keyClicks(sessions.filter, "WRIST s2")
    assert sessions.count() == 1 and [entry.path.name for entry in sessions.chosen] == ["2.h5"]


def test_a_repetition_is_blank_in_a_long_gap_that_holds_another_channels_short_one(tmp_path):
    data = np.random.default_rng(0).normal(size=(6000, 3))
    gaps = [Gap(2000, 2000, (0,)), Gap(2200, 100, (1,))]
    trial = Trial("a", 2.0, 4.0)
    emg = Stream(StreamInfo("emg", 1000, numbered(3)), data, gaps=gaps)
    save_session(Session({"emg": emg}, [trial]), tmp_path / "s.h5")
    curves = read_curves(tmp_path / "s.h5", [trial], trial)
    lost, times = np.isnan(curves.levels[0]), curves.times_s
    assert lost[:, 0].tolist() == ((times >= 0) & (times < 2)).tolist()
    assert lost[:, 1].tolist() == ((times >= 0.2) & (times < 0.3)).tolist() and not lost[:, 2].any()
