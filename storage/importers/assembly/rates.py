"""Each signal's rate: the user's, the file's, or that of its column of times. It is never guessed."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myocue.core.limits import MAX_RATE_HZ
from myocue.core.options import RATE, ROLE, worded
from myocue.core.text.wording import counted
from myocue.storage.importers.base import columns
from myocue.storage.importers.base.questions import Answer, Question
from myocue.storage.importers.base.recording import Marker, Recording, Signal
from myocue.storage.importers.base.timing import SECONDS, Timing, clock_seconds, likely_unit, timing
from myocue.storage.importers.base.values import counts_up, unix_unit

_AGREEMENT = 0.02


def apply_clock(
    recording: Recording, clocks: Sequence[Signal], signals: Sequence[Signal], asked_hz: float | None
) -> None:
    """Give `signals` the rate and the gaps of the first of `clocks` that has any."""
    timed = next(filter(None, (_timing(recording, clock) for clock in clocks)), None)
    if timed is None:
        return
    if timed.breaks:
        recording.notes.append(
            f"The times in {recording.path.name} have {counted(len(timed.breaks), 'jump')}; "
            "the parts were joined."
        )
        recording.marks += [
            Marker("the times jump", int(timed.places[row]) / timed.rate_hz, seam=True)
            for row in timed.breaks
        ]
    for signal in signals:
        stated = signal.rate_hz
        if stated and not asked_hz and not math.isclose(stated, timed.rate_hz, rel_tol=_AGREEMENT):
            raise Question(
                f"{recording.path} states {stated:g} Hz but its times give {timed.rate_hz:g} Hz. "
                f"Give the right one with {RATE}.",
                RATE,
                [(f"{rate:g} Hz", rate) for rate in (stated, timed.rate_hz)],
            )
        recording.measured_rate |= not stated
        signal.rate_hz = stated or timed.rate_hz
        signal.spread(timed.places)


def share_rates(signals: Sequence[Signal]) -> None:
    """Rates from rounded times differ in their last digits, where the sensors' do not."""
    seen: list[float] = []
    for signal in signals:
        own = signal.rate_hz or 0
        signal.rate_hz = next((rate for rate in seen if abs(rate - own) < 1e-4 * own), own)
        seen += [own] if signal.rate_hz == own else []


def resolve_rates(recording: Recording, main: Signal, asked_hz: float | None) -> float:
    """Give every signal beside `main` a rate. Returns what the file's times must be multiplied by."""
    clocks = [_clock_of(main, s, recording) for s in recording.signals if s.role == "time"]
    beside = [s for s in recording.signals if len(s.values) == len(main.values) and s.role != "time"]
    others = [signal for signal in beside if signal.rate_hz in (None, main.rate_hz)]
    fitting = [clock for clock in clocks if len(clock.values) == len(main.values)]
    apply_clock(recording, sorted(fitting, key=lambda s: s.group != main.group), others, asked_hz)
    if main.epochs > 1 and not main.rate_hz:  # one trial's times serve for all
        page = [clock for clock in clocks if len(clock.values) * main.epochs == len(main.values)]
        main.rate_hz = next((timed.rate_hz for clock in page if (timed := _timing(recording, clock))), None)
    stated = main.rate_hz
    rate = stated if asked_hz is None else asked_hz
    if rate is None:
        raise _ask_rate(recording)
    if not 1 <= rate <= MAX_RATE_HZ:
        raise Question(
            f"{rate:g} Hz is not a possible sampling rate for {recording.path}. "
            f"Give one from 1 to {MAX_RATE_HZ:.0f} with {RATE}.",
            RATE,
        )
    if stated and not math.isclose(rate, stated, rel_tol=0.01):
        recording.notes.append(
            f"{recording.path.name} suggests {stated:g} Hz; {rate:g} Hz was used, as asked."
        )
    if not stated:
        _note_unused_clock(recording, main, rate)
    stretch = stated / rate if stated and 0 < stated < math.inf else 1.0
    for signal in recording.signals:
        own = signal.rate_hz
        if own:
            signal.rate_hz = float(rate) if own == stated else own / stretch
        else:
            signal.rate_hz = float(rate) if signal.every == main.every else rate * main.every / signal.every
    return stretch


