"""The three ways to adapt a model: to labelled trials, to a recording with none, and to fewer electrodes."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from myocue.analysis.adaptation import wording
from myocue.analysis.adaptation.contradiction import contradiction, contradiction_of_kept
from myocue.analysis.adaptation.drift import LEAST_BURSTS, differs, too_few
from myocue.analysis.adaptation.fingerprints import STORED_AS, fingerprints, with_trained_signal
from myocue.analysis.adaptation.kinds import adapter_for
from myocue.analysis.adaptation.surveying.placement import Placement
from myocue.analysis.adaptation.surveying.signatures import Signatures
from myocue.analysis.adaptation.surveying.survey import Survey
from myocue.analysis.adaptation.today import Today, from_recordings, from_trials, reference_of
from myocue.analysis.models.base import Indices, Training
from myocue.analysis.models.dataset import Example, session_name, sessions_of, span_of
from myocue.analysis.models.history import Adaptation
from myocue.analysis.models.identity import other_subject, subjects_of
from myocue.analysis.models.judgement import Judgement
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.source import Span
from myocue.core.errors import MyocueError
from myocue.core.options import UNLABELLED
from myocue.core.session import Session
from myocue.core.text.lists import places_in
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern

LEAST_PROBABILITY = 0.55  # of the median burst's movement, below which nothing is matched
MOST_TRIALS = 12  # of a movement that were found without labels; the latest are taken
_NOT_ADAPTED = "not_adapted"


def to_trials(
    pipeline: Pipeline, examples: Sequence[Example], notes: Sequence[str] = (), keep: bool = False
) -> Pipeline:
    """With `keep` the trials are added to what the model knows, and it reads the electrodes as before."""
    adapter_for(pipeline)
    labels = pipeline.labels
    unknown = [label for label in dict.fromkeys(e.trial.label for e in examples) if label not in labels]
    examples = [example for example in examples if example.trial.label in labels]
    if not examples:
        raise MyocueError(
            f"The trials are of {listed(unknown)}, but the model knows {listed(labels)}. Give a session "
            f"with those labels, or adapt without labels ({UNLABELLED}).",
            UNLABELLED,
        )
    today = from_trials(pipeline, examples)
    if not today.moved:
        raise MyocueError(
            "No movement stands out from rest in these trials. Check the electrodes, and record them again."
        )
    found = today.survey_unmoved(pipeline) if keep else today.survey(pipeline)
    remapped = _remapped(pipeline, found)
    spans = [span_of(example, remapped.source(example.session), labels) for example in examples]
    assert today.cued is not None
    findings = list(notes)
    if keep:
        learnt = _extended(remapped, spans, found, findings)
        findings += wording.added(pipeline, found)
        concerns = contradiction_of_kept(pipeline, today, found)
    else:
        learnt = _refitted(remapped, spans, found.bursts, today.cued)
        findings += [*wording.changes(pipeline, found), wording.learning(labels, spans, "cued")]
        concerns = contradiction(found, today.cued, labels)
    if unknown:
        findings.append(
            f"Left out {listed(unknown)}, which the model does not know. Train anew to add movements."
        )
    learnt = with_trained_signal(learnt, examples)
    trained_on = list(dict.fromkeys([*pipeline.trained_on, *(e.fingerprint for e in examples)]))
    sessions = sessions_of(examples)
    entry = _entry(pipeline, found, spans) | {"kind": "labelled", "findings": findings, "keep": keep}
    return _with_history(_judged(replace(learnt, trained_on=trained_on), concerns), sessions, **entry)


def to_recordings(pipeline: Pipeline, sessions: Sequence[Session]) -> Pipeline:
    """Any trials that the sessions have are not looked at."""
    adapter_for(pipeline)
    today, edges = from_recordings(pipeline, sessions)
    if len(today.bursts) < LEAST_BURSTS:
        why = (
            f"Too little activity was found. Record at least {LEAST_BURSTS} movements, as firm as in "
            "training and with rest between."
        )
        return _unchanged(pipeline, today, sessions, why)
    found = today.survey(pipeline)
    if found.placement is None or np.median(found.probabilities.max(axis=1)) < LEAST_PROBABILITY:
        why = (
            "The activity cannot be matched with the model's movements. Record more of them, or adapt to "
            "one cued trial of each."
        )
        return _unchanged(pipeline, today, sessions, why)
    today = replace(today, failed=sorted({*today.failed, *found.dead}))
    if not differs(found):
        return _unchanged(pipeline, today, sessions, "The movements look as they did in training.", False)
    if too_few(found):
        why = "Too few of the movements were made to be sure of a small change. Record more of them."
        return _unchanged(pipeline, today, sessions, why)
    remapped = _remapped(pipeline, found)
    spans = _found_spans(remapped, sessions, today, edges, found.targets)
    sure = found.targets >= 0
    learnt = _refitted(remapped, spans, found.bursts[sure], found.targets[sure])
    new = [fingerprints(session.emg, 0, session.emg.duration_s) for session in sessions]
    summary = learnt.summary | {
        STORED_AS: np.unique(np.concatenate([learnt.summary.get(STORED_AS, []), *new]))
    }
    findings = [*wording.changes(pipeline, found), wording.learning(pipeline.labels, spans, "found")]
    entry = _entry(pipeline, found, spans) | {"kind": "unlabelled", "findings": findings}
    return _with_history(_judged(replace(learnt, summary=summary), []), sessions, **entry)


def electrodes_named(pipeline: Pipeline, given: Sequence[int | str]) -> list[int]:
    """From indices, which count from 0, and from text: names, or ranges that count from 1."""
    names = pipeline.info.channels
    found = []
    for one in [given] if isinstance(given, str) else given:
        if isinstance(one, str):
            places = [names.index(one)] if one in names else places_in(one, len(names))
        else:
            places = [int(one)] if one in range(len(names)) else []
        if not places:
            what = repr(one) if isinstance(one, str) else f"number {one + 1} (counted from 1)"
            raise MyocueError(f"There is no channel {what}. The model has {len(names)}: {listed(names)}.")
        found += places
    return found


def without(pipeline: Pipeline, electrodes: Collection[int]) -> Pipeline:
    """The model that does without these electrodes, from 0."""
    names = [pipeline.info.channels[k] for k in sorted(electrodes) if k in pipeline.channels]
    finding = wording.dropping(names) if names else "The model does without those electrodes already."
    entry: dict[str, Any] = {"changed": bool(names), "dropped": names, "findings": [finding]}
    return _with_history(_dropped(pipeline, electrodes), (), kind="drop", **entry)


def _dropped(pipeline: Pipeline, electrodes: Collection[int]) -> Pipeline:
    adapter = adapter_for(pipeline)
    kept = [k for k, electrode in enumerate(pipeline.channels) if electrode not in electrodes]
    if len(kept) == len(pipeline.channels):
        return pipeline
    _check_enough(kept)
    adapter.keep(np.array(kept))
    return replace(
        pipeline,
        fitted=adapter.model,
        channels=[pipeline.channels[k] for k in kept],
        gains=[pipeline.gains[k] for k in kept] if pipeline.gains else [],
        summary=adapter.summary | reference_of(pipeline).pick(kept).arrays(),
    )


def _check_enough(kept: Sequence[int]) -> None:
    if not kept:
        raise MyocueError("None of the model's electrodes would be left. Check the electrodes and the leads.")


def _unchanged(
    pipeline: Pipeline, today: Today, sessions: Sequence[Session], why: str, failed: bool = True
) -> Pipeline:
    """The model unchanged, except that failed electrodes are dropped."""
    names = [pipeline.info.channels[k] for k in today.failed if k in pipeline.channels]
    findings = [why, wording.dropping(names) if names else "Nothing was changed."]
    entry: dict[str, Any] = {"changed": bool(names), "dropped": names, "findings": findings}
    concerns = (
        [Concern(_NOT_ADAPTED, "The model could not be fitted to this recording.", why)] if failed else []
    )
    model = _judged(_dropped(pipeline, today.failed), concerns)
    return _with_history(model, sessions, kind="unlabelled", **entry)


def _judged(pipeline: Pipeline, concerns: Sequence[Concern]) -> Pipeline:
    """It keeps the doubts about what it learnt before, but not a score from another day."""
    earlier = [concern for concern in pipeline.concerns if concern.code != _NOT_ADAPTED]
    return replace(pipeline, judgement=Judgement().adding([*concerns, *earlier]))


def _remapped(pipeline: Pipeline, found: Survey) -> Pipeline:
    """The model that reads the electrodes as they lie today."""
    _check_enough(found.kept)
    adapter = adapter_for(pipeline)
    channel_map = found.channel_map
    if found.placement and found.placement.half:
        adapter.half_turn(np.array(found.placement.neighbours(channel_map.layout, pipeline.channels)))
    if found.dead:
        adapter.keep(np.array(found.kept))
    summary = adapter.summary | channel_map.reference.arrays()
    channels = list(channel_map.channels)
    gains = channel_map.gains.tolist()
    return replace(pipeline, fitted=adapter.model, channels=channels, gains=gains, summary=summary)


def _refitted(remapped: Pipeline, spans: list[Span], bursts: Signatures, targets: Indices) -> Pipeline:
    adapter = adapter_for(remapped)
    adapter.learn(Training(remapped.info, spans, len(remapped.labels), []))
    reference = reference_of(remapped).moved(bursts, targets)
    return replace(remapped, fitted=adapter.model, summary=adapter.summary | reference.arrays())


def _extended(remapped: Pipeline, spans: list[Span], found: Survey, notes: list[str]) -> Pipeline:
    adapter = adapter_for(remapped)
    reference = reference_of(remapped)
    adapter.add(Training(remapped.info, spans, len(remapped.labels), notes), np.bincount(reference.targets))
    summary = adapter.summary | reference.adding(found.bursts, found.targets).arrays()
    return replace(remapped, fitted=adapter.model, summary=summary)


def _found_spans(
    remapped: Pipeline, sessions: Sequence[Session], today: Today, edges: Sequence[int], targets: Indices
) -> list[Span]:
    """Each burst whose movement is sure, marked as that movement's trials were in training."""
    margins = reference_of(remapped).usual_margins_s
    spans = []
    for session, first, stop in zip(sessions, edges, edges[1:], strict=False):
        source = remapped.source(session)
        end_s = session.emg.duration_s
        step_s = today.frames.step_s * remapped.info.rate_hz / session.emg.info.rate_hz
        own = [k for k, burst in enumerate(today.bursts) if first <= burst[0] < stop]
        times = [(0.0, 0.0), *((np.array(today.bursts[k]) - first) * step_s for k in own), (end_s, end_s)]
        for k, before, (start_s, stop_s), after in zip(own, times, times[1:], times[2:], strict=False):
            if (target := int(targets[k])) >= 0:
                early_s, late_s = np.maximum(margins[target], -(stop_s - start_s) / 4)
                marks = max(before[1], start_s - early_s), min(after[0], stop_s + late_s)
                spans.append(Span(source, target, *marks, before[1], after[0]))
    return [s for k, s in enumerate(spans) if sum(o.target == s.target for o in spans[k:]) <= MOST_TRIALS]


