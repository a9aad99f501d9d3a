"""Mereu et al. 2023: activation sequences against the transient and the steady envelope."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from myocue.analysis.evaluation.results import Result
from myocue.analysis.evaluation.scoring import cross_validate
from myocue.analysis.evaluation.statistics import (
    friedman_then_wilcoxon,
    holm,
    spread,
    spread_rows,
    t_or_wilcoxon,
    untested,
)
from myocue.analysis.findings.cells import Column, share
from myocue.analysis.findings.prose import NEW_PARAGRAPH, Sentence, say, series, written
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.models.dataset import gather
from myocue.analysis.models.pipeline import fit
from myocue.analysis.models.registry import MODELS, resolve_settings
from myocue.analysis.signal.features import Floats
from myocue.analysis.studies import common
from myocue.analysis.studies.model_prose import (
    CLASSIFIER_NAMES,
    model_prose,
    onset_prose,
    scoring_prose,
    signal_prose,
)
from myocue.analysis.studies.papers import sequence_columns
from myocue.analysis.studies.papers.concerns import method_concerns
from myocue.analysis.studies.papers.sequence_columns import FIRST_PEAK, MEASURE, TIMED_TITLES, TITLES
from myocue.analysis.studies.papers.sequence_timing import activation_rows, draw_trial, first_peak_s
from myocue.analysis.studies.registry import Options
from myocue.analysis.studies.significance import add_tests, conventions, friedman_prose
from myocue.analysis.studies.subjects import ACCURACY, MEANS, Panel, Subjects, accuracy_rows, spread_cell
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, part_of
from myocue.core.session import Session, StreamInfo

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = tuple(TITLES)
CLASSIFIERS = ("nlr", "svm", "ann", "lda")
STEPS = MODELS["sequence"].settings["steps"].choices
# Each input's model, and the settings that make it
INPUTS: dict[str, tuple[str, dict[str, str]]] = {
    f"sequence, {n} steps": ("sequence", {"steps": n}) for n in STEPS
} | {m: (m, {}) for m in METHODS[1:]}
_USUAL_STEPS = str(MODELS["sequence"].settings["steps"].default)
_USUAL_INPUT = f"sequence, {_USUAL_STEPS} steps"
_ACROSS = say(
    "Across subjects, methods were compared by paired t-test or, where the Shapiro-Wilk test rejected "
    "normality of the differences, by Wilcoxon's signed-rank test."
)
_FIXED_TIME = (
    "No time is tested against that of ETS, which is fixed: it is the most that a sequence can take."
)


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    common.shared_settings(options.settings, METHODS, ["steps"])
    given = {m: {k: v for k, v in options.settings.items() if k in MODELS[m].settings} for m in METHODS}
    classifier = resolve_settings("sequence", given["sequence"])["classifier"]
    classifiers = list(dict.fromkeys([*CLASSIFIERS, classifier]))
    examples = gather(sessions, None, "all", [])
    if not 1 <= options.trial <= len(examples):
        raise MyocueError(f"There is no kept trial {options.trial}. Choose one from 1 to {len(examples)}.")
    runs = [(name, kind) for name in INPUTS for kind in classifiers]
    results: dict[tuple[str, str], Result] = {}
    for k, (name, kind) in enumerate(runs):
        model, own = INPUTS[name]
        part = part_of(progress, 0.9 * k / len(runs), 0.9 * (k + 1) / len(runs), f"{name}, {kind}")
        settings = given[model] | own | {"classifier": kind}
        results[name, kind] = cross_validate(sessions, model, settings, options.folds, options.seed, part)
    # The classifier and the steps were fixed before this session was seen.
    usual = [results[name, classifier] for name in (_USUAL_INPUT, *METHODS[1:])]
    section.judge(method_concerns(usual))
    progress(0.9, "Timing the activations")
    pipelines = {n: fit(examples, "sequence", given["sequence"] | {"steps": n}) for n in STEPS}
    main = pipelines[_USUAL_STEPS]
    steady = fit(examples, "ess", given["ess"] | {"classifier": "lda"})
    peaks_ms = 1000 * np.array([first_peak_s(steady, example) for example in examples])
    accuracy = [common.accuracy_test(a, b, f"{a.model} and {b.model}") for a, b in combinations(usual, 2)]
    rows = {
        "methods": [_method_row(result, peaks_ms) for result in usual],
        "classifiers": [
            {"input": name} | {f"{c}_accuracy": results[name, c].accuracy for c in classifiers}
            for name in INPUTS
        ],
        "activations": [row for one in pipelines.values() for row in activation_rows(one, examples)],
        "tests": _tests(accuracy, np.column_stack([*map(_delays_ms, usual[:2]), peaks_ms])),
    }
    section.summary |= rows | {"method": usual[0].method, "multiple": float(main.arrays["multiple"])}
    section.summary["chance"] = usual[0].chance
    section.lines = [_accuracy_line(usual), _threshold_line(usual[0])]
    section.notes = [*dict.fromkeys(note for result in usual for note in result.notes), _FIXED_TIME]
    section.table(
        "methods", rows["methods"], "The three methods, under one classifier", sequence_columns.METHODS
    )
    add_tests(
        section, "method-tests", rows["tests"], "Tests, paired by trial", "trial", [MEASURE], TIMED_TITLES
    )
    shown = [sequence_columns.INPUT, *(share(f"{kind}_accuracy", kind.upper()) for kind in classifiers)]
    section.table("classifiers", rows["classifiers"], "Each input with each classifier", shown)
    section.table(
        "activations",
        rows["activations"],
        "Activation count and timing, over all trials",
        sequence_columns.ACTIVATIONS,
    )
    trial = partial(draw_trial, main, examples[options.trial - 1], options.trial)
    section.draw(
        {"methods": partial(_methods, rows["methods"], usual[0].chance), "trial": trial}, options.draw
    )
    section.prose = _prose(usual, classifiers, session.emg.info) + conventions(rows["tests"])
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    subjects = Subjects(summaries)
    classifier = summaries[0]["methods"][0]["classifier"]

    def measured(key: str) -> Floats:
        return subjects.table(lambda summary: [row[key] for row in summary["methods"]])

    accuracy = measured("accuracy")
    delay = measured("delay_ms")
    peak = measured("first_peak_ms")
    rows = accuracy_rows(accuracy, METHODS, "method", subjects.chance)
    for row, own_delay, own_peak in zip(rows, delay.T, peak.T, strict=True):
        row["mean_delay_ms"], row["sd_delay_ms"] = spread(own_delay)
        row["mean_first_peak_ms"], row["sd_first_peak_ms"] = spread(own_peak)
    times = np.column_stack([delay[:, :2], peak[:, 2]])
    pairs = [
        t_or_wilcoxon(accuracy[:, a], accuracy[:, b], f"{METHODS[a]} and {METHODS[b]}")
        for a, b in combinations(range(len(METHODS)), 2)
    ]
    tests = _tests(pairs, times) if len(accuracy) > 1 else []
    section.summary |= {"classifier": classifier, "methods": rows, "tests": tests}
    section.table("methods", rows, f"Mean of the subjects, with {classifier.upper()}", sequence_columns.MEANS)
    add_tests(section, "tests", tests, "Tests across subjects", "subject", [MEASURE], TIMED_TITLES)
    if tests:
        section.notes.append(_FIXED_TIME)
    panels = [
        Panel(ACCURACY, accuracy, baseline=subjects.chance),
        Panel("Time from onset (ms); for ESS, to the first peak", times, shares=False),
    ]
    subjects.draw(section, "subjects", "Accuracy and time by subject", TITLES, panels, options.draw)
    chosen = _add_classifiers(section, subjects, summaries[0]["classifiers"][0], classifier)
    section.prose = [MEANS, _ACROSS] if tests else [MEANS]
    section.prose += friedman_prose("classifiers, and the steps,", chosen)
    section.prose += conventions(tests + chosen)


def _add_classifiers(
    section: Section, subjects: Subjects, example: Mapping[str, object], usual: str
) -> list[Row]:
    """The paper's table of inputs × classifiers, and its tests: among classifiers, and among steps."""
    keys = [key for key in example if key != "input"]
    kinds = [key.removesuffix("_accuracy") for key in keys]
    names = list(INPUTS)
    table = subjects.table(lambda summary: [[row[key] for key in keys] for row in summary["classifiers"]])
    rows = [
        {"input": name} | row
        for name, own in zip(names, table.transpose(1, 0, 2), strict=True)
        for row in spread_rows(own, kinds, "classifier")
    ]
    section.table("classifiers", rows)
    shown = [share(kind, kind.upper()) for kind in kinds]
    spreads = [
        {"input": name} | {one.key: spread_cell(one, table[:, n, k]) for k, one in enumerate(shown)}
        for n, name in enumerate(names)
    ]
    title = "Each input with each classifier, mean ± SD of the subjects"
    section.show(title, spreads, [sequence_columns.INPUT, *shown])
    families = {
        f"classifiers, at {_USUAL_STEPS} steps": (table[:, names.index(_USUAL_INPUT)], kinds),
        f"steps, with {usual}": (table[:, : len(STEPS), kinds.index(usual)], list(STEPS)),
    }
    tests = [{"of": of} | row for of, family in families.items() for row in friedman_then_wilcoxon(*family)]
    section.summary |= {"classifiers": rows, "classifier_tests": tests}
    add_tests(
        section,
        "classifier-tests",
        tests,
        "Tests of classifiers and steps",
        "subject",
        [Column("of", "Among")],
        {kind: kind.upper() for kind in kinds},
    )
    return tests


