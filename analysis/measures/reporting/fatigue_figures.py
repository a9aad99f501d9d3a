"""Median frequency and amplitude against time, and across repetitions."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from myocue.analysis.findings.plots import WIDTH, Draw, short
from myocue.analysis.measures import averages
from myocue.analysis.measures.reporting.figures import colour, legend
from myocue.analysis.measures.table import Measured
from myocue.analysis.measures.wording import readable
from myocue.analysis.signal.fatigue import LEAST_EPOCHS

MOST_MUSCLES = 8
_MOST_MOVEMENTS = 10


def fatigue_figures(measured: Measured, channels: Sequence[int]) -> dict[str, Draw]:
    """`channels` count from 1."""
    places = [measured.channels.index(channel - 1) for channel in channels]
    figures: dict[str, Draw] = {}
    if measured.courses:
        figures["fatigue"] = partial(_draw_courses, measured, places)
    repeated = {
        label: own for label, own in averages.by_movement(measured).items() if len(own) >= LEAST_EPOCHS
    }
    if repeated and measured.filters.raw:
        figures["repetitions"] = partial(_draw_repetitions, measured, places, repeated)
    return figures


def _grid(figure: Figure, measured: Measured, places: Sequence[int], across: str) -> np.ndarray:
    """A row for each muscle, with frequency on the left and amplitude on the right."""
    figure.set_size_inches(WIDTH, 1.5 * len(places) + 1.1)
    grid = figure.subplots(len(places), 2, sharex=True, squeeze=False)
    unit = readable(measured.rows[0]["unit"])[1]
    for (left, right), place in zip(grid, places, strict=True):
        left.set_title(short(measured.muscles[place], 46), loc="left")
        left.set_ylabel("Median (Hz)")
        right.set_ylabel(f"RMS ({unit})")
    for axes in grid.ravel():
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(across, size=9)
    return grid


def _draw_courses(measured: Measured, places: Sequence[int], figure: Figure) -> None:
    grid = _grid(figure, measured, places, "Time from the trial's start (s)")
    factor = readable(measured.rows[0]["unit"])[0]
    for number, course in enumerate(measured.courses):
        for (left, right), place in zip(grid, places, strict=True):
            used, times_s = course.used[place], course.times_s
            for axes, values, lines, scale in (
                (left, course.median_hz, course.median_lines, 1),
                (right, course.rms, course.rms_lines, factor),
            ):
                axes.plot(times_s[~used], scale * values[place, ~used], ".", ms=2, color="0.75")
                axes.plot(
                    times_s[used], scale * values[place, used], ".", ms=2.5, color=colour(number), alpha=0.5
                )
                line = lines.initial[place] + lines.slope[place] * (times_s[used] - times_s[used][:1].sum())
                axes.plot(times_s[used], scale * line, color=colour(number), lw=1.5)
            lines = course.median_lines
            if len(measured.courses) == 1 and np.isfinite(lines.slope[place]):
                text = f"{lines.slope[place]:+.2f} ± {lines.margin[place]:.2f} Hz/s"
                left.set_title(text, loc="right")
    figure.suptitle("Median frequency and amplitude through the contraction (rest in grey)")
    legend(figure, [f"Trial {course.number}" for course in measured.courses])


def _draw_repetitions(
    measured: Measured, places: Sequence[int], repeated: dict[str, list[int]], figure: Figure
) -> None:
    grid = _grid(figure, measured, places, "Repetition")
    factor = readable(measured.rows[0]["unit"])[0]
    labels = list(repeated)[:_MOST_MOVEMENTS]
    for number, label in enumerate(labels):
        for pair, place in zip(grid, places, strict=True):
            for axes, key, scale in zip(pair, ("median_hz", "rms"), (1, factor), strict=True):
                values = np.array([measured.rows_of(k)[place][key] for k in repeated[label]], float)
                axes.plot(range(1, len(values) + 1), scale * values, ".-", lw=1, color=colour(number))
    grid[0, 0].xaxis.get_major_locator().set_params(integer=True)
    figure.suptitle("Median frequency and amplitude across repetitions")
    legend(figure, labels)
