"""A comparison in words: its results as sentences and tables, and its methods."""

import math
from collections.abc import Sequence

import numpy as np

from myocue.analysis.evaluation.statistics import ALPHA, by_subject, spread
from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import P_VALUE, Column, cells, with_spread
from myocue.analysis.findings.prose import Sentence, say, series
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.studies.comparison.design import Design
from myocue.analysis.studies.comparison.inference import PERMUTATIONS
from myocue.analysis.studies.comparison.outcomes import Measure, Outcomes
from myocue.analysis.studies.comparison.results import Result
from myocue.core.text.wording import counted

_MOST_ROWS = 24  # of a shown table
_NUMBER = Column("number", "")
_P = Column("p", "p", format=P_VALUE)
_CORRECTED = Column("p_corrected", "Corrected p", format=P_VALUE)
_TESTS = {
    "paired t": "Paired levels were compared by the paired t-test, with Cohen's d_z as the effect size.",
    "Welch's t": "Independent groups were compared by Welch's t-test, with Hedges' g as the effect size.",
    "Welch's ANOVA": "Three or more groups were also compared by Welch's ANOVA, with η².",
    "repeated-measures ANOVA": "Three or more paired levels were also compared by repeated-measures ANOVA "
    "with the Greenhouse-Geisser correction, with partial η².",
}


def p_text(p: float) -> str:
    text = cells([{"p": p}], [_P])[0][0]
    return f"p {text[0]} {text[1:]}" if text.startswith("<") else f"p = {text}"


def by_measure(results: Sequence[Result]) -> dict[Measure, list[Result]]:
    found: dict[Measure, list[Result]] = {}
    for result in results:
        found.setdefault(result.outcome.measure, []).append(result)
    return found


def result_lines(results: Sequence[Result], curves: Sequence[Result], span: str) -> list[str]:
    """The first measure leads whatever its p, so that the headline is not picked from many."""
    tested = [one for one in results if one.row["p"] is not None and len(one.contrast.arms) == 2]
    if not tested:
        return ["Nothing could be tested."]
    (lead, own), *others = by_measure(tested).items()
    kinds = dict.fromkeys(result.contrast.kind for result in own)
    lines = [_sentence(lead, [one for one in own if one.contrast.kind == kind]) for kind in kinds]
    differed, same = [], []
    for measure, own in others:
        if count := sum(one.significant for one in own):
            differed.append(f"{measure.noun} ({count} of {counted(len(own), 'test')})")
        else:
            same.append(measure.noun)
    if differed:
        lines.append(f"Among the other measures, differences were found in {series(differed)}.")
    if same:
        lines.append(f"No significant difference was found in {series(same, 'or')}.")
    if curves and all(one.row["least_p"] >= ALPHA for one in curves):
        lines.append("There are too few subjects for a permutation test to show where the envelopes differ.")
    elif curves:
        differing = sum(one.significant for one in curves)
        lines.append(
            f"The envelopes differ over part of the {span} in {differing} of {len(curves)} comparisons."
        )
    return lines


def level_lines(outcomes: Outcomes, subjects: Sequence[str]) -> list[str]:
    """The result of a cohort in which nothing is compared: its first measure, where that is highest."""
    if not outcomes.names:
        return []
    measure, table = outcomes.names[0].measure, by_subject(subjects, list(outcomes.values))
    own = {
        name: column for name, column in zip(outcomes.names, table.T, strict=True) if name.measure == measure
    }
    highest = max(own, key=lambda name: np.nanmean(own[name]))
    values = measure.factor * own[highest][np.isfinite(own[highest])]
    unit = "%" if measure.shown_unit == "%" else f" {measure.shown_unit}".rstrip()
    where = f"highest for {highest.title}: " if len(own) > 1 else ""
    over = f"mean ± SD of {len(values)} subjects" if len(values) > 1 else "one subject"
    chance = "" if outcomes.chance is None else f" Chance is {outcomes.chance:.0%}."
    return [f"{measure.title} was {where}{with_spread(_NUMBER, *spread(values))}{unit} ({over}).{chance}"]


def show_results(section: Section, results: Sequence[Result]) -> None:
    """A table for each measure and kind of contrast."""
    for kind in dict.fromkeys(result.contrast.kind for result in results):
        for measure, own in by_measure([one for one in results if one.contrast.kind == kind]).items():
            title = measure.heading + {"levels": "", "within_group": ", by group", "change": ", change"}[kind]
            _show(section, title, own, measure)


def show_curves(section: Section, results: Sequence[Result], span: str) -> None:
    rows = [
        _names(one) | {"spans": series(f"{start:g} to {stop:g}" for start, stop in one.row["spans"])}
        for one in results
        if one.significant
    ]
    shown = [*_naming(results), Column("spans", "Where", f"% of the {span}"), _CORRECTED]
    section.show("Where the envelopes differ", rows[:_MOST_ROWS], shown)
    if len(rows) > _MOST_ROWS:
        section.notes.append(f"All {len(rows)} envelopes that differ are in curve-comparisons.csv.")


