"""A session's signal as a figure."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from myocue.analysis.findings import plots
from myocue.core.errors import MyocueError
from myocue.core.session import Session
from myocue.core.text.wording import listed, natural, shown_unit

_MOST_CHANNELS = 16
_COLUMNS = 1500  # a longer signal is drawn as the least and the greatest value in each of so many stretches
_MOST_NAMED = 10  # movements, which is how many colours there are


def plot_session(
    session: Session, start_s: float, stop_s: float | None, channels: Sequence[int | str] | None
) -> Figure:
    emg, names = session.emg, session.emg.info.channels
    stop_s = emg.duration_s if stop_s is None else min(stop_s, emg.duration_s)
    if not 0 <= start_s < stop_s - 1 / emg.info.rate_hz:
        raise MyocueError(f"There is nothing to draw. Give times from 0 to {emg.duration_s:g} s, in order.")
    wanted = range(min(len(names), _MOST_CHANNELS)) if channels is None else channels
    rows = [k for one in wanted for k, name in enumerate(names) if one in (k, name)]
    if not rows or len(rows) < len(wanted):
        raise MyocueError(f"Give channels from 0 to {len(names) - 1}, or from: {listed(names)}.")
    return plots.shown(partial(_draw, session, start_s, stop_s, rows), session.meta.simulated)


def _draw(session: Session, start_s: float, stop_s: float, rows: list[int], figure: Figure) -> None:
    emg, info = session.emg, session.emg.info
    first, last = round(start_s * info.rate_hz), round(stop_s * info.rate_hz)
    step = -(-(last - first) // _COLUMNS)
    ranges = []
    for start in range(first, last, 100 * step):
        stop = min(last, start + 100 * step)
        data = np.where(emg.lost_by_channel(start, stop), np.nan, info.to_unit(emg.data[start:stop]))[:, rows]
        ranges.append([end.reduceat(data, np.arange(0, len(data), step)) for end in (np.fmin, np.fmax)])
    low, high = np.concatenate(ranges, axis=1)
    times = np.repeat(np.arange(first, last, step) / info.rate_hz, 2)
    known = np.ma.masked_invalid(np.stack([low, high], axis=1).reshape(-1, len(rows)))
    values = np.ma.filled(known - known.mean(axis=0), np.nan)
    apart = float(f"{2 * np.quantile(np.abs(np.nan_to_num(values)), 0.999):.2g}") or 1.0
    (axes,) = plots.panels(figure, 1, 1, 1.2 + 0.35 * len(rows))
    for k, row in enumerate(rows):
        axes.plot(times, values[:, k] - k * apart, lw=0.5, color="0.7" if row in emg.bad_channels else "0.15")
    trials = [trial for trial in session.kept_trials if trial.stop_s > start_s and trial.start_s < stop_s]
    labels = sorted({trial.label for trial in trials}, key=natural)
    for k, label in enumerate(labels):
        spans = [(trial.start_s, trial.stop_s - trial.start_s) for trial in trials if trial.label == label]
        style = {"color": f"C{k}", "alpha": 0.25, "lw": 0, "label": f" {plots.short(label)}"}
        axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), **style)  # type: ignore[arg-type]
    if 0 < len(labels) <= _MOST_NAMED:
        figure.legend(loc="outside right upper", frameon=False)
    axes.set_yticks(-apart * np.arange(len(rows)), [plots.short(info.channels[row]) for row in rows])
    axes.set(xlim=(start_s, stop_s), ylim=(apart * (0.3 - len(rows)), 0.7 * apart), xlabel="Time (s)")
    axes.spines[["top", "right"]].set_visible(False)
    some = f"{len(rows)} of {len(info.channels)} channels" if len(rows) < len(info.channels) else "Channels"
    figure.suptitle(f"{some}, {apart:g} {shown_unit(info.unit)} apart")
