import io
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from planted_study import planted_session, planted_study
from scipy import stats
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.oneway import anova_oneway

from myocue.analysis import MyocueError, analyse, compare_study, measure, save_session
from myocue.analysis.findings.sections import Section
from myocue.analysis.studies import cohorts
from myocue.analysis.studies.comparison import concerns, findings, inference, outcomes
from myocue.analysis.studies.comparison.design import work_out
from myocue.analysis.studies.members import Member, member_of
from myocue.analysis.studies.registry import Options
from myocue.app.work.cohorts.cohort import run_analysis
from myocue.storage.session_file import open_session

FORMULA = "=1+1"


@pytest.fixture(scope="module")
def trial_study(tmp_path_factory):
    """Treatment doubles the last half of Biceps. One subject has no second session, and one is in mV."""
    own = np.random.default_rng(0).uniform(0.8, 1.2, 11)
    rows = [
        {"subject": f"{k:03}", "group": "sham" if k < 5 else FORMULA, "condition": condition, "gain": own[k]}
        | {"late_gain": 2 if k >= 5 and condition == "after" else 1, "unit": "mV" if k == 3 else "uV"}
        for k in range(11)
        for condition in ("after", "before")
    ]
    del rows[-2]
    return planted_study(tmp_path_factory.mktemp("study"), rows)


def found(section, **wanted):
    return [row for row in section.summary["comparisons"] if wanted.items() <= row.items()]


def members(*rows):
    columns = ("subject", "group", "condition", "side")
    return [
        Member(str(k), dict(zip(columns, row.split(), strict=False)), {}, k) for k, row in enumerate(rows)
    ]


def test_the_tests_agree_with_scipy_and_statsmodels():
    a, b, c = np.random.default_rng(1).normal([[0], [1], [0.5]], [[1], [3], [2]], (3, 9))
    row, known = inference.compare([a[:6], b], False), stats.ttest_ind(b, a[:6], equal_var=False)
    ours = [row[key] for key in ("p", "difference_low", "difference_high")]
    assert ours == pytest.approx([known.pvalue, *known.confidence_interval()])
    cohens_d = stats.ttest_ind(b, a[:6]).statistic * np.sqrt(1 / 6 + 1 / 9)
    assert row["effect_size"] == pytest.approx(cohens_d * (1 - 3 / (4 * 13 - 1)), rel=1e-3)
    assert inference.compare([a, b], True)["p"] == pytest.approx(stats.ttest_rel(b, a).pvalue)
    assert inference.compare([a[:6], b, c], False)["p"] == pytest.approx(anova_oneway([a[:6], b, c]).pvalue)
    long = pd.DataFrame({"y": [*a, *b, *c], "who": [*range(9)] * 3, "level": np.repeat(range(3), 9)})
    f = AnovaRM(long, "y", "who", ["level"]).fit().anova_table["F Value"].iloc[0]
    centring = np.eye(3) - 1 / 3
    roots = np.linalg.eigvalsh(centring @ np.cov([a, b, c]) @ centring)
    epsilon = roots.sum() ** 2 / (2 * (roots**2).sum())
    assert inference.compare([a, b, c], True)["p"] == pytest.approx(stats.f.sf(f, 2 * epsilon, 16 * epsilon))
    assert inference.compare([np.ones(4), np.ones(4) + 1], False)["p"] is None


@pytest.mark.parametrize("paired", [True, False])
def test_the_permutation_test_agrees_with_scipy(paired):
    first, second = np.random.default_rng(2).normal(size=(2, 6, 4)) + [[[0, 0, 0, 0]], [[0, 0, 2, 0]]]

    def largest(x, y):
        x, y = first_and_second[x.astype(int)], first_and_second[y.astype(int)]
        return np.abs((stats.ttest_rel(x, y) if paired else stats.ttest_ind(x, y)).statistic).max()

    first_and_second = np.vstack([first, second])
    kind = "samples" if paired else "independent"
    places = np.arange(6), np.arange(6, 12)
    known = stats.permutation_test(places, largest, permutation_type=kind, alternative="greater")
    assert inference.permutation_p(first, second, paired).min() == pytest.approx(known.pvalue)


def test_null_studies_give_about_one_false_finding_in_twenty():
    rng = np.random.default_rng(3)
    curves = rng.lognormal(0, 0.3, (400, 2, 6, 12)).cumsum(axis=-1)
    for paired in (True, False):
        anywhere = [inference.permutation_p(*study, paired).min() < 0.05 for study in curves]
        pointwise = [inference.compare(study[..., 0], paired)["p"] < 0.05 for study in curves]
        assert 0.02 <= np.mean(anywhere) <= 0.08 and 0.02 <= np.mean(pointwise) <= 0.08


