"""The step that every format shares: from a file's signals and markers to a session."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from myocue.core.errors import MyocueError
from myocue.core.limits import MAX_STREAMS
from myocue.core.options import AXES, GAIN, LABEL_COLUMN, LABELS, ROLE, UNIT
from myocue.core.session import Event, Metadata, Session, Stream, StreamKind, Trial
from myocue.core.text.wording import counted
from myocue.storage.importers.assembly import plausibility, trials
from myocue.storage.importers.assembly.rates import resolve_rates
from myocue.storage.importers.assembly.roles import assign_roles
from myocue.storage.importers.assembly.streams import check_rows, make_stream
from myocue.storage.importers.base.columns import LONGEST_NAME, voltage_unit
from myocue.storage.importers.base.questions import Question, one_of
from myocue.storage.importers.base.recording import TRANSPOSED_ANSWERS, Marker, Options, Recording, Signal

_KINDS: dict[str, StreamKind] = {
    "acc": "acceleration",
    "angles": "angle",
    "gyro": "other",
    "force": "other",
    "other": "other",
}
_BRIEF_TRIAL_S = 0.05
_WIDEST_SHORT_TABLE = 40


def assemble(recording: Recording, options: Options, keep_flat: Collection[int] = ()) -> Session:
    """Afterwards each of the recording's signals has its role, even if something had to be asked."""
    _check_not_transposed(recording, options)
    by_format = [signal for signal in recording.signals if signal.role == "emg"]
    emg = assign_roles(recording, options, keep_flat)
    if question := next((signal.question for signal in emg if signal.question), None):
        raise question
    _apply_unit(emg, options)
    sets = sorted(_grouped(emg, lambda s: (s.rate_hz, s.every, id(s.times))), key=_precedence, reverse=True)
    for signals in sets:
        plausibility.pad_to_one_length(recording, signals, options)
    kind = options.kind or recording.kind or "raw"
    if kind == "raw":
        plausibility.mark_zero_fill(recording, emg)
    main = sets[0][0]
    stretch = resolve_rates(recording, main, options.rate_hz)
    session = Session(_streams(recording, sets, kind))
    plausibility.check_rate(recording, session.emg, options)
    plausibility.check_loss(recording, session.emg, options)
    plausibility.check_spikes(recording, session.emg)
    if sets[0] == [signal for signal in by_format if signal.rate_hz == main.rate_hz]:
        session.emg.info = replace(session.emg.info, layout=recording.layout)
    _add_marks(recording, session, main, stretch, options)
    session.meta = Metadata(
        side=recording.side,
        notes="\n".join(recording.notes),
        device_settings={"format": recording.format},
        simulated=recording.simulated,
        recorded=recording.recorded,
        **recording.meta,
    )
    recording.assembled = True
    return session


def _check_not_transposed(recording: Recording, options: Options) -> None:
    """A table of over 40 columns that has fewer rows than columns is probably transposed."""
    rows = max(len(signal.values) for signal in recording.signals)
    count = len(recording.signals)
    if (
        recording.from_text
        and count > max(_WIDEST_SHORT_TABLE, rows)
        and not (options.axes or options.channels)
    ):
        answers = [*TRANSPOSED_ANSWERS, ("Each row is a sample", "samples,channels")]
        raise Question(
            f"{recording.path} holds {rows} samples of {count} channels, "
            "unless its rows are channels or trials. "
            f"Say which with {one_of(AXES, answers)}.",
            AXES,
            answers,
        )


def _apply_unit(emg: Sequence[Signal], options: Options) -> None:
    """With the user's unit, the file's own scale is dropped."""
    if options.gain is not None and not options.unit and not all(voltage_unit(s.unit) for s in emg):
        raise Question(f"{GAIN} turns counts into a unit. Name that with {UNIT}, such as uV.", UNIT)
    for signal in emg:
        if options.unit:
            signal.unit = options.unit
            signal.scale = 1.0
            signal.offset = 0.0
        if options.gain is not None:
            signal.scale = options.gain
        if options.offset is not None:
            signal.offset = options.offset


