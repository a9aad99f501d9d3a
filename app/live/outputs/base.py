"""The output contract, and what is sent. Times are on `time.perf_counter`'s clock."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from myocue.app.live.acquiring.clock import SampleClock
from myocue.core.session import StreamInfo
from myocue.core.settings import Setting
from myocue.devices.base import Block

REST = "rest"
MOST_MOVEMENTS = 200  # a go cue's code is its movement's place in the protocol, from 1
CUE_CODES = {"ready": 201, "hold": 202, "release": 203, "again": 204, "stop": 205}


@dataclass(frozen=True)
class CueMark:
    """`kind` is "go" or one of `CUE_CODES`. `host_s` is when its tone played, or was due if none did."""

    kind: str
    label: str
    code: int
    host_s: float


@dataclass(frozen=True)
class Command:
    """A change to a movement, or to `REST`. The strength is from 0 to 1."""

    name: str
    strength: float
    host_s: float


@dataclass(frozen=True)
class Heartbeat:
    """The current command, with its present strength."""

    name: str
    strength: float
    host_s: float


@dataclass(frozen=True)
class Values:
    """Continuous values, by name. At rest they are all 0."""

    values: Mapping[str, float]
    host_s: float


@dataclass(frozen=True)
class SignalBlock:
    """A block whose first sample has the index `first` on `clock`."""

    info: StreamInfo
    block: Block
    first: int
    clock: SampleClock


Message = CueMark | Command | Heartbeat | Values | SignalBlock


class Output(ABC):
    """Building one checks its spec and does no I/O. One thread of its own then makes all the calls.

    A plug-in writes `open`, `send` and `close`, and finds the spec in `address` and `settings`.

    Attributes
    ----------
    TITLE, ABOUT : str
        Its name in the window, and a sentence on what it sends.
    ADDRESS_NAME, ADDRESS_HELP : str
        The label of its address, and what that means.
    SETTINGS : tuple of Setting
    Command, Heartbeat, Values, CueMark : type
        The kinds of message, for `isinstance`.
    """

    Command, Heartbeat, Values, CueMark = Command, Heartbeat, Values, CueMark

    TITLE: ClassVar[str]
    ABOUT: ClassVar[str]
    LINK: ClassVar[str] = "none"  # "serial" if its address is a serial port
    ADDRESS_NAME: ClassVar[str]
    ADDRESS_HELP: ClassVar[str]
    SETTINGS: ClassVar[tuple[Setting, ...]] = ()
    WITH_MODEL: ClassVar[Mapping[str, str]] = {}  # the defaults that differ for a command that runs a model

    takes_signal = False

    def __init__(self, address: str, settings: Mapping[str, Any]) -> None:
        self.address = address.strip()
        self.settings = settings

    def takes(self, message: Message) -> bool:
        """Whether a message of this kind reaches the receiver."""
        return True

    @abstractmethod
    def open(self) -> None:
        """Raises MyocueError. It is tried again, after `close`, if it or `send` fails."""

    @abstractmethod
    def send(self, message: Message) -> None:
        """Ignores what it has no use for. Raises MyocueError if the receiver is lost."""

    @abstractmethod
    def close(self) -> None:
        """Flush what was sent, and release the port. Safe to call twice, or after a failure."""
