from dataclasses import replace

from bursts import burst_session
from walking import click, click_tab, look, wait

from myocue.analysis import load_model, save_model, train
from myocue.app.gui.adapting.fit_dialog import FitDialog
from myocue.app.live.tasks.table import table_of
from myocue.app.work import adapt_jobs
from myocue.storage.session_file import save_session


def test_a_model_moves_the_hand_as_its_table_says_and_refuses_another_device(window, tmp_path):
    save_model(train(burst_session(), "ets"), path := window.station.study / "models" / "ets.h5")
    save_session(burst_session(("b",), 3), tmp_path / "fits.h5")
    save_session(burst_session(channels=5), tmp_path / "wide.h5")
    click_tab(window.header.tabs, "Control")
    page = window.control.try_it
    window.station.connect_device(f"replay:{tmp_path / 'wide.h5'},loop=yes")
    click(page.start_button)
    wait(lambda: "The device has 5 channels, but the model has 4" in page.status.text())
    window.station.connect_device(f"replay:{tmp_path / 'fits.h5'},loop=yes")
    click(page.start_button)
    wait(lambda: page.view.play.hand.joints.get("wrist_flexion", 0) < -5)
    assert {command.label for command in page.output.commands} == {"b"}
    look(window, "control-try-it")
    page.table.fields["b", "hand"].setCurrentText("pronation")
    page.table.fields["b", "output"].setText("turn")
    page.table.fields["b", "output"].editingFinished.emit()
    wait(lambda: page.view.play.hand.joints.get("pronation", 0) > 5)
    assert window.station.outputs.names["b"] == "turn"
    click_tab(window.control.pages.tabBar(), "Tracking")
    assert window.station.model is None
    window.control.shutdown()
    assert table_of(load_model(path)) == page.table.table


def test_a_model_fitted_to_today_keeps_its_table_and_takes_the_old_ones_place(window, tmp_path):
    model = train(burst_session(), "lda")
    table = table_of(model).changed("a", hand="point")
    save_model(replace(model, controls=table.plain()), old := window.station.study / "models" / "old.h5")
    save_session(burst_session(seed=1), today := tmp_path / "today.h5")
    window.station.connect_device(f"replay:{today},loop=yes")
    click_tab(window.header.tabs, "Control")
    control = window.control
    click(control.try_it.start_button)
    wait(lambda: control.try_it.run)
    click(control.fit_button)
    dialog = control.findChild(FitDialog)
    assert window.station.model is None
    dialog.adapted.emit(new := adapt_jobs.adapt(old, [today], adapt_jobs.beside(old)).output)
    dialog.reject()
    wait(lambda: control.try_it.run)
    assert control.bar.chosen.path == new and control.bar.chosen.table == table
