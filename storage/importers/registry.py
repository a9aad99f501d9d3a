"""Other programs' recordings as sessions. A format is a module with `read` and a line in FORMATS."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Literal

import numpy as np

from myocue.storage.errors import MyocueError
from myocue.storage.importers.assemble import Options
from myocue.storage.layout import find_layout
from myocue.storage.session import Event, Gap, Session, Stream

# Module in myocue.storage.importers -> (title, file name endings)
FORMATS = {
    "matlab": ("MATLAB", (".mat",)),
    "delimited": ("delimited text", (".csv", ".tsv", ".txt", ".dat", ".asc", ".tab", ".log")),
}


def import_recording(
    paths: Sequence[Path],
    *,
    rate_hz: float | None = None,
    labels: str | None = None,
    kind: Literal["raw", "envelope"] | None = None,
    layout: str | None = None,
    unit: str | None = None,
    channels: Sequence[str] = (),
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    subject: str = "",
    progress: Callable[[float, str], None] = lambda fraction, text: None,
) -> Session:
    """Read the files and join them end to end. `meta.notes` says what was assumed or left out."""
    if not paths:
        raise MyocueError("There is nothing to import. Choose at least one file.")
    if kind not in (None, "raw", "envelope"):
        raise MyocueError(f"Unknown kind of signal {kind!r}. Use raw or envelope.")
    paths = [Path(path) for path in paths]
    options = Options(rate_hz, labels, kind, unit, tuple(channels), encoding, decimal)
    parts = []
    for index, path in enumerate(paths):
        progress(index / len(paths), f"Reading {path.name}")
        parts.append(_read(path, options))
    session = parts[0] if len(parts) == 1 else _join(paths, parts)
    emg = session.emg
    if layout:
        emg.info = replace(emg.info, layout=find_layout(layout, len(emg.info.channels)))
    notes = [line for part in parts for line in part.meta.notes.splitlines()]
    if kind is None and emg.info.kind == "raw" and _looks_like_envelope(emg):
        notes.append("The signal looks like an envelope. If it is one, import it again with --kind envelope.")
    session.meta = replace(
        session.meta,
        subject=subject,
        notes="\n".join(dict.fromkeys(notes)),
        device="import",
        device_settings={"files": [path.name for path in paths]},
    )
    return session


def _read(path: Path, options: Options) -> Session:
    if path.is_dir():
        raise MyocueError(f"{path} is a folder. Name the files in it, such as {path / '*.csv'}.")
    if not path.is_file():
        raise MyocueError(f"There is no file {path}. Check the name and the folder.")
    for module, (_, endings) in FORMATS.items():
        if path.suffix.lower() in endings:
            return import_module(f"myocue.storage.importers.{module}").read(path, options)
    known = " or ".join(f"{title} ({', '.join(endings)})" for title, endings in FORMATS.values())
    raise MyocueError(f"Cannot import {path}: its format is not known. Export it as {known}.")


def _join(paths: Sequence[Path], parts: Sequence[Session]) -> Session:
    first = parts[0].emg.info
    joined = Session({})
    seen: Counter[str] = Counter()
    start = 0
    for path, part in zip(paths, parts, strict=True):
        info = part.emg.info
        same_rate = math.isclose(info.rate_hz, first.rate_hz, rel_tol=0.005)
        if not same_rate or (info.channels, info.unit, info.kind) != (first.channels, first.unit, first.kind):
            raise MyocueError(
                f"Cannot join {paths[0]} ({_describe(parts[0].emg)}) and {path} ({_describe(part.emg)}). "
                "Import them one at a time."
            )
        joined.events.append(Event("file", start / first.rate_hz, path.name))
        for trial in part.trials:
            seen[trial.label] += 1
            begin, end = (
                (start + round(t * info.rate_hz)) / first.rate_hz for t in (trial.start_s, trial.stop_s)
            )
            joined.trials.append(replace(trial, start_s=begin, stop_s=end, repetition=seen[trial.label]))
        start += part.emg.samples
    for name in dict.fromkeys(name for part in parts for name in part.streams):
        streams = [part.streams[name] for part in parts if name in part.streams]
        if len(streams) < len(parts) or len({stream.info.channels for stream in streams}) > 1:
            raise MyocueError(f"The files differ in their {name} signals. Import them one at a time.")
        joined.streams[name] = _concatenate(streams)
    return joined


def _concatenate(streams: Sequence[Stream]) -> Stream:
    data = np.concatenate([stream.data for stream in streams])
    gaps, start = [], 0
    for stream in streams:
        gaps += [Gap(start + gap.start, gap.samples) for gap in stream.gaps]
        start += stream.samples
    return Stream(replace(streams[0].info, dtype=data.dtype.name), data, gaps)


def _describe(stream: Stream) -> str:
    info = stream.info
    names = ", ".join(info.channels[:8]) + (", ..." if len(info.channels) > 8 else "")
    return f"{len(info.channels)} {info.kind} channels: {names}; {info.rate_hz:g} Hz; {info.unit}"


def _looks_like_envelope(stream: Stream) -> bool:
    """Never negative, and mostly near its lowest value; raw EMG with an offset sits in mid-range."""
    data = stream.data[:: max(1, stream.samples // 5000)]
    low, middle, high = np.percentile(data.astype(float), [1, 50, 99], axis=0)
    return bool(data.min() >= 0 and np.mean(middle - low < 0.3 * (high - middle)) > 0.5)
