"""Calibration and exercises, on signals whose activity is known exactly."""

from dataclasses import replace

import numpy as np
import pytest
from coached import CALIBRATION, INFO, A, B, Wire, run

from myocue.app.clinic.concerns import calibration_concerns
from myocue.app.clinic.exercises.difficulty import Limits
from myocue.app.clinic.exercises.exercise import Exercise, choices, suggested, suggested_motion
from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.clinic.exercises.outcome import cocontraction
from myocue.app.clinic.measuring import fatigue
from myocue.app.clinic.measuring.calibration import Calibrating
from myocue.app.clinic.measuring.motions import FOREARM, MOTIONS, MUSCLES, known_muscle, motion_of
from myocue.app.clinic.measuring.script import efforts_for
from myocue.app.clinic.measuring.sites import Muscles, device_sites, left_and_right
from myocue.app.clinic.measuring.symmetry import Comparing, compare
from myocue.core.errors import MyocueError
from myocue.core.layout import find_layout
from myocue.core.session import numbered
from myocue.devices.base import Block


def doubts(calibration):
    return calibration_concerns(calibration, INFO, device_sites(INFO), "right")


def calibrate(levels, info=INFO, motions=FOREARM):
    wire, task, trials = Wire(info), Calibrating(info, 0.0, motions), []
    while not task.done:
        wire.send(levels(task.prompt, wire.count() / 1000 - task.prompt.start_s))
        trials += filter(None, map(task.feed, wire.frames.take()))
    return task.result(), trials


@pytest.mark.parametrize(
    "layout", ["ring-8", "sleeve-14x8", "grid-4x4", *(f"muscles:{'a;' * n}" for n in (1, 6, 7))]
)
def test_calibration_takes_under_a_minute(layout):
    layout = find_layout(layout)
    info = replace(INFO, layout=layout, channels=numbered(layout.channels))
    sites = device_sites(info)
    for named in range(len(sites) + 1):
        own = [
            replace(site, muscle=muscle.name) for site, muscle in zip(sites[:named], MUSCLES, strict=False)
        ]
        assert Calibrating(info, 0, efforts_for(info, [*own, *sites[named:]])).duration_s < 60


def test_each_channel_gets_its_own_best_effort_and_a_knock_is_not_one():
    def levels(prompt, seconds):
        if prompt.kind == "effort":
            return np.roll([200 + 100 * prompt.number, 50, 80], prompt.number)
        return [900] * 3 if prompt.kind == "rest" and 1 < seconds < 1.2 else [5, 6, 7]

    calibration, trials = calibrate(levels)
    assert calibration.rest == pytest.approx([5, 6, 7], rel=1e-3)
    assert calibration.maximum == pytest.approx([200, 300, 400], rel=1e-3)
    assert calibration.percent(np.array([5, 153, 400.0])) == pytest.approx([0, 50, 100], abs=0.1)
    assert [trial.label for trial in trials] == ["rest", "maximum", "maximum", "maximum"]
    assert [m.name for m in suggested(choices(device_sites(INFO), calibration), calibration)] == [
        "Electrode 2",
        "Electrode 3",
    ]
    assert suggested_motion(Muscles("Electrode 3", (2,)), calibration) == "wrist-up"


def test_flat_weak_and_clipped_electrodes_are_named():
    calibration, _ = calibrate(
        lambda prompt, _: [0, 6, 900] if prompt.kind == "effort" else [0, 5, 5],
        replace(INFO, limits=(0, 1000)),
    )
    assert calibration.verdicts == ("flat", "weak", "clipped")
    assert "no signal: Electrode 1" in doubts(calibration)[0].text
    assert [muscles.channels for muscles in choices(device_sites(INFO), calibration)] == [(2,)]
    assert np.isnan(calibration.percent(np.full(3, 50.0))[:2]).all()


def test_a_faint_effort_is_kept_with_a_warning():
    calibration, _ = calibrate(lambda prompt, _: [15 if prompt.kind == "effort" else 5] * 3)
    assert calibration.usable.all() and "faint" in doubts(calibration)[0].text


@pytest.mark.parametrize(("level", "words"), [(5, "No effort"), (0, "No electrode"), (np.nan, "was lost")])
def test_a_calibration_with_nothing_in_it_is_refused(level, words):
    with pytest.raises(MyocueError, match=words):
        calibrate(lambda *_: [level] * 3)


