"""A patient's progress on A4 pages, for the clinician or to take home. Private notes are never on them."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from myocue.app.clinic import changes, rows
from myocue.app.clinic.progress import DISCLAIMER, PatientProgress
from myocue.app.clinic.reports.charts import Chart, charts
from myocue.app.clinic.reports.sheets import LEFT, Sheets, cut
from myocue.app.clinic.reports.take_home import take_home_pages
from myocue.core.verdict import verdict_lines
from myocue.storage.files import check_target, whole_file

MOST_VISITS = 10
_VISIT_COLUMNS = LEFT, 0.195, 0.245, 0.445, 0.565, 0.635, 0.78
_CHANGE_COLUMNS = LEFT, 0.465, 0.605, 0.78
_CHARTS_HEIGHT = 0.15  # of a row of two
_INK = ("#14507a", "#9a4a00", "#2c6b3f")


def save_summary(
    progress: PatientProgress, path: Path, *, force: bool = False, take_home: bool = False
) -> None:
    check_target(path, force=force)
    with whole_file(path) as partial, _missing_glyphs_ignored(), PdfPages(partial) as pdf:
        for page in (take_home_pages if take_home else pages)(progress):
            pdf.savefig(page)


def pictures(progress: PatientProgress, take_home: bool = False) -> list[bytes]:
    """Each page as a PNG, for a printer."""
    made = []
    with _missing_glyphs_ignored():
        for page in (take_home_pages if take_home else pages)(progress):
            page.savefig(picture := io.BytesIO(), format="png", dpi=300)
            made.append(picture.getvalue())
    return made


@contextmanager
def _missing_glyphs_ignored() -> Iterator[None]:
    """Users' text may have letters that the font lacks."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def pages(progress: PatientProgress) -> list[Figure]:
    visits = [row.visit for row in progress.rows]
    span = f"{len(visits)} visits, {visits[0].date} to " if len(visits) > 1 else "1 visit, "
    sheets = Sheets(f"Progress of {progress.subject}", span + visits[-1].date, progress.origin, DISCLAIMER)
    headline, *doubts = verdict_lines(progress.concerns)
    sheets.paragraph(f"The latest visit. {headline}", bold=True)
    sheets.paragraph("\n".join(doubts))
    if changed := progress.changes:
        sheets.heading("What changed")
        sheets.table(changes.COLUMNS, [change.cells() for change in changed], _CHANGE_COLUMNS)
    sheets.take(0.005)
    sheets.paragraph(" ".join(progress.notes[::-1]), bold=True)
    sheets.paragraph(" ".join(progress.explanations), "0.3")
    if progress.patient.goals:
        sheets.heading("Goals")
        for goal in progress.patient.goals:
            sheets.paragraph(f"{'☑' if goal.reached else '☐'} {goal.words}")
    drawn = charts(progress)
    for first in range(0, len(drawn), 2):
        _draw_pair(sheets, drawn[first : first + 2])
    sheets.heading("Visits" if len(visits) <= MOST_VISITS else f"The last {MOST_VISITS} visits")
    sheets.table(rows.COLUMNS, [row.cells() for row in progress.rows[-MOST_VISITS:]], _VISIT_COLUMNS)
    if exercised := [visit for visit in visits if visit.outcomes]:
        visit = exercised[-1]
        sheets.heading(f"Exercises of {visit.date}, treating the {visit.meta.side} side")
        for outcome in visit.outcomes:
            sheets.paragraph(f"{visit.title_of(outcome.exercise)}: {outcome.exercise.aim}. {outcome.words}.")
    return sheets.pages


def _draw_pair(sheets: Sheets, pair: list[Chart]) -> None:
    top = sheets.take(_CHARTS_HEIGHT + 0.0115 * max(len(_named(chart)) for chart in pair))
    for place, chart in enumerate(pair):
        box = 0.125 + 0.45 * place, top - _CHARTS_HEIGHT + 0.024, 0.35, _CHARTS_HEIGHT - 0.056
        _plot(sheets.pages[-1].add_axes(box), chart)


def _named(chart: Chart) -> list[str]:
    return [series.name for series in chart.series if series.name]


def _plot(axes: Axes, chart: Chart) -> None:
    axes.set_title(chart.title, loc="left", size=9, weight="bold")
    axes.set_ylabel(chart.unit, size=7, parse_math=False)
    axes.set(xlim=(-0.07, 1.07), ylim=(0, chart.top), yticks=[0, chart.top / 2, chart.top])
    axes.set_xticks([place for place, _ in chart.ticks], [text for _, text in chart.ticks])
    axes.tick_params(labelsize=7)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="0.88")
    keys = []
    for series, marker, ink in zip(chart.series, "os^", _INK, strict=False):
        lines = []
        for points, face, line in (series.joined, ink, "-"), (series.apart, "white", ""):
            if points:
                x, y = zip(*points, strict=True)
                lines += axes.plot(x, y, marker + line, color=ink, mfc=face, ms=4.5, clip_on=False)
        keys += lines[:1]
    if names := [cut(name, 55) for name in _named(chart)]:
        legend = axes.legend(
            keys,
            names,
            fontsize=7,
            frameon=False,
            loc="upper left",
            bbox_to_anchor=(-0.03, -0.14),
            labelspacing=0.3,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
