"""What the Browse page draws, read in bounded amounts whatever the session's size. No Qt."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from myocue.analysis.measures.recipe import Recipe, SignalName, find_recipe
from myocue.analysis.signal.amplitude import rms
from myocue.app.gui.analyse.browse.data.scales import SCALE_BINS, Floats, LaneRanges, lane_ranges
from myocue.app.work.study import READ_VALUES, extremes
from myocue.core.errors import MyocueError
from myocue.core.session import Session, Stream, Trial
from myocue.storage.edits.saving import obstacle
from myocue.storage.session_file import open_samples, open_session

if TYPE_CHECKING:
    from myocue.app.gui.analyse.browse.data.processing import Processing

_CURVE_POINTS = 100
_MOST_REPETITIONS = 100


class Lane(NamedTuple):
    """One row of the traces."""

    stream: str
    channel: int


@dataclass(frozen=True)
class OpenedSession:
    """A session whose file is closed again."""

    session: Session
    ranges: dict[str, LaneRanges]
    obstacle: str  # why it cannot be edited
    recipe: Recipe  # of its study
    recipe_problem: str  # why the defaults stand in for it


@dataclass(frozen=True)
class LaneBand:
    """A lane's extremes at even steps from `start_s` to `stop_s`."""

    start_s: float
    stop_s: float
    low: Floats
    high: Floats
    sampled: bool  # whether only spaced pieces were read, so that a brief peak may be missing


@dataclass(frozen=True)
class RepetitionCurves:
    """`levels` is `trials` × `times_s` × channels, with time counted from each trial's start."""

    trials: list[Trial]
    times_s: Floats
    levels: Floats


def read_session(path: Path) -> OpenedSession:
    try:
        recipe, problem = find_recipe(path), ""
    except MyocueError as error:
        recipe = Recipe()
        problem = f"{error} The defaults are shown."
    with open_session(path) as session:
        budget = READ_VALUES // 2 // len(session.streams)
        ranges = {name: _range(stream, budget) for name, stream in session.streams.items()}
        return OpenedSession(session, ranges, obstacle(path), recipe, problem)


def _range(stream: Stream, budget: int) -> LaneRanges:
    channels = range(len(stream.info.channels))
    return lane_ranges(stream.info.kind, *extremes(stream, channels, 0, stream.samples, SCALE_BINS, budget))


def read_bands(
    path: Path,
    lanes: Sequence[Lane],
    start_s: float,
    stop_s: float,
    columns: int,
    signal: SignalName = "raw",
    processing: "Processing | None" = None,
) -> dict[Lane, LaneBand]:
    """The EMG is shown as `signal`, by `processing`. Every other stream is as recorded."""
    bands: dict[Lane, LaneBand] = {}
    names = dict.fromkeys(name for name, _ in lanes)
    with open_samples(path) as session:
        for stream in (session.streams[name] for name in names if name in session.streams):
            info = stream.info
            budget = READ_VALUES // len(names)
            channels = [k for name, k in lanes if name == info.name and k < len(info.channels)]
            start = max(0, int(start_s * info.rate_hz))
            stop = min(stream.samples, int(stop_s * info.rate_hz) + 2)
            if start >= stop or not channels:
                continue
            if processing and info.name == "emg":
                low, high = processing.extremes(stream, signal, channels, range(start, stop), columns, budget)
            else:
                low, high = extremes(stream, channels, start, stop, columns, budget)
                if info.kind == "raw":
                    offset = np.ma.median(np.ma.masked_invalid((low + high) / 2), axis=0).filled(0)
                    low, high = low - offset, high - offset
            half_bin = ((stop - start) / len(low) - 1) / 2
            span = (start + half_bin) / info.rate_hz, (stop - 1 - half_bin) / info.rate_hz
            sampled = (stop - start) * len(info.channels) > budget
            for n, k in enumerate(channels):
                bands[Lane(info.name, k)] = LaneBand(*span, low[:, n], high[:, n], sampled)
    return bands


def read_curves(path: Path, trials: Sequence[Trial], chosen: Trial) -> RepetitionCurves:
    """The EMG's level through the repetitions nearest `chosen`: RMS about the mean, or an envelope's mean."""
    trials = sorted(trials, key=lambda trial: abs(trial.start_s - chosen.start_s))[:_MOST_REPETITIONS]
    length_s = max(0.1, float(np.percentile([trial.stop_s - trial.start_s for trial in trials], 90)))
    with open_samples(path) as session, np.errstate(all="ignore"):
        emg = session.emg
        rate = emg.info.rate_hz
        count = len(emg.info.channels)
        times = np.linspace(-0.25 * length_s, 1.25 * length_s, _CURVE_POINTS)
        affordable = 2 * READ_VALUES // (len(trials) * _CURVE_POINTS * count)
        width = max(2, min(affordable, round(max(0.1, times[1] - times[0]) * rate)))
        levels = np.full((len(trials), _CURVE_POINTS, count), np.nan)
        for level, trial in zip(levels, trials, strict=True):
            firsts = np.round((trial.start_s + times) * rate - width / 2).astype(int)
            for k, first in enumerate(firsts.tolist()):
                if 0 <= first <= emg.samples - width:
                    data = emg.info.to_unit(emg.data[first : first + width])
                    level[k] = rms(data, centred=True) if emg.info.kind == "raw" else data.mean(axis=0)
            middles = firsts + width // 2
            for gap in emg.gaps_in(middles[0], middles[-1] + 1):
                inside = (gap.start <= middles) & (middles < gap.stop)
                level[np.ix_(inside, gap.channels or range(count))] = np.nan
    return RepetitionCurves(trials, times, np.where(np.isfinite(levels), levels, np.nan))
