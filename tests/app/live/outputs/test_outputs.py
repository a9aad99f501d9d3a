"""OSC to a receiver on 127.0.0.1, and serial ports that are pseudo-terminals."""

import shutil
import subprocess
import threading
from dataclasses import replace
from importlib.resources import files
from types import SimpleNamespace

import pytest
from bursts import burst_session
from emulators.serial_boards import Receiver, TextBoard
from emulators.tcp_amplifiers import free_port
from waiting import until

from myocue.analysis import train
from myocue.analysis.models.live import LiveOutput
from myocue.app.cli import main
from myocue.app.live.outputs import sender
from myocue.app.live.outputs.osc import OscOutput
from myocue.app.live.outputs.registry import make_output
from myocue.app.live.recording.plan import new_plan
from myocue.app.live.tasks.table import table_of
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata
from myocue.protocols.files import load_protocol
from myocue.storage.session_file import open_session

REST = ("rest", 0)


@pytest.fixture
def lasting(monkeypatch):
    """A command lasts until something ends it, however slow the computer."""
    monkeypatch.setattr(sender, "STALE_S", 1000)


def send_to(station, *specs, device="sim"):
    station.outputs.use(specs)
    station.outputs.check_open()
    until(station.connect_device(device).count)


def record(tmp_path, *options):
    return main(["record", "demo", "--subject", "t", "--no-audio", "-o", str(tmp_path / "s.h5"), *options])


def test_record_sends_each_cue_to_every_output(tmp_path, osc, board):
    options = ["--movements", "extension", "--repetitions", "1", "--duration", "3.6"]
    assert record(tmp_path, *options, "--send", osc.spec, "--send", f"serial:{board.path}") == 0
    until(lambda: len(board.heard) >= 3 and len(osc.at("command")) == 2)
    assert list(board.heard[:3]) == [201, 2, 203]
    assert osc.at("cue")[:3] == [
        ("ready", "extension", 201),
        ("go", "extension", 2),
        ("release", "extension", 203),
    ]
    assert osc.messages[-1] == ("/myocue/command", *REST)


def test_a_pause_drops_the_queued_cues_and_ends_the_trial_on_the_trigger_box(station, osc, board):
    send_to(station, osc.spec, f"serial:{board.path},cues=go,pulse=5")
    recorder = station.start_run(new_plan(load_protocol("wrist-14"), Metadata("S")), sound=False)
    until(lambda: recorder.marks.trials)
    recorder.pause()
    until(lambda: osc.at("cue")[-1][0] == "stop")
    assert station.outputs.senders[0]._cues == []
    until(lambda: len(board.heard) == 2)
    assert list(board.heard) == [osc.at("cue")[1][2], 0]


def test_a_models_commands_go_out_under_their_new_names_and_end_with_rest(station, osc, bursts):
    model, replay, label = bursts
    station.outputs.use([osc.spec])
    model = replace(model, controls=table_of(model).changed(label, output="grip").plain())
    station.connect_device(replay, on_ready=lambda: station.start_model(model))
    until(lambda: "grip" in dict(osc.at("command")) and "grip" in dict(osc.at("heartbeat")))
    assert 0 < dict(osc.at("heartbeat"))["grip"] <= 1 and label not in dict(osc.at("command"))
    station.stop_model()
    until(lambda: osc.messages[-1] == ("/myocue/heartbeat", *REST))
    assert osc.at("command")[-1] == REST


@pytest.mark.parametrize("ending", ["unplugged", "disconnected", "removed", "shut down", "forgotten"])
def test_whatever_ends_a_held_command_the_last_thing_sent_is_rest(
    station, tmp_path, board, monkeypatch, ending
):
    monkeypatch.setattr(sender, "STALE_S", 1000)
    device = TextBoard(tmp_path / "emg").plug()
    send_to(station, f"serial:{board.path},mode=commands", device=f"text:{device.path},rate=500")
    station.outputs.hold("grip, hard\n", 0.5)
    station.outputs.send_values({"wrist": -0.25})
    until(lambda: ["value", "wrist", "-0.2500"] in board.lines)
    assert ["command", "grip  hard ", "0.50"] in board.lines
    {
        "unplugged": device.unplug,
        "disconnected": station.disconnect_device,
        "removed": lambda: station.outputs.use([]),
        "shut down": station.shutdown,
        "forgotten": lambda: monkeypatch.setattr(sender, "STALE_S", 0.01),
    }[ending]()

    def last(kind):
        return [line[1:] for line in board.lines if line[0] == kind][-1]

    until(lambda: last("command") == board.lines[-1][1:] == ["rest", "0.00"] and float(last("value")[1]) == 0)
    if ending != "unplugged":
        device.unplug()


def test_a_model_that_reports_trouble_rests_the_outputs_whatever_it_still_gives(station, osc, lasting):
    send_to(station, osc.spec)
    model = SimpleNamespace(pipeline=SimpleNamespace(controls={}), watchers=[])
    station.outputs.follow_model(model)
    (tell,) = model.watchers
    gripping = LiveOutput("grip", 1.0, 0.5, {}, shares={"wrist": 0.25})
    tell(gripping, [])
    until(lambda: ("grip", 0.5) in osc.at("heartbeat") and ("wrist", 0.25) in osc.at("value"))
    tell(replace(gripping, trouble="Electrode 1 is flat."), [])
    until(lambda: osc.at("command")[-1] == REST and osc.at("value")[-1] == ("wrist", 0))


