"""Any classifier of windows, made into commands by the control model's rules."""

from itertools import compress
from typing import Any, Self

import numpy as np

from myocue.analysis.findings.prose import Sentence, say
from myocue.analysis.models.base import Decoder, Detection, Indices, Training
from myocue.analysis.models.control.chooser import NONE, Chooser
from myocue.analysis.models.control.decoder import StrengthMeter
from myocue.analysis.models.control.limits import Limits, fit_limits
from myocue.analysis.models.control.model import wake_class
from myocue.analysis.models.declaration import Learnt
from myocue.analysis.models.faults import learn_flat_limits
from myocue.analysis.models.outside import ClassifierSettings
from myocue.analysis.models.outside.labelling import REST, STEP_S, Labelled, label_windows, read_windows
from myocue.analysis.models.outside.learner import Learner
from myocue.analysis.models.outside.model import Outside
from myocue.analysis.models.outside.windows import (
    WindowStream,
    amplitudes,
    check_own_features,
    describe,
    window_prose,
)
from myocue.analysis.signal.features import Arrays, Floats
from myocue.core.session import StreamInfo
from myocue.core.settings import PlainSettings

POWERS = (2.0, 4.0, 8.0, 16.0, 64.0, 256.0, 1024.0)
SURE = 0.95  # the lowest power is used that lifts training's median top probability to this
_SMOOTHING = 0.3  # how far the strength moves towards the level with each window


class Classifier(Outside):
    """Every 50 ms a window's probabilities go to the control model's `Chooser`, which gives the commands.

    Parameters
    ----------
    settings : ClassifierSettings

    Arrays
    ------
    targets : (outputs,), the movement of each of the classifier's outputs, or -1 for rest
    power : (), to which the probabilities are raised; absent for an imported network
    quiet : (), the mean scaled amplitude below which a window is rest, whatever the classifier says
    rest : (), that amplitude at rest
    holds : (K,), and in each movement
    loudest, quietest, apart, still_s : (C,), the limits of a sound electrode, if there were trials
    wake : (1,), the class of the wake gesture, or -1
    """

    holds_commands = True

    @classmethod
    def fit(cls, training: Training, settings: ClassifierSettings) -> Self:
        wake = wake_class(settings.wake, training.labels)
        training.progress(0.0, "Reading the trials")
        labelled = label_windows(training, settings)
        chosen = labelled.chosen()
        rows: list[Floats] = []
        done = 0
        for stretch in labelled.stretches:
            for windows, _ in read_windows(stretch, settings, training.info):
                if len(some := windows[chosen[done : done + len(windows)]]):
                    if len(rows) < 3:
                        check_own_features(some, settings)
                    rows.append(describe(some, settings, training.info, labelled.scale))
                done += len(windows)
        targets, classes = np.unique(labelled.targets[chosen], return_inverse=True)
        if REST not in targets:
            training.notes.append("The trials have no rest between them, so a weak signal is taken for rest.")
        training.progress(0.3, f"Training on {len(classes)} windows")
        arrays = calibration(labelled, training, REST in targets) | {"targets": targets, "wake": wake}
        return cls.from_rows(np.concatenate(rows), classes, settings, training.info, arrays)

    @classmethod
    def from_rows(
        cls, rows: Floats, classes: Indices, settings: Any, info: StreamInfo, known: Arrays
    ) -> Self:
        """Learn each training window's class. `known` has the arrays that do not depend on the classifier."""
        learner = Learner(settings, rows, classes, len(known["targets"]))
        return cls(settings, info, known | {"power": _power(learner(learner.sample))}, learner)

    @property
    def classes(self) -> int:
        return len(self.arrays["targets"])

    def decoder(self) -> Decoder:
        return ClassifierDecoder(self)


def _power(probabilities: Floats) -> Floats:
    """Some classifiers, such as AdaBoost, are right without ever being sure, and so would give no command."""
    sure = (np.median(sharpened(probabilities, power).max(axis=1)) >= SURE for power in POWERS)
    return np.array(next(compress(POWERS, sure), POWERS[-1]))


