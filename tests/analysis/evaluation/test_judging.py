"""Verdicts on models, against what the simulated subject really did."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from bands import band_session
from sklearn.metrics import r2_score
from unruly import unruly_session

from myocue.analysis import adapt, analyse, evaluate, load_model, save_model, save_session, score, train
from myocue.analysis.evaluation.concerns import score_concerns, usability_concerns
from myocue.analysis.evaluation.results import Decision, Result
from myocue.analysis.studies import saved_model
from myocue.app.cli import main
from myocue.core.session import Metadata, Session, Stream, StreamInfo, numbered


def subject(settings="", repetitions=4):
    return unruly_session(settings, repetitions=repetitions, rate_hz=500.0)[0]


def codes(result):
    return {concern.code for concern in result.concerns}


def relabelled(session, **names):
    return replace(session, trials=[replace(t, label=names.get(t.label, t.label)) for t in session.trials])


def decided(**rows):
    return Result([Decision(label, one) for label, row in rows.items() for one in row])


@pytest.fixture(scope="module")
def model():
    return train(subject())


@pytest.mark.parametrize(
    ("result", "code"),
    [
        (decided(a="aaaaaaaaaa", b="bbbbbbbbba"), None),
        (decided(a="ababababab", b="bababababa"), "chance_level"),
        (decided(a="aa", b="ba"), "too_few_trials"),
        (decided(a="aaabbb", b="bbbaaa", c="cccccc", d="dddddd"), "confused_movements"),
        (decided(a="aaaaaa"), None),
    ],
)
def test_what_a_score_shows(result, code):
    assert [concern.code for concern in score_concerns(result)] == ([code] if code else [])


def test_a_low_score_is_a_sound_result_but_a_doubtful_model():
    result = decided(a="aaaaabbccd", b="bbbbbccdda", c="cccccddaab", d="dddddddabc")
    [concern] = usability_concerns(result)
    assert score_concerns(result) == [] and (concern.code, concern.labels) == ("low_score", ("a", "b", "c"))


def test_a_verdict_is_saved_and_leads_the_report_and_an_old_model_has_none(model, tmp_path):
    assert (model.verdict, model.judgement.held_out.score) == ("good", 1.0)
    idle = train(subject("ignores=1"))
    assert idle.verdict == "failed" and {"no_activity", "chance_level"} <= codes(idle)
    save_model(idle, tmp_path / "idle.h5")
    assert load_model(tmp_path / "idle.h5").judgement == idle.judgement
    assert saved_model.describe(idle, "idle").text().splitlines()[1].startswith("Failed")
    old = load_model(Path(__file__).parents[1] / "adaptation" / "adapted-v2.h5")
    assert old.verdict is None and "not judged" in saved_model.describe(old, "old").text()


def test_one_movement_under_two_names_is_named(model):
    session = band_session(8)
    first, second = sorted({trial.label for trial in session.trials})[:2]
    twins = [trial for trial in session.trials if trial.label == first][:4]
    trials = [replace(t, label="twin") if t in twins else t for t in session.trials]
    [concern] = [c for c in train(replace(session, trials=trials)).concerns if c.code == "confused_movements"]
    assert set(concern.labels) == {first, "twin"} and second not in concern.text


def test_only_the_trials_that_are_used_are_judged():
    session, planted = unruly_session("ignores=0.3", repetitions=6, rate_hz=500.0)
    pairs = zip(session.trials, planted.responses, strict=True)
    session = replace(session, trials=[replace(t, phase="train" if r.made else "test") for t, r in pairs])
    assert "no_activity" not in codes(train(session))
    assert "no_activity" in codes(train(session, phase="all"))


def test_one_trial_of_each_cannot_be_scored():
    assert codes(train(subject(repetitions=1))) == {"too_few_trials"}


def test_a_test_names_a_leak_and_an_unknown_movement(model):
    assert codes(score(model, subject())) == {"tested_on_training"}
    assert "unknown_movements" in codes(score(model, relabelled(subject("late=0.1"), flexion="wave")))


@pytest.mark.parametrize("kind", ["lda", "regression"])
def test_a_training_trial_is_known_after_its_marks_have_moved(kind, tmp_path):
    session = subject()
    save_model(train(session, kind, phase="all"), tmp_path / "m.h5")
    model = load_model(tmp_path / "m.h5")
    moved = [replace(trial, start_s=trial.start_s + 0.05) for trial in session.trials]
    assert "tested_on_training" in codes(score(model, replace(session, trials=moved)))
    assert "tested_on_training" not in codes(score(model, subject("seed=5")))


def test_a_turn_is_no_contradiction_but_swapped_movements_are():
    model = train(band_session())
    assert adapt(model, band_session(1, seed=1, turn=2)).verdict == "good"
    a, b = model.labels[:2]
    fitted = adapt(model, relabelled(band_session(1, seed=1), **{a: b, b: a}))
    [concern] = fitted.concerns
    assert (concern.code, set(concern.labels)) == ("contradicts_model", {a, b})
    assert adapt(fitted, drop=[0]).concerns == [concern]


def test_one_movement_made_at_every_cue_contradicts_the_model(model):
    same = unruly_session("late=0.1", ("extension",), 3, rate_hz=500.0)[0]
    trials = [replace(t, label=label) for t, label in zip(same.trials, model.labels, strict=True)]
    assert "contradicts_model" in codes(adapt(model, replace(same, trials=trials)))


def test_a_fit_that_scores_worse_than_the_old_model_says_so():
    model = train(band_session())
    today = band_session(4, seed=1)
    a, b = model.labels[:2]
    swapped = relabelled(today, **{a: b, b: a}).trials
    firsts = [next(t for t in today.trials if t.label == label) for label in model.labels]
    trials = [
        replace(s, phase="train") if t in firsts else t for t, s in zip(today.trials, swapped, strict=True)
    ]
    assert "worse_than_before" in codes(adapt(model, replace(today, trials=trials)))


def test_every_command_gives_the_verdict(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_session(subject("ignores=1"), "idle.h5")
    save_session(subject(), "sound.h5")
    for command, verdict in (
        ("train idle.h5 -o bad.h5", "failed"),
        ("train sound.h5 -o good.h5", "good"),
        ("test good.h5 idle.h5", "failed"),
        ("evaluate idle.h5", "failed"),
        ("adapt good.h5 idle.h5 --unlabelled -o same.h5", "doubtful"),
    ):
        force = ["--force"] if "-o" in command else []
        assert not main([*command.split(), "--json"])
        printed = json.loads(capsys.readouterr().out)
        assert (printed["verdict"], bool(printed["concerns"])) == (verdict, verdict != "good"), command
        assert not main([*command.split(), *force])
        assert f"{verdict.capitalize()}:" in capsys.readouterr().out


def noise(person, offset, seed):
    random = np.random.default_rng(seed)
    angle = offset + 5 * np.sin(np.arange(3000) / 60)[:, None]
    emg = Stream(StreamInfo("emg", 200.0, numbered(4)), random.normal(size=(6000, 4)))
    angles = Stream(StreamInfo("angles", 100.0, ("wrist",), "deg", kind="angle"), angle)
    return Session({"emg": emg, "angles": angles}, meta=Metadata(person))


def test_offsets_between_subjects_are_not_explained_variance():
    sessions = [noise(f"S{k // 2}", 60 * (k // 2), k) for k in range(6)]
    result = evaluate(sessions, "regression", by="session")
    assert result.r2 < 0.05 and result.verdict == "failed"
    assert [unit.name for unit in result.units] == ["S0", "S1", "S2"]
    assert result.r2 == pytest.approx(np.mean([unit.r2 for unit in result.units]))
    assert result.interval[0] < result.r2 < result.interval[1]
    section = analyse("evaluate", sessions, model="regression", by="session", draw=False)
    assert len(section.tables["By subject"]) == 3 and section.summary["verdict"] == "failed"


def test_one_sessions_r2_is_scikit_learns_and_has_an_interval():
    result = evaluate(subject(), "regression")
    [trace] = result.traces
    assert result.r2 == pytest.approx(r2_score(trace.truth, trace.estimated))
    assert result.interval[0] < result.r2 < result.interval[1] < 1 and result.verdict == "good"
