"""The function of the Python interface that brings in a network which was trained elsewhere."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from myocue.analysis.api import One, opened
from myocue.analysis.evaluation import judging
from myocue.analysis.evaluation.scoring import decide_trials
from myocue.analysis.models.base import Training
from myocue.analysis.models.control.model import wake_class
from myocue.analysis.models.dataset import Example, gather, session_name, span_of
from myocue.analysis.models.identity import subjects_of
from myocue.analysis.models.judgement import Judgement
from myocue.analysis.models.outside import RAW, ClassifierSettings
from myocue.analysis.models.outside.classifier import Classifier, calibration
from myocue.analysis.models.outside.labelling import REST, label_windows
from myocue.analysis.models.outside.network import Network, check_size
from myocue.analysis.models.outside.windows import window_length
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.features import Arrays
from myocue.analysis.signal.source import Source
from myocue.core.errors import MyocueError
from myocue.core.session import Session, StreamInfo
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern


def import_model(
    path: str | Path,
    session: One,
    labels: Sequence[str | int],
    window_ms: float,
    *,
    filtered: bool = False,
    channels_last: bool | None = None,
) -> Pipeline:
    """Make a model of a classifier that was trained elsewhere and exported as one ONNX file.

    Parameters
    ----------
    path : path
        The network. It takes a batch of windows of the signal, in the session's unit, and gives
        probabilities, logits or the number of a class.
    session : Session or path
        A recording with the network's channels, rate and unit. Its trials set the levels of rest and of
        each movement, and test the network.
    labels : list of str
        What each output stands for, in order. "rest" gives no command.
    window_ms : float
        The length of the network's window.
    filtered : bool
        Whether it expects Myocue's causal filters, as in `get_trials(filtered="causal")`.
    channels_last : bool, optional
        Whether a window is samples × channels. By default the network's input tells, or else it is
        channels × samples.

    Returns
    -------
    Pipeline
        A model like any other, for `score`, `save_model` and `LiveModel`.
    """
    path = Path(path)
    names = [str(label).strip() for label in labels]
    movements = [name for name in names if name.casefold() != "rest"]
    if len(set(names)) < max(2, len(names)) or "" in names or not movements:
        raise MyocueError("Give two or more different labels, one for each of the network's outputs.")
    network = Network(_content(path), path.name, len(names))
    given = {"estimator": path.name, "features": RAW, "window_ms": window_ms}
    settings = ClassifierSettings.parse(given | {"filter": "causal" if filtered else "none"}, "classifier")
    with opened([session]) as (recorded,):
        info = recorded.emg.info
        arrays = _input_layout(network, path.name, info, window_length(settings, info), channels_last)
        examples = gather([recorded], "all", "all", []) if recorded.kept_trials else []
        known = [example for example in examples if example.trial.label in movements]
        if examples and not known:
            raise MyocueError(
                f"None of the labels is a movement of {session_name(recorded)}. Spell them as it does: "
                f"{listed(sorted({example.trial.label for example in examples}))}."
            )
        arrays |= _levels(recorded, known, movements, settings, len(movements) < len(names))
        arrays["targets"] = np.array([movements.index(name) if name in movements else REST for name in names])
        arrays |= {"onnx": np.frombuffer(network.content, np.uint8), "wake": wake_class("", movements)}
        fitted = Classifier(settings, info, arrays)
        fitted.outputs(np.ones((2, len(info.channels), window_length(settings, info))))
        channels = list(range(len(info.channels)))
        model = Pipeline("classifier", fitted, channels, movements, [], False, recorded.meta.protocol_text)
        model = replace(model, subjects=subjects_of([recorded]))
        return _judged(model, recorded, known)


def _content(path: Path) -> bytes:
    try:
        check_size(path.name, path.stat().st_size)
        if not path.is_file():
            raise MyocueError(f"{path} is not a file. Give the network's .onnx file.")
        return path.read_bytes()
    except OSError as error:
        raise MyocueError(f"Cannot read {path}: {error.strerror}. Give the network's .onnx file.") from error


def _input_layout(
    network: Network, name: str, info: StreamInfo, samples: int, channels_last: bool | None
) -> Arrays:
    """How to arrange a window for the network: as a table, as one row, or as an image of one colour."""
    channels, wanted = len(info.channels), network.shape[1:]
    for last in (False, True) if channels_last is None else (channels_last,):
        table = (samples, channels) if last else (channels, samples)
        for shape in (table, (channels * samples,), (1, *table), (*table, 1)):
            pairs = zip(wanted, shape, strict=False)
            if len(shape) == len(wanted) and all(size in (None, own) for size, own in pairs):
                return {"axes": np.array((0, 2, 1) if last else (0, 1, 2)), "shape": np.array(shape)}
    raise MyocueError(
        f"{name} takes windows of {' × '.join(str(size or 'any') for size in wanted)}, but these are "
        f"{channels} channels × {samples} samples at {info.rate_hz:g} Hz. Check the window and the session."
    )


def _levels(
    session: Session, known: list[Example], movements: list[str], settings: ClassifierSettings, rests: bool
) -> Arrays:
    """`rests` is whether the network has an output for rest."""
    channels = len(session.emg.info.channels)
    if not known and not rests:
        raise MyocueError(
            "The network has no output for rest, so it would always give a command. Label that output "
            "rest, or give a session with trials, from which the level of rest is learnt."
        )
    if not known:  # every movement is then at full strength
        tiny = np.full(len(movements), 1e-30)
        return {"scale": np.ones(channels), "quiet": np.array(0.0), "rest": np.array(0.0), "holds": tiny}
    source = Source(session.emg, range(channels))
    spans = [span_of(example, source, movements) for example in known]
    training = Training(session.emg.info, spans, len(movements), [], labels=movements)
    return calibration(label_windows(training, settings), training, rests)


def _judged(model: Pipeline, session: Session, known: list[Example]) -> Pipeline:
    if not known:
        text = "The network was not tested, because the session has no trials."
        concern = Concern("not_tested", text, "Import it with a session of its movements.")
        return replace(model, judgement=Judgement().adding([concern]))
    result = decide_trials(model, known)
    result.method = f"{len(known)} trials{', simulated' if result.simulated else ''}, taken to be new to it"
    notes = [f"If the network learnt from {session_name(session)}, its score is too high. Test another."]
    if untested := [label for label in model.labels if label not in {trial.label for trial in result.trials}]:
        notes.append(f"There was no trial to test of: {listed(untested)}.")
    judgement = Judgement().adding(judging.signal_concerns(known))
    return judging.with_score(replace(model, judgement=judgement, notes=notes), result)
