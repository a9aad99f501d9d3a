"""A trained model with all that it needs to read a session: the one object for training and testing."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from myocue.analysis.models.base import Model, Training
from myocue.analysis.models.dataset import (
    Everyday,
    Example,
    label_counts,
    ordered,
    session_name,
    sessions_of,
    source_of,
    span_of,
)
from myocue.analysis.models.declaration import ModelSettings
from myocue.analysis.models.history import Adaptation
from myocue.analysis.models.identity import subjects_of
from myocue.analysis.models.interface import ModelInterface
from myocue.analysis.models.judgement import Judgement
from myocue.analysis.models.registry import find_model, parse_settings
from myocue.analysis.signal.features import Arrays, Floats
from myocue.analysis.signal.filters import band_note
from myocue.analysis.signal.source import Excerpt, Source
from myocue.core.errors import MyocueError
from myocue.core.layout import find_layout
from myocue.core.options import worded
from myocue.core.progress import Progress, quiet
from myocue.core.session import Session, StreamInfo
from myocue.core.settings import PlainSettings
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern, Verdict, verdict_of


@dataclass(frozen=True, eq=False, repr=False)
class Pipeline(ModelInterface):
    model: str  # its name in the registry
    fitted: Model[Any]
    channels: list[int]  # those that it uses, from 0; out of order if the band has turned since training
    labels: list[str]
    trained_on: list[str]  # fingerprints of the training trials
    simulated: bool
    protocol_text: str = ""  # of the first training session, so that a motion test can show its poses
    notes: list[str] = field(default_factory=list)  # what training warned of
    controls: Mapping[str, Any] = field(default_factory=dict)  # what each movement drives, as in its file
    gains: list[float] = field(default_factory=list)  # of `channels`, once it has been adapted
    summary: Arrays = field(default_factory=dict)  # of the training trials, for adapting it
    history: list[Adaptation] = field(default_factory=list)  # oldest first
    judgement: Judgement | None = None  # None in a file from before models were judged
    subjects: list[str] = field(default_factory=list)  # whose it is: those it last learnt from, if known
    name: str = ""  # of the file that it was read from
    # Fingerprints of the training trials' samples, which outlast a change of their marks
    trained_signal: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def concerns(self) -> list[Concern]:
        return list(self.judgement.concerns) if self.judgement else []

    @property
    def verdict(self) -> Verdict | None:
        """None if it was never judged."""
        return verdict_of(self.concerns) if self.judgement else None

    @property
    def settings(self) -> PlainSettings:
        return self.fitted.settings.plain()

    @property
    def info(self) -> StreamInfo:
        """The signal that it was trained on."""
        return self.fitted.info

    @property
    def arrays(self) -> Arrays:
        return self.fitted.arrays

    def source(self, session: Session) -> Source:
        """The session's EMG as the model reads it. Refuses a session that the model does not fit."""
        source = source_of(session, self.channels, self.info, "the model")
        return replace(source, factor=source.factor * np.array(self.gains)) if self.gains else source

    def failing_in(self, examples: Sequence[Example]) -> list[str]:
        """The names of the channels that it relies on, and that are flat or marked bad in these trials."""
        usable = np.any([example.varies for example in examples], axis=0)
        usable[[k for session in sessions_of(examples) for k in session.emg.bad_channels]] = False
        return [self.info.channels[k] for k in self.channels if not usable[k]]


def fit(
    examples: Sequence[Example],
    model: str,
    given: Mapping[str, object],
    progress: Progress = quiet,
    ignored: Sequence[Everyday] = (),
    effort: float = 1.0,
) -> Pipeline:
    """Train `model` on `examples`, and on the activity that it must ignore, and nothing else."""
    settings = parse_settings(model, given)
    check_can_ignore(model, ignored)
    notes: list[str] = []
    counts = label_counts(examples)
    labels = ordered(counts)
    first = examples[0].session
    info = first.emg.info
    sources = [source_of(example.session, (), info, session_name(first)) for example in examples]
    channels = usable_channels(examples, settings, notes)
    if lone := [label for label in labels if counts[label] == 1]:
        notes.append(f"Trained on only one trial of: {listed(lone)}. More repetitions would help.")
    spans = [
        span_of(example, replace(source, channels=channels), labels)
        for example, source in zip(examples, sources, strict=True)
    ]
    excerpts = [
        Excerpt(source_of(part.session, channels, info, session_name(first)), part.start_s, part.stop_s)
        for part in ignored
    ]
    training = Training(info, spans, len(labels), notes, progress, labels, excerpts, effort)
    fitted = find_model(model).model_class.fit(training, settings)
    trained_on = [example.fingerprint for example in examples]
    simulated = any(example.session.meta.simulated for example in examples)
    text = first.meta.protocol_text
    subjects = subjects_of(sessions_of(examples))
    return Pipeline(model, fitted, channels, labels, trained_on, simulated, text, notes, subjects=subjects)


def check_can_ignore(model: str, ignored: Sized) -> None:
    if len(ignored) and not find_model(model).model_class.holds_commands:
        raise MyocueError(
            f"The {model} model cannot learn to ignore everyday activity. Use the control model."
        )


def usable_channels(examples: Sequence[Example], settings: ModelSettings, notes: list[str]) -> list[int]:
    """Those that are wanted, and neither flat nor marked bad."""
    info = examples[0].session.emg.info
    varies = np.any([example.varies for example in examples], axis=0)
    wanted = _wanted(settings.electrodes, len(varies), notes)
    if bad := sorted({k for example in examples for k in example.session.emg.bad_channels}):
        wanted[bad] = False
        notes.append(f"Left out channels marked bad: {listed([info.channels[k] for k in bad])}.")
    if not (varies & wanted).any():
        raise MyocueError(
            "Every channel is flat or marked bad in these trials. Check the electrodes and record again."
        )
    if not varies.all():
        notes.append(
            f"Left out flat channels: {listed([info.channels[k] for k in np.flatnonzero(~varies)])}."
        )
    if info.kind == "raw":
        notes += band_note(info.rate_hz, settings.high_hz)
    return np.flatnonzero(varies & wanted).tolist()


def _wanted(layout_file: str, channels: int, notes: list[str]) -> np.ndarray:
    """Which channels a layout of chosen electrodes keeps: all, in a session recorded with only those."""
    picked = find_layout(layout_file).picked if layout_file else ()
    if not layout_file or len(picked) == channels:
        return np.ones(channels, bool)
    if not picked or max(picked) >= channels:
        raise MyocueError(
            f"{layout_file} does not choose among this session's {channels} channels. "
            + worded(command="Make one with myocue maps --best N.", window="Make one on the Maps page.")
        )
    notes.append(
        f"Used only the {len(picked)} electrodes of {layout_file}. "
        "If they were chosen on the trials that are scored, the accuracy is too high."
    )
    return np.isin(np.arange(channels), picked)
