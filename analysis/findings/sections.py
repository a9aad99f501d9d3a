"""What an analysis found, as plain values: the window needs no numerical library to show them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myocue.analysis.findings.cells import Column, cells
from myocue.analysis.findings.prose import NEW_PARAGRAPH, Sentence, fixed, merged, written
from myocue.core.errors import MyocueError
from myocue.core.layout import Layout
from myocue.core.python.display import Displayed, html_table, optional_library
from myocue.core.text.wording import aligned, counted
from myocue.core.verdict import Concern, concerns_in, judged, verdict_lines
from myocue.storage.exporters.spreadsheet import to_csv
from myocue.storage.files import check_target, whole_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from myocue.analysis.findings.plots import Draw

Row = dict[str, Any]
WORKBOOK = "tables.xlsx"
_SHOWN_ROWS = 20  # of a table in a notebook
_style: ContextVar[tuple[float | None, bool, str]] = ContextVar("style", default=(None, False, ""))


@contextmanager
def figure_style(width_mm: float | None, pdf: bool, level: str = "") -> Iterator[None]:
    """For every figure drawn inside: its width, whether it is a PDF too, and a level to add to its title."""
    token = _style.set((width_mm, pdf, level))
    try:
        yield
    finally:
        _style.reset(token)


@dataclass(repr=False)
class Section(Displayed):
    """The findings on one session, or across a cohort."""

    heading: str = ""
    simulated: bool = False
    summary: dict[str, Any] = field(default_factory=dict)  # what --json prints
    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    prose: list[Sentence] = field(default_factory=list)  # the methods
    tables: dict[str, list[Row]] = field(default_factory=dict)  # by title
    columns: dict[str, list[Column]] = field(default_factory=dict)  # what each table shows, by its title
    pictures: dict[str, bytes] = field(default_factory=dict)  # PNG, by the name of its SVG file
    files: dict[str, bytes] = field(default_factory=dict)  # by file name
    sheets: dict[str, list[Row]] = field(default_factory=dict)  # the rows of each CSV file, by its stem
    layout: Layout | None = None
    bad: list[int] = field(default_factory=list)
    drawings: dict[str, "Draw"] = field(default_factory=dict, compare=False)  # by name, for `plot`

    def __getstate__(self) -> dict[str, Any]:
        """Without the drawings, which hold the data that they show."""
        return vars(self) | {"drawings": {}}

    def __len__(self) -> int:
        return len(self.tables)

    def _brief(self) -> list[str]:
        counts = counted(len(self.tables), "table"), counted(len(self.drawings or self.pictures), "figure")
        return [self.title, self.summary.get("verdict", ""), *counts]

    def _repr_html_(self) -> str:
        parts = [html_table(self.title, [], [[line] for line in [*self.verdict_lines, *self.lines]])]
        for title, rows in self.tables.items():
            more = f" (the first {_SHOWN_ROWS} of {len(rows)} rows)" * (len(rows) > _SHOWN_ROWS)
            headings = [column.heading for column in self.columns[title]]
            parts.append(html_table(title + more, headings, cells(rows[:_SHOWN_ROWS], self.columns[title])))
        return "".join([*parts, html_table("Notes", [], [[note] for note in self.notes]) * bool(self.notes)])

    def plot(self, name: str | None = None) -> "Figure":
        """One of the figures, by the name of its file without the ending. The first by default."""
        from myocue.analysis.findings.plots import shown

        return shown(_named(self.drawings, name, "figure"), self.simulated)

    def to_dataframe(self, name: str | None = None) -> Any:
        """One of the tables, by its title or the name of its CSV file. The first by default."""
        return optional_library("pandas").DataFrame(_named(self.tables | self.sheets, name, "table"))

    @property
    def concerns(self) -> list[Concern]:
        return concerns_in(self.summary)

    def judge(self, concerns: Iterable[Concern]) -> None:
        """Add what some checks found, which may be nothing. The summary then holds the verdict."""
        self.summary |= judged([*self.concerns, *concerns])

    @property
    def verdict_lines(self) -> list[str]:
        """Empty until it is judged."""
        return verdict_lines(self.concerns) if "verdict" in self.summary else []

    def table(self, name: str, rows: list[Row], title: str = "", columns: Sequence[Column] = ()) -> None:
        """A CSV file with every key. With a `title`, its `columns` are shown too."""
        if rows:
            self.sheets[name] = [row | {"simulated": row.get("simulated", self.simulated)} for row in rows]
            self.files[f"{name}.csv"] = to_csv(self.sheets[name])
            if title:
                self.show(title, rows, columns)

    def show(self, title: str, rows: Sequence[Row], columns: Sequence[Column]) -> None:
        """A table for the reader, without the columns that are empty throughout."""
        if not columns:
            raise ValueError(f"The table {title!r} must declare its columns.")
        if rows:
            self.tables[title] = list(rows)
            self.columns[title] = [
                one for one in columns if any(row.get(one.key) is not None for row in rows)
            ]

    def draw(self, figures: Mapping[str, "Draw"], wanted: bool = True) -> None:
        self.drawings |= figures
        for name, draw in figures.items() if wanted else ():
            from myocue.analysis.findings.plots import render

            width_mm, pdf, level = _style.get()
            remarks = filter(None, (level, "simulated" if self.simulated else ""))
            made = render(draw, ", ".join(remarks), width_mm, ["svg", "pdf"] if pdf else ["svg"])
            self.pictures[f"{name}.svg"] = made.pop("png")
            self.files |= {f"{name}.{ending}": content for ending, content in made.items()}

    def save(self, folder: str | Path, *, force: bool = False) -> None:
        """Write the figures, the tables as CSV, and one workbook of them all."""
        Findings("", [self], {}).save(Path(folder), force=force)

    @property
    def title(self) -> str:
        return f"{self.heading} (simulated)" if self.simulated else self.heading

    @property
    def method(self) -> str:
        return written(self.prose)

    @method.setter
    def method(self, text: str) -> None:
        """For methods that hold no value which could differ between sessions."""
        self.prose = fixed(text)

    def text(self) -> str:
        lines = [self.title, *self.verdict_lines, *self.lines]
        for title, rows in self.tables.items():
            grid = [[column.heading for column in self.columns[title]], *cells(rows, self.columns[title])]
            lines += ["", title, *(f"  {line}" for line in aligned(grid))]
        if self.notes:
            lines += ["", *self.notes]
        return "\n".join(lines)


def _named(known: Mapping[str, Any], name: str | None, what: str) -> Any:
    if not known:
        raise MyocueError(f"This result holds no {what}. Run the analysis in this process, with draw=True.")
    if name not in (None, *known):
        raise MyocueError(f"There is no {what} {name!r}. Choose from: {', '.join(known)}.")
    return known[name or next(iter(known))]


def methods(sections: Sequence[Section]) -> str:
    """One text: what was done to the sessions, said once, and then the rest."""
    own = [section for section in sections if "session" in section.summary]
    prose = merged([(section.heading, section.prose) for section in own])
    for section in sections:
        if "session" not in section.summary:
            prose += [NEW_PARAGRAPH, *(sentence for sentence in section.prose if sentence not in prose)]
    return written(prose)


@dataclass
class Findings:
    title: str
    sections: list[Section]
    summary: dict[str, Any]
    inputs: dict[str, str] = field(default_factory=dict)  # each file's SHA-256
    command: str = ""  # repeats the analysis
    seed: int | None = None
    failures: list[str] = field(default_factory=list)
    other_inputs: dict[str, str] = field(default_factory=dict)  # the same for tables and calibrations
    question: str = ""  # what was asked, in a sentence
    name: str = "report"  # for its file
    study: Path = Path()  # the folder in which `command` is run
    call: tuple[Any, ...] = ()  # the analysis's name, sessions and options, to draw the figures anew

    @property
    def files(self) -> dict[str, bytes]:
        return {name: content for section in self.sections for name, content in section.files.items()}

    @property
    def members(self) -> list[Section]:
        """The sections on the single sessions of a cohort."""
        return self.sections[1:] if "failed" in self.summary else []

    def text(self) -> str:
        shown = self.sections[:1] if "comparisons" in self.summary else self.sections
        return "\n\n".join(section.text() for section in shown)

    def save(self, folder: Path, *, force: bool) -> None:
        """The figures, the tables as CSV, and one workbook of those tables."""
        from myocue.storage.exporters.workbook import to_workbook

        files = self.files
        if sheets := {name: rows for section in self.sections for name, rows in section.sheets.items()}:
            files[WORKBOOK] = to_workbook(sheets)
        for name in files:
            check_target(folder / name, force=force)
        for name, content in files.items():
            with whole_file(folder / name) as partial:
                partial.write_bytes(content)
