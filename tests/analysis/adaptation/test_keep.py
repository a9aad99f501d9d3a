"""Adding to what a model knows."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from bands import MUSCLES, RATE, band_session, lightly, with_dead

from myocue.analysis import MyocueError, adapt, load_model, save_model, score
from myocue.analysis.adaptation.attempts import AttemptWatch
from myocue.analysis.adaptation.kinds import ADAPTERS
from myocue.analysis.adaptation.surveying.likeness import too_alike
from myocue.analysis.adaptation.today import reference_of
from myocue.analysis.api import train_unjudged
from myocue.analysis.models.control import replay
from myocue.analysis.models.control.trials import TrialLevels
from myocue.analysis.models.live import LiveOutput

RAISED = np.array([1, 1, 2.2, 2.2, 1, 0.5, 0.5, 1])  # gains that stand for another position of the arm


@cache
def trained(kind="control"):
    return train_unjudged([band_session()], kind, {})


def relabelled(session, label):
    return replace(session, trials=[replace(trial, label=label) for trial in session.trials])


@pytest.mark.parametrize("kind", ADAPTERS)
def test_a_saved_model_learns_another_situation_and_reads_the_electrodes_as_before(kind, tmp_path):
    save_model(trained(kind), tmp_path / "old.h5")
    new = adapt(load_model(tmp_path / "old.h5"), band_session(1, seed=1, gains=RAISED), keep=True)
    save_model(new, tmp_path / "new.h5")
    new = load_model(tmp_path / "new.h5")
    assert new.history[-1].keep and set(new.history[-1].gains.values()) == {1} and new.verdict == "good"
    for gains in 1, RAISED:
        assert score(new, band_session(2, seed=2, gains=gains)).accuracy == 1


def test_light_movements_are_learnt_and_outlast_a_fit_to_a_turned_band():
    light = lightly(band_session(2, seed=2))
    new = adapt(trained(), lightly(band_session(1, seed=1)), keep=True)
    assert score(trained(), light).live.clean_share <= 0.5 and score(new, light).live.clean_share == 1
    assert np.array_equal(new.arrays["holds"], trained().arrays["holds"])
    fitted = adapt(new, band_session(1, seed=3, turn=2))
    assert score(fitted, lightly(band_session(2, seed=4, turn=2))).live.clean_share == 1


def test_lda_comes_to_the_means_of_all_the_trials_in_either_order():
    one, other = band_session(1, seed=1, gains=RAISED), band_session(2, ("radial",), seed=2, gains=2)
    first = adapt(adapt(trained("lda"), one, keep=True), other, keep=True)
    second = adapt(adapt(trained("lda"), other, keep=True), one, keep=True)
    together = adapt(trained("lda"), [one, other], keep=True)
    for name in "means", "rows", "covariance":
        assert first.summary[name] == pytest.approx(second.summary[name], abs=1e-9)
        assert first.summary[name] == pytest.approx(together.summary[name], abs=1e-9)


def test_a_model_that_was_saved_without_trials_says_so_and_still_learns():
    summary = {name: part for name, part in trained().summary.items() if not name.startswith("replay")}
    new = adapt(replace(trained(), summary=summary), lightly(band_session(1, seed=1)), keep=True)
    assert "An earlier Myocue" in new.history[-1].findings[0]
    assert score(new, [band_session(1, seed=2), lightly(band_session(1, seed=3))]).live.clean_share == 1


def test_a_lesson_is_judged():
    model = trained("lda")

    def codes(session):
        return [concern.code for concern in adapt(model, session, keep=True).concerns]

    assert codes(band_session(1, ("flexion",), seed=1)) == []
    assert codes(relabelled(band_session(1, ("flexion",), seed=1), "extension")) == ["contradicts_model"]
    assert codes(band_session(1, seed=1, turn=2)) == ["drift"]
    assert adapt(model, band_session(1, seed=1, gains=with_dead(4)), keep=True).history[-1].dropped == ["ch5"]
    with pytest.raises(MyocueError, match="No movement stands out"):
        codes(lightly(band_session(1, ("flexion",)), 0))
    with pytest.raises(MyocueError, match="Only labelled trials"):
        adapt(model, band_session(), keep=True, unlabelled=True)


def test_the_rehearsed_trials_are_bounded_and_keep_training_and_the_latest_lessons():
    frames = np.random.default_rng(0).uniform(0, 50, (900, 3))
    trials = [TrialLevels(0, frames, 30, 600, 590, max(0, k - 19)) for k in range(40)]
    kept = replay.recalled(replay.stored(trials, np.ones(3)), np.ones(3))
    assert [trial.situation for trial in kept] == [0] * 8 + list(range(13, 21))
    first = kept[0]
    assert len(first.frames) < 300 and first.frames[:78] + 1 == pytest.approx(frames[:78] + 1, rel=0.04)
    assert first.frames[first.end] + 1 == pytest.approx(frames[600] + 1, rel=0.04)


def test_one_movement_under_two_names_is_too_alike():
    session = band_session(4, (*MUSCLES, "flexion"))
    session.trials[4::5] = [replace(trial, label="fist") for trial in session.trials[4::5]]
    model = train_unjudged([session], "lda", {})
    assert too_alike(reference_of(model), model.labels) == [("fist", "flexion")]
    assert too_alike(reference_of(trained()), trained().labels) == []


@pytest.mark.parametrize("size", [37, 400])
def test_a_weak_attempt_with_no_command_was_nearly_its_movement(size):
    def latest(session, label=None, armed=True, **evidence):
        watch = AttemptWatch(trained(), session.emg.info)
        for first in range(0, session.emg.samples, size):
            watch.push(session.emg.data[first : first + size])
        return watch.latest([(900 / RATE + 0.5, LiveOutput(label, 1, 0, evidence, armed))])

    firm, light = band_session(1, ("flexion", "ulnar")), lightly(band_session(1, ("flexion", "ulnar")), 0.3)
    attempt = latest(light)
    assert (attempt.free_from_s, attempt.start_s, attempt.stop_s) == pytest.approx((3, 4.5, 6), abs=0.2)
    assert attempt.finished and attempt.too_weak and attempt.nearly == "ulnar"
    assert latest(firm, radial=0.5).nearly == "radial" and not latest(firm, radial=0.5).too_weak
    assert latest(light, "radial").command == "radial"
    for other in latest(firm), latest(light, "ulnar"), latest(light, armed=False):
        assert other.nearly is None and not other.too_weak
    assert latest(lightly(firm, 0)) is None
