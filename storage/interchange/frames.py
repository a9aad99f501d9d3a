"""Sessions to and from pandas."""

from pathlib import Path
from typing import Any

import numpy as np

from myocue.core.errors import MyocueError
from myocue.core.python.display import optional_library
from myocue.core.session import Session
from myocue.storage.importers.base.columns import headed, is_time
from myocue.storage.importers.base.recording import Recording, Signal, check_columns
from myocue.storage.interchange.arrays import assembled, label_values

_OWN = "myocue"  # the key of `attrs`


def from_dataframe(table: Any, rate_hz: float | None, given: dict[str, Any]) -> Session:
    if not hasattr(table, "iloc") or table.ndim != 2 or table.empty:
        raise MyocueError("from_dataframe takes a pandas DataFrame, with a row for each sample.")
    recording = Recording(Path("The DataFrame"), "DataFrame", [])
    check_columns(recording.path, table.shape[1])
    own = table.attrs.get(_OWN, {})
    recording.simulated = own.get("simulated", False)
    for name, column in table.items():
        signal = _signal(name if isinstance(name, str) else "", column)
        if name in own.get("channels", ()):
            signal.name, signal.role, signal.unit, signal.bad = name, "emg", own["unit"], name in own["bad"]
        elif own and name == "trial":
            signal.role = "used"
        recording.signals.append(signal)
    if table.index.dtype.kind in "fmM" or is_time(str(table.index.name)):
        recording.signals.append(_signal(str(table.index.name or "time"), table.index.to_series()))
    if not any(is_time(signal.name, signal.unit) for signal in recording.signals):
        rate_hz = rate_hz or own.get("rate_hz")
    elif own and np.allclose(np.diff(table.index[:2].to_numpy(float)) * own["rate_hz"], 1):
        rate_hz = rate_hz or own["rate_hz"]  # which is exact, where the times are rounded
    options = {key: own[key] for key in ("kind", "subject") if key in own} | given | {"rate_hz": rate_hz}
    return assembled(recording, options, "from_dataframe")


def _signal(name: str, column: Any) -> Signal:
    if column.dtype.kind in "mM":
        return Signal("time", (column - column.iloc[0]).dt.total_seconds().to_numpy(), "s")
    if column.dtype.kind not in "iuf":
        return headed(name, label_values(column))
    return headed(name, column.to_numpy(float, na_value=np.nan) if column.hasnans else np.array(column))


def to_dataframe(session: Session) -> Any:
    pandas = optional_library("pandas")
    emg, info = session.emg, session.emg.info
    data = emg.read()
    data[emg.lost_by_channel(0, emg.samples)] = np.nan
    times = pandas.Index(np.arange(emg.samples) / info.rate_hz, name="time_s")
    table = pandas.DataFrame(data, times, list(info.channels))
    labels, numbers = np.full(emg.samples, "", object), np.zeros(emg.samples, int)
    for number, trial in enumerate(session.trials, 1):
        if not trial.rejected:
            rows = slice(max(0, round(trial.start_s * info.rate_hz)), round(trial.stop_s * info.rate_hz))
            labels[rows], numbers[rows] = trial.label, number
    for name, values in (("label", labels), ("trial", numbers)) if session.trials else ():
        table.insert(table.shape[1], name, values, allow_duplicates=True)
    table.attrs[_OWN] = {"rate_hz": info.rate_hz, "unit": info.unit, "kind": info.kind} | {
        "channels": list(info.channels),
        "bad": [info.channels[k] for k in emg.bad_channels],
        "subject": session.meta.subject,
        "simulated": session.meta.simulated,
    }
    return table
