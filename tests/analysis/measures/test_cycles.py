from dataclasses import replace

import numpy as np
import pytest
from planted_muscles import walking_session

from myocue.analysis import MyocueError, analyse, import_recording
from myocue.analysis.measuring import find_cycles
from myocue.core.cycles import side_named
from myocue.core.session import Event, Trial
from myocue.storage.edits.editor import Editor


def measured(session, *cycles, **options):
    for own in cycles:
        Editor(session).add(own)
    return analyse("measure", session, **{"draw": False} | options)


def codes(found):
    return {concern.code for concern in found.concerns}


def test_planted_phases_onsets_and_order():
    session = walking_session()
    found = measured(session, find_cycles(session, "strike"), draw=True)
    summary = found.summary
    phases = [(p["channel"], p["on_percent"], p["off_percent"], p["share"]) for p in summary["phases"]]
    planted = [(1, 90, 15, 1), (2, 20, 50, 1), (3, 10, 35, 1), (3, 60, 80, 0.5)]
    np.testing.assert_allclose(phases, planted, atol=0.6, rtol=0)
    assert [p["share"] for p in summary["phases"]] == [1, 1, 1, 0.5]
    assert [p["crosses_end"] for p in summary["phases"]] == [True, False, False, False]
    assert [row["latency_s"] for row in summary["rows"][::4]] == pytest.approx([-0.11] * 12, abs=0.02)
    assert [(row["channel"], row["rank"]) for row in summary["order"]] == [(1, 1), (3, 2), (2, 3), (4, None)]
    assert summary["cycles"][0]["toe_off_percent"] == pytest.approx(60)
    curve = summary["curves"][0]["mean"]
    assert [curve[0], curve[50], curve[100]] == pytest.approx([100, 10, 100], rel=0.1)
    assert summary["verdict"] == "good" and b"toe-off, 60%" in found.files["gait.svg"]


@pytest.mark.parametrize("channel", "abc")
@pytest.mark.parametrize("sign", [1, -1])
def test_a_force_an_angle_and_a_switch_give_the_events(channel, sign):
    session = walking_session(strides=5)
    session.streams["other"].data *= sign
    for found, known in zip(
        find_cycles(session, channel=channel), find_cycles(session, "strike"), strict=True
    ):
        assert found.start_s == pytest.approx(known.start_s, abs=0.015)
        assert found.toe_off_s == (None if channel == "b" else pytest.approx(known.toe_off_s, abs=0.01))


def test_what_gives_no_cycles_is_refused():
    session = walking_session(strides=3)
    session.events.append(Event("note", 1.0, "cough"))
    for source, words in [
        ({"channel": "Biceps"}, "no steps or swings"),
        ({"channel": "knee"}, "No one channel"),
        ({"event": "jump"}, "Choose from: strike, toe off, cough"),
        ({"event": "cough"}, "needs two"),
        ({}, "Name one"),
    ]:
        with pytest.raises(MyocueError, match=words):
            find_cycles(session, **source)


def test_a_missed_event_is_rejected_and_a_late_one_flagged():
    session = walking_session()
    del session.events[4]
    session.events[11] = replace(session.events[11], time_s=session.events[11].time_s + 0.35)
    cycles = find_cycles(session, "strike")
    assert [(k, one.rejected) for k, one in enumerate(cycles) if one.reason] == [
        (1, True),
        (4, False),
        (5, False),
    ]
    assert codes(measured(session, cycles)) == {"odd_cycles"}
    editor = Editor(session)
    editor.move(5, cycles[5].start_s - 0.35, cycles[5].stop_s)
    editor.split(1, (cycles[1].start_s + cycles[1].stop_s) / 2)
    assert not any(one.reason or one.rejected for one in session.trials)
    assert [one.stop_s for one in session.trials[:-1]] == [one.start_s for one in session.trials[1:]]


def test_each_side_has_its_own_cycles_and_muscles(tmp_path):
    session = walking_session(bursts=[[(10, 40, 1)], [(60, 90, 1)]])
    session.emg.info = replace(session.emg.info, channels=("R_Soleus", "L_Soleus"))
    right = [event.time_s for event in session.events[::2]]
    rows = [
        f"{t},Right,Foot Strike\n{t + 0.55},Left,Foot Strike\n{t + 0.66},Right,Foot Off" for t in right[:-1]
    ]
    (tmp_path / "e.csv").write_text("\n".join(["time,context,event", *rows]))
    summary = measured(session, find_cycles(session, "foot strike", events=tmp_path / "e.csv")).summary
    assert [(p["label"], p["muscle"], round(p["on_percent"], -1)) for p in summary["phases"]] == [
        ("right Foot Strike", "R_Soleus", 10),
        ("left Foot Strike", "L_Soleus", 10),
    ]
    assert [row["toe_off_percent"] is None for row in summary["cycles"]] == [False, True]
    editor = Editor(session)
    editor.move_times(2, 0, {"onset": session.trials[2].start_s})
    assert sum(row["onset_moved"] for row in measured(session).summary["rows"]) == 1
    with pytest.raises(MyocueError, match="overlap"):
        editor.add([Trial("jump", 2, 3)])
    editor.add(find_cycles(session, channel="a", side="left"))  # which is the right foot's plate
    assert {one.label for one in session.trials} == {"right Foot Strike", "a (left)"}
    assert "other_foot" in codes(measured(session))


@pytest.mark.parametrize("bursts", [[[], []], [[(0, 99.9, 1)], []]])
def test_muscles_that_rest_or_never_do_have_no_phases(bursts):
    session = walking_session(bursts=bursts, strides=6)
    found = measured(session, find_cycles(session, "strike"))
    assert found.summary["phases"] == [] and "no_phases" in codes(found)


def test_a_failed_sensor_and_an_artefact_leave_the_phases_as_they_were():
    session = walking_session()
    session.emg.data[:, 3] = 0
    session.emg.data[3000:7000, 0] = 0
    session.emg.data[5000:5200, 1] += 1e5 * np.hanning(200)
    Editor(session).mark_artefacts([(1, 5, 5.2)])
    first, second, *_ = measured(session, find_cycles(session, "strike")).summary["phases"]
    assert (first["on_percent"], second["on_percent"]) == pytest.approx((90, 20), abs=1)
    assert first["share"] == second["share"] == 1 and first["cycles"] < 12


def test_sides_in_names():
    names = ["LeftFootSwitch", "EMG_R_Soleus", "RT TIB.ANT.", "LHS", "RF", "Rectus", "Left against right"]
    assert list(map(side_named, names)) == ["left", "right", "right", "left", "", "", ""]


def test_vastus_lateralis_starts_before_heel_strike(data):
    session = import_recording([data / "gait/treadmill.mat"])
    cycles = find_cycles(session, "touchdown", events=data / "gait/treadmill-events.csv")
    summary = measured(session, cycles).summary
    order = {row["muscle"]: row for row in summary["order"]}
    assert order["VL"]["on_s"] == pytest.approx(-0.101, abs=0.025) and order["VL"]["sd_on_s"] < 0.025
    assert order["BF"]["rank"] < order["VL"]["rank"] < order["SO"]["rank"] and summary["verdict"] == "good"


def test_force_plates_agree_with_the_labs_own_events(data):
    session = import_recording([data / "gait/with-events.c3d"])
    (found,), known = find_cycles(session, channel="PF2Fz,PF3Fz"), find_cycles(session, "Left Foot Strike")[0]
    for key in "start_s", "stop_s", "toe_off_s":
        assert getattr(found, key) == pytest.approx(getattr(known, key), abs=0.01)
