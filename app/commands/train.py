"""myocue train"""

import argparse
from pathlib import Path

from myocue.analysis.models.judgement import Judgement
from myocue.app.commands.analysis_options import (
    add_flags,
    add_sessions,
    given_settings,
    list_settings,
)
from myocue.app.commands.output import add_force, progress, report


def configure(parser: argparse.ArgumentParser) -> None:
    add_sessions(parser, "train where a session has such trials, else all")
    add_flags(parser, "model", "set", "ignore")
    parser.set_defaults(model=None)
    list_settings(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL", help="the file to write")
    add_force(parser)


def run(args: argparse.Namespace) -> None:
    from myocue.app.work import model_jobs

    settings = given_settings(args)
    live = args.ignore or {"sensitivity", "wake"} & set(settings)
    args.model = args.model or ("control" if live else "lda")
    done = model_jobs.train(
        args.sessions, args.model, settings, args.output, args.force, args.phase, progress, args.ignore
    )
    simulated = "simulated " if done["simulated"] else ""
    if "target" in done["settings"]:
        what = f"{simulated}EMG to follow {', '.join(done['labels'])}"
    else:
        what = f"{done['trials']} {simulated}trials of {len(done['labels'])} movements"
    lines = [f"Trained {args.model} on {what}, and saved {args.output}."]
    lines += [*Judgement.read(done).lines(), *done["notes"]]
    report(args, done, "\n".join(lines))
