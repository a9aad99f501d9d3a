"""myocue live"""

import argparse
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myocue.app.commands.output import add_json, report, say
from myocue.app.commands.run_options import add_send, outputs_for_model, warn_of_model
from myocue.core.errors import MyocueError
from myocue.core.text.wording import listed

if TYPE_CHECKING:
    from myocue.analysis.adaptation.drift import Drift
    from myocue.analysis.models.live import LiveCommand, LiveDecision, LiveStatus
    from myocue.analysis.models.pipeline import Pipeline

_VALUES_EVERY_S = 0.25  # in text; --json has them all


@dataclass(frozen=True)
class _News:
    decisions: "list[LiveDecision]"
    commands: "list[LiveCommand]"
    statuses: "list[LiveStatus]"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a file made by myocue train")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "session", nargs="?", type=Path, metavar="SESSION", help="decide on a recording, at once"
    )
    source.add_argument("--device", metavar="SPEC", help="decide on a device, until Ctrl-C")
    parser.add_argument(
        "--duration", type=float, default=math.inf, metavar="S", help="stop after this many seconds"
    )
    parser.add_argument("--sensitivity", type=float, metavar="0-1", help="in place of a control model's own")
    parser.add_argument(
        "--wake", metavar="MOVEMENT", help="the gesture that arms and disarms a control model"
    )
    parser.add_argument("--subject", default="", metavar="ID", help="warn if the model is someone else's")
    add_send(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from myocue.analysis.models.control.tuning import tuned
    from myocue.app.live.model_run import load_for_live

    if not args.duration > 0:
        raise MyocueError(f"The duration must be a number of seconds above 0, not {args.duration:g}.")
    args.send = outputs_for_model(args)
    pipeline = tuned(load_for_live(args.model), args.sensitivity, args.wake)
    facts: dict[str, Any] = {}  # on the signal, for --json
    if wake := pipeline.settings.get("wake"):
        say(f"The model is disarmed. {wake} arms and disarms it.")
    kept = _News([], [], [])
    for news in (_on_device if args.device else _on_session)(args, pipeline, facts):
        commands = [command for command in news.commands if command.time_s <= args.duration]
        statuses = [status for status in news.statuses if status.time_s <= args.duration]
        if args.json:
            kept.decisions.extend(one for one in news.decisions if one.stop_s <= args.duration)
            kept.commands.extend(commands)
            kept.statuses.extend(statuses)
            continue
        lines = [(one.time_s, _command_in_words(one)) for one in commands]
        lines += [(one.time_s, _status_in_words(one, bool(wake))) for one in statuses]
        lines += _values_in_words([one for one in news.decisions if one.stop_s <= args.duration])
        for time_s, words in sorted(lines, key=lambda line: line[0]):
            report(args, {}, f"{time_s:9.2f} s  {words}")
    if args.json:
        found = asdict(kept)
        held = [(one, one.pop("strength", None)) for one in found["decisions"]]
        found["strengths"] = [
            {"time_s": one["stop_s"], "label": one["label"], "strength": strength}
            for one, strength in held
            if one["label"] is not None and strength is not None
        ]
        report(args, {"model": pipeline.model, **facts, **found}, "")


def _command_in_words(command: "LiveCommand") -> str:
    return "rest" if command.label is None else f"{command.label} ({command.confidence:.0%} sure)"


def _values_in_words(decisions: "list[LiveDecision]") -> Iterator[tuple[float, str]]:
    from myocue.analysis.models.live import LiveValues

    for one in decisions:
        if isinstance(one, LiveValues) and one.start_s // _VALUES_EVERY_S != one.stop_s // _VALUES_EVERY_S:
            yield one.stop_s, "  ".join(f"{name} {value:.3g}" for name, value in one.values.items())


def _status_in_words(status: "LiveStatus", wakes: bool) -> str:
    if status.trouble:
        return status.trouble
    return ("Armed." if status.armed else "Disarmed.") if wakes else "The signal is back."


def _note_origin(facts: dict[str, Any], simulated: bool, replayed: bool) -> None:
    facts |= {"simulated": simulated, "replayed": replayed}
    if words := [word for word, true in facts.items() if true]:
        say(f"This signal is {' and '.join(words)}.")


def _warn_of_drift(facts: dict[str, Any], drift: "Drift | None") -> None:
    """Each warning is given once."""
    warnings = facts.setdefault("warnings", [])
    if drift and drift.warning() not in warnings:
        warnings.append(drift.warning())
        say(f"Warning: {drift.warning()}")


def _on_session(args: argparse.Namespace, pipeline: "Pipeline", facts: dict[str, Any]) -> Iterator[_News]:
    from myocue.analysis.adaptation.watch import drift_in
    from myocue.analysis.models.dataset import session_name
    from myocue.analysis.models.live import LiveModel, blocks
    from myocue.storage.samples import damage_concerns
    from myocue.storage.session_file import open_session

    with open_session(args.session) as session:
        for concern in damage_concerns(session):
            say(f"Warning: {concern}")
        warn_of_model(pipeline, args.subject or session.meta.subject)
        _note_origin(facts, session.meta.simulated, session.meta.replayed)
        stream = session.emg
        model = LiveModel(pipeline, stream.info, session_name(session))
        _warn_of_drift(facts, drift_in(pipeline, session))
        for block in blocks(stream, 0, stream.samples):
            decisions = model.push(block)
            yield _News(decisions, model.take_commands(), model.take_statuses())
            if decisions and decisions[-1].stop_s > args.duration:
                return
        yield _News(model.finish(), model.take_commands(), model.take_statuses())


def _on_device(args: argparse.Namespace, pipeline: "Pipeline", facts: dict[str, Any]) -> Iterator[_News]:
    from myocue.app.live.headless import POLL_S, open_station, wait_for_start
    from myocue.app.live.model_run import montage_for
    from myocue.app.live.run_drift import RunDrift

    if pipeline.subjects and not args.subject:
        say(f"This model is for {listed(pipeline.subjects, 4)}.")
    warn_of_model(pipeline, args.subject)
    with open_station(send=args.send) as (station, asked_to_stop):
        begin = partial(station.start_model, pipeline)
        source = station.connect_device(args.device, montage_for(pipeline), on_ready=begin)
        wait_for_start(source, lambda: station.model, asked_to_stop)
        _note_origin(facts, source.simulated, source.replayed)
        model = station.model
        samples = args.duration * source.streams["emg"].rate_hz
        assert model is not None
        drift = RunDrift(model)
        facts["warnings"] = []
        while not model.ended and source.count() < samples and not asked_to_stop.wait(POLL_S):
            _warn_of_drift(facts, drift.look())
            yield _News(model.take_decisions(), model.take_commands(), model.take_statuses())
        station.stop_model()
        yield _News(model.take_decisions(), model.take_commands(), model.take_statuses())
        if model.error or source.state == "failed":
            raise MyocueError(model.error or source.message)
