"""myocue evaluate"""

import argparse
from pathlib import Path

from myocue.app.commands.analysis_options import (
    add_options,
    add_sessions,
    deliver,
    given_options,
    list_settings,
)
from myocue.app.commands.output import add_force, progress, report
from myocue.core.errors import MyocueError


def configure(parser: argparse.ArgumentParser) -> None:
    add_sessions(parser, "all")
    add_options(parser, ["evaluate"])
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="DIR", help="with --adapt, save the tables and the plots")
    add("--report", type=Path, metavar="FILE", help="with --adapt, write a report, .html or .pdf")
    add_force(parser)
    list_settings(parser)


def run(args: argparse.Namespace) -> None:
    from myocue.app.work import model_jobs

    if args.adapt:
        _side_by_side(args)
        return
    if args.output or args.report:
        raise MyocueError("-o and --report go with --adapt. Without it, run: myocue cohort evaluate")
    result = model_jobs.evaluate(args.sessions, given_options(args, "evaluate", False), args.phase, progress)
    report(args, result.to_json(), result.describe())


def _side_by_side(args: argparse.Namespace) -> None:
    from myocue.app.work.cohorts.cohort import run_analysis
    from myocue.app.work.reports.reporting import check_report

    if args.by != "session" or args.phase not in (None, "all") or args.ignore:
        raise MyocueError(
            "--adapt compares whole held-out sessions. Give --by session, and no --phase or --ignore."
        )
    if args.report:
        check_report(args.report, args.force)
    options = given_options(args, "evaluate", bool(args.output or args.report))
    deliver(args, run_analysis("evaluate", args.sessions, options, progress=progress))
