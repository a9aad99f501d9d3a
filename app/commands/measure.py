"""myocue measure and myocue synergies"""

import argparse
from dataclasses import replace
from pathlib import Path

from myocue.analysis.measures.recipe import Recipe, recipe_path, save_recipe
from myocue.analysis.studies.muscles.recipes import recipe_of
from myocue.app.commands.analysis_options import add_run, deliver, given_options
from myocue.app.commands.output import progress, say
from myocue.core.errors import MyocueError
from myocue.storage.files import check_target, whole_file

_TABLES = {"measure": "measures.csv", "synergies": "weights.csv"}  # what -o NAME.csv saves


def configure(parser: argparse.ArgumentParser) -> None:
    name = parser.prog.split()[-1]
    parser.set_defaults(analysis=name, pair=[])
    add_run(parser, [name])
    group = parser.add_argument_group("short ways to change the recipe")
    group.add_argument(
        "--mvc", action="append", type=Path, metavar="SESSION", help="a calibration: gives %%MVC"
    )
    group.add_argument("--mvc-trials", metavar="TRIALS", help="the maximal efforts, by label or number")
    group.add_argument(
        "--peak", action="store_true", help="give percentages of each muscle's peak in the task"
    )
    group.add_argument("--bursts", action="store_true", help="measure each burst of a session with no trials")
    if name == "measure":
        group.add_argument("--pair", nargs=2, action="append", metavar="MUSCLE", help="for co-contraction")
    group.add_argument("--save-recipe", action="store_true", help="save the recipe with the study")
    lines = [f"-o NAME.csv saves only {_TABLES[name]}.", "", "the recipe's settings, for --set:"]
    lines += [setting.line(20) for setting in Recipe.declared().values()]
    parser.epilog = "\n".join(lines)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter


def run(args: argparse.Namespace) -> int:
    from myocue.app.work.cohorts.cohort import run_analysis, session_paths
    from myocue.app.work.reports.reporting import check_report

    table = args.output if args.output and args.output.suffix.lower() == ".csv" else None
    args.output = None if table else args.output
    first = session_paths(args.sessions)[0]
    options = given_options(args, args.analysis, bool(args.output or args.report))
    options = replace(options, settings=_short_settings(args) | options.settings)
    recipe = recipe_of(first, options)
    if args.report:
        check_report(args.report, args.force)
    for target in filter(None, (table, recipe_path(first) if args.save_recipe else None)):
        check_target(target, force=args.force)
    found = run_analysis(
        args.analysis, args.sessions, options, args.jobs, args.scheduler, args.fresh, progress
    )
    if table:
        with whole_file(table) as partial:
            partial.write_bytes(found.files[_TABLES[args.analysis]])
    if args.save_recipe:
        save_recipe(recipe, recipe_path(first), force=args.force)
        say(f"Saved {recipe_path(first)}")
    return deliver(args, found)


def _short_settings(args: argparse.Namespace) -> dict[str, str]:
    if args.peak and (args.mvc or args.mvc_trials):
        raise MyocueError("100% is either the task's peak or a maximal effort. Leave out --peak, or --mvc.")
    short: dict[str, str] = {}
    if args.mvc_trials:
        short |= {"normalise": "trials", "mvc_trials": args.mvc_trials}
    if args.mvc:
        names = "; ".join(str(path.absolute()) for path in args.mvc)
        short |= {"normalise": "calibration", "calibration": names, "mvc_trials": args.mvc_trials or ""}
    if args.peak:
        short["normalise"] = "peak"
    if args.bursts:
        short["unlabelled"] = "bursts"
    if args.pair:
        short["pairs"] = "; ".join("/".join(pair) for pair in args.pair)
    return short