def _add_marks(
    recording: Recording, session: Session, main: Signal, stretch: float, options: Options
) -> None:
    """The trials, the events and the seams."""
    emg = session.emg
    check_rows(recording, len(recording.marks) + main.epochs, "markers")
    placed = [_placed(mark, main, stretch) for mark in dict.fromkeys(m for m in recording.marks if m.seam)]
    epoch_s = emg.duration_s / main.epochs
    seams = placed + [Marker(f"trial {k + 1}", k * epoch_s) for k in range(1, main.epochs)]
    marks = [_placed(mark, main, stretch) for mark in recording.marks if not mark.seam]
    label = next((signal for signal in recording.signals if signal.role == "label"), None)
    how = "none" if label else (options.labels or "").lower()
    if how == "markers" and not marks and not recording.follows:
        raise MyocueError(
            f"{recording.path} has no markers. Name a column with {LABEL_COLUMN}, or leave it out.", LABELS
        )
    session.trials, session.events = trials.from_marks(marks, emg.duration_s, how)
    if label and (options.labels or "label" in options.roles.values() or not recording.trials):
        session.trials = _labelled(recording, label, emg, main.epochs, seams)
    elif recording.trials and not options.labels:
        session.trials = [
            replace(t, start_s=t.start_s * stretch, stop_s=t.stop_s * stretch) for t in recording.trials
        ]
    if main.epochs > 1:
        recording.notes.append(
            f"{main.group or recording.path.name} was read as {main.epochs} trials of "
            f"{counted(len(emg.info.channels), 'channel')}, laid end to end."
        )
    if placed:
        recording.notes.append(
            f"{recording.path.name} is not continuous, and has {counted(len(placed), 'seam')}."
        )
    recording.notes += _remarks(session, marks, how)
    session.events += [
        Event("seam", seam.time_s, seam.text) for seam in seams if seam.time_s < emg.duration_s
    ]
    session.events.sort(key=lambda event: event.time_s)


def _grouped(signals: Sequence[Signal], key: Callable[[Signal], object]) -> list[list[Signal]]:
    groups: dict[object, list[Signal]] = {}
    for signal in signals:
        groups.setdefault(key(signal), []).append(signal)
    return list(groups.values())


def _precedence(signals: Sequence[Signal]) -> tuple[bool, int, float]:
    """Where the EMG has several rates, the main stream is the widest of those that are fast enough."""
    rate = signals[0].rate_hz or 1000 / signals[0].every
    return rate >= 100, len(signals), rate


def _streams(recording: Recording, emg: Sequence[Sequence[Signal]], kind: StreamKind) -> dict[str, Stream]:
    others = [signal for signal in recording.signals if signal.role in _KINDS]
    sets = _grouped(
        others, lambda s: (s.role, s.rate_hz, voltage_unit(s.unit) or s.unit, len(s.values), s.group)
    )
    if len(emg) + len(sets) > MAX_STREAMS:
        raise MyocueError(
            f"{recording.path} has more than {MAX_STREAMS} kinds of signal. Leave some out with {ROLE}.", ROLE
        )
    streams: dict[str, Stream] = {}
    for signals in [*emg, *sets]:
        role = signals[0].role
        name = next(n for n in (role, *(f"{role}{k + 2}" for k in range(len(streams)))) if n not in streams)
        aligned = [_aligned(signal, emg[0][0]) for signal in signals]
        if min(len(signal.values) for signal in aligned) > 1 or not streams:
            streams[name] = make_stream(recording, name, aligned, _KINDS.get(role, kind))
    if kept := [
        f"{name} ({len(stream.info.channels)} at {stream.info.rate_hz:g} Hz)"
        for name, stream in streams.items()
        if name != "emg"
    ]:
        recording.notes.append(f"Kept as other streams: {', '.join(kept)}.")
    return streams


