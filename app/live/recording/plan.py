"""What to record: a protocol laid out as steps, new or carried on from a session."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.acquiring.streams import differences, placed
from myocue.app.live.recording.remaining import missing_steps, remaining
from myocue.core.errors import MyocueError
from myocue.core.options import worded
from myocue.core.session import Metadata, Session, StreamInfo
from myocue.core.text.wording import counted
from myocue.protocols.files import Protocol, parse_protocol
from myocue.protocols.languages import ENGLISH, check_language
from myocue.protocols.media import may_be_remote
from myocue.protocols.montage import montage_warnings
from myocue.protocols.step import Step
from myocue.protocols.timeline import build_timeline
from myocue.storage.edit_log import log_path
from myocue.storage.files import check_target
from myocue.storage.journal import journal_path
from myocue.storage.recovery import recover
from myocue.storage.session_file import open_session
from myocue.storage.setup_file import study_setup

_FREE_RUN_S = 60.0  # a run with no end needs at least this much room to start


class NothingToResume(MyocueError):
    """The session at `path` is sound, and has no trial left."""

    def __init__(self, path: Path, why: str, fix: str = "Start a new run.") -> None:
        super().__init__(f"{path} {why}. {fix}")
        self.path = path


@dataclass(frozen=True)
class Plan:
    protocol: Protocol
    steps: list[Step]
    pending: list[int]
    meta: Metadata
    output: Path | None = None  # None for practice, which is not saved
    duration_s: float | None = None
    trigger: str | None = None  # the text of the trigger or marker that starts the run; "" for any
    earlier: Session | None = None  # what `output` already holds, closed
    output_state: tuple[int, ...] | None = None  # of the file that was at `output` when this was planned
    own_streams: tuple[StreamInfo, ...] = ()  # made by the program, such as a cursor's path
    own_setup: bool = False  # whether `meta` has the set-up that the experimenter was shown or gave

    def __post_init__(self) -> None:
        if self.output_state is None:
            object.__setattr__(self, "output_state", _state(self.output) if self.output else ())

    @property
    def language(self) -> str:
        """The code of the language that the subject is cued in."""
        return self.meta.plan.get("language", ENGLISH)

    def in_study(self) -> "Plan":
        """With the set-up that is saved in the folder of a new session. A damaged one is passed over."""
        if self.output is None or self.earlier or self.own_setup:
            return self
        try:
            return replace(self, meta=replace(self.meta, setup=study_setup(self.output.parent)))
        except MyocueError:
            return self

    def check_output(self) -> None:
        """Refuse a file that another instance, or an edit, has written since it was looked at."""
        if self.output and _state(self.output) != self.output_state:
            fix = "Resume it again." if self.earlier else "Choose another name."
            raise MyocueError(f"{self.output} has changed since this run was set up. {fix}")
        if self.output:
            check_target(self.output, force=True)

    def check_same(self, **given: str | None) -> None:
        """Refuse to carry on a session under another subject, side or condition. An empty one is unknown."""
        for key, value in given.items():
            own = getattr(self.meta, key)
            if value and own and value.casefold() != own.casefold():
                raise MyocueError(
                    f"{self.output} belongs to {key} {own}, not {value}. "
                    f"Correct the {key}, or start a new recording."
                )

    def check_trigger(self, source: Acquisition) -> None:
        if self.trigger is not None and not source.has_triggers:
            raise MyocueError(
                "No trigger can come from this device. Set up its trigger input, or add an LSL marker "
                "stream or a board with a trigger column as the second device."
            )

    def describe(self, source: Acquisition) -> None:
        """Give the device's streams the session's names and rate, or else the protocol's layout.

        Refuses to carry on a session with a device that sends something else.
        """
        if self.earlier is None:
            source.describe_as([placed(source.sent["emg"], self.protocol.montage if self.steps else None)])
            return
        stored = [stream.info for stream in self.earlier.streams.values()]
        sent = tuple(self.meta.device_settings.get("sent_channels", self.earlier.emg.info.channels))
        expected = [replace(info, channels=sent) if info.name == "emg" else info for info in stored]
        source.assume_kind(self.earlier.emg.info.kind)
        if changes := differences(source.sent.values(), expected, any_rate=source.independent):
            raise MyocueError(
                f"This device sends {' and '.join(changes)}, so it cannot carry on the session. "
                f"Connect {self.meta.device}, set up as it was."
            )
        source.describe_as(info for info in stored if info.name not in source.independent)

    def warnings(self, source: Acquisition) -> list[str]:
        """Where the device, as described, is not what the protocol was written for, and what was assumed."""
        emg = source.streams["emg"]
        lines = montage_warnings(self.protocol, list(source.streams.values()))
        lines += [
            f"{name} is outside the protocol's folder, or missing, so it is not used. Put it there."
            for name in self.protocol.left_out[:1]
        ]
        if source.sent["emg"].layout is None and emg.layout and emg.layout.muscles:
            order = ", ".join(f"{k} {name}" for k, name in enumerate(emg.channels, 1))
            lines.append(
                f"The channels are named in the protocol's order: {order}. Check that the leads agree."
            )
        return lines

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


def _state(path: Path) -> tuple[int, ...]:
    found = [file.stat() for file in (path, log_path(path)) if os.path.isfile(file)]
    return tuple(number for status in found for number in (status.st_size, status.st_mtime_ns))


def new_seed() -> int:
    """For an order of trials that the subject cannot have learnt."""
    return secrets.randbelow(1_000_000)


def new_plan(
    protocol: Protocol,
    meta: Metadata,
    output: Path | None = None,
    *,
    repetitions: int | None = None,
    movements: Sequence[str] | None = None,
    language: str = ENGLISH,
) -> Plan:
    if language != ENGLISH:
        check_language(protocol, language)
    steps = build_timeline(protocol, meta.seed, repetitions=repetitions, movements=movements)
    stored = {
        "repetitions": repetitions,
        "movements": list(movements) if movements else None,
        "language": language,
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


def resumed_plan(
    path: Path, *, missing: bool = False, flagged: bool = False, again: Collection[str] = ()
) -> Plan:
    """The steps that the session at `path` has not done, after recovering it if need be.

    `missing` adds those that were skipped or rejected, and `flagged` those whose trial was flagged. `again`
    adds every step of the movements that it names. A kept trial is rejected once its new take is done.
    """
    if journal_path(path).exists():
        recover(path)
    state = _state(path)
    with open_session(path) as session:
        for stream in session.streams.values():  # keeps the sample counts once the file is closed
            stream.data = np.empty((stream.samples, 0))
    meta = session.meta
    if not meta.plan.get("order"):
        raise NothingToResume(path, "is saved, but was recorded with no protocol, so it has no next trial")
    folder = Path(meta.plan["folder"]) if meta.plan.get("folder") else None
    if folder and may_be_remote(folder) and folder.anchor != path.absolute().anchor:
        folder = path.absolute().parent / "protocols"  # a session must not lead to another host
    protocol = parse_protocol(meta.protocol_text, folder)
    steps = build_timeline(
        protocol, meta.seed, repetitions=meta.plan.get("repetitions"), movements=meta.plan.get("movements")
    )
    if [step.movement.label for step in steps] != meta.plan["order"]:
        raise MyocueError(f"The order stored in {path} cannot be laid out again. Start a new run.")
    labels = dict.fromkeys(meta.plan["order"])
    if unknown := [label for label in again if label not in labels]:
        raise MyocueError(f"{path} has no movement {unknown[0]!r}. Choose from: {', '.join(labels)}.")
    pending = remaining(session).steps
    lacking = missing_steps(session)
    added = {k for k, step in enumerate(steps) if step.movement.label in again}
    if missing:
        added.update(lacking)
    if flagged:
        added.update(session.trials[number].step for number in remaining(session).flagged)
    if added:
        pending = sorted(added.union(pending))
    if lacking and not pending:
        why = f"has reached its end, with {counted(len(lacking), 'trial')} skipped or rejected"
        raise NothingToResume(
            path,
            why,
            worded(command="Add --missing to record what it lacks.", window="Record what it lacks instead."),
        )
    if not pending:
        raise NothingToResume(path, "is complete: it has no trial left to do")
    return Plan(protocol, steps, pending, meta, path, earlier=session, output_state=state)
