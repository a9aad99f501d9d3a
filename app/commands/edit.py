"""myocue edit"""

import argparse
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import Any

from myocue.analysis.measures.recipe import find_recipe
from myocue.analysis.measures.spans import find_spans
from myocue.analysis.signal.onsets.trials import TrialSearch
from myocue.app.commands import edit_signal
from myocue.app.commands.edit_signal import seconds
from myocue.app.commands.output import add_force, add_json, progress, report, say
from myocue.app.commands.setup_options import add_setup, given_setup
from myocue.app.work.study import detect_trials
from myocue.core.errors import MyocueError
from myocue.core.session import EDGES, Session, Trial
from myocue.core.text.lists import places_named
from myocue.core.text.wording import listed
from myocue.storage.edits.editor import Editor, remark
from myocue.storage.edits.saving import fold, obstacle, save_copy, save_edits
from myocue.storage.edits.table import UNITS, TableOptions, read_trials
from myocue.storage.importers.base.decoding import DECIMAL_MARKS
from myocue.storage.session_file import open_session


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With no edit, lists the trials. TRIALS are numbers from that list, such as 3 or 2,5-7; CHANNELS are "
        "names or numbers, from 1. Times are seconds. If one edit is refused, none is made."
    )
    parser.add_argument("session", type=Path, help="a session file")
    for flag, values, text in (
        ("--reject", ("TRIALS",), "leave trials out of analyses"),
        ("--keep", ("TRIALS",), "take rejected trials back"),
        ("--relabel", ("TRIALS", "LABEL"), "give trials another label"),
        ("--move", ("TRIAL", "START", "STOP"), "give a trial new times"),
        ("--delete", ("TRIALS",), "remove trials"),
        ("--add", ("LABEL", "START", "STOP"), "add a trial"),
        ("--bad", ("CHANNELS",), "mark channels as bad, so that analyses leave them out"),
        ("--good", ("CHANNELS",), "take that mark off"),
    ):
        parser.add_argument(flag, nargs=len(values), metavar=values, action="append", default=[], help=text)
    for edge in EDGES:
        parser.add_argument(
            f"--{edge}",
            nargs=3,
            metavar=("TRIAL", "CHANNELS", "TIME"),
            action="append",
            default=[],
            help=f"move the {edge} that myocue measure reports; TIME may be none, or auto to detect it again",
        )
    parser.add_argument("--reason", default="", help="why the trials of --reject are rejected")
    parser.add_argument("--stream", default="emg", help="the stream of --bad and --good (default: emg)")
    parser.add_argument("--undo", action="count", default=0, help="take back the last edit; may be repeated")
    parser.add_argument("--redo", action="count", default=0, help="make the last undone edit again")
    parser.add_argument("--history", action="store_true", help="list every edit so far")
    found = parser.add_argument_group("trials for an unlabelled recording")
    source = found.add_mutually_exclusive_group()
    source.add_argument("--detect", action="store_true", help="find trials by onset detection")
    source.add_argument(
        "--events",
        type=Path,
        metavar="TABLE",
        help="read trials, or the events of --cycles, from delimited text",
    )
    found.add_argument("--replace", action="store_true", help="delete the present trials first")
    found.add_argument(
        "--label", help=f"for trials that have none (default: {TrialSearch.label}), or for cycles"
    )
    found.add_argument(
        "--threshold", type=float, metavar="X", help="times the resting level (default: automatic)"
    )
    found.add_argument(
        "--shortest",
        type=float,
        default=TrialSearch.shortest_s,
        metavar="S",
        help="shortest burst (default: %(default)s)",
    )
    found.add_argument(
        "--join",
        type=float,
        default=TrialSearch.join_s,
        metavar="S",
        help="join over shorter pauses (default: %(default)s)",
    )
    found.add_argument("--time-unit", choices=UNITS, help="of the table (default: as its header says, or s)")
    found.add_argument("--length", type=float, metavar="S", help="of events that have only a start")
    found.add_argument("--decimal", choices=DECIMAL_MARKS, help="the table's decimal mark")
    found.add_argument("--encoding", help="the table's encoding, such as cp1250")
    edit_signal.configure(parser)
    add_setup(parser)
    parser.add_argument("-o", "--output", type=Path, help="edit a copy, and leave SESSION as it is")
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    notes: list[str] = []
    with open_session(args.session) as session:
        earlier = len(session.edits)
        _edit(Editor(session), args, notes)
        made = session.edits[earlier:]
        if deriving := bool(args.bipolar or args.differential):
            session = edit_signal.derive(session, args)
    if deriving:
        notes.append(f"Wrote {args.output}, with the channels {listed(session.emg.info.channels, 6)}.")
    elif args.output:
        save_copy(args.session, args.output, session, force=args.force)
    elif reason := obstacle(args.session):
        if made:
            raise MyocueError(f"{reason} To write the edits to another file, add -o COPY.")
    else:
        if made:
            save_edits(args.session, made)
        try:
            fold(args.session)
        except MyocueError as error:
            notes.append(f"The edits are kept beside the file, but are not inside it yet. {error}")
    for note in notes:
        say(note)
    result: dict[str, Any] = {
        "path": str(args.output or args.session),
        "edits": [edit.text for edit in made],
        "trials": [{"number": k} | asdict(trial) for k, trial in enumerate(session.trials, 1)],
        "bad_channels": {name: [k + 1 for k in s.bad_channels] for name, s in session.streams.items()},
        "history": [{"made": edit.made, "text": edit.text} for edit in session.edits],
        "moved_times": [asdict(time) | {"channel": time.channel + 1} for time in session.moved_times],
        "artefacts": [asdict(one) | {"channel": one.channel + 1} for one in session.emg.artefacts],
        "setup": asdict(session.meta.setup),
        "notes": notes,
    }
    history = [f"{edit.made}  {edit.text}" for edit in session.edits] or ["No edits."]
    report(args, result, "\n".join(history if args.history else [*_lines(session), *result["edits"]]))


