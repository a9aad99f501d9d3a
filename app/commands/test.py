"""myocue test"""

import argparse
from pathlib import Path

from myocue.app.commands.analysis_options import add_flags, add_sessions
from myocue.app.commands.output import progress, report
from myocue.app.commands.run_options import warn_of_model


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a file made by myocue train")
    add_sessions(parser, "test where a session has such trials, else all")
    add_flags(parser, "ignore")


def run(args: argparse.Namespace) -> None:
    from myocue.analysis.api import score
    from myocue.analysis.models.model_file import load_model

    pipeline = load_model(args.model)
    warn_of_model(pipeline)  # The result's notes say if the subject is another.
    result = score(pipeline, args.sessions, phase=args.phase, ignore=args.ignore, progress=progress)
    report(args, result.to_json(), result.describe())
