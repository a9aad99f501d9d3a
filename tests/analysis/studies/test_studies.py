import json
from dataclasses import replace

import numpy as np
import pytest
from bursts import burst_session
from scipy import stats

from myocue.analysis import analyse, evaluate, import_recording
from myocue.analysis.evaluation.results import Decision, Result
from myocue.analysis.evaluation.statistics import by_subject, friedman_then_wilcoxon, t_or_wilcoxon
from myocue.analysis.findings.sections import Section
from myocue.analysis.signal.motion.curves import exponential_fit, line_fit
from myocue.analysis.studies.papers import intention
from myocue.analysis.studies.papers.intention import importance
from myocue.analysis.studies.papers.speed import state_confusion
from myocue.analysis.studies.papers.templates import clusters
from myocue.analysis.studies.registry import Options
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata, Session, Stream, StreamInfo, Trial


def of(subject, session):
    return replace(session, meta=Metadata(subject))


def finger_session(times_s, cued=True, offset=0.0):
    """Steady turns through 100°, held for 0.6 s. Channel 1's RMS is 100·exp(-2t) + 5; channel 2's is 10."""
    random, rate = np.random.default_rng(0), 500
    clock = np.arange(round(rate * (1 + 6 * len(times_s)))) / rate
    angle, level, trials = np.zeros_like(clock), np.ones_like(clock), []
    for k, time_s in enumerate(times_s):
        whole = time_s / 0.8  # so that 10% to 90% takes time_s
        edges = 1 + 6 * k + np.cumsum([0, whole, 0.6, 1.0])
        angle += np.interp(clock, edges, [0, 100, 100, 0])
        level[(clock > edges[0]) & (clock < edges[1])] = 100 * np.exp(-2 * time_s) + 5
        trials.append(Trial("ring", edges[0], edges[3]))
    tremor = 1 + 1e-3 * level * np.sin(2 * np.pi * 40 * clock)
    acc = np.column_stack([np.sin(np.radians(angle)), 0 * angle, np.cos(np.radians(angle))]) * tremor[:, None]
    carrier = np.sqrt(2) * np.sin(2 * np.pi * 125 * clock + 0.7)
    emg = np.column_stack([level * carrier, 10 * random.normal(size=len(clock))])
    streams = {
        "emg": Stream(StreamInfo("emg", rate, ("on", "off"), "uV"), emg),
        "acc": Stream(StreamInfo("acc", rate, ("x", "y", "z"), "g", kind="acceleration"), acc + offset),
    }
    return Session(streams, trials if cued else [])


@pytest.mark.parametrize("cued", [True, False])
def test_speed_finds_planted_flexions_and_their_laws(cued):
    times_s = np.linspace(0.3, 1.6, 15)
    found = analyse("speed", finger_session(times_s, cued), draw=cued)
    assert [row["flexion_s"] for row in found.summary["flexions"]] == pytest.approx(times_s, abs=0.02)
    assert [row["hold_s"] for row in found.summary["flexions"]] == pytest.approx(0.7 + times_s / 8, abs=0.03)
    on, off = found.summary["fits"]
    assert (on["a"], on["b"], on["c"]) == pytest.approx((100, 2, 5), rel=0.12)
    assert min(on["linear_r2"], on["exponential_r2"]) > 0.99 and off["linear_r2"] < 0.4
    rms, local = np.transpose([(r["rms"][1], r["local_acceleration"]) for r in found.summary["flexions"]])
    assert off["linear_sse"] == pytest.approx(np.polyfit(local, rms, 1, full=True)[1][0])
    assert off["exponential_sse"] == pytest.approx((1 - off["exponential_r2"]) * 15 * rms.var())
    assert (off["linear_dfe"], off["exponential_dfe"]) == (13, 12)
    assert on["2_states_accuracy"] > 0.75 and np.sum(on["5_states_confusion"]) == 15
    assert set(found.pictures) == ({"phases.svg", "scatter.svg", "states.svg"} if cued else set())
    json.dumps(found.summary, allow_nan=False)


