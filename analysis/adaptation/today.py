"""Another day's signal, on all its electrodes, as frames and bursts that can be set against a model's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myocue.analysis.adaptation.kinds import TOO_OLD
from myocue.analysis.adaptation.surveying.placement import round_layout
from myocue.analysis.adaptation.surveying.reference import Reference, stored_reference, trial_frames
from myocue.analysis.adaptation.surveying.signatures import describe
from myocue.analysis.adaptation.surveying.survey import ChannelMap, Survey, survey, survey_unmoved
from myocue.analysis.models.base import Indices
from myocue.analysis.models.dataset import Example, source_of, span_of
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.extraction.frames import Framer, Frames, joined
from myocue.analysis.signal.onsets.bursts import Burst
from myocue.analysis.signal.onsets.contrast import LEAST_CONTRAST, find_bursts, split_long
from myocue.analysis.signal.source import Source
from myocue.core.errors import MyocueError
from myocue.core.session import Session, StreamInfo

FLAT_SHARE = 0.9  # of the frames in which others vary; an electrode that is flat in so many has failed
FIRM = 0.68  # of the rise above rest in training, which no gain changes
LATELY_S = 3.0
LONGEST = 2.5  # times the longest movement of training, beyond which a burst is split
SHORTEST = 0.35  # times the shortest, below which a burst is ignored


@dataclass(frozen=True)
class Today:
    info: StreamInfo
    frames: Frames
    bursts: list[Burst]
    failed: list[int]  # electrodes that are flat or marked bad
    cued: Indices | None = None  # each burst's movement

    @property
    def moved(self) -> bool:
        """Whether the muscles rose above rest in any burst."""
        return any(self.active)

    @property
    def active(self) -> list[bool]:
        """The same for each burst."""
        return [self.frames.contrast[slice(*burst)].max(initial=0) > LEAST_CONTRAST for burst in self.bursts]

    def survey(self, pipeline: Pipeline) -> Survey:
        """It must have a burst."""
        return survey(channel_map_of(pipeline, self.info), self.frames, self.bursts, self.failed, self.cued)

    def survey_unmoved(self, pipeline: Pipeline) -> Survey:
        """For cued trials that the model is to learn with no turn and no rescaling."""
        assert self.cued is not None
        return survey_unmoved(
            channel_map_of(pipeline, self.info), self.frames, self.bursts, self.failed, self.cued
        )


def reference_of(pipeline: Pipeline) -> Reference:
    if (reference := stored_reference(pipeline.summary)) is None:
        raise MyocueError(TOO_OLD)
    return reference


def channel_map_of(pipeline: Pipeline, info: StreamInfo) -> ChannelMap:
    layout = round_layout(info.layout or pipeline.info.layout, len(info.channels))
    gains = np.array(pipeline.gains or np.ones(len(pipeline.channels)))
    return ChannelMap(reference_of(pipeline), pipeline.channels, gains, layout)


def from_trials(pipeline: Pipeline, examples: Sequence[Example]) -> Today:
    """Of trials whose labels the model knows."""
    spans = [span_of(e, _whole(pipeline, e.session), pipeline.labels) for e in examples]
    frames, bursts, _ = trial_frames(spans, _framer(pipeline))
    failed = _failed(frames, [example.session for example in examples])
    return Today(examples[0].session.emg.info, frames, bursts, failed, np.array([s.target for s in spans]))


def from_recordings(pipeline: Pipeline, sessions: Sequence[Session]) -> tuple[Today, list[int]]:
    """End to end, with no regard to their trials. Also the frames at which they meet, and both ends."""
    parts = [_framer(pipeline).read(_whole(pipeline, one), 0, one.emg.duration_s) for one in sessions]
    edges = np.cumsum([0, *map(len, parts)]).tolist()
    bursts = [
        (edge + first, edge + stop)
        for edge, part in zip(edges, parts, strict=False)
        for first, stop in _movements(pipeline, part)
    ]
    frames = parts[0] if len(parts) == 1 else joined(parts)
    return Today(sessions[0].emg.info, frames, bursts, _failed(frames, sessions)), edges


def from_frames(pipeline: Pipeline, info: StreamInfo, frames: Frames) -> Today:
    """The end of a stream. An electrode has failed if it is flat in its last seconds."""
    lately = frames[-frames.count(LATELY_S) :] if info.kind == "raw" else frames
    return Today(info, frames, _movements(pipeline, frames), _failed(lately, ()))


def _movements(pipeline: Pipeline, frames: Frames) -> list[Burst]:
    """The bursts that are as long and as firm as the model's movements. Walking and typing are weaker."""
    reference = reference_of(pipeline)
    seconds = reference.means.seconds
    bursts = split_long(frames, find_bursts(frames), LONGEST * seconds.max())
    bursts = [burst for burst in bursts if burst[1] - burst[0] >= frames.count(SHORTEST * seconds.min())]
    if not bursts:
        return []
    contrast = describe(frames, bursts).contrast
    if np.median(contrast) < FIRM * np.median(reference.trials.contrast):
        return []  # the firmest of everyday activity would pass for movements
    firm = contrast > FIRM * reference.means.contrast.min()
    return [burst for burst, kept in zip(bursts, firm, strict=True) if kept]


def _failed(frames: Frames, sessions: Sequence[Session]) -> list[int]:
    """Flat or bad electrodes. An envelope can be flat at rest, so its level must also never change."""
    flat = frames.flat[~frames.flat.all(axis=1)]
    dead = flat.mean(axis=0) > FLAT_SHARE if len(flat) else np.zeros(flat.shape[1], bool)
    if not frames.products.shape[1] and len(flat):
        dead &= np.ptp(frames.level[len(frames) // 10 :], axis=0) < 0.01 * frames.floor
    return sorted({*np.flatnonzero(dead).tolist(), *(k for one in sessions for k in one.emg.bad_channels)})


def _whole(pipeline: Pipeline, session: Session) -> Source:
    return source_of(session, range(len(pipeline.info.channels)), pipeline.info, "the model")


def _framer(pipeline: Pipeline) -> Framer:
    return Framer(pipeline.info, pipeline.fitted.settings.band)
