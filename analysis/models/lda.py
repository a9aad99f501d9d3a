"""The general classifier: window features, shrinkage LDA, and one decision a trial.

A trial is cut into equal stages, and a movement has a mean for each, so how it unfolds counts too.
"""

from collections.abc import Sequence

import numpy as np

from myocue.analysis import features
from myocue.analysis.dataset import Source
from myocue.analysis.features import Floats
from myocue.analysis.filters import EmgFilter
from myocue.analysis.models.base import Arrays, Settings, Training
from myocue.storage.session import StreamInfo

COMPONENTS = 12  # with more channels, covariances are taken between this many principal components
LEAD_S = 0.25  # signal before a trial on which the filters settle
FLOOR = 1e-2  # of a channel's RMS in training; added before logarithms


def fit(training: Training, settings: Settings) -> Arrays:
    reader = _Reader(training.info, settings)
    spans = training.spans
    power = sum(features.covariances(reader.read(s.source, s.start_s, s.stop_s).T) for s in spans) / len(
        spans
    )
    scale = np.sqrt(np.maximum(np.diag(power), np.finfo(float).tiny))
    mixing = np.linalg.eigh(power / np.outer(scale, scale))[1][:, -COMPONENTS:]
    arrays = {"scale": scale, "mixing": mixing if len(scale) > COMPONENTS else np.eye(len(scale))}
    tables = [reader.table(arrays, reader.read(s.source, s.start_s, s.stop_s)) for s in spans]
    rows, weights, stages = (np.concatenate(part) for part in zip(*tables, strict=True))
    targets = np.repeat([span.target for span in spans], [len(table[0]) for table in tables])
    solved, bias = discriminant(rows, stages * training.classes + targets, weights, settings["shrinkage"])
    arrays["weights"] = solved.T.reshape(reader.stages, training.classes, -1)
    arrays["bias"] = bias.reshape(reader.stages, training.classes)
    return arrays


def classify(
    arrays: Arrays, settings: Settings, info: StreamInfo, source: Source, spans: Sequence[tuple[float, float]]
) -> list[int | None]:
    reader = _Reader(info, settings)
    decisions: list[int | None] = []
    for start_s, stop_s in spans:
        if not np.ptp(source.read(start_s, stop_s), axis=0).any():
            decisions.append(None)
            continue
        rows, weights, stages = reader.table(arrays, reader.read(source, start_s, stop_s))
        scores = np.einsum("wf,wkf->wk", rows, arrays["weights"][stages]) + arrays["bias"][stages]
        decisions.append(int(np.argmax(weights @ scores)))
    return decisions


def discriminant(
    rows: Floats, targets: np.ndarray, weights: Floats, shrinkage: float
) -> tuple[Floats, Floats]:
    """Weights and bias of LDA with equal priors, its covariance shrunk towards its own diagonal."""
    members = [targets == k for k in range(targets.max() + 1)]
    means = np.array([np.average(rows[member], axis=0, weights=weights[member]) for member in members])
    centred = (rows - means[targets]) * np.sqrt(weights / weights.sum())[:, None]
    within = centred.T @ centred
    covariance = (1 - shrinkage) * within + np.diag(shrinkage * np.diag(within) + 1e-9)
    centre = means.mean(axis=0)
    solved = np.linalg.solve(covariance, (means - centre).T)
    return solved, -np.einsum("kf,fk->k", (means + centre) / 2, solved)


class _Reader:
    """From a span of signal to a row of features, a weight and a stage for each window."""

    def __init__(self, info: StreamInfo, settings: Settings) -> None:
        self.raw = info.kind == "raw"
        self.filter = EmgFilter(info.rate_hz, settings["low_hz"], settings["high_hz"], settings["mains"])
        self.stages = int(settings["stages"])
        self.length = max(4, round(settings["window_ms"] * info.rate_hz / 1000))
        self.hop = max(1, round(settings["hop_ms"] * info.rate_hz / 1000))

    def read(self, source: Source, start_s: float, stop_s: float) -> Floats:
        if not self.raw:
            return source.read(start_s, stop_s)
        rate = source.stream.info.rate_hz
        lead = max(0, round(start_s * rate)) - max(0, round((start_s - LEAD_S) * rate))
        self.filter.reset()
        return self.filter(source.read(start_s - LEAD_S, stop_s))[lead:]

    def table(self, arrays: Arrays, data: Floats) -> tuple[Floats, Floats, np.ndarray]:
        data = data / arrays["scale"]
        level = features.mean_absolute(features.windows(data, self.length, self.hop))
        mixed = data @ arrays["mixing"]
        # Beside each sample stands the one before it, so that covariances also carry the spectrum.
        lagged = np.hstack([mixed, np.vstack([mixed[:1], mixed[:-1]])])
        covariance = features.covariances(features.windows(lagged, self.length, self.hop))
        rows = np.hstack([np.log(level + FLOOR), features.log_covariance(covariance, FLOOR**2)])
        # A trial with fewer windows than stages uses some twice.
        count = max(len(rows), self.stages)
        used = np.arange(count) * len(rows) // count
        weights = np.sqrt(level[used].mean(axis=1) + FLOOR)
        return rows[used], weights / weights.sum(), np.arange(count) * self.stages // count
