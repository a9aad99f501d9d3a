"""The signal, the model and its scoring as a methods paragraph, from the values that were really used."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pkgutil import resolve_name
from typing import Any

from myocue.analysis.evaluation.results import Result
from myocue.analysis.evaluation.streaming import RELEASE_S
from myocue.analysis.findings.prose import Sentence, literal, say
from myocue.analysis.models.declaration import Learnt
from myocue.analysis.models.registry import find_model
from myocue.analysis.signal import envelope
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.filters import model_filter, tigrini_filter
from myocue.analysis.signal.onsets import gate
from myocue.analysis.signal.onsets.summed import SUMMED_S, SUMMED_SHARE
from myocue.analysis.signal.source import EARLY_S
from myocue.core.session import StreamInfo

CLASSIFIER_NAMES = {
    "lda": "linear discriminant analysis (LDA)",
    "mlr": "multinomial logistic regression (L2, C = 1)",
    "nlr": "non-linear logistic regression (terms up to the second degree; L2, C = 30)",
    "svm": "a support-vector machine (RBF kernel, C = 10, each class against the rest)",
    "svm-linear": "a support-vector machine (linear kernel, C = 10, each class against the rest)",
    "ann": "a network with one hidden layer of 20 logistic units",
}
_FILTERS = ("low_hz", "high_hz", "mains", "filter")


def sampling_prose(info: StreamInfo) -> Sentence:
    kind = "raw EMG" if info.kind == "raw" else "EMG envelope"
    return say(
        "The recording had {channels:#channel} of {kind}, sampled at {rate} Hz.",
        channels=len(info.channels),
        kind=kind,
        rate=info.rate_hz,
    )


def filter_prose(info: StreamInfo, settings: Mapping[str, Any], subject: str = "The signal") -> Sentence:
    if info.kind != "raw":
        return say("The envelopes were not filtered further.")
    if settings.get("filter") == "none":
        return say(f"{literal(subject)} was not filtered.")
    band = Band(settings["low_hz"], settings["high_hz"], settings["mains"])
    preset = tigrini_filter if settings.get("filter") == "zero-phase" else model_filter
    return say(literal(subject) + " was {done}.", done=preset(info.rate_hz, band).in_words)


def onset_filter_prose(info: StreamInfo) -> list[Sentence]:
    """For the onsets from which every model's delays are counted, whatever its own filter."""
    return [filter_prose(info, asdict(Band()), "For these onsets, the signal")] if info.kind == "raw" else []


def signal_prose(info: StreamInfo, settings: Mapping[str, Any]) -> list[Sentence]:
    return [sampling_prose(info), filter_prose(info, settings)]


def model_prose(
    model: str,
    settings: Mapping[str, Any],
    learnt: Learnt,
    info: StreamInfo,
    varied: Sequence[str] = (),
    title: str = "",
) -> list[Sentence]:
    """`varied` are the settings that an analysis changes from run to run, and describes itself."""
    kind = find_model(model)
    left = {key: None if key in varied else value for key, value in settings.items() if key not in _FILTERS}
    said = [say(f"The “{literal(title or kind.title)}” model used {{method}}.", method=kind.method)]
    if file := left.pop("electrodes", ""):
        said.append(say("It used only the electrodes listed in {file}.", file=file))
    said += resolve_name(kind.methods)(left, learnt, info) if kind.methods else []
    if classifier := left.pop("classifier", None):
        name = CLASSIFIER_NAMES.get(classifier, classifier)
        said.append(say("Standardised features were classified by {name}.", name=name))
    for key, value in left.items():
        if value not in (None, ""):
            unit = f" {kind.settings[key].unit}".rstrip()
            said.append(say(f"Its setting “{key}” was {{value}}{{unit}}.", value=value, unit=unit))
    return said


