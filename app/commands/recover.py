"""myocue recover"""

import argparse
from pathlib import Path

from myocue.app.commands.output import add_force, add_json, report, say


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the session file that was being recorded")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OTHER", help="save it here instead, and keep the journal"
    )
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from myocue.app.live.recording.summary import summarise
    from myocue.storage.journal import SUFFIX, journal_path
    from myocue.storage.recovery import recover

    path = args.file.with_suffix("") if args.file.suffix == SUFFIX else args.file
    if journal_path(path).exists():
        recover(path, args.output, force=args.force)
        path = args.output or path
    elif path.exists():
        say(f"{path} has no journal, so there is nothing to recover.")
    report(args, *summarise(path))