def methods(design: Design, results: Sequence[Result], curves: Sequence[Result]) -> list[Sentence]:
    said = [
        say(
            "The subject was the unit of analysis. Values were averaged within each session, and then over a "
            "subject's sessions of the same {column}.",
            column=design.column,
        )
    ]
    if design.apart:
        said.append(say("Comparisons were made within each {columns}.", columns=" and ".join(design.apart)))
    if any(result.contrast.change for result in results):
        said.append(say("Each subject's change between levels was compared across the groups."))
    said += [say(text) for test, text in _TESTS.items() if any(one.row["test"] == test for one in results)]
    said.append(
        say(
            "Tests were two-sided at α = {alpha}. Within each measure and kind of contrast, p was corrected "
            "by Holm's method over muscles, movements and pairs of levels. The 95% confidence intervals "
            "were not corrected.",
            alpha=ALPHA,
        )
    )
    if curves:
        said.append(
            say(
                "Time-normalised envelopes were compared point by point by a permutation test of the largest "
                "|t| over all points, muscles and movements, with at most {count} relabellings of the "
                "subjects and Bonferroni's correction over pairs of levels.",
                count=PERMUTATIONS,
            )
        )
    return said


def _sentence(measure: Measure, results: Sequence[Result]) -> str:
    best = min(results, key=lambda result: result.row["p"])
    contrast, row = best.contrast, best.row
    first, second = row["levels"]
    where = ", ".join(filter(None, (best.outcome.title, contrast.within)))
    unit = {"%": " points", "": ""}.get(measure.shown_unit, f" {measure.shown_unit}")
    corrected = "corrected " if len(results) > 1 else ""
    numbers = f"{second} − {first} = {_difference(row, measure, unit, '95% CI ')}, "
    numbers += f"{corrected}{p_text(row['p_corrected'])}, {counted(row['subjects'], 'subject')}"
    levels = series(dict.fromkeys(level for result in results for level in result.row["levels"]))
    what = measure.title
    if contrast.kind == "within_group":
        what = f"Within the groups, {measure.noun}"
    elif contrast.change:
        what = f"The change in {measure.noun} from {contrast.change}"
    found = sum(result.significant for result in results)
    text = f"{what} {'differed' if found else 'did not differ significantly'} between {levels}"
    if len(results) == 1:
        return f"{text}{f' ({where})' if where else ''}: {numbers}."
    count = f"{found or 'any'} of {len(results)} tests"
    return f"{text} in {count}. The smallest p was for {f'{where}: ' if where else ''}{numbers}."


def _difference(row: Row, measure: Measure, unit: str = "", interval: str = "") -> str | None:
    if row["difference"] is None:
        return None
    values = [measure.factor * value for value in (row["difference"], *(row["interval"] or ()))]
    decimals = max(0, 2 - math.floor(math.log10(max(map(abs, values)) or 1)))
    difference, *ends = (f"{value:z.{decimals}f}" for value in values)
    return f"{difference}{unit} ({interval}{' to '.join(ends)})" if ends else f"{difference}{unit}"


def _names(result: Result) -> Row:
    names = {"between": result.contrast.between, "setting": result.contrast.setting or None}
    return result.row | names | {"label": result.outcome.shown_label or None}


def _naming(results: Sequence[Result]) -> list[Column]:
    """The muscle's column, and those others that tell one row from another."""
    rows = list(map(_names, results))
    label = columns.LABEL if any(row["muscle"] for row in rows) else Column("label", "Model")
    named = (columns.MUSCLE, label, Column("setting", "In"), Column("between", "Between"))
    return [one for one in named if one is columns.MUSCLE or len({row[one.key] for row in rows}) > 1]


def _show(section: Section, title: str, results: Sequence[Result], measure: Measure) -> None:
    naming = _naming(results)
    if len(results) > _MOST_ROWS:
        title += f": the {_MOST_ROWS} of {len(results)} tests with the smallest p; comparisons.csv has all"
        results = sorted(results, key=lambda one: 2 if one.row["p"] is None else one.row["p"])[:_MOST_ROWS]
    levels = list(dict.fromkeys(level for result in results for level in result.row["levels"]))
    rows = []
    for result in results:
        row: Row = _names(result) | {"difference": _difference(result.row, measure)}
        row["effect_size"] = row["effect"] and f"{row['effect']} = {row['effect_size']:z.2f}"
        for level, *numbers in zip(row["levels"], row["means"], row["sds"], strict=True):
            scaled = [None if number is None else measure.factor * number for number in numbers]
            row[f"mean {level}"] = with_spread(_NUMBER, *scaled)
        rows.append(row)
    means = [Column(f"mean {level}", level, "mean ± SD") for level in levels if len(levels) == 2]
    tested = [
        Column("difference", "Difference", "95% CI"),
        Column("effect_size", "Effect size"),
        _P,
        _CORRECTED,
    ]
    section.show(title, rows, [*naming, Column("subjects", "n"), *means, *tested])