def _edit(editor: Editor, args: argparse.Namespace, notes: list[str]) -> None:
    session = editor.session
    for step in [editor.undo] * args.undo + [editor.redo] * args.redo:
        step()
    if args.stream not in session.streams:
        raise MyocueError(f"There is no stream {args.stream!r}. Choose from: {', '.join(session.streams)}.")
    for bad, lists in ((False, args.good), (True, args.bad)):
        for (text,) in lists:
            editor.mark(
                places_named(text, session.streams[args.stream].info.channels, "channel", "the session"),
                bad,
                args.stream,
            )
    editor.describe_setup(**asdict(given_setup(args, session.meta.setup)))
    edit_signal.artefacts(editor, args, notes)
    _edit_times(editor, args)
    _edit_trials(editor, args)
    editor.add([Trial(label, seconds(start), seconds(stop)) for label, start, stop in args.add])
    label = args.label or TrialSearch.label
    options = TableOptions(args.time_unit, args.length, label, DECIMAL_MARKS.get(args.decimal), args.encoding)
    cycles = edit_signal.cycles(session, args, options, notes)
    if args.replace and not (args.detect or args.events or cycles):
        raise MyocueError(
            "--replace goes with --detect, --events or --cycles. To remove trials, use --delete."
        )
    if args.detect:
        if session.kept_trials and not args.replace:
            raise MyocueError(f"{args.session} already has trials. Add --replace to detect them anew.")
        settings = TrialSearch(label, args.threshold, args.shortest, args.join)
        editor.add(
            detect_trials(args.session, session.emg.bad_channels, settings, progress), replacing=args.replace
        )
        notes.append(settings.in_words)
    if cycles:
        editor.add(cycles, replacing=args.replace)
    elif args.events:
        editor.add(read_trials(args.events, session.emg.info.rate_hz, options, notes), replacing=args.replace)


def _edit_times(editor: Editor, args: argparse.Namespace) -> None:
    session = editor.session
    for edge in EDGES:
        for number, channels, time in getattr(args, edge):
            trials = session.trials or [span.trial for span in find_spans(session, find_recipe(args.session))]
            chosen = places_named(number, ("",) * len(trials), "trial", "the session")
            if len(chosen) > 1 and time not in ("auto", "none"):
                raise MyocueError(f"--{edge} takes one trial with a time. Repeat it for each.")
            for k, channel in product(
                chosen, places_named(channels, session.emg.info.channels, "channel", "the session")
            ):
                if time == "auto":
                    editor.reset_times(trials[k], channel, [edge])
                else:
                    editor.move_times(trials[k], channel, {edge: None if time == "none" else seconds(time)})


def _edit_trials(editor: Editor, args: argparse.Namespace) -> None:
    """A number means the trial that had it before this command, wherever other edits put that trial."""
    session = editor.session
    by_number: dict[int, Trial] = dict(enumerate(session.trials))
    names = ("",) * len(by_number)
    for flag in ("delete", "reject", "relabel", "move", "keep"):
        for text, *values in getattr(args, flag):
            wanted = places_named(text, names, "trial", "the session")
            if gone := [k + 1 for k in wanted if k not in by_number]:
                raise MyocueError(f"Trial {gone[0]} cannot be both deleted and changed. Choose one.")
            places = {id(trial): k for k, trial in enumerate(session.trials)}
            numbers = [places[id(by_number[k])] for k in wanted]
            count = len(session.edits)
            if flag == "delete":
                editor.remove(numbers)
            elif flag == "reject":
                editor.reject(numbers, args.reason)
            elif flag == "relabel":
                editor.relabel(numbers, values[0])
            elif flag == "keep":
                editor.keep(numbers)
            elif len(numbers) == 1:
                editor.move(numbers[0], *map(seconds, values))
            else:
                raise MyocueError("--move takes one trial. Repeat it for each.")
            for edit in session.edits[count:]:
                became = dict(
                    zip(map(id, edit.removed), edit.added or [None] * len(edit.removed), strict=True)
                )
                by_number = {
                    k: now for k, trial in by_number.items() if (now := became.get(id(trial), trial))
                }


def _lines(session: Session) -> list[str]:
    width = max((len(trial.label) for trial in session.trials), default=0)
    lines = [
        f"{k:>5} {t.start_s:>10.3f} {t.stop_s:>10.3f}  {t.label:<{width}}  {remark(t)}".rstrip()
        for k, t in enumerate(session.trials, 1)
    ]
    lines = (
        ["Trial  Start (s)   Stop (s)  Label", *lines]
        if lines
        else ["No trials. Use --detect, --events, --cycles or --add."]
    )
    for name, stream in session.streams.items():
        if stream.bad_channels:
            lines.append(f"Bad in {name}: {', '.join(stream.info.channels[k] for k in stream.bad_channels)}")
    for one in session.emg.artefacts:
        name = session.emg.info.channels[one.channel]
        lines.append(f"Artefact on {name}: {one.start_s:.3f} to {one.stop_s:.3f} s, {one.kind}")
    if moved := session.moved_times:
        lines.append(f"Onsets and offsets moved by hand: {len(moved)}.")
    return lines + [f"{key}: {value}" for key, value in session.meta.setup.known().items()]
