"""Tigrini et al. 2021: four feature sets by two classifiers, and the importance of each feature."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from myocue.analysis.evaluation.results import Result
from myocue.analysis.evaluation.scoring import cross_validate
from myocue.analysis.evaluation.statistics import holm, paired_t, spread
from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import Column, share
from myocue.analysis.findings.prose import NEW_PARAGRAPH, Sentence, say
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.models.dataset import gather
from myocue.analysis.models.pipeline import fit
from myocue.analysis.signal.extraction.feature_names import GROUPS, NAMES, value_names
from myocue.analysis.signal.features import Floats
from myocue.analysis.studies import common
from myocue.analysis.studies.model_prose import (
    CLASSIFIER_NAMES,
    filter_prose,
    model_prose,
    onset_prose,
    scoring_prose,
    signal_prose,
)
from myocue.analysis.studies.papers import window_leak
from myocue.analysis.studies.papers.concerns import method_concerns
from myocue.analysis.studies.registry import Options
from myocue.analysis.studies.significance import add_tests, conventions
from myocue.analysis.studies.subjects import ACCURACY, MEANS, Panel, Subjects, Summary, accuracy_rows
from myocue.core.progress import Progress, part_of
from myocue.core.session import Session, StreamInfo

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SETS = {"TD": {"features": "td"}, "FD": {"features": "fd"}, "TD+FD": {}, "PCA95": {"reduce": "pca95"}}
CELLS = [(classifier, name) for classifier in ("lda", "mlr") for name in SETS]
_TITLES = {f"{kind}, {name}": f"{kind.upper()}, {name}" for kind, name in CELLS}
_VARIED = ("features", "classifier", "reduce")
_PAPER = {"variant": "paper", "filter": "zero-phase"}
_SETS = (
    columns.CLASSIFIER,
    Column("features", "Features"),
    *columns.SCORE,
    share("window_accuracy", "Window accuracy"),
)
_MEANS = (
    Column("model", "Model", words=tuple(_TITLES.items())),
    *columns.mean_score(),
    share("mean_window_accuracy", "Window accuracy"),
    share("sd_window_accuracy", "SD"),
)


def importance(components: Floats) -> Floats:
    """Each feature's share of the summed absolute coordinates of the components."""
    return np.abs(components).sum(axis=0) / np.abs(components).sum()


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    common.shared_settings(options.settings, ["intention"], _VARIED)
    paper = _PAPER | options.settings
    runs = [*(paper | SETS[name] | {"classifier": kind} for kind, name in CELLS), options.settings]
    *results, usual = (
        cross_validate(
            sessions,
            "intention",
            given,
            options.folds,
            options.seed,
            part_of(progress, k / 10, (k + 1) / 10, f"Model {k + 1} of 9"),
        )
        for k, given in enumerate(runs)
    )
    table = [
        {"classifier": kind, "features": name}
        | common.scores(result)
        | {"window_accuracy": result.window_accuracy}
        for (kind, name), result in zip(CELLS, results, strict=True)
    ]
    section.judge(method_concerns([*results, usual]))
    progress(0.9, "Weighing the features")
    examples = gather(sessions, None, "all", [])
    reduced = fit(examples, "intention", paper | SETS["PCA95"] | {"classifier": "lda"})
    shares = importance(reduced.arrays["components"]).reshape(len(reduced.channels), -1).sum(axis=0)
    tests = _tests(lambda a, b, between: common.accuracy_test(results[a], results[b], between))
    leak = window_leak.leak_rows(*window_leak.epoch_windows(reduced, examples), options.folds, options.seed)
    section.summary |= {"method": usual.method, "table": table, "tests": tests, "chance": usual.chance}
    section.summary["default"] = common.scores(usual) | {"window_accuracy": usual.window_accuracy}
    section.lines = [f"With Myocue's defaults: {usual.headline()}"]
    section.notes = list(usual.notes)
    section.table("feature-sets", table, "The paper's table, split by trial", _SETS)
    add_tests(section, "feature-tests", tests, "Tests, paired by trial", "trial", [columns.CLASSIFIER])
    _add_leak(section, leak)
    _add_importance(section, shares, options)
    section.prose = _prose(results[0], usual, session.emg.info) + conventions(tests)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    subjects = Subjects(summaries)
    trials = subjects.table(lambda summary: [row["accuracy"] for row in summary["table"]])
    windows = subjects.table(lambda summary: [row["window_accuracy"] for row in summary["table"]])
    rows = accuracy_rows(trials, list(_TITLES), "model", subjects.chance)
    for row, column in zip(rows, windows.T, strict=True):
        row["mean_window_accuracy"], row["sd_window_accuracy"] = spread(column)
    tests = (
        _tests(lambda a, b, between: paired_t(trials[:, a], trials[:, b], between)) if len(trials) > 1 else []
    )
    section.summary |= {"table": rows, "tests": tests}
    section.table("feature-sets", rows, "Mean of the subjects, split by trial", _MEANS)
    add_tests(section, "tests", tests, "Tests across subjects", "subject", [columns.CLASSIFIER])
    panels = [
        Panel(ACCURACY, trials, baseline=subjects.chance),
        Panel("Windows decided rightly (%)", windows, baseline=subjects.chance),
    ]
    subjects.draw(section, "subjects", "Accuracy by subject, split by trial", _TITLES, panels, options.draw)
    leak = [
        {
            key: value if key == "labels" else subjects.mean(partial(_leak, k, key))
            for key, value in row.items()
        }
        for k, row in enumerate(summaries[0]["leak_demonstration"])
    ]
    _add_leak(section, leak)
    shares = subjects.table(lambda summary: list(summary["importance"].values()))
    _add_importance(section, shares.mean(axis=0), options)
    tested = say("Across subjects, the feature sets' trial accuracies were compared by paired t-test.")
    section.prose = [MEANS, tested, *conventions(tests)] if tests else [MEANS]


