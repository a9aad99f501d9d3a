import browsing
import numpy as np
import pointer
import pytest
from browsing import WAIT, answer, drag, saved, spot
from planted_muscles import walking_session
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from myocue.analysis import measure
from myocue.app.gui.analyse.layout_picker import LayoutPicker
from myocue.storage.session_file import save_session

jobs, page = browsing.jobs, browsing.page


@pytest.fixture
def path(tmp_path):
    session = walking_session(strides=5)
    since = (np.arange(session.emg.samples) % 800 - 400) / 7
    session.emg.data[:, 3] += 400 * (1 - since**2) * np.exp(-(since**2) / 2)
    save_session(session, tmp_path / "s.h5")
    return tmp_path / "s.h5"


def lane_y(page, lane):
    return round(page.panel.traces.pixel_at(0, lane + 0.5).y())


def test_cycles_are_made_dragged_and_timed_as_measure_does(qtbot, page, path):
    traces, state = page.panel.traces, page.state
    qtbot.keyClick(traces, Qt.Key.Key_C)
    answer(page, "Channel: a")
    qtbot.waitUntil(lambda: len(state.session.trials) == 5, **WAIT)
    cycle, y = state.session.trials[2], lane_y(page, 4)
    drag(page, cycle.start_s, cycle.start_s + 0.1, y)
    drag(page, cycle.toe_off_s, cycle.toe_off_s - 0.1, y)
    before, moved = saved(qtbot, page).trials[1:3]
    assert before.stop_s == moved.start_s == pytest.approx(cycle.start_s + 0.1, abs=0.02)
    assert moved.toe_off_s == pytest.approx(cycle.toe_off_s - 0.1, abs=0.02) and state.trials == [2]
    qtbot.waitUntil(lambda: bool(traces.onsets.marks) and not traces.onsets.busy, **WAIT)
    shown = [mark.time_s for mark in traces.onsets.marks if (mark.channel, mark.edge) == (0, "onset")]
    assert shown == pytest.approx([row["onset_s"] for row in measure(path) if row["channel"] == 1])


def test_artefacts_heartbeats_and_derived_channels(qtbot, page, path):
    traces, state = page.panel.traces, page.state
    drag(page, 2, 2.5, lane_y(page, 1), Qt.KeyboardModifier.ControlModifier)
    (one,) = saved(qtbot, page).emg.artefacts
    assert (one.channel, one.start_s, one.stop_s) == pytest.approx((1, 2, 2.5), abs=0.02)
    pointer.double_click(traces.viewport(), spot(page, 2.25, lane_y(page, 1)))
    assert state.session.emg.artefacts == ()
    page.panel.buttons["artefacts"].click()
    qtbot.waitUntil(lambda: "Heartbeats show on Pectoralis" in page._jobs.message.text(), **WAIT)
    answer(page)
    assert (state.recipe.ecg, state.recipe.ecg_method) == ("Pectoralis", "subtract")
    page.panel.commands["derive"].trigger()
    answer(page)
    qtbot.waitUntil(lambda: state.session.path == path.with_name("s_bipolar.h5"), **WAIT)
    assert state.session.emg.info.channels == ("Biceps-Triceps", "Deltoid-Pectoralis")


def test_the_layout_picker_shows_the_choice_and_checks_its_size(qtbot):
    qtbot.addWidget(target := QLineEdit("grid-4x4"))
    picker = LayoutPicker(target, 64, None)
    assert picker.preview.shown.channels == 16 and not picker.ok_button.isEnabled()
    assert "64 channels" in picker.about.text()
    picker.field.choice.setCurrentIndex(picker.field.choice.findData("GR08MM1305"))
    assert picker.about.text() == "64 electrodes in 5 columns and 13 rows, 8 mm apart."
    picker.grab()
    picker.ok_button.click()
    assert target.text() == "GR08MM1305"