def test_a_stalled_window_gets_the_same_frames_and_lost_samples_get_none():
    steady, stalled, frames = Wire(), Wire(), []
    for rms in np.random.default_rng(0).uniform(1, 99, (100, 3)):
        for wire in steady, stalled:
            wire.send(rms, 0.037)
        frames += steady.frames.take()
    late = list(stalled.frames.take())
    assert len(frames) == 69 and np.array_equal([f.activity for f in frames], [f.activity for f in late])
    steady.send([5] * 3, lost=3000)
    assert np.isnan([frame.activity for frame in steady.frames.take()]).all()
    steady.send([5] * 3, 0.5)
    assert list(steady.frames.take())[-1].activity == pytest.approx(5, rel=1e-3)


def test_a_short_slip_stops_the_clock_and_a_long_one_restarts_it():
    def percent(seconds, number):
        off = seconds <= 1 or 2 < seconds <= 2 + (0.3, 0.5, 99)[number]
        return [60 if off else 30, 0, 0]

    task, trials = run(Exercise("hold", A, tries=3), percent)
    assert [trial.stop_s - trial.start_s for trial in trials] == pytest.approx([4.3, 5.5, 9])
    assert [attempt.on_target_s for attempt in task.outcome.attempts] == pytest.approx([3, 4, 1])
    assert (
        task.outcome.words == "2 of 3 held, 8.0 s on target, let go in 0.0 s"
        and trials[2].reason == "not held"
    )


def test_isolation_needs_the_second_muscle_quiet_and_measures_cocontraction():
    task, _ = run(Exercise("isolate", A, B, tries=3), lambda _, number: [30, (10, 30, 0)[number], 99])
    assert [attempt.held for attempt in task.outcome.attempts] == [True, False, True]
    assert [cocontraction([attempt]) for attempt in task.outcome.attempts] == pytest.approx([50, 100, 0])
    assert cocontraction(task.outcome.attempts) == pytest.approx(200 * (30 + 270) / (120 + 540 + 90))


def test_a_fallen_electrode_is_neither_relaxed_nor_a_failure():
    task, trials = run(Exercise("relax", A, tries=3), lambda _, number: [(14, 16, -10)[number], 0, 0])
    assert [attempt.held for attempt in task.outcome.attempts] == [True, False]
    assert trials[2].rejected and trials[2].reason == "no signal"


@pytest.mark.parametrize(
    ("exercise", "words"),
    [
        (Exercise("isolate", A), "second muscle"),
        (Exercise("isolate", A, A), "twice"),
        (Exercise("hold", A, low=50, high=20), "target must end above"),
        (Exercise("hold", A, limits=Limits(10, 50, 2, 6)), "under the target's top"),
        (Exercise("relax", A, limits=Limits(10, 5, 2, 6)), "line must lie"),
        (Exercise("hold", A, limits=Limits(10, 30, 4, 6)), "hold must lie"),
        (Exercise("hold", Muscles("X", (7,))), "left out X"),
        (Exercise("hold", Muscles("", ())), "Choose the muscle"),
    ],
)
def test_an_impossible_exercise_is_refused(exercise, words):
    with pytest.raises(MyocueError, match=words):
        exercise.check(CALIBRATION)


def test_difficulty_rises_after_two_held_falls_after_a_miss_and_stays_within_the_limits():
    limits = Limits(easiest_level=11, hardest_level=38, shortest_hold_s=1.5, longest_hold_s=6)
    exercise = Exercise("hold", A, tries=9, limits=limits)
    task, _ = run(exercise, lambda *_: [30, 0, 0])  # enough for a bottom of 20 or 26, and not for 32
    assert [attempt.difficulty for attempt in task.outcome.attempts] == [0, 0, 1, 1, 2, 1, 1, 2, 1]
    assert [round(attempt.longest_hold_s, 1) for attempt in task.outcome.attempts[:5]] == [3, 3, 4, 4, 0]
    assert task.outcome.words.endswith("up to level 5 of 7")
    for level, last in (45, (38, 50, 6)), (5, (11, 50, 1.5)):
        asked = run(exercise, lambda *_, level=level: [level, 0, 0])[0].asked
        assert (asked.low, asked.high, asked.hold_s) == last
    relax = Exercise("relax", A, tries=9, limits=Limits(24, 6, 3, 3))
    assert [run(relax, lambda *_, n=level: [n, 0, 0])[0].asked.line for level in (1, 90)] == [6, 24]


def test_a_lost_signal_leaves_the_difficulty_alone():
    task, _ = run(Exercise("hold", A, tries=2, limits=Limits(10, 30, 2, 6)), lambda *_: [np.nan] * 3)
    assert task.staircase.difficulty == 0 and not task.outcome.attempts


def test_a_game_stores_the_same_measures():
    def percent(seconds, number):
        return [30 + 25 * np.sin(seconds * number), 12, 0]

    plain, game = (run(Exercise("isolate", A, B, game=game), percent) for game in (False, True))
    assert plain[0].outcome.attempts == game[0].outcome.attempts and plain[1] == game[1]
    assert 0 < plain[0].outcome.held < 5


