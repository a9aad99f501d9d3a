"""myocue progress"""

import argparse
from itertools import zip_longest
from pathlib import Path

from myocue.app.clinic import changes, rows
from myocue.app.clinic.progress import PatientProgress, read_progress
from myocue.app.clinic.records.register import list_patients
from myocue.app.commands.output import add_force, add_json, report, say
from myocue.core.errors import MyocueError
from myocue.core.session import SIDES
from myocue.core.text.wording import aligned, listed
from myocue.core.verdict import verdict_lines


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="the study folder")
    parser.add_argument("--subject", required=True, help="the subject's code")
    parser.add_argument("--side", choices=SIDES, default="", help="the side to follow (default: the treated)")
    parser.add_argument(
        "--simulated", action="store_true", help="show the simulated and replayed visits, and no real one"
    )
    parser.add_argument("-o", "--output", type=Path, help="write a summary to this PDF file")
    parser.add_argument("--take-home", action="store_true", help="make that PDF the patient's plain version")
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    if not args.folder.is_dir():
        raise MyocueError(f"There is no folder {args.folder}. Give the study folder that holds the visits.")
    if args.output and args.output.suffix.lower() != ".pdf":
        raise MyocueError(f"The summary is a PDF. Give a name that ends in .pdf, not {args.output.name}.")
    if args.take_home and not args.output:
        raise MyocueError("The take-home version is a PDF. Name it with -o, as in -o home.pdf.")
    progress = read_progress(args.folder, args.subject, args.side, args.simulated)
    if not progress.rows:
        known = [patient.code for patient in list_patients(args.folder) if patient.visits]
        fix = f"It has visits of: {listed(known, 20)}." if known else "Record one in the Feedback workspace."
        lack = f"{args.folder} has no {'simulated ' if args.simulated else ''}visit of {args.subject}."
        raise MyocueError(" ".join([lack, fix, *progress.notes]))
    result = progress.to_json()
    if args.output:
        from myocue.app.clinic.reports.summary import save_summary

        save_summary(progress, args.output, force=args.force, take_home=args.take_home)
        result["summary"] = str(args.output)
        say(f"Saved {args.output}")
    report(args, result, "\n".join(_lines(progress)))


def _lines(progress: PatientProgress) -> list[str]:
    visits = [
        line for row in progress.rows for line in zip_longest(*map(str.splitlines, row.cells()), fillvalue="")
    ]
    lines = [f"Subject {progress.subject}", *aligned([rows.COLUMNS, *visits])]
    if changed := progress.changes:
        lines += ["", *aligned([changes.COLUMNS, *(change.cells() for change in changed)]), ""]
    lines += [f"Goal: {goal.words}" for goal in progress.patient.goals]
    if progress.patient.notes.strip():
        lines.append(f"Private notes: {progress.patient.notes.strip()}")
    if progress.left_out:
        lines.append(
            f"Simulated or replayed visits left out: {progress.left_out}. See them with --simulated."
        )
    lines += [note for note in (*progress.explanations, *progress.notes) if note != progress.hollow_note]
    headline, *doubts = verdict_lines(progress.concerns)
    return [*lines, f"The latest visit. {headline}", *doubts]