@pytest.mark.parametrize(
    ("rows", "column", "contrasts", "left_out"),
    [
        (
            ["a x pre", "a x post", "b x pre", "b x post", "c x pre"],
            "condition",
            ["paired post − pre"],
            ["c"],
        ),
        (["a x", "b x", "c x", "c y", "d y", "e y"], "group", ["y − x"], ["c"]),
        (["a x", "b y", "c z"], "group", ["all", "y − x", "z − x", "z − y"], []),
        (["a x p", "a x q", "b y", "c y"], "group", ["y − x p", "y − x q"], []),
        (
            ["a x p left", "a x p right", "a x q left", "a x q right"],
            "condition",
            ["paired q − p left", "paired q − p right"],
            [],
        ),
    ],
)
def test_what_is_paired_follows_from_the_table(rows, column, contrasts, left_out):
    design = work_out(members(*rows), [column])
    told = [f"{'paired' * one.paired} {one.between} {one.setting}".strip() for one in design.contrasts]
    assert told == contrasts and list(design.left_out) == left_out


@pytest.mark.parametrize(("side", "doubted"), [("left", False), ("right", True)])
def test_a_pair_of_two_sides_is_doubted(side, doubted):
    design = work_out(
        members("a x pre left", f"a x post {side}", "b x pre right", "b x post right"), ["condition"]
    )
    texts = [one.text for one in concerns._changed_sides(design)]
    assert texts == ["One side is paired with the other for a."] * doubted


def test_a_planted_change_is_found_where_it_was_planted(trial_study, tmp_path):
    section = compare_study("measure", trial_study, "condition", draw=False)
    json.dumps(section.summary, allow_nan=False)
    table = pd.DataFrame(measure(sorted(trial_study.glob("*.h5"))))
    table["rms"] *= table.unit.map({"uV": 1, "mV": 1000})
    wide = table.pivot_table("rms", ["channel", "group", "subject"], "condition").dropna()
    change = wide.after - wide.before
    expected = [
        stats.ttest_ind(change[k, FORMULA], change[k, "sham"], equal_var=False).pvalue for k in (1, 2)
    ]
    biceps, other = found(section, measure="rms", contrast="change")
    assert [biceps["p"], other["p"]] == pytest.approx(expected, rel=1e-3)
    assert [biceps["p_corrected"], other["p_corrected"]] == pytest.approx(
        multipletests(expected, method="holm")[1], rel=1e-3
    )
    assert (biceps["channel"], biceps["muscle"], biceps["label"], biceps["subjects"]) == (
        1,
        "Biceps",
        "lift",
        10,
    )
    assert 0 < biceps["interval"][0] < biceps["difference"] and other["p_corrected"] > 0.05
    (everyone,) = found(section, measure="rms", contrast="levels", channel=1)
    assert everyone["test"] == "paired t" and everyone["difference"] == pytest.approx(
        change[1].mean(), rel=1e-4
    )
    assert section.summary["left_out"] == [{"name": "010", "why": "has no after session"}]
    spans = {row["muscle"]: row["spans"] for row in section.summary["curve_comparisons"] if row["change"]}
    assert spans["ch2"] == [] and spans["Biceps"] and all(start >= 45 for start, _ in spans["Biceps"])
    section.save(tmp_path)
    first = next(
        row for row in load_workbook(tmp_path / "tables.xlsx")["subject-values"] if row[2].value == FORMULA
    )
    assert (first[0].value, first[2].data_type, first[-2].data_type) == ("005", "s", "n")


def test_groups_are_compared_within_each_condition_and_people_need_normalising(trial_study):
    section = compare_study("measure", sorted(trial_study.glob("00*.h5")), "Group", draw=False)
    assert {row["within"] for row in found(section, contrast="levels")} == {"before", "after"}
    assert found(section, contrast="change")
    assert [concern.code for concern in section.concerns] == ["unnormalised_amplitudes"]
    once = sorted(trial_study.glob("*before.h5"))
    normalised = compare_study("measure", once, "group", settings={"normalise": "peak"}, draw=False)
    assert normalised.summary["verdict"] == "good" and not found(normalised, measure="rms")
    with pytest.raises(MyocueError, match="The column age is empty.*group, condition"):
        compare_study("measure", trial_study, "age")


def test_a_cohort_never_averages_a_subjects_conditions(trial_study):
    paths, cohort = sorted(trial_study.glob("00[56]*.h5")), []
    for path in paths:
        with open_session(path) as session:
            cohort.append(member_of(session, analyse("measure", session, draw=False).summary))
    section = cohorts.across("measure", cohort, paths, Options(draw=False))
    means = pd.read_csv(io.BytesIO(section.files["means.csv"])).set_index(["condition", "muscle"])
    assert means.rms["after", "Biceps"] / means.rms["before", "Biceps"] == pytest.approx(2.5**0.5, rel=0.05)
    assert set(means.subjects) == {2} and {row["condition"] for row in section.summary["rows"]} == {
        "before",
        "after",
    }


