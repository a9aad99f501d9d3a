"""myocue maps"""

import argparse

from myocue.app.commands.grid_options import add_grid_options, deliver, grid_options
from myocue.app.commands.output import progress


def configure(parser: argparse.ArgumentParser) -> None:
    add_grid_options(parser)
    add = parser.add_argument
    add("--modules", type=int, metavar="N", help="1 to 10 (default: the fewest that account for 90%%)")
    add("--repetitions", choices=("all", "odd", "even"), default="all", help="which cycles to use")
    add("--spacing", type=float, default=15.0, metavar="MM", help="between electrodes (default: 15)")
    add("--best", type=int, metavar="N", help="also choose the best N electrodes; -o saves them as a layout")


def run(args: argparse.Namespace) -> None:
    from myocue.app.mapping import grid_maps

    own = {"modules": args.modules, "repetitions": args.repetitions, "spacing_mm": args.spacing}
    deliver(args, grid_maps(args.sessions, grid_options(args) | own, args.best, bool(args.output), progress))