def _delays_ms(result: Result) -> Floats:
    return 1000 * np.array([trial.delay_s for trial in result.trials], float)


def _method_row(result: Result, peaks_ms: Floats) -> Row:
    row = {"method": result.model, "classifier": result.settings["classifier"]} | common.scores(result)
    row["delay_ms"], row["delay_sd_ms"] = spread(_delays_ms(result))
    row["first_peak_ms"], row["first_peak_sd_ms"] = spread(peaks_ms if result.model == "ess" else [])
    return row | {"missed": result.misses}


def _tests(accuracy: list[Row], times_ms: Floats) -> list[Row]:
    """`times_ms` is units × methods, with the first peak for ESS, as the paper times it."""
    names = (*METHODS[:2], FIRST_PEAK)
    times = []
    for a, b in combinations(range(len(METHODS)), 2):
        test = untested if "ets" in (names[a], names[b]) else t_or_wilcoxon
        if np.isfinite(times_ms[:, a] - times_ms[:, b]).any():
            times.append(test(times_ms[:, a], times_ms[:, b], f"{names[a]} and {names[b]}"))
    return holm(
        [{"measure": "accuracy"} | row | {"unit": "share"} for row in accuracy]
        + [{"measure": "time from onset"} | row | {"unit": "ms"} for row in times]
    )


