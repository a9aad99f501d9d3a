"""The flags that stand for settings of the recipe."""

import argparse
from pathlib import Path

from myocue.core.errors import MyocueError

RECIPE_FLAGS = ("mvc", "mvc-trials", "peak", "bursts", "pair")


def add_recipe_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("short ways to change the recipe")
    group.add_argument(
        "--mvc", action="append", type=Path, metavar="SESSION", help="a calibration: gives %%MVC"
    )
    group.add_argument("--mvc-trials", metavar="TRIALS", help="the maximal efforts, by label or number")
    group.add_argument(
        "--peak", action="store_true", help="give percentages of each muscle's peak in the task"
    )
    group.add_argument("--bursts", action="store_true", help="measure each burst of a session with no trials")
    group.add_argument("--pair", nargs=2, action="append", metavar="MUSCLE", help="for co-contraction")


def recipe_settings(args: argparse.Namespace) -> dict[str, str]:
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
