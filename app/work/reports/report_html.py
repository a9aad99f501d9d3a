"""Findings as HTML. Users' text is escaped."""

import math
import struct
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import Column, cells
from myocue.analysis.findings.sections import Findings, Section, methods
from myocue.app.work.cohorts.provenance import relative
from myocue.app.work.reports.report_setup import setup_gaps, setup_paragraph
from myocue.core.text.wording import listed

if TYPE_CHECKING:
    from jinja2 import Template

ON_PAPER = {"line": "#c8cdd4", "muted": "#55606e", "warning": "#9a5b00", "good": "#0c7048", "bad": "#b9281e"}
_LEAD_SHARE = 0.55  # of a page's height, for the main figure
_LEAST_SHOWN_WIDTH = 700  # pixels; narrower, the type in a figure cannot be read on a screen
_SHORT_TABLE = 12  # rows; a longer one goes after the figures
_SESSIONS = (
    columns.SESSION,
    columns.SUBJECT,
    Column("group", "Group"),
    Column("condition", "Condition"),
    Column("good", "Good channels"),
    Column("kept", "Trials kept"),
    Column("verdict", "Verdict"),
)


def html(
    found: Findings,
    width: int,
    source: Callable[[Section, str], str] = lambda _, name: name,
    colours: Mapping[str, str] = ON_PAPER,
    sessions: Sequence[Section] = (),
    versions: Mapping[str, str] | None = None,
    page: bool = False,
    tallest: float = math.inf,
    enlarged: Collection[str] | None = None,
    lead_room: float = 0,
) -> str:
    """`source` gives a figure's address. With `versions` it is a whole report; a `page` is for a browser.

    The window gives `enlarged`, the figures that may exceed `tallest`, and gets links that toggle them.
    `lead_room` is the height that it has left for the main figure.
    """
    lead_tallest = lead_room or _LEAD_SHARE * tallest

    def size(part: Section, name: str, lead: bool) -> tuple[int, int]:
        """With both sides stated, Qt decodes a picture only when it is scrolled to."""
        across, down = struct.unpack(">II", part.pictures[name][16:24])
        scale = width / across
        if name not in (enlarged or ()):
            fitting = (lead_tallest if lead else tallest) / down
            scale = min(scale, fitting if enlarged is None else max(fitting, _LEAST_SHOWN_WIDTH / across))
        return round(scale * across), round(scale * down)

    checked = sessions or found.sections  # the signal's quality, whose summary has the set-up
    paragraphs = [setup_paragraph(checked), *methods(found.sections).split("\n\n"), methods(sessions)]
    values = {"found": found, "width": width, "source": source, "sessions": list(sessions), "page": page}
    values |= {"gaps": setup_gaps(checked), "overview": _overview(found, sessions), "enlarged": enlarged}
    values["inputs"] = {
        relative(name, found.study): sha for name, sha in (found.inputs | found.other_inputs).items()
    }
    return _template().render(
        values, versions=versions, methods=list(filter(None, paragraphs)), size=size, **colours
    )


def _overview(found: Findings, quality: Sequence[Section]) -> Section | None:
    """A cohort's sessions as one table, with each concern said once."""
    if not found.members:
        return None
    overview = Section("The sessions")
    rows = []
    doubted: dict[str, list[str]] = {}
    for part, checked in zip(found.members, quality or found.members, strict=True):
        name, facts = part.heading.removesuffix(".h5"), checked.summary
        row = part.summary.get("study", {}) | {"session": name, "subject": part.summary["subject"] or None}
        if "channels_ok" in facts:
            row["good"] = f"{facts['channels_ok']} of {facts['channels']}"
            row["kept"] = f"{facts['trials_kept']} of {facts['trials']}" if facts["trials"] else None
        rows.append(row | {"verdict": part.summary.get("verdict")})
        for concern in part.concerns:
            doubted.setdefault(str(concern), []).append(name)
    overview.show("", rows, _SESSIONS)
    overview.notes = [f"{listed(names)}: {concern}" for concern, names in doubted.items()]
    return overview


@cache
def _template() -> "Template":
    from jinja2 import Environment

    helpers = {"cells": cells, "short_table": _SHORT_TABLE}
    text = files("myocue.resources").joinpath("report.html").read_text(encoding="utf-8")
    return Environment(autoescape=True).from_string(text, helpers)
