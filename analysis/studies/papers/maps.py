"""Gazzoni et al. 2014: where each movement is active under a grid, and the best electrodes."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import Column, share
from myocue.analysis.findings.sections import Section
from myocue.analysis.maps import grid, tables
from myocue.analysis.maps.electrodes import best_electrodes
from myocue.analysis.studies import common
from myocue.analysis.studies.papers import maps_cohort
from myocue.analysis.studies.papers.concerns import map_concerns
from myocue.analysis.studies.papers.grid_prose import envelope_prose, map_prose
from myocue.analysis.studies.registry import Options
from myocue.core.options import SPACING
from myocue.core.progress import Progress
from myocue.core.session import Session
from myocue.core.text.wording import counted

_THINNING = 10  # the summary keeps every tenth point of a module
_CENTRES = (columns.LABEL, maps_cohort.MODULE, Column("column", "Column"), Column("row", "Row"))
_SHIFTS = (
    columns.MOVEMENT,
    maps_cohort.MODULE,
    Column("shift_columns", "Shift", "columns"),
    Column("shift_rows", "Shift", "rows"),
    Column("shift_mm", "Shift", "mm"),
    Column("weight_ratio", "Ratio of weights"),
)
_BEST = (
    Column("electrodes", "Electrodes"),
    Column("adds_channel", "Channel added"),
    *columns.SCORE,
    share("accuracy_of_all", "With all electrodes"),
    columns.CHANCE,
)


def grid_options(session: Session, options: Options) -> grid.GridOptions:
    """The bad channels are those given, or else those marked in the session, or else found automatically."""
    given = options.grid.get("bad")
    bad = (session.emg.bad_channels or None) if given is None else tuple(given)
    values: dict[str, Any] = {**options.grid, "bad": bad}
    return grid.GridOptions(**values)


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section, best = sessions, common.begin(sessions), options.best
    settings = grid_options(session, options)
    prepared = grid.prepare(session, settings, progress, needs_grid=True)
    choice = None if best is None else best_electrodes(session, prepared, best)
    maps = grid.analyse(session, prepared, settings, progress)
    section.judge(map_concerns(maps))
    rows = tables.map_tables(maps)
    spacing = {"spacing_mm": maps.layout.spacing_mm}
    sets = maps.sets[: max(maps_cohort.SETS, len(maps.modules))]
    section.summary["module_sets"] = [modules[:, ::_THINNING].round(3).tolist() for modules in sets]
    section.summary |= {
        "settings": asdict(settings) | spacing,
        "modules": len(maps.modules),
    }
    section.summary |= {"vaf": maps.vaf, "areas": tables.area_rows(maps), "vaf_curve": maps.vaf_curve}
    section.summary |= {"similarity": maps.similarity, "mains_hz": maps.mains_hz, "notes": maps.notes}
    section.summary |= {
        "bad_channels": [k + 1 for k in maps.bad],
        "overlap": rows["overlap"],
        "posture": rows["posture"],
        "vaf_by_task": rows["vaf-by-task"],
        "module_links": rows["module-links"],
    }
    section.lines = [f"{maps.vaf:.1%} of the variation with {counted(len(maps.modules), 'module')}."]
    if len(maps.modules) > 1:
        section.lines[0] += f" One module alone accounts for {maps.vaf_curve[0]:.1%}."
    if not maps.layout.spacing_mm:
        maps.notes.append(
            f"Nobody gave the electrodes' spacing, so distances are not in mm. Give it with {SPACING}."
        )
    section.notes = maps.notes
    section.layout = maps.layout
    section.bad = maps.bad
    section.show("Centres of the main areas", [row for row in rows["areas"] if row["main"]], _CENTRES)
    for name, table in rows.items():
        section.table(name, table, "Prone against neutral" if name == "posture" else "", _SHIFTS)
    if choice:
        section.summary["electrodes"] = tables.choice_rows(choice)
        section.table("electrodes", section.summary["electrodes"], "Best electrodes", _BEST)
        section.files[f"best-{best}.toml"] = choice.layout_text(maps.layout).encode()
    if options.draw:
        from myocue.analysis.maps import figures

        progress(0.85, "Drawing")
        section.draw(
            figures.map_figures(maps)
            | ({"electrodes": partial(figures.draw_choice, maps, choice)} if choice else {})
        )
    section.prose = envelope_prose(session.emg.info, prepared, settings) + map_prose(maps, choice)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    maps_cohort.describe(summaries, section, options.draw)
