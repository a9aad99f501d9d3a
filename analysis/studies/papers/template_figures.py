"""The figures of a tmm model: its templates over time and round the arm, and the grouped confusion matrix."""

from collections.abc import Mapping
from functools import partial
from itertools import groupby

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from myocue.analysis.findings import plots
from myocue.analysis.findings.plots import Draw
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.models.tmm.model import pattern
from myocue.analysis.signal.envelope import TEMPLATE, Envelope
from myocue.analysis.signal.features import Floats

MOST_CURVES, MOST_SPOKES = 8, 16


def template_figures(pipeline: Pipeline) -> dict[str, Draw]:
    """None for a model file that holds no profiles."""
    if "profile_mean" not in pipeline.arrays:
        return {}
    figures: dict[str, Draw] = {"templates": partial(_profiles, pipeline)}
    figures["template-radars"] = partial(_radars, pipeline)
    if "p_search" in pipeline.arrays:
        figures["threshold-search"] = partial(_search, pipeline)
    return figures


def grouped(
    approach: str,
    labels: list[str],
    shares: Floats,
    cluster_of: Mapping[str, str],
    accuracy: float,
    figure: Figure,
) -> None:
    """Movements are ordered and boxed by their clusters: timings for the temporal approach, else muscles."""
    order = sorted(range(len(labels)), key=lambda k: cluster_of.get(labels[k], ""))
    (axes,) = plots.panels(figure, 1, 1, 3 + 0.2 * min(30, len(labels)))
    plots.matrix(axes, shares[np.ix_(order, [*order, -1])], [labels[k] for k in order])
    corner = -0.5
    for cluster, members in groupby(order, lambda k: cluster_of.get(labels[k], "")):
        size = len(list(members))
        if cluster:
            axes.add_patch(Rectangle((corner, corner), size, size, fill=False, color=plots.ORANGE, lw=2))
        corner += size
    boxes = f"; boxes share {'a timing' if approach == 'temporal' else 'muscles'}" if cluster_of else ""
    figure.suptitle(f"{approach.capitalize()} approach: GCA {accuracy:.1%}{boxes}")


def _search(pipeline: Pipeline, figure: Figure) -> None:
    (axes,), chosen = plots.panels(figure, 1, 1, 2.6), float(pipeline.arrays["p_threshold"])
    thresholds, right, false = pipeline.arrays["p_search"].T
    axes.plot(thresholds, 100 * right, color=plots.BLUE, label="Right events")
    axes.plot(thresholds, 100 * false, "--", color=plots.ORANGE, label="False events")
    axes.axvline(chosen, color="k", ls=":", label=f"Chosen: {chosen:.2f}")
    axes.set(xlabel="P_th", ylabel="For every 100 training trials", xlim=(0, 1))
    figure.legend(loc="outside right center", frameon=False)
    figure.suptitle("The search for P_th, each training trial against a template made without it")


def _labels(pipeline: Pipeline) -> list[str]:
    return [pipeline.labels[int(target)] for target in np.unique(pipeline.arrays["targets"])]


def _strongest(pipeline: Pipeline, most: int) -> tuple[list[int], list[str], str]:
    """The channels to draw, their names, and words for the title if some are left out."""
    height = pipeline.arrays["profile_mean"].max(axis=(0, 2))
    shown = sorted(np.argsort(-height, kind="stable")[:most].tolist())
    names = [plots.short(pipeline.info.channels[pipeline.channels[k]], 22) for k in shown]
    some = f" (the {most} strongest channels)" if len(height) > most else ""
    return shown, names, some


def _profiles(pipeline: Pipeline, figure: Figure) -> None:
    means, spreads = pipeline.arrays["profile_mean"], pipeline.arrays["profile_sd"]
    shown, names, some = _strongest(pipeline, MOST_CURVES)
    times = (
        np.arange(means.shape[-1]) * Envelope(pipeline.info, pipeline.fitted.settings.band, TEMPLATE).step_s
    )
    every = plots.panels(figure, len(means), 4, 1.6)
    for axes, label, mean, spread in zip(every, _labels(pipeline), means, spreads, strict=True):
        for k in shown:
            (line,) = axes.plot(times, mean[k], lw=1)
            axes.fill_between(
                times, mean[k] - spread[k], mean[k] + spread[k], color=line.get_color(), alpha=0.15, lw=0
            )
        axes.set(title=plots.wrapped(label), ylim=(0, 1.1))
    figure.legend(every[0].lines, names, loc="outside right center", frameon=False)
    figure.supxlabel("Time in the template (s)", size=9)
    figure.supylabel("RMS (share of the window's maximum)", size=9)
    figure.suptitle(f"Templates: mean ± SD over repetitions{some}")


def _radars(pipeline: Pipeline, figure: Figure) -> None:
    means = pipeline.arrays["profile_mean"]
    shown, names, some = _strongest(pipeline, MOST_SPOKES)
    angles = np.linspace(0, 2 * np.pi, len(shown), endpoint=False)
    names = [plots.short(name, 12).removeprefix("Channel ") for name in names]
    across = 5 if max(map(len, names)) <= 3 else 3  # long names need room between the panels
    every = plots.panels(
        figure, len(means), across, 1.8, projection="polar", theta_offset=np.pi / 2, theta_direction=-1
    )
    for axes, label, mean in zip(every, _labels(pipeline), means, strict=True):
        values = pattern(mean)[shown]
        axes.fill(angles, values / values.max(), facecolor=plots.BLUE + "55", edgecolor=plots.BLUE, lw=1.5)
        axes.set_xticks(angles, names, size=7)
        for text, x in zip(axes.get_xticklabels(), np.sin(angles), strict=True):  # clear of the rim
            text.set_horizontalalignment("left" if x > 0.1 else "right" if x < -0.1 else "center")
        axes.set_yticks([0.5, 1], [])
        axes.tick_params(pad=-2)
        axes.set_title(plots.wrapped(label), weight="bold")
        axes.set_ylim(0, 1)
    figure.suptitle(f"Templates by channel: mean RMS while active; the rim is the strongest channel{some}")
