"""The gait chart: each muscle's mean ± SD envelope over the cycle, with its usual bursts as bars."""

from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from myocue.analysis.findings.plots import BLUE, ORANGE, Draw, panels, short
from myocue.analysis.findings.sections import Row
from myocue.analysis.measures.reporting.figures import band, drawn_channels
from myocue.analysis.measures.table import Measured
from myocue.analysis.measures.wording import readable

_BAR = -0.13, 0.08  # its middle and its height, as shares of the envelope's axis


def gait_figures(measured: Measured, summary: Row) -> dict[str, Draw]:
    """One for each series of cycles."""
    figures: dict[str, Draw] = {}
    for number, series in enumerate(summary["cycles"], 1):
        label = series["label"]
        channels = measured.own_muscles(label)
        own = [one for one in summary["curves"] if one["label"] == label and one["channel"] - 1 in channels]
        drawn = drawn_channels(own)
        if own := [one for one in own if one["channel"] in drawn]:
            bursts = [row for row in summary["phases"] if row["label"] == label]
            figures["gait" if number == 1 else f"gait-{number}"] = partial(_draw, series, own, bursts)
    return figures


def _draw(series: Row, curves: Sequence[Row], phases: Sequence[Row], figure: Figure) -> None:
    factor, unit = readable(curves[0]["unit"])
    toe_off = series["toe_off_percent"]
    every = panels(figure, len(curves), 2 if len(curves) <= 4 else 3, 1.6)
    for axes, curve in zip(every, curves, strict=True):
        band(axes, curve, BLUE, factor)
        top = axes.get_ylim()[1] if curve["mean"] and max(curve["mean"]) > 0 else 1.0
        axes.set_yticks([tick for tick in MaxNLocator(4).tick_values(0, top) if tick <= top])
        for phase in phases:
            if phase["channel"] == curve["channel"]:
                _bar(axes, phase, top)
        if toe_off is not None:
            axes.axvline(toe_off, color="0.35", lw=0.9, ls="--")
        axes.set(title=short(curve["muscle"], 34), xlim=(0, 100), ylim=(-0.22 * top, top))
        axes.spines[["top", "right"]].set_visible(False)
    count = series["cycles"]
    figure.suptitle(f"{short(series['label'], 40)}: mean ± SD of {count} cycle{'s' * (count > 1)}")
    key = "Bars: usual bursts ± SD, paler where fewer cycles have them"
    dashed = "" if toe_off is None else f". Dashed: toe-off, {toe_off:.0f}%"
    figure.supxlabel(f"Cycle (%)\n{key}{dashed}", size=9)
    figure.supylabel(unit, size=9)


def _bar(axes: Axes, phase: Row, top: float) -> None:
    """Drawn a cycle earlier and later too, so that what crosses an end shows at the other."""
    middle, height = (share * top for share in _BAR)
    length = (phase["off_percent"] - phase["on_percent"]) % 100
    for on in (phase["on_percent"] + shift for shift in (-100, 0, 100)):
        axes.barh(middle, length, height, on, color=ORANGE, alpha=phase["share"], lw=0)
        spreads = [phase["sd_on_percent"] or 0, phase["sd_off_percent"] or 0]
        axes.errorbar([on, on + length], [middle] * 2, xerr=spreads, fmt="none", color="k", lw=0.8)