def _aligned(signal: Signal, main: Signal) -> Signal:
    """A signal on a clock of its own, cut or padded to start with the EMG."""
    if signal.times is None or main.times is None or signal.times is main.times:
        return signal
    if signal.times[0] > main.times[-1]:
        return replace(signal, values=signal.values[:0])
    lost = np.zeros(len(signal.values), bool) if signal.lost is None else signal.lost
    late = round((signal.times[0] - main.times[0]) * (signal.rate_hz or 0))
    rows = np.arange(-late, len(signal.values))
    return replace(signal, values=signal.values[rows.clip(0)], lost=lost[rows.clip(0)] | (rows < 0))


def _placed(mark: Marker, main: Signal, stretch: float) -> Marker:
    """The mark in seconds of the EMG's samples, whatever the drift of the file's clock."""
    text = mark.text[:LONGEST_NAME].strip()
    if mark.row is not None:
        row = mark.row // main.every
        sample = main.places[row] if main.places is not None and row < len(main.places) else row
        return Marker(text, int(sample) / (main.rate_hz or 1))
    if main.times is None:
        return Marker(text, mark.time_s * stretch, mark.duration_s * stretch)
    after = int(np.clip(np.searchsorted(main.times, mark.time_s), 0, len(main.times) - 1))
    time_s = after / (main.rate_hz or 1) - float(main.times[after] - mark.time_s)
    return Marker(text, round(time_s, 9), mark.duration_s)


def _labelled(
    recording: Recording, label: Signal, emg: Stream, epochs: int, seams: Sequence[Marker]
) -> list[Trial]:
    """A trial ends where the label or the trial's number changes, and at a seam."""
    if len(label.values) == epochs > 1:
        label = Signal(recording.title(label), np.repeat(label.values, emg.samples // epochs))
    rate = label.rate_hz or emg.info.rate_hz
    if abs(len(label.values) / rate - emg.duration_s) > 0.01 * emg.duration_s:
        raise MyocueError(
            f"{recording.path}: {recording.title(label)} has {len(label.values)} values for {emg.samples} "
            f"samples. Name a column with one label a sample with {LABEL_COLUMN}, "
            f"or use {LABELS.set_to('none', 'None')}.",
            LABELS,
        )
    numbers = [
        s for s in recording.signals if s.name.lower() == "trial" and len(s.values) == len(label.values)
    ]
    values = [
        (np.nan_to_num(s.values) if s.numeric else s.values)[: round(emg.duration_s * rate)]
        for s in [label, *numbers]
    ]
    cuts = [round(seam.time_s * rate) for seam in seams]
    edges = np.union1d(trials.run_edges(*values), np.array(cuts, int).clip(0, len(values[0])))
    check_rows(recording, len(edges), "changes of label")
    return trials.from_labels(values[0], edges, rate)


def _spelling_variants(labels: set[str]) -> list[tuple[str, str]]:
    first: dict[str, str] = {}
    pairs = [(first.setdefault(label.casefold().rstrip(" ."), label), label) for label in sorted(labels)]
    return [(a, b) for a, b in pairs if a != b]


def _remarks(session: Session, marks: Sequence[Marker], how: str) -> list[str]:
    notes = []
    if outside := sum(not 0 <= m.time_s + m.duration_s / 2 <= session.emg.duration_s for m in marks):
        notes.append(f"The file has {counted(outside, 'marker')} outside the EMG.")
    if session.events and not session.trials and not how:
        notes.append(
            f"Kept as events: {counted(len(session.events), 'marker')}. "
            f"If each starts a trial that lasts until the next, use {LABELS.set_to('markers', 'Markers')}."
        )
    spellings = _spelling_variants({trial.label for trial in session.trials})
    notes += [
        f"The labels {a!r} and {b!r} were kept apart. If they are one, fix the file." for a, b in spellings
    ]
    if brief := [trial for trial in session.trials if trial.stop_s - trial.start_s < _BRIEF_TRIAL_S]:
        notes.append(
            f"The file has {counted(len(brief), 'trial')} of under {_BRIEF_TRIAL_S * 1000:g} ms, the first "
            f"{brief[0].label!r} at {brief[0].start_s:g} s. Check the labels for typing mistakes."
        )
    return notes
