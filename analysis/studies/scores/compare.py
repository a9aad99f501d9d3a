"""Every model that fits, on the same folds, ranked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from myocue.analysis.evaluation.results import Result
from myocue.analysis.evaluation.scoring import Streaming, cross_validate
from myocue.analysis.evaluation.statistics import ALPHA, friedman_then_wilcoxon, holm
from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import Column
from myocue.analysis.findings.prose import NEW_PARAGRAPH, Sentence, say
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.models.registry import MODELS, find_model, model_title
from myocue.analysis.signal.reading.sharing import sharing
from myocue.analysis.studies import common
from myocue.analysis.studies.model_prose import (
    filter_prose,
    model_prose,
    onset_prose,
    scoring_prose,
    signal_prose,
)
from myocue.analysis.studies.registry import Options
from myocue.analysis.studies.scores import regression
from myocue.analysis.studies.significance import add_tests, conventions, friedman_prose
from myocue.analysis.studies.subjects import (
    ACCURACY,
    MEANS,
    Panel,
    Subjects,
    Summary,
    accuracy_rows,
    draw_points,
)
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, part_of
from myocue.core.session import Session, StreamInfo

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LIVE = Streaming(live=True)
_RANKING = (*columns.SCORE, columns.CHANCE, columns.MISSED, columns.DELAY)
_SAME_ONSET = say("Onsets were detected as described above.")


@sharing()
def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    if any(find_model(kind).continuous for kind, _ in options.models.values()):
        return regression.compare(sessions, options)
    section = common.begin(sessions)
    results: list[Result] = []
    refused: dict[str, str] = {}
    models = options.models or {name: (name, {}) for name, kind in MODELS.items() if not kind.continuous}
    kinds = {name: kind for name, (kind, _) in models.items()}
    titles = {name: model_title(kind) if name == kind else name for name, kind in kinds.items()}
    for k, (name, (kind, settings)) in enumerate(models.items()):
        part = part_of(progress, k / len(models), (k + 1) / len(models), titles[name])
        try:
            result = cross_validate(
                sessions, kind, settings, options.folds, options.seed, part, by=options.by, streaming=_LIVE
            )
            results.append(replace(result, model=name))
        except MyocueError as error:
            refused[name] = str(error)
    if not results:
        raise MyocueError(next(iter(refused.values())))
    results.sort(key=lambda result: -result.accuracy)
    best = results[0]
    section.judge(best.concerns)
    rows = [
        {"rank": 1 + sum(other.correct > result.correct for other in results), "model": result.model}
        | common.scores(result)
        | {"chance": result.chance, "missed": result.misses}
        | {"delay_ms": None if result.delay_s is None else 1000 * result.delay_s}
        for result in results
    ]
    live: list[Row] = [{"model": result.model} | result.live.row() for result in results if result.live]
    section.summary |= {"method": best.method, "chance": best.chance, "trials": len(best.trials)}
    section.summary |= {
        "labels": best.labels,
        "models": [row | more for row, more in zip(rows, live, strict=True)],
        "refused": refused,
    }
    first = [titles[result.model] for result in results if result.correct == best.correct]
    pairs = list(combinations(results, 2))
    tests = holm([common.accuracy_test(a, b, f"{a.model} and {b.model}") for a, b in pairs])
    close = [
        titles[b.model]
        for (a, b), test in zip(pairs, tests, strict=True)
        if a is best and b.correct < best.correct and test["p_holm"] >= ALPHA
    ]
    section.summary |= {"unit": best.unit, "tests": tests}
    section.lines = [
        f"First: {', '.join(first)}, with {best.accuracy:.1%} of {len(best.trials)} trials ({best.method}). "
        f"Chance is {best.chance:.0%}." + (f" Too close to rule out: {', '.join(close)}." if close else "")
    ]
    cleanest = max(live, key=lambda row: row["clean_share"])
    section.lines.append(
        f"Streamed with no cues, {titles[cleanest['model']]} has the most clean trials: "
        f"{cleanest['clean_share']:.0%}."
    )
    said = {
        note: [titles[result.model] for result in results if note in result.notes]
        for r in results
        for note in r.notes
    }
    section.notes = [
        note if len(who) == len(results) else f"{', '.join(who)}: {note}" for note, who in said.items()
    ]
    section.notes += [f"{titles[model]} does not fit. {why}" for model, why in refused.items()]
    section.notes.append(
        "The winner's accuracy is a little high for having been picked; confirm it on a new session."
    )
    titled = common.MODEL._replace(words=tuple(titles.items()))
    # The ranking also gives the name by which a command asks for the model.
    both = tuple((name, f"{name}: {title}") for name, title in titles.items() if name != title)
    section.table(
        "ranking", rows, "Ranking", [Column("rank", "Rank"), titled._replace(words=both), *_RANKING]
    )
    section.table(
        "live",
        sorted(live, key=lambda row: -row["clean_share"]),
        "Streamed with no cues",
        [titled, *columns.LIVE],
    )
    pairing = f"paired by {best.unit} and corrected over all {len(tests)} pairs"
    title = f"{titles[best.model]} against the others, {pairing}"
    add_tests(section, "model-tests", tests, title, best.unit, titles=titles)
    if tests:  # the best model's pairs come first, and the others are only saved
        del section.tables[title][len(results) - 1 :]
    section.draw({"ranking": partial(_ranking, rows, titles, best.unit)}, options.draw)
    if units := list(best.unit_accuracies):
        table = np.array([list(result.unit_accuracies.values()) for result in results]).T
        panels = [Panel(ACCURACY, table, baseline=best.chance)]
        names = {result.model: titles[result.model] for result in results}
        draw_points(section, "subjects", f"Accuracy by {best.unit}", units, names, panels, options.draw)
    section.prose = _prose(results, kinds, titles, sessions[0].emg.info) + conventions(tests)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    subjects = Subjects(summaries)
    models = [model for model in MODELS if all(model in _accuracies(summary) for summary in summaries)]
    models.sort(key=lambda model: -(subjects.mean(lambda summary: _accuracies(summary)[model]) or 0))
    table = subjects.table(lambda summary: [_accuracies(summary)[model] for model in models])
    ranked = accuracy_rows(table, models, "model", subjects.chance)
    tests = friedman_then_wilcoxon(table, models)
    section.summary |= {"models": ranked, "tests": tests}
    section.table("models", ranked, "Mean of the subjects", [common.MODEL, *columns.mean_score()])
    titles = {model: model_title(model) for model in models}
    add_tests(section, "tests", tests, "Tests across subjects", "subject", titles=titles)
    panel = Panel(ACCURACY, table, baseline=subjects.chance)
    subjects.draw(section, "subjects", "Accuracy by subject", titles, [panel], options.draw)
    section.prose = [MEANS, *friedman_prose("models", tests), *conventions(tests)]


def _accuracies(summary: Summary) -> dict[str, float]:
    return {row["model"]: row["accuracy"] for row in summary["models"]}


def _prose(
    results: Sequence[Result], kinds: Mapping[str, str], titles: Mapping[str, str], info: StreamInfo
) -> list[Sentence]:
    """What the models share is said once."""
    results = sorted(results, key=lambda result: list(kinds).index(result.model))
    said = signal_prose(info, results[0].settings)
    for result in results:
        said += [NEW_PARAGRAPH]
        if filter_prose(info, result.settings) != said[1]:
            said.append(
                filter_prose(info, result.settings, f"For the “{titles[result.model]}” model, the signal")
            )
        said += model_prose(
            kinds[result.model], result.settings, result.learnt, info, title=titles[result.model]
        )
        if "multiple" in result.learnt:
            onset = onset_prose(result.learnt, info, kinds[result.model] == "intention")
            said += [sentence for sentence in onset if sentence not in said] or [_SAME_ONSET]
    said += [
        NEW_PARAGRAPH,
        *scoring_prose(results[0], info),
        say("All models were evaluated on the same folds."),
    ]
    if len(results) < 2:
        return said
    test = "McNemar's exact test" if results[0].unit == "trial" else "Wilcoxon's signed-rank test"
    return [
        *said,
        say("Each pair of models was compared by {test}, paired by {unit}.", test=test, unit=results[0].unit),
    ]


def _ranking(rows: list[Row], titles: Mapping[str, str], unit: str, figure: "Figure") -> None:
    from myocue.analysis.findings import plots

    (axes,) = plots.panels(figure, 1, 1, 0.4 * len(rows) + 0.4)
    names = [titles[row["model"]] for row in rows]
    plots.accuracy_bars(axes, names, rows, f"{ACCURACY}, with 95% intervals over {unit}s")
    axes.axvline(100 * rows[0]["chance"], color=plots.ORANGE, linestyle="--", label="Chance")
    axes.set_ylabel("Model")
    figure.legend(loc="outside upper right", frameon=False)
    figure.suptitle("Models, ranked")
