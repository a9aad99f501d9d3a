"""From each session's findings to those across subjects. Conditions, and models, are never averaged."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from myocue.analysis.findings.prose import say, series
from myocue.analysis.findings.sections import Section, figure_style
from myocue.analysis.models.identity import STORED_AS
from myocue.analysis.studies.comparison.concerns import unlike_concerns
from myocue.analysis.studies.comparison.design import check_columns, work_out
from myocue.analysis.studies.comparison.findings import compare
from myocue.analysis.studies.comparison.outcomes import outcomes_of
from myocue.analysis.studies.comparison.wording import level_lines
from myocue.analysis.studies.members import (
    Member,
    by_subject,
    duplicate_concerns,
    levels_of,
    member_of,
    size_of,
    table_notes,
    with_models,
    with_study,
)
from myocue.analysis.studies.registry import ANALYSES, Options, analysis_module
from myocue.analysis.studies.running import cohort_concerns
from myocue.core.errors import MyocueError
from myocue.core.text.wording import listed
from myocue.storage.exporters.common import distinct
from myocue.storage.files import safe_name
from myocue.storage.session_file import open_session
from myocue.storage.study_table import NAME, read_table, unmatched_rows


def check_study(name: str, paths: Sequence[Path], options: Options) -> None:
    """Refuse, before any work is done, a table that cannot be read or a comparison that cannot be made."""
    for folder in {path.parent for path in paths} if len(paths) > 1 else ():
        read_table(folder)
    if not options.compare:
        return
    if not ANALYSES[name].compares:
        able = [key for key, analysis in ANALYSES.items() if analysis.compares]
        raise MyocueError(f"{name} has no scores to compare by a column. Choose from: {', '.join(able)}.")
    if options.by != "trial":
        raise MyocueError("A comparison needs each session's own score. Hold out trials, or compare nothing.")
    members = []
    for path in paths:
        with suppress(MyocueError), open_session(path) as session:  # its analysis says what is wrong
            members.append(member_of(session, {"session": path.name}))
    check_columns(with_models(members), options.compare)


def of_each(options: Options) -> Options:
    """The options for each session of a cohort. A comparison has figures of its own."""
    return replace(options, compare=(), draw=False, width_mm=None, pdf=False) if options.compare else options


def across(name: str, members: Sequence[Member], paths: Sequence[Path], options: Options) -> Section:
    members = with_models(members)
    with figure_style(options.width_mm, options.pdf):
        section = _compared(name, members, options) if options.compare else _described(name, members, options)
    section.judge(cohort_concerns([], max(0, len(paths) - len(members))))
    section.notes += table_notes(members)
    for folder in dict.fromkeys(path.parent for path in paths):
        table = read_table(folder)
        section.notes += table.notes
        if strays := unmatched_rows(folder, table):
            section.notes.append(f"{NAME} has rows for sessions that are not there: {listed(strays, 6)}.")
    section.prose.insert(0, say("The cohort had {size}.", size=size_of(members)))
    return section


def _compared(name: str, members: Sequence[Member], options: Options) -> Section:
    design = work_out(members, options.compare)
    section = Section(f"By {design.column}")
    compare(name, design, section, options.draw)
    # The analysis's own tables, level by level, are saved beside the comparison's.
    levels = _split(name, members, [design.column, *design.apart], replace(options, draw=False))
    section.summary = levels.summary | section.summary
    for file, rows in levels.sheets.items():
        section.table(file, rows)
    return section


def _described(name: str, members: Sequence[Member], options: Options) -> Section:
    apart = ["condition", "model"] if any(STORED_AS in one.summary for one in members) else ["condition"]
    columns = [column for column in apart if len({member.level(column) for member in members}) > 1]
    section = _split(name, members, columns, options)
    line = f"{size_of(members)}."
    for column in () if ANALYSES[name].matches_sessions else columns:
        line += f" Each {column} is described apart: {series(levels_of(members, column))}."
    if len({(member.subject, *map(member.level, apart)) for member in members}) < len(members):
        alike = f" of one {' and '.join(columns)}" if columns else ""
        line += f" A subject's sessions{alike} are averaged."
        section.prose.insert(0, say("Each subject's sessions of one condition were averaged first."))
    if columns:  # every condition's result leads together
        section.lines = [" ".join(section.lines)] if section.lines else []
    section.lines.append(line)
    if not all("subject" in member.values for member in members):
        section.notes.append("Each session with no subject code counts as another person.")
    if len(groups := levels_of(members, "group")) > 1:
        section.notes.append(
            f"The groups {series(groups)} are pooled here. Compare by group to separate them."
        )
    if any(len(levels_of(own, "side")) > 1 for own in by_subject(members).values()):
        section.notes.append("A subject's left and right are averaged. Compare by side to separate them.")
    section.judge([*duplicate_concerns(members), *cohort_concerns([member.summary for member in members])])
    for cell in dict.fromkeys(tuple(map(member.level, columns)) for member in members):
        averaged = [member.summary for member in members if tuple(map(member.level, columns)) == cell]
        section.judge(unlike_concerns(name, averaged, compared=False))
    return section


def _split(name: str, members: Sequence[Member], columns: Sequence[str], options: Options) -> Section:
    """The analysis across the subjects of each level, as one section whose rows name their level."""
    if not columns or ANALYSES[name].matches_sessions:
        return _across(name, members, options)
    order = [[*levels_of(members, column), ""] for column in columns]
    cells: dict[tuple[str, ...], list[Member]] = {}
    for member in sorted(members, key=lambda m: list(map(list.index, order, map(m.level, columns)))):
        cells.setdefault(tuple(map(member.level, columns)), []).append(member)
    titles = [", ".join(filter(None, cell)) or f"no {columns[0]}" for cell in cells]
    prefixes = distinct(map(safe_name, titles), 40)
    whole = Section("Across subjects", any(member.summary["simulated"] for member in members))
    sheets: dict[str, list[dict]] = {}
    for (cell, own), title, prefix in zip(cells.items(), titles, prefixes, strict=True):
        with figure_style(options.width_mm, options.pdf, title):
            part = _across(name, own, options)
        level = dict(zip(columns, cell, strict=True))
        rest = dict(level)
        for key, value in part.summary.items():
            if isinstance(value, list) and all(isinstance(row, dict) for row in value):
                whole.summary.setdefault(key, []).extend(_at(level, value))
            else:
                rest[key] = value
        whole.summary.setdefault("by_level", []).append(rest)
        for file, rows in part.sheets.items():
            sheets.setdefault(file, []).extend(_at(level, rows))
        for heading, rows in part.tables.items():
            whole.show(f"{title}: {heading}", rows, part.columns[heading])
        figures = {file: content for file, content in part.files.items() if not file.endswith(".csv")}
        whole.files |= {f"{prefix}-{file}": content for file, content in figures.items()}
        whole.pictures |= {f"{prefix}-{file}": picture for file, picture in part.pictures.items()}
        whole.lines += [f"{title}: {line}" for line in part.lines]
        whole.notes += [note for note in part.notes if note not in whole.notes]
        whole.prose += [sentence for sentence in part.prose if sentence not in whole.prose]
    for file, rows in sheets.items():
        keys = dict.fromkeys(key for row in rows for key in row)
        whole.table(file, [keys | row for row in rows])
    return whole


def _at(level: dict[str, str], rows: Sequence[dict]) -> list[dict]:
    """Rows of single sessions already say their level."""
    return [row if level.items() <= row.items() else with_study(level, row) for row in rows]


def _across(name: str, members: Sequence[Member], options: Options) -> Section:
    summaries = [member.summary for member in members]
    section = Section("Across subjects", any(summary["simulated"] for summary in summaries))
    analysis_module(name).across(summaries, section, options)
    if ANALYSES[name].compares:
        outcomes = outcomes_of(name, summaries, between_people=True)
        section.lines[:0] = level_lines(outcomes, [member.subject for member in members])
    if section.summary.get(ANALYSES[name].tests) == []:
        section.notes.append("No test across subjects applies.")
    return section
