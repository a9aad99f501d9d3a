"""A session from arrays, through the assembly that every imported file goes through."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, is_dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from myocue.core.errors import MyocueError
from myocue.core.limits import MAX_LABEL_LENGTH
from myocue.core.session import Session, StreamKind, Trial
from myocue.storage.importers.assembly import trials
from myocue.storage.importers.assembly.assemble import assemble
from myocue.storage.importers.assembly.streams import make_stream
from myocue.storage.importers.base.recording import Recording, Signal
from myocue.storage.importers.registry import checked_options, finished

_NEEDED = ("label", "start_s", "stop_s")
_KEPT = ("phase", "rejected", "reason", "posture", "side")
_TABLE = "A table of trials has label, start_s and stop_s, with times in seconds from the first sample."


def assembled(recording: Recording, given: Mapping[str, Any], name: str) -> Session:
    """`given` are the options of an import, which the function `name` was called with."""
    labels = given.get("labels")
    if not (labels is None or isinstance(labels, str)):  # the labels themselves, and not a column's name
        return _with_labels(assembled(recording, {**given, "labels": "none"}, name), labels)
    options = checked_options(given, name)
    with np.errstate(all="ignore"):
        session = assemble(recording, options, range(len(recording.signals)))
        return finished(session, options, session.meta.notes.splitlines())


def from_array(
    data: Any,
    rate_hz: float,
    labels: Any,
    channels: Sequence[str | int] | None,
    unit: str,
    kind: str,
    subject: str,
    streams: Mapping[str, Any],
) -> Session:
    if channels is None and hasattr(data, "columns"):
        channels = [name if isinstance(name, str) else "" for name in data.columns]
    table = _numbers(data, "The data", 3)
    epochs = len(table) if table.ndim == 3 else 0
    if epochs:
        table = table.transpose(0, 2, 1).reshape(-1, table.shape[1])
    if table.shape[1] > len(table):
        raise MyocueError(
            f"The data has {len(table)} samples of {table.shape[1]} channels. It must be samples × "
            "channels; if each row is a channel, give data.T."
        )
    names = [""] * table.shape[1] if channels is None else list(map(str, channels))
    if len(names) != table.shape[1]:
        raise MyocueError(f"There are {len(names)} names for {table.shape[1]} channels. Give one for each.")
    signals = [Signal(name, values, role="emg") for name, values in zip(names, table.T, strict=True)]
    recording = Recording(Path("The data"), "array", signals)
    options = {"rate_hz": rate_hz, "unit": unit, "kind": None if kind == "raw" else kind, "subject": subject}
    session = assembled(recording, options, "from_array")
    for name, values in streams.items():
        columns = _numbers(values, f"The stream {name}", 2)
        if name == "emg" or not str(name).isidentifier() or len(columns) != len(table):
            raise MyocueError(
                f"The stream {name!r} must have {len(table)} samples, and a one-word name other than emg."
            )
        role: StreamKind = "angle" if name == "angles" else "acceleration" if name == "acc" else "other"
        signals = [Signal("", column, rate_hz=rate_hz) for column in columns.T]
        session.streams[name] = make_stream(recording, name, signals, role)
    if labels is None:
        return session
    return _with_labels(session, _end_to_end(labels, epochs, session.emg.duration_s) if epochs else labels)


def _numbers(data: Any, what: str, most_dimensions: int) -> np.ndarray:
    """A copy, with at least two dimensions. Masked values are NaN."""
    try:
        table = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else np.array(data)
        if table.dtype.kind in "Ob" and table.ndim:
            table = table.astype(float)
    except (TypeError, ValueError) as error:
        raise MyocueError(f"{what} must be an array of numbers, as samples × channels ({error}).") from error
    if table.dtype.kind not in "iuf" or not 1 <= table.ndim <= most_dimensions or not table.size:
        raise MyocueError(
            f"{what} must be an array of real numbers, as samples × channels, not this "
            f"{type(data).__name__} of shape {table.shape}."
        )
    return table[:, None] if table.ndim == 1 else table


def _end_to_end(labels: Any, count: int, duration_s: float) -> list[tuple[Any, float, float]]:
    """The table of `count` trials of equal length."""
    if np.shape(labels) != (count,):
        raise MyocueError(f"There are {count} trials (× channels × samples). Give one label for each.")
    return [(label, duration_s * k / count, duration_s * (k + 1) / count) for k, label in enumerate(labels)]


def _with_labels(session: Session, labels: Any) -> Session:
    """`labels` has one for each sample, or is a table of trials."""
    emg = session.emg
    if isinstance(labels, str | bytes) or not hasattr(labels, "__len__"):
        raise MyocueError(
            f"labels must have one for each sample, or be a table, not {labels!r:.40}. {_TABLE}"
        )
    if getattr(labels, "shape", None) == (emg.samples, 1):
        labels = np.asarray(labels)[:, 0]
    if hasattr(labels, "columns") or isinstance(labels, Mapping):
        keys = list(getattr(labels, "columns", labels))
        try:
            labels = [
                dict(zip(keys, row, strict=True)) for row in zip(*(labels[k] for k in keys), strict=True)
            ]
        except (TypeError, ValueError) as error:
            raise MyocueError(f"The columns of labels are not lists of one length. {_TABLE}") from error
    first = next(iter(labels), ())
    if is_dataclass(first) or (hasattr(first, "__len__") and not isinstance(first, str | bytes)):
        listed = sorted((_trial(row, emg.duration_s) for row in labels), key=lambda trial: trial.start_s)
        session.trials = trials.with_repetitions(listed)
        return session
    if len(labels) != emg.samples:
        raise MyocueError(
            f"There are {len(labels):,} labels for {emg.samples:,} samples. Give one for each sample, or a "
            f"table. {_TABLE}"
        )
    values = label_values(labels)
    session.trials = trials.from_labels(values, trials.run_edges(values), emg.info.rate_hz)
    if (values == ("0" if values.dtype == object else 0)).any():
        note = "The label 0 was taken for rest. If it is a movement, give it a name."
        session.meta = replace(session.meta, notes=f"{session.meta.notes}\n{note}".strip())
    return session


def label_values(labels: Any) -> np.ndarray:
    """Numbers, or else texts. A missing label is rest."""
    values = np.asarray(labels)
    if values.dtype.kind in "iufb":
        return np.nan_to_num(values * 1)  # the product turns booleans into integers
    return np.array([_text(value) for value in values.tolist()], object)


def _text(value: Any) -> str:
    if isinstance(value, Real):
        return trials.label_text(value) if math.isfinite(value) else ""
    text = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
    return "" if value is None or text in ("<NA>", "NaT") else text.strip()[:MAX_LABEL_LENGTH]


def _trial(row: Any, duration_s: float) -> Trial:
    try:
        if is_dataclass(row) and not isinstance(row, type):
            row = asdict(row)
        elif getattr(getattr(row, "dtype", None), "names", None):
            row = dict(zip(row.dtype.names, row.tolist(), strict=True))
        cells = row if isinstance(row, Mapping) else dict(zip(_NEEDED, row, strict=True))
        label, start_s, stop_s = _text(cells["label"]), float(cells["start_s"]), float(cells["stop_s"])
    except (KeyError, TypeError, ValueError) as error:
        raise MyocueError(f"{row!r:.100} is not a trial. {_TABLE}") from error
    if not label or not 0 <= start_s < stop_s <= duration_s + 1e-6:
        raise MyocueError(
            f"The trial {label!r} from {start_s:g} to {stop_s:g} s has no label, or does not lie within the "
            f"{duration_s:g} s of the signal. {_TABLE}"
        )
    more: dict[str, Any] = {key: _text(cells[key]) for key in _KEPT if key in cells}
    more["rejected"] = more.get("rejected", "").lower() in ("1", "true")
    return Trial(label, start_s, min(stop_s, duration_s), **more)
