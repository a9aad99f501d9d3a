"""What is doubtful about a session's subject and signal, whatever is then done with it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.quality.artefacts import (
    find_dropouts,
    find_heartbeats,
    find_jolts,
    find_lost_contact,
)
from myocue.analysis.signal.quality.channels import (
    ADVICE,
    LOSS_ADVICE,
    RATE_TOLERANCE,
    ChannelReport,
    measured_rate,
    stream_report,
)
from myocue.analysis.signal.quality.trials import TrialCheck, TrialState, check_trials
from myocue.core.artefact import Artefact
from myocue.core.envelopes import taken_for_raw
from myocue.core.limits import MAX_SAMPLE
from myocue.core.session import EARLIEST_S, Session, Stream, Trial
from myocue.core.text.wording import counted, listed
from myocue.core.verdict import Concern
from myocue.storage.samples import damage_concerns

_AGAIN = "Reject those trials, or record them again."
# What was found in some trials, what to do, and the share of the trials from which it matters
_TRIALS = {
    TrialState.NO_ACTIVITY: (
        "There is no more activity than at rest in {}.",
        f"The subject may not have moved, or never have relaxed. Check the electrodes too. {_AGAIN}",
        0.04,
    ),
    TrialState.NOT_RELAXED: (
        "The subject was not relaxed before {}.",
        "Support the limb, ask the subject to let go between cues, and record those again.",
        0.2,
    ),
    TrialState.EARLY: (
        "The muscles were at work before the cue in {}.",
        "Ask the subject to wait for the cue, or move the trials' starts.",
        0.3,
    ),
    TrialState.LATE: (
        "The muscles began a second or more after the cue in {}.",
        "Let the subject practise with the cues, or move the trials' starts.",
        0.3,
    ),
    TrialState.OTHER_MOVEMENT: (
        "The pattern is that of another movement in {}.",
        f"The subject may have mistaken the cue. {_AGAIN}",
        1 / 16,
    ),
}
_VERDICTS = {
    "clipping": "clipped",
    "dropping_channel": "dropping",
    "heartbeats": "heartbeats",
    "jolts": "popped",
    "lost_contact": "mains",
}
_UNCUED_SHARE = 0.85  # of the trials, for a fault of timing against marks that may not be cues
_TIMING = (TrialState.NOT_RELAXED, TrialState.EARLY, TrialState.LATE)
_FAILED_SHARE = 0.9  # of the trials with no activity
_CLIPPED_SHARE = 0.2  # of the trials
_JOLTED_SHARE = 0.1
_JOLT_EVERY_S = 60.0  # in a session with no trials
_LOST_SHARE = 0.01
_LIFTED_SHARE = 0.1  # of the time
_DROPPED_SHARE = 0.01
_PADDING_S = 0.5  # at either end, where exports hold zeros and filters ring
_EXCERPT_S = 15.0
_MOST_VALUES = 1_000_000  # searched for jolts and dropouts
_MOST_S = 240.0
_HEART_EXCERPTS = 3
_IN_STEP = 0.9  # the length of the mean of their phases, as unit vectors


def session_concerns(
    session: Session,
    checks: Sequence[TrialCheck] | None = None,
    *,
    amplitudes: bool = True,
    marks_used: bool = False,
) -> list[Concern]:
    """Rejected trials and channels that are marked bad raise none.

    `checks` are from `check_trials`, to save the work or to judge only some of the trials. A result that
    gives no `amplitudes` bears a few channels that clip in efforts. Marked jolts count unless `marks_used`.
    """
    stored = [*damage_concerns(session), *_wrong_rates(session)]  # first, since damage adds gaps
    emg = session.emg
    if taken_for_raw(emg):
        text = "The signal looks like an envelope, but is stored as raw EMG, so filters remove most of it."
        advice = "If it is one, import or record it again with envelope as its kind of signal."
        return [*stored, Concern("envelope_as_raw", text, advice), *_lost(emg, session.kept_trials)]
    checks = check_trials(session) if checks is None else checks
    report = stream_report(emg)
    lost = _lost(emg, [check.trial for check in checks])
    concerns = [*trial_concerns(checks), *_faults(emg, report, checks, amplitudes), *lost]
    working = [k for k in emg.good_channels if report.verdicts[k] in ("ok", "mains", "noisy")]
    return (
        stored
        + concerns
        + list(_artefacts(emg if marks_used else replace(emg, artefacts=()), working, checks))
    )


def trial_concerns(checks: Sequence[TrialCheck]) -> list[Concern]:
    """What the subject did wrong in these trials, where it is more than anyone does now and then."""
    judged = [check for check in checks if check.state != TrialState.UNJUDGED]
    cued = any(check.trial.planned_start_s is not None for check in judged)
    concerns = []
    for state, (text, advice, least) in _TRIALS.items():
        found = [check for check in judged if check.state == state]
        share = len(found) / max(1, len(judged))
        if found and share >= (least if cued or state not in _TIMING else _UNCUED_SHARE):
            labels = _labels(found)
            where = f"{len(found)} of {counted(len(judged), 'trial')} ({listed(labels, 4)})"
            concern = Concern(state.value, text.format(where), advice, labels=labels)
            failed = state == TrialState.NO_ACTIVITY and share >= _FAILED_SHARE
            concerns.append(replace(concern, severity="failed") if failed else concern)
    return concerns


def channel_verdicts(emg: Stream, concerns: Sequence[Concern]) -> list[str]:
    """The verdicts of `stream_report`, but a channel that one of `concerns` names is never called ok."""
    named = {name: _VERDICTS[one.code] for one in concerns if one.code in _VERDICTS for name in one.channels}
    verdicts = zip(emg.info.channels, stream_report(emg).verdicts, strict=True)
    return [named.get(name, verdict) if verdict == "ok" else verdict for name, verdict in verdicts]


def _wrong_rates(session: Session) -> Iterator[Concern]:
    for name, stream in session.streams.items():
        stated = stream.info.rate_hz
        if (measured := measured_rate(stream)) and abs(measured / stated - 1) > RATE_TOLERANCE:
            text = f"The {name} signal arrived at {measured:.0f} Hz, not {stated:g} Hz, so its times are off."
            yield Concern("wrong_rate", text, "Correct the device's rate setting.")


def _labels(checks: Sequence[TrialCheck]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(check.trial.label for check in checks))


def _about(emg: Stream, channels: Sequence[int], code: str, text: str, advice: str) -> Iterator[Concern]:
    """A concern if there are any `channels`, whose names fill the gap in `text`."""
    if names := tuple(emg.info.channels[k] for k in sorted(set(channels))):
        yield Concern(code, text.format(listed(names, 4)), advice, channels=names)


def _faults(
    emg: Stream, report: ChannelReport, checks: Sequence[TrialCheck], amplitudes: bool
) -> Iterator[Concern]:
    def having(verdict: str) -> list[int]:
        return [k for k in emg.good_channels if report.verdicts[k] == verdict]

    leave_out = "To use this recording, mark the channel as bad."
    dead = having("flat")
    advice = f"Check that the electrode touches the skin and that its lead is plugged in. {leave_out}"
    for concern in _about(emg, dead, "dead_channel", "There is no signal on {}.", advice):
        yield replace(concern, severity="failed") if dead == emg.good_channels else concern
    times = np.bincount([k for check in checks for k in check.clipped], minlength=1)
    clipped = [*having("clipped"), *np.flatnonzero(times > _CLIPPED_SHARE * len(checks)).tolist()]
    if not amplitudes and 2 * len(set(clipped)) < len(emg.good_channels):
        clipped = [k for k in clipped if report.saturated[k]]
    text = "The signal is clipped on {}, so strong efforts read too low."
    yield from _about(emg, clipped, "clipping", text, "Lower the gain or reseat the electrode.")
    text = "There is much more noise on {} than on the other channels."
    advice = f"Clean the skin and reseat the electrode. {leave_out}"
    yield from _about(emg, having("noisy"), "noisy_channel", text, advice)
    humming = [k for k in having("mains") if report.drowned[k]]  # the filters remove weaker hum
    advice = ADVICE["mains"].removeprefix("Mains hum. ")
    yield from _about(emg, humming, "mains_hum", "Mains hum is most of the signal on {}.", advice)


def _lost(emg: Stream, trials: Sequence[Trial]) -> Iterator[Concern]:
    """With trials, only what they lose counts: a take that an unplugging cut short was recorded again."""
    spans = (
        np.array([(one.start_s, one.stop_s) for one in trials] or [(0, emg.duration_s)]) * emg.info.rate_hz
    )
    lost = np.zeros(len(emg.info.channels))
    for gap in emg.gaps:
        lost[list(gap.channels) or slice(None)] += np.diff(spans.clip(gap.start, gap.stop)).sum()
    lost /= max(1, np.diff(spans).sum())
    channels = [k for k in emg.good_channels if lost[k] > _LOST_SHARE]
    if channels and channels == emg.good_channels:
        yield Concern("lost_samples", f"{lost[channels].max():.0%} of the samples were lost.", LOSS_ADVICE)
    elif channels:
        text = f"Up to {lost[channels].max():.0%} of the samples were lost on {{}}."
        yield from _about(emg, channels, "dropping_channel", text, "Check that sensor's lead or battery.")


def _artefacts(emg: Stream, channels: list[int], checks: Sequence[TrialCheck]) -> Iterator[Concern]:
    rate_hz = emg.info.rate_hz
    raw = emg.info.kind == "raw"
    excerpts = _excerpts(emg) if channels else []
    hearts: list[int] = []
    jolts: list[Artefact] = []
    dropped_s, lifted_s = np.zeros((2, len(emg.info.channels)))
    listened = heard = 0
    for first, last in excerpts:
        data = emg.info.to_unit(emg.data[first:last])[:, channels].clip(-MAX_SAMPLE, MAX_SAMPLE)
        lost = emg.lost_by_channel(first, last)[:, channels]
        for dropout in find_dropouts(data, rate_hz, envelope=not raw):
            rows = slice(round(dropout.start_s * rate_hz), round(dropout.stop_s * rate_hz))
            if _inside(emg, first / rate_hz + dropout.start_s, first / rate_hz + dropout.stop_s):
                dropped_s[channels[dropout.channel]] += (~lost[rows, dropout.channel]).sum() / rate_hz
        if not raw:
            continue
        for span in _unmarked(emg, find_lost_contact(data, rate_hz), channels, first):
            lifted_s[span.channel] += span.stop_s - span.start_s
        found = find_jolts(data, rate_hz)
        if found or listened < _HEART_EXCERPTS:
            beats = find_heartbeats(data, rate_hz)
            listened += 1
            if not _in_step(first / rate_hz + beats.times_s, checks):
                heard += bool(beats.channels)
                hearts += [channels[k] for k in beats.channels]
            found = find_jolts(data, rate_hz, beats) if found and beats.channels else found
        unmarked = _unmarked(emg, found, channels, first)
        jolts += [one for one in unmarked if one.start_s > 0 and _inside(emg, one.start_s, one.stop_s)]
    searched_s = sum(last - first for first, last in excerpts) / rate_hz
    dropping = np.flatnonzero(dropped_s > _DROPPED_SHARE * searched_s).tolist()
    text = "The signal drops out now and then on {}."
    yield from _about(emg, dropping, "dropping_channel", text, "Check that sensor's lead or battery.")
    lifted = np.flatnonzero(lifted_s > _LIFTED_SHARE * searched_s).tolist()
    text = "Bursts of mains hum dwarf the EMG on {}, as when an electrode lifts, and inflate its amplitude."
    advice = "Reseat the electrode. In this recording, find the artefacts, so that they are left out."
    yield from _about(emg, lifted, "lost_contact", text, advice)
    text = "Heartbeats show on {}, or knocks as even as a pulse. They add amplitude, and pass for onsets."
    advice = "Name those channels under ECG in the recipe, or place the electrodes further from the heart."
    yield from _about(emg, hearts if 2 * heard >= listened else [], "heartbeats", text, advice)
    yield from _jolted(emg, jolts, checks, searched_s)


def _unmarked(emg: Stream, found: list[Artefact], channels: list[int], first: int) -> Iterator[Artefact]:
    """What was found among `channels` from sample `first`, in the stream's terms, unless it is marked."""
    first_s = first / emg.info.rate_hz
    for one in found:
        channel, middle_s = channels[one.channel], first_s + (one.start_s + one.stop_s) / 2
        if not any(own.channel == channel and own.start_s <= middle_s <= own.stop_s for own in emg.artefacts):
            yield Artefact(channel, first_s + one.start_s, first_s + one.stop_s)


