"""The command of each closed-loop task, such as myocue tac."""

import argparse
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from myocue.app.commands.output import add_force, add_json, report, say
from myocue.app.commands.run_options import (
    add_send,
    add_side,
    add_speed,
    outputs_for_model,
    warn_of_model,
)
from myocue.app.live.tasks.registry import TASKS
from myocue.core.errors import MyocueError
from myocue.storage.files import check_target, is_among

if TYPE_CHECKING:
    from myocue.app.live.tasks.starting import ScoredTest, Watch


def configure(parser: argparse.ArgumentParser) -> None:
    kind = resolve_name(TASKS[parser.prog.split()[-1]].settings)
    add = parser.add_argument
    parser.set_defaults(kind=kind, model=None)
    if kind.needs_model:
        add("model", type=Path, metavar="MODEL", help="a file made by myocue train")
    add("--device", required=True, metavar="SPEC", help="as for myocue record")
    add("--second-device", default="", metavar="SPEC", help="recorded beside it, such as a force sensor")
    add("--subject", default="", metavar="ID", help="the subject's code")
    add_side(parser)
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="the session to write, with the paths",
    )
    for key, setting in kind.declared().items():
        words = f"{setting.help[0].lower()}{setting.help[1:]} (default: {setting.default})"
        add(f"--{key.replace('_', '-')}", default=setting.default, help=words.replace("%", "%%"))
    add("--seed", type=int, default=0, metavar="N", help="of the order (default: 0)")
    add_speed(parser)
    add("--language", default="en", metavar="CODE", help="of the subject's screen: en, es or it")
    add("--no-screen", action="store_true", help="open no window for the subject")
    add("--report", type=Path, metavar="FILE", help="write the plots and tables, as .html or .pdf")
    add_send(parser)
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from myocue.analysis.studies.registry import Options
    from myocue.app.live.model_run import load_for_live
    from myocue.app.live.tasks.starting import ScoredTest, run_test
    from myocue.app.live.tasks.table import table_of
    from myocue.app.work.cohorts.cohort import run_analysis
    from myocue.app.work.reports import reporting
    from myocue.core.session import Metadata
    from myocue.protocols.files import load_protocol
    from myocue.protocols.languages import check_language

    settings = args.kind.parse(vars(args))
    check_language(load_protocol("free"), args.language)
    send = outputs_for_model(args) if args.model else args.send
    if args.report:
        reporting.check_report(args.report, args.force)
    pipeline = load_for_live(args.model) if args.model else None
    if args.model and is_among(args.output, [args.model]):
        raise MyocueError(f"{args.output} is the model. Give the session another name.")
    test = ScoredTest(settings, Metadata(args.subject, args.side, seed=args.seed), args.output, pipeline)
    check_target(args.output, force=args.force)
    if pipeline:
        warn_of_model(pipeline, args.subject)
        if guess := table_of(pipeline).warning:
            say(f"Warning: {guess}")
    run_test(
        test, args.device, args.second_device, fast=args.speed == "max", send=send, watch=_watch(args, test)
    )
    found = run_analysis(settings.name, [args.output], Options(draw=bool(args.report)))
    if args.report:
        reporting.write_report(found, args.report, args.force)
    report(args, found.summary, found.text())


def _watch(args: argparse.Namespace, test: "ScoredTest") -> "Watch":
    from myocue.app.gui.launch import open_subject_window
    from myocue.app.live.tasks.starting import narrate

    if args.speed == "real" and not args.no_screen:
        try:
            return open_subject_window(test, args.language).watch
        except MyocueError:
            say("Warning: no window can open here, so the subject sees no targets.")
    return partial(narrate, say=say)
