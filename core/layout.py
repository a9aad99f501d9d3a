"""Where each electrode sits."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from myocue.core.errors import MyocueError
from myocue.core.text.toml import read_toml_text

MAX_ELECTRODES = 1024
LAYOUT_HELP = (
    "ring, ring-N, sleeve-CxR, grid-CxR, grid-CxR-without-N+N, an OT Bioelettronica code such as "
    "GR08MM1305, muscles:NAME;NAME;... or a .toml file"
)
# OT Bioelettronica's codes give the spacing in mm, the rows and the columns.
OTB_GRIDS = (
    "GR04MM1305",
    "GR08MM1305",
    "GR10MM0808",
    "HD04MM1305",
    "HD08MM1305",
    "HD10MM0808",
    "HD05MM0804",
    "HD10MM0804",
)

_GRID = re.compile(r"(sleeve|grid)-([1-9]\d{0,3})x([1-9]\d{0,3})(?:-without-(\d{1,4}(?:\+\d{1,4})*))?")
WIDEST_SPACING_MM = 1000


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
    spacing_mm: float | None = None  # between neighbours; None where nobody gave it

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


def otb_grid(code: str) -> Layout:
    """One of OTB_GRIDS. Those of 13 rows lack the corner before channel 1."""
    rows, columns = int(code[6:8]), int(code[8:])
    positions = grid(columns, rows, wraps=False).positions
    if rows == 13:
        positions = positions[1:]
    if rows == 13 and code.startswith("GR"):  # numbered down one column and up the next
        positions = tuple((column, row if column % 2 else rows + 1 - row) for column, row in positions)
    if code.endswith("0808") or code in ("HD04MM1305", "HD08MM1305"):  # numbered from the right
        positions = tuple((columns + 1 - column, row) for column, row in positions)
    return Layout(code, "grid", positions, spacing_mm=float(code[2:4]))


def with_spacing(layout: Layout, spacing_mm: object) -> Layout:
    if not (isinstance(spacing_mm, int | float) and 0 < spacing_mm < WIDEST_SPACING_MM):
        raise MyocueError(
            f"Electrodes cannot be {spacing_mm} mm apart. Give a number above 0 and under "
            f"{WIDEST_SPACING_MM}."
        )
    return replace(layout, spacing_mm=float(spacing_mm))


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
            + _fix(layout, channels)
        )
    return layout


def _fix(layout: Layout, channels: int) -> str:
    if layout.kind != "grid":
        return f"Choose a layout of {channels}."
    return f"Choose a layout of {channels}, or number the empty places, as in grid-3x4-without-1+12."


def _parse(name: str, channels: int | None) -> Layout:
    if name == "ring" and channels:
        return ring(channels)
    if (match := re.fullmatch(r"ring-([1-9]\d{0,3})", name)) and int(match[1]) <= MAX_ELECTRODES:
        return ring(int(match[1]))
    if (match := _GRID.fullmatch(name)) and int(match[2]) * int(match[3]) <= MAX_ELECTRODES:
        whole = grid(int(match[2]), int(match[3]), wraps=match[1] == "sleeve")
        if match[4]:
            return _lacking(whole, name, {int(number) for number in match[4].split("+")})
        corner_only = channels == whole.channels - 1 and min(whole.columns, whole.rows) > 2
        return _lacking(whole, name, {1}) if corner_only else whole
    if name.upper() in OTB_GRIDS:
        return otb_grid(name.upper())
    if name.startswith("muscles:") and (names := [n.strip() for n in name[8:].split(";") if n.strip()]):
        return muscles(names)
    if name.lower().endswith(".toml"):
        return _read(Path(name))
    raise MyocueError(
        f"Unknown layout {name!r}. Use {LAYOUT_HELP}, with at most {MAX_ELECTRODES} electrodes."
    )


def _lacking(whole: Layout, name: str, empty: set[int]) -> Layout:
    """`empty` are places, counted from 1 as the whole grid's channels are."""
    if not empty < set(range(1, whole.channels + 1)):
        raise MyocueError(f"In {name}, number the empty places from 1 to {whole.channels}, and leave some.")
    positions = tuple(place for number, place in enumerate(whole.positions, 1) if number not in empty)
    return replace(whole, name=name, positions=positions, full_columns=whole.columns)


def _read(path: Path) -> Layout:
    fix = 'Give either muscles = ["Biceps", ...] or positions = [[column, row], ...] counted from 1.'
    try:
        table = tomllib.loads(read_toml_text(path))
    except (OSError, ValueError) as error:
        raise MyocueError(f"Cannot read the layout {path}: {error}. {fix}") from error
    names, places = table.get("muscles"), table.get("positions")
    if isinstance(names, list) and names and all(isinstance(name, str) for name in names):
        return muscles(names)
    if not (isinstance(places, list) and places and all(map(_is_position, places))):
        raise MyocueError(f"The layout {path} places no electrodes, or one wrongly. {fix}")
    picked, columns = table.get("channels", []), table.get("columns", 1)
    if not (
        isinstance(picked, list)
        and len(picked) in (0, len(places))
        and all(map(_is_count, [*picked, columns]))
    ):
        raise MyocueError(f"In {path}, columns must be a count, and channels one number for each position.")
    positions = tuple((c, r) for c, r in places)
    wraps = table.get("wraps") is True
    layout = Layout(path.stem, "grid", positions, wraps, (), tuple(k - 1 for k in picked), columns)
    return with_spacing(layout, table["spacing_mm"]) if "spacing_mm" in table else layout


def _is_count(number: object) -> bool:
    return isinstance(number, int) and 1 <= number <= MAX_ELECTRODES


def _is_position(place: object) -> bool:
    return isinstance(place, list) and len(place) == 2 and all(map(_is_count, place))
