"""The numbers of each analysis that can be compared, as a table of sessions × outcomes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from myocue.analysis.evaluation.live_measures import LiveMeasures
from myocue.analysis.evaluation.statistics import spread
from myocue.analysis.findings.cells import SHARE, Column
from myocue.analysis.measures.wording import readable
from myocue.analysis.models.registry import model_title
from myocue.analysis.signal.features import Floats
from myocue.analysis.studies.common import span_noun
from myocue.analysis.studies.registry import analysis_module
from myocue.analysis.studies.subjects import Summary
from myocue.core.session import VOLTS


class Measure(NamedTuple):
    key: str
    title: str
    unit: str = ""  # of its values
    factor: float = 1.0  # to `shown_unit`
    shown_unit: str = ""
    amplitude: bool = False  # whether it depends on the skin and the electrodes

    @property
    def heading(self) -> str:
        return Column(self.key, self.title, self.shown_unit).heading

    @property
    def noun(self) -> str:
        """For the middle of a sentence."""
        return self.title[0].lower() + self.title[1:] if self.title[1].islower() else self.title


class Outcome(NamedTuple):
    measure: Measure
    muscle: str | None = None
    label: str | None = None  # the movement or, where there is no muscle, the model

    @property
    def shown_label(self) -> str:
        return model_title(self.label) if self.label and not self.muscle else self.label or ""

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.muscle, self.shown_label)))


@dataclass
class Outcomes:
    names: list[Outcome]
    values: Floats  # sessions × outcomes, and for curves × points; NaN where there is none
    channels: dict[str, int] = field(default_factory=dict)  # of each muscle, from 1
    chance: float | None = None  # of an accuracy: the mean over the sessions
    span: str = "trial"  # what a curve runs over

    def placed(self, places: Sequence[int], count: int) -> "Outcomes":
        """With its rows at these places among `count` sessions. The others have no values."""
        values = np.full((count, *self.values.shape[1:]), np.nan)
        values[list(places)] = self.values
        return replace(self, values=values)

    def keys(self, outcome: Outcome) -> dict[str, Any]:
        """Those that name an outcome in JSON."""
        named = {"measure": outcome.measure.key, "channel": self.channels.get(outcome.muscle or "")}
        return named | {"muscle": outcome.muscle, "label": outcome.label, "unit": outcome.measure.unit}


def _plain(key: str, title: str, unit: str = "") -> Measure:
    return Measure(key, title, unit, 1, unit)


def _share(key: str, title: str) -> Measure:
    return Measure(key, title, "share", 100, "%")


_OF_MUSCLES = (
    _plain("median_hz", "Median frequency", "Hz"),
    _plain("mean_hz", "Mean frequency", "Hz"),
    Measure("latency_s", "Latency", "s", 1000, "ms"),
    _plain("duration_s", "Duration", "s"),
    _plain("median_slope_hz_per_s", "Slope of the median frequency", "Hz/s"),
    _plain("mean_slope_hz_per_s", "Slope of the mean frequency", "Hz/s"),
)
_BY_LENGTH = ("iemg", "duration_s")  # over a whole recording, these say only how long it was
_COCONTRACTION = _plain("cocontraction_percent", "Co-contraction", "%")
_OF_MODELS = (
    _share("accuracy", "Accuracy"),
    _plain("r2", "R²"),
    _share("clean_share", "Clean trials"),
    Measure("delay_s", "Delay", "s", 1000, "ms"),
    _plain("command_delay_ms", "Command delay", "ms"),
)
_OF_SYNERGIES = (_plain("synergies", "Number of synergies"), _share("vaf", "Variance accounted for"))


def outcomes_of(name: str, summaries: Sequence[Summary], between_people: bool) -> Outcomes:
    if name != "measure":
        scores = _tabled([dict(_scores(name, summary)) for summary in summaries], {})
        return replace(scores, chance=spread([summary.get("chance", np.nan) for summary in summaries])[0])
    measures = [*_amplitudes(summaries, between_people), *_OF_MUSCLES]
    if over_whole_recordings(summaries):
        measures = [measure for measure in measures if measure.key not in _BY_LENGTH]
    found = []
    for summary in summaries:
        scale = _scale(summary["unit"], summaries[0]["unit"]) or np.nan
        own = {
            Outcome(measure, row["muscle"], row["label"]): row[measure.key]
            * (scale if measure.amplitude else 1)
            for measure in measures
            for row in summary["means"]
            if row.get(measure.key) is not None
        }
        indices: dict[Outcome, list[float]] = {}
        for row in summary["cocontraction"]:
            if (index := row[_COCONTRACTION.key]) is not None:
                pair = Outcome(_COCONTRACTION, f"{row['first']} and {row['second']}", row["label"])
                indices.setdefault(pair, []).append(index)
        found.append(own | {pair: np.mean(values) for pair, values in indices.items()})
    return _tabled(found, _channels(summaries))


def curves_of(summaries: Sequence[Summary]) -> Outcomes | None:
    """The envelopes from 0 to 100% of a trial or cycle. None if they have no common unit or time."""
    units = [curve["unit"] for summary in summaries for curve in summary.get("curves", [])[:1]]
    scales = [_scale(unit, units[0]) for unit in units]
    if len(units) < len(summaries) or not all(scales) or over_whole_recordings(summaries):
        return None
    measure = Measure("envelope", "Envelope", units[0], *readable(units[0]))
    found = [
        {
            Outcome(measure, curve["muscle"], curve["label"]): np.multiply(curve["mean"], scale)
            for curve in summary["curves"]
            if curve["mean"]
        }
        for summary, scale in zip(summaries, scales, strict=True)
    ]
    return replace(_tabled(found, _channels(summaries)), span=span_noun(summaries)) if any(found) else None


def over_whole_recordings(summaries: Sequence[Summary]) -> bool:
    return any(summary.get("measured") == "whole" for summary in summaries)


def share_a_unit(summaries: Sequence[Summary]) -> bool:
    return all(_scale(summary["unit"], summaries[0]["unit"]) for summary in summaries)


def _amplitudes(summaries: Sequence[Summary], between_people: bool) -> list[Measure]:
    """Different people are compared by normalised amplitudes alone, if the sessions have them."""
    percents = {summary["normalisation"].get("unit") for summary in summaries}
    measures = []
    if len(percents) == 1 and (percent := percents.pop()):
        measures = [_plain("rms_percent", "RMS", percent), _plain("peak_rms_percent", "Peak RMS", percent)]
    if share_a_unit(summaries) and not (measures and between_people):
        unit = summaries[0]["unit"]
        factor, shown = readable(unit)
        titles = ("Unnormalised RMS", "Unnormalised peak") if measures else ("RMS", "Peak RMS")
        measures += [
            Measure("rms", titles[0], unit, factor, shown, True),
            Measure("peak_rms", titles[1], unit, factor, shown, True),
            Measure("iemg", "iEMG", f"{unit}·s", factor, f"{shown}·s", True),
        ]
    return measures


def _scores(name: str, summary: Summary) -> Iterator[tuple[Outcome, Any]]:
    if name == "compare":
        for row in summary["models"]:
            delay_s = None if row["delay_ms"] is None else row["delay_ms"] / 1000
            scores = row | {"delay_s": delay_s}
            yield from ((Outcome(one, label=row["model"]), scores.get(one.key)) for one in _OF_MODELS)
    elif name == "evaluate":
        live = LiveMeasures(**summary["live"]).row() if summary.get("live") else {}
        scores = {**live, **summary}
        yield from ((Outcome(measure), scores.get(measure.key)) for measure in _OF_MODELS)
    elif name == "synergies":
        yield from ((Outcome(measure), summary[measure.key]) for measure in _OF_SYNERGIES)
    else:
        for column, key in analysis_module(name).SCORES.items():
            is_share = column.format == SHARE
            measure = _share(key, column.title) if is_share else _plain(key, column.title, column.unit)
            yield Outcome(measure), summary[key]


def _scale(unit: str, wanted: str) -> float:
    """From one unit to another; 0 if there is no way."""
    return 1.0 if unit == wanted else VOLTS.get(unit, 0) / VOLTS.get(wanted, np.inf)


def _channels(summaries: Sequence[Summary]) -> dict[str, int]:
    return {row["muscle"]: row["channel"] for summary in reversed(summaries) for row in summary["means"]}


def _tabled(found: Sequence[Mapping[Outcome, Any]], channels: dict[str, int]) -> Outcomes:
    """Each session's values as a row. An outcome that no session has is left out."""
    known = {name: value for own in found for name, value in own.items() if value is not None}
    measures = list(dict.fromkeys(name.measure for own in found for name in own))
    names = sorted(known, key=lambda name: measures.index(name.measure))
    missing = np.full(np.shape(next(iter(known.values()), 0)), np.nan)
    values = [[missing if own.get(name) is None else own[name] for name in names] for own in found]
    return Outcomes(names, np.array(values, float), channels)
