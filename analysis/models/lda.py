"""The general classifier: window features, shrinkage LDA, and one decision a trial."""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from myocue.analysis import features
from myocue.analysis.dataset import Source
from myocue.analysis.features import Floats
from myocue.analysis.filters import EmgFilter
from myocue.analysis.models.base import Arrays, Settings, Training
from myocue.storage.session import StreamInfo

COMPONENTS = 16  # with more channels, covariances are taken between this many principal components
LEAD_S = 0.25  # signal before a trial on which the filters settle
FLOOR = 1e-2  # of a channel's RMS in training; added before logarithms


def fit(training: Training, settings: Settings) -> Arrays:
    reader = _Reader(training.info, settings)
    spans = training.spans
    power = sum(features.covariances(reader.read(s.source, s.start_s, s.stop_s).T) for s in spans) / len(
        spans
    )
    scale = np.sqrt(np.diag(power))
    mixing = np.linalg.eigh(power / np.outer(scale, scale))[1][:, -COMPONENTS:]
    arrays = {"scale": scale, "mixing": mixing if len(scale) > COMPONENTS else np.eye(len(scale))}
    tables = [reader.table(arrays, reader.read(s.source, s.start_s, s.stop_s)) for s in spans]
    rows = np.vstack([table for table, _ in tables])
    weights = np.concatenate([weight for _, weight in tables])
    targets = np.repeat([span.target for span in spans], [len(weight) for _, weight in tables])
    arrays["weights"], arrays["bias"] = discriminant(rows, targets, weights, settings["shrinkage"])
    return arrays


def classify(
    arrays: Arrays, settings: Settings, info: StreamInfo, source: Source, spans: Sequence[tuple[float, float]]
) -> list[int | None]:
    reader = _Reader(info, settings)
    decisions: list[int | None] = []
    for start_s, stop_s in spans:
        table, weight = reader.table(arrays, reader.read(source, start_s, stop_s))
        chances = softmax(table @ arrays["weights"] + arrays["bias"], axis=1)
        decisions.append(int(np.argmax(weight @ chances)))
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
    """From a span of signal to a row of features and a weight for each window."""

    def __init__(self, info: StreamInfo, settings: Settings) -> None:
        self.raw = info.kind == "raw"
        self.filter = EmgFilter(info.rate_hz, settings["low_hz"], settings["high_hz"], settings["mains"])
        self.length = max(4, round(settings["window_ms"] * info.rate_hz / 1000))
        self.hop = max(1, round(settings["hop_ms"] * info.rate_hz / 1000))

    def read(self, source: Source, start_s: float, stop_s: float) -> Floats:
        if not self.raw:
            return source.read(start_s, stop_s)
        rate = source.stream.info.rate_hz
        lead = max(0, round(start_s * rate)) - max(0, round((start_s - LEAD_S) * rate))
        self.filter.reset()
        return self.filter(source.read(start_s - LEAD_S, stop_s))[lead:]

    def table(self, arrays: Arrays, data: Floats) -> tuple[Floats, Floats]:
        data = data / arrays["scale"]
        window = features.windows(data, self.length, self.hop)
        level = features.mean_absolute(window)
        mixed = features.windows(data @ arrays["mixing"], self.length, self.hop)
        columns = [
            np.log(level + FLOOR),
            np.log(features.waveform_length(window) + FLOOR),
            features.log_covariance(features.covariances(mixed), FLOOR**2),
        ]
        weight = level.mean(axis=1) + FLOOR
        return np.hstack(columns), weight / weight.sum()
