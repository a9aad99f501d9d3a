"""The options that messages name, in the words of the interface that the user is at.

A message writes `f"Give it with {RATE}."`, and reads "--rate", "“Sampling rate”" or "rate_hz=". Build
it when it is needed, and not when its module is imported, since the interface is not yet known then.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

Interface = Literal["python", "command", "window"]
_interface: Interface = "python"


def interface() -> Interface:
    """Pass this to a worker process, which then works inside `speaking`."""
    return _interface


@contextmanager
def speaking(chosen: Interface) -> Iterator[None]:
    """Word the messages of every thread for this interface."""
    global _interface
    before, _interface = _interface, chosen
    try:
        yield
    finally:
        _interface = before


def worded(*, command: str, window: str, python: str | None = None) -> str:
    """Advice that differs by more than an option's name. Python gets the command's, if it has none."""
    if _interface == "window":
        return window
    return python if _interface == "python" and python is not None else command


class Option(NamedTuple):  # no dataclass, whose import would slow `myocue --help`
    keyword: str
    flag: str
    field: str  # its label in the window

    def __str__(self) -> str:
        return worded(command=self.flag, window=f"“{self.field}”", python=f"{self.keyword}=")

    def set_to(self, value: object, shown: str = "") -> str:
        """The option with a value. `shown` is the value as the window lists it."""
        if value is True:
            typed = self.flag
        else:
            typed = f'{self.flag} "{value}"' if set(str(value)) & set(" {*") else f"{self.flag} {value}"
        return worded(
            command=typed, window=f"“{self.field}: {shown or value}”", python=f"{self.keyword}={value!r}"
        )


FORCE = Option("force", "--force", "Replace existing files")
KEEP = Option("keep", "--keep", "Keep what it knows")
UNLABELLED = Option("unlabelled", "--unlabelled", "No labels")

# The options of an import
ALLOW_LOSS = Option("allow_loss", "--allow-loss", "Many lost samples")
AXES = Option("axes", "--axes", "Array order")
CHANNELS = Option("channels", "--channels", "Use as")
CHANNEL_COUNT = Option("channel_count", "--channel-count", "Channels in the file")
DECIMAL = Option("decimal", "--decimal", "Decimal mark")
DTYPE = Option("dtype", "--dtype", "Sample type")
ENCODING = Option("encoding", "--encoding", "Encoding")
GAIN = Option("gain", "--gain", "Gain")
HEADER_BYTES = Option("header_bytes", "--header-bytes", "Header bytes")
KIND = Option("kind", "--kind", "Signal")
LABELS = Option("labels", "--labels", "Trials from")
LABEL_COLUMN = Option("labels", "--labels", "Use as")
LAYOUT = Option("layout", "--layout", "Electrodes")
OFFSET = Option("offset", "--offset", "Zero count")
PATTERN = Option("pattern", "--pattern", "Name pattern")
RATE = Option("rate_hz", "--rate", "Sampling rate")
ROLE = Option("roles", "--role", "Use as")
SHEET = Option("sheet", "--sheet", "Sheet or block")
SIDE = Option("side", "--side", "Side")
SIDE_BY_SIDE = Option("side_by_side", "--side-by-side", "Side by side")
SPACING = Option("spacing_mm", "--spacing", "Spacing")
SUBJECT = Option("subject", "--subject", "Subject code")
UNIT = Option("unit", "--unit", "Unit")


def setting_name(key: str) -> str:
    """A setting's key, or in the window its label: window_ms is “Window”."""
    words = key.removesuffix("_ms").removesuffix("_hz").removesuffix("_s").replace("_", " ")
    return worded(command=key, window=f"“{words.capitalize()}”")


def setting_set_to(key: str, value: str) -> str:
    """A model's setting with a value."""
    return worded(
        command=f"--set {key}={value}",
        window=f"{setting_name(key)} set to {value}",
        python=f"{key}={value!r}",
    )


def where_to_edit() -> str:
    return worded(command="with myocue edit", window="in Browse")
