"""A plug-in's classifier, in the place of an outside estimator."""

from typing import Any, Self

import numpy as np

from myocue.analysis.findings.prose import Sentence
from myocue.analysis.models.base import Indices, Model
from myocue.analysis.models.declaration import Learnt
from myocue.analysis.models.outside import classifier
from myocue.analysis.models.outside.learner import prepare, standardising
from myocue.analysis.signal.features import Arrays, Floats
from myocue.core.errors import MyocueError
from myocue.core.session import StreamInfo
from myocue.core.settings import PlainSettings

_OWN = "own_"
_PROBES = 32
_TOLERANCE = 1e-3  # of a probability


class PluginModel(classifier.Classifier):
    """Refuses arrays on which the installed plug-in decides otherwise than the one that learnt them.

    Arrays
    ------
    Those of an outside classifier, without a network, and
    own_NAME : each array that the plug-in learnt
    probe, probed : (rows, F) and (rows, outputs), some training rows and their probabilities
    """

    def __init__(self, settings: Any, info: StreamInfo, arrays: Arrays) -> None:
        Model.__init__(self, settings, info, arrays)
        self.decider = _Predictor(settings, arrays)  # type: ignore[assignment]
        if not np.allclose(self.decider(arrays["probe"]), arrays["probed"], 0, _TOLERANCE):
            raise MyocueError(
                f"The {settings.PLUGIN} decides otherwise than when this model was trained. "
                "Install the version that trained it, or train the model again."
            )

    @classmethod
    def from_rows(
        cls, rows: Floats, classes: Indices, settings: Any, info: StreamInfo, known: Arrays
    ) -> Self:
        arrays = known | standardising(rows) | {"power": np.array(classifier.POWERS[0])}
        rows = prepare(arrays, rows)
        probe = rows[:: -(-len(rows) // _PROBES)].copy()
        with settings.PLUGIN.blamed():
            for name, array in _new_instance(settings).fit(rows, classes).items():
                if not name.isidentifier():
                    raise ValueError(f"{name!r} cannot name an array; use letters, digits and _")
                arrays[_OWN + name] = np.array(array, float)
            # Another instance predicts, so that it has only what the file will keep.
            predict = _Predictor(settings, arrays)
            probed = predict(probe)
            if not np.isfinite(probed).all():
                raise ValueError("predict gave NaN on its own training rows")
            if not np.allclose(np.vstack([predict(row[None]) for row in probe]), probed, 0, _TOLERANCE):
                raise ValueError("predict must decide on each row by itself, as it has to live")
        return cls(settings, info, arrays | {"probe": probe, "probed": probed})

    def stored_arrays(self) -> Arrays:
        return self.arrays


class _Predictor:
    """Called with rows, it gives the plug-in's probabilities, once they have been checked."""

    def __init__(self, settings: Any, arrays: Arrays) -> None:
        self._plugin = settings.PLUGIN
        self._classes = len(arrays["targets"])
        self._learnt = {key.removeprefix(_OWN): one for key, one in arrays.items() if key.startswith(_OWN)}
        with self._plugin.blamed():
            self._instance = _new_instance(settings)

    def __call__(self, rows: Floats) -> Floats:
        with self._plugin.blamed():
            found = np.asarray(self._instance.predict(self._learnt, rows.copy()), float)
            if found.shape != (len(rows), self._classes):
                raise ValueError(f"predict gave the shape {found.shape}, not {(len(rows), self._classes)}")
            if (found < 0).any() or (abs(found.sum(axis=1) - 1) > _TOLERANCE).any():
                raise ValueError("predict must give probabilities that add up to 1 in each row")
        return found


def _new_instance(settings: Any) -> Any:
    return settings.PLUGIN.code({key: getattr(settings, key) for key in settings.declared()})


def methods(settings: PlainSettings, learnt: Learnt, info: StreamInfo) -> list[Sentence]:
    settings |= {"estimator": "It", "own_features": ""}
    return classifier.methods(settings, learnt, info)
