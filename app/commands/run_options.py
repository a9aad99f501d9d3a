"""The flags that the commands which use a device or a saved model share."""

import argparse
from typing import TYPE_CHECKING, Any

from myocue.app.commands.output import say
from myocue.core.errors import MyocueError
from myocue.core.session import SIDES

if TYPE_CHECKING:
    from myocue.analysis.models.pipeline import Pipeline


def add_side(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--side", choices=SIDES, default="right", help="the arm recorded")


def add_speed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--speed", choices=("real", "max"), default="real", help="max is for the simulator and replay"
    )


def add_sound(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--no-audio", action="store_true", help="play no tones")
    add(
        "--volume", type=int, choices=range(101), default=70, metavar="0-100", help="of the tones, in percent"
    )


def playing(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `run_plan` that the flags of speed, sound and outputs give."""
    sound = {"audio": not args.no_audio, "volume": args.volume / 100}
    return {"fast": args.speed == "max", "say": say, "send": args.send, **sound}


def add_send(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--send",
        action="append",
        default=[],
        metavar="SPEC",
        help="send cues and commands to lsl[:NAME], osc:HOST:PORT or serial:PORT; may be repeated",
    )


def warn_of_model(pipeline: "Pipeline", subject: str = "") -> None:
    """Say, as Control does, if the model's own verdict is not good or it is another subject's."""
    from myocue.analysis.models.identity import other_subject

    for concern in pipeline.concerns:
        say(f"Warning: the model's verdict is {concern.severity}. {concern}")
    for concern in other_subject(pipeline.subjects, subject):
        say(f"Warning: {concern}")


def outputs_for_model(args: argparse.Namespace) -> list[str]:
    """The specs, for a command that runs a model on `args.device`. A serial port then takes commands."""
    from myocue.app.live.outputs.registry import with_model

    if args.send and not args.device:
        raise MyocueError("--send needs --device. To send from a recording, use --device replay:FILE.")
    return [with_model(spec) for spec in args.send]
