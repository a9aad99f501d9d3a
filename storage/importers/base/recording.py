"""What every reader gives: a file's columns and markers as it holds them, and the user's options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from myocue.core.errors import MyocueError
from myocue.core.layout import Layout
from myocue.core.limits import HARMLESS_BYTES, MAX_CHANNELS, MAX_PACKING, MAX_PARTS, MAX_UNPACKED_BYTES
from myocue.core.options import AXES
from myocue.core.session import Trial
from myocue.storage.importers.base.questions import Question, one_of

MAX_COLUMNS = 2 * MAX_CHANNELS  # in one file, where each channel may have a column of times
# What the dimensions of an array can be, and the orders that they can come in.
DIMENSIONS = ("samples", "channels", "trials")
ORDERS = [order for sides in (2, 3) for order in permutations(DIMENSIONS, sides) if "samples" in order]
SAMPLE_TYPES = ("int8", "uint8", "int16", "uint16", "int24", "int32", "uint32", "float32", "float64")
TRANSPOSED_ANSWERS = (
    ("Each row is a channel", "channels,samples"),
    ("Each row is a trial", "trials,samples"),
)
# What a column can be used as. From "acc" to "other" each is kept as a stream of that name.
ROLES = {
    "emg": "EMG",
    "label": "Labels",
    "time": "Time",
    "acc": "Acceleration",
    "gyro": "Gyroscope",
    "angles": "Angle",
    "force": "Force",
    "other": "Other signal",
    "skip": "Left out",
}


@dataclass(frozen=True)
class Options:
    """What the user said. Each overrides what the file says."""

    rate_hz: float | None = None
    labels: str | None = None  # a column, "markers" or "none"
    kind: Literal["raw", "envelope"] | None = None
    unit: str | None = None
    channels: Sequence[str] = ()  # the columns or variables that hold EMG
    roles: Mapping[str, str] = field(default_factory=dict)  # columns -> a key of ROLES
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    pattern: str | None = None  # of the names of files that hold one trial each
    side_by_side: bool = False  # the files are channels of one recording
    layout: str | None = None
    subject: str = ""
    side: Literal["left", "right", ""] = ""
    spacing_mm: float | None = None
    gain: float | None = None  # how much of `unit` one count is
    offset: float | None = None  # the count that means zero
    axes: str | None = None  # what an array's dimensions are, such as "channels,samples,trials"
    sheet: str | None = None  # the name or number of one part of a file, or "all"
    allow_loss: bool = False
    dtype: str | None = None  # of a raw binary file, such as "int16"
    channel_count: int | None = None
    header_bytes: int = 0

    @property
    def unlabelled(self) -> bool:
        return (self.labels or "").lower() == "none"


@dataclass(eq=False)
class Signal:
    """One column of numbers or words. (values - offset) × scale is in `unit`."""

    name: str  # "" where it has none
    values: NDArray[Any]
    unit: str = ""
    rate_hz: float | None = None
    # A key of ROLES; "clock" or "used" if the reader has already used it; "" if the format does not say.
    role: str = ""
    group: str = ""  # the variable or stream that it is a column of
    about: str = ""  # the file's description of it, or of its sensor
    scale: float = 1.0
    offset: float = 0.0
    lost: NDArray[np.bool_] | None = None  # the values that only stand in for lost ones
    times: NDArray[np.float64] | None = None  # of each value, where streams have clocks of their own
    places: NDArray[np.int64] | None = None  # the sample that each row became, if rows are missing
    every: int = 1  # it has a value in one of this many rows of its table
    epochs: int = 1  # the trials of equal length that lie end to end in it
    bad: bool = False  # the file marks it as a bad channel
    question: Question | None = None  # to be asked if it is to be the EMG

    @property
    def numeric(self) -> bool:
        return self.values.dtype.kind in "iuf"

    def keep(self, rows: slice | NDArray[Any]) -> None:
        """Drop all but these rows."""
        self.values = self.values[rows]
        if self.lost is not None:
            self.lost = self.lost[rows]

    def spread(self, places: NDArray[np.int64]) -> None:
        """Move each value to its sample index. The samples between are lost."""
        if len(places) and places[-1] >= len(places):
            self.values = self.values[
                np.repeat(np.arange(len(places)), np.diff(places, append=places[-1] + 1))
            ]
            lost = np.ones(len(self.values), bool)
            lost[places] = False if self.lost is None else self.lost
            self.lost = lost
            self.places = places


@dataclass(frozen=True)
class Marker:
    """An annotation, event or marker. One with a duration is a trial."""

    text: str
    time_s: float
    duration_s: float = 0.0
    row: int | None = None  # of its table, which then gives its time
    seam: bool = False  # the signal is not continuous here


@dataclass(eq=False)
class Recording:
    path: Path
    format: str
    signals: list[Signal]
    marks: list[Marker] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)  # where the format lists them as such
    notes: list[str] = field(default_factory=list)  # what was assumed or left out
    kind: Literal["raw", "envelope"] | None = None
    simulated: bool = False
    rate_hint: str = ""  # added to the question, where the rate must be asked for
    from_text: bool = False  # so its numbers have no type of their own
    zero_filled: bool = False  # its maker writes zeros for lost packets
    one_signal: bool = False  # of a recording that was saved as one file a signal
    part: str = ""  # the name of its sheet, block or group, in a file that has several
    follows: bool = False  # it goes on from the part before it, after a pause
    recorded: str = ""  # ISO 8601, if the file states it
    side: str = ""
    layout: Layout | None = None  # of the signals that the format marks as EMG
    meta: dict[str, Any] = field(default_factory=dict)  # other fields of Metadata that the file states
    measured_rate: bool = False  # the rate is that of a column of times
    flat: tuple[int, ...] = ()  # the columns that would be EMG if they varied
    channels_chosen: bool = False  # the reader has already kept to Options.channels
    assembled: bool = False  # it has become a session, with no problem

    def title(self, signal: Signal) -> str:
        """Its name; or its variable's, if all of that is used alike; or its number."""
        if signal.name:
            return signal.name
        whole = signal.group and all(s.role == signal.role for s in self.signals if s.group == signal.group)
        return signal.group if whole else f"column {self.signals.index(signal) + 1}"


def check_columns(path: Path, count: int) -> None:
    if count > MAX_COLUMNS:
        raise Question(
            f"{path} has {count} columns, and Myocue takes up to {MAX_CHANNELS} channels. "
            f"If its rows are channels or trials, say so with {one_of(AXES, TRANSPOSED_ANSWERS)}.",
            AXES,
            TRANSPOSED_ANSWERS,
        )


def check_parts(path: Path, count: int) -> None:
    if count > MAX_PARTS:
        raise MyocueError(
            f"{path} has over {MAX_PARTS:,} sheets, blocks or segments. Export fewer at a time."
        )


def check_unpacked(path: Path, size: int, most: int = MAX_UNPACKED_BYTES) -> None:
    """Refuse, before it is unpacked, a file that would swell beyond any real recording."""
    packed = path.stat().st_size
    if size > most or size > max(HARMLESS_BYTES, MAX_PACKING * packed):
        raise MyocueError(
            f"{path} would unpack to {size / 1e6:,.0f} MB or more. Myocue takes up to {most / 1e6:,.0f} MB, "
            f"and {MAX_PACKING} times a file's own size. Split the recording, or export it uncompressed."
        )
