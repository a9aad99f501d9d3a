"""The LSL device against real outlets, each test in a network of its own."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from emulators import lsl_lab
from emulators.lsl_lab import Amplifier, isolated, outlet
from emulators.sessions import outside_events, recorded
from waiting import until

from myocue.app.cli import main
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.core.session import Gap
from myocue.devices.base import DeviceError
from myocue.devices.registry import make_device
from myocue.devices.transports import lsl_link


def ramp(indices):
    return indices[:, None] * np.array([1, -1])


@isolated
def test_a_stream_keeps_its_names_units_gaps_triggers_and_markers(tmp_path):
    described = [("Force", "N", "Force"), ("FCU", "microvolts", "EMG"), ("ECU", "uV", "EMG"), ("TRG", "", "")]

    def rows(indices):
        return np.column_stack([indices / 2, ramp(indices), 9 * (indices // 10 == 70)])

    stimuli, buttons = outlet("Stimuli"), outlet("Buttons", form="int32")
    stream = outlet("Bob's arm", "ExG", 4, 1000, "float32", described)
    with Amplifier(stream, 1000, rows, [300, *range(500, 540)]) as amplifier, ThreadPoolExecutor() as pool:

        def mark():
            until(lambda: amplifier.sent > 800)
            stimuli.push_sample(["größer"], amplifier.stamp(520))
            buttons.push_sample([3], amplifier.stamp(777))

        marked = pool.submit(mark)
        session = recorded("lsl:Bob's arm,markers=Stimuli;Buttons", tmp_path, 3)
        marked.result()
    with session:
        emg, force = session.emg, session.streams["force"]
        assert (emg.info.channels, emg.info.unit, force.info.unit) == (("FCU", "ECU"), "uV", "N")
        assert emg.gaps == [Gap(300, 1), Gap(500, 40)]
        assert (emg.data[540:] == ramp(np.arange(540, 3000))).all() and force.data[600, 0] == 300
        kinds, samples, texts = zip(*outside_events(session), strict=True)
        assert (kinds, texts) == (("marker", "trigger", "marker"), ("größer", "9", "3"))
        assert samples == pytest.approx((520, 700, 777), abs=2)


@isolated
def test_a_marker_stream_alone_starts_a_run_and_may_come_and_go(tmp_path):
    stimuli = [outlet("Stimuli", source="")]
    with (
        Amplifier(outlet("Arm", "EEG", 2, 500, "int16"), 500, ramp) as amplifier,
        ThreadPoolExecutor() as pool,
    ):

        def mark():
            until(lambda: amplifier.sent > 1300)  # longer than a signal may be silent
            stimuli[0].push_sample(["practice"], amplifier.stamp(1100))
            stimuli[0].push_sample(["start"], amplifier.stamp(1200.4))

        marked = pool.submit(mark)
        session = recorded("lsl:Arm", tmp_path, 1, second="lsl:Stimuli", trigger="start")
        marked.result()
    with session:
        assert session.emg.data[:, 0].tolist() == pytest.approx(list(range(1200, 1700)), abs=1)
        assert [(event.kind, event.text) for event in session.events] == [("marker", "start")]
    source = Acquisition("sim", second="lsl:Stimuli")
    source.start()
    until(source.count)
    stimuli.clear()
    until(source.device_warnings)
    again = outlet("Stimuli", source="")
    assert again.wait_for_consumers(60)
    again.push_sample(["back"])
    until(lambda: source.last_event and not source.device_warnings())
    assert (source.last_event.text, source.state) == ("back", "streaming")
    source.stop()


@isolated
def test_a_second_stream_on_another_clock_is_corrected_onto_the_emgs(tmp_path, monkeypatch):
    pylsl = lsl_lab.library()
    measure = pylsl.StreamInlet.time_correction

    def correction(inlet, timeout):
        return measure(inlet, timeout) - (1234.5 if inlet.channel_count == 1 else 0)

    class Elsewhere(Amplifier):
        def stamp(self, index):
            return super().stamp(index) + 1234.5

    monkeypatch.setattr(pylsl.StreamInlet, "time_correction", correction)
    mocap = Elsewhere(outlet("Camera", "MoCap", 1, 100, "double64"), 100, lambda indices: indices[:, None])
    with mocap, Amplifier(outlet("Arm", "EMG", 2, 1000, "float32"), 1000, ramp) as arm:
        session = recorded("lsl:Arm", tmp_path, 1.5, second="lsl:Camera")
    with session:
        assert session.streams["mocap"].data[100, 0] == pytest.approx(
            (arm.zero - mocap.zero + 1) * 100, abs=1
        )


@isolated
def test_bursts_and_a_stall_with_its_backlog_lose_nothing(tmp_path):
    stream = outlet("Arm", "EMG", 2, 1000, "float32")

    def send():
        assert stream.wait_for_consumers(60)
        start = time.monotonic()
        for first in range(0, 6000, 40):
            due_s = (first + 40) / 1000
            time.sleep(max(0, start + (4 if 1 < due_s < 4 else due_s) - time.monotonic()))
            for index in range(first, first + 40):
                stream.push_sample([index, -index])

    with ThreadPoolExecutor() as pool:
        pool.submit(send)
        session = recorded("lsl:Arm", tmp_path, 5.5)
    with session:
        assert session.emg.gaps == [] and (session.emg.data[:] == ramp(np.arange(5500))).all()
        assert "sends no data" in session.events[0].text and session.events[-1].text == "Reconnected."


@isolated
def test_a_stream_that_changes_is_refused_and_a_scaling_factor_is_named(monkeypatch):
    def offer(*described):
        stream = outlet("Arm", "EMG", 2, 100, "int16", described, source=(unit := described[0][1]))
        found = lsl_lab.library().resolve_byprop("source_id", unit, timeout=60)
        monkeypatch.setattr(lsl_link, "look", lambda: found)
        return stream

    streams = [offer(("FCU", "uV", "EMG", "0.1"), ("ECU", "uV", "EMG", "0.1"))]
    with closing(make_device("lsl:Arm")) as device:
        assert device.connect()[0].unit == "a.u." and "scaling_factor of 0.1" in device.warnings[0]
    with closing(make_device("lsl:Arm,scale=0.1,unit=uV")) as device:
        (emg,) = device.connect()
        assert (emg.unit, emg.scale, device.warnings) == ("uV", 0.1, [])
        streams.append(offer(("FCU", "mV", "EMG", "0.1"), ("ECU", "mV", "EMG", "0.1")))
        with pytest.raises(DeviceError, match="channel 1 as 'FCU mV EMG 0.1' instead of 'FCU uV"):
            device.connect()


@isolated
def test_streams_are_listed_and_each_mistake_is_explained(monkeypatch, capsys):
    monkeypatch.setattr(lsl_link, "FIND_S", 0)
    twins = [outlet("Twin", "EMG", count, 100, "float32", source=f"bench{count}") for count in (2, 3)]
    stimuli = outlet("Stimuli")
    seen = sorted(lsl_lab.library().resolve_bypred("true()", 3, 60), key=lambda found: found.name())
    monkeypatch.setattr(lsl_link, "look", lambda: seen)  # each search takes a second
    assert main(["devices", "--lsl", "--json"]) == 0
    assert [each["name"] for each in json.loads(capsys.readouterr().out)["lsl"]] == [
        "Stimuli",
        "Twin",
        "Twin",
    ]
    for spec, message in {
        "lsl:Arm": "streams now: Stimuli, Twin",
        "lsl:Twin": "2 LSL streams are called",
        "lsl:Stimuli": "Use it as the second device",
    }.items():
        with pytest.raises(DeviceError, match=message):
            make_device(spec).connect()
    with closing(make_device("lsl:Twin,source=bench3,channels=3;1,unit=mV")) as device:
        (emg,) = device.connect()
        assert (emg.channels, emg.unit) == (("ch3", "ch1"), "mV")
        twins[1].push_sample([1, 2, 3], time.time())
        until(device.read)
        device.markers()
        assert "not on LSL's clock" in device.warnings[0]
        del stimuli, twins[:]
        with pytest.raises(DeviceError, match="was lost"):
            until(device.read)