def sharpened(probabilities: Floats, power: float) -> Floats:
    """Raised to a power, and scaled to sum to 1. A row of zeros stays so."""
    tiny = np.finfo(float).tiny
    raised = (
        np.maximum(probabilities, 0) / np.maximum(probabilities.max(axis=1, keepdims=True), tiny)
    ) ** power
    return raised / np.maximum(raised.sum(axis=1, keepdims=True), tiny)


def calibration(labelled: Labelled, training: Training, knows_rest: bool) -> Arrays:
    """The levels of rest, of each movement and of a sound electrode. `knows_rest` is of the classifier."""
    levels, targets = labelled.levels, labelled.targets
    moving = levels[targets >= 0]
    holds = [np.median(own if len(own := levels[targets == k]) else moving) for k in range(training.classes)]
    rests = levels[targets == REST]
    if not len(rests):
        rest, quiet = 0.0, min(holds) / 3
    else:
        rest = np.median(rests)
        between = np.sqrt(np.quantile(rests, 0.75) * min(holds))
        quiet = min(np.quantile(rests, 0.25), np.quantile(moving, 0.01)) if knows_rest else between
    return fit_limits(labelled.amplitudes, training.info.kind == "raw") | {
        "scale": labelled.scale,
        "quiet": np.array(quiet),
        "rest": np.array(rest),
        "holds": np.array(holds),
        "still_s": learn_flat_limits(training.spans, training.info),
    }


class ClassifierDecoder(Decoder):
    """One decision a window."""

    def __init__(self, model: Classifier) -> None:
        arrays, settings = model.arrays, model.settings
        self._model = model
        self._windows = WindowStream(settings, model.info, max(1, round(STEP_S * model.info.rate_hz)))
        self._limits = Limits(arrays, model.info.kind == "raw") if "loudest" in arrays else None
        movements = len(arrays["holds"])
        self._chooser = Chooser(movements, settings.sensitivity, int(arrays["wake"][0]))
        # The chooser's columns are no movement, each movement's start, and each one's hold. The classifier
        # cannot tell a start from a hold, so its probabilities go in the columns of the starts.
        self._as_starts = np.eye(1 + 2 * movements)[1 + arrays["targets"].astype(int)]
        rises = np.maximum(arrays["holds"] - arrays["rest"], 0.1 * arrays["holds"])
        self._strength = StrengthMeter(rises, _SMOOTHING)

    def push(self, block: Floats) -> list[Detection]:
        windows, stops = self._windows.push(block)
        if not len(stops):
            return []
        arrays, rate_hz = self._model.arrays, self._model.info.rate_hz
        sizes = amplitudes(windows, self._model.info)
        levels = (sizes / arrays["scale"]).mean(axis=1)
        failed = self._limits.push(sizes) if self._limits else np.zeros(sizes.shape, bool)
        outputs, usable = self._model.outputs(windows)
        outputs = sharpened(outputs, float(arrays.get("power", 1.0)))
        active = usable & (levels > arrays["quiet"])
        # Each 50 ms step counts as one of the chooser's 25 ms frames. That doubles the times over which it
        # averages, which a plain classifier needs to be steady.
        choices = self._chooser.push(outputs @ self._as_starts * active[:, None], failed.sum(axis=1) == 0)
        found = []
        for k, stop in enumerate(stops.tolist()):
            target, evidence = choices.targets[k], choices.evidence[k].round(6).tolist()
            found.append(
                Detection(
                    (stop - self._windows.length) / rate_hz,
                    stop / rate_hz,
                    None if target == NONE else target,
                    max(0.0, 1 - sum(evidence)) if target == NONE else evidence[target],
                    stop,
                    evidence,
                    strength=self._strength.read(target, float(levels[k] - arrays["rest"])),
                    armed=choices.armed[k],
                    failed=tuple(np.flatnonzero(failed[k]).tolist()),
                )
            )
        return found


def methods(settings: PlainSettings, learnt: Learnt, info: StreamInfo) -> list[Sentence]:
    steadying = say(
        "A window ended every {step} ms. A movement was commanded once its mean probability over the latest "
        "windows passed a threshold (sensitivity {level}, on a scale from 0 to 1), and a trial was assigned "
        "to the movement that was commanded for longest.",
        step=1000 * STEP_S,
        level=settings.pop("sensitivity"),
    )
    return [*window_prose(settings), steadying]
