import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pointer
import pytest
from planted_muscles import timed_session
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QCheckBox
from walking import click, finish, wait

from myocue.analysis import measure, open_session, save_session
from myocue.analysis.measures.recipe import Recipe, find_recipe
from myocue.app.gui.analyse.browse.data.processing import prepare
from myocue.app.gui.analyse.browse.data.reading import Lane
from myocue.app.gui.analyse.browse.recipe.panel import RecipePanel
from myocue.app.gui.analyse.browse.recipe.trial_picker import TrialPicker
from myocue.app.gui.analyse.export_form import ExportForm
from myocue.app.gui.widgets.form import Form
from myocue.app.gui.widgets.setup_form import SetupForm
from myocue.storage.setup_file import study_setup

BICEPS = Lane("emg", 0)


@pytest.fixture
def path(tmp_path):
    """Bursts of 100 µV RMS, under a drift and a hum that hide them."""
    session = timed_session(rate=1000.0, trials=3)[0]
    times = np.arange(session.emg.samples)[:, None] / 1000
    session.emg.data += 20_000 * np.sin(times) + 300 * np.sin(2 * np.pi * 60 * times)
    save_session(session, tmp_path / "s.h5")
    return tmp_path / "s.h5"


@pytest.fixture
def page(window, path):
    window.show_workspace(window.analyse)
    window.analyse.sessions.choose([path])
    window.analyse.pages.setCurrentWidget(page := window.analyse.browse)
    settle(page)
    return page


def settle(page):
    wait(lambda: page.panel and page.panel.isVisible())
    traces = page.panel.traces
    wait(lambda: not (page.preview.busy or traces.reading or traces.onsets.busy))


def level(page, start_s, stop_s):
    """The highest value drawn for the biceps between two times."""
    settle(page)
    band = page.panel.traces.bands[BICEPS]
    times = np.linspace(band.start_s, band.stop_s, len(band.high))
    return abs(band.high[(times > start_s) & (times < stop_s)]).max()


def spot(page, time_s, lane):
    return page.panel.traces.pixel_at(time_s, lane + 0.5).toPoint()


def shown(parent, kind):
    (form,) = [form for form in parent.findChildren(kind) if form.isVisible()]
    return form


def test_it_opens_on_filtered_and_shows_the_others(page):
    assert level(page, 0.2, 1.4) < 50 < 200 < level(page, 2, 2.5) and "60 Hz" in page.panel.processing.text()
    page.panel.commands["signal"].trigger()
    assert level(page, 2, 2.5) == pytest.approx(115, abs=20)
    page.panel.commands["signal"].trigger()
    assert level(page, 0.2, 1.4) > 10_000
    click(page.panel.buttons["spectrum"])
    wait(lambda: page.panel.spectrum.spectra)
    spectra = page.panel.spectrum.spectra
    assert spectra.hz[30] == 60 and spectra.raw[30] > 1000 * spectra.filtered[30]
    assert spectra.median_hz == pytest.approx(170, abs=12)
    size = page.minimumSizeHint()
    assert size.width() <= 785 and size.height() <= 480  # what a window of 1093 × 614 leaves


def test_a_span_too_long_to_read_is_glimpsed_without_hum_or_drift(path):
    with open_session(path) as session:
        processing = prepare(session, Recipe())
        levels = processing.extremes(session.emg, "envelope", [0], range(13_000), 100, 3 * 2600)[1][:, 0]
    assert len(levels) == 26 and levels[:3].max() < 15 and levels[4] == pytest.approx(100, abs=25)