def _in_step(times_s: NDArray[np.float64], checks: Sequence[TrialCheck]) -> bool:
    """Whether they come at one point of the cycles, as a heel's strikes do and a heart's beats do not."""
    cycles = [check.trial for check in checks if check.trial.is_cycle]
    spans = np.array([(one.start_s, one.stop_s) for one in cycles if one.label == cycles[0].label]).reshape(
        -1, 2
    )
    shares = (times_s - spans[:, :1]) / np.diff(spans)
    turns = np.exp(2j * np.pi * shares[(shares >= 0) & (shares < 1)])
    return len(turns) >= 3 and bool(abs(turns.mean()) > _IN_STEP)


def _jolted(
    emg: Stream, jolts: list[Artefact], checks: Sequence[TrialCheck], searched_s: float
) -> Iterator[Concern]:
    """With trials, only the jolts that touch one count."""

    def touches(jolt: Artefact, check: TrialCheck) -> bool:
        return jolt.stop_s > check.trial.start_s - EARLIEST_S and jolt.start_s < check.trial.stop_s

    touched = [check for check in checks if any(touches(jolt, check) for jolt in jolts)]
    if checks:
        jolts = [jolt for jolt in jolts if any(touches(jolt, check) for check in touched)]
        matters = len(touched) * emg.duration_s >= _JOLTED_SHARE * len(checks) * searched_s
    else:
        matters = len(jolts) >= searched_s / _JOLT_EVERY_S
    if jolts and matters:
        text = f"The signal jumps on {{}}, as when a cable is jolted, first at {jolts[0].start_s:.1f} s."
        advice = "Tape the leads down. In this recording, mark the jumps as artefacts or reject their trials."
        for concern in _about(emg, [jolt.channel for jolt in jolts], "jolts", text, advice):
            yield replace(concern, labels=_labels(touched))


def _inside(emg: Stream, start_s: float, stop_s: float) -> bool:
    return stop_s > _PADDING_S and start_s < emg.duration_s - _PADDING_S


def _excerpts(emg: Stream) -> list[tuple[int, int]]:
    """The whole of a short recording, or parts spread evenly through a long one."""
    most = min(_MOST_VALUES // len(emg.info.channels), round(_MOST_S * emg.info.rate_hz))
    size = max(1, min(emg.samples, round(_EXCERPT_S * emg.info.rate_hz), 2 * most))
    if emg.samples <= most:
        edges = np.linspace(0, emg.samples, emg.samples // size + 1).astype(int).tolist()
        return list(zip(edges, edges[1:], strict=False))
    count = max(1, most // size)
    starts = ((np.arange(count) + 0.5) / count * (emg.samples - size)).astype(int).tolist()
    return [(start, start + size) for start in starts]
