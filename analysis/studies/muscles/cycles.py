"""What the measures say of cycles: their phases as rows, their doubts and their method."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from myocue.analysis.findings.sections import Row
from myocue.analysis.measures.averages import mean_and_sd
from myocue.analysis.measures.cycles.phases import USUAL_SHARE, Phase, Series
from myocue.analysis.measures.recipe import Recipe
from myocue.analysis.measures.spans import MeasuredSpan
from myocue.analysis.measures.table import Measured, plain
from myocue.analysis.signal.onsets.bursts import SMOOTH_S
from myocue.analysis.signal.onsets.cyclic import BURST_SHARE, RAMP_REST_S, REST_SHARE
from myocue.core.cycles import ODD_SHARE, is_odd, usual_length_s
from myocue.core.text.wording import counted, listed
from myocue.core.verdict import Concern

_LEAST_CYCLES = 3
_MOST_ODD_SHARE = 0.1
_CALF = re.compile("gastroc|soleus", re.IGNORECASE)
_LANDING_PERCENT = 95  # from which a runner's calf prepares to land
_EDGES = {"on": "onset", "off": "offset"}


def cycle_rows(measured: Measured) -> list[Row]:
    """A row for each series."""
    rows = []
    for series in measured.series:
        cycles = [span.trial for span in series.spans]
        row: Row = {"label": cycles[0].label, "side": cycles[0].side, "cycles": len(cycles)}
        row["odd"] = len(_odd(series.spans))
        row["length_s"], row["sd_length_s"] = mean_and_sd(one.stop_s - one.start_s for one in cycles)
        toe_offs = _percent(series, [one.toe_off_s for one in cycles])
        row["toe_off_percent"], row["sd_toe_off_percent"] = mean_and_sd(toe_offs)
        rows.append(row)
    return rows


def phase_rows(measured: Measured) -> list[Row]:
    """A row for each series, muscle and phase. The largest phase takes its times from the main table."""
    places = {span.number: k for k, span in enumerate(measured.spans)}
    rows = []
    for series in measured.series:
        tables = [measured.rows_of(places[span.number]) for span in series.spans]
        for channel, muscle in measured.own_muscles(series.spans[0].trial.label).items():
            head = {"label": series.spans[0].trial.label, "channel": channel + 1, "muscle": muscle}
            place = measured.channels.index(channel)
            own = [
                _phase_row(series, phase, [] if k else [table[place] for table in tables])
                for k, phase in enumerate(series.phases[channel])
            ]
            timed = [row for row in own if None not in (row["on_percent"], row["off_percent"])]
            timed.sort(key=lambda row: (not row["crosses_end"], row["on_percent"]))
            rows += [head | {"burst": number} | row for number, row in enumerate(timed, 1)]
    return rows


def cycle_concerns(spans: Sequence[MeasuredSpan]) -> Iterator[Concern]:
    for label in dict.fromkeys(span.trial.label for span in spans if span.trial.is_cycle):
        own = [span for span in spans if span.trial.is_cycle and span.trial.label == label]
        if len(odd := _odd(own)) > _MOST_ODD_SHARE * len(own):
            text = (
                f"Of {counted(len(own), 'cycle')} of {label}, these are over {ODD_SHARE:.0%} longer or "
                f"shorter than usual: {listed([str(span.number) for span in odd])}."
            )
            yield Concern("odd_cycles", text, "Move their marks in Browse, or reject them.", labels=(label,))
        if len(own) < _LEAST_CYCLES:
            text = f"{label} has only {counted(len(own), 'cycle')}, too few to show what is usual."
            yield Concern("too_few_trials", text, "Record more cycles.", labels=(label,))


def phase_concerns(measured: Measured, phases: Sequence[Row]) -> Iterator[Concern]:
    for label in (series.spans[0].trial.label for series in measured.series):
        if not any(row["label"] == label and row["share"] > 0.5 for row in phases):
            text = f"No muscle has a burst at the same point of most cycles of {label}."
            advice = "Check in Browse that the channels hold EMG, and that the marks follow the movement."
            yield Concern("no_phases", text, advice, labels=(label,))
    for series in cycle_rows(measured):
        label, toe_off = series["label"], series["toe_off_percent"]
        calves = [
            row for row in phases if row["label"] == label and row["main"] and _CALF.search(row["muscle"])
        ]
        middles = [
            (row["on_percent"] + (row["off_percent"] - row["on_percent"]) % 100 / 2) % 100 for row in calves
        ]
        if toe_off and middles and all(toe_off < middle < _LANDING_PERCENT for middle in middles):
            text = f"In the cycles of {label}, the calf muscles work while the foot is off the ground."
            advice = (
                "The marks are probably those of the other foot. Make the cycles again for the other side."
            )
            yield Concern("other_foot", text, advice, labels=(label,))


def phases_in_words(recipe: Recipe, raw: bool) -> str:
    rest = "its mean in the chosen window" if recipe.baseline else f"its {100 * REST_SHARE:g}th percentile"
    text = (
        f"In cycles, bursts were detected in a {1000 * SMOOTH_S:g} ms moving RMS, with {rest} as the "
        f"baseline. A burst had to reach both {recipe.threshold:g} times the baseline and {BURST_SHARE:.0%} "
        "of the range from the baseline to the cycles' median peak."
    )
    if raw and recipe.onset == "likelihood":
        text += f" Within {RAMP_REST_S:g} s of another burst, only the step model was used."
    return (
        f"{text} A phase was defined as a part of the cycle that was active in at least {USUAL_SHARE:.0%} of "
        "the cycles, and a muscle's onset and offset were those of its largest phase."
    )


def _odd(spans: Sequence[MeasuredSpan]) -> list[MeasuredSpan]:
    usual_s = usual_length_s([span.trial for span in spans])
    return [span for span in spans if is_odd(span.trial, usual_s)]


def _percent(series: Series, times_s: Sequence[float | None]) -> list[float]:
    """Each time as a percentage of its own cycle. Missing times are left out."""
    pairs = zip((span.trial for span in series.spans), times_s, strict=True)
    return [
        100 * (time_s - cycle.start_s) / (cycle.stop_s - cycle.start_s)
        for cycle, time_s in pairs
        if time_s is not None and np.isfinite(time_s)
    ]


def _phase_row(series: Series, phase: Phase, table: Sequence[Row]) -> Row:
    row: Row = {}
    means = []
    for (key, edge), times_s in zip(_EDGES.items(), (phase.onsets_s, phase.offsets_s), strict=True):
        mean, sd = mean_and_sd(_percent(series, [one[f"{edge}_s"] for one in table] or times_s.tolist()))
        means.append(mean)
        row |= {f"{key}_percent": mean and plain(mean % 100), f"sd_{key}_percent": sd}
    if means[0] is not None and means[1] is not None and not 0 < means[1] - means[0] < 100:
        row["on_percent"] = None  # its two edges were seen in different cycles, and do not make a burst
    judged = int(np.isfinite(phase.areas).sum())
    row["crosses_end"] = (row["on_percent"] or 0) > (row["off_percent"] or 0)
    return row | {
        "share": plain((phase.areas > 0).sum() / max(1, judged)),
        "cycles": judged,
        "main": bool(table),
    }
