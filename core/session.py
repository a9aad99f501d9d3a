"""The vocabulary of a recording. Times are seconds from the first sample; the sample index is the clock."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from myocue.core.artefact import Artefact
from myocue.core.layout import Layout
from myocue.core.python.arguments import checked, numbers
from myocue.core.python.session_methods import SessionMethods, nothing_to_close
from myocue.core.setup import Setup

StreamKind = Literal["raw", "envelope", "acceleration", "angle", "other"]
Edge = Literal["onset", "offset"]
EDGES: tuple[Edge, Edge] = ("onset", "offset")
# Micro is spelt with a u, with the micro sign, or with the Greek letter.
VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "µV": 1e-6, "μV": 1e-6, "nV": 1e-9}
EARLIEST_S = 1.0  # how long before its trial an onset may be
LATEST_S = 1.5  # how long after its trial an offset may be
SIDES = ("right", "left")
CYCLE = "cycle"  # the origin of a trial that runs from one event to the next


@dataclass(frozen=True)
class StreamInfo:
    """What a stream holds. (data - offset) × scale is in `unit`."""

    name: str
    rate_hz: float
    channels: tuple[str, ...]
    unit: str = "counts"
    scale: float = 1.0
    dtype: str = "float32"
    kind: StreamKind = "raw"
    layout: Layout | None = None
    offset: float = 0.0  # the stored number that means zero, for converters with no sign
    limits: tuple[float, float] | None = None  # the stored numbers at which the device clips, if known

    def to_unit(self, data: NDArray[Any]) -> NDArray[np.float64]:
        return (numbers(data, "The data") - self.offset) * self.scale


def numbered(count: int) -> tuple[str, ...]:
    """Channel names for a device that gives none."""
    return tuple(f"ch{k + 1}" for k in range(count))


@dataclass(frozen=True)
class Gap:
    """Lost samples. They keep their place in the data, which repeats the sample before them."""

    start: int
    samples: int
    channels: tuple[int, ...] = ()  # those that lost them, from 0; empty if every channel did

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(self.channels))  # JSON gives a list

    @property
    def stop(self) -> int:
        return self.start + self.samples


@dataclass
class Stream:
    """`data` is samples × channels as the device sent them: an array, or a dataset read by slicing."""

    info: StreamInfo
    data: Any
    gaps: list[Gap] = field(default_factory=list)
    # Rows of (samples received, host seconds), about one a second, to measure the true rate.
    clock: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 2)))
    bad_channels: tuple[int, ...] = ()  # marked by a user, from 0; analyses leave them out
    damaged: list[Gap] = field(default_factory=list)  # the gaps that failed their checksum in a file
    artefacts: tuple[Artefact, ...] = ()  # marked by an edit, in time order; the recipe leaves them out

    @property
    def samples(self) -> int:
        return int(self.data.shape[0])

    @property
    def duration_s(self) -> float:
        return self.samples / self.info.rate_hz

    @property
    def good_channels(self) -> list[int]:
        return [k for k in range(len(self.info.channels)) if k not in self.bad_channels]

    @property
    def lost_samples(self) -> int:
        """The samples at which any channel is lost."""
        return sum(gap.samples for gap in self.gaps)

    def gaps_in(self, first: int, last: int) -> list[Gap]:
        return [gap for gap in self.gaps if gap.start < last and gap.stop > first]

    def lost_in(self, first: int, last: int) -> NDArray[np.bool_]:
        """Whether each sample from `first` up to `last` is lost on any channel."""
        lost = np.zeros(max(0, last - first), bool)
        for gap in self.gaps_in(first, last):
            lost[max(0, gap.start - first) : gap.stop - first] = True
        return lost

    def lost_by_channel(self, first: int, last: int) -> NDArray[np.bool_]:
        """Samples × channels: which of the values from `first` up to `last` are lost."""
        lost = np.zeros((max(0, last - first), len(self.info.channels)), bool)
        for gap in self.gaps_in(first, last):
            lost[max(0, gap.start - first) : gap.stop - first, list(gap.channels) or slice(None)] = True
        return lost

    @checked
    def read(self, start_s: float = 0.0, stop_s: float | None = None) -> NDArray[np.float64]:
        """The samples between two times, in the stream's unit."""
        times_s = start_s, self.duration_s if stop_s is None else stop_s
        first, last = (round(min(max(0, time_s * self.info.rate_hz), self.samples)) for time_s in times_s)
        return self.info.to_unit(self.data[first:last])


class TakeState(StrEnum):
    """What the recorder made of a trial. Resuming goes by this, and no edit changes it."""

    CUT = "cut"  # not finished, so its step is still to do
    DONE = "done"
    FLAGGED = "flagged"  # done, but its signal looks wrong
    QUEUED = "queued"  # flagged, and to be repeated at the end
    REPLACED = "replaced"  # given up for a later take of its step


@dataclass(frozen=True)
class Trial:
    """One cued movement, from its go cue to its release."""

    label: str
    start_s: float
    stop_s: float
    repetition: int = 0  # from 1; 0 where unknown
    block: int = 0
    phase: str = ""  # "train", "test", or "" where the protocol makes no split
    planned_start_s: float | None = None
    planned_stop_s: float | None = None
    rejected: bool = False
    reason: str = ""  # why it was rejected or flagged
    group: str = ""  # such as "flexion"
    timing: str = ""  # "single", "double", "maintained" or "ramp"
    posture: str = ""
    step: int = -1  # its place in the protocol's timeline; a repeat has the same one
    origin: str = ""  # of a trial made afterwards: "added", "detected" by the program, "table" or CYCLE
    state: str = ""  # a TakeState, for a trial that Myocue cued
    side: str = ""  # if it is known, as for the cycles of one leg
    toe_off_s: float | None = None  # of a cycle, if it is known

    @property
    def is_cycle(self) -> bool:
        return self.origin == CYCLE


