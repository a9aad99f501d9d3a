"""Figures for a paper: every subject as a point, joined where paired, and mean curves with shaded spans."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from myocue.analysis.evaluation.statistics import ALPHA, mean_interval
from myocue.analysis.findings.plots import short
from myocue.analysis.measures.averages import mean_and_sd_curves
from myocue.analysis.signal.features import Floats
from myocue.analysis.studies.comparison.design import Arm, Contrast
from myocue.analysis.studies.comparison.outcomes import Measure, Outcome, Outcomes
from myocue.analysis.studies.comparison.results import Result
from myocue.analysis.studies.comparison.wording import p_text

# Okabe and Ito's colours, which stay apart with poor colour vision. Markers do so in grey.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = "os^DvP<X>*hd"
_LINES = ("-", "--", "-.", ":")
_CHANCE: dict[str, Any] = {"color": "0.4", "ls": "--", "lw": 0.8}
_LEAST_SLOT_IN = 0.2  # of the room for one level's points
_PANEL_IN = 2.3

_Slot = tuple[str, Arm, list[str]]  # a setting, and an arm with its subjects


def points(results: Sequence[Result], outcomes: Outcomes, figure: Figure) -> None:
    """One measure and kind of contrast: a panel for each movement, with its muscles side by side."""
    contrasts = list({id(one.contrast): one.contrast for one in results}.values())
    slots = _slots(contrasts)
    levels = list(dict.fromkeys(arm.level for _, arm, _ in slots))
    settings = list(dict.fromkeys(setting for setting, _, _ in slots))
    names = list(dict.fromkeys(one.outcome for one in results))
    by_muscle = any(name.muscle for name in names)
    movements: dict[str, list[Outcome]] = {}
    for name in names:
        movements.setdefault(name.label or "" if by_muscle else "", []).append(name)
    pitch = len(slots) + 0.4 * len(settings) + 0.4  # from one muscle to the next, in slots
    room = max(1, int((figure.get_figwidth() - 0.6) / (_LEAST_SLOT_IN * pitch)))  # muscles in a row
    # A movement's muscles are shared evenly among as few panels as will hold them.
    each = max(math.ceil(len(own) / math.ceil(len(own) / room)) for own in movements.values())
    parts = [(title, own[k : k + each]) for title, own in movements.items() for k in range(0, len(own), each)]
    every = _panels(figure, len(parts), max(1, min(4, room // (each + 1))))
    places = np.array([k + 0.4 * settings.index(slot[0]) for k, slot in enumerate(slots)])
    places -= places.mean()
    measure = names[0].measure
    chance = outcomes.chance if measure.key == "accuracy" and not contrasts[0].change else None
    for axes, (title, own) in zip(every, parts, strict=True):
        values = measure.factor * outcomes.values[:, [outcomes.names.index(name) for name in own]]
        tables = [arm.table(values, subjects) for _, arm, subjects in slots]
        tops = []
        for k in range(len(own)):
            columns = [table[:, k] for table in tables]
            tops.append(_draw_slots(axes, slots, columns, k * pitch + places, levels))
        span = np.ptp(axes.get_ylim())
        for k, (name, top) in enumerate(zip(own, tops, strict=True)):
            _mark(axes, [one for one in results if one.outcome == name], slots, k * pitch + places, top, span)
        axes.set_xlim(-pitch / 2, (each - 0.5) * pitch)
        letters = int(13 * figure.get_figwidth() / (each * axes.get_gridspec().ncols))  # type: ignore[union-attr]
        _name_ticks(axes, own, slots, places, pitch, max(8, letters - 2))
        axes.set_title(short(title, 40) if len(movements) > 1 else "")
        if contrasts[0].change:
            axes.axhline(0, color="0.6", lw=0.6, zorder=0)
        elif chance is not None:
            axes.axhline(measure.factor * chance, zorder=0, **_CHANCE)
    _label_y(every, measure, contrasts[0], settings[0] if len(settings) == 1 else "")
    named = levels if len(settings) > 1 or any(name.muscle or name.label for name in names) else []
    keys = [(Line2D([], [], ls="", ms=4.5, **_look(k)), short(level)) for k, level in enumerate(named)]
    keys.append((Line2D([], [], color="k", marker="_", ms=9, mew=1.6, ls=""), "Mean and 95% CI"))
    if chance is not None:
        keys.append((Line2D([], [], **_CHANCE), "Chance"))
    if len(slots) > 2 and any(one.significant and len(one.contrast.arms) == 2 for one in results):
        keys.append((Line2D([], [], ls=""), f"* Corrected p < {ALPHA}"))
    _legend(figure, *zip(*keys, strict=True))


def curves(results: Sequence[Result], outcomes: Outcomes, figure: Figure) -> None:
    """One pair of arms in one movement: a panel for each muscle."""
    contrast, measure = results[0].contrast, results[0].outcome.measure
    every = _panels(figure, len(results), max(1, min(4, int(figure.get_figwidth() / 1.6))), 0.75)
    for axes, result in zip(every, results, strict=True):
        tables = contrast.tables(measure.factor * outcomes.values[:, outcomes.names.index(result.outcome)])
        percents = np.linspace(0, 100, tables[0].shape[1])
        for k, table in enumerate(tables):
            mean, sd = mean_and_sd_curves(list(table))
            axes.plot(percents, table.T, color=_COLOURS[k], lw=0.3, alpha=0.35)
            axes.fill_between(percents, mean - sd, mean + sd, color=_COLOURS[k], alpha=0.15, lw=0)
            axes.plot(percents, mean, color=_COLOURS[k], ls=_LINES[k], lw=1.5)
        for start, stop in result.row["spans"]:
            axes.axvspan(start - 0.5, stop + 0.5, color="0.85", lw=0, zorder=0)
        axes.set(title=short(result.outcome.muscle or ""), xlim=(0, 100))
    for axes in every[-every[0].get_gridspec().ncols :]:  # type: ignore[union-attr]
        axes.set_xlabel(f"Time (% of the {outcomes.span})")
    _label_y(every, measure, contrast)
    figure.suptitle(short(", ".join(filter(None, (results[0].outcome.label, contrast.setting))), 60))
    keys = [Line2D([], [], color=_COLOURS[k], ls=_LINES[k]) for k in range(2)]
    labels = [f"{short(arm.level)}, mean ± SD" for arm in contrast.arms]
    _legend(figure, [*keys, Patch(color="0.85")], [*labels, f"Corrected p < {ALPHA}"])


def _slots(contrasts: Sequence[Contrast]) -> list[_Slot]:
    """Each arm once, with the subjects that any test takes from it."""
    slots: dict[tuple[str, str], _Slot] = {}
    for contrast in contrasts:
        for arm, subjects in zip(contrast.arms, contrast.subjects, strict=True):
            _, _, known = slots.setdefault((contrast.setting, arm.level), (contrast.setting, arm, []))
            known += [name for name in subjects if name not in known]
    return list(slots.values())


def _draw_slots(
    axes: Axes, slots: Sequence[_Slot], columns: Sequence[Floats], places: Floats, levels: Sequence[str]
) -> float:
    """Returns the top of what it drew."""
    everyone = sorted({name for _, _, subjects in slots for name in subjects})
    # Steps of the golden ratio spread the points evenly, and give a subject one offset at every level.
    offsets = dict(zip(everyone, 0.3 * (np.arange(len(everyone)) * 0.618 % 1) - 0.25, strict=True))
    paths: dict[tuple[str, str], list[tuple[float, float]]] = {}
    tops = []
    for (setting, arm, subjects), values, place in zip(slots, columns, places, strict=True):
        across = [place + offsets[name] for name in subjects]
        axes.plot(across, values, ls="", ms=3.5, mew=0, alpha=0.85, **_look(levels.index(arm.level)))
        for name, point in zip(subjects, zip(across, values, strict=True), strict=True):
            paths.setdefault((setting, name), []).append(point)
        if len(known := values[np.isfinite(values)]):
            ends = mean_interval(known) if len(known) > 1 else (known[0], known[0])
            axes.plot([place + 0.24] * 2, ends, color="k", lw=0.9)
            axes.plot(place + 0.24, known.mean(), "k_", ms=7, mew=1.6)
            tops.append(max(known.max(), ends[1]))
    for path in [path for path in paths.values() if len(path) > 1]:
        axes.plot(*zip(*path, strict=True), color="0.7", lw=0.5, zorder=1)
    return max(tops)


def _mark(
    axes: Axes, results: Sequence[Result], slots: Sequence[_Slot], places: Floats, top: float, span: float
) -> None:
    """A bracket with the corrected p over a lone pair; among several, a star over each that differs."""
    keys = [(setting, arm.level) for setting, arm, _ in slots]
    pairs = [one for one in results if len(one.contrast.arms) == 2 and one.row["p_corrected"] is not None]
    heights: dict[str, float] = {}
    for result in pairs if len(slots) == 2 else [one for one in pairs if one.significant]:
        setting = result.contrast.setting
        left, right = (places[keys.index((setting, arm.level))] for arm in result.contrast.arms)
        height = heights[setting] = heights.get(setting, top - 0.02 * span) + 0.08 * span
        foot = height - 0.015 * span
        axes.plot([left, left, right, right], [foot, height, height, foot], color="k", lw=0.6)
        text = p_text(result.row["p_corrected"]) if len(slots) == 2 else "*"
        weight = "bold" if result.significant else "normal"
        axes.text((left + right) / 2, height, text, ha="center", va="bottom", size="small", weight=weight)
        axes.update_datalim([(left, height + 0.06 * span)])
    axes.autoscale_view()


def _name_ticks(
    axes: Axes, names: Sequence[Outcome], slots: Sequence[_Slot], places: Floats, pitch: float, letters: int
) -> None:
    """The muscles, under the settings if there are several. A lone score has its levels instead."""
    texts = [
        textwrap.fill(short(name.muscle or name.shown_label, 32), letters, break_long_words=False)
        for name in names
    ]
    settings = list(dict.fromkeys(setting for setting, _, _ in slots))
    if len(settings) > 1:
        middles = [places[[slot[0] == setting for slot in slots]].mean() for setting in settings]
        width = max(6, letters // len(settings))
        labels = [textwrap.fill(short(one), width, break_long_words=False) for one in settings]
        ticks = [k * pitch + middle for k in range(len(names)) for middle in middles]
        axes.set_xticks(ticks, labels * len(names), minor=True)
        axes.tick_params("x", which="minor", labelsize="small" if any(texts) else "medium")
        axes.xaxis.remove_overlapping_locs = False
        axes.tick_params("x", which="major", length=0, pad=8 + 7 * max(one.count("\n") + 1 for one in labels))
    if any(texts) or len(settings) > 1:
        axes.set_xticks(np.arange(len(names)) * pitch, texts)
    else:
        axes.set_xticks(places, [short(arm.level) for _, arm, _ in slots])


def _look(level: int) -> dict[str, Any]:
    return {"color": _COLOURS[level % len(_COLOURS)], "marker": _MARKERS[level]}


def _panels(figure: Figure, count: int, columns: int, height: float = 1.0) -> list[Axes]:
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    width = figure.get_figwidth()
    figure.set_figheight(rows * height * _PANEL_IN + (max(0.5, 0.14 * width) if rows == 1 else 0.5))
    every = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for axes in every:
        axes.spines[["top", "right"]].set_visible(False)
    for spare in every[count:]:
        spare.remove()
    return every[:count]


def _label_y(every: Sequence[Axes], measure: Measure, contrast: Contrast, setting: str = "") -> None:
    text = (measure._replace(title=f"Change in {measure.noun}") if contrast.change else measure).heading
    text += f", {short(setting, 40)}" if setting else ""
    for axes in every[:: every[0].get_gridspec().ncols]:  # type: ignore[union-attr]
        axes.set_ylabel(textwrap.fill(text, 30))


def _legend(figure: Figure, keys: Sequence[Any], labels: Sequence[str]) -> None:
    """A legend leaves out a label that starts with an underscore."""
    columns = max(1, int(14 * figure.get_figwidth() / (np.mean([len(label) for label in labels]) + 5)))
    spaced = [f" {label}" for label in labels]
    figure.legend(keys, spaced, loc="outside lower center", ncols=columns, frameon=False, handletextpad=0.2)
