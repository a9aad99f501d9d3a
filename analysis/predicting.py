"""What `model.predict` does."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.api import opened
from myocue.analysis.arrays import Trials
from myocue.analysis.evaluation import scoring
from myocue.analysis.models.base import ContinuousModel
from myocue.analysis.models.dataset import gather, session_name
from myocue.analysis.models.live import LiveModel, LiveValues, blocks
from myocue.analysis.models.pipeline import Pipeline
from myocue.core.errors import MyocueError
from myocue.core.python.arguments import numbers
from myocue.core.session import Session, Stream


def predict(model: Pipeline, given: Any) -> NDArray[Any]:
    continuous = isinstance(model.fitted, ContinuousModel)
    if isinstance(given, Trials) and not continuous:
        return _labels(scoring.predict(model, list(given.handles)))
    if getattr(given, "shape", ())[1:] != (len(model.info.channels),):  # else a table of the samples alone
        given = Session._converted(given)
    if isinstance(given, Session | str) or hasattr(given, "__fspath__"):
        with opened([given]) as (session,):
            if session.trials and not continuous:
                return _labels(scoring.predict(model, gather([session], "all", "all", [])))
            return _by_sample(model, session.emg, session_name(session))
    data = numbers(given, "The signal")
    if data.ndim != 2 or data.shape[1] != len(model.info.channels):
        raise MyocueError(
            f"predict takes a session, or samples × {len(model.info.channels)} channels, not the shape "
            f"{data.shape}. A model cuts its own windows from the continuous signal."
        )
    return _by_sample(model, Stream(replace(model.info, scale=1.0, offset=0.0), data), "The signal")


def _labels(labels: list[str | None]) -> NDArray[np.str_]:
    return np.array([label or "" for label in labels])


def _by_sample(model: Pipeline, stream: Stream, name: str) -> NDArray[Any]:
    """The live output once each sample has arrived."""
    live = LiveModel(model, stream.info, name)
    decisions = [one for block in blocks(stream, 0, stream.samples) for one in live.push(block)]
    if isinstance(model.fitted, ContinuousModel):
        times = [one.stop_s for one in decisions]
        values = [list(one.values.values()) for one in decisions if isinstance(one, LiveValues)]
        outputs = np.array([model.fitted.rest, *values])
    else:
        commands = live.take_commands()
        times, outputs = [one.time_s for one in commands], _labels([None, *(one.label for one in commands)])
    arrived = np.arange(1, stream.samples + 1)
    return outputs[np.searchsorted(np.rint(np.multiply(times, stream.info.rate_hz)), arrived, "right")]