def test_a_poor_study_names_its_troubles_and_its_figure_can_be_retyped(tmp_path, monkeypatch):
    monkeypatch.setattr(outcomes, "_OF_MUSCLES", ())  # fewer figures to draw
    rows = [{"subject": f"S{k}", "group": "ab"[k % 2]} for k in range(6)]
    rows[2] |= {"seed": 0}
    rows[3] |= {"channels": ("Triceps", "ch2")}
    rows[5] |= {"channels": ("Triceps", "ch2")}
    section = compare_study("measure", planted_study(tmp_path, rows), "group", width_mm=85, pdf=True)
    codes = {concern.code for concern in section.concerns}
    assert codes == {"duplicate_sessions", "few_subjects", "missing_values", "unnormalised_amplitudes"}
    assert found(section, measure="rms", muscle="Biceps")[0]["missing"] == ["S3", "S5"]
    svg = section.files["compare-rms.svg"].decode()
    assert float(re.search(r'width="([\d.]+)pt"', svg)[1]) == pytest.approx(85 / 25.4 * 72)
    assert ">Channel 2</text>" in svg and b"/FontFile2" in section.files["compare-rms.pdf"]


def test_a_session_that_is_left_out_changes_nothing(tmp_path):
    planted_study(tmp_path, [{"subject": f"S{k}", "group": "ab"[k % 2]} for k in range(4)])
    alone = compare_study("measure", tmp_path, "group", draw=False)
    stray = planted_session(9)
    stray.emg.info = replace(stray.emg.info, unit="counts")
    save_session(replace(stray, trials=[], meta=replace(stray.meta, simulated=True)), tmp_path / "A demo.h5")
    beside = compare_study("measure", tmp_path, "group", draw=False)
    assert [one["why"] for one in beside.summary["left_out"]] == ["has no group"] and not beside.simulated
    assert found(beside, measure="iemg") and beside.summary["curve_comparisons"]
    for table in "comparisons", "curve-comparisons", "subject-values":
        assert beside.sheets[table] == alone.sheets[table]
    assert {(row["group"], row["simulated"]) for row in beside.sheets["means"]} == {
        ("a", False),
        ("b", False),
        ("", True),
    }
    pooled = run_analysis("measure", [tmp_path], Options(draw=False), jobs=1).sections[0]
    assert "unlike_sessions" not in {one.code for one in beside.concerns}
    assert [one.text[-10:] for one in pooled.concerns if one.code == "unlike_sessions"] == ["A demo.h5."]


def compared(name, summaries):
    """Each subject has two summaries in turn: before and after."""
    cohort = [
        Member(str(k), {"subject": str(k // 2), "condition": ("before", "after")[k % 2]}, base | summary, k)
        for k, summary in enumerate(summaries)
        for base in [{"session": str(k), "simulated": False}]
    ]
    findings.compare(name, work_out(cohort, ["condition"]), section := Section(), draw=False)
    return section


def test_the_delays_of_models_are_compared_and_the_models_are_shown_by_title():
    def summary(delay_ms):
        row = {"accuracy": 1.0, "delay_ms": delay_ms, "command_delay_ms": 2 * delay_ms}
        return {"models": [row | {"model": "ets"}, row | {"model": "lda", "delay_ms": None}]}

    section = compared("compare", map(summary, (300, 310, 300, 330)))
    assert [row["difference"] for row in found(section, measure="delay_s")] == pytest.approx([0.02])
    commands = {row["label"]: row["difference"] for row in found(section, measure="command_delay_ms")}
    assert commands == {"ets": 40, "lda": 40}
    assert "General classifier (LDA)" in section.text() and "lda" not in section.text()


def test_it_is_said_why_a_difference_has_no_p_and_that_more_synergies_fit_better():
    values = (2, 0.91), (3, 0.95), (2, 0.92), (3, 0.93)
    section = compared("synergies", [{"synergies": count, "vaf": vaf} for count, vaf in values])
    assert "1 comparison of number of synergies could not be tested" in section.notes[0]
    assert "different numbers of synergies" in section.notes[1]


def test_the_curves_of_cycles_run_over_the_cycle(tmp_path, monkeypatch):
    monkeypatch.setattr(findings, "_draw", lambda *_: None)  # the curves alone are drawn
    for k in range(4):
        session = planted_session(k, channels=("Biceps",))
        session.trials = [replace(trial, origin="cycle") for trial in session.trials]
        session.meta = replace(session.meta, subject=str(k // 2), condition="ab"[k % 2])
        save_session(session, tmp_path / f"{k}.h5")
    svg = compare_study("measure", tmp_path, "condition").files["compare-curves-lift.svg"]
    assert b"% of the cycle" in svg and b"trial" not in svg