def test_with_no_signal_nothing_but_rest_is_sent_and_the_heartbeat_goes_on(station, osc, lasting):
    station.outputs.use([osc.spec])
    station.outputs.hold("grip", 1.0)
    until(lambda: len(osc.at("heartbeat")) >= 3)
    assert {message[1:] for message in osc.messages} == {REST}


def test_a_changing_strength_goes_with_the_heartbeat(station, osc, lasting):
    send_to(station, osc.spec)
    for given, sent in (0.25, 0.25), (7, 1), (float("nan"), 0):
        station.outputs.hold("grip", given)
        until(lambda sent=sent: ("grip", sent) in osc.at("heartbeat"))
    assert osc.at("command") == [REST, ("grip", 0.25)]


def test_a_stuck_or_absent_receiver_holds_up_neither_the_recording_nor_another_output(
    tmp_path, board, monkeypatch
):
    freed, send = threading.Event(), OscOutput.send
    monkeypatch.setattr("myocue.app.live.outputs.hub._CLOSE_S", 0.5)
    monkeypatch.setattr(
        OscOutput,
        "send",
        lambda output, message: freed.wait() if hasattr(message, "code") else send(output, message),
    )
    try:
        nobody = f"osc:127.0.0.1:{free_port()}"
        assert record(tmp_path, "--duration", "2", "--send", nobody, "--send", f"serial:{board.path}") == 0
    finally:
        freed.set()
    with open_session(tmp_path / "s.h5") as session:
        assert (session.emg.samples, session.emg.lost_samples) == (2000, 0)
    until(lambda: board.heard.startswith(bytes([201])))


def test_a_hand_that_is_plugged_in_again_gets_the_present_command_and_no_old_one(station, tmp_path, lasting):
    with Receiver(tmp_path / "hand") as hand:
        send_to(station, f"serial:{hand.path},mode=commands")
    until(station.outputs.warnings)
    station.outputs.hold("old", 1.0)
    station.outputs.hold("new", 1.0)
    with Receiver(tmp_path / "hand") as hand:
        until(lambda: ["heartbeat", "new", "1.00"] in hand.lines and not station.outputs.warnings())
        assert b"old" not in hand.heard


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("midi", "Unknown output"),
        ("osc", "host and port"),
        ("osc:127.0.0.1", "host and port"),
        ("osc::9000", "host and port"),
        ("serial", "needs a port"),
        ("serial:x,mode=both", "must be one of"),
        ("serial:x,pulse=0", "pulse must"),
        ("lsl,rate=5", "has no setting"),
    ],
)
def test_no_address_is_a_default_and_a_bad_spec_is_named(spec, message):
    with pytest.raises(MyocueError, match=message):
        make_output(spec)


def test_an_output_that_cannot_work_is_refused_before_anything_is_recorded(tmp_path, osc, capsys):
    assert record(tmp_path, "--send", f"serial:{tmp_path / 'absent'}") == 1
    assert "was not found" in capsys.readouterr().err
    assert record(tmp_path, "--send", osc.spec, "--speed", "max") == 1
    assert "real time" in capsys.readouterr().err
    assert not list(tmp_path.iterdir()) and not osc.messages


# Enough of an Arduino to run the sketch for 3 s, on what Myocue sent, and to print where the servo ends.
ARDUINO = """
#include <cstdio>
#include <cstdlib>
#include <cstring>
#define constrain(x, low, high) ((x) < (low) ? (low) : (x) > (high) ? (high) : (x))
unsigned long clockMs = 0;
unsigned long millis() { return clockMs; }
struct { void begin(unsigned long) {}
         bool available() { return ungetc(getchar(), stdin) != EOF; }
         int read() { return getchar(); } } Serial;
struct Servo { int at; void attach(int) {} void write(int degrees) { at = degrees; } };
SKETCH
int main() { for (setup(); clockMs < 3000; clockMs++) loop(); printf("%d", servo.at); }
"""


@pytest.mark.skipif(not shutil.which("g++"), reason="needs a C++ compiler")
def test_the_hand_sketch_obeys_and_stops_when_the_heartbeat_does(station, tmp_path, board, lasting):
    sketch = (files("myocue.resources") / "arduino/myocue_hand/myocue_hand.ino").read_text("utf-8")
    code = ARDUINO.replace("SKETCH", sketch.replace("#include <Servo.h>", ""))
    (tmp_path / "sketch.cpp").write_text(code, "utf-8")
    subprocess.run(["g++", "-o", "sketch", "sketch.cpp"], cwd=tmp_path, check=True)
    send_to(station, f"serial:{board.path},mode=commands")
    station.outputs.hold("flexion", 0.5)
    until(lambda: board.heard.endswith(b"flexion,0.50\n"))
    crashed = board.heard
    station.shutdown()
    until(lambda: board.heard.endswith(b"command,rest,0.00\n"))
    angles = [
        int(subprocess.check_output([tmp_path / "sketch"], input=sent)) for sent in (crashed, board.heard)
    ]
    assert angles == pytest.approx([10 + 80 * 0.75, 10], abs=1)


def test_a_continuous_models_values_go_out_as_shares_and_end_at_zero(station, osc, bursts):
    _, replay, label = bursts
    model = train(burst_session(), "regression")
    station.outputs.use([osc.spec])
    station.connect_device(replay, on_ready=lambda: station.start_model(model))
    until(lambda: dict(osc.at("value")).get(label, 0) > 0.5)
    run = station.model
    station.stop_model()
    until(lambda: dict(osc.at("value")) == {"a": 0, "b": 0, "c": 0})
    assert run.output.values == run.output.shares == {"a": 0, "b": 0, "c": 0}
