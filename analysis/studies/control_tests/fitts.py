"""A Fitts task: throughput, nominal and by effective width, from a cursor's stored paths."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from myocue.analysis.evaluation.paths import (
    EFFECTIVE_SDS,
    Reach,
    Zone,
    difficulty,
    effective_size,
    mean_of,
    measure_reach,
)
from myocue.analysis.findings.cells import Column
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.studies import common
from myocue.analysis.studies.control_tests import attempts
from myocue.analysis.studies.control_tests.attempts import Attempt, StoredTask
from myocue.analysis.studies.control_tests.concerns import reaching_concerns
from myocue.analysis.studies.control_tests.tested_model import add_cohort, describe_model
from myocue.analysis.studies.registry import Options
from myocue.core.progress import Progress
from myocue.core.session import Session

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FEWEST_ENDS = 3  # for an effective width
_LEAST_SPREAD = 1e-4  # of the field; less is rounding
_MOST_DRAWN = 8  # rings
_THROUGHPUT = Column("throughput", "Throughput", "bit/s")
_EFFECTIVE = Column("effective_throughput", "Effective throughput", "bit/s")
_RINGS = (
    Column("distance", "Distance"),
    Column("width", "Width"),
    *attempts.REACH,
    _THROUGHPUT,
    Column("effective_width", "Effective width"),
    _EFFECTIVE,
)
SCORES = {
    attempts.COMPLETED: "completion_rate",
    _THROUGHPUT: "throughput",
    _EFFECTIVE: "effective_throughput",
    attempts.EFFICIENCY: "path_efficiency",
    attempts.OVERSHOOTS: "overshoots",
}


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    with attempts.stored_task(session, "fitts") as task:
        dwell_s = task.settings["dwell"]
        reaches = [measure_reach(one.path, task.rate_hz, _zone(one), dwell_s) for one in task.attempts]
        rows = [_row(one, reach) for one, reach in zip(task.attempts, reaches, strict=True)]
        sizes = sorted({(row["distance"], row["width"]) for row in rows})
        members = [
            [k for k, row in enumerate(rows) if (row["distance"], row["width"]) == size] for size in sizes
        ]
        rings = [_ring([(task.attempts[k], reaches[k], rows[k]) for k in own]) for own in members]
        section.method = _method(task)
        section.judge(reaching_concerns(task, [row["completed"] for row in rows]))
    totals = attempts.reach_totals(rows)
    done = [row for row in rows if row["completed"]]
    task.describe(section)
    section.summary |= attempts.reach_summary(totals) | {
        "throughput": mean_of([row["throughput"] for row in rows]),
        "throughput_with_dwell": mean_of([row["bits"] / (row["time_s"] + dwell_s) for row in done]),
        "effective_throughput": mean_of([ring["effective_throughput"] for ring in rings]),
        "fastest_throughput": _fastest(task, rows),
        "fit": _fit(done),
        "rings": rings,
        "attempts": rows,
    }
    section.lines = _lines(task, section.summary)
    if done and len(done) < len(rows):
        section.notes.append("Throughput counts completed targets alone. Quote it with the completion rate.")
    section.table("rings", rings, "By ring (sizes in % of the field)", _RINGS)
    section.table("attempts", rows)
    section.draw(
        {
            "fitts-paths": partial(_plot_paths, task, rows, members[:_MOST_DRAWN]),
            "fitts-law": partial(_plot_law, done, section.summary["fit"]),
        },
        options.draw,
    )
    describe_model(session, section)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    add_cohort(summaries, section, SCORES, options.draw)


def _zone(attempt: Attempt) -> Zone:
    return Zone(tuple(attempt.target["centre"]), attempt.target["width"] / 2, round=True)


def _row(attempt: Attempt, reach: Reach) -> Row:
    target = attempt.target
    bits = difficulty(math.dist(target["origin"], target["centre"]), target["width"])
    size = {"distance": target["distance"], "width": target["width"], "bits": bits}
    return (
        attempts.reach_row(attempt, reach)
        | size
        | {"throughput": bits / reach.time_s if reach.time_s else None}
    )


def _ring(tried: list[tuple[Attempt, Reach, Row]]) -> Row:
    rows = [row for _, _, row in tried]
    ring = {key: rows[0][key] for key in ("distance", "width")} | attempts.reach_totals(rows)
    ring |= {"throughput": mean_of([row["throughput"] for row in rows])}
    ring |= {"effective_width": None, "effective_throughput": None}
    done = [(one, reach) for one, reach, _ in tried if reach.time_s]
    if len(done) >= _FEWEST_ENDS:
        distance, width = effective_size(
            [one.path[0] for one, _ in done],
            [reach.end for _, reach in done],
            [one.target["origin"] for one, _ in done],
            [one.target["centre"] for one, _ in done],
        )
        if width > _LEAST_SPREAD and distance > 0:
            ring |= {
                "effective_width": width,
                "effective_throughput": difficulty(distance, width) / ring["time_s"],
            }
    return ring


def _fastest(task: StoredTask, rows: list[Row]) -> float | None:
    """The throughput of going straight at full speed, with no reaction time."""
    if task.by_position:
        return None
    gaps = [float(_zone(one).gap(one.path[0])) for one in task.attempts]
    return mean_of(
        [row["bits"] * task.settings["max_speed"] / gap for row, gap in zip(rows, gaps, strict=True) if gap]
    )


def _fit(done: list[Row]) -> dict[str, float] | None:
    """Time against difficulty, over single targets."""
    bits, times = (np.array([row[key] for row in done]) for key in ("bits", "time_s"))
    if len(done) < 3 or np.ptp(bits) < 0.01 or not np.ptp(times):
        return None
    slope, intercept = np.polyfit(bits, times, 1)
    return {
        "intercept_s": float(intercept),
        "s_per_bit": float(slope),
        "r2": float(np.corrcoef(bits, times)[0, 1] ** 2),
    }


def _lines(task: StoredTask, summary: common.Summary) -> list[str]:
    lines = [attempts.completion_line(summary["completion_rate"], len(task.attempts), "target")]
    if summary["throughput"] is not None:
        effective, fastest = summary["effective_throughput"], summary["fastest_throughput"]
        lines[0] += f" Throughput was {summary['throughput']:.2f} bit/s without the dwell."
        lines.append(
            f"It was {summary['throughput_with_dwell']:.2f} bit/s with the dwell"
            + (f", and {effective:.2f} by effective width." if effective else ".")
            + (f" Straight at full speed would give {fastest:.2f}." if fastest else "")
        )
    return lines


def _method(task: StoredTask) -> str:
    settings = task.settings
    return (
        f"{task.control_in_words('a cursor', '% of the field')} Circular targets lay on a ring, and "
        "successive ones were on opposite sides of it. The cursor had to dwell in each for "
        f"{settings['dwell']:g} s within {settings['timeout']:g} s. Movement time ran from the target's "
        "appearance to the start of the successful dwell. Nominal throughput was the mean over completed "
        "targets of log2(D/W + 1) / time, where D was the distance between successive targets' centres and W "
        "their width. Effective throughput was the mean over rings of log2(De/We + 1) / mean time, where De "
        f"was the mean distance covered and We was {EFFECTIVE_SDS} times the SD of the dwells' end points, "
        "both along the line between the centres. The dwell confines these end points to the target. Path "
        "efficiency was the length of the shortest path into the target divided by that of the path taken, "
        "and an overshoot was an exit from the target."
    )


def _plot_paths(task: StoredTask, rows: list[Row], members: list[list[int]], figure: "Figure") -> None:
    from myocue.analysis.findings import plots

    for axes, own in zip(plots.panels(figure, len(members), 4, 2.5), members, strict=True):
        for k in own:
            _draw_attempt(axes, task.attempts[k], plots.BLUE if rows[k]["completed"] else plots.ORANGE)
        title = f"Distance {rows[own[0]]['distance']:g}%, width {rows[own[0]]['width']:g}%"
        axes.set(title=title, xlim=(-52, 52), ylim=(-52, 52), aspect="equal", xticks=[], yticks=[])
    figure.suptitle("The cursor's paths; orange ones timed out")


def _draw_attempt(axes: "Axes", attempt: Attempt, colour: str) -> None:
    from matplotlib.patches import Circle

    x, y = attempt.target["centre"]
    axes.add_patch(Circle((x, y), attempt.target["width"] / 2, color="0.88"))
    axes.plot(*attempt.path.T, color=colour, lw=0.9, alpha=0.8)
    axes.plot(*attempt.path[-1], ".", color="k", ms=3)


def _plot_law(done: list[Row], fit: dict[str, float] | None, figure: "Figure") -> None:
    from myocue.analysis.findings import plots

    (axes,) = plots.panels(figure, 1, 1, 2.4)
    bits = np.array([row["bits"] for row in done])
    axes.plot(bits, [row["time_s"] for row in done], "o", color=plots.BLUE, ms=4, label="A completed target")
    if fit:
        ends = np.array([bits.min(), bits.max()])
        label = f"{fit['s_per_bit']:.2f} s a bit, R² {fit['r2']:.2f}"
        axes.plot(ends, fit["intercept_s"] + fit["s_per_bit"] * ends, color="k", lw=1, label=label)
    axes.set(xlabel="Index of difficulty (bits)", ylabel="Time without the dwell (s)", ylim=0)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.suptitle("Time against difficulty")
