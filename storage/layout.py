"""Where each electrode sits."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from myocue.storage.errors import MyocueError
from myocue.storage.toml_text import read_toml_text

MAX_CHANNELS = 1024
LAYOUT_HELP = "ring, ring-N, sleeve-CxR, grid-CxR, muscles:NAME;NAME;... or a .toml file"


@dataclass(frozen=True)
class Layout:
    """One (column, row) for each channel, from 1. Columns go round the arm where `wraps` is true."""

    name: str
    kind: Literal["ring", "grid", "muscles"]
    positions: tuple[tuple[int, int], ...]
    wraps: bool = False
    muscles: tuple[str, ...] = ()
    # For electrodes chosen from a larger grid: their channels in it, from 0, and its number of columns.
    picked: tuple[int, ...] = ()
    full_columns: int = 0

    @property
    def channels(self) -> int:
        return len(self.positions)

    @property
    def columns(self) -> int:
        return max(self.full_columns, *(column for column, _ in self.positions))

    @property
    def rows(self) -> int:
        return max(row for _, row in self.positions)


def ring(channels: int) -> Layout:
    """Electrodes evenly spaced round the arm."""
    return Layout(f"ring-{channels}", "ring", tuple((k + 1, 1) for k in range(channels)), wraps=True)


def grid(columns: int, rows: int, *, wraps: bool) -> Layout:
    """Channel k is at column k // rows + 1 and row k % rows + 1."""
    positions = tuple((k // rows + 1, k % rows + 1) for k in range(columns * rows))
    return Layout(f"{'sleeve' if wraps else 'grid'}-{columns}x{rows}", "grid", positions, wraps)


def muscles(names: Sequence[str]) -> Layout:
    """One electrode on each named muscle."""
    positions = tuple((k + 1, 1) for k in range(len(names)))
    return Layout("muscles:" + ";".join(names), "muscles", positions, muscles=tuple(names))


def find_layout(name: str, channels: int | None = None) -> Layout:
    """The layout that `name` describes (see `LAYOUT_HELP`), checked against `channels` if given."""
    layout = _parse(name.strip(), channels)
    if channels is not None and layout.channels != channels:
        raise MyocueError(
            f"Layout {name!r} has {layout.channels} electrodes but the signal has {channels} channels. "
            f"Choose a layout of {channels}, such as ring-{channels}."
        )
    return layout


def _parse(name: str, channels: int | None) -> Layout:
    if name == "ring" and channels:
        return ring(channels)
    if (match := re.fullmatch(r"ring-([1-9]\d{0,3})", name)) and int(match[1]) <= MAX_CHANNELS:
        return ring(int(match[1]))
    match = re.fullmatch(r"(sleeve|grid)-([1-9]\d{0,3})x([1-9]\d{0,3})", name)
    if match and int(match[2]) * int(match[3]) <= MAX_CHANNELS:
        return grid(int(match[2]), int(match[3]), wraps=match[1] == "sleeve")
    if name.startswith("muscles:") and (names := [n.strip() for n in name[8:].split(";") if n.strip()]):
        return muscles(names)
    if name.lower().endswith(".toml"):
        return _read(Path(name))
    raise MyocueError(f"Unknown layout {name!r}. Use {LAYOUT_HELP}, with at most {MAX_CHANNELS} electrodes.")


def _read(path: Path) -> Layout:
    mend = 'Give either muscles = ["Biceps", ...] or positions = [[column, row], ...] counted from 1.'
    try:
        table = tomllib.loads(read_toml_text(path))
    except (OSError, ValueError) as error:
        raise MyocueError(f"Cannot read the layout {path}: {error}. {mend}") from error
    names, places = table.get("muscles"), table.get("positions")
    if isinstance(names, list) and names and all(isinstance(name, str) for name in names):
        return muscles(names)
    if not (isinstance(places, list) and places and all(map(_is_position, places))):
        raise MyocueError(f"The layout {path} places no electrodes, or one wrongly. {mend}")
    picked, columns = table.get("channels", []), table.get("columns", 1)
    if not (
        isinstance(picked, list)
        and len(picked) in (0, len(places))
        and all(map(_is_count, [*picked, columns]))
    ):
        raise MyocueError(f"In {path}, columns must be a count, and channels one number for each position.")
    positions, wraps = tuple((c, r) for c, r in places), table.get("wraps") is True
    return Layout(path.stem, "grid", positions, wraps, (), tuple(k - 1 for k in picked), columns)


def _is_count(number: object) -> bool:
    return isinstance(number, int) and 1 <= number <= MAX_CHANNELS


def _is_position(place: object) -> bool:
    return isinstance(place, list) and len(place) == 2 and all(map(_is_count, place))
