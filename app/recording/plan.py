"""What to record: a protocol laid out as steps, new or carried on from a session."""

import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from myocue.protocols.files import Protocol, parse_protocol
from myocue.protocols.step import Step
from myocue.protocols.timeline import build_timeline
from myocue.storage.errors import MyocueError
from myocue.storage.journal import journal_path
from myocue.storage.recovery import recover
from myocue.storage.session import Metadata, Session, StreamInfo
from myocue.storage.session_file import open_session

# A take rejected for one of these reasons leaves its step still to do.
INTERRUPTED = "interrupted"
REDONE = "redone"
_FREE_RUN_S = 60.0  # a run with no end needs at least this much room to start


@dataclass(frozen=True)
class Plan:
    protocol: Protocol
    steps: list[Step]
    pending: list[int]
    meta: Metadata
    output: Path | None = None  # None for practice, which is not saved
    duration_s: float | None = None
    earlier: Session | None = None  # what `output` already holds, closed

    def check_streams(self, streams: dict[str, StreamInfo], independent: Sequence[str]) -> None:
        """Refuse to continue a session with a device that sends something else."""

        def shape(infos: Iterable[StreamInfo]) -> dict[str, object]:
            return {
                s.name: (len(s.channels), s.dtype, s.scale, s.kind, s.name in independent or s.rate_hz)
                for s in infos
            }

        if self.earlier and shape(streams.values()) != shape(s.info for s in self.earlier.streams.values()):
            raise MyocueError(
                f"This device's signals differ from the session's. Connect {self.meta.device} to resume it."
            )

    def check_space(self, streams: Iterable[StreamInfo]) -> None:
        """The journal and the session file are on the disk together for a moment, so both must fit."""
        if self.output is None:
            return
        seconds = self.duration_s or sum(self.steps[k].duration_s for k in self.pending) or _FREE_RUN_S
        needed = (
            2.2 * seconds * sum(s.rate_hz * len(s.channels) * np.dtype(s.dtype).itemsize for s in streams)
        )
        needed += self.output.stat().st_size if self.earlier else 0
        if (free := shutil.disk_usage(self.output.parent).free) < needed:
            raise MyocueError(
                f"This run needs {needed / 1e6:,.0f} MB but {self.output.parent} has "
                f"{free / 1e6:,.0f} MB free. Free some space or choose another folder."
            )


def new_plan(
    protocol: Protocol,
    meta: Metadata,
    output: Path | None = None,
    *,
    repetitions: int | None = None,
    movements: Sequence[str] | None = None,
) -> Plan:
    steps = build_timeline(protocol, meta.seed, repetitions=repetitions, movements=movements)
    stored = {
        "repetitions": repetitions,
        "movements": list(movements) if movements else None,
        "order": [step.movement.label for step in steps],
        "folder": str(protocol.folder) if any(m.picture or m.sound for m in protocol.movements) else "",
    }
    meta = replace(meta, protocol=protocol.name, protocol_text=protocol.text, plan=stored)
    return Plan(protocol, steps, list(range(len(steps))), meta, output)


def practice_plan(plan: Plan) -> Plan:
    """Each movement once, with no breaks and no file."""
    first = {step.movement.label: step for step in reversed(plan.steps)}
    steps = [
        replace(first[movement.label], repetition=1, repetitions=1, phase="", break_s=0.0, break_text="")
        for movement in plan.protocol.movements
        if movement.label in first
    ]
    return Plan(plan.protocol, steps, list(range(len(steps))), plan.meta)


def resumed_plan(path: Path) -> Plan:
    """The steps that the session at `path` has not done, after recovering it if need be."""
    if journal_path(path).exists():
        recover(path)
    with open_session(path) as session:
        for stream in session.streams.values():  # keeps the sample counts once the file is closed
            stream.data = np.empty((stream.samples, 0))
    meta = session.meta
    if not meta.plan.get("order"):
        raise MyocueError(
            f"{path} was not recorded with a protocol, so it has no next trial. Start a new run."
        )
    folder = Path(meta.plan["folder"]) if meta.plan.get("folder") else None
    protocol = parse_protocol(meta.protocol_text, folder)
    steps = build_timeline(
        protocol, meta.seed, repetitions=meta.plan.get("repetitions"), movements=meta.plan.get("movements")
    )
    if [step.movement.label for step in steps] != meta.plan["order"]:
        raise MyocueError(f"The order stored in {path} cannot be laid out again. Start a new run.")
    done = {trial.step for trial in session.trials if not trial.reason.startswith((INTERRUPTED, REDONE))}
    done |= {int(event.text.split(":")[0]) for event in session.events if event.kind == "skip"}
    if not (pending := [k for k in range(len(steps)) if k not in done]):
        raise MyocueError(f"{path} is complete: it has no trial left to do. Start a new run.")
    return Plan(protocol, steps, pending, meta, path, earlier=session)
