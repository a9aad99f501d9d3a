"""Ramp-and-hold tracking: how far a muscle's or a sensor's level strayed from its target."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from myocue.analysis.evaluation.paths import mean_of, rms
from myocue.analysis.findings.cells import Column, share
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.signal.amplitude import MVC_S
from myocue.analysis.studies import common
from myocue.analysis.studies.control_tests import attempts
from myocue.analysis.studies.control_tests.attempts import Attempt, StoredTask
from myocue.analysis.studies.control_tests.concerns import other_muscle_concerns, tracking_concerns
from myocue.analysis.studies.control_tests.tested_model import add_cohort
from myocue.analysis.studies.registry import Options
from myocue.core.movement import joint_title
from myocue.core.progress import Progress
from myocue.core.session import Session, StreamInfo
from myocue.core.text.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BASELINE = Column("steady_rmse", "Error of a steady level", "%")  # it depends on the target alone
_ERRORS = (
    Column("rmse", "RMS error", "%"),
    Column("ramp_rmse", "Error on the ramps", "%"),
    Column("hold_rmse", "Error in the hold", "%"),
    Column("hold_bias", "Bias in the hold", "%"),
    share("hold_cv_share", "CV in the hold"),
    _BASELINE,
)
_MEASURES = [column.key for column in _ERRORS]
SCORES = {column: column.key.removesuffix("_share") for column in _ERRORS if column != _BASELINE}


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    with attempts.stored_task(session, "tracking") as task:
        rows = [_row(one) for one in task.attempts]
        signal = str(task.attempts[0].target["signal"])
        section.method = _method(task, signal, session.emg.info)
        section.judge([*tracking_concerns(task), *other_muscle_concerns(task, session.emg, signal)])
    overall = _totals(rows)
    levels = [
        {"level": level} | _totals([row for row in rows if row["level"] == level])
        for level in sorted({row["level"] for row in rows})
    ]
    task.describe(section)
    section.summary |= {key.removesuffix("_share"): overall[key] for key in _MEASURES}
    section.summary |= {"signal": signal, "levels": levels, "attempts": rows}
    section.lines = [
        f"Over {counted(len(rows), 'trial')}, {joint_title(signal)} strayed from the target by "
        f"{overall['rmse']:.1f}% of its maximum (RMS). The best steady level would stray by "
        f"{overall['steady_rmse']:.1f}%."
    ]
    if movement := task.attempts[0].target.get("movement"):
        section.summary["movement"] = movement
        section.lines.append(f"The subject was asked: {movement}.")
    shown = [Column("level", "Level"), attempts.ATTEMPTS, *_ERRORS]
    section.table("levels", [*levels, {"level": "all"} | overall], "By level (in % of the maximum)", shown)
    section.table("attempts", rows)
    section.draw({"tracking": partial(_plot, task, [row["level"] for row in levels])}, options.draw)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    scores = {Column("signal", "Signal"): "signal"} | SCORES | {_BASELINE: _BASELINE.key}
    add_cohort(summaries, section, scores, options.draw)


def _row(attempt: Attempt) -> Row:
    level, wanted = attempt.path.T
    errors = level - wanted
    held = np.isclose(wanted, attempt.target["level"])
    row = {"start_s": attempt.trial.start_s, "level": attempt.target["level"], "rmse": rms(errors)}
    row |= dict.fromkeys(_MEASURES[1:]) | {"steady_rmse": float(wanted.std())}
    if not held.all():
        row["ramp_rmse"] = rms(errors[~held])
    if held.any():
        mean = float(level[held].mean())
        row |= {"hold_rmse": rms(errors[held]), "hold_bias": float(errors[held].mean())}
        row["hold_cv_share"] = float(level[held].std()) / mean if mean > 0 else None
    return row


def _totals(rows: list[Row]) -> Row:
    return {"attempts": len(rows)} | {key: mean_of([row[key] for row in rows]) for key in _MEASURES}


def _method(task: StoredTask, signal: str, emg: StreamInfo) -> str:
    settings = task.settings
    level = "mean"
    if signal in emg.channels:
        level = "RMS" if emg.kind == "envelope" else "RMS (mean removed, otherwise unfiltered)"
    window_ms = 1000 * task.attempts[0].target["window_s"]
    return (
        f"The subject was shown the {level} of {joint_title(signal)} over the last {window_ms:.0f} ms, as a "
        f"percentage of the range from rest to the highest {1000 * MVC_S:g} ms mean of a maximal effort. The "
        f"target rose for {settings['ramp']:g} s, held for {settings['hold']:g} s and fell for "
        f"{settings['ramp']:g} s. The error was the RMS difference between the displayed level and the "
        "target in each trial, averaged over trials. Steadiness was the level's coefficient of variation "
        "(CV) during the hold."
    )


def _plot(task: StoredTask, levels: list[float], figure: "Figure") -> None:
    from myocue.analysis.findings import plots

    for axes, level in zip(plots.panels(figure, len(levels), 3, 2.8), levels, strict=True):
        paths = [one.path for one in task.attempts if one.target["level"] == level]
        for path in paths:
            axes.plot(np.arange(len(path)) / task.rate_hz, path[:, 0], color=plots.BLUE, lw=0.9, alpha=0.7)
        axes.plot(np.arange(len(paths[0])) / task.rate_hz, paths[0][:, 1], "k--", lw=1.2, label="Target")
        axes.set(xlabel="Time (s)", ylabel="Level (% of the maximum)", title=f"Hold at {level:g}%")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
    figure.suptitle("Ramp-and-hold tracking")
