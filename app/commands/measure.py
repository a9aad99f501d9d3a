"""myocue measure and myocue synergies"""

import argparse

from myocue.analysis.measures.recipe import Recipe, recipe_path, save_recipe
from myocue.analysis.studies.muscles.recipes import recipe_of
from myocue.app.commands.analysis_options import add_run, deliver, given_options
from myocue.app.commands.output import progress, say
from myocue.storage.files import check_target, whole_file

_TABLES = {"measure": "measures.csv", "synergies": "weights.csv"}  # what -o NAME.csv saves


def configure(parser: argparse.ArgumentParser) -> None:
    name = parser.prog.split()[-1]
    parser.set_defaults(analysis=name)
    add_run(parser, [name])
    parser.add_argument("--save-recipe", action="store_true", help="save the recipe with the study")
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
