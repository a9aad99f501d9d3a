"""A continuous model's scores as findings, on one session or across a cohort."""

from collections.abc import Sequence

from myocue.analysis.evaluation.regression_result import RegressionResult
from myocue.analysis.evaluation.regression_scores import cross_validate_regression
from myocue.analysis.evaluation.results import other_notes
from myocue.analysis.evaluation.statistics import spread_rows
from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import TWO_DECIMALS, Column
from myocue.analysis.findings.prose import say
from myocue.analysis.findings.sections import Section
from myocue.analysis.models.registry import model_title
from myocue.analysis.studies import common
from myocue.analysis.studies.model_prose import whole_prose
from myocue.analysis.studies.registry import Options
from myocue.analysis.studies.subjects import MEANS, Panel, Subjects
from myocue.core.errors import MyocueError
from myocue.core.session import Session

_R2 = (Column("r2", "R²", "", TWO_DECIMALS), Column("linear_r2", "R² of a linear fit", "", TWO_DECIMALS))


def describe(result: RegressionResult, sessions: Sequence[Session], draw: bool) -> Section:
    section = common.begin(sessions)
    section.simulated = result.simulated
    section.summary |= result.to_json()
    section.lines = [result.headline()]
    section.notes = other_notes(result.notes, result.concerns)
    rows = [
        {"target": s.name, "r2": s.r2, "linear_r2": s.linear_r2, "RMS_error": s.rmse, "unit": result.unit}
        for s in result.targets
    ]
    shown = [
        Column("target", "Target", words=tuple((one.name, one.title) for one in result.targets)),
        *_R2,
        Column("RMS_error", "RMS error", result.unit),
    ]
    section.table("targets", rows, "By target", shown)
    if result.units:
        unit = result.interval_unit
        rows = [{unit: one.name, "r2": one.r2, "linear_r2": one.linear_r2} for one in result.units]
        section.table(f"by-{unit}", rows, f"By {unit}", [Column(unit, unit.capitalize()), *_R2])
    section.draw({"following": result.draw}, draw)
    section.prose = whole_prose(result.model, result.settings, {}, sessions[0].emg.info)
    section.prose += [
        say(
            "R² was defined as 1 − SSE/SST, on {seconds:.0f} s of movement and rest "
            "({method}). It was computed within each session, and averaged over the targets.",
            seconds=result.seconds,
            method=result.method,
        ),
        say("All estimates were causal."),
    ]
    if result.units:
        interval = "The 95% confidence interval was Student's t interval over the {count} {unit}s' mean R²."
        section.prose.append(say(interval, count=len(result.units), unit=result.interval_unit))
    elif result.interval:
        interval = (
            "The 95% confidence interval was a percentile bootstrap over whole trials or stretches of time."
        )
        section.prose.append(say(interval))
    if result.target == "cue":
        section.prose.append(say("The cue was delayed by the subject's lag, as measured in training."))
    return section


def compare(sessions: Sequence[Session], options: Options) -> Section:
    """The models of `options`, on the same folds and ranked by R²."""
    results = {
        name: cross_validate_regression(
            sessions, settings, options.folds, options.seed, by=options.by, model=kind
        )
        for name, (kind, settings) in options.models.items()
    }
    if len({(one.target, *(score.name for score in one.targets)) for one in results.values()}) > 1:
        raise MyocueError("These models estimate different targets. Give each the same target.")
    rows = [
        {"model": name, "r2": one.r2, "linear_r2": one.linear_r2, "still_at_rest": one.still_at_rest}
        | dict(zip(("95%_low", "95%_high"), one.interval or (None, None), strict=True))
        for name, one in sorted(results.items(), key=lambda item: -item[1].r2)
    ]
    first = str(rows[0]["model"])
    section = describe(results[first], sessions, options.draw)
    section.summary["models"] = rows
    section.lines.insert(
        0, f"First: {model_title(first)}. The differences were not tested, so read the intervals."
    )
    section.tables = {}
    ends = (Column(f"95%_{end}", f"95% {end}", "", TWO_DECIMALS) for end in ("low", "high"))
    section.table("ranking", rows, "Ranking", [common.MODEL, _R2[0], *ends, _R2[1]])
    return section


def across(summaries: Sequence[common.Summary], section: Section, draw: bool) -> None:
    keys = "session", "subject", "r2", "linear_r2"
    rows = [{key: summary[key] for key in keys} for summary in summaries]
    section.table("sessions", rows, "By session", [columns.SESSION, columns.SUBJECT, *_R2])
    subjects = Subjects(summaries)
    titles = {name: model_title(name) for name in (summaries[0]["model"], "linear fit on amplitude")}
    table = subjects.table(lambda summary: [summary["r2"], summary["linear_r2"]])
    section.summary["models"] = spread_rows(table, list(titles), "model", "r2")
    section.table(
        "models", section.summary["models"], "Mean of the subjects", [common.MODEL, *columns.MEAN_R2]
    )
    subjects.draw(section, "subjects", "R² by subject", titles, [Panel("R²", table, shares=False)], draw)
    section.prose = [MEANS]
