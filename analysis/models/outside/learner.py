"""A user's estimator: fitting a copy of it, and turning that into ONNX."""

import warnings
from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np

from myocue.analysis.models.outside import WindowSettings
from myocue.analysis.models.outside.network import Network, onnx_library
from myocue.analysis.signal.features import Arrays, Floats
from myocue.core.errors import MyocueError

CHECKED_ROWS = 1000
TOLERANCE = 0.01  # of a probability, or of a target's SD
_MOST_BEYOND = 0.005  # the share of the checked rows that may exceed it, with the same decision


def tag(estimator: Any, *names: str) -> Any:
    """One of scikit-learn's tags. None for an object that has only `fit` and `predict`."""
    from sklearn.utils import get_tags

    with suppress(AttributeError), warnings.catch_warnings(action="ignore"):
        found = get_tags(estimator)
        for name in names:
            found = getattr(found, name)
        return found
    return None


class Learner:
    """A fitted copy of the estimator in `settings`. Called with rows, it gives rows × outputs.

    With `classes`, the `truth` is each row's class and the outputs are probabilities; otherwise both are
    the targets' values. `arrays` say how to `prepare` its rows, and `sample` is some of training's.
    """

    def __init__(self, settings: WindowSettings, rows: Floats, truth: np.ndarray, classes: int = 0) -> None:
        if settings.unfitted is None:
            raise MyocueError("This kind of model is trained from Python. Give train the estimator itself.")
        self._name = type(settings.unfitted).__name__
        self._classes = classes
        if not np.isfinite(rows).all():
            raise MyocueError(
                f"The features ({settings.own_features or settings.features}) are NaN or infinite in some "
                "windows. Add a small number before a logarithm or a division."
            )
        self.estimator = _fresh(settings.unfitted)
        centred = not tag(self.estimator, "input_tags", "positive_only")
        self.arrays = {} if _has_steps(self.estimator) else standardising(rows, centred)
        if truth.ndim == 2 and truth.shape[1] == 1:
            truth = truth[:, 0]
        elif truth.ndim == 2 and tag(self.estimator, "target_tags", "multi_output") is False:
            from sklearn.multioutput import MultiOutputRegressor

            self.estimator = MultiOutputRegressor(self.estimator)
        try:
            self._fit(rows, truth)
        except Exception as error:
            raise self._failure("be trained", rows, error) from error
        self.sample = prepare(self.arrays, rows[:: -(-len(rows) // CHECKED_ROWS)])

    def _fit(self, rows: Floats, truth: np.ndarray) -> None:
        """A pipeline is offered raw windows as they are, and gets them as rows if it refuses."""
        if rows.ndim == 3 and not self.arrays:
            with suppress(ValueError):
                self.estimator.fit(prepare({}, rows), truth)
                return
            self.arrays = {"centre": np.zeros(rows[0].size), "spread": np.ones(rows[0].size)}
        self.estimator.fit(prepare(self.arrays, rows), truth)

    def __call__(self, rows: Floats) -> Floats:
        try:
            if not self._classes:
                return np.asarray(self.estimator.predict(rows), float).reshape(len(rows), -1)
            if hasattr(self.estimator, "predict_proba"):
                return np.asarray(self.estimator.predict_proba(rows), float).reshape(len(rows), self._classes)
            return np.eye(self._classes)[np.asarray(self.estimator.predict(rows), int).reshape(len(rows))]
        except Exception as error:
            raise self._failure("predict", rows, error) from error

    def _failure(self, what: str, rows: Floats, error: Exception) -> MyocueError:
        return MyocueError(
            f"{self._name} could not {what} on an array of shape {rows.shape} ({_cause(error)}). "
            "Check its parameters, and that it suits these features."
        )

    def converted(self) -> Network:
        """The same as ONNX. Refuses one that cannot be converted, or that would then decide otherwise."""
        to_onnx = onnx_library("skl2onnx").to_onnx
        problem = ""
        for dtype in (np.float32, np.float64):
            try:
                network = Network(self._as_onnx(to_onnx, dtype), self._name, self._classes)
                if not (problem := self._difference(network(self.sample))):
                    return network
            except Exception as error:
                problem = problem or f"it cannot be converted to ONNX ({_cause(error)})"
        raise MyocueError(
            f"This {self._name} was not saved: {problem}. It still works in this Python process. "
            "To save a model, choose steps that skl2onnx supports, such as a random forest or an MLP."
        )

    def _as_onnx(self, to_onnx: Any, dtype: type) -> bytes:
        labels_only = self._classes and not hasattr(self.estimator, "predict_proba")
        with warnings.catch_warnings(action="ignore"):
            model = to_onnx(self.estimator, self.sample[:1].astype(dtype))
        kept = model.graph.output[0 if labels_only else -1]
        if zipped := [node for node in model.graph.node if node.op_type == "ZipMap"]:
            # A table of probabilities is quicker to read than a dictionary for each row.
            model.graph.node.remove(zipped[0])
            if not labels_only:
                kept = onnx_library("onnx").ValueInfoProto(name=zipped[0].input[0])
        model.graph.ClearField("output")
        model.graph.output.append(kept)
        return model.SerializeToString()

    def _difference(self, theirs: Floats) -> str:
        ours = self(self.sample)
        close = np.abs(theirs - ours).max(axis=1) <= TOLERANCE
        differing = int((~close).sum()) if (~close).mean() > _MOST_BEYOND else 0
        if self._classes:  # either side of a tie is the same decision
            chosen = ours[np.arange(len(ours)), theirs.argmax(axis=1)]
            differing = max(differing, int((chosen < ours.max(axis=1) - TOLERANCE / 10).sum()))
        return f"as ONNX it decides otherwise on {differing} of {len(ours)} windows" if differing else ""


def prepare(arrays: Arrays, rows: Floats) -> Floats:
    """What the estimator is given. It is rounded to single precision, which its ONNX copy works in."""
    if "centre" in arrays:
        rows = (rows.reshape(len(rows), -1) - arrays["centre"]) / arrays["spread"]
    return np.clip(rows, -1e30, 1e30).astype(np.float32).astype(float)


def _fresh(estimator: Any) -> Any:
    """An unfitted copy. Where no seed was chosen it gets one, so that results repeat."""
    from sklearn.base import clone

    if not hasattr(estimator, "get_params"):
        return deepcopy(estimator)
    seeds = {key: 0 for key, value in estimator.get_params().items() if _is_unseeded(key, value)}
    return clone(estimator).set_params(**seeds)


def _is_unseeded(key: str, value: object) -> bool:
    return key.rpartition("__")[2] == "random_state" and value is None


def _has_steps(estimator: Any) -> bool:
    """Whether it is a pipeline or holds one, and so prepares its own input."""
    keys = estimator.get_params() if hasattr(estimator, "get_params") else ()
    return any(key.rpartition("__")[2] == "steps" for key in keys)


def standardising(rows: Floats, centred: bool = True) -> Arrays:
    table = rows.reshape(len(rows), -1)
    spread = table.std(axis=0)
    return {"centre": table.mean(axis=0) * centred, "spread": np.where(np.ptp(table, axis=0), spread, 1.0)}


def _cause(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0][:200]}"