def test_a_muscle_too_weak_to_calibrate_is_exercised_over_a_threshold():
    with pytest.raises(MyocueError, match="Threshold by hand"):
        calibrate(lambda prompt, _: [14 if prompt.kind == "effort" else 10] * 3)
    rested, trials = calibrate(lambda *_: [10, 10, 0], motions=())
    assert rested.threshold == 10 and rested.verdicts == ("ok", "ok", "flat") and len(trials) == 1
    calibration = rested.by_hand(3)
    exercise = Exercise("hold", A, tries=3, limits=Limits(10, 30, 3, 3)).on_scale(calibration)
    task, _ = run(exercise, lambda _, number: [(2.9, 3.1, 500)[number], 0, 0], calibration=calibration)
    assert [attempt.held for attempt in task.outcome.attempts] == [False, True, True]
    assert exercise.aim == "A over the threshold for 3 s"


def test_symmetry_is_the_weaker_side_above_its_own_rest():
    wire, task = Wire(), Comparing(INFO, 0.0, (A, B), MOTIONS["fist"])
    while not task.done:
        wire.send([40, 85, 999] if task.prompt.kind == "effort" else [10, 5, 5])
        for frame in wire.frames.take():
            task.feed(frame)
    sides = task.result()
    assert sides.symmetry == pytest.approx(100 * 30 / 80, abs=0.1) and sides.weaker == "left"
    rest = np.array([10.0, 5, 5])
    assert compare((A, B), 1.5 * rest, rest, raw=True).symmetry is None
    assert compare((A, B), np.array([0.0, 85, 5]), rest, raw=True).symmetry is None


def test_named_muscles_give_their_movements_and_pair_up():
    info = replace(INFO, layout=find_layout("muscles:Left ECR;Right ECR;EMG 3"))
    sites = device_sites(info)
    assert [motion.words for motion in efforts_for(info, sites)] == ["Lift your wrist", "Tighten the muscle"]
    assert [muscles.channels for muscles in left_and_right(sites, "right")] == [(0,), (1,)]
    assert all(known_muscle(muscle.name) is muscle for muscle in MUSCLES)
    assert motion_of("Biceps femoris").words == "Bend your knee"


def test_median_frequency_of_known_spectra():
    times = np.arange(500)[:, None] / 2000
    assert fatigue.median_frequency(7 + np.sin(2 * np.pi * 83 * times), 2000) == pytest.approx(83, abs=0.3)
    # Powers of 1, 1 and 1 put the median on the middle line; the mean would be at 153 Hz.
    three = np.sin(2 * np.pi * np.array([60, 100, 300]) * times)
    assert fatigue.median_frequency(three, 2000) == pytest.approx(100, abs=0.3)
    white = np.random.default_rng(0).normal(size=(500, 400))
    assert fatigue.median_frequency(white, 2000) == pytest.approx((20 + 450) / 2, abs=4)
    assert np.isnan(fatigue.median_frequency(np.ones((500, 1)), 2000))


def test_a_falling_frequency_is_tiring_and_scatter_is_not():
    wire, task = Wire(), Exercising(Exercise("hold", A, hold_s=20, rest_s=1, tries=1), CALIBRATION, INFO, 0)
    times = np.arange(22_000) / 1000
    chirp = 40 * np.sqrt(2) * np.sin(2 * np.pi * (121 * times - times**2 / 2))  # 120 Hz, less 1 Hz a second
    for piece in np.split(chirp, 22):
        wire.ring.add(Block("emg", np.tile(piece[:, None], 3)))
        for frame in wire.frames.take():
            if not task.done:
                task.feed(frame)
    trend = task.outcome.fatigue
    assert (trend.start_hz, trend.end_hz) == pytest.approx(
        (120, 100.3), abs=0.4
    ) and trend.verdict == "Tiring"
    scatter = np.random.default_rng(0).normal(100, 12, (200, 40))
    verdicts = [fatigue.trend(list(enumerate(hertz))).verdict for hertz in scatter]
    assert verdicts.count("Tiring") <= 3


@pytest.mark.parametrize(
    ("change", "words"), [({"rate_hz": 200}, "sends 200"), ({"kind": "envelope"}, "smooth")]
)
def test_a_signal_with_no_median_frequency_says_why(change, words):
    task, _ = run(Exercise("hold", A), lambda *_: [30, 0, 0], replace(INFO, **change))
    assert words in task.no_fatigue and task.outcome.fatigue is None and task.outcome.held == 5