def _leak(row: int, key: str, summary: Summary) -> float:
    return summary["leak_demonstration"][row][key]


def _add_leak(section: Section, rows: list[Row]) -> None:
    section.summary["leak_demonstration"] = rows
    section.table("leak-demonstration", rows, window_leak.TITLE, window_leak.COLUMNS)
    section.notes = [*section.notes, window_leak.NOTE]


def _tests(test: Callable[[int, int, str], Row]) -> list[Row]:
    """The paper's four comparisons. `test` is given two places in CELLS, and their names."""
    return holm(
        [
            {"classifier": kind} | test(CELLS.index((kind, a)), CELLS.index((kind, b)), f"{a} and {b}")
            for kind in ("lda", "mlr")
            for a, b in (("TD", "FD"), ("PCA95", "TD+FD"))
        ]
    )


def _prose(paper: Result, usual: Result, info: StreamInfo) -> list[Sentence]:
    sets = say(
        "Four feature sets were compared: {td} time-domain values per channel (TD), {fd} frequency-domain "
        "values (FD), both (TD+FD), and the principal components that explained 95% of their variance "
        "(PCA95). Each was standardised, and classified by {lda} and by {mlr}.",
        td=len(value_names(GROUPS["td"])),
        fd=len(value_names(GROUPS["fd"])),
        lda=CLASSIFIER_NAMES["lda"],
        mlr=CLASSIFIER_NAMES["mlr"],
    )
    logarithms = ", with log-transformed amplitudes" if usual.settings["variant"] != "paper" else ""
    filtering = [filter_prose(info, usual.settings, "Its signal")] if info.kind == "raw" else []
    return [
        *signal_prose(info, paper.settings),
        *onset_prose(paper.learnt, info, teager=True),
        *model_prose("intention", paper.settings, paper.learnt, info, _VARIED),
        sets,
        say(f"The default model used MLR on TD+FD{logarithms}."),
        *filtering,
        NEW_PARAGRAPH,
        *scoring_prose(usual, info),
        say("Window accuracy was the fraction of the held-out trials' windows classified correctly."),
        say("Within a session, feature sets were compared by McNemar's exact test, paired by trial."),
        say("A feature's importance was its share of the absolute loadings of a PCA95 of all trials."),
    ]


def _add_importance(section: Section, shares: Floats, options: Options) -> None:
    section.summary["importance"] = named = dict(zip(value_names(NAMES), shares.tolist(), strict=True))
    section.table("importance", [{"feature": name, "share": share} for name, share in named.items()])
    section.draw({"importance": partial(_importance, shares)}, options.draw)


def _importance(shares: Floats, figure: "Figure") -> None:
    from myocue.analysis.findings import plots

    (axes,), names = plots.panels(figure, 1, 1, 3.0), [name.upper() for name in value_names(NAMES)]
    split = len(value_names(GROUPS["td"]))
    axes.bar(names[:split], 100 * shares[:split], color=plots.BLUE, label="Time domain")
    axes.bar(names[split:], 100 * shares[split:], color=plots.ORANGE, hatch="//", label="Frequency domain")
    axes.axhline(100 / len(names), color="k", ls="--", lw=1, label="If all were equal")
    axes.tick_params("x", rotation=90)
    axes.set(xlabel="Feature", ylabel="Importance over all channels (%)", xmargin=0.01)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle("Feature importance in the PCA95 components")
