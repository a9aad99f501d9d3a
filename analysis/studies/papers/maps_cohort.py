"""The grid maps across subjects: modules, overlap and distance, and the prone shift."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import Column, share
from myocue.analysis.findings.prose import say
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.maps import cohort, compare
from myocue.analysis.maps.cohort import Array, Pair
from myocue.analysis.maps.grid import ENOUGH_VAF
from myocue.analysis.studies.significance import add_tests, conventions
from myocue.analysis.studies.subjects import Panel, Subjects, Summary
from myocue.core.text.wording import counted

SETS = 8  # of modules, to overlay
_MOST_ROWS = 30  # in a figure or a shown table
MODULE = Column("module", "Module")
_MEASURE = Column(
    "measure",
    "Measure",
    words=(
        ("shift_columns", "shift round the arm"),
        ("shift_rows", "shift along the arm"),
        ("log_weight_ratio", "ratio of weights (log)"),
    ),
)
_OVERLAPS = (
    MODULE,
    columns.LABEL,
    Column("other", "Other movement"),
    columns.SUBJECTS,
    Column("of_smaller", "Of the smaller area"),
    Column("of_larger", "Of the larger"),
    Column("distance_spacings", "Distance", "spacings"),
    Column("distance_mm", "Distance", "mm"),
)


def describe(summaries: Sequence[Summary], section: Section, draw: bool) -> None:
    numbers = cohort.numbering([np.array(s["module_sets"][s["modules"] - 1]) for s in summaries])
    summaries = [
        {**summary, **{key: cohort.renumbered(summary[key], own) for key in ("overlap", "posture")}}
        for summary, own in zip(summaries, numbers, strict=True)
    ]
    subjects = Subjects(summaries)
    tests = compare.posture_tests([(summary["subject"], summary["posture"]) for summary in summaries])
    section.summary |= {"wilcoxon": tests, "module_numbers": numbers}
    rows = [{key: summary[key] for key in ("session", "subject", "modules", "vaf")} for summary in summaries]
    shown = [columns.SESSION, columns.SUBJECT, Column("modules", "Modules"), share("vaf", "VAF")]
    section.table("sessions", rows, "By session", shown)
    _add_modules(section, summaries, subjects, draw)
    _add_overlaps(section, summaries, subjects, draw)
    add_tests(
        section,
        "wilcoxon",
        tests,
        "Prone against neutral",
        "subject",
        [columns.MOVEMENT, MODULE, _MEASURE],
    )
    section.prose = [
        say("Modules were matched one to one between sessions by the correlation of their time courses."),
        say("Overlaps and distances are given as medians and quartiles over subjects."),
    ]
    if tests:
        section.prose.append(
            say("Prone and neutral were compared across subjects by Wilcoxon's signed-rank test.")
        )
    section.prose += conventions(tests)


def _add_modules(section: Section, summaries: Sequence[Summary], subjects: Subjects, draw: bool) -> None:
    vaf = subjects.table(lambda summary: summary["vaf_curve"][:SETS])
    panel = Panel("Variation accounted for (%)", vaf, baseline=ENOUGH_VAF, baseline_name="Enough")
    counts = [counted(k + 1, "module") for k in range(SETS)]
    subjects.draw(section, "subjects", "How many modules each subject needs", counts, [panel], draw)
    if draw:
        from myocue.analysis.maps.cohort_figures import overlaid_modules

        every = [cohort.aligned([np.array(s["module_sets"][k]) for s in summaries]) for k in range(SETS)]
        sets = [subjects.means(modules) for modules in every]
        section.draw({"modules-overlaid": partial(overlaid_modules, subjects.names, sets)})


def _add_overlaps(section: Section, summaries: Sequence[Summary], subjects: Subjects, draw: bool) -> None:
    order = list(
        dict.fromkeys(row[key] for s in summaries for row in s["overlap"] for key in ("label", "other"))
    )
    found = [cohort.by_pair(summary["overlap"], order) for summary in summaries]
    pairs = sorted({pair for own in found for pair in own}, key=lambda p: (p[0], *map(order.index, p[1:])))
    section.summary["overlap"] = []
    if not pairs:
        return
    nothing = [None] * len(cohort.MEASURES)
    table = subjects.means([[own.get(pair, nothing) for pair in pairs] for own in found])
    section.summary["overlap"] = rows = cohort.quartile_rows(pairs, table)
    section.table("overlap", rows)
    names = [f"module {module}: {label} and {other}" for module, label, other in pairs]
    if len(pairs) <= _MOST_ROWS:
        title = "Overlap and distance: median (quartiles) of the subjects"
        section.show(title, list(map(_shown, rows)), _OVERLAPS)
    else:
        names = [f"{label} and the others" for label in order]
        table = _by_movement(pairs, order, table)
    panels = [
        Panel("Overlap, of the smaller area (%)", table[..., 0]),
        Panel("Of the larger (%)", table[..., 1]),
        Panel("Distance (spacings)", table[..., 2], shares=False),
    ]
    subjects.draw(section, "subject-overlaps", "Overlap and distance by subject", names, panels, draw)
    if draw:
        from myocue.analysis.maps.cohort_figures import median_overlaps

        section.draw({"overlap": partial(median_overlaps, rows, order)})


def _by_movement(pairs: Sequence[Pair], order: Sequence[str], table: Array) -> Array:
    """Subjects × movements × measures: the mean over the pairs that each movement is in."""
    known = np.ma.masked_invalid(table)
    means = [known[:, [label in pair[1:] for pair in pairs]].mean(axis=1) for label in order]
    return np.stack([np.ma.filled(mean, np.nan) for mean in means], axis=1)


def _shown(row: Row) -> Row:
    shown = {key: row[key] for key in ("module", "label", "other", "subjects")}
    for key, style in zip(cohort.MEASURES, (".0%", ".0%", ".1f", ".0f"), strict=True):
        values = [row[key + ending] for ending in ("", "_q1", "_q3")]
        shown[key] = (
            None if values[0] is None else "{} ({} to {})".format(*(format(v, style) for v in values))
        )
    return shown
