"""The window chooses and starts no doubtful model by itself, and records the doubtful movements again."""

from dataclasses import replace

from bursts import burst_session
from walking import click, click_tab, look, wait

from myocue.analysis import load_model, save_model, train
from myocue.analysis.models.judgement import Judgement
from myocue.app.gui.adapting.fit_dialog import FitDialog
from myocue.app.gui.control import try_page
from myocue.core.verdict import Concern
from myocue.protocols.files import load_protocol, parse_protocol


def test_the_newest_sound_model_is_chosen_and_a_doubtful_one_only_by_hand(window):
    folder = window.station.study / "models"
    save_model(model := train(burst_session()), folder / "sound.h5")
    doubt = Judgement((Concern("low_score", "It scored little.", "Record again."),))
    save_model(replace(model, judgement=doubt), folder / "doubtful.h5")
    click_tab(window.header.tabs, "Control")
    bar = window.control.bar
    wait(lambda: bar.chosen)
    assert bar.model.itemText(0) == "doubtful" and bar.chosen.path.stem == "sound"
    bar.model.setCurrentIndex(0)
    bar.model.activated.emit(0)
    wait(lambda: bar.chosen)
    assert "It scored little." in window.control.try_it.judgement.verdict.details.text()


def test_a_subject_who_never_moved_records_again_and_a_wrong_fit_is_not_chosen(window, monkeypatch):
    two = load_protocol("quick-control").text.split("[[movements]]")[:3]
    brief = "[[movements]]".join(two).replace("repetitions = 4", "repetitions = 2").replace("= 2.5", "= 1.5")
    monkeypatch.setattr(try_page, "load_protocol", lambda _: parse_protocol(brief))
    click_tab(window.header.tabs, "Control")
    control = window.control
    page = control.try_it
    window.station.connect_device("sim,ignores=1")
    assert "no model" in page.status.text() and not page.start_button.isVisible()

    said = set()

    def record(button):
        click(button)
        wait(lambda: page.recorder)
        assert not control.pages.isTabEnabled(1)
        control.hide()  # drawing the cues is slow, and is tested elsewhere
        wait(lambda: said.add(page.status.text()) or not page.recorder)
        control.show()

    control.bar.subject.setText("S01")
    control.bar.language.setCurrentIndex(control.bar.language.findData("it"))
    click(page.train_button)
    window.station.set_study(window.station.study)
    assert not control.check.isVisible()
    click(page.train_button)
    wait(lambda: control.check.start.isEnabled() and control.check.panel.live)
    assert not window.station.recording and "not from your subject" in control.check.warning.text()
    record(control.check.start)
    wait(lambda: page.judgement.again_button.isVisible() and not control.bar.reading)
    assert control.bar.chosen is None and window.station.model is None
    assert "4 of 4 trials" in page.judgement.verdict.details.text()
    assert any("flagged" in words and "no activity" in words for words in said)
    look(window, "control-doubtful")
    assert window.station.recorder.plan.language == "it"

    control.bar.subject.setText("S02")
    click(page.judgement.again_button)
    assert "subject S01, not S02" in page.status.text() and not page.running
    control.bar.subject.setText("S01")
    window.station.connect_device("sim")
    record(page.judgement.again_button)
    wait(lambda: abs(page.view.play.hand.joints.get("wrist_flexion", 0)) > 10)
    old = control.bar.chosen.path
    assert control.bar.chosen.pipeline.verdict == "good" and "100%" in page.judgement.score.text()
    look(window, "control-judged")

    page.stop()
    window.station.connect_device("sim,wrong=1")
    click(control.fit_button)
    control.hide()
    dialog = control.findChild(FitDialog)
    wait(dialog.start_button.isEnabled)
    click(dialog.start_button)
    wait(lambda: dialog.outcome)
    look(dialog, "fit-doubtful")
    assert not dialog.subject.isEnabled() and not dialog.side.isEnabled()
    assert load_model(dialog.outcome.output).verdict == "doubtful" and control.bar.model.currentData() == old
    window.station.connect_device("sim")
    click(dialog.judgement.again_button)
    wait(lambda: dialog.outcome.model.verdict == "good")
    assert control.bar.model.currentData() == dialog.outcome.output
    click(dialog.close_button)
