"""The tidy table of a session: a row for each trial and muscle. What cannot be measured is None."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.findings.sections import Row
from myocue.analysis.measures.choosing import pairs_named
from myocue.analysis.measures.cycles.phases import Series, find_series
from myocue.analysis.measures.fatigue import Course, frequency_columns
from myocue.analysis.measures.filtering import Filters, ReadingAhead
from myocue.analysis.measures.levels import FrameLevels, read_levels
from myocue.analysis.measures.maxima import Amplitudes, Maximum, find_maximum, highest_amplitudes
from myocue.analysis.measures.recipe import Recipe
from myocue.analysis.measures.spans import MeasuredSpan, find_spans
from myocue.analysis.measures.timing import Timing, detect_timings, standing_timings
from myocue.analysis.signal.cores import prefetched, reuse_freed_memory
from myocue.analysis.signal.features import Floats
from myocue.core.cycles import other_side
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, in_turn, part_of, quiet
from myocue.core.session import Session

POINTS = 101  # of a curve, from 0 to 100% of the trial
_MOST_COURSES = 8


@dataclass
class Measured:
    """`rows` are in trial then channel order. `curves` has the envelopes, channels × POINTS, of each span."""

    filters: Filters
    spans: list[MeasuredSpan]
    channels: list[int]  # the good ones, from 0
    maximum: Maximum | None = None
    rows: list[Row] = field(default_factory=list)
    cocontraction: list[Row] = field(default_factory=list)
    curves: list[NDArray[np.float32]] = field(default_factory=list)  # in `curve_unit`
    series: list[Series] = field(default_factory=list)  # of the spans that are cycles
    longest_frame_s: float = 0.0
    courses: list[Course] = field(default_factory=list)  # of the first holds
    # For each span and channel: the resting levels before and after its peak, and its share of usable epochs.
    rests: list[list[float]] = field(default_factory=list)
    final_rests: list[list[float]] = field(default_factory=list)
    whole_epochs: list[Floats] = field(default_factory=list)

    @property
    def muscles(self) -> list[str]:
        return [self.filters.stream.info.channels[k] for k in self.channels]

    @property
    def curve_unit(self) -> str:
        return self.maximum.unit if self.maximum else self.filters.stream.info.unit

    def own_muscles(self, label: str) -> dict[int, str]:
        """By channel. One whose name states a side is left to the cycles of that side, if it has any."""
        cycles = [one.spans[0].trial for one in self.series]
        own, sides = [one for one in cycles if one.label == label], {one.side for one in cycles}
        pairs = zip(self.channels, self.muscles, strict=True)
        return {
            channel: muscle for channel, muscle in pairs if not (own and other_side(muscle, own[0], sides))
        }

    def rows_of(self, place: int) -> list[Row]:
        """Those of the span at that place in `spans`."""
        return self.rows[place * len(self.channels) : (place + 1) * len(self.channels)]


def measure_session(session: Session, recipe: Recipe, progress: Progress = quiet) -> Measured:
    progress(0.0, "Measuring")
    reuse_freed_memory()
    filters = Filters(session.emg, recipe)
    spans = find_spans(session, recipe, part_of(progress, 0, 0.1))
    measured = Measured(filters, spans, session.emg.good_channels)
    pairs = _pairs(session, recipe, measured.channels)
    measured.maximum = find_maximum(session, filters, part_of(progress, 0.1, 0.2))
    phased = 0.5 if any(span.trial.is_cycle for span in spans) else 0.2
    measured.series = find_series(filters, spans, measured.channels, part_of(progress, 0.2, phased))
    cycles = {span.number: (one, k) for one in measured.series for k, span in enumerate(one.spans)}
    for span, levels in prefetched(_read_spans(measured, part_of(progress, phased, 1))):
        if span.trial.is_cycle:
            series, place = cycles[span.number]
            detected = [series.timing(place, channel) for channel in measured.channels]
        else:
            detected = detect_timings(filters, levels, span, measured.channels)
        timings = standing_timings(session, detected, span, measured.channels)
        scale = 100 / measured.maximum.envelope if measured.maximum else np.ones(len(measured.channels))
        frequencies, course = frequency_columns(levels, span, timings)
        measured.rows += _rows(measured, span, levels, timings, frequencies)
        measured.courses += [course] if course and len(measured.courses) < _MOST_COURSES else []
        measured.rests.append([timing.rest for timing in timings])
        measured.final_rests.append([timing.final_rest for timing in timings])
        usable = (
            levels.spectra.usable_share
            if levels.spectra and not span.trial.is_cycle
            else np.ones(len(timings))
        )
        measured.whole_epochs.append(usable)
        measured.cocontraction += [_cocontraction(measured, span, levels, scale, pair) for pair in pairs]
        measured.curves.append((levels.curves(POINTS) * scale[:, None]).astype(np.float32))
        measured.longest_frame_s = max(measured.longest_frame_s, 1 / levels.rate_hz)
    return measured


def _read_spans(measured: Measured, progress: Progress) -> Iterator[tuple[MeasuredSpan, FrameLevels]]:
    ahead = ReadingAhead(measured.filters)
    for span, part in in_turn(progress, measured.spans):
        reader = ahead if span.trial.is_cycle else measured.filters
        yield span, read_levels(reader, span.trial, measured.channels, with_spectra=True, progress=part)


def units(measured: Measured) -> dict[str, str]:
    """Of each column that has one."""
    unit = measured.filters.stream.info.unit
    endings = {"_percent_per_s": "%/s", "_per_s": "Hz/s", "_s": "s", "_hz": "Hz", "iemg": f"{unit}·s"}
    endings |= {"_percent": measured.curve_unit, "rms": unit, "envelope": unit}
    found = {}
    for key in measured.rows[0]:
        if matching := [name for ending, name in endings.items() if key.endswith(ending)]:
            found[key] = matching[0]
    return found


def plain(value: float | None) -> float | None:
    """For JSON and tables: seven figures, which is all that the signal's arithmetic holds, or None."""
    return None if value is None or not math.isfinite(value) else float(f"{value:.7g}")


