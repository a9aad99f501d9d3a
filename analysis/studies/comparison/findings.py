"""A comparison as a section: its sentences, verdict, figures and tables."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from myocue.analysis.findings.prose import series
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.studies.comparison import wording
from myocue.analysis.studies.comparison.concerns import concerns_of
from myocue.analysis.studies.comparison.design import Design
from myocue.analysis.studies.comparison.outcomes import (
    Outcomes,
    curves_of,
    outcomes_of,
    over_whole_recordings,
)
from myocue.analysis.studies.comparison.results import Result, compare_curves, compare_outcomes
from myocue.analysis.studies.members import by_subject, levels_of, size_of, with_study
from myocue.core.text.wording import counted, listed
from myocue.storage.exporters.common import distinct
from myocue.storage.files import safe_name

_MOST_MUSCLES, _MOST_MOVEMENTS, _MOST_CURVE_FIGURES = 16, 8, 12
_FIGURE_NAMES = {"levels": "", "within_group": "-by-group", "change": "-change"}


def compare(name: str, design: Design, section: Section, draw: bool) -> None:
    """Fill `section` from the summaries of the analysis `name`."""
    # A session that is left out has no say in the units and measures that are compared.
    places, count = design.included, len(design.members)
    summaries = [design.members[k].summary for k in places]
    section.simulated = any(summary["simulated"] for summary in summaries)
    between_people = any(one.kind == "levels" and not one.paired for one in design.contrasts)
    outcomes = outcomes_of(name, summaries, between_people).placed(places, count)
    results = compare_outcomes(design.contrasts, outcomes)
    curves = curves_of(summaries) if name == "measure" else None
    curves = curves.placed(places, count) if curves else None
    curve_results = compare_curves(design.contrasts, curves) if curves else []
    span = (curves or outcomes).span
    section.summary |= {"compare": design.column, "levels": levels_of(design.members, design.column)}
    section.summary["comparisons"] = [result.row for result in results]
    section.summary["curve_comparisons"] = [result.row for result in curve_results]
    section.summary["left_out"] = [{"name": who, "why": why} for who, why in design.left_out.items()]
    section.judge(concerns_of(name, design, results))
    section.lines = [*wording.result_lines(results, curve_results, span), _who(design)]
    if outcomes.chance is not None:
        section.lines[-1] += f" Chance is {outcomes.chance:.0%}."
    if design.left_out:
        section.lines.append(f"Left out: {'; '.join(map(' '.join, design.left_out.items()))}.")
    section.notes += _notes(name, design, results)
    section.table("comparisons", [_flat(result) for result in results])
    section.table("curve-comparisons", [_flat(result) for result in curve_results])
    section.table("subject-values", _subject_values(design, outcomes))
    wording.show_results(section, results)
    wording.show_curves(section, curve_results, span)
    section.prose += wording.methods(design, results, curve_results)
    if draw:
        _draw(section, results, outcomes)
        if curves:
            _draw_curves(section, curve_results, curves)


def _who(design: Design) -> str:
    used, column = design.used, design.column
    counts = [
        f"{len(by_subject(member for member in used if member.level(column) == level))} {level}"
        for level in levels_of(design.members, column)
    ]
    pairings = {contrast.paired for contrast in design.contrasts if contrast.kind == "levels"}
    how = "partly paired" if len(pairings) > 1 else "paired by subject" if any(pairings) else "independent"
    return f"{size_of(used)}: {', '.join(counts)}; {how}."


def _notes(name: str, design: Design, results: Sequence[Result]) -> list[str]:
    notes = []
    columns = design.column, *design.apart
    cells = Counter((member.subject, *map(member.level, columns)) for member in design.used)
    if several := list(dict.fromkeys(cell[0] for cell, count in cells.items() if count > 1)):
        notes.append(f"Sessions at the same level are averaged for {listed(several)}.")
    if over_whole_recordings([design.members[k].summary for k in design.included]):
        notes.append(
            "Recordings with no trials are measured whole, so iEMG, durations and curves, which would depend "
            "on their length, are not compared."
        )
    if short := [result for result in results if result.row["missing"]]:
        names = list(dict.fromkeys(who for result in short for who in result.row["missing"]))
        notes.append(
            f"In {counted(len(short), 'test')} a subject has no value, as for a bad channel or no onset, and "
            f"is left out: {listed(names)}. The column missing of comparisons.csv says where."
        )
    if constant := [one for one in results if one.row["p"] is None and min(one.row["counts"]) > 1]:
        nouns = series(measure.noun for measure in wording.by_measure(constant))
        notes.append(
            f"{counted(len(constant), 'comparison')} of {nouns} could not be tested, because the values, or "
            "their paired differences, do not vary between subjects. Read the means in the tables."
        )
    if name == "synergies" and len({member.summary["synergies"] for member in design.used}) > 1:
        notes.append(
            "The sessions have different numbers of synergies, and more synergies always account for more "
            "variance. To compare that, set one number of synergies for them all."
        )
    if len(measures := wording.by_measure(results)) > 1:
        notes.append(
            f"p is corrected within each measure, and not across the {len(measures)} measures. Name the one "
            "that you had chosen beforehand."
        )
    return notes


def _flat(result: Result) -> Row:
    """A row of CSV, with one value in each cell. The two levels of a pair have a column each."""
    pair = len(result.contrast.arms) == 2
    ends = {"levels": "level", "counts": "n", "means": "mean", "sds": "sd"}
    row: Row = {}
    for key, value in result.row.items():
        if key in ends:
            row |= {f"{ends[key]}_{k + 1}": value[k] if pair else None for k in range(2)}
        elif key == "interval":
            row["95%_low"], row["95%_high"] = value or (None, None)
        elif key == "df":
            row["df_1"], row["df_2"] = [*(value or ()), None, None][:2]
        elif key == "missing":
            row[key] = "; ".join(value)
        elif key == "spans":
            row[key] = "; ".join(f"{start:g} to {stop:g}" for start, stop in value)
        else:
            row[key] = value
    return row


def _subject_values(design: Design, outcomes: Outcomes) -> list[Row]:
    """What was tested: a row for each subject, level and outcome, for another program to test again."""
    columns = [design.column, *design.apart]
    cells: dict[tuple[str, ...], list[int]] = {}
    for k in design.included:
        member = design.members[k]
        cells.setdefault((member.subject, *map(member.level, columns)), []).append(k)
    rows = []
    for cell, places in cells.items():
        means = np.ma.masked_invalid(outcomes.values[places]).mean(axis=0).tolist()
        for outcome, value in zip(outcomes.names, means, strict=True):
            row = outcomes.keys(outcome) | {"value": value}
            rows.append({"subject": cell[0]} | with_study(dict(zip(columns, cell[1:], strict=True)), row))
    return rows


def _drawn(section: Section, results: Sequence[Result]) -> list[Result]:
    muscles = list(dict.fromkeys(result.outcome.muscle for result in results))
    labels = list(dict.fromkeys(result.outcome.label for result in results))
    note = (
        f"Figures show {_MOST_MUSCLES} muscles and {_MOST_MOVEMENTS} movements at most; the tables have all."
    )
    if (len(muscles) > _MOST_MUSCLES or len(labels) > _MOST_MOVEMENTS) and note not in section.notes:
        section.notes.append(note)
    muscles, labels = muscles[:_MOST_MUSCLES], labels[:_MOST_MOVEMENTS]
    return [one for one in results if one.outcome.muscle in muscles and one.outcome.label in labels]


def _draw(section: Section, results: Sequence[Result], outcomes: Outcomes) -> None:
    """Where there are groups, their own figure shows every subject, so none is drawn of them pooled."""
    from myocue.analysis.studies.comparison import figures

    kinds = dict.fromkeys(result.contrast.kind for result in results)
    if "within_group" in kinds:
        kinds.pop("levels", None)
    for measure, own in wording.by_measure(results).items():
        for kind in kinds:
            if drawn := _drawn(section, [one for one in own if one.contrast.kind == kind]):
                name = f"compare-{measure.key}{_FIGURE_NAMES[kind]}"
                section.draw({name: partial(figures.points, drawn, outcomes)})


def _draw_curves(section: Section, results: Sequence[Result], curves: Outcomes) -> None:
    from myocue.analysis.studies.comparison import figures

    drawn: dict[str, list[Result]] = {}
    for result in _drawn(section, results):
        contrast = result.contrast
        parts = (
            result.outcome.label,
            contrast.between if len(section.summary["levels"]) > 2 else "",
            contrast.setting,
        )
        drawn.setdefault(" ".join(filter(None, parts)), []).append(result)
    names = distinct((f"compare-curves-{safe_name(name)}" for name in drawn), 80)
    for name, own in list(zip(names, drawn.values(), strict=True))[:_MOST_CURVE_FIGURES]:
        section.draw({name: partial(figures.curves, own, curves)})
    if len(drawn) > _MOST_CURVE_FIGURES:
        section.notes.append(f"Of {len(drawn)} figures of curves, the first {_MOST_CURVE_FIGURES} are drawn.")
