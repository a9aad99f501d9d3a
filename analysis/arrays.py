"""The functions of the Python interface that give trials, windows and features as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from myocue.analysis.api import Sessions, opened
from myocue.analysis.measures.filtering import Filters
from myocue.analysis.measures.recipe import find_recipe
from myocue.analysis.measures.wording import filters_in_words
from myocue.analysis.models.dataset import (
    Example,
    gather,
    ordered,
    session_name,
    source_of,
)
from myocue.analysis.signal import features
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.extraction.feature_bank import SHORTEST_WINDOW, extract, window_samples
from myocue.analysis.signal.extraction.feature_names import parse_features
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.filters import model_filter
from myocue.analysis.signal.reading.causal import SpanReader
from myocue.core.errors import MyocueError
from myocue.core.python.arguments import numbers
from myocue.core.python.display import Displayed
from myocue.core.text.wording import counted, listed


@dataclass(frozen=True, repr=False)
class Trials(Displayed):
    """Kept trials, in time order, session by session."""

    data: list[Floats]  # samples × channels each, in `unit`
    labels: NDArray[np.str_]
    sessions: NDArray[np.int64]  # each trial's session, from 0
    subjects: NDArray[np.str_]
    handles: NDArray[np.object_]  # the X of a TrialClassifier
    channels: tuple[str, ...]
    rate_hz: float
    unit: str
    filters: tuple[str, ...] = ()  # what was done to each session, in words

    def __len__(self) -> int:
        return len(self.data)

    def _brief(self) -> list[str]:
        signal = f"{counted(len(self.channels), 'channel')} at {self.rate_hz:g} Hz in {self.unit}"
        return [f"{counted(len(self), 'trial')} of {counted(len(set(self.labels)), 'movement')}", signal]

    def _facts(self) -> dict[str, str]:
        return {"Movements": listed(ordered(self.labels.tolist())), "Channels": listed(self.channels)}


class Windows(NamedTuple):
    data: Floats  # windows × channels × samples
    labels: NDArray[np.str_]
    groups: NDArray[np.int64]  # each window's trial, from 0

    def __repr__(self) -> str:
        return "<Windows | data, labels and groups of {} windows × {} channels × {} samples>".format(
            *self.data.shape
        )


def get_trials(
    sessions: Sessions, *, phase: str = "all", filtered: bool | Literal["causal"] = False
) -> Trials:
    """The kept trials as arrays, without the channels that are marked bad.

    Parameters
    ----------
    sessions : Session, path, or a list of them
    phase : {"all", "train", "test"}
    filtered : bool or "causal"
        True gives what `read_signal` does: it follows the study's recipe, with zero phase. "causal" applies
        the models' default filters, as a live device needs.

    Returns
    -------
    Trials
        Each of its `data` is samples × channels, in the `unit` of the first session.
    """
    with opened(sessions) as given:
        examples = gather(given, phase, "all", [])
        info = given[0].emg.info
        bad = {k for session in given for k in session.emg.bad_channels}
        channels = [k for k in range(len(info.channels)) if k not in bad]
        reader = SpanReader(info, Band())
        filtering = filtered and info.kind == "raw"
        recipes = {}
        if filtering and filtered != "causal":
            recipes = {id(one): Filters(one.emg, find_recipe(one.path)) for one in given}
        done = [filters_in_words(filters) for filters in recipes.values()]
        if filtering and not recipes:
            done = [f"The signals were {model_filter(info.rate_hz, Band()).in_words}."] * len(given)
        data = []
        for example in examples:
            source = source_of(example.session, channels, info, session_name(given[0]))
            span = example.trial.start_s, example.trial.stop_s
            if filters := recipes.get(id(example.session)):
                first, last = np.clip(np.rint(np.multiply(span, filters.rate_hz)), 0, filters.stream.samples)
                data.append(
                    filters.read(int(first), int(last), channels).filtered.T.astype(float) * source.factor
                )
            else:
                data.append(reader.read(source, *span) if filtering else source.read(*span))
    return Trials(
        data,
        np.array([example.trial.label for example in examples]),
        np.array([list(map(id, given)).index(id(example.session)) for example in examples]),
        np.array([example.session.meta.subject for example in examples]),
        np.fromiter(examples, object, len(examples)),
        tuple(info.channels[k] for k in channels),
        info.rate_hz,
        info.unit,
        tuple(done),
    )


def get_windows(trials: Trials, window_s: float = 0.2, step_s: float = 0.05) -> Windows:
    """Cut trials into windows.

    Parameters
    ----------
    trials : Trials
        From `get_trials`.
    window_s, step_s : float
        Each window's length, and the time from one to the next.

    Returns
    -------
    data : array, windows × channels × samples
    labels : array
        Each window's movement.
    groups : array
        Each window's trial. Split by these, to keep a trial on one side.
    """
    length, hop = window_samples(window_s, step_s, trials.rate_hz)
    cut = {
        k: features.windows(data, length, hop) for k, data in enumerate(trials.data) if len(data) >= length
    }
    if not cut:
        raise MyocueError(f"No trial is as long as a window of {window_s:g} s. Choose a shorter window.")
    groups = np.repeat(list(cut), [len(windows) for windows in cut.values()])
    return Windows(np.concatenate(list(cut.values())), trials.labels[groups], groups)


def window_features(
    windows: ArrayLike,
    rate_hz: float,
    features: str | Sequence[str] = "hudgins",
    reference: ArrayLike | None = None,
) -> Floats:
    """Compute features of windows.

    Parameters
    ----------
    windows : array, windows × channels × samples
    rate_hz : float
    features : str or list of str
        Names of features or of their groups, such as "hudgins,rms".
    reference : array, optional
        Each channel's typical amplitude; by default its RMS over these windows. MYOP, WAMP and HIST count
        against half of it.

    Returns
    -------
    array, windows × (channels · values)
        Channel by channel.
    """
    data = checked_windows(windows)
    scale = channel_rms(data) if reference is None else numbers(reference, "The reference").ravel()
    if len(scale) not in (1, data.shape[1]) or not rate_hz > 0:
        raise MyocueError("Give a rate above 0, and a reference of one amplitude or of one for each channel.")
    scale = np.broadcast_to(scale, data.shape[1])
    joined = data.transpose(0, 2, 1).reshape(-1, data.shape[1])
    return extract(joined, parse_features(features), data.shape[2], data.shape[2], rate_hz, scale).reshape(
        len(data), -1
    )


def checked_windows(windows: ArrayLike) -> Floats:
    data = numbers(windows, "Windows")
    if data.ndim != 3 or not data.size or data.shape[2] < SHORTEST_WINDOW or not np.isfinite(data).all():
        raise MyocueError(
            f"Windows must be finite numbers, as windows × channels × {SHORTEST_WINDOW} or more samples; "
            f"these have the shape {data.shape}. get_windows makes them."
        )
    return data


def channel_rms(windows: Floats) -> Floats:
    return np.sqrt(
        np.einsum("wcs,wcs->c", windows, windows) / (len(windows) * windows.shape[2]) + np.finfo(float).tiny
    )


def checked_handles(handles: Sequence[Example]) -> list[Example]:
    examples = list(handles)
    if not examples or not all(isinstance(example, Example) for example in examples):
        raise MyocueError("A TrialClassifier's X is the `handles` of get_trials, or a part of them.")
    return examples
