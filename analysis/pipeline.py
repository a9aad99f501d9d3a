"""A trained model with all that it needs to read a session: the one object for training and testing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from myocue.analysis.dataset import Example, Source, label_counts, listed, session_name, unit_factor
from myocue.analysis.filters import band_note
from myocue.analysis.models.base import Arrays, Detection, Settings, Span, Training
from myocue.analysis.models.registry import model_module, resolve_settings
from myocue.analysis.results import ordered
from myocue.storage.errors import MyocueError
from myocue.storage.layout import find_layout
from myocue.storage.session import Session, StreamInfo


@dataclass(frozen=True, eq=False)
class Pipeline:
    model: str
    settings: Settings
    info: StreamInfo  # the signal that it was trained on
    channels: list[int]  # those that it uses, from 0
    labels: list[str]
    arrays: Arrays
    trained_on: list[str]  # fingerprints of the training trials
    simulated: bool

    def source(self, session: Session) -> Source:
        """The session's EMG as the model reads it. Refuses a session that the model does not fit."""
        return Source(session.emg, self.channels, unit_factor(session, self.info, "the model"))

    def classify(self, session: Session, spans: Sequence[tuple[float, float]]) -> list[str | None]:
        """A label for each (start, stop) in seconds."""
        module = model_module(self.model)
        targets = module.classify(self.arrays, self.settings, self.info, self.source(session), spans)
        return [None if target is None else self.labels[target] for target in targets]

    def detect(self, session: Session) -> list[Detection]:
        """The movements that a detector finds in the whole session, without its cues."""
        return model_module(self.model).detect(self.arrays, self.settings, self.info, self.source(session))


def fit(examples: Sequence[Example], model: str, given: Mapping[str, object], notes: list[str]) -> Pipeline:
    """Train `model` on `examples` and nothing else. Remarks are added to `notes`."""
    settings = resolve_settings(model, given)
    counts = label_counts(examples)
    labels = ordered(counts)
    first = examples[0].session
    info = first.emg.info
    factors = [unit_factor(example.session, info, session_name(first)) for example in examples]
    varies = np.any([example.varies for example in examples], axis=0)
    wanted = _wanted(str(settings["electrodes"]), len(varies), notes)
    if not (varies & wanted).any():
        raise MyocueError("Every channel is flat in these trials. Check the electrodes and record again.")
    if not varies.all():
        notes.append(
            f"Left out flat channels: {listed([info.channels[k] for k in np.flatnonzero(~varies)])}."
        )
    if info.kind == "raw":
        notes += band_note(info.rate_hz, float(settings["high_hz"]))
    if lone := [label for label in labels if counts[label] == 1]:
        notes.append(f"Trained on only one trial of: {listed(lone)}. More repetitions would help.")
    channels = np.flatnonzero(varies & wanted).tolist()
    spans = [
        Span(
            Source(e.session.emg, channels, factor),
            labels.index(e.trial.label),
            e.trial.start_s,
            e.trial.stop_s,
            e.free_from_s,
            e.free_until_s,
        )
        for e, factor in zip(examples, factors, strict=True)
    ]
    arrays = model_module(model).fit(Training(info, spans, len(labels), notes), settings)
    simulated = any(example.session.meta.simulated for example in examples)
    return Pipeline(
        model, settings, info, channels, labels, arrays, [e.fingerprint for e in examples], simulated
    )


def _wanted(layout_file: str, channels: int, notes: list[str]) -> np.ndarray:
    """Which channels a layout of chosen electrodes keeps: all, in a session recorded with only those."""
    picked = find_layout(layout_file).picked if layout_file else ()
    if not layout_file or len(picked) == channels:
        return np.ones(channels, bool)
    if not picked or max(picked) >= channels:
        raise MyocueError(
            f"{layout_file} does not choose among this session's {channels} channels. "
            "Make one with myocue maps --best N."
        )
    notes.append(
        f"Used only the {len(picked)} electrodes of {layout_file}. "
        "If they were chosen on the trials that are scored, the accuracy is too high."
    )
    return np.isin(np.arange(channels), picked)
