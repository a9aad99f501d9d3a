"""The control model, and how it is trained."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from myocue.analysis.findings.prose import Sentence, say
from myocue.analysis.models.base import Decoder, Model, Training
from myocue.analysis.models.control import ControlSettings
from myocue.analysis.models.control import trials as timing
from myocue.analysis.models.control.augmentation import (
    CAUTIOUS_START,
    EVERYDAY_START,
    SPLICES,
    START,
    Augmenter,
    as_rest,
    joined,
)
from myocue.analysis.models.control.confidence import usual_misfit
from myocue.analysis.models.control.decoder import ControlDecoder, grouped
from myocue.analysis.models.control.levels import (
    EDGES,
    FRAME_S,
    HISTORY,
    envelope_offset,
    grouping,
    read_levels,
    stretches,
)
from myocue.analysis.models.control.limits import fit_limits
from myocue.analysis.models.control.network import STEPS, UNITS, probabilities, train_network
from myocue.analysis.models.control.replay import balanced
from myocue.analysis.models.control.trials import TrialLevels
from myocue.analysis.models.declaration import Learnt
from myocue.analysis.models.faults import learn_flat_limits
from myocue.analysis.signal.amplitude import smoothed
from myocue.analysis.signal.envelope import CONTROL
from myocue.analysis.signal.features import Arrays, Floats
from myocue.analysis.signal.onsets.summed import movement_end, movement_onset
from myocue.analysis.signal.source import Span
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, part_of, quiet
from myocue.core.session import StreamInfo
from myocue.core.settings import PlainSettings

LONGEST_PAUSE_S = 20.0  # of what follows a trial; in a longer break the subject may do anything
KEPT_IDLE = 300
IDLE_WEIGHT = 2.0  # of those stretches in later training, beside 2 for the trials
LONGER = 4  # multiplies the training steps when there is everyday activity
CAUTIOUS_REPETITIONS = 4  # for its training noise, a cautious network counts at most this many repetitions
_Read = tuple[Floats, int, int]  # a trial's frames × channels, and the frames of its cue's start and stop


class Control(Model[ControlSettings]):
    """A network on the levels of the last second, and rules that make one command of each movement.

    Every 25 ms the channels' levels become those of M groups: max(level − offset, 0) @ mixing. The network
    takes log(mean + floor) of each group over six stretches, and gives the probability of nothing, of each
    movement's start and of each movement's hold. See `Chooser` for the rules.

    When it is adapted, a turned, rescaled or lost channel changes the rows of `mixing`.
    `trained_on` then fine-tunes the network on new `trials` and on those that `replay` has kept.

    Parameters
    ----------
    settings : ControlSettings, with `sensitivity` and `wake`. Neither changes what is learnt.

    Arrays
    ------
    offset : (C,), taken from envelopes that rest far from zero
    mixing : (C, M), the identity up to 24 channels
    loudest, quietest, apart, still_s : (C,), the limits of a sound electrode
    floor, rest : (M,), added before logarithms, and the level at rest
    centre, hidden_weights, hidden_bias, weights, bias : the network, with 6(M + 1) inputs and 1 + 2K outputs
    courses : (K, 120, M), each movement's mean log level: 64 frames around its onset, then 56 around its end
    misfit : (1,), how far a trial usually lies from its course
    lengths : (K,), its median frames from onset to end
    holds : (K, M), its level while held
    idle : (up to 300, 6, M), the stretches of everyday activity that came nearest to a command
    wake : (1,), the class of the wake gesture, or −1
    cautious : (1,), present after a fit to another day. The network is then trained to decide later
    """

    CHANNEL_ARRAYS = ("offset", "mixing", "loudest", "quietest", "apart", "still_s")
    holds_commands = True

    @classmethod
    def fit(cls, training: Training, settings: ControlSettings) -> Self:
        wake = wake_class(settings.wake, training.labels)
        read, ignored = [], []
        for k, span in enumerate(training.spans):
            training.progress(0.2 * k / len(training.spans), "Reading the trials")
            read.append(_read(span, settings))
        for part in training.ignored:
            training.progress(0.2, "Reading the everyday activity")
            ignored.append(read_levels(part.source, settings.band, part.start_s, part.stop_s))
        frames = np.concatenate([one[0] for one in read])
        raw = training.info.kind == "raw"
        arrays = _scales(frames, raw) | {"wake": wake}
        arrays |= fit_limits(np.concatenate([frames, *ignored]) - arrays["offset"], raw)
        arrays["still_s"] = learn_flat_limits(training.spans, training.info)
        trials = _trials(arrays, training.spans, read)
        everyday = grouped(arrays, np.concatenate([frames[:0], *ignored]))
        if _rest(trials) is None:
            training.notes.append(
                "The trials have no rest between them, so rest was taken to be far weaker than any movement."
            )
        model = cls(settings, training.info, arrays)
        return model.trained_on(trials, everyday, training.effort, part_of(training.progress, 0.25, 1))

    def decoder(self) -> Decoder:
        return ControlDecoder(self.settings, self.info, self.arrays)

    def trials(self, spans: Sequence[Span]) -> list[TrialLevels]:
        """These trials as the levels of the model's groups."""
        return _trials(self.arrays, spans, [_read(span, self.settings) for span in spans])

    def synthetic_trials(self, each: int = 3) -> list[TrialLevels]:
        """`each` trials of every movement, drawn about its mean course."""
        random = np.random.default_rng(0)
        arrays = self.arrays
        trials = []
        onset = timing.BEFORE
        around = timing.BEFORE + timing.AFTER
        for target, (course, length) in enumerate(zip(arrays["courses"], arrays["lengths"], strict=True)):
            end = onset + int(min(length, 2 * timing.AFTER))
            held = course[np.minimum(np.arange(max(onset, end - timing.ENDING)), around - 1)]
            levels = np.maximum(np.exp(np.concatenate([held, course[around:]])) - arrays["floor"], 0)
            for _ in range(each):
                change = 0.15 * random.normal(size=levels.shape[1])
                noise = (0.3 if self.info.kind == "raw" else 0.03) * random.normal(size=levels.shape)
                trials.append(TrialLevels(target, levels * np.exp(change + noise), onset, end, end))
        return trials

    def trained_on(
        self,
        trials: Sequence[TrialLevels],
        everyday: Floats | None = None,
        share: float = 1.0,
        progress: Progress = quiet,
    ) -> Self:
        """A copy that is trained further, for `share` of the steps of a full training.

        `trials` must have every movement, and `everyday` is frames × groups that must give no command.
        """
        arrays = dict(self.arrays)
        classes = 1 + max(trial.target for trial in trials)
        everyday = trials[0].frames[:0] if everyday is None else everyday
        if (rest := _rest(trials)) is None:
            rest = _synthetic_rest(trials)
        arrays |= _summaries(trials, classes, arrays["floor"]) | {
            "rest": np.median(smoothed(rest, 8), axis=0)
        }
        cautious = "cautious" in arrays
        ignoring = len(everyday) or "idle" in arrays
        start = CAUTIOUS_START if cautious else EVERYDAY_START if ignoring else START
        augmenter = Augmenter(balanced(trials), rest, everyday, self.info.kind == "raw", start)
        training_set = augmenter.training_set(max(classes, round(share * SPLICES)))
        if len(arrays.get("idle", ())):
            training_set = joined([training_set, as_rest(arrays["idle"], IDLE_WEIGHT)])
        steps = share * STEPS * (LONGER if len(everyday) else 1)
        repetitions = min(len(trials) / classes, CAUTIOUS_REPETITIONS if cautious else np.inf)
        arrays |= train_network(arrays, training_set, classes, repetitions, max(1, round(steps)), progress)
        if len(everyday) > HISTORY:
            levels = stretches(everyday, np.arange(HISTORY, len(everyday), 4))
            arrays["idle"] = levels[np.argsort(probabilities(arrays, levels)[:, 0])[:KEPT_IDLE]]
        return type(self)(self.settings, self.info, arrays)