def test_speed_doubts_a_curve_through_few_points_and_a_channel_that_ignores_speed():
    def codes(session):
        return [concern["code"] for concern in analyse("speed", session, draw=False).summary["concerns"]]

    assert codes(finger_session(np.linspace(0.3, 1.6, 5))) == ["too_few_points", "noisy_channel"]
    session = finger_session(np.linspace(0.3, 1.6, 12))
    assert codes(session) == ["noisy_channel"]  # the channel "off" is loud white noise
    session.emg.bad_channels = (0,)
    assert "chance_level" in codes(session)


def test_speed_on_uncalibrated_voltages_and_what_it_refuses():
    found = analyse("speed", finger_session([0.4, 0.8, 1.2, 1.6], offset=5.0), draw=False)
    assert np.diff([row["flexion_s"] for row in found.summary["flexions"]]).min() > 0.2
    assert found.summary["fits"][0]["3_states_accuracy"] is None
    with pytest.raises(MyocueError, match="no 3-axis accelerometer"):
        analyse("speed", burst_session())
    still = finger_session([1.0] * 5)
    still.streams["acc"].data[:] = [0, 0, 1]
    with pytest.raises(MyocueError, match="Only 0 flexions"):
        analyse("speed", still)


def test_fits_and_states_against_known_answers():
    x = np.linspace(0.1, 2, 40)
    noisy = 3 * x + np.random.default_rng(0).normal(size=40)
    line, theirs = line_fit(x, noisy), stats.linregress(x, noisy)
    assert (line.gain, line.offset, line.r2) == pytest.approx(
        (theirs.slope, theirs.intercept, theirs.rvalue**2)
    )
    curve = exponential_fit(x, 7 * np.exp(-3 * x) + 2)
    assert (curve.gain, curve.decay, curve.offset, curve.r2) == pytest.approx((7, 3, 2, 1), rel=1e-3)
    unrelated = state_confusion(np.random.default_rng(1).random(400), np.arange(400.0), 4, 5, 0)
    assert unrelated.trace() / 400 == pytest.approx(0.25, abs=0.07)


def test_the_papers_feature_importance():
    components = np.array([[0.71, 0.06, -0.70], [0, 0.99, 0.09], [0.71, -0.06, -0.70]])
    assert importance(components) == pytest.approx([0.35, 0.28, 0.37], abs=0.005)


def test_lca_op_and_the_interval_of_a_small_matrix():
    pairs = ["aa", "aa", "ab", "ac", "bb", "b-", "cc", "ca"]
    result = Result([Decision(a, None if b == "-" else b) for a, b in pairs])
    first, second = clusters(result, {"a": "x", "b": "x", "c": "y"})
    assert (first["lca"], first["op"], first["chance"]) == (3 / 4, (3 / 4 + 1 / 2) / 2, 1 / 2)
    assert (second["lca"], second["op"]) == (1, 1 / 2)
    assert result.interval == pytest.approx(tuple(stats.binomtest(4, 8).proportion_ci(method="wilson")))
    assert result.chance == 0.5


def test_tests_across_subjects():
    ordered = np.arange(8)[:, None] * [0.01, 0.02, 0.04] + [0.1, 0.2, 0.3]
    friedman, *pairs = friedman_then_wilcoxon(ordered, "abc")
    assert (friedman["statistic"], friedman["p"]) == pytest.approx((16, np.exp(-8)))
    assert [row["p"] for row in pairs] == pytest.approx([2 / 2**8] * 3)
    assert [row["p"] for row in friedman_then_wilcoxon(np.ones((4, 3)), "abc")] == [1]
    assert t_or_wilcoxon(*ordered.T[:2], "")["test"] == "paired t"
    assert t_or_wilcoxon(np.r_[np.ones(7), -9], ordered[:, 0], "")["test"] == "Wilcoxon"
    assert by_subject(["a", "", "a", ""], [[1], [5], [3], [7]]).tolist() == [[2], [5], [7]]


