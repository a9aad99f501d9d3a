"""What an import would make of some files, and what it would have to ask, without writing anything."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, quiet
from myocue.core.session import Session
from myocue.core.text.wording import counted
from myocue.storage.importers import folders
from myocue.storage.importers.base.columns import voltage_unit
from myocue.storage.importers.base.questions import Answer, Question
from myocue.storage.importers.base.recording import MAX_COLUMNS, Recording, Signal
from myocue.storage.importers.bids import dataset
from myocue.storage.importers.registry import import_recording

_FIRST_VALUES = 4
_LABELS_NAMED = 8
_OUTLINE_POINTS = 120


@dataclass(frozen=True)
class Column:
    number: int  # from 1, as --channels and --role take it
    name: str
    role: str  # a key of ROLES
    unit: str
    rate_hz: float | None
    samples: int
    first: list[str]
    outline: list[tuple[float, float]]  # lowest and highest value along it, each from 0 to 1


@dataclass
class ImportPreview:
    files: list[str] = field(default_factory=list)
    format: str = ""
    columns: list[Column] = field(default_factory=list)  # of the first file, or the one with a problem
    suggested_pattern: str = ""  # if the files' names have one plain reading
    suggested_patterns: list[Answer] = field(default_factory=list)  # every reading
    result: dict[str, Any] | None = None  # see `summary`; None while there is a problem
    problem: str = ""
    asks_for: str = ""  # the field of Options that would settle the problem
    answers: list[Answer] = field(default_factory=list)


def preview(paths: Sequence[Path], options: Mapping[str, Any], progress: Progress = quiet) -> ImportPreview:
    found = ImportPreview()
    recordings: list[Recording] = []

    def keep(recording: Recording) -> None:
        recordings[1:] = [recording]  # the first, and the latest

    try:
        files = folders.list_files(paths)
        found.files = list(map(str, files))
        found.suggested_patterns = folders.suggest_patterns(folders.without_paperwork(files))
        if len(found.suggested_patterns) == 1:
            found.suggested_pattern = found.suggested_patterns[0].value
        is_study = len(paths) == 1 and len(dataset.recordings(Path(paths[0]))) > 1
        session = import_recording(files[0] if is_study else paths, progress=progress, seen=keep, **options)
        found.result = summary(session)
        if is_study:
            found.result["notes"].insert(0, f"This is the first of {len(files)} BIDS recordings.")
    except MyocueError as error:
        found.problem = str(error)
        found.asks_for = error.option.keyword if error.option else ""
        found.answers = error.answers if isinstance(error, Question) else []
    if recordings:
        shown = recordings[0] if recordings[-1].assembled else recordings[-1]
        found.format = shown.format
        found.columns = [
            _column(number, signal) for number, signal in enumerate(shown.signals[:MAX_COLUMNS], 1)
        ]
    return found


def summary(session: Session) -> dict[str, Any]:
    info = session.emg.info
    counts = Counter(trial.label for trial in session.trials)
    movements = ", ".join(f"{label} ×{n}" for label, n in list(counts.items())[:_LABELS_NAMED])
    if len(counts) > _LABELS_NAMED:
        movements += ", …"
    trials = (
        f"{len(session.trials)} trials of {counted(len(counts), 'movement')} ({movements})"
        if counts
        else "no trials"
    )
    signal = f"{counted(len(info.channels), 'channel')} at {info.rate_hz:g} Hz"
    return {
        "description": f"{signal} in {info.unit}, {session.emg.duration_s:.1f} s, {trials}.",
        "rate_hz": info.rate_hz,
        "channels": len(info.channels),
        "channel_names": list(info.channels),
        "unit": info.unit,
        "kind": info.kind,
        "layout": info.layout.name if info.layout else None,
        "spacing_mm": info.layout.spacing_mm if info.layout else None,
        "side": session.meta.side,
        "recorded": session.meta.recorded,
        "samples": session.emg.samples,
        "lost_samples": session.emg.lost_samples,
        "streams": list(session.streams),
        "trial_count": len(session.trials),
        "labels": list(counts),
        "label_counts": dict(counts),
        "event_count": len(session.events),
        "notes": session.meta.notes.splitlines(),
    }


def _column(number: int, signal: Signal) -> Column:
    head = signal.values[:_FIRST_VALUES].tolist()
    rate = (
        signal.rate_hz if signal.role not in ("clock", "skip") and np.isfinite(signal.rate_hz or 0) else None
    )
    return Column(
        number,
        signal.name or signal.group,
        {"clock": "time", "used": "skip", "": "skip"}.get(signal.role, signal.role),
        voltage_unit(signal.unit) or signal.unit,
        rate,
        len(signal.values),
        [f"{(v - signal.offset) * signal.scale:.6g}" if signal.numeric else str(v)[:40] for v in head],
        _outline(signal),
    )


def _outline(signal: Signal) -> list[tuple[float, float]]:
    if not signal.numeric or not np.isfinite(signal.values).any():
        return []
    starts = np.unique(np.linspace(0, len(signal.values), _OUTLINE_POINTS, endpoint=False).astype(int))
    bands = np.array([ufunc.reduceat(signal.values, starts) for ufunc in (np.fmin, np.fmax)], float).T / 2
    known = bands[np.isfinite(bands)]
    if not len(known) or known.min() == known.max():
        return [(0.5, 0.5)] * len(bands)
    shares = np.nan_to_num((bands - known.min()) / np.ptp(known), nan=0.5).clip(0, 1).round(3)
    return [(low, high) for low, high in shares.tolist()]
