import argparse
import json
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from walking import click, click_tab, look, wait

from myocue.analysis import open_session, save_model, train
from myocue.app.commands import task
from myocue.app.live.headless import record
from myocue.app.live.tasks import registry, tracking


@dataclass(frozen=True)
class OneHold(tracking.TrackingSettings):
    about = "One short hold."

    def task(self, streams, seed):
        made = super().task(streams, seed)
        del made.targets[1:]
        return made


def test_a_line_in_the_table_gives_a_new_task_its_tab_and_its_command(request, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(tracking, "OneHold", OneHold, raising=False)
    monkeypatch.setitem(
        registry.TASKS, "hold", registry.TaskEntry(f"{tracking.__name__}:OneHold", "Hold", "hold once")
    )
    task.configure(parser := argparse.ArgumentParser("myocue hold"))
    task.run(
        parser.parse_args(
            ["--device", "sim", "--speed", "max", "--subject", "S", "--json", "-o", str(tmp_path / "h.h5")]
        )
    )
    with open_session(tmp_path / "h.h5") as session:
        assert len(session.trials) == 1 and json.loads(capsys.readouterr().out)["simulated"]
    window = request.getfixturevalue("window")
    click_tab(window.header.tabs, "Control")
    click_tab(window.control.pages.tabBar(), "Hold")
    assert window.control.tasks["hold"].start_button.isEnabled()


def test_a_target_hand_test_is_paused_stopped_stored_and_scored(window, tmp_path):
    session = record("demo", "sim", tmp_path / "s.h5", subject="S", fast=True)
    save_model(train(session), window.station.study / "models" / "lda.h5")
    click_tab(window.header.tabs, "Control")
    control, page = window.control, window.control.tasks["tac"]
    click_tab(control.pages.tabBar(), "Target hand")
    click(page.start_button)
    assert "subject's code" in page.status.text()
    control.bar.subject.setText("S01")
    page.fields["timeout"].setText("1")
    click(page.start_button)
    assert "no time to move" in page.status.text() and not window.station.recording
    page.fields["dwell"].setText("0.9")
    click(page.start_button)
    wait(lambda: page.run and page.run.scene.done == 1)
    assert page.stages[1].hand.ghost == page.stages[0].hand.ghost and not control.bar.isEnabled()
    look(window, "control-target-hand")
    QTest.keyClick(window, Qt.Key.Key_Space)
    wait(lambda: page.stages[1].banner.shown[0] == "Paused")
    click(page.stop_button)
    wait(lambda: page.view.found)
    assert page.view.found.summary["completion_rate"] == 0 and "S01_tac.h5" in control.jobs.message.text()
    assert window.station.model is None and control.bar.isEnabled()
    assert page.view.found.summary["tested_model"]["name"] == "lda.h5"
    look(window, "control-results")
    click(page.start_button)
    wait(lambda: page.recorder)
    page.stop()
    wait(lambda: not page.running)
    assert page.view.found is None and not page.view.report_button.isEnabled()
