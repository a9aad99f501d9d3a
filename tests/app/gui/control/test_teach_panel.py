from bands import band_session, lightly
from walking import click, click_tab, look, wait

from myocue.analysis import load_model, save_model, train
from myocue.app.live.headless import record
from myocue.app.work.study import list_models
from myocue.storage.session_file import open_session, save_session


def choose(control, label):
    wait(control.isEnabled)
    control.menu().aboutToShow.emit()
    next(action for action in control.menu().actions() if action.text() == label).trigger()


def test_a_missed_movement_is_hinted_at_taught_and_undone(window, tmp_path):
    study = window.station.study
    save_model(train(band_session(), "control"), old := study / "models" / "old.h5")
    light = lightly(band_session(1, ("ulnar",), seed=1), 0.185)
    save_session(light, tmp_path / "light.h5")
    window.station.connect_device(f"replay:{tmp_path / 'light.h5'},loop=yes")
    click_tab(window.header.tabs, "Control")
    page, bar = window.control.try_it, window.control.bar
    panel = page.teach
    click(page.start_button)
    click_tab(page.details.tabBar(), "Teach it")
    wait(lambda: panel.attempt and panel.attempt.finished)
    assert page.subject_view.play.hint.text() == "ulnar: a little stronger" and not page.output.commands
    look(window, "control-nearly")

    choose(panel.correct_button, "flexion")
    wait(lambda: "flexion looks like ulnar" in panel.outcome.text())
    assert bar.chosen.path == old and not panel.undo_button.isEnabled()
    look(window, "control-not-taught")

    wait(lambda: panel.attempt and panel.attempt.finished)
    choose(panel.correct_button, "ulnar")
    wait(lambda: panel.lessons and page.output.commands)
    [lesson] = panel.lessons
    assert bar.chosen.path == lesson.model and page.output.commands[0].label == "ulnar"
    with open_session(lesson.session) as session:
        assert [trial.label for trial in session.trials] == ["ulnar"] and session.meta.replayed
    look(window, "control-taught")

    click(panel.undo_button)
    wait(lambda: bar.chosen and bar.chosen.path == old and page.run)
    assert lesson.model not in list_models(study)
    assert load_model(study / "models" / "undone" / lesson.model.name).history[-1].keep


def test_one_more_is_cued_and_taught(window):
    study = window.station.study
    record("quick-control", "sim", study / "s.h5", subject="S", fast=True)
    save_model(train(study / "s.h5", "ets"), study / "models" / "old.h5")
    click_tab(window.header.tabs, "Control")
    page = window.control.try_it
    click_tab(page.details.tabBar(), "Teach it")
    choose(page.teach.record_button, "open")
    wait(lambda: page.teach.lessons and page.model and page.model.pipeline.history)
    entry = page.model.pipeline.history[-1]
    assert (entry.keep, entry.trials, entry.movements) == (True, 1, ["open"])