def _pairs(session: Session, recipe: Recipe, channels: list[int]) -> list[tuple[int, int]]:
    """As places among the good `channels`."""
    names = session.emg.info.channels
    pairs = pairs_named(recipe.pairs, names)
    if bad := [k for pair in pairs for k in pair if k not in channels]:
        raise MyocueError(f"{names[bad[0]]} is marked bad. Mark it good, or take it out of the pairs.")
    return [(channels.index(first), channels.index(second)) for first, second in pairs]


def _rows(
    measured: Measured,
    span: MeasuredSpan,
    levels: FrameLevels,
    timings: list[Timing],
    frequencies: dict[str, Floats],
) -> list[Row]:
    info = measured.filters.stream.info
    trial = span.trial
    highest = highest_amplitudes(levels)
    amplitudes = _amplitudes(levels, highest, measured.maximum)
    missing = levels.missing[:, levels.inside].mean(axis=1)
    exceeded = measured.maximum.exceeded_by(highest) if measured.maximum else []
    artefacts = measured.filters.stream.artefacts
    touching = Counter(
        one.channel for one in artefacts if one.start_s < trial.stop_s and one.stop_s > trial.start_s
    )
    rows = []
    for k, channel in enumerate(measured.channels):
        row: Row = {"trial": span.number, "label": trial.label}
        row |= {"channel": channel + 1, "muscle": info.channels[channel]}
        row |= {"start_s": trial.start_s, "stop_s": trial.stop_s, "unit": info.unit}
        row |= {key: plain(values[k]) for key, values in amplitudes.items()}
        if measured.maximum:
            row |= {"percent_of": measured.maximum.kind, "over_maximum": exceeded[k]}
        row |= _times(span, timings[k])
        row |= {key: plain(values[k]) for key, values in frequencies.items()}
        row["slope_epochs"] = int(row["slope_epochs"] or 0)
        row["missing_share"] = plain(missing[k])
        row["artefacts"] = touching[channel]
        rows.append(row)
    return rows


def _amplitudes(levels: FrameLevels, highest: Amplitudes, maximum: Maximum | None) -> dict[str, Floats]:
    columns = {
        "rms": np.sqrt(levels.mean(levels.power[:, levels.inside])),
        "peak_rms": highest.peak_rms,
        "iemg": levels.mean(levels.magnitude[:, levels.inside]) * levels.duration_s,
    }
    if levels.recipe.envelope == "low-pass":
        columns |= {"mean_envelope": levels.mean(levels.envelope), "peak_envelope": highest.peak_envelope}
    if maximum is None:
        return columns
    for key in [key for key in columns if key != "iemg"]:
        full = maximum.rms if key.endswith("rms") else maximum.envelope
        columns[f"{key}_percent"] = 100 * columns[key] / full
    return columns


def _times(span: MeasuredSpan, timing: Timing) -> Row:
    latency_s = timing.onset_s - span.trial.start_s if span.cued and timing.onset_s is not None else None
    times = {"onset_s": timing.onset_s, "offset_s": timing.offset_s}
    times |= {"duration_s": timing.duration_s, "latency_s": latency_s}
    row: Row = {key: None if time_s is None else round(time_s, 6) for key, time_s in times.items()}
    row |= {"onset_moved": timing.onset_moved, "offset_moved": timing.offset_moved}
    return row | {"bursts": len(timing.bursts) or timing.cycle_bursts}


def _cocontraction(
    measured: Measured, span: MeasuredSpan, levels: FrameLevels, scale: Floats, pair: tuple[int, int]
) -> Row:
    """Falconer and Winter's index: twice the area that two envelopes share, over the sum of their areas."""
    both = list(pair)
    known = ~levels.missing[both, levels.inside].any(axis=0)
    envelopes = levels.envelope[both][:, known] * scale[both, None]
    total = envelopes.sum()
    index = 200 * envelopes.min(axis=0).sum() / total if total > 0 else None
    row: Row = {"trial": span.number, "label": span.trial.label}
    row |= {"first": measured.muscles[pair[0]], "second": measured.muscles[pair[1]]}
    return row | {"cocontraction_percent": plain(index)}