def _clock_of(main: Signal, clock: Signal, recording: Recording) -> Signal:
    """A table's times, in the rows that the EMG fills."""
    if not recording.from_text:
        return clock
    return replace(clock, values=clock.values[:: main.every][: len(main.values)])


def _timing(recording: Recording, clock: Signal) -> Timing | None:
    if not clock.numeric:
        return timing(clock_seconds(clock.values.tolist()))
    values = clock.values.astype(np.float64)
    unit: str | None = columns.time_unit(clock.name or clock.group, clock.unit) or unix_unit(values)
    if not unit and (unit := likely_unit(values)):
        recording.notes.append(
            f"{clock.name or clock.group or 'The time'} has no unit and was read as {unit}. "
            f"If that is wrong, give {RATE}."
        )
    if not unit or len(values) < 2:
        return None
    return timing((values - values[np.isfinite(values).argmax()]) * SECONDS[unit])


def _ask_rate(recording: Recording) -> Question:
    """A column that may be time is offered as such. Its rate alone is offered only if no rows are missing."""
    text = f"{recording.path} does not state its sampling rate."
    give = f"Give it with {RATE}."
    if clock := next((s for s in recording.signals if s.role == "time" and len(s.values)), None):
        first = ", ".join(str(value)[:30] for value in clock.values[:3])
        hint = f"Its times ({first}...) give none: they must be rising numbers, headed like time (ms)."
        return Question(f"{text} {give} {hint}", RATE)
    if not (found := _possible_clock(recording)):
        return Question(f"{text} {give}{recording.rate_hint}", RATE)
    signal, unit, timed = found
    title = recording.title(signal)
    if_time = f"If {title} is time in {unit},"
    answers = [(f"Use {title} as time", {_number(recording, signal): "time"})]
    if timed.breaks or timed.places[-1] >= len(timed.places):
        advice = (
            f"{if_time} samples are missing: use {_as_time(recording, signal)}, which keeps their places."
        )
        return Question(f"{text} {advice} Otherwise give the rate with {RATE}.", ROLE, answers)
    question = Question(f"{text} {give} {if_time} that is {timed.rate_hz:g}.", RATE)
    question.answers.append(Answer(answers[0][0], ROLE.keyword, answers[0][1]))
    return question


def _possible_clock(recording: Recording) -> tuple[Signal, str, Timing] | None:
    """The first unused column that rises as times would, with their unit."""
    for signal in recording.signals:
        if signal.role == "skip" and signal.numeric and counts_up(signal.values):
            values = signal.values.astype(np.float64)
            if (unit := likely_unit(values)) and (timed := timing(values * SECONDS[unit])):
                return signal, unit, timed
    return None


def _note_unused_clock(recording: Recording, main: Signal, rate_hz: float) -> None:
    """A given rate closes up the gaps that such a column shows."""
    if not (found := _possible_clock(recording)):
        return
    signal, unit, timed = found
    span_s = (timed.places[-1] + 1) / timed.rate_hz
    length_s = len(main.values) / rate_hz
    has_gaps = timed.places[-1] >= len(timed.places)
    if has_gaps and len(signal.values) == len(main.values) and span_s > 1.001 * length_s:
        recording.notes.append(
            f"If {recording.title(signal)} is time in {unit}, the recording lasted {span_s:.4g} s and not "
            f"{length_s:.4g} s. To keep the places of the missing samples, use {_as_time(recording, signal)}."
        )


def _number(recording: Recording, signal: Signal) -> str:
    return str(recording.signals.index(signal) + 1)


def _as_time(recording: Recording, signal: Signal) -> str:
    number = _number(recording, signal)
    return worded(
        command=ROLE.set_to(f"{number}=time"),
        window=ROLE.set_to("Time"),
        python=ROLE.set_to({number: "time"}),
    )