def test_templates_use_the_protocols_phases_groups_and_timings():
    session = burst_session(("a", "a2", "b", "b2"), 8, channels=12)
    session.trials = [
        replace(t, group=t.label[0], timing=t.label[1:] or "1", phase="train" if k < 24 else "test")
        for k, t in enumerate(session.trials)
    ]
    found = analyse("templates", session)
    assert found.summary["method"] == "the protocol's train and test phases"
    assert not any("trials only" in note for note in found.notes)
    assert found.summary["approaches"][0]["gca"] == 1
    kept = {("temporal", "timing"), ("spatial", "muscles")}
    assert [row["op"] for row in found.summary["clusters"] if (row["approach"], row["by"]) in kept] == [1] * 4
    assert {"templates.svg", "template-radars.svg", "confusion-spatial.svg", "clusters.csv"} <= set(
        found.files
    )


def test_the_three_methods_table():
    found = analyse("sequences", burst_session(kind="envelope", repetitions=4), folds=2)
    sequence, ets, ess = found.summary["methods"]
    assert sequence["delay_ms"] <= ets["delay_ms"] == pytest.approx(300) and ess["delay_ms"] > 600
    assert min(row["accuracy"] for row in found.summary["methods"]) > 0.9
    assert len(found.summary["classifiers"]) == 6 and len(found.summary["tests"]) == 6
    assert all(0 < row["first_ms"] < 300 for row in found.summary["activations"])
    assert b"TH_High" in found.files["trial.svg"]
    assert found.lines[0].startswith(f"Accuracy is {sequence['accuracy']:.1%} from sequences")
    json.dumps(found.summary, allow_nan=False)
    with pytest.raises(MyocueError, match="no setting 'steps'"):
        analyse("sequences", burst_session(), settings={"steps": "2"})


def test_the_intention_table():
    found = analyse("intention", burst_session(repetitions=4), folds=2)
    assert [row["features"] for row in found.summary["table"]] == ["TD", "FD", "TD+FD", "PCA95"] * 2
    assert len(found.summary["importance"]) == 36 and sum(
        found.summary["importance"].values()
    ) == pytest.approx(1)
    assert found.summary["default"]["accuracy"] > 0.7 and "importance.svg" in found.pictures
    intention.across([found.summary] * 2, cohort := Section(), Options(draw=False))
    windows = [row["window_accuracy"] for row in found.summary["table"]]
    assert [row["mean_window_accuracy"] for row in cohort.summary["table"]] == windows
    assert "Demonstration of a leak, not a result" in cohort.text()
    json.dumps(found.summary, allow_nan=False)


def test_sessions_and_subjects_are_held_out_whole():
    """The second subject's electrodes are turned round, so nothing learnt from the first holds."""
    sessions = [of(name, burst_session(repetitions=2, seed=k, channels=3)) for k, name in enumerate("AABB")]
    for session in sessions[2:]:
        session.emg.data[:] = np.roll(session.emg.data, 1, axis=1)
    by_session = evaluate(sessions, by="session")
    assert by_session.accuracy == 1 and [t.fold for t in by_session.trials] == [
        k for k in (1, 2, 3, 4) for _ in range(6)
    ]
    assert evaluate(sessions, by="subject").accuracy == 0
    for given, by, words in (
        (sessions[:1], "session", "two or more sessions"),
        (sessions[:2], "subject", "Every session is of A"),
        ([sessions[0], burst_session(channels=3)], "subject", "no subject code"),
    ):
        with pytest.raises(MyocueError, match=words):
            evaluate(given, by=by)


def test_five_real_arm_raises_are_found(data):
    session = import_recording([data / "accelerometer" / "Test2.mat"], rate_hz=2000)
    flexions = analyse("speed", session, draw=False).summary["flexions"]
    assert len(flexions) == 5 and all(1 < row["flexion_s"] < 3 < row["hold_s"] for row in flexions)
