import os
import threading
from contextlib import suppress

import pytest
from emulators.pty_board import open_raw_pty

from myocue.app.gui.devices.dialog import DeviceDialog
from myocue.app.host.device_setups import recent_setups
from myocue.app.host.settings import remember
from myocue.devices.base import DeviceError
from myocue.devices.registry import KINDS

WAIT = 30_000


@pytest.fixture
def open_dialog(qtbot, station):
    def show(kind=None):
        dialog = DeviceDialog(station)
        qtbot.addWidget(dialog)
        dialog.show()
        if kind:
            choose(dialog.form.kind, kind)
        return dialog

    return show


@pytest.fixture
def port():
    """A board that prints two columns of text, about 500 lines a second."""
    board, host = open_raw_pty()
    stop = threading.Event()

    def talk():
        while not stop.wait(0.02):
            with suppress(BlockingIOError):
                os.write(board, b"510,470\r\n490,530\r\n" * 5)

    thread = threading.Thread(target=talk)
    thread.start()
    yield os.ttyname(host)
    stop.set()
    thread.join()
    os.close(board)
    os.close(host)


def choose(box, data):
    assert box.findData(data) >= 0
    box.setCurrentIndex(box.findData(data))


def streaming(source):
    return source.acquisition is not None and source.acquisition.state == "streaming"


def test_every_kind_has_a_form_and_nothing_opens_unasked(station, open_dialog):
    dialog = open_dialog()
    for kind in KINDS:
        choose(dialog.form.kind, kind)
        assert dialog.preview.acquisition is None and station.acquisition is None


def test_a_set_up_is_previewed_connected_and_remembered(qtbot, station, open_dialog):
    dialog = open_dialog()
    dialog.form.fields["seed"].setText("3")
    choose(dialog.form.electrodes.choice, "muscles:")
    dialog.form.electrodes.detail.setText("Biceps, Triceps")
    dialog.preview_button.click()
    qtbot.waitUntil(lambda: dialog.panel.radar.names == ["Biceps", "Triceps"], timeout=WAIT)
    trial = dialog.preview.acquisition
    dialog.connect_button.click()
    qtbot.waitUntil(lambda: streaming(station), timeout=WAIT)
    assert trial.state == "stopped"
    assert station.spec == "sim,seed=3,layout=muscles:Biceps; Triceps"
    again = open_dialog("replay")
    again.recent.activated.emit(0)
    assert again.form.spec() == station.spec


def test_mistakes_keep_the_dialog_open_and_say_why(station, open_dialog):
    dialog = open_dialog()
    dialog.form.fields["seed"].setText("many")
    dialog.connect_button.click()
    assert "whole number" in dialog.error.text()
    choose(dialog.form.electrodes.choice, "grid-")
    dialog.connect_button.click()
    assert "columns x rows" in dialog.error.text()
    choose(dialog.form.kind, "text")
    dialog.connect_button.click()
    assert "Choose the port" in dialog.error.text()
    assert dialog.isVisible() and station.acquisition is None and recent_setups() == []


def test_a_missing_port_is_explained_in_the_preview(qtbot, open_dialog, tmp_path):
    dialog = open_dialog("text")
    dialog.form.address.box.setEditText(str(tmp_path / "ttyGone"))
    dialog.preview_button.click()
    qtbot.waitUntil(lambda: "Could not connect" in dialog.panel.notice.text(), timeout=WAIT)
    assert "ttyGone" in dialog.panel.notice.text()


@pytest.mark.parametrize("ending", ["accept", "reject"])
def test_the_preview_and_the_bench_take_turns_on_a_port(qtbot, station, open_dialog, port, ending):
    station.connect_device(f"text:{port},rate=500")
    qtbot.waitUntil(lambda: streaming(station), timeout=WAIT)
    dialog = open_dialog()
    choose(dialog.form.electrodes.choice, "ring")
    dialog.preview_button.click()
    qtbot.waitUntil(lambda: bool(dialog.panel.heatmap.values.any()), timeout=WAIT)
    first, second = dialog.panel.heatmap.values
    assert second / first == pytest.approx(3, rel=0.05)
    getattr(dialog, ending)()
    qtbot.waitUntil(lambda: streaming(station), timeout=WAIT)
    assert station.spec == f"text:{port},rate=500" + ",layout=ring" * (ending == "accept")


def test_a_second_device_joins_the_first(qtbot, station, open_dialog, port):
    dialog = open_dialog()
    dialog.second_form.set_spec(f"text:{port},rate=500")
    dialog.connect_button.click()
    qtbot.waitUntil(lambda: streaming(station), timeout=WAIT)
    assert station.second == f"text:{port},rate=500" and station.acquisition.independent


def test_a_scan_runs_beside_the_window_and_reports_its_trouble(qtbot, open_dialog, monkeypatch):
    radio_on = threading.Event()

    def scan():
        assert threading.current_thread() is not threading.main_thread()
        if not radio_on.is_set():
            raise DeviceError("Bluetooth is off.")
        return [("AA:01", "Kettle", ""), ("AA:02", "Armband", "myo")]

    monkeypatch.setattr("myocue.devices.transports.ble_link.scan", scan)
    dialog = open_dialog("myo")
    field = dialog.form.address
    field.button.click()
    qtbot.waitUntil(lambda: field.hint.text() == "Bluetooth is off.", timeout=WAIT)
    radio_on.set()
    field.button.click()
    qtbot.waitUntil(lambda: field.box.count() == 2, timeout=WAIT)
    field.box.setCurrentIndex(0)
    assert dialog.form.spec() == "myo:AA:02"


def test_damaged_memory_of_set_ups_is_ignored(open_dialog):
    remember("device_setups", [7, ["sim"], ["sim,seed=2", ""], [None, ""]])
    assert open_dialog().recent.count() == 1


def test_a_network_device_with_no_address_is_refused_in_the_dialog(open_dialog, station):
    dialog = open_dialog("trigno")
    dialog.connect_button.click()
    assert dialog.error.text() == "Type the address for Delsys Trigno."
    assert dialog.isVisible() and station.spec == "sim" and not recent_setups()


def test_tab_leads_from_the_kind_of_device_to_its_fields(qtbot, open_dialog):
    dialog = open_dialog("trigno")
    form = dialog.form
    qtbot.waitUntil(form.address.isVisible)
    form.kind.setFocus()
    for field in form.address.box, form.electrodes.choice, *form.fields.values():
        form.focusNextChild()
        assert form.focusWidget() is field
