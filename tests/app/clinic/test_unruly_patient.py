"""Troubles that begin after calibration, and what the exercises measure of a patient."""

from dataclasses import replace

import numpy as np
import pytest
from coached import A, B, Bench, run

from myocue.app.clinic.concerns import outcome_concerns
from myocue.app.clinic.exercises.difficulty import Limits
from myocue.app.clinic.exercises.exercise import TITLES, Exercise, suggested
from myocue.app.clinic.exercises.outcome import cocontraction, release_time
from myocue.app.clinic.measuring.fatigue import trend
from myocue.app.clinic.measuring.sites import channel_sides, grouped
from myocue.app.clinic.showing import showing

THIGHS = "layout=muscles:Left vastus medialis;Right vastus medialis"
FOREARM = "layout=muscles:Extensor carpi radialis;Flexor carpi radialis"


def calibrated(settings, rate_hz=500):
    bench = Bench(settings, "left", rate_hz)
    bench.coach.calibrate()
    return bench, bench.finish()


def exercise(bench, kind, **settings):
    work, other = grouped(bench.coach.sites)
    motion = "knee-straighten" if "vastus" in work.name else "wrist-up"
    usual = Exercise(
        kind, work, None if kind == "relax" else other, tries=2, hold_s=2, rest_s=3, motion=motion
    )
    bench.coach.exercise(replace(usual, **settings))
    return bench.coach.exercising


@pytest.mark.parametrize("kind", TITLES)
@pytest.mark.parametrize(
    ("levels", "code"),
    [
        ([0, 0, 0], "no_activity"),
        ([2, 0, 40], "other_movement"),
        ([30, 0, 0], "not_relaxed"),
        ([-10, 0, 0], "dropping_channel"),
    ],
)
def test_a_trouble_after_calibration_earns_nothing_and_is_named(kind, levels, code):
    limits = Limits(20, 10, 2, 6) if kind == "relax" else Limits(10, 30, 2, 6)
    task, _ = run(Exercise(kind, A, B, limits=limits), lambda *_: levels, obeys=False)
    assert task.outcome.held == 0 and task.staircase.difficulty <= 0
    assert [concern.code for concern in outcome_concerns(task.outcome)] == [code]


@pytest.mark.parametrize(("kind", "until_s"), [("hold", 3.0), ("relax", 0.0)])
def test_the_time_to_let_go_is_measured(kind, until_s):
    frames = iter(range(1, 10_000))

    def levels(*_):  # the try starts after 4 s
        return [30 if next(frames) / 20 <= 4 + until_s + 1.2 else 0, 0, 0]

    task, _ = run(Exercise(kind, A, tries=1), levels, obeys=False)
    assert task.outcome.held == 1 and release_time(task.outcome.attempts) == pytest.approx(1.2)


def test_an_envelope_that_drops_out_of_a_hold_is_named():
    bench, _ = calibrated(f"{FOREARM},envelope=stated,dropping=1")
    exercise(bench, "hold", hold_s=5)
    assert bench.finish() == {"dropping_channel"}


def test_a_slow_rise_may_finish_the_hold_that_it_began():
    task, _ = run(Exercise("hold", A, tries=1), lambda seconds, _: [2.5 * seconds, 0, 0])
    assert task.outcome.held == 1


def test_a_weak_side_and_a_tiring_muscle_are_measured_as_such():
    measured = []
    for settings in THIGHS, f"{THIGHS},weak=left,tires=60":
        bench, _ = calibrated(settings, 1000)
        bench.coach.compare_sides(tuple(grouped(bench.coach.sites)))
        assert not bench.finish()
        measured.append(bench.coach.measured_sides)
    sound, weak = measured
    assert weak.left / weak.right == pytest.approx(0.3 * sound.left / sound.right, rel=0.15)
    task = exercise(bench, "hold", hold_s=8, tries=5, high=90)
    assert not bench.finish() and task.outcome.fatigue.tiring


def test_tension_at_rest_does_not_change_the_symmetry():
    figures = []
    for trouble in "", ",tense=0.2":
        bench, _ = calibrated(f"layout=muscles:Left quadriceps;Right quadriceps,weak=left{trouble}")
        pair = tuple(grouped(bench.coach.sites))
        bench.coach.compare_sides(pair)
        assert bench.finish() == ({"not_relaxed"} if trouble else set())
        figures.append([bench.coach.measured_sides.symmetry, bench.coach.sides(pair).symmetry])
    relaxed, tense = figures
    assert tense == pytest.approx(relaxed, abs=3)


def test_an_effort_that_eases_is_not_tiring():
    random = np.random.default_rng(0)
    levels = np.linspace(50, 20, 40) * random.lognormal(0, 0.15, 40)
    points = list(enumerate(30 * np.log(levels) + random.normal(0, 2, 40)))
    assert trend(points).tiring and not trend(points, levels).tiring


def test_the_other_leg_is_named_and_is_no_cocontraction():
    bench, _ = calibrated(THIGHS)
    coach = bench.coach
    muscles = grouped(coach.sites)
    assert (
        suggested(muscles[::-1], coach.calibration, channel_sides(coach.sites, "left"), "left") == muscles[:1]
    )
    task = exercise(bench, "isolate", line=0.1, tries=1)
    said = set()
    bench.finish(lambda: said.add(showing(coach).words))
    assert {"Left side. Get ready to straighten your knee", "Keep your right vastus medialis loose"} <= said
    assert cocontraction(task.outcome.attempts) is None


def test_a_scattered_fall_is_not_called_no_sign_of_tiring():
    scatter = np.tile([15, -15, -5, 5], 6)
    found = [trend(list(enumerate(np.linspace(70, end, 24) + scatter))) for end in (70, 60, 10)]
    assert [one.verdict for one in found] == ["No sign", "Unclear", "Tiring"]
