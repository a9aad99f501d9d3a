import numpy as np
import pytest
from scipy.signal import welch
from unruly import HOLDS, unruly_session

from myocue.app.clinic.measuring.frames import Prompt
from myocue.app.clinic.measuring.motions import FOREARM
from myocue.app.clinic.rehearsal import Rehearsal
from myocue.core.errors import MyocueError
from myocue.core.movement import Action
from myocue.devices.registry import make_device
from myocue.devices.sight import Following

PAIR = ("flexion", "extension")


def short(settings="", **more):
    session, planted = unruly_session(settings, PAIR, 2, **more)
    return session.emg.read(), planted


def level(emg, start_s, stop_s):
    return emg[round(1000 * start_s) : round(1000 * stop_s)].std(axis=0)


def onset_s(emg):
    return np.argmax(np.abs(emg).max(axis=1) > 30) / 1000


def read(device, seconds):
    return np.concatenate([device.read()[0].data for _ in range(round(10 * seconds))]) * 0.25


def test_ignored_cues_are_rest_and_the_others_are_as_usual():
    (usual, _), (emg, planted) = short(), short("ignores=0.5")
    assert {response.made is None for response in planted.responses} == {True, False}
    for response in planted.responses:
        during = level(emg, response.cue_s, response.cue_s + 2)
        if response.made:
            assert (during == level(usual, response.cue_s, response.cue_s + 2)).all()
        else:
            assert during.max() < 8


def test_a_wrong_movement_works_the_other_muscles():
    emg, planted = short("wrong=1", layout="muscles:FCR;ECU")
    assert [r.made for r in planted.responses] == ["opposite of flexion", "flexion", "extension", "flexion"]
    flexor, extensor = np.transpose([level(emg, r.cue_s + 1, r.cue_s + 2) for r in planted.responses])
    assert flexor[1::2].min() > 2 * flexor[::2].max() and (extensor > 2 * flexor)[::2].all()


@pytest.mark.parametrize(("setting", "shift_s"), [("early=0.8", -0.8), ("late=1", 1.0)])
def test_starts_move_by_the_setting(setting, shift_s):
    assert onset_s(short(setting)[0]) - onset_s(short()[0]) == pytest.approx(shift_s, abs=0.06)


def test_slow_tense_and_weak_subjects():
    usual = short()[0]
    assert level(short("rise=2")[0], 2.5, 2.8).max() < 0.35 * level(usual, 2.5, 2.8).max()
    assert (level(short("tense=0.2")[0], 0, 2) > 10 * level(usual, 0, 2)).all()
    sides = {"layout": "muscles:left FCR;right FCR"}
    ratio = level(short("weak=left", **sides)[0], 3, 4) / level(short(**sides)[0], 3, 4)
    assert ratio == pytest.approx([0.3, 1], abs=0.02)


def test_a_tired_subject_is_weaker_and_lower_in_frequency():
    fresh, tired = (short(setting)[0][14500:16000] for setting in ("", "tires=2"))
    hz, power = welch(np.array([fresh, tired])[:, :, fresh.std(axis=0).argmax()], 1000)
    means_hz = power @ hz / power.sum(axis=1)
    assert means_hz[1] < 0.75 * means_hz[0] and tired.std() < 0.6 * fresh.std()


def test_artefacts_are_where_they_were_planted_and_change_nothing_else():
    usual = short()[0]
    emg, planted = short("heartbeats=150")
    beats = [round(1000 * time_s) for time_s in planted.heartbeats_s if time_s < 17]
    assert len(beats) == 20 and np.abs(emg - usual)[beats].max(axis=1) == pytest.approx(150, abs=3)
    emg, planted = short("jolts=12")
    time_s, channel = planted.jolts[0]
    assert np.flatnonzero(level(emg - usual, time_s, time_s + 0.2) > 500).tolist() == [channel]
    emg, planted = short("dropping=3")
    assert level(emg, *np.add(planted.dropouts_s[0], (0.001, -0.001)))[2] == 0
    assert (np.delete(emg, 2, axis=1) == np.delete(usual, 2, axis=1)).all()
    assert (short("ceiling=100")[0] == np.clip(usual, -100, 100)).all()
    assert (short("swapped=1;5")[0] == usual[:, [4, 1, 2, 3, 0, 5, 6, 7]]).all()


def test_an_envelope_is_stated_or_called_raw():
    stated, unstated = (unruly_session(f"envelope={how}", PAIR, 2)[0].emg for how in ("stated", "as-raw"))
    assert (stated.info.kind, unstated.info.kind) == ("envelope", "raw")
    assert (stated.data == unstated.data).all() and stated.data.min() >= 0


def test_troubles_do_not_depend_on_how_time_is_cut_into_blocks():
    takes = []
    for paced in (False, True):
        device = make_device("sim,heartbeats=200,jolts=120,tense=0.2,tires=1", paced=paced)
        device.connect()
        device.perform(None)
        blocks = []
        while sum(map(len, blocks)) < 500:
            blocks.append(device.read()[0].data)
        takes.append(np.concatenate(blocks)[:500])
    np.testing.assert_allclose(*takes, atol=1)


@pytest.mark.parametrize(("setting", "start_s"), [("seed=0", 0.2), ("late=1", 1.2), ("ignores=1", 0)])
def test_the_subject_is_unruly_in_a_closed_loop(setting, start_s):
    device = make_device(f"sim,{setting}", paced=False)
    device.connect()
    device.show(Following(0.0, "emg", 0, None))
    assert onset_s(read(device, 2)) == pytest.approx(start_s, abs=0.15)


@pytest.mark.parametrize(("setting", "start_s"), [("seed=0", 0), ("early=1", 1.1)])
def test_an_early_subject_does_not_wait_for_feedbacks_prompt(setting, start_s):
    device = make_device(f"sim,{setting}", paced=False)
    device.connect()
    Rehearsal(device.perform, FOREARM).follow(Prompt("wait", "", 2.0, motion=FOREARM[0]), 0.0)
    assert onset_s(read(device, 2)) == pytest.approx(start_s, abs=0.15)


def test_correcting_an_effort_is_no_new_cue():
    device = make_device("sim,late=1.5", paced=False)
    device.connect()
    for now_s in range(3):
        device.perform(None)
        device.perform(Action(HOLDS[0], now_s, 6 - now_s))
        emg = read(device, 1)
    assert len(device.planted.responses) == 1 and emg.std() > 10


@pytest.mark.parametrize(
    ("setting", "fix"),
    [
        ("ignores=30", "from 0 to 1"),
        ("early=1,late=1", "Leave out one"),
        ("weak=left", "weak=1-4"),
        ("swapped=3", "two channels"),
        ("dropping=9", "1 to 8"),
    ],
)
def test_wrong_settings_name_the_fix(setting, fix):
    with pytest.raises(MyocueError, match=fix):
        make_device(f"sim,{setting}")
