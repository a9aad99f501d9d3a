from dataclasses import replace

from bursts import burst_session
from holds import control_model, cued, hold_session
from networks import loudest_muscle, saved
from PySide6.QtWidgets import QFileDialog
from unruly import unruly_session
from walking import click, click_tab, look, wait

from myocue.analysis import load_model, save_model
from myocue.app.gui.analyse.network_form import NetworkForm
from myocue.storage.session_file import save_session


def test_a_control_model_shows_its_trade_and_is_saved_with_another_sensitivity(window, monkeypatch):
    study = window.station.study
    save_model(control_model(), study / "models" / "m.h5")
    save_session(cued(1, seed=1), study / "moves.h5")
    save_session(hold_session([(None, 2), ("chore", 2)] * 3), study / "daily.h5")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(study / "models" / "m.h5"), ""))
    window.show_workspace(window.analyse)
    click_tab(window.analyse.pages.tabBar(), "Models")
    page, jobs = window.analyse.models, window.analyse.jobs
    page.form.model.setCurrentText("Live control")
    wait(lambda: page.form.ignore.count() == 3)
    window.analyse.sessions.choose([study / "moves.h5", study / "daily.h5"])
    wait(lambda: len(window.analyse.sessions.chosen) == 2)
    page.form.ignore.setCurrentText("daily")
    click(page.test_button)
    wait(lambda: jobs.job is None)
    assert page.result_page.live.text().startswith("Live: 100% clean trials"), jobs.message.text()
    click_tab(page.result_page.tabs.tabBar(), "Sensitivity")
    trade = page.result_page.trade
    assert trade.table.item(2, 6).text() == "15.0" and not trade.use_button.isEnabled()
    trade.table.selectRow(1)
    look(window, "sensitivity")
    assert not page.result_page.judgement.verdict.headline.visibleRegion().isEmpty()
    click(trade.use_button)
    wait(lambda: jobs.job is None)
    assert load_model(study / "models" / "m_sensitivity-30.h5").settings["sensitivity"] == 0.3
    assert page.form.chosen()[1]["sensitivity"] == "0.3"


def test_a_doubtful_training_is_not_offered_and_its_movements_can_be_recorded_again(window, monkeypatch):
    session = unruly_session("ignores=0.3", rate_hz=500.0)[0]
    path = window.station.study / "lazy.h5"
    save_session(replace(session, meta=replace(session.meta, plan={"order": []})), path)
    offered, resumed = [], []
    monkeypatch.setattr(window.record, "resume", lambda *given, again: resumed.append((*given, again)))
    window.open_session(path)
    page = window.analyse.models
    page.trained.connect(offered.append)
    click_tab(window.analyse.pages.tabBar(), "Models")
    click(page.train_button)
    wait(lambda: page.result_page.result)
    look(window, "models-doubtful")
    [model] = map(load_model, (window.station.study / "models").glob("*.h5"))
    assert model.concerns == page.result_page.result.concerns != [] and offered == []
    click(page.result_page.judgement.again_button)
    assert resumed == [(path, model.judgement.labels)]


def test_a_network_is_imported_scored_and_offered(window, monkeypatch):
    study, page, offered = window.station.study, window.analyse.models, []
    save_session(burst_session(), study / "moves.h5")
    network = saved(loudest_muscle(), study / "net.onnx")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(network), ""))
    page.trained.connect(offered.append)
    window.open_session(study / "moves.h5")
    click_tab(window.analyse.pages.tabBar(), "Models")
    click(page.import_button)
    form = page.findChild(NetworkForm)
    assert not form.ok_button.isEnabled()
    form.labels.setText("a, b, rest, c")
    look(form, "network-form")
    click(form.ok_button)
    wait(lambda: window.analyse.jobs.job is None)
    look(window, "network-imported")
    assert offered == [study / "models" / "net.h5"], window.analyse.jobs.message.text()
    assert page.result_page.result.accuracy == 1
