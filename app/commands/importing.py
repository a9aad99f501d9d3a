"""myocue import"""

import argparse
from dataclasses import asdict
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from myocue.app.commands.output import add_force, add_json, progress, report, say
from myocue.app.work.jobs import Job
from myocue.core.errors import MyocueError
from myocue.core.layout import LAYOUT_HELP
from myocue.core.session import SIDES
from myocue.core.text.wording import aligned, counted
from myocue.storage.importers.base.decoding import DECIMAL_MARKS
from myocue.storage.importers.base.recording import ROLES
from myocue.storage.importers.bids import dataset
from myocue.storage.importers.folders import PATTERN_HELP, list_files
from myocue.storage.importers.formats.endings import FORMATS
from myocue.storage.importers.preview import ImportPreview, summary
from myocue.storage.session_file import open_session
from myocue.storage.study_files import fills_table, fitting_names, preview_line

# The flags that are named as their options
_SAME_NAME = (
    "labels",
    "kind",
    "layout",
    "unit",
    "encoding",
    "subject",
    "pattern",
    "side_by_side",
    "side",
    "gain",
    "offset",
    "axes",
    "sheet",
    "allow_loss",
    "dtype",
    "channel_count",
    "header_bytes",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    parser.epilog = (
        f"Formats: {', '.join(title for title, _ in FORMATS.values())}. Any other ending is tried as text."
    )
    add("files", nargs="+", type=Path, metavar="FILE", help="recordings or folders, joined in this order")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="the session file to write; for BIDS, a study's folder",
    )
    add("--preview", action="store_true", help="show the columns, rate, unit and labels, and write nothing")
    add("--rate", type=float, metavar="HZ", help="the sampling rate, where the file does not give it")
    add(
        "--labels",
        metavar="COLUMN",
        help="the column or variable of labels (name or number), markers or none",
    )
    add(
        "--channels", metavar="LIST", help="the columns or variables that hold EMG, such as 2-9 or left,right"
    )
    add(
        "--role",
        action="append",
        default=[],
        metavar="COLUMN=ROLE",
        help=f"use a column, variable or range as one of: {', '.join(ROLES)}; may be repeated",
    )
    add(
        "--pattern",
        metavar="TEXT",
        help=f"label files of one trial each by their names, {PATTERN_HELP}; "
        "or, as in {group}_{subject}, make each a session of the study -o FOLDER",
    )
    add("--side-by-side", action="store_true", help="the files hold different signals of one recording")
    add("--kind", choices=("raw", "envelope"), help="what the sensors put out (default: raw)")
    add("--layout", metavar="NAME", help=f"where the electrodes sit: {LAYOUT_HELP}")
    add("--spacing", type=float, metavar="MM", help="the distance between neighbouring electrodes")
    add("--unit", metavar="U", help="the unit of the EMG, such as uV or mV (default: the file's, or counts)")
    add("--gain", type=float, metavar="X", help="how much of --unit one count is, such as 0.195")
    add("--offset", type=float, metavar="COUNT", help="the count that means zero, such as 512")
    add(
        "--axes",
        metavar="LIST",
        help="an array's dimensions in order, such as trials,samples or channels,samples,trials",
    )
    add("--sheet", metavar="NAME", help="the sheet, block or group to read (name or number), or all")
    add(
        "--allow-loss", action="store_true", help="import even if channels end early or most samples are lost"
    )
    add("--dtype", metavar="TYPE", help="a raw binary file's numbers, such as int16, float32 or int16be")
    add("--channel-count", type=int, metavar="N", help="how many channels a raw binary file has")
    add("--header-bytes", type=int, default=0, metavar="N", help="the bytes before its first sample")
    add("--encoding", metavar="NAME", help="a text file's code page, such as cp1251 (default: detected)")
    add("--decimal", choices=DECIMAL_MARKS, help="a text file's decimal mark (default: detected)")
    add("--subject", default="", metavar="ID", help="the subject's code")
    add(
        "--side",
        choices=SIDES,
        default="",
        help="the side of the body (default: the file's, or unknown)",
    )
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    options = _options(args)
    of_study = fills_table(args.pattern) and (args.output is None or args.output.suffix.lower() != ".h5")
    if args.preview and of_study:
        files = list_files(args.files)
        rows = [
            {"session": file.stem} | values for file, values in fitting_names(files, args.pattern).items()
        ]
        lines = aligned([list(rows[0]), *(list(row.values()) for row in rows)])
        report(args, {"sessions": rows}, "\n".join([*lines, preview_line(files, args.pattern)]))
        return
    if args.preview:
        _show(args, _isolated("myocue.storage.importers.preview:preview", args.files, options))
        return
    if args.output is None:
        raise MyocueError("Name the session to write with -o FILE, or look first with --preview.")
    if of_study or (args.output.suffix.lower() != ".h5" and all(map(dataset.recordings, args.files))):
        _import_study(args, options)
        return
    path = _isolated("myocue.app.work.converting:import_with", args.files, args.output, args.force, options)
    with open_session(path) as session:
        result = {"output": str(path), **summary(session)}
    if not result["labels"]:
        result["notes"].append(
            "No trials were found. Name the labels with --labels, or add them with myocue edit."
        )
    for note in result["notes"]:
        say(f"Note: {note}")
    report(args, result, f"Wrote {path}: {result['description']}")


