"""Fit to today, putting the band back and the drift warning."""

from dataclasses import replace

import pytest
from bands import band_session, with_dead
from walking import click, look, wait

from myocue.analysis import load_model, save_model, save_session, train
from myocue.app.gui.adapting.band_dialog import BandDialog
from myocue.app.gui.adapting.drift_banner import DriftBanner
from myocue.app.gui.adapting.fit_dialog import FitDialog
from myocue.app.live.fitting import fit_plan
from myocue.app.live.model_run import montage_for
from myocue.app.live.recording.plan import new_plan
from myocue.app.live.station import Station
from myocue.core.session import Metadata
from myocue.protocols.files import load_protocol


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    path, protocol, station = tmp_path_factory.mktemp("demo") / "s.h5", load_protocol("demo"), Station()
    plan = new_plan(protocol, Metadata("S01"), path, repetitions=3)
    station.connect_device("sim", protocol.montage, paced=False, on_ready=lambda: station.start_run(plan))
    wait(lambda: station.recorder and station.recorder.finished.is_set())
    station.shutdown()
    return path


def test_fit_to_today_saves_a_model_beside_the_old_and_scores_it_on_other_trials(station, demo):
    old = station.study / "models" / "demo.h5"
    save_model(train(demo), old)
    dialog, saved = FitDialog(station, old), []
    dialog.adapted.connect(saved.append)
    dialog.open()
    wait(dialog.start_button.isEnabled)
    look(dialog, "fit-before")
    click(dialog.start_button)
    wait(lambda: dialog.cue.cue.stage == "move")
    look(dialog, "fit-cue")
    wait(lambda: dialog.outcome)
    [new] = saved
    assert new != old and new.parent == old.parent and load_model(old).history == []
    assert load_model(new).history[0].trials == 4 and dialog.outcome.after is None
    look(dialog, "fit-done")
    click(dialog.check_button)
    wait(lambda: dialog.outcome.after)
    assert (
        "Of 4 simulated trials that it did not learn from, the adapted model got 4" in dialog.details.text()
    )
    click(dialog.close_button)


def test_the_band_is_compared_with_an_earlier_session(station, demo):
    station.connect_device("sim", montage_for(train(demo)))
    dialog = BandDialog(station, Metadata("S01"))
    dialog.open()
    dialog.choose(demo)
    click(dialog.check_button)
    wait(lambda: dialog.picture.advice)
    assert dialog.advice.text() == "The band is where it was." and not list(station.study.glob("*.h5"))
    look(dialog, "band")
    click(dialog.check_button)
    click(dialog.stop_button)
    wait(lambda: not dialog.recorder)
    assert not dialog.advice.text() and dialog.picture.advice is None
    click(dialog.close_button)


def test_only_sessions_of_the_same_arm_are_offered_for_the_band(station):
    for side in "left", "right":
        save_session(replace(band_session(1), meta=Metadata("S01", side)), station.study / f"{side}.h5")
    dialog = BandDialog(station, Metadata("S01", "left"))
    wait(dialog.earlier.count)
    assert dialog.earlier.count() == 1 and dialog.earlier.itemText(0) == "Session left"
    dialog.reject()


def test_a_dead_electrode_is_announced_and_a_model_without_it_is_saved(station, tmp_path):
    save_model(model := train(band_session()), tmp_path / "lda.h5")
    save_session(band_session(2, seed=1, gains=with_dead(2)), tmp_path / "dead.h5")
    source = station.connect_device(f"replay:{tmp_path / 'dead.h5'},loop=yes")
    wait(lambda: source.state == "streaming")
    banner, saved = DriftBanner(station), []
    banner.adapted.connect(saved.append)
    banner.watch(station.start_model(model), tmp_path / "lda.h5")
    wait(banner.isVisible)
    assert "ch3" in banner.text.text()
    click(banner.drop_button)
    wait(lambda: saved)
    assert saved[0].name == "lda_without-3.h5" and 2 not in load_model(saved[0]).channels
    banner.watch(None)
    assert not banner.isVisible()


@pytest.mark.parametrize("name", ["demo", "wrist-14", "hand-gestures", "shoulder"])
def test_each_movement_is_cued_once_in_under_a_minute(name):
    protocol = load_protocol(name)
    labels = [movement.label for movement in protocol.movements]
    model = replace(train(band_session(1)), labels=labels, protocol_text=protocol.text)
    steps = fit_plan(model, Metadata(), None).steps
    assert sorted(step.movement.label for step in steps) == sorted(labels)
    assert sum(step.duration_s for step in steps) < 60 and min(step.move_s for step in steps) >= 1.4
