"""What `myocue maps` and `myocue joints` share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myocue.app.commands.output import add_force, add_json, report

if TYPE_CHECKING:
    from myocue.app.mapping import Findings


def channels(text: str) -> tuple[int, ...]:
    return () if text == "none" else tuple(int(number) - 1 for number in text.split(","))


def add_grid_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sessions", nargs="+", type=Path, metavar="SESSION", help="several add a test across subjects")
    add("--layout", metavar="NAME", help="in place of the session's own, such as sleeve-14x8")
    add("--mains", type=int, choices=(50, 60), help="Hz (default: found from the signal)")
    add("--bad", type=channels, metavar="3,17|none", help="channels from 1 (default: found from the signal)")
    add("--restarts", type=int, default=100, metavar="N", help="of each factorisation (default: 100)")
    add("--seed", type=int, default=0, help="of the random starts (default: 0)")
    add("-o", "--output", type=Path, metavar="DIR", help="save the tables as CSV and the plots as SVG")
    add_force(parser)
    add_json(parser)


def grid_options(args: argparse.Namespace) -> dict[str, Any]:
    return {key: getattr(args, key) for key in ("layout", "bad", "restarts", "seed")} | {
        "mains_hz": args.mains
    }


def deliver(args: argparse.Namespace, found: "Findings") -> None:
    if args.output:
        found.save(args.output, force=args.force)
    report(args, found.summary, "\n".join(found.lines))
