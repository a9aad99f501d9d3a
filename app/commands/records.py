"""myocue records"""

import argparse
from dataclasses import asdict
from pathlib import Path

from myocue.app.clinic.patient import name_warning
from myocue.app.clinic.records.backup import back_up, restore
from myocue.app.clinic.records.belongings import NOT_ERASED, belongings, erase_patient, rename_patient
from myocue.app.commands.output import add_json, report
from myocue.core.errors import MyocueError
from myocue.core.text.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="the study folder")
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("--backup", type=Path, metavar="FILE", help="save the whole folder in this ZIP file")
    action.add_argument("--restore", type=Path, metavar="FILE", help="add the files that the folder lacks")
    action.add_argument("--rename", nargs=2, metavar=("CODE", "NEW"), help="give a patient another code")
    action.add_argument("--erase", metavar="CODE", help="list a patient's files; with --force, delete them")
    parser.add_argument(
        "--force", action="store_true", help="replace a backup, restore over files that differ, or erase"
    )
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    if args.backup:
        count = back_up(args.folder, args.backup, force=args.force)
        report(
            args, {"files": count}, f"Saved {counted(count, 'file')} in {args.backup}. It is not encrypted."
        )
    elif args.restore:
        done = restore(args.restore, args.folder, replace=args.force)
        fate = "Replaced" if args.force else "Kept, since it differs (--force replaces it)"
        lines = [
            f"Restored {counted(len(done.missing), 'missing file')}.",
            *(f"{fate}: {name}" for name in done.different),
        ]
        report(args, asdict(done) | {"replaced": args.force}, "\n".join(lines))
    else:
        _change_patient(args, args.rename[0] if args.rename else args.erase)


def _change_patient(args: argparse.Namespace, code: str) -> None:
    if not (code.strip() and (found := belongings(args.folder, code)).paths):
        raise MyocueError(f"{args.folder} holds nothing of {code}. Check the folder and the code.")
    if args.rename:
        left = [str(path) for path in rename_patient(args.folder, *args.rename)]
        lines = [f"{code} is now {args.rename[1]}.", *(f"Keeps the old code: {path}" for path in left)]
        report(args, {"not_renamed": left}, "\n".join([*lines, name_warning(args.rename[1])]).strip())
        return
    if args.force:
        erase_patient(found)
    files = [str(path) for path in found.paths]
    lead = "Erased:" if args.force else "Nothing is erased yet. With --force, these go for good:"
    report(
        args, {"erased": args.force, "files": files}, "\n".join([lead, *found.lines(), *files, NOT_ERASED])
    )
