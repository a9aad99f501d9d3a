"""myocue study"""

import argparse
from pathlib import Path
from typing import Any

from myocue.app.commands.output import add_json, progress, report, say
from myocue.app.work.organising.renaming import rename_across
from myocue.app.work.organising.sheet import change_sheet, read_sheet
from myocue.app.work.study import details, list_sessions
from myocue.core.errors import MyocueError
from myocue.core.text.wording import aligned, listed
from myocue.storage.study_files import (
    PATTERN_HELP,
    REMOVED,
    fitting_names,
    remove_session,
    rename_session,
    restore_session,
)
from myocue.storage.study_table import session_key


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", type=Path, metavar="STUDY", help="the folder of sessions")
    change = parser.add_mutually_exclusive_group().add_argument
    change("--pattern", metavar="TEXT", help=f"fill study.csv from the sessions' names, {PATTERN_HELP}")
    change("--set", nargs="+", metavar=("SESSION", "COLUMN=VALUE"), help="fill cells of a session's row")
    change("--write", action="store_true", help="give study.csv a row for every session, to edit elsewhere")
    change("--rename", nargs=2, metavar=("SESSION", "NEW"), help="rename a session")
    change("--remove", metavar="SESSION", help=f"move a session to the folder {REMOVED}")
    change("--restore", metavar="SESSION", help="bring a removed session back")
    change("--rename-muscle", nargs=2, metavar=("OLD", "NEW"), help="in every session")
    change("--rename-movement", nargs=2, metavar=("OLD", "NEW"), help="in every session")
    add("--preview", action="store_true", help="show what --pattern or --set would give, and write nothing")
    add("--subjects", action="store_true", help="also list each subject's models and test scores")
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    study = args.study
    if not study.is_dir():
        raise MyocueError(f"{study} is not a folder. Give the folder that holds the sessions.")
    changes = _changes(args)
    if args.preview and not changes:
        raise MyocueError("--preview shows what --pattern or --set would do. Give one of those.")
    if (changes or args.write) and not args.preview:
        change_sheet(study, changes)
    problems = _organise(args)
    sheet = read_sheet(study)
    entries = {entry.path: entry for entry in list_sessions(study)}
    rows = {
        path: values | (changes.get(path, {}) if args.preview else {}) for path, values in sheet.rows.items()
    }
    columns = list(dict.fromkeys([*sheet.columns, *(key for values in rows.values() for key in values)]))
    table = [
        {"session": path.stem} | {key: own.get(key, "") for key in columns} for path, own in rows.items()
    ]
    lines = aligned(
        [
            ["session", *columns, ""],
            *([*row.values(), details(entries[path])] for path, row in zip(rows, table, strict=True)),
        ]
    )
    warnings = sheet.warnings + [entry.problem for entry in entries.values() if entry.problem] + problems
    result: dict[str, Any] = {"sessions": table, "warnings": warnings, "notes": sheet.notes}
    if args.subjects:
        from myocue.app.work.organising.subject import load_models, models_of, scores_of

        models, subjects = load_models(study), {}
        for subject in dict.fromkeys(filter(None, (row["subject"] for row in table))):
            own = [entry for entry in entries.values() if entry.meta.subject == subject]
            subjects[subject] = models_of(own, models) + scores_of(own)
            lines += ["", subject, *(f"  {line}" for line in subjects[subject])] if subjects[subject] else []
        result["subjects"] = subjects
    report(args, result, "\n".join([*lines, *(f"Warning: {text}" for text in warnings), *sheet.notes]))
    return int(bool(problems))


def _changes(args: argparse.Namespace) -> dict[Path, dict[str, str]]:
    if args.set:
        name, *cells = args.set
        if not cells or not all("=" in cell for cell in cells):
            raise MyocueError("Give the session and then COLUMN=VALUE, as in --set s01 group=patient.")
        return {_session(args.study, name): dict(cell.split("=", 1) for cell in cells)}
    if args.pattern is None:
        return {}
    paths = list(read_sheet(args.study).rows)
    found = fitting_names(paths, args.pattern)
    if unfit := [path.stem for path in paths if path not in found]:
        say(f"Note: these names do not fit the pattern, and stay as they are: {listed(unfit)}.")
    return found


def _organise(args: argparse.Namespace) -> list[str]:
    """Returns why some sessions could not be changed."""
    if args.rename:
        say(f"Renamed to {rename_session(_session(args.study, args.rename[0]), args.rename[1])}")
    elif args.remove:
        moved = remove_session(_session(args.study, args.remove))
        say(f"Moved to {moved}. To undo this, give --restore {moved.stem}")
    elif args.restore:
        say(f"Restored {restore_session(args.study, args.restore)}")
    elif names := args.rename_muscle or args.rename_movement:
        renamed = rename_across(
            args.study, "muscle" if args.rename_muscle else "movement", names[0], names[1], progress
        )
        say(renamed.text)
        return renamed.problems
    return []


def _session(study: Path, name: str) -> Path:
    paths = [entry.path for entry in list_sessions(study)]
    for path in paths:
        if session_key(path) == session_key(name):
            return path
    raise MyocueError(
        f"{study} has no session {name}. It has: {listed([path.stem for path in paths]) or 'none'}."
    )
