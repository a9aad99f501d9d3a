"""What the commands that train, test or run an analysis share."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from myocue.analysis.findings.sections import Findings
from myocue.analysis.models.registry import MODELS
from myocue.analysis.studies.registry import ANALYSES, Options
from myocue.app.commands.output import add_force, add_json, progress, report, say
from myocue.app.commands.recipe_options import RECIPE_FLAGS, add_recipe_flags, recipe_settings
from myocue.core.errors import MyocueError
from myocue.core.limits import MAX_CHANNELS
from myocue.core.text.lists import list_parts, places_in

_GRID = {"layout": "layout", "bad": "bad", "restarts": "restarts", "seed": "seed", "mains_hz": "mains"}
_MAPS = {"modules": "modules", "repetitions": "repetitions", "spacing_mm": "spacing"}


def channels(text: str) -> tuple[int, ...]:
    """From 0. The session is not open yet, so they cannot be named."""
    found = [] if text == "none" else [places_in(part, MAX_CHANNELS) for part in list_parts(text) or [text]]
    if not all(found):
        raise argparse.ArgumentTypeError(f"{text!r} is no list of channels. Count from 1, as in 2,5-7.")
    return tuple(place for places in found for place in places)


# Flag -> (the option that it serves, its arguments)
_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "model": (
        "model",
        {
            "default": "lda",
            "metavar": "NAME",
            "help": f"{', '.join(MODELS)} (default: lda; to train with --ignore, control)",
        },
    ),
    "set": (
        "settings",
        {
            "action": "append",
            "default": [],
            "metavar": "KEY=VALUE",
            "help": "a setting of the model or the recipe; train --help and measure --help list them",
        },
    ),
    "ignore": (
        "ignore",
        {
            "action": "extend",
            "nargs": "+",
            "type": Path,
            "default": [],
            "metavar": "SESSION",
            "help": "unlabelled everyday activity, which must give no command",
        },
    ),
    "by": (
        "by",
        {
            "choices": ("trial", "session", "subject"),
            "default": "trial",
            "help": "what is held out (default: trial)",
        },
    ),
    "adapt": (
        "adapt",
        {
            "action": "store_true",
            "default": False,
            "help": "with --by session: unadapted, unlabelled and one-repetition accuracy side by side",
        },
    ),
    "folds": (
        "folds",
        {"type": int, "default": 5, "metavar": "N", "help": "the number of folds (default: 5)"},
    ),
    "trial": (
        "trial",
        {"type": int, "default": 1, "metavar": "N", "help": "the kept trial to draw (default: 1)"},
    ),
    "recipe": ("recipe", {"metavar": "FILE|defaults", "help": "in place of the study's recipe.toml"}),
    "count": ("count", {"type": int, "metavar": "N", "help": "of synergies (default: the fewest that fit)"}),
    "layout": ("grid", {"metavar": "NAME", "help": "in place of the session's own, such as sleeve-14x8"}),
    "mains": ("grid", {"type": int, "choices": (50, 60), "help": "Hz (default: found from the signal)"}),
    "bad": (
        "grid",
        {
            "type": channels,
            "metavar": "3,17|none",
            "help": "channels from 1 (default: those marked, else found)",
        },
    ),
    "restarts": (
        "grid",
        {"type": int, "default": 100, "metavar": "N", "help": "of each factorisation (default: 100)"},
    ),
    "modules": (
        "best",
        {"type": int, "metavar": "N", "help": "1 to 10 (default: the fewest that account for 90%%)"},
    ),
    "repetitions": (
        "best",
        {"choices": ("all", "odd", "even"), "default": "all", "help": "which cycles to use"},
    ),
    "spacing": (
        "best",
        {"type": float, "metavar": "MM", "help": "between electrodes (default: the layout's, if known)"},
    ),
    "best": (
        "best",
        {"type": int, "metavar": "N", "help": "also choose the best N electrodes; -o saves their layout"},
    ),
}


def add_flags(parser: argparse.ArgumentParser, *flags: str) -> None:
    for flag in flags:
        parser.add_argument(f"--{flag}", **_FLAGS[flag][1])


def add_sessions(parser: argparse.ArgumentParser, default_phase: str) -> None:
    parser.add_argument("sessions", nargs="+", type=Path, metavar="SESSION", help="session files")
    parser.add_argument("--phase", help=f"the trials to use: train, test or all (default: {default_phase})")
    add_json(parser)


def list_settings(parser: argparse.ArgumentParser) -> None:
    """End the help with every model's settings."""
    lines = []
    for name, kind in MODELS.items():
        lines += ["", f"{name}: {kind.summary}"]
        lines += [setting.line(26) for setting in kind.settings.values()]
    parser.epilog = "\n".join(lines[1:])
    parser.formatter_class = argparse.RawDescriptionHelpFormatter