def _entry(pipeline: Pipeline, found: Survey, spans: Sequence[Span]) -> dict[str, Any]:
    names = pipeline.info.channels
    placement = found.placement or Placement()
    gains = sorted(zip(found.channel_map.channels, found.rescaled.tolist(), strict=True))
    return {
        "changed": True,
        "trials": len(spans),
        "movements": [pipeline.labels[k] for k in sorted({span.target for span in spans})],
        "turn": placement.turn,
        "reversed": placement.backwards,
        "gains": {names[k]: round(gain, 3) for k, gain in gains},
        "dropped": [names[k] for k in found.dead],
    }


def _with_history(pipeline: Pipeline, sessions: Sequence[Session], **entry: Any) -> Pipeline:
    made = datetime.now().astimezone().isoformat(timespec="seconds")
    subjects = (subjects_of(sessions) if entry.get("trials") else []) or pipeline.subjects
    if any(other_subject(pipeline.subjects, subject) for subject in subjects):
        change = f"The model was for {listed(pipeline.subjects, 4)}, and is now for {listed(subjects, 4)}."
        entry["findings"] = [*entry["findings"], change]
    latest = Adaptation(made, sessions=[session_name(session) for session in sessions], **entry)
    simulated = pipeline.simulated or any(session.meta.simulated for session in sessions)
    history = [*pipeline.history, latest]
    return replace(pipeline, history=history, simulated=simulated, subjects=subjects, name="")
