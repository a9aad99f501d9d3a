"""myocue report"""

import argparse
from pathlib import Path

from myocue.analysis.studies.registry import ANALYSES
from myocue.app.commands.analysis_options import add_options, given_options, say_failures
from myocue.app.commands.output import add_force, add_json, progress, report


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "inputs",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="sessions or folders; or a model, then sessions to test it on",
    )
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="ends in .html or .pdf")
    add(
        "--analysis",
        choices=ANALYSES,
        help="what to add to quality and trials (default: evaluate with --model, measure with --compare)",
    )
    add("--figures", type=Path, metavar="DIR", help="also save the figures, and the tables as CSV and Excel")
    add_options(parser, list(ANALYSES))
    parser.set_defaults(model=None)
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    from myocue.app.work.reports import reporting

    usual = "measure" if args.compare else "quality"
    name = args.analysis or ("evaluate" if args.model or (args.set and not args.compare) else usual)
    args.model = args.model or "lda"
    options = given_options(args, name, True)
    reporting.check_report(args.output, args.force)
    found = reporting.find(args.inputs, name, options, progress)
    if args.figures:
        found.save(args.figures, force=args.force)
    reporting.write_report(found, args.output, args.force, progress)
    report(
        args,
        {"output": str(args.output), "inputs": found.inputs, "failed": found.failures},
        f"Saved {args.output}",
    )
    return say_failures(found)
