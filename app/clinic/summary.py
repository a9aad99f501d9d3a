"""A patient's progress on an A4 page; long notes run on to more. It needs no display."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from myocue import __version__
from myocue.app.clinic import changes, rows
from myocue.app.clinic.charts import Chart, charts
from myocue.app.clinic.progress import DISCLAIMER, PatientProgress
from myocue.storage.files import check_target, whole_file

MOST_VISITS, MOST_EXERCISES = 10, 4
_LEFT = 0.07
_RIGHT = 0.93
_LINE = 0.0135
_FOOT = 0.085
_LETTERS = 132  # in a line
# Each column's place, and the letters that it has room for
_VISIT_COLUMNS = (0.07, 30), (0.275, 6), (0.325, 17), (0.445, 12), (0.53, 11), (0.61, 15), (0.725, 34)
_CHANGE_COLUMNS = (0.07, 68), (0.51, 13), (0.61, 24), (0.775, 24)
_CHARTS_HEIGHT = 0.15  # of a row of two
_INK = ("#14507a", "#9a4a00", "#2c6b3f")


def save_summary(progress: PatientProgress, path: Path, *, force: bool = False) -> None:
    check_target(path, force=force)
    with whole_file(path) as partial, _any_letters(), PdfPages(partial) as pdf:
        for page in pages(progress):
            pdf.savefig(page)


def pictures(progress: PatientProgress) -> list[bytes]:
    """Each page as a PNG, for a printer."""
    made = []
    with _any_letters():
        for page in pages(progress):
            page.savefig(picture := io.BytesIO(), format="png", dpi=300)
            made.append(picture.getvalue())
    return made


@contextmanager
def _any_letters() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class _Sheets:
    """Writes down the page, and starts another when it is full."""

    def __init__(self, progress: PatientProgress) -> None:
        self.pages: list[Figure] = []
        self._progress = progress
        self._turn()

    def heading(self, text: str) -> None:
        self._y -= 0.008
        self._make_room(0.02 + 2 * _LINE)
        self._write(_LEFT, self._y, text, 10.5, bold=True)
        self._y -= 0.019

    def paragraph(self, text: str, colour: str = "black") -> None:
        for paragraph in text.splitlines():
            capitals = sum(letter.isupper() or ord(letter) > 0x2E7F for letter in paragraph)
            letters = round(_LETTERS / (1 + 0.7 * capitals / max(1, len(paragraph))))
            for line in textwrap.wrap(paragraph, letters) or [""]:
                self._make_room(_LINE)
                self._write(_LEFT, self._y, line, colour=colour)
                self._y -= _LINE

    def table(
        self, heads: Sequence[str], body: list[list[str]], columns: Sequence[tuple[float, int]]
    ) -> None:
        for number, cells in enumerate([heads, *body]):
            self._make_room(_LINE)
            for cell, (x, room) in zip(cells, columns, strict=True):
                self._write(x, self._y, _cut(cell, room), bold=not number)
            self._y -= _LINE

    def charts(self, pair: list[Chart]) -> None:
        legend = 0.0115 * max(len(_named(chart)) for chart in pair)
        self._make_room(_CHARTS_HEIGHT + legend)
        for place, chart in enumerate(pair):
            box = 0.125 + 0.45 * place, self._y - _CHARTS_HEIGHT + 0.024, 0.35, _CHARTS_HEIGHT - 0.056
            _plot(self.pages[-1].add_axes(box), chart)
        self._y -= _CHARTS_HEIGHT + legend

    def _make_room(self, height: float) -> None:
        if self._y - height < _FOOT:
            self._turn()

    def _turn(self) -> None:
        progress = self._progress
        visits = [row.visit for row in progress.rows]
        self.pages.append(Figure((8.27, 11.69)))
        self._write(_LEFT, 0.96, f"Progress of {_cut(progress.subject, 32)}", 17, bold=True)
        span = f"{len(visits)} visits, {visits[0].date} to " if len(visits) > 1 else "1 visit, "
        self._write(_LEFT, 0.932, span + visits[-1].date, 9)
        if progress.origin:
            self._write(_RIGHT, 0.933, f"{progress.origin} SIGNAL", 10, bold=True)
        self._write(_LEFT, 0.062, DISCLAIMER, 8, bold=True)
        self._write(_LEFT, 0.046, f"Myocue {__version__}, {datetime.now():%Y-%m-%d}, page {len(self.pages)}")
        self._y = 0.912

    def _write(
        self, x: float, y: float, text: str, size: float = 7, bold: bool = False, colour: str = "black"
    ) -> None:
        weight, align = "bold" if bold else "normal", "right" if x == _RIGHT else "left"
        self.pages[-1].text(
            x, y, text, size=size, weight=weight, color=colour, ha=align, va="top", parse_math=False
        )


def pages(progress: PatientProgress) -> list[Figure]:
    sheets = _Sheets(progress)
    if changed := progress.changes:
        sheets.heading("What changed")
        sheets.table(changes.COLUMNS, [change.cells() for change in changed], _CHANGE_COLUMNS)
    if progress.patient.goals:
        sheets.heading("Goals")
        for goal in progress.patient.goals:
            sheets.paragraph(f"{'☑' if goal.reached else '☐'} {goal.words}")
    if notes := progress.patient.notes.strip():
        sheets.heading("Notes")
        sheets.paragraph(notes)
    drawn = [chart for chart in charts(progress) if not chart.empty]
    for first in range(0, len(drawn), 2):
        sheets.charts(drawn[first : first + 2])
    sheets.paragraph(" ".join([*progress.notes[::-1], *_explanations(progress)]), "0.3")
    sheets.heading("Visits" if len(progress.rows) <= MOST_VISITS else f"The last {MOST_VISITS} visits")
    sheets.table(rows.COLUMNS, [row.cells() for row in progress.rows[-MOST_VISITS:]], _VISIT_COLUMNS)
    if exercised := [row.visit for row in progress.rows if row.visit.outcomes]:
        visit = exercised[-1]
        more = f" (the last {MOST_EXERCISES})" if len(visit.outcomes) > MOST_EXERCISES else ""
        sheets.heading(f"Exercises of {visit.date}{more}")
        for outcome in visit.outcomes[-MOST_EXERCISES:]:
            tiring = f" {outcome.fatigue.verdict}." if outcome.fatigue else ""
            sheets.paragraph(f"{outcome.exercise.title}: {outcome.exercise.aim}. {outcome.words}.{tiring}")
    return sheets.pages


def _explanations(progress: PatientProgress) -> list[str]:
    """Only of what the page shows."""
    said = []
    if any(row.rest is not None for row in progress.rows):
        said.append(
            "Effort and rest are the mean electrical activity under the electrodes at calibration. "
            "They are not force, and they change with electrode placement."
        )
    if any(row.cocontraction is not None for row in progress.rows):
        said.append("Co-contraction is 0% when one muscle works alone and 100% when both work alike.")
    if progress.reference and progress.reference.sides:
        said.append("Symmetry is the weaker side's activity as a share of the stronger side's.")
    return said


def _named(chart: Chart) -> list[str]:
    return [series.name for series in chart.series if series.name and (series.joined or series.apart)]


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
    if names := [_cut(name, 55) for name in _named(chart)]:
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


def _cut(text: str, room: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= room else text[: room - 1] + "…"
