"""myocue motion-test"""

import argparse
from pathlib import Path

from myocue.app.commands.output import add_force, add_json, progress, report
from myocue.app.commands.run_options import (
    add_send,
    add_side,
    add_sound,
    add_speed,
    outputs_for_model,
    playing,
    warn_of_model,
)
from myocue.core.errors import MyocueError


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a file made by myocue train")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--device", metavar="SPEC", help="as for myocue record")
    source.add_argument(
        "--score", type=Path, metavar="SESSION", help="score a test that was interrupted and recovered"
    )
    add("--subject", default="", metavar="ID", help="the subject's code")
    add_side(parser)
    add("-o", "--output", type=Path, metavar="FILE", help="the session to write, which will hold the results")
    add("--repetitions", type=int, default=5, metavar="N", help="of each target (default: 5)")
    add("--seed", type=int, default=0, metavar="N", help="of the order (default: 0)")
    add_speed(parser)
    add_sound(parser)
    add("--report", type=Path, metavar="FILE", help="write the plots and tables, as .html or .pdf")
    add_send(parser)
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from myocue.app.live import motion_test
    from myocue.app.work.reports import reporting

    args.send = outputs_for_model(args)
    if args.report:
        reporting.check_report(args.report, args.force)
    if args.device:
        _record(args)
    found = motion_test.score_motion_test(args.model, args.score or args.output, bool(args.report), progress)
    if args.report:
        reporting.write_report(found, args.report, args.force)
    report(args, found.summary, found.text())


def _record(args: argparse.Namespace) -> None:
    from myocue.app.live.headless import run_plan
    from myocue.app.live.model_run import load_for_live
    from myocue.app.live.motion_test import motion_plan
    from myocue.core.session import Metadata
    from myocue.storage.files import check_target

    if not args.output:
        raise MyocueError("The test is stored as a session. Name its file with -o FILE.")
    pipeline = load_for_live(args.model)
    plan = motion_plan(
        pipeline, Metadata(args.subject, args.side, seed=args.seed), args.output, args.repetitions
    )
    check_target(args.output, force=args.force)
    warn_of_model(pipeline, args.subject)
    run_plan(plan, args.device, "", model=pipeline, **playing(args))
