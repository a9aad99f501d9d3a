"""Target Achievement Control: bring a hand into a posture and keep it there. Scored from the stored paths."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from myocue.analysis.evaluation.paths import Zone, mean_of, measure_reach
from myocue.analysis.findings.cells import Column
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.studies import common
from myocue.analysis.studies.control_tests import attempts
from myocue.analysis.studies.control_tests.attempts import StoredTask
from myocue.analysis.studies.control_tests.concerns import reaching_concerns
from myocue.analysis.studies.control_tests.tested_model import add_cohort, describe_model
from myocue.analysis.studies.registry import Options
from myocue.core.movement import joint_title
from myocue.core.progress import Progress
from myocue.core.session import Session

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCORES = {
    attempts.COMPLETED: "completion_rate",
    attempts.TIME: "time_s",
    attempts.EFFICIENCY: "path_efficiency",
    attempts.OVERSHOOTS: "overshoots",
}


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    with attempts.stored_task(session, "tac") as task:
        settings = task.settings
        zones = [Zone(tuple(one.target["centre"]), settings["tolerance"]) for one in task.attempts]
        rows = [
            attempts.reach_row(one, measure_reach(one.path, task.rate_hz, zone, settings["dwell"]))
            for one, zone in zip(task.attempts, zones, strict=True)
        ]
        straight = [
            float(zone.gap(one.path[0])) / settings["max_speed"]
            for one, zone in zip(task.attempts, zones, strict=True)
        ]
        section.method = _method(task)
        section.judge(reaching_concerns(task, [row["completed"] for row in rows]))
    totals = attempts.reach_totals(rows)
    targets = [
        {"target": name} | attempts.reach_totals([row for row in rows if row["target"] == name])
        for name in sorted({row["target"] for row in rows})
    ]
    fastest_s = None if task.by_position else mean_of(straight)
    task.describe(section)
    section.summary |= attempts.reach_summary(totals)
    section.summary |= {"fastest_time_s": fastest_s, "targets": targets, "attempts": rows}
    section.lines = [attempts.completion_line(totals["completed_share"], len(rows), "target")]
    if totals["time_s"] is not None:
        section.lines.append(
            f"They took {totals['time_s']:.1f} s without the dwell, with a path efficiency of "
            f"{totals['efficiency_share']:.0%}."
            + (f" Straight at full speed would take {fastest_s:.1f} s." if fastest_s else "")
        )
    section.table(
        "targets",
        [*targets, {"target": "all"} | totals],
        "By target",
        [Column("target", "Target"), *attempts.REACH],
    )
    section.table("attempts", rows)
    section.draw({"tac": partial(_plot, task, zones, rows)}, options.draw)
    describe_model(session, section)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    add_cohort(summaries, section, SCORES, options.draw)


def _method(task: StoredTask) -> str:
    settings = task.settings
    joints = ", ".join(map(joint_title, task.axes))
    return (
        f"{task.control_in_words('a drawn hand', '°')} From rest, the subject had {settings['timeout']:g} s "
        f"to bring it within {settings['tolerance']:g}° of a target on every joint ({joints}) "
        f"and keep it there for {settings['dwell']:g} s; leaving restarted the dwell. Targets lay up to "
        f"{settings['distance']:g}° away on {settings['joints']:g} of the joints. Path efficiency was the "
        "length of the shortest path into the target divided by that of the path taken. It and the "
        "completion time were measured up to the start of the successful dwell, and averaged over completed "
        "targets. An overshoot was an exit from the target."
    )


def _plot(task: StoredTask, zones: list[Zone], rows: list[Row], figure: "Figure") -> None:
    from myocue.analysis.findings import plots

    left, right = plots.panels(figure, 2, 2, 3.0)
    named = {True: "Completed", False: "Timed out"}
    for one, zone, row in zip(task.attempts, zones, rows, strict=True):
        times = np.arange(len(one.path)) / task.rate_hz
        colour = plots.BLUE if row["completed"] else plots.ORANGE
        left.plot(
            times, zone.gap(one.path), color=colour, lw=1, alpha=0.8, label=named.pop(row["completed"], None)
        )
    left.set(xlabel="Time from the target (s)", ylabel="Distance from the target zone (°)", xlim=0)
    left.legend(frameon=False)
    times = np.sort([row["time_s"] for row in rows if row["completed"]])
    shares = 100 * np.arange(len(times) + 1) / len(rows)
    limit_s = task.settings["timeout"]
    right.step([0, *times, limit_s], [*shares, shares[-1]], where="post", color=plots.BLUE)
    right.set(
        xlabel="Time without the dwell (s)", ylabel="Targets completed (%)", xlim=(0, limit_s), ylim=(-2, 102)
    )
    for axes in left, right:
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle("Target Achievement Control")
