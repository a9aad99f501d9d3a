"""Intervals, tests and reports, held to what a journal's reviewer would check."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from bursts import burst_session
from scipy import stats

from myocue.analysis import analyse, evaluate, import_recording
from myocue.analysis.evaluation.results import Decision, Result
from myocue.analysis.evaluation.statistics import (
    chi_square,
    finding,
    friedman_then_wilcoxon,
    holm,
    mcnemar,
    paired_t,
    wilcoxon,
)
from myocue.analysis.findings.cells import P_VALUE, Column, cells, share
from myocue.analysis.findings.prose import merged, say, written
from myocue.analysis.findings.sections import Section, methods
from myocue.analysis.studies.papers.template_cohort import pooled_confusion
from myocue.analysis.studies.papers.window_leak import leak_rows
from myocue.analysis.studies.registry import Options, analysis_module
from myocue.analysis.studies.significance import power_note
from myocue.core.progress import quiet
from myocue.core.session import Metadata


def of(subject, session):
    return replace(session, meta=Metadata(subject))


def cohort(name, sections, draw=True):
    across = Section("Across subjects")
    analysis_module(name).across([section.summary for section in sections], across, Options(draw=draw))
    json.dumps(across.summary, allow_nan=False)
    assert "subjects.csv" in across.files and ("subjects.svg" in across.pictures) == draw
    return across


def copies(section, subjects):
    return [replace(section, summary=section.summary | {"subject": name}) for name in subjects]


def test_holms_correction_and_the_effect_sizes():
    rows = holm([finding("", "", 9, 0, p) for p in (0.01, 0.04, None, 0.03, 0.005)])
    assert [row["p_holm"] for row in rows] == pytest.approx([0.03, 0.06, None, 0.06, 0.02])
    a, b = np.array([3.0, 5, 4, 9, 7]), np.array([1.0, 4, 7, 5, 2])
    t = paired_t(a, b, "")
    theirs = stats.ttest_rel(a, b)
    assert (t["p"], t["difference_low"], t["difference_high"]) == pytest.approx(
        (theirs.pvalue, *theirs.confidence_interval())
    )
    assert t["effect_size"] == pytest.approx(theirs.statistic / np.sqrt(5))
    assert wilcoxon(a, b, "")["effect_size"] == pytest.approx((12 - 3) / 15)
    paired = mcnemar(np.r_[np.ones(26), 0], np.r_[np.ones(20), np.zeros(6), 1], "")
    assert paired["p"] == pytest.approx(2 * (1 + 7) / 2**7)
    assert chi_square([30], [90], [0.2], "")["p"] == pytest.approx(stats.chisquare([30, 60], [18, 72]).pvalue)


def test_it_is_said_when_no_result_could_be_significant():
    def limit(subjects):
        table = np.arange(1, subjects + 1)[:, None] * np.arange(6) / 100
        return power_note(friedman_then_wilcoxon(table, "abcdef"), "subject")

    # Fifteen pairs need 15 × 2 / 2ⁿ < 0.05, which is ten subjects.
    assert "With 4 subjects, no Wilcoxon test here could be significant" in limit(4)
    assert limit(9) and not limit(10)


def test_the_interval_is_over_subjects_and_never_narrower_than_over_trials():
    def result(*rights):
        trials = [Decision("a", "ab"[k >= n], unit=str(s)) for s, n in enumerate(rights) for k in range(50)]
        return Result(trials, unit="subject")

    shares = np.array([10, 15, 20, 28]) / 50
    assert result(10, 15, 20, 28).interval == pytest.approx(
        tuple(stats.ttest_1samp(shares, 0).confidence_interval())
    )
    assert result(50, 50).interval == pytest.approx(
        tuple(stats.binomtest(100, 100).proportion_ci(method="wilson"))
    )


def test_one_subjects_sessions_are_not_several_subjects():
    sessions = [of(name, burst_session(repetitions=2, seed=k)) for k, name in enumerate("AABB")]
    both, alone = evaluate(sessions, by="session"), evaluate(sessions[:2], by="session")
    assert (both.unit, list(both.unit_accuracies)) == ("subject", ["A", "B"])
    assert (alone.unit, len(alone.unit_accuracies)) == ("session", 2)
    assert "over 2 subjects" in both.headline() and "of one subject" in alone.describe()
    assert "these people only" in evaluate(sessions[1:3], folds=2).describe()


def test_four_real_subjects_held_out_include_chance(data):
    paths = [data / "grasps" / f"s{k}-day1.mat" for k in range(1, 5)]
    result = evaluate([of(p.stem, import_recording([p], kind="envelope")) for p in paths], by="subject")
    assert result.interval == pytest.approx((0.11, 0.60), abs=0.01)
    assert "which is within it" in result.headline()


def test_a_column_has_one_format_and_hides_no_number():
    rows = [
        {"accuracy_of_all": 1.0, "p": 0.0001, "x": 1.0, "y": 120.0},
        {"accuracy_of_all": 0.5, "p": 1.0, "x": 0.25, "y": 0.002},
    ]
    columns = [
        share("accuracy_of_all", "All"),
        Column("p", "p", format=P_VALUE),
        Column("x", "X"),
        Column("y", "Y"),
    ]
    assert cells(rows, columns) == [["100.0%", "<0.001", "1.00", "120"], ["50.0%", "1.000", "0.25", "0.002"]]


def test_a_cohorts_methods_say_each_thing_once():
    def own(trials, *more):
        return [say("It had {n:#trial} of {name}.", n=trials, name="{a}"), *more]

    text = written(merged([("x", own(48)), ("y", own(50, say("Hum was removed."))), ("z", own(51))]))
    assert text == "It had 48 to 51 trials of {a}. Hum was removed (in y)."


@pytest.mark.parametrize(
    ("model", "words"),
    [("lda", "windows of 300 ms, 50 ms apart"), ("tmm", r"window of 2\.\d\d s"), ("intention", "the EMG")],
)
def test_methods_are_prose_from_the_values_used(model, words):
    text = analyse("evaluate", burst_session(repetitions=3), model=model, folds=2, draw=False).method
    assert re.search(words, text) and not re.search(r"\w=", text)
    assert "high-passed at" in text and "9 trials of 3 movements" in text
    assert f"The {model} model" not in text and "For these onsets, the signal was high-passed at 20" in text


def test_a_models_own_name_stays_text_in_the_methods():
    models = {"lda": ("lda", {}), "{x}": ("lda", {"low_hz": 40})}
    options = Options(folds=2, draw=False, models=models)
    text = analysis_module("compare").analyse([burst_session(repetitions=2)], options, quiet).method
    assert "For the “{x}” model, the signal was high-passed at 40 Hz" in text


def test_quality_states_only_what_is_known():
    imported = replace(burst_session(), meta=Metadata("S", device="import", created="2026-01-02T03:04"))
    text = analyse("quality", imported).text()
    assert "side" not in text and "2026" not in text and "Lost" not in text
    told = replace(imported.meta, side="left", recorded="2019-05-06", device_settings={"format": "edf"})
    assert "side: left; date: 2019-05-06" in analyse("quality", replace(imported, meta=told)).text()
    cohort("quality", copies(analyse("quality", imported), "AB"))


def test_sequences_share_a_classifier_and_are_not_tested_against_a_constant():
    found = analyse("sequences", burst_session(kind="envelope", repetitions=3), folds=2, draw=False)
    assert {row["classifier"] for row in found.summary["methods"]} == {"nlr"}
    # A burst peaks 600 ms into its trial, and its onset is a tenth of the way up, at about 120 ms.
    assert found.summary["methods"][2]["first_peak_ms"] == pytest.approx(450, abs=110)
    times = {row["between"]: row for row in found.summary["tests"] if row["measure"] != "accuracy"}
    assert times["sequence and ets"]["p"] is None and times["sequence and ess's first peak"]["p_holm"] < 0.05
    sections = copies(found, "AABC")
    across = cohort("sequences", sections)
    assert len(across.summary["classifiers"]) == 6 * 4
    assert {row["n"] for key in ("tests", "classifier_tests") for row in across.summary[key]} == {3}
    assert methods([across, *sections]).count("The recording had") == 1


def test_the_templates_of_a_cohort():
    session = burst_session(("a", "a2", "b", "b2"), 4, channels=12)
    session.trials = [replace(t, group=t.label[0], timing=t.label[1:] or "1") for t in session.trials]
    across = cohort("templates", copies(analyse("templates", session, folds=2, draw=False), "AB"), False)
    assert np.array(across.summary["confusions"]["spatio-temporal"]["shares"]).trace() == 4
    blind = [r for r in across.summary["clusters"] if (r["approach"], r["by"]) == ("temporal", "timing")]
    assert [(row["mean_op"], row["chance"], row["subjects"]) for row in blind] == [(1, 0.5, 2)] * 2
    assert [row["n"] for row in across.summary["chi_square"]] == [32, 32]
    assert [row["n"] for row in across.summary["lca_tests"]] == [2, 2]


def test_every_subject_weighs_alike_in_a_confusion_matrix():
    many = {"labels": ["a", "b"], "counts": [[100, 0, 0], [0, 100, 0]]}
    few = {"labels": ["b", "c"], "counts": [[0, 1, 1], [0, 2, 0]]}
    labels, shares = pooled_confusion([[many, many], [few]])
    assert labels == ["a", "b", "c"]
    assert shares.tolist() == [[1, 0, 0, 0], [0, 0.5, 0.25, 0.25], [0, 0, 1, 0]]


def test_windows_that_know_only_their_trial_score_by_the_leak_alone():
    random = np.random.default_rng(0)
    windows = random.normal(size=(40, 1, 60)) + 0.1 * random.normal(size=(40, 5, 60))
    for row in leak_rows(windows, list("abcd") * 10, 5, 0):
        assert row["leaking_by_window_accuracy"] > 0.95 and row["by_trial_accuracy"] < 0.45