def onset_envelope_prose(info: StreamInfo, teager: bool = False) -> Sentence:
    preset = envelope.TEAGER_KAISER if teager else envelope.ONSET
    frame_ms = 1000 * preset.frame_samples(info.rate_hz) / info.rate_hz
    if info.kind != "raw":
        return say(
            "For onset detection, the envelopes were averaged in {frame:.3g} ms frames.", frame=frame_ms
        )
    return say(
        "For onset detection, the signal's {energy} was low-pass filtered at {hz} Hz (second order, causal) "
        "and averaged in {frame:.3g} ms frames, and its square root was taken as the envelope.",
        energy="Teager-Kaiser energy" if teager else "power",
        hz=preset.smoothing_hz,
        frame=frame_ms,
    )


def threshold_prose(multiples: Sequence[float]) -> list[Sentence]:
    """`multiples` are those of the resting SD that the threshold had, or could have had."""
    return [
        say(
            "EMG onset was detected when any channel's envelope exceeded its threshold (TH_Low) for {held} "
            "ms. The threshold was the resting median plus {x} robust SDs, and at least {least:.0%} of the "
            "channel's range from rest to strong contraction.",
            held=1000 * gate.HELD_S,
            x=multiples,
            least=gate.LEAST_SHARE,
        ),
        say(
            "The number of SDs was raised until under {false:.0%} of the rest periods gave an onset, or "
            "trials would have been lost. If the muscles were already active, the onset was the change in "
            "their pattern.",
            false=gate.FALSE_SHARE,
        ),
    ]


def onset_prose(learnt: Learnt, info: StreamInfo, teager: bool = False) -> list[Sentence]:
    said = [onset_envelope_prose(info, teager), *threshold_prose(learnt["multiple"])]
    if any(learnt.get("by_motion", ())):
        motion = (
            "Movement onset was the last time before the movement at which the joint angles or the "
            "acceleration, averaged over {ms} ms, were within {share:.0%} of their excursion (or twice their "
            "noise) from rest."
        )
        said.append(say(motion, ms=1000 * gate.HELD_S, share=gate.MOTION_SHARE))
    return said


def scoring_prose(result: Result, info: StreamInfo) -> list[Sentence]:
    said = [
        say(
            "Accuracy was the fraction of {trials:#trial} of {labels:#movement} classified correctly "
            "({method}); a trial with no decision counted as wrong.",
            trials=len(result.trials),
            labels=len({trial.label for trial in result.trials}),
            method=result.method,
        ),
        say("Thresholds, scales and classifiers were fitted on training trials alone."),
        say("Chance was the accuracy of always predicting the most frequent movement."),
    ]
    if result.live:
        streamed = say(
            "The same trials were also streamed to the model without cues. A trial's commands were counted "
            "from {early} s before its cue (at most a quarter of the pause) to the same point of the next "
            "trial, and it was clean if only the cued movement was commanded. Rest was counted from "
            "{release} s after the trial's end. Command delay was measured from EMG onset to the first "
            "correct command. That onset was the first time at which the rectified signal, summed over the "
            "channels and averaged over {ms} ms, had risen {share:.0%} of the way from its 5th percentile to "
            "its peak in the trial.",
            early=EARLY_S,
            release=RELEASE_S,
            ms=1000 * SUMMED_S,
            share=SUMMED_SHARE,
        )
        said += [streamed, *onset_filter_prose(info)]
    if result.unit == "trial":
        return [*said, say("The 95% confidence interval was Wilson's score interval over the trials.")]
    interval = say(
        "The 95% confidence interval was Student's t interval over the accuracies of the {count} {unit}s, "
        "widened where necessary to include Wilson's score interval over the trials.",
        count=len(result.unit_accuracies),
        unit=result.unit,
    )
    return [*said, interval]


def whole_prose(model: str, settings: Mapping[str, Any], learnt: Learnt, info: StreamInfo) -> list[Sentence]:
    """From the signal to the decision, for one model."""
    onset = onset_prose(learnt, info, model == "intention") if "multiple" in learnt else []
    return [*signal_prose(info, settings), *onset, *model_prose(model, settings, learnt, info)]
