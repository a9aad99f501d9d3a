"""The options of myocue edit that go by the signal: cycles, artefacts and derived channels."""

import argparse
from itertools import zip_longest

from myocue.analysis.measures.choosing import channels_named
from myocue.analysis.measures.cycles.finding import KINDS, CycleSource, cycles_of
from myocue.app.commands.output import progress
from myocue.core.errors import MyocueError
from myocue.core.session import SIDES, Session, Trial
from myocue.storage.deriving import DIRECTIONS, derived
from myocue.storage.edits.editor import Editor
from myocue.storage.edits.table import TableOptions
from myocue.storage.samples import verified
from myocue.storage.session_file import save_session


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("cycles, such as strides; repeat an option for the other side")
    source = group.add_mutually_exclusive_group()
    for owner, flag, value, text in (
        (source, "--cycles", "EVENT", "make a trial from each such event to the next"),
        (source, "--cycles-from", "CHANNEL", "find them in a vertical force, a foot switch or a joint angle"),
        (group, "--toe-off", "EVENT", "the event that ends stance (default: one named like toe-off)"),
    ):
        owner.add_argument(flag, metavar=value, action="append", default=[], help=text)
    group.add_argument(
        "--side", choices=SIDES, action="append", default=[], help="of each source (default: as it is named)"
    )
    group.add_argument("--cycles-kind", choices=KINDS, default="auto", help="what the channel measures")
    group.add_argument("--invert", action="store_true", help="swap its loaded and unloaded, or flexed, ends")
    group = parser.add_argument_group("artefacts, which the measures leave out; CHANNELS may be all")
    group.add_argument("--find-artefacts", action="store_true", help="mark jolts, spikes, clipping, dropouts")
    for flag, text in (
        ("--artefact", "mark a span"),
        ("--clear-artefacts", "take off the marks that touch it"),
    ):
        values = "CHANNELS", "START", "STOP"
        group.add_argument(flag, nargs=3, metavar=values, action="append", default=[], help=text)
    group = parser.add_argument_group("derived channels, written to -o as a new session")
    source = group.add_mutually_exclusive_group()
    source.add_argument(
        "--bipolar", metavar="PAIRS", action="append", default=[], help="such as EXG1-EXG2,Thumb=3-4"
    )
    source.add_argument("--differential", choices=DIRECTIONS, help="subtract neighbours along a grid")


def artefacts(editor: Editor, args: argparse.Namespace, notes: list[str]) -> None:
    emg = editor.session.emg
    for text, *times in args.clear_artefacts:
        editor.clear_artefacts(channels_named(text, emg.info.channels), *map(seconds, times))
    if args.find_artefacts:
        from myocue.analysis.measures.artefact_search import search  # late: it loads scipy

        found = search(emg, progress)
        editor.mark_artefacts(found.artefacts)
        removal = (
            f' To remove them, measure with --set ecg="{";".join(found.hearts)}" --set ecg_method=subtract.'
        )
        notes.append(found.in_words + removal * bool(found.hearts))
    for text, start, stop in args.artefact:
        editor.mark_artefacts(
            (k, seconds(start), seconds(stop)) for k in channels_named(text, emg.info.channels)
        )


def derive(session: Session, args: argparse.Namespace) -> Session:
    """Writes the session of derived channels, with this command's edits."""
    if not args.output or args.output.exists() and args.output.samefile(args.session):
        raise MyocueError("Derived channels make a new session. Give it a name of its own with -o.")
    new = derived(verified(session), ";".join(args.bipolar), args.differential or "")
    save_session(new, args.output, force=args.force)
    return new


def seconds(text: str) -> float:
    try:
        return float(text)
    except ValueError as error:
        raise MyocueError(f"{text!r} is not a time. Give seconds, such as 12.5.") from error


def cycles(session: Session, args: argparse.Namespace, table: TableOptions, notes: list[str]) -> list[Trial]:
    names = args.cycles or args.cycles_from
    if {len(args.side), len(args.toe_off)} - {0, len(names)}:
        raise MyocueError("Give --side and --toe-off once for each --cycles or --cycles-from, or not at all.")
    if args.label and len(names) > 1:
        raise MyocueError("Cycles from two sources cannot share a label. Leave out --label.")
    found = []
    for name, side, toe_off in zip_longest(names, args.side, args.toe_off, fillvalue=""):
        event, channel = (name, "") if args.cycles else ("", name)
        settings = side, toe_off, args.label or "", args.cycles_kind, args.invert, args.events, table
        found += cycles_of(session, CycleSource(event, channel, *settings), notes)
    return found
