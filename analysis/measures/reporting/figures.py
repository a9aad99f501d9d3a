"""Mean ± SD curves, the order of activation, and the synergies."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType

from myocue.analysis.findings.plots import BLUE, ORANGE, WIDTH, Draw, panels, short
from myocue.analysis.findings.sections import Row
from myocue.analysis.measures.synergies import ENOUGH_VAF
from myocue.analysis.measures.wording import readable
from myocue.analysis.signal.features import Floats

MOST_MUSCLES = 16  # drawn; of more, the most active
_MOVEMENTS_A_FIGURE = 8
_MOST_MOVEMENTS = 24
_GREY = "#777777"


def drawn_channels(curves: Sequence[Row], most: int = MOST_MUSCLES) -> list[int]:
    heights: dict[int, float] = {}
    for curve in curves:
        heights[curve["channel"]] = max([heights.get(curve["channel"], 0.0), *(curve["mean"] or ())])
    return sorted(sorted(heights, key=lambda channel: -heights[channel])[:most])


def curve_figures(curves: Sequence[Row], over: str, span: str) -> dict[str, Draw]:
    """`over` is what the SD is taken over, and `span` is what a curve covers, such as a trial or a cycle."""
    labels = list(dict.fromkeys(curve["label"] for curve in curves))[:_MOST_MOVEMENTS]
    channels = drawn_channels(curves)
    figures: dict[str, Draw] = {}
    for number, first in enumerate(range(0, len(labels), _MOVEMENTS_A_FIGURE), 1):
        group = labels[first : first + _MOVEMENTS_A_FIGURE]
        name = "curves" if number == 1 else f"curves-{number}"
        figures[name] = partial(_draw_curves, curves, group, channels, over, span)
    return figures


def _draw_curves(
    curves: Sequence[Row], labels: list[str], channels: list[int], over: str, span: str, figure: Figure
) -> None:
    columns = 3 if len(channels) in (5, 6, 9) else 4
    all_axes = dict(zip(channels, panels(figure, len(channels), columns, 1.9), strict=True))
    factor, unit = readable(curves[0]["unit"])
    spread = False
    for curve in curves:
        if curve["channel"] in all_axes and curve["label"] in labels:
            axes = all_axes[curve["channel"]]
            axes.set_title(short(curve["muscle"]))
            band(axes, curve, colour(labels.index(curve["label"])), factor)
            spread = spread or bool(curve["sd"])
    for axes in all_axes.values():
        axes.set(xlim=(0, 100), ylim=(0, None))
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle(f"Envelopes: mean ± SD over {over}" if spread else "Envelopes")
    figure.supxlabel(f"Time (% of the {span})", size=9)
    figure.supylabel(unit, size=9)
    legend(figure, labels)


def order_figure(order: Sequence[Row], channels: Sequence[int]) -> dict[str, Draw]:
    """None if no muscle has a rank."""
    if not any(row["rank"] and row["channel"] in channels for row in order):
        return {}
    return {"order": partial(_draw_order, order, channels)}


def _draw_order(order: Sequence[Row], channels: Sequence[int], figure: Figure) -> None:
    movements: dict[str, list[Row]] = {}
    for row in order:
        if row["rank"] and row["channel"] in channels:
            movements.setdefault(row["label"], []).append(row)
    labels = list(movements)[:_MOST_MOVEMENTS]
    height = 0.8 + 0.19 * max(map(len, movements.values()))
    for axes, label in zip(panels(figure, len(labels), 2, height), labels, strict=True):
        rows = movements[label]
        for place, row in enumerate(rows):
            if row["off_s"] is not None and row["off_s"] > row["on_s"]:
                axes.barh(place, row["off_s"] - row["on_s"], 0.6, row["on_s"], color=BLUE, alpha=0.55)
                axes.errorbar(row["off_s"], place, xerr=row["sd_off_s"], color=_GREY, capsize=2, lw=1)
            axes.errorbar(row["on_s"], place, xerr=row["sd_on_s"], fmt="o", color="k", ms=3, capsize=2, lw=1)
        axes.axvline(0, color=_GREY, lw=0.8, ls=":")
        axes.set_yticks(
            range(len(rows)), [f"{short(row['muscle'], 30)}, {1000 * row['on_s']:z.0f} ms" for row in rows]
        )
        axes.set(title=short(label, 34), ylim=(len(rows) - 0.4, -0.6))
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle("Order of activation: from mean onset to mean offset, with their SDs")
    figure.supxlabel("Time from the trial's start (s)", size=9)


def draw_synergies(
    muscles: Sequence[str], weights: Floats, courses: Sequence[Row], span: str, figure: Figure
) -> None:
    labels = list(dict.fromkeys(course["label"] for course in courses))[:_MOST_MOVEMENTS]
    figure.set_size_inches(WIDTH, 1.25 * len(weights) + 2.2)
    grid = figure.subplots(len(weights), 2, sharex="col", squeeze=False)
    for number, ((left, right), synergy) in enumerate(zip(grid, weights, strict=True), 1):
        left.bar(range(len(muscles)), synergy, color=BLUE)
        left.set(ylabel=f"Synergy {number}", ylim=(0, 1.05))
        for course in courses:
            if course["synergy"] == number and course["label"] in labels:
                band(right, course, colour(labels.index(course["label"])))
        right.set(xlim=(0, 100), ylim=(0, None))
        for axes in left, right:
            axes.spines[["top", "right"]].set_visible(False)
    _name_muscles(grid[-1][0], muscles)
    grid[0][0].set_title("Weights")
    grid[0][1].set_title(f"Time courses (mean ± SD over {span}s)" if courses[0]["sd"] else "Time courses")
    grid[-1][1].set_xlabel(f"Time (% of the {span})")
    figure.suptitle("Muscle synergies")
    legend(figure, labels)


def draw_vaf(rows: Sequence[Row], chosen: int, figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 3.2)
    axes = figure.subplots()
    counts = [row["synergies"] for row in rows]
    for key, name, shade in (
        ("vaf", "Recorded", BLUE),
        ("shuffled_vaf", "Each muscle shifted in time", ORANGE),
    ):
        axes.plot(counts, [100 * row[key] for row in rows], "o-", color=shade, label=name)
    axes.axhline(100 * ENOUGH_VAF, color=_GREY, lw=0.8, ls=":")
    axes.axvline(chosen, color=_GREY, lw=0.8, ls="--", label="Chosen")
    axes.set(xlabel="Synergies", ylabel="VAF (%)", xticks=counts)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    figure.suptitle("Variance accounted for, beside the shifted baseline")


def draw_matched(muscles: Sequence[str], matched: Sequence[Floats], first: str, figure: Figure) -> None:
    """`matched` has, for each synergy of the session `first`, its weights and then those matched to it."""
    places = np.arange(len(muscles))
    for number, (axes, weights) in enumerate(
        zip(panels(figure, len(matched), 2, 2.7), matched, strict=True), 1
    ):
        axes.bar(places, weights[0], color=BLUE, alpha=0.55)
        for other in weights[1:]:
            axes.plot(places, other, "o", color="k", ms=3)
        axes.set(title=f"Synergy {number}", ylim=(0, 1.05))
        axes.spines[["top", "right"]].set_visible(False)
        _name_muscles(axes, muscles)
    figure.suptitle(f"Weights of {short(first, 40)} (bars), and of each other session's match (points)")


def band(axes: Axes, curve: Row, shade: ColorType, factor: float = 1) -> None:
    if curve["mean"]:
        mean = factor * np.array(curve["mean"])
        percent = np.linspace(0, 100, len(mean))
        axes.plot(percent, mean, color=shade, lw=1.2)
        if curve["sd"]:
            sd = factor * np.array(curve["sd"])
            axes.fill_between(percent, mean - sd, mean + sd, color=shade, alpha=0.15, lw=0)


def colour(place: int) -> ColorType:
    """Ten strong colours, then their pale partners, then darker ones."""
    if place < 20:
        return colormaps["tab20"](2 * (place % 10) + place // 10)
    return colormaps["tab20b"](4 * (place - 20))


def legend(figure: Figure, labels: Sequence[str]) -> None:
    if len(labels) > 1:
        lines = [Line2D([], [], color=colour(place)) for place in range(len(labels))]
        figure.legend(
            lines, [short(label, 20) for label in labels], loc="outside right center", frameon=False
        )


def _name_muscles(axes: Axes, muscles: Sequence[str]) -> None:
    step = -(-len(muscles) // 24)
    names = [short(name, 30) for name in muscles[::step]]
    axes.set_xticks(
        range(0, len(muscles), step), names, rotation=45, ha="right", rotation_mode="anchor", size=8
    )