def wake_class(wake: str, labels: Sequence[str]) -> Floats:
    if wake and wake not in labels:
        raise MyocueError(
            f"The wake gesture {wake!r} is not a trained movement. Choose from: {', '.join(labels)}."
        )
    return np.array([list(labels).index(wake) if wake else -1.0])


def _read(span: Span, settings: ControlSettings) -> _Read:
    """Reads only the time that the trial owns, because a neighbouring trial may be held out."""
    first_s, last_s = span.owned()
    frames = read_levels(span.source, settings.band, first_s, min(last_s, span.stop_s + LONGEST_PAUSE_S))
    rate_hz = span.source.stream.info.rate_hz
    step_s = CONTROL.frame_samples(rate_hz) / rate_hz
    start, stop = (round((time_s - first_s) / step_s) for time_s in (span.start_s, span.stop_s))
    if min(stop, len(frames)) - start < 4:
        raise MyocueError(
            f"The trial at {span.start_s:.1f} s is too short for the control model, which needs 0.1 s. "
            "Lengthen or reject it, or use the lda model."
        )
    return frames, start, min(stop, len(frames))


def _scales(frames: Floats, raw: bool) -> Arrays:
    offset = np.zeros(frames.shape[1]) if raw else envelope_offset(frames)
    arrays = {"offset": offset, "mixing": grouping(np.maximum(frames - offset, 0))}
    means = smoothed(grouped(arrays, frames), 8)
    low, high = np.quantile(means, [0.1, 0.95], axis=0)
    return arrays | {"floor": np.maximum(0.5 * low + 0.01 * high, 1e-3 * means.max(axis=0) + 1e-30)}