@dataclass(frozen=True)
class MovedTime:
    """An onset or offset that a person set, in place of the detected one."""

    channel: int  # of the EMG, from 0
    edge: Edge
    trial_s: float  # the middle of its trial, by which it is found again after the trial is edited
    time_s: float | None  # None where the person said that there is none

    def belongs_to(self, trial: Trial) -> bool:
        near = self.time_s is None or trial.start_s - EARLIEST_S <= self.time_s <= trial.stop_s + LATEST_S
        # The middle of the other leg's cycle lies near this cycle's ends, so they are left out.
        margin_s = (trial.stop_s - trial.start_s) / 4 if trial.is_cycle else 0.0
        return near and trial.start_s + margin_s <= self.trial_s < trial.stop_s - margin_s


@dataclass(frozen=True)
class Edit:
    """One change to the trials, channels, onsets or set-up. What changes is removed and added."""

    text: str
    removed: tuple[Trial, ...] = ()
    added: tuple[Trial, ...] = ()
    bad: tuple[tuple[str, int], ...] = ()  # stream and channel, from 0
    good: tuple[tuple[str, int], ...] = ()
    action: Literal["do", "undo", "redo"] = "do"
    made: str = ""  # ISO 8601
    id: str = ""
    parent: str = ""  # the id of the edit before it; for the first, a digest of the session
    removed_times: tuple[MovedTime, ...] = ()
    added_times: tuple[MovedTime, ...] = ()
    setups: tuple[Setup, ...] = ()  # before and after, if it changed
    channel_names: tuple[tuple[str, ...], ...] = ()  # of the EMG, before and after, if they changed
    removed_artefacts: tuple[Artefact, ...] = ()
    added_artefacts: tuple[Artefact, ...] = ()


@dataclass(frozen=True)
class Event:
    """Something that happened: a `cue`, a `note`, a `pause`, a lost `link`..."""

    kind: str
    time_s: float
    text: str = ""
    planned_s: float | None = None
    step: int = -1  # of the protocol's timeline, for a `skip` or a `redo`


@dataclass(frozen=True)
class Metadata:
    subject: str = ""
    side: str = "right"
    notes: str = ""
    device: str = ""
    device_settings: dict[str, Any] = field(default_factory=dict)
    protocol: str = ""
    protocol_text: str = ""
    plan: dict[str, Any] = field(default_factory=dict)  # how the run was shortened, and its order
    seed: int = 0
    simulated: bool = False
    replayed: bool = False
    created: str = ""  # ISO 8601; of an import, when it was imported
    program_version: str = ""
    recorded: str = ""  # of an import, the ISO 8601 date and any time that its file states
    setup: Setup = Setup()
    condition: str = ""  # such as "before"

    @property
    def known_date(self) -> str:
        """When the signal was recorded, or "" where nobody said."""
        return self.recorded if self.device == "import" else self.created

    @property
    def known_side(self) -> str:
        """The side, or "" where nobody said. Imports that name no `format` all stored "right" unasked."""
        unasked = self.device == "import" and "format" not in self.device_settings
        return "" if unasked else self.side


@dataclass(frozen=True)
class StudyRow:
    """What a study's table and a session's file together say of the session."""

    values: dict[str, str] = field(default_factory=dict)  # by column, without those that are empty
    overruled: dict[str, str] = field(default_factory=dict)  # the file's own, where the table gives another
    problem: str = ""  # why the table cannot be read
    place: int = 0  # among the table's rows; one that has none comes last


@dataclass(repr=False)
class Session(SessionMethods):
    """A recording. One opened from a file reads samples on demand: close it, or use it in `with`."""

    streams: dict[str, Stream]
    trials: list[Trial] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    meta: Metadata = field(default_factory=Metadata)
    path: Path | None = None
    close: Callable[[], None] = field(default=nothing_to_close, compare=False)
    edits: list[Edit] = field(default_factory=list)  # oldest first, and already applied
    study: StudyRow = field(default_factory=StudyRow, compare=False)

    @property
    def stored_subject(self) -> str:
        """The subject in the file, which the study's table may have replaced in `meta`."""
        return self.study.overruled.get("subject", self.meta.subject)

    @property
    def emg(self) -> Stream:
        return self.streams["emg"]

    @property
    def kept_trials(self) -> list[Trial]:
        return [trial for trial in self.trials if not trial.rejected]

    @property
    def setup(self) -> Setup:
        """As it was entered, with the layout's spacing if that alone states one."""
        layout = self.emg.info.layout
        entered = self.meta.setup
        return (
            replace(entered, spacing_mm=layout.spacing_mm) if layout and not entered.spacing_mm else entered
        )

    @property
    def moved_times(self) -> list[MovedTime]:
        """The onsets and offsets that stand moved after all the edits, oldest first."""
        standing: list[MovedTime] = []
        for edit in self.edits:
            standing = [time for time in standing if time not in edit.removed_times] + list(edit.added_times)
        return standing

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
