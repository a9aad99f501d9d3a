"""The measures across subjects. A subject's sessions are averaged first, so each person counts once."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from myocue.analysis.findings.columns import SUBJECTS
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.measures import averages
from myocue.analysis.measures.averages import AVERAGED, listed_curve, mean_and_sd, mean_and_sd_curves
from myocue.analysis.measures.wording import readable
from myocue.analysis.studies.common import Summary, span_noun
from myocue.analysis.studies.members import with_study
from myocue.analysis.studies.muscles import measure_tables
from myocue.analysis.studies.subjects import Panel, Subjects
from myocue.storage.exporters.common import distinct
from myocue.storage.files import safe_name

BySubject = dict[str, list[Row]]  # each subject's rows, one a session
_MOST_ROWS, _MOST_FIGURES = 16, 12
_AMPLITUDES = ("rms", "peak_rms", "iemg")


def fill(summaries: Sequence[Summary], section: Section, draw: bool) -> None:
    rows = [_owned(summary, row) for summary in summaries for row in summary["rows"]]
    one_scale = len({summary["normalisation"].get("unit") for summary in summaries}) == 1
    averaged = [key for key in AVERAGED if one_scale or not key.endswith("_percent")]
    means = _means(summaries, "means", ("label", "muscle"), averaged)
    paired = [s | {"pairs": averages.cocontraction_means(s["cocontraction"])} for s in summaries]
    pairs = _means(paired, "pairs", ("label", "first", "second"), ("cocontraction_percent",))
    units = {summary["unit"] for summary in summaries}
    for row in means:
        row["unit"] = summaries[0]["unit"] if len(units) == 1 else None
        if len(units) > 1:
            row.update(dict.fromkeys([*_AMPLITUDES, *(f"sd_{key}" for key in _AMPLITUDES)]))
    curves = _curves(summaries)
    order = _order(summaries, means)
    section.summary |= {
        "rows": rows,
        "means": means,
        "cocontraction": pairs,
        "curves": curves,
        "order": order,
    }
    section.table("measures", rows)
    section.table("means", means)
    section.table("order", order)
    for key in "cycles", "phases":
        if owned := [_owned(summary, row) for summary in summaries for row in summary.get(key, ())]:
            section.summary[key] = owned
            section.table(key, owned)
    section.table("cocontraction", pairs)
    section.table("curves", averages.wide_curve_rows(curves))
    percent_unit = summaries[0]["normalisation"].get("unit", "")
    title = "By movement and muscle (mean ± SD of subjects)"
    measure_tables.show_means(section, title, means, SUBJECTS, percent_unit)
    measure_tables.show_pairs(section, "Co-contraction (mean ± SD of subjects)", pairs, SUBJECTS)
    section.notes += _notes(summaries, units)
    _add_subjects(summaries, section, means, percent_unit, draw)
    if pairs:
        _add_subjects_pairs(paired, section, pairs, draw)
    if draw:
        from myocue.analysis.measures.reporting import figures

        section.draw(figures.curve_figures(curves, "subjects", span_noun(summaries)))
        section.draw(
            figures.order_figure(order, figures.drawn_channels(curves) or range(1, figures.MOST_MUSCLES + 1))
        )
    section.method = "Each subject's trials were averaged, and the cohort's means and SDs are over subjects."


def _add_subjects(
    summaries: Sequence[Summary], section: Section, means: list[Row], percent_unit: str, draw: bool
) -> None:
    """A figure for each movement, of its most active muscles."""
    factor, unit = readable(means[0]["unit"] or "")
    amplitude = (
        ("rms_percent", 1, f"RMS ({percent_unit})")
        if "rms_percent" in means[0]
        else ("rms", factor, f"RMS ({unit})")
    )
    measures = amplitude, ("latency_s", 1000, "Latency (ms)"), ("median_hz", 1, "Median frequency (Hz)")
    subjects = Subjects(summaries)
    labels = list(dict.fromkeys(row["label"] for row in means))
    names = distinct((f"subjects-{safe_name(label)}" for label in labels), 60)
    for number, (label, name) in enumerate(zip(labels, names, strict=True)):
        own = [row for row in means if row["label"] == label]
        active = sorted(own, key=lambda row: -(row[amplitude[0]] or 0))[:_MOST_ROWS]
        muscles = [row["muscle"] for row in own if row in active]
        rows = [{row["muscle"]: row for row in s["means"] if row["label"] == label} for s in summaries]
        panels = []
        for key, scale, title in measures:
            if any(row[key] is not None for row in own):
                values = subjects.means(
                    [[one.get(muscle, {}).get(key) for muscle in muscles] for one in rows]
                )
                panels.append(Panel(title, scale * values, shares=False))
        if panels:
            subjects.draw(
                section, name, f"{label}, by subject", muscles, panels, draw and number < _MOST_FIGURES
            )
    if draw and len(labels) > _MOST_FIGURES:
        section.notes.append(
            f"Subjects are drawn for the first {_MOST_FIGURES} movements; the tables have all."
        )


def _add_subjects_pairs(summaries: Sequence[Summary], section: Section, pairs: list[Row], draw: bool) -> None:
    """A figure for each pair of muscles."""
    subjects = Subjects(summaries)
    labels = list(dict.fromkeys(row["label"] for row in pairs))
    indices = [
        {
            (row["label"], row["first"], row["second"]): row["cocontraction_percent"]
            for row in summary["pairs"]
        }
        for summary in summaries
    ]
    for number, pair in enumerate(dict.fromkeys((row["first"], row["second"]) for row in pairs), 1):
        values = subjects.means([[own.get((label, *pair)) for label in labels] for own in indices])
        title = f"Co-contraction of {' and '.join(pair)}"
        panel = Panel("Index (%)", values / 100)
        subjects.draw(section, f"cocontraction-subjects-{number}", title, labels, [panel], draw)


def _order(summaries: Sequence[Summary], means: list[Row]) -> list[Row]:
    """The order of activation. A muscle is ranked if it has a rank in at least half of the subjects."""
    ranked = [s | {"order": [row for row in s["order"] if row["rank"]]} for s in summaries]
    everyone = {(row["label"], row["muscle"]): row["subjects"] for row in means}
    muscles = list(dict.fromkeys(row["muscle"] for row in means))
    movements: dict[str, list[Row]] = {}
    for row in _means(ranked, "order", ("label", "muscle"), ("on_s", "off_s")):
        if row["subjects"] >= averages.USUAL_SHARE * everyone[row["label"], row["muscle"]]:
            movements.setdefault(row["label"], []).append(row | {"channel": muscles.index(row["muscle"]) + 1})
    return [
        row | {"rank": rank}
        for rows in movements.values()
        for rank, row in enumerate(sorted(rows, key=lambda row: row["on_s"]), 1)
    ]


def _notes(summaries: Sequence[Summary], units: set[str]) -> list[str]:
    notes = []
    if len(units) > 1:
        notes.append(
            f"The sessions' units differ ({', '.join(sorted(units))}), so only percentages are averaged."
        )
    if any(summary["normalisation"]["kind"] == "none" for summary in summaries):
        notes.append("Amplitudes depend on skin and electrodes. Normalise them before comparing people.")
    if any(summary["recipe"] != summaries[0]["recipe"] for summary in summaries):
        notes.append("The sessions were processed by different recipes. Name one recipe for them all.")
    return notes + [f"{s['session']}: {warning}" for s in summaries for warning in s["warnings"]]


def _owned(summary: Summary, row: Row) -> Row:
    owner = {"session": summary["session"], "subject": summary["subject"]}
    return owner | with_study(summary.get("study", {}), row)


def _grouped(summaries: Sequence[Summary], table: str, by: Sequence[str]) -> Iterator[tuple[Row, BySubject]]:
    """The keys `by` of each group, and its rows. Each session with no subject code is another person."""
    groups: dict[tuple[Any, ...], BySubject] = {}
    for k, summary in enumerate(summaries):
        subject = f"={summary['subject']}" if summary["subject"] else str(k)
        for row in summary[table]:
            groups.setdefault(tuple(row[key] for key in by), {}).setdefault(subject, []).append(row)
    for values, subjects in groups.items():
        yield dict(zip(by, values, strict=True)) | {"subjects": len(subjects)}, subjects


def _means(summaries: Sequence[Summary], table: str, by: Sequence[str], keys: Sequence[str]) -> list[Row]:
    shared = [key for key in keys if all(key in row for summary in summaries for row in summary[table][:1])]
    means = []
    for row, subjects in _grouped(summaries, table, by):
        for key in shared:
            each = [mean_and_sd(one[key] for one in rows)[0] for rows in subjects.values()]
            row[key], row[f"sd_{key}"] = mean_and_sd(each)
        means.append(row)
    return means


def _curves(summaries: Sequence[Summary]) -> list[Row]:
    """Empty if the sessions' curves are in different units."""
    units = {summary["curves"][0]["unit"] for summary in summaries}
    if len(units) > 1:
        return []
    muscles = list(dict.fromkeys(curve["muscle"] for summary in summaries for curve in summary["curves"]))
    curves = []
    for row, subjects in _grouped(summaries, "curves", ("label", "muscle", "unit")):
        known = [[one["mean"] for one in rows if one["mean"]] for rows in subjects.values()]
        if each := [np.mean(sessions, axis=0) for sessions in known if sessions]:
            mean, sd = mean_and_sd_curves(each)
            row["channel"] = muscles.index(row["muscle"]) + 1
            curves.append(row | {"mean": listed_curve(mean), "sd": listed_curve(sd)})
    return curves
