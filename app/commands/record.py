"""myocue record"""

import argparse
from dataclasses import replace
from pathlib import Path

from myocue.app.commands.output import add_force, add_json, report
from myocue.app.commands.run_options import add_send, add_side, add_sound, add_speed, playing
from myocue.app.commands.setup_options import add_setup, given_setup
from myocue.core.errors import MyocueError
from myocue.storage.setup_file import study_setup


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("protocol", nargs="?", help="a built-in name, a protocol file, or free (no cues)")
    add("--device", metavar="SPEC", help="KIND[:ADDRESS][,key=value]...; see myocue devices (default: sim)")
    add("--second-device", metavar="SPEC", help="a glove, accelerometer or LSL stream for the same timeline")
    add("--subject", metavar="ID", help="the subject's code, not a name")
    add("--condition", default="", metavar="NAME", help="such as before or after, for the study's table")
    add_side(parser)
    parser.set_defaults(side=None)  # a resumed session has its own
    add("--notes", default="", help="stored with the session")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="the session file")
    add("--seed", type=int, default=0, help="fixes the order of the trials (default: 0)")
    add(
        "--repetitions",
        type=int,
        metavar="N",
        help="shorten the run: at most N of each movement in each phase",
    )
    add("--movements", metavar="A,B", help="shorten the run: only these movements")
    add("--language", default="en", metavar="CODE", help="of the cues: en, it, es, or the protocol's own")
    add("--duration", type=float, metavar="S", help="stop after this many seconds")
    add_speed(parser)
    add_sound(parser)
    add("--resume", action="store_true", help="carry on FILE at its next trial, with its own protocol")
    add("--missing", action="store_true", help="resume, and record the skipped and rejected trials too")
    add("--flagged", action="store_true", help="resume, and record the flagged trials again")
    add("--again", metavar="A,B", help="resume, and record these movements again in place of their trials")
    add("--wait-for-trigger", action="store_true", help="start at the first trigger or LSL marker")
    add("--trigger", metavar="TEXT", help="start at the first trigger or marker with this code or text")
    add_send(parser)
    add_setup(parser)
    add_force(parser)
    add_json(parser)


def _labels(text: str | None) -> list[str]:
    return [label.strip() for label in text.split(",")] if text else []


def run(args: argparse.Namespace) -> None:
    from myocue.app.live.headless import record, run_plan
    from myocue.app.live.recording.plan import resumed_plan
    from myocue.app.live.recording.summary import summarise

    trigger = args.trigger or ("" if args.wait_for_trigger else None)
    if args.resume or args.missing or args.flagged or args.again:
        if args.setup or args.setup_from:
            raise MyocueError("A resumed session keeps its set-up. Change it afterwards, with myocue edit.")
        plan = resumed_plan(
            args.output, missing=args.missing, flagged=args.flagged, again=_labels(args.again)
        )
        plan = replace(plan, duration_s=args.duration, trigger=trigger)
        plan.check_same(subject=args.subject, side=args.side, condition=args.condition.strip())
        second = args.second_device or plan.meta.device_settings.get("second_device", "")
        run_plan(plan, args.device or plan.meta.device, second, **playing(args))
    elif args.protocol is None or args.subject is None:
        raise MyocueError(
            "Name a protocol and a subject, as in: myocue record wrist-14 --subject S01 -o s01.h5"
        )
    else:
        record(
            args.protocol,
            args.device or "sim",
            args.output,
            subject=args.subject,
            side=args.side or "right",
            notes=args.notes,
            condition=args.condition.strip(),
            setup=given_setup(args, study_setup(args.output.parent)),
            seed=args.seed,
            repetitions=args.repetitions,
            movements=_labels(args.movements) or None,
            language=args.language,
            duration_s=args.duration,
            second=args.second_device or "",
            trigger=trigger,
            force=args.force,
            **playing(args),
        )
    report(args, *summarise(args.output))
