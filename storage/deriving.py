"""A new session whose EMG channels are differences of another's. The original is left as it is."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.errors import MyocueError
from myocue.core.layout import Layout
from myocue.core.options import Option
from myocue.core.progress import Progress, quiet
from myocue.core.session import Session, Stream
from myocue.core.text.lists import list_parts
from myocue.core.text.wording import listed
from myocue.storage.samples import verified
from myocue.storage.session_file import open_session, save_session

DIRECTIONS = {"columns": (0, 1), "rows": (1, 0)}  # the step in column and row to the electrode subtracted
PAIRS = Option("pairs", "--bipolar", "Pairs")
Pair = tuple[int, int]


class _Differences:
    """Samples × pairs, worked out as they are sliced. The type is wide enough to hold them exactly."""

    def __init__(self, stream: Stream, pairs: Sequence[Pair]) -> None:
        stored = np.dtype(stream.info.dtype)
        small = stored.kind != "f" and stored.itemsize <= 2
        self.dtype = np.dtype(np.int32) if small else np.promote_types(stored, np.float32)
        self.shape = stream.samples, len(pairs)
        self._data = stream.data
        self._plus, self._minus = np.transpose(pairs)

    def __getitem__(self, span: slice) -> NDArray[Any]:
        values = self._data[span].astype(self.dtype)
        return values[:, self._plus] - values[:, self._minus]


def derived(session: Session, pairs: str = "", along: str = "") -> Session:
    """`pairs` is as in "EXG1-EXG2; Thumb=3-4". `along` is "columns" or "rows", for a grid's neighbours."""
    emg = session.emg
    if bool(pairs.strip()) == bool(along) or along not in ("", *DIRECTIONS):
        raise MyocueError("Name either pairs of channels, or the grid's columns or rows to go along.")
    if emg.info.kind != "raw":
        raise MyocueError("Only raw EMG can be subtracted, and this is not raw. Choose another session.")
    layout = None
    if along:
        chosen, layout = _neighbours(emg.info.layout, along)
        given = [""] * len(chosen)
    else:
        given, chosen = map(list, zip(*_named_pairs(pairs, emg.info.channels), strict=True))
    sources = [f"{emg.info.channels[plus]}-{emg.info.channels[minus]}" for plus, minus in chosen]
    names = tuple(name or source for name, source in zip(given, sources, strict=True))
    if len(set(names)) < len(names):
        raise MyocueError("Two of the new channels would have one name. Give each pair once, with its own.")

    def using(channels: Sequence[int]) -> tuple[int, ...]:
        return tuple(k for k, pair in enumerate(chosen) if set(pair) & set(channels))

    data = _Differences(emg, chosen)
    info = replace(emg.info, channels=names, dtype=data.dtype.name, offset=0.0, limits=None, layout=layout)
    gaps = [
        replace(gap, channels=using(gap.channels))
        for gap in emg.gaps
        if not gap.channels or using(gap.channels)
    ]
    marked = tuple(replace(one, channel=k) for one in emg.artefacts for k in using([one.channel]))
    new = Stream(info, data, gaps, emg.clock, using(emg.bad_channels), list(emg.damaged), marked)
    what = f"single differentials along the grid's {along}" if along else f"bipolar: {listed(sources, 64)}"
    origin = f" of {session.path.name}" if session.path else ""
    notes = f"{session.meta.notes} The channels are derived from those{origin}, as {what}.".strip()
    meta = replace(session.meta, notes=notes)
    return Session(session.streams | {"emg": new}, list(session.trials), list(session.events), meta)


def save_derived(path: Path, target: Path, pairs: str, along: str, progress: Progress = quiet) -> Path:
    """For a job."""
    with open_session(path) as session:
        progress(0.0, f"Writing {target.name}")
        save_session(derived(verified(session), pairs, along), target)
    return target


def _named_pairs(text: str, names: Sequence[str]) -> list[tuple[str, Pair]]:
    """A channel's own name may hold a dash, so each dash is tried. A name wins over a number."""
    places = {str(k + 1): k for k in range(len(names))} | {name.casefold(): k for k, name in enumerate(names)}
    found = []
    for part in list_parts(text) or [text]:
        name, _, pair = part.rpartition("=")
        halves = [(pair[: dash.start()], pair[dash.end() :]) for dash in re.finditer("[-–−]", pair)]
        readings = [
            (places.get(a.strip().casefold(), -1), places.get(b.strip().casefold(), -1)) for a, b in halves
        ]
        if not (valid := [(a, b) for a, b in readings if min(a, b) >= 0 and a != b]):
            raise MyocueError(
                f"{part!r} is not a pair. Write two channels with a dash between, such as 1-2 or Biceps=1-2. "
                f"The channels are {listed(names, 16)}."
            )
        found.append((name.strip(), valid[0]))
    return found


def _neighbours(layout: Layout | None, along: str) -> tuple[list[Pair], Layout]:
    """Each difference takes the place of its first electrode. A sleeve's rows close round the arm."""
    if layout is None or layout.kind != "grid":
        raise MyocueError(f"The session has no grid. Import it with its layout, or give {PAIRS}.", PAIRS)
    across, down = DIRECTIONS[along]
    places = {position: k for k, position in enumerate(layout.positions)}
    pairs = []
    for (column, row), k in places.items():
        beside = (column + across - 1) % layout.columns + 1 if layout.wraps else column + across
        if places.get((beside, row + down), k) != k:
            pairs.append((k, places[beside, row + down]))
    if not pairs:
        raise MyocueError(f"No two electrodes are neighbours along the {along}. Choose the other direction.")
    positions = tuple(layout.positions[k] for k, _ in pairs)
    name, columns = f"{layout.name}, differences along {along}", layout.columns * layout.wraps
    return pairs, replace(layout, name=name, positions=positions, picked=(), full_columns=columns)
