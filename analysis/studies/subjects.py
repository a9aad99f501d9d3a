"""A cohort's sessions as subjects, and the figure in which each subject is a point."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from myocue.analysis.evaluation.statistics import by_subject, mean_interval, spread, spread_rows, subject_rows
from myocue.analysis.findings.cells import Column, with_spread
from myocue.analysis.findings.prose import say
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.signal.features import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Summary = Mapping[str, Any]
Names = Sequence[str] | dict[str, str]  # of a figure's rows; a dict gives the title of each stored name
ACCURACY = "Trials decided rightly (%)"
MEANS = say("The cohort's means, SDs and any 95% intervals (Student's t) were computed over subjects.")
_MOST_NAMED = 10  # subjects in a legend


@dataclass(frozen=True)
class Panel:
    """`values` is subjects × the figure's rows. Shares are drawn as percentages, from 0 to 100."""

    label: str
    values: Floats
    shares: bool = True
    baseline: float | Floats | None = None  # for all rows, or for each
    baseline_name: str = "Chance"

    @property
    def factor(self) -> int:
        return 100 if self.shares else 1

    @property
    def drawn(self) -> Floats:
        return self.factor * self.values


class Subjects:
    def __init__(self, summaries: Sequence[Summary]) -> None:
        self._summaries = summaries
        self.sessions = [
            [summaries[k] for k in own] for own in subject_rows([one["subject"] for one in summaries])
        ]
        self.names: list[str] = [own[0]["subject"] or own[0]["session"] for own in self.sessions]

    def table(self, value: Callable[[Summary], Any]) -> Floats:
        """A row for each subject: the mean of `value` over that subject's sessions."""
        return self.means([value(summary) for summary in self._summaries])

    def means(self, values: Any) -> Floats:
        """As `table`, from a value or an array for each session."""
        return by_subject([summary["subject"] for summary in self._summaries], values)

    def mean(self, value: Callable[[Summary], Any]) -> float | None:
        return spread(self.table(value))[0]

    @property
    def chance(self) -> float | None:
        return self.mean(lambda summary: summary["chance"])

    def draw(
        self,
        section: Section,
        name: str,
        title: str,
        rows: Names,
        panels: Sequence[Panel],
        wanted: bool,
    ) -> None:
        draw_points(section, name, title, self.names, rows, panels, wanted)


def draw_points(
    section: Section,
    name: str,
    title: str,
    subjects: Sequence[str],
    rows: Names,
    panels: Sequence[Panel],
    wanted: bool,
) -> None:
    """A figure with a point for each subject in each row, and those points as `name`.csv."""
    points = [
        {"subject": subject, "of": row} | {panel.label: _known(panel.drawn[s, r]) for panel in panels}
        for s, subject in enumerate(subjects)
        for r, row in enumerate(rows)
    ]
    section.table(name, points)
    titles = list(rows.values() if isinstance(rows, dict) else rows)
    section.draw({name: partial(_figure, subjects, title, titles, panels)}, wanted and bool(points))


def accuracy_rows(
    table: Floats, names: Sequence[str], key: str, chance: float | None, measure: str = "accuracy"
) -> list[Row]:
    """From subjects × `names`: each one's mean, SD and 95% interval over the subjects, beside chance."""
    rows = spread_rows(table, names, key, measure)
    for row, column in zip(rows, table.T, strict=True):
        known = column[np.isfinite(column)]
        varies = len(known) > 1 and np.ptp(known) > 1e-9  # or the interval would claim certainty
        low, high = np.clip(mean_interval(known), 0, 1).tolist() if varies else (None, None)
        row.update({"95%_low": low, "95%_high": high, "chance": chance})
    return rows


def spread_cell(column: Column, values: Floats) -> str:
    return with_spread(column, *spread(values))


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _figure(
    subjects: Sequence[str], title: str, rows: Sequence[str], panels: Sequence[Panel], figure: "Figure"
) -> None:
    from myocue.analysis.findings import plots

    every = plots.panels(figure, len(panels), len(panels), 0.36 * len(rows) + 1)
    for axes, panel in zip(every, panels, strict=True):
        plots.points(axes, rows, panel.drawn, subjects if len(subjects) <= _MOST_NAMED else None)
        axes.set_xlabel(panel.label)
        if panel.baseline is not None:
            plots.baseline(
                axes, panel.factor * np.broadcast_to(panel.baseline, len(rows)), panel.baseline_name
            )
        if panel.shares:
            axes.set_xlim(-2, 102)
    for axes in every[1:]:
        axes.set_yticklabels([])
    entries = {
        label: mark for axes in every for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=7, frameon=False)
    figure.suptitle(title)