def _import_study(args: argparse.Namespace, options: dict[str, Any]) -> None:
    target = "myocue.app.work.converting:import_study"
    paths, failed, reasons = _isolated(target, args.files, args.output, args.force, options)
    sessions = []
    for path in paths:
        with open_session(path) as session:
            sessions.append({"output": str(path), "subject": session.meta.subject, **summary(session)})
    for note in dict.fromkeys(note for one in sessions for note in one["notes"]):
        say(f"Note: {note}")
    lines = [f"Wrote {one['output']}: {one['description']}" for one in sessions]
    result = {"output": str(args.output), "sessions": sessions, "failed": list(map(str, failed))}
    report(args, result, "\n".join(lines))
    if reasons:
        raise MyocueError("\n".join([f"Could not import {counted(len(failed), 'recording')}.", *reasons]))


def _isolated(target: str, files: list[Path], *args: object) -> Any:
    """Calls `target`; for MATLAB files in another process, since a damaged one can crash SciPy's reader."""
    if not any(path.is_dir() or path.suffix.lower() == ".mat" for path in files):
        return resolve_name(target)(files, *args, progress=progress)
    job = Job(target, files, *args)
    while job.wait(0.1) == "running":
        progress(job.fraction, job.text)
    if job.state != "done":
        raise MyocueError(job.error, job.option)
    return job.result


def _options(args: argparse.Namespace) -> dict[str, Any]:
    if wrong := [pair for pair in args.role if "=" not in pair]:
        raise MyocueError(f"Cannot use --role {wrong[0]}. Write it as COLUMN=ROLE, such as 9=force.")
    return {key: getattr(args, key) for key in _SAME_NAME} | {
        "rate_hz": args.rate,
        "spacing_mm": args.spacing,
        "channels": [name.strip() for name in (args.channels or "").split(",") if name.strip()],
        "roles": {column.strip(): role.strip() for column, role in (p.rsplit("=", 1) for p in args.role)},
        "decimal": DECIMAL_MARKS.get(args.decimal),
    }


def _show(args: argparse.Namespace, found: ImportPreview) -> None:
    """What is known is printed even if something must be asked. The question is then the error."""
    result = asdict(found) | (found.result or {})
    del result["result"]
    for column in result["columns"]:
        del column["outline"]
    lines = [f"{found.format}, {counted(len(found.files), 'file')}", *_table(found)] if found.columns else []
    if found.result:
        lines += [found.result["description"], *(f"Note: {note}" for note in found.result["notes"])]
    if lines or args.json:
        report(args, result, "\n".join(lines))
    if found.problem:
        raise MyocueError(found.problem)


def _table(found: ImportPreview) -> list[str]:
    rows = [["#", "name", "role", "unit", "Hz", "samples", "first values"]]
    for c in found.columns:
        rate = f"{c.rate_hz:.7g}" if c.rate_hz else "?"
        cells = [str(c.number), c.name[:60], c.role, c.unit, rate, str(c.samples), ", ".join(c.first)]
        rows.append(["".join(letter if letter.isprintable() else " " for letter in cell) for cell in cells])
    return aligned(rows)
