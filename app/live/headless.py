"""A Station with no window: recording from start to finish, and telling of it in lines."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from myocue.app.host.stop_signals import stop_signals
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.model_run import live_model
from myocue.app.live.recording.plan import Plan, new_plan
from myocue.app.live.recording.recorder import Recorder
from myocue.app.live.station import Station
from myocue.core.errors import MyocueError
from myocue.core.limits import check_subject_and_seed
from myocue.core.options import worded
from myocue.core.session import Metadata
from myocue.core.setup import Setup
from myocue.devices.registry import make_device
from myocue.protocols.cue_text import cue_line
from myocue.protocols.files import load_protocol
from myocue.protocols.languages import ENGLISH, words_for
from myocue.storage.files import check_target

if TYPE_CHECKING:
    from myocue.analysis.models.pipeline import Pipeline

Say = Callable[[str], None]
POLL_S = 0.02


@contextmanager
def open_station(
    volume: float = 0.7, send: Sequence[str] = (), fast: bool = False
) -> Iterator[tuple[Station, threading.Event]]:
    """A station that is shut down at the end, and an event that Ctrl-C and SIGTERM set.

    An output in `send` that cannot be opened is refused now, while it can still be put right.
    """
    if fast and send:
        which = worded(command="--speed max, or --send", window="the outputs", python="fast, or send")
        raise MyocueError(f"Outputs need real time. Leave out {which}.")
    station = Station(volume=volume)
    with stop_signals() as asked_to_stop:
        try:
            station.outputs.use(send)
            station.outputs.check_open()
            yield station, asked_to_stop
        finally:
            station.shutdown()


def wait_for_start(
    source: Acquisition, started: Callable[[], object], asked_to_stop: threading.Event
) -> None:
    """Returns once `started` is true. Raises MyocueError if the device fails first, or the user gives up."""
    while not started() and source.state == "connecting" and not asked_to_stop.is_set():
        asked_to_stop.wait(POLL_S)
    if not started():
        raise MyocueError(source.message if source.state == "failed" else "Stopped before any data came.")


def record(
    protocol: str | Path,
    device: str,
    output: Path,
    *,
    subject: str,
    side: str = "right",
    notes: str = "",
    condition: str = "",
    setup: Setup | None = None,
    seed: int = 0,
    repetitions: int | None = None,
    movements: Sequence[str] | None = None,
    language: str = ENGLISH,
    duration_s: float | None = None,
    second: str = "",
    trigger: str | None = None,
    send: Sequence[str] = (),
    fast: bool = False,
    audio: bool = True,
    volume: float = 0.7,
    force: bool = False,
    say: Say = lambda _: None,
) -> Path:
    """Run a protocol on a device, as ``myocue record`` does. Ctrl-C and SIGTERM end it early, and save.

    Parameters
    ----------
    protocol : str or path
        The name of a built-in protocol, or a file.
    device, second : str
        The device's spec, and that of another to record beside it.
    output : path
        The session file. One that exists is replaced only with `force`.
    subject, side, notes, condition, setup
        What the session says of itself.
    seed, repetitions, movements, language
        The order of the trials, how many and which of them are cued, and the cues' language.
    duration_s : float, optional
        The time after which it stops.
    trigger : str, optional
        Wait for this trigger or marker; "" is any.
    send : list of str
        The outputs that the cues go to.
    fast : bool
        Run the simulator or a replay as fast as it can go.
    audio, volume
        Whether tones are played, and how loud, from 0 to 1.
    say : callable
        Is given each cue and warning as a line. With ``print``, the subject can follow the terminal.

    Returns
    -------
    Path
        The session file.
    """
    meta = Metadata(subject, side, notes, seed=seed, setup=setup or Setup(), condition=condition)
    check_subject_and_seed(meta)
    plan = new_plan(
        load_protocol(protocol),
        meta,
        Path(output),
        repetitions=repetitions,
        movements=movements,
        language=language,
    )
    check_target(Path(output), force=force)
    plan = replace(plan, duration_s=duration_s, trigger=trigger, own_setup=setup is not None)
    run_plan(plan, device, second, fast=fast, audio=audio, volume=volume, say=say, send=send)
    return Path(output)


def run_plan(
    plan: Plan,
    device: str,
    second: str,
    *,
    fast: bool,
    audio: bool,
    volume: float,
    say: Say,
    model: "Pipeline | None" = None,
    send: Sequence[str] = (),
) -> None:
    """A `model` that does not fit is refused before anything is recorded."""
    if plan.duration_s is not None and not 0 < plan.duration_s < math.inf:
        raise MyocueError(f"The duration must be a number of seconds above 0, not {plan.duration_s:g}.")
    if fast and not (plan.steps or plan.duration_s or _ends_itself(device)):
        raise MyocueError(
            worded(
                command="A free run at --speed max would never end. Add --duration SECONDS.",
                window="A fast free run would never end. Give it a duration.",
                python="A free run with fast=True would never end. Add duration_s.",
            )
        )
    with open_station(volume, send, fast) as (station, asked_to_stop):

        def begin() -> None:
            if model:
                live_model(model, station.sending())
            station.start_run(plan, model=None if fast else model, sound=audio)

        if audio and plan.steps and not fast:
            station.player()  # slow to open, and the device's thread must not wait for it
        source = station.connect_device(device, plan.protocol.montage, second, paced=not fast, on_ready=begin)
        wait_for_start(source, lambda: station.recorder, asked_to_stop)
        recorder = station.recorder
        assert recorder is not None
        _narrate(station, source, recorder, asked_to_stop, say)
        source.stop()
    if recorder.error:
        raise MyocueError(recorder.error)


def _ends_itself(spec: str) -> bool:
    device = make_device(spec, paced=False)
    return device.replayed and device.setup.settings.get("loop") != "yes"


def _narrate(
    station: Station, source: Acquisition, recorder: Recorder, asked_to_stop: threading.Event, say: Say
) -> None:
    said: set[str] = set()

    def say_once(lines: list[str]) -> None:
        for line in lines:
            if line not in said:
                said.add(line)
                say(line)

    say_once([f"Warning: {text}" for text in recorder.plan.warnings(source)])
    say_once(station.warnings())
    shown = ""
    words = words_for(recorder.plan.protocol, recorder.plan.language)
    while not recorder.finished.wait(POLL_S) and not asked_to_stop.is_set():
        status = recorder.status()
        if not (recorder.plan.steps or recorder.writer.waiting):
            say_once(["Recording. Ctrl-C stops and saves."])
        line = source.message if station.link_lost else cue_line(status.cue, words) if source.paced else ""
        if line and line != shown:
            say(shown := line)
        for command in station.model.take_commands() if station.model else ():
            if command.label is not None:
                say(f"    Decided: {command.label} ({command.confidence:.0%} sure)")
        say_once(station.warnings())
        say_once([f"Warning: {text}" for text in source.device_warnings()])
        say_once([f"Flagged: {t.label} at {t.start_s:.0f} s ({t.reason})" for t in status.flagged])
    say_once([f"Warning: {text}" for text in source.warnings()])