def _trials(arrays: Arrays, spans: Sequence[Span], read: Sequence[_Read]) -> list[TrialLevels]:
    levels = [grouped(arrays, frames) for frames, _, _ in read]
    totals = smoothed(np.concatenate(levels).sum(axis=1), 8)
    weakest = min(np.median(frames[a:b].sum(axis=1)) for frames, (_, a, b) in zip(levels, read, strict=True))
    paused = any(len(frames) - stop > 8 for frames, _, stop in read)
    rest = max(float(np.quantile(totals, 0.05) if paused else weakest / 4), 1e-30)
    trials = []
    for span, frames, (_, start, stop) in zip(spans, levels, read, strict=True):
        onset = movement_onset(frames, start, stop, arrays["floor"], rest)
        trials.append(TrialLevels(span.target, frames, onset, movement_end(frames, onset, stop, rest), stop))
    return trials


def _rest(trials: Sequence[TrialLevels]) -> Floats | None:
    parts = [trial.frames[min(trial.end, trial.stop + 20) + 20 :] for trial in trials]
    parts += [
        trial.frames[: max(0, trial.onset - 8)] for trial in trials if trial.stop < len(trial.frames) - 4
    ]
    return rest if len(rest := np.concatenate(parts)) >= HISTORY // 2 else None


def _synthetic_rest(trials: Sequence[TrialLevels]) -> Floats:
    lowest = np.quantile(smoothed(np.concatenate([trial.frames for trial in trials]), 8), 0.02, axis=0)
    random = np.random.default_rng(0)
    gains = np.repeat(random.uniform(0.2, 0.9, (20, 1)), HISTORY, axis=0)
    return lowest * gains * np.exp(0.2 * random.normal(size=(len(gains), len(lowest))))


def _summaries(trials: Sequence[TrialLevels], classes: int, floor: Floats) -> Arrays:
    own = [[trial for trial in trials if trial.target == k] for k in range(classes)]

    def held(trial: TrialLevels) -> Floats:
        return trial.at(np.arange(trial.onset + 4, trial.held_until)).mean(axis=0)

    courses = np.array([np.mean([trial.course(floor) for trial in some], axis=0) for some in own])
    return {
        "courses": courses,
        "misfit": usual_misfit(trials, courses, floor),
        "lengths": np.array([np.median([trial.end - trial.onset for trial in some]) for some in own]),
        "holds": np.array([np.median([held(trial) for trial in some], axis=0) for some in own]),
    }


def methods(settings: PlainSettings, learnt: Learnt, info: StreamInfo) -> list[Sentence]:
    said = [
        say(
            "Every {frame} ms, a network with {units} hidden units received each channel's log mean "
            "amplitude in {count} consecutive intervals, and estimated the probabilities of rest and of each "
            "movement's start and hold.",
            frame=1000 * FRAME_S,
            units=UNITS,
            count=len(EDGES) - 1,
        ),
        say("A trial was assigned to the movement that was commanded for longest."),
        say("The sensitivity was {level}, on a scale from 0 to 1.", level=settings.pop("sensitivity")),
    ]
    if wake := settings.pop("wake"):
        said.append(say("The movement “{wake}” armed and disarmed the others.", wake=wake))
    return said
