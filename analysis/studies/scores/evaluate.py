"""One model's accuracy: by cross-validation, or a saved model's on other sessions."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path

import numpy as np

from myocue.analysis.evaluation.another_day import Day, compare_days
from myocue.analysis.evaluation.live_measures import LiveMeasures
from myocue.analysis.evaluation.regression_result import RegressionResult
from myocue.analysis.evaluation.regression_scores import cross_validate_regression
from myocue.analysis.evaluation.results import Result, other_notes
from myocue.analysis.evaluation.scoring import Streaming, cross_validate
from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import Column, share
from myocue.analysis.findings.sections import Section
from myocue.analysis.models.registry import find_model, model_title
from myocue.analysis.studies import common
from myocue.analysis.studies.model_prose import scoring_prose, whole_prose
from myocue.analysis.studies.registry import Options
from myocue.analysis.studies.scores import regression
from myocue.analysis.studies.scores.another_day import ADAPTING, add_days
from myocue.analysis.studies.subjects import ACCURACY, MEANS, Panel, Subjects, accuracy_rows, draw_points
from myocue.core.errors import MyocueError
from myocue.core.options import worded
from myocue.core.progress import Progress, part_of
from myocue.core.session import Session
from myocue.storage.session_file import open_session

_MOVEMENTS = (columns.MOVEMENT, columns.TRIALS, Column("right", "Right"), *columns.SCORE)
_TRADE = (
    Column("sensitivity", "Sensitivity"),
    share("missed_share", "Trials missed"),
    *columns.LIVE,
    Column("false_commands_per_everyday_minute", "False commands in everyday activity", "per min"),
)
_SESSIONS = (columns.SESSION, columns.SUBJECT, columns.TRIALS, *columns.SCORE, columns.CHANCE, *columns.LIVE)


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    if options.adapt and options.by != "session":
        flag = worded(command=" (--by session)", window="", python="")
        raise MyocueError(f"Adapting is compared on held-out sessions. Evaluate by session{flag}.")
    model, settings, folds, seed = options.model, options.settings, options.folds, options.seed
    days = compare_days(sessions, model, settings, part_of(progress, 0, 0.7)) if options.adapt else []
    result: Result | RegressionResult
    if find_model(model).continuous:
        result = cross_validate_regression(
            sessions, settings, folds, seed, progress, by=options.by, model=model
        )
    else:
        rest = part_of(progress, 0.7 if days else 0, 1)
        with ExitStack() as stack:
            everyday = [stack.enter_context(open_session(Path(path))) for path in options.ignore]
            streaming = Streaming(live=True, trade=True, ignore=everyday)
            result = cross_validate(
                sessions, model, settings, folds, seed, rest, by=options.by, streaming=streaming
            )
    return describe(result, sessions, options.draw, days)


def describe(
    result: Result | RegressionResult, sessions: Sequence[Session], draw: bool, days: Sequence[Day] = ()
) -> Section:
    if isinstance(result, RegressionResult):
        return regression.describe(result, sessions, draw)
    section = common.begin(sessions)
    counts = result.confusion()
    section.simulated = result.simulated
    section.summary |= result.to_json()
    section.lines = [result.headline(), *result.live_lines()]
    section.notes = other_notes(result.notes, result.concerns)
    movements = [
        {
            "movement": label,
            "trials": int(row.sum()),
            "right": int(row[k]),
            "accuracy": float(row[k] / row.sum()),
        }
        for k, (label, row) in enumerate(zip(result.labels, counts, strict=True))
        if row.any()
    ]
    if days:
        add_days(section, days, result, draw)
    section.table("movements", movements, "By movement", _MOVEMENTS)
    section.table(
        "sensitivity", [measures.trade_row() for measures in result.trade], "By sensitivity", _TRADE
    )
    section.table("decisions", [asdict(trial) for trial in result.trials])
    section.draw({"confusion": result.draw}, draw)
    if units := result.unit_accuracies:
        rows = [{result.unit: name, "accuracy": accuracy} for name, accuracy in units.items()]
        section.table(
            f"by-{result.unit}",
            rows,
            f"By {result.unit}",
            [Column(result.unit, result.unit.capitalize()), *columns.SCORE],
        )
        panel = Panel(ACCURACY, np.array(list(units.values()))[:, None], baseline=result.chance)
        draw_points(
            section,
            "subjects",
            f"Accuracy by {result.unit}",
            list(units),
            {result.model: model_title(result.model)},
            [panel],
            draw,
        )
    info = sessions[0].emg.info
    section.prose = whole_prose(result.model, result.settings, result.learnt, info)
    section.prose += scoring_prose(result, info) + (ADAPTING if days else [])
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    if find_model(options.model).continuous:
        return regression.across(summaries, section, options.draw)
    rows = [
        {
            "session": s["session"],
            "subject": s["subject"],
            "trials": len(s["trials"]),
            "accuracy": s["accuracy"],
        }
        | {"95%_low": s["interval"][0], "95%_high": s["interval"][1], "chance": s["chance"]}
        | LiveMeasures(**s["live"]).row()
        for s in summaries
    ]
    subjects = Subjects(summaries)
    table = subjects.table(lambda summary: [summary["accuracy"]])
    (mean,) = accuracy_rows(table, [options.model], "model", subjects.chance)
    section.summary["models"] = [mean]
    section.table("models", [mean], "Mean of the subjects", [common.MODEL, *columns.mean_score()])
    section.table("sessions", rows, "By session", _SESSIONS)
    panel = Panel(ACCURACY, table, baseline=subjects.chance)
    titles = {options.model: model_title(options.model)}
    subjects.draw(section, "subjects", "Accuracy by subject", titles, [panel], options.draw)
    section.prose = [MEANS]