def given_settings(args: argparse.Namespace) -> dict[str, str]:
    for item in args.set:
        if "=" not in item:
            raise MyocueError(f"--set {item} gives no value. Write KEY=VALUE, such as --set mains=50.")
    return {key.strip(): value for key, value in (item.split("=", 1) for item in args.set)}


def add_options(parser: argparse.ArgumentParser, names: Sequence[str]) -> None:
    """The flags of the analyses `names`."""
    used = {option for name in names for option in ANALYSES[name].options}
    add_flags(parser, *(flag for flag, (option, _) in _FLAGS.items() if option in used))
    if "recipe" in used:
        add_recipe_flags(parser)
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="of the folds or random starts (default: 0)"
    )
    add = parser.add_argument
    if any(ANALYSES[name].compares for name in names):
        add(
            "--compare",
            action="append",
            metavar="COLUMN",
            help="test for differences by a column of study.csv, such as group; give it twice to cross two",
        )
    add("--width", type=float, metavar="MM", help="of the figures, such as 85 for a journal's column")
    add("--pdf", action="store_true", help="save each figure as PDF too")


def add_run(parser: argparse.ArgumentParser, names: Sequence[str]) -> None:
    add = parser.add_argument
    add(
        "sessions",
        nargs="+",
        type=Path,
        metavar="SESSION",
        help="files or folders; several add tests across subjects",
    )
    add_options(parser, names)
    add(
        "--jobs",
        type=int,
        metavar="N",
        help="sessions analysed at once (default: the cores less one, up to 8)",
    )
    add("--scheduler", default="", metavar="ADDRESS", help="a Dask cluster that can read the sessions")
    add("--fresh", action="store_true", help="compute finished sessions again")
    add("-o", "--output", type=Path, metavar="DIR", help="save the figures, and the tables as CSV and Excel")
    add("--report", type=Path, metavar="FILE", help="write a report, .html or .pdf")
    add_force(parser)
    add_json(parser)


def given_options(args: argparse.Namespace, name: str, draw: bool) -> Options:
    used = ANALYSES[name].options
    for flag, option in _given_flags(args).items():
        if option not in used:
            raise MyocueError(f"--{flag} does not apply to {name}. Leave it out, or choose another analysis.")
    values = {option: getattr(args, option) for option in used if option not in ("settings", "grid")}
    if "settings" in used:
        values["settings"] = given_settings(args)
    if "recipe" in used:
        values["settings"] = recipe_settings(args) | values["settings"]
    if "ignore" in used:
        values["ignore"] = tuple(map(str, args.ignore))
    if "grid" in used:
        values["grid"] = {
            key: getattr(args, flag) for key, flag in (_GRID | (_MAPS if "best" in used else {})).items()
        }
    compare = tuple(getattr(args, "compare", None) or ())
    style: dict[str, Any] = {"width_mm": getattr(args, "width", None), "pdf": getattr(args, "pdf", False)}
    return Options(**values, **style, draw=draw, compare=compare)


def _given_flags(args: argparse.Namespace) -> dict[str, str]:
    """Each flag that was changed from its default, and the option that it serves."""
    given = {flag: "recipe" for flag in RECIPE_FLAGS if getattr(args, flag.replace("-", "_"), None)}
    for flag, (option, arguments) in _FLAGS.items():
        default = arguments.get("default")
        if getattr(args, flag, default) != default:
            given[flag] = option
    return given


def run_and_deliver(args: argparse.Namespace, name: str) -> int:
    from myocue.app.work.cohorts.cohort import run_analysis
    from myocue.app.work.reports.reporting import check_report

    options = given_options(args, name, bool(args.output or args.report))
    if args.report:
        check_report(args.report, args.force)
    return deliver(
        args, run_analysis(name, args.sessions, options, args.jobs, args.scheduler, args.fresh, progress)
    )


def deliver(args: argparse.Namespace, found: Findings) -> int:
    from myocue.app.work.reports.reporting import write_report

    if args.output:
        found.save(args.output, force=args.force)
    if args.report:
        write_report(found, args.report, args.force, progress)
    report(args, found.summary, found.text())
    return say_failures(found)


def say_failures(found: Findings) -> int:
    """Returns the exit code, which is 1 if a session was left out."""
    for failure in found.failures:
        say(f"myocue: left out: {failure}")
    return int(bool(found.failures))
