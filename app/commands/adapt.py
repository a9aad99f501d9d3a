"""myocue adapt"""

import argparse
from pathlib import Path

from myocue.app.commands.output import add_force, add_json, progress, report
from myocue.core.text.lists import list_parts


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a file made by myocue train or myocue adapt")
    add("sessions", nargs="*", type=Path, metavar="SESSION", help="today's recordings")
    add("-o", "--output", type=Path, required=True, metavar="NEW", help="the model file to write")
    add(
        "--keep",
        action="store_true",
        help="add the trials to what the model knows, as for another effort or position of the arm",
    )
    add("--unlabelled", action="store_true", help="use no labels: find the movements in the signal")
    add(
        "--repetitions",
        type=int,
        metavar="N",
        help="learn from the first N trials of each movement, and score on the others",
    )
    add("--phase", help="the trials to learn from (default: train where a session has such trials, else all)")
    add(
        "--drop",
        action="append",
        default=[],
        metavar="3,ch7",
        help="do without these channels, by number from 1 or by name; needs no session",
    )
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from myocue.app.work import adapt_jobs

    words = [word for given in args.drop for word in list_parts(given)]
    drop = [int(word) - 1 if word.isdecimal() else word for word in words]
    how = {"unlabelled": args.unlabelled, "repetitions": args.repetitions, "phase": args.phase, "drop": drop}
    done = adapt_jobs.adapt(
        args.model, args.sessions, args.output, args.force, progress, keep=args.keep, **how
    )
    latest = done.model.history[-1]
    saved = f"Adapted {done.model.model}, and saved" if latest.changed else "Saved the model unchanged as"
    lines = [f"{saved} {args.output}.", *done.verdict_lines(), *latest.findings, done.scores()]
    report(args, done.to_json(), "\n".join(filter(None, lines)))