def _accuracy_line(results: Sequence[Result]) -> str:
    sequence, transient, steady = (f"{result.accuracy:.1%}" for result in results)
    return (
        f"Accuracy is {sequence} from sequences, {transient} from the transient envelope (ETS) and {steady} "
        f"from the steady envelope (ESS). Chance is {results[0].chance:.0%}."
    )


def _threshold_line(result: Result) -> str:
    """From the folds' own thresholds, which the notes speak of too."""
    line = say(
        "Over the folds, TH_Low is rest + {x} SD, and at least a tenth of a strong contraction; {false:.0%} "
        "of the training rests pass it.",
        x=result.learnt["multiple"],
        false=result.learnt["false_share"],
    )
    return written([line])


def _prose(usual: Sequence[Result], classifiers: Sequence[str], info: StreamInfo) -> list[Sentence]:
    first = usual[0]
    said = [*signal_prose(info, first.settings), *onset_prose(first.learnt, info), NEW_PARAGRAPH]
    for result in usual:
        said += model_prose(result.model, result.settings, result.learnt, info, ["classifier"])
    others = [CLASSIFIER_NAMES[kind] for kind in classifiers if kind != first.settings["classifier"]]
    return [
        *said,
        NEW_PARAGRAPH,
        say(
            "The three methods were compared with the same classifier of standardised features, {name}.",
            name=CLASSIFIER_NAMES[first.settings["classifier"]],
        ),
        say(
            "In addition, sequences were built with {steps} threshold levels (steps), and every input was "
            "also classified by {others}.",
            steps=series(n for n in STEPS if n != _USUAL_STEPS),
            others=series(others),
        ),
        *scoring_prose(first, info),
        say("Decision time was measured from the onset to the last sample that the decision required."),
        say("The first peak was the middle of the first window that ESS used."),
        say(
            "Within a session, accuracies were compared by McNemar's exact test, and times by paired t-test "
            "or, where Shapiro-Wilk rejected normal differences, by Wilcoxon's test, all paired by trial."
        ),
    ]


def _methods(rows: list[Row], chance: float, figure: "Figure") -> None:
    from myocue.analysis.findings import plots

    left, right = plots.panels(figure, 2, 2, 1.9)
    plots.accuracy_bars(left, list(TITLES.values()), rows, f"{ACCURACY}, with 95% intervals")
    plots.baseline(left, np.full(len(rows), 100 * chance), "Chance")
    times = [(row["delay_ms"], row["delay_sd_ms"]) for row in rows]
    times.append((rows[-1]["first_peak_ms"], rows[-1]["first_peak_sd_ms"]))
    means, spreads = np.array(times, float).T
    plots.bars(right, list(TIMED_TITLES.values()), list(means), spreads, "Time from onset (ms), mean ± SD")
    left.set_ylabel("Method")
    figure.legend(loc="outside lower left", frameon=False)
    figure.suptitle(f"Accuracy against time, with {rows[0]['classifier'].upper()}")