def test_the_recipe_is_previewed_then_saved_or_cancelled(window, page, path, qtbot):
    analyses, form = window.analyse.analyses, page.panel.recipe
    window.analyse.pages.setCurrentWidget(analyses)
    analyses.analysis.setCurrentIndex(analyses.analysis.findData("measure"))
    click(analyses.recipe_button)
    settle(page)
    assert form.isVisible()
    form.fields["mains"].setCurrentText("none")
    form.apply()
    assert level(page, 0.2, 1.4) > 250
    click(form.cancel_button)
    assert level(page, 0.2, 1.4) < 50 and not form.isVisible() and not (path.parent / "recipe.toml").exists()
    click(page.panel.buttons["recipe"])
    qtbot.keyClicks(form.fields["low_hz"], "000")
    assert not form.apply() and "from 1 to 200" in form.problem.text()
    form.fields["low_hz"].clear()
    qtbot.keyClicks(form.fields["ecg"], "heart")
    wait(lambda: "called 'heart'" in form.problem.text())
    form.fields["ecg"].clear()
    form.apply()
    form.fields["normalise"].setCurrentText("peak")
    form.apply()
    assert level(page, 0, 13) == pytest.approx(100, abs=1) and page.state.lane_unit(BICEPS) == "% of peak"
    click(page.panel.buttons["export"])
    export = shown(page, ExportForm)
    ((_, output),), _, _, options = export.request()
    assert (output.name, options["settings"]) == ("s-envelope.csv", {"normalise": "peak"})
    export.reject()
    click(form.save_button)
    wait(form.isHidden)
    assert find_recipe(path) == replace(Recipe(), normalise="peak")
    window.analyse.pages.setCurrentWidget(analyses)
    click(analyses.run_button)
    finish(window)
    assert analyses.view.found.summary["normalisation"]["kind"] == "peak"


def test_onsets_are_those_of_measure_and_can_be_moved(page, path):
    def stored():
        page.saver.fold_now()
        wait(lambda: page.saver.idle)
        return measure(path)

    rows, traces = measure(path), page.panel.traces
    drawn = [mark.time_s for mark in traces.onsets.marks]
    assert drawn == pytest.approx([row[key] for row in rows for key in ("onset_s", "offset_s")])
    page.state.look(5, 3)
    pointer.drag(traces.viewport(), spot(page, rows[4]["onset_s"], 1), spot(page, 5.6, 1))
    place = spot(page, 7.4, 2)
    view = traces.viewport()
    QApplication.sendEvent(
        view, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, view.mapToGlobal(QPoint()))
    )
    page.panel.commands["offset"].trigger()
    page.panel.menu.hide()
    moved = stored()
    assert (moved[4]["onset_s"], moved[5]["offset_s"]) == pytest.approx((5.6, 7.4), abs=0.015)
    pointer.double_click(view, spot(page, 5.6, 1))
    shown(page, Form).findChild(QCheckBox).setChecked(True)
    shown(page, Form).accept()
    assert stored()[:5] == rows[:5]


def test_the_setup_is_entered_in_record_and_taken_over_in_analyse(window, path):
    window.station.set_study(path.parent)
    window.show_workspace(window.record)
    click(window.record.setup.electrodes.describe)
    form = shown(window, SetupForm)
    form.fields["site"].setText("forearm")
    form.fields["spacing_mm"].setText("wide")
    form.accept()
    assert "millimetres" in form.problem.text()
    form.fields["spacing_mm"].setText("20 mm")
    form.accept()
    setup = window.record.setup.plan().meta.setup
    assert setup.known() == {"spacing_mm": 20, "site": "forearm"}
    wait(lambda: study_setup(path.parent) == setup)
    window.show_workspace(window.analyse)
    window.analyse.sessions.choose([path])
    click(window.analyse.setup_button)
    form = shown(window, SetupForm)
    click(next(one for one in form.buttons.buttons() if one.text() == "Use the study's"))
    form.accept()
    assert "Saved" in finish(window)
    with open_session(path) as session:
        assert session.meta.setup == setup


def test_maximal_trials_are_picked_from_a_list_with_a_preview(page):
    panel = page.findChild(RecipePanel)
    panel.fields["normalise"].setCurrentText("trials")
    panel.apply()
    panel.trials_button.click()
    wait(lambda: panel.findChild(TrialPicker))
    picker = panel.findChild(TrialPicker)
    assert picker.list.item(1).text() == "Trial 2: push" and not picker.use_button.isEnabled()
    picker.list.item(1).setCheckState(Qt.CheckState.Checked)
    assert re.match(r"Biceps: (9\d|1[01]0) µV in trial 2", picker.preview.item(0).text())
    click(picker.use_button)
    wait(lambda: "'#2' was read as a number" in page.panel.processing.text())


def test_the_first_drawing_does_not_wait_for_scipy_signal_to_be_imported(path):
    code = """
import sys
from pathlib import Path
from myocue.app.gui.analyse.browse.data import processing, reading
opened = reading.read_session(Path(sys.argv[1]))
processing.prepare(opened.session, opened.recipe)
print(sorted({"scipy.signal", "scipy.stats", "scipy.optimize"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).strip() == "[]"
