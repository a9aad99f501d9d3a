"""The figures of the grid maps and the joint angles."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from myocue.analysis.findings.plots import BLUE, ORANGE, SCALE, WIDTH, Draw, panels, short, wrapped
from myocue.analysis.maps import module_figures
from myocue.analysis.maps.areas import overlap
from myocue.analysis.maps.electrodes import Choice
from myocue.analysis.maps.grid import Maps
from myocue.analysis.maps.joints import DEFAULT, MEAN_CYCLE, TITLES, Joints
from myocue.core.layout import Layout
from myocue.core.movement import joint_title
from myocue.core.text.wording import counted

_COLUMN, _ROW = "Column (round the arm)", "Row"
_CELL = 0.84  # the share of an electrode's cell that its curve fills


def map_figures(maps: Maps) -> dict[str, Draw]:
    drawn = {
        "maps": _maps,
        "envelopes": _envelopes,
        "modules": module_figures.modules,
        "similarity": module_figures.similarity_tree,
        "overlap": _overlap,
    }
    whole: dict[str, Draw] = {name: partial(draw, maps) for name, draw in drawn.items()}
    return whole | {f"cycles-{k + 1}": partial(_cycles, maps, k) for k in range(len(maps.tasks))}


def _frame(axes: Axes, layout: Layout) -> None:
    axes.set(xlim=(0.5, layout.columns + 0.5), ylim=(layout.rows + 0.5, 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))


def _outline(layout: Layout, channels: Sequence[int]) -> list[list[tuple[float, float]]]:
    cells = {layout.positions[k] for k in channels}
    return [
        [(c + (dc - dr) / 2, r + (dr - dc) / 2), (c + (dc + dr) / 2, r + (dr + dc) / 2)]
        for c, r in sorted(cells)
        for dc, dr in ((1, 0), (-1, 0), (0, 1), (0, -1))
        if (c + dc, r + dr) not in cells
    ]


def _maps(maps: Maps, figure: Figure) -> None:
    layout = maps.layout
    modules = len(maps.modules)
    columns = modules if modules > 2 else 2 if len(maps.tasks) * modules <= 4 else 4
    height = min(2.6, 0.6 + 8 / columns * layout.rows / layout.columns)
    every = panels(figure, len(maps.tasks) * modules, columns, height)
    places = np.array(layout.positions) - 1
    for k, axes in enumerate(every):
        task = maps.tasks[k // modules]
        module = k % modules
        weights = maps.weights[k // modules]
        values = weights[module] / (weights.max() or 1.0)
        values[maps.bad] = np.nan
        cells = np.full((layout.rows, layout.columns), np.nan)
        cells[places[:, 1], places[:, 0]] = values
        extent = (0.5, layout.columns + 0.5, layout.rows + 0.5, 0.5)
        image = axes.imshow(cells, vmin=0, vmax=1, cmap=SCALE, extent=extent, interpolation="none")
        for placed in (p for p in maps.areas if p.task is task and p.module == module):
            axes.add_collection(LineCollection(_outline(layout, placed.area.channels), colors=ORANGE, lw=1.5))
            axes.plot(
                *placed.area.cog, "*" if placed.main else "o", ms=12 if placed.main else 5, mfc="w", mec="k"
            )
        axes.plot(*(places[maps.bad] + 1).T, "x", color="0.4", ms=4)
        _frame(axes, layout)
        axes.set_title(wrapped(f"{task.label}, module {module + 1}"))
    bar = figure.colorbar(image, ax=every, shrink=min(1, 3 / figure.get_figheight()), anchor=(0, 1))
    bar.set_label("Share of the movement's peak")
    figure.suptitle("Areas of activity: ★ centre of the main area, ○ of the others, × bad channel")
    figure.supxlabel(_COLUMN)
    figure.supylabel(_ROW)


def _in_cells(places: NDArray[np.int_], shares: NDArray[np.floating], **style: Any) -> LineCollection:
    """A small curve at each (column, row). `shares` is … × places × points, from 0 to 1."""
    across = places[:, :1] + _CELL * np.linspace(-0.5, 0.5, shares.shape[-1])
    down = places[:, 1:] + _CELL * (0.5 - shares)
    lines = np.stack(np.broadcast_arrays(across, down), axis=-1)
    return LineCollection(list(lines.reshape(-1, *lines.shape[-2:])), **style)


def _envelopes(maps: Maps, figure: Figure) -> None:
    """The paper's Figure 4A."""
    layout = maps.layout
    good = np.setdiff1d(np.arange(layout.channels), maps.bad)
    places = np.array(layout.positions)[good]
    every = panels(figure, len(maps.tasks), 2, min(4.0, 0.8 + 4.5 * layout.rows / layout.columns))
    for k, (axes, task) in enumerate(zip(every, maps.tasks, strict=True)):
        measured = maps.envelopes[k, good, ::20]
        rebuilt = maps.weights[k].T[good] @ maps.modules[:, ::20]
        top = maps.envelopes[k, good].max() or 1.0
        axes.add_collection(_in_cells(places, rebuilt / top, lw=1.8, color=ORANGE))
        axes.add_collection(_in_cells(places, measured / top, lw=0.7, color="k"))
        _frame(axes, layout)
        median = np.median(maps.cmc[k, good])
        axes.set_title(f"{wrapped(task.label)}\ncell height {top:.3g} {maps.unit}; median CMC {median:.2f}")
    modules = counted(len(maps.modules), "module")
    figure.suptitle(f"Mean envelope at each electrode (thin), and its reconstruction from {modules} (thick)")
    figure.supxlabel(_COLUMN)
    figure.supylabel(_ROW)


def _cycles(maps: Maps, task: int, figure: Figure) -> None:
    """The paper's Figure 2, for one task. The angle is repeated in a row under the electrodes."""
    layout = maps.layout
    good = np.setdiff1d(np.arange(layout.channels), maps.bad)
    places = np.array(layout.positions)[good]
    cycles = maps.cycles[task].transpose(0, 2, 1)[:, good]
    top = cycles.max() or 1.0
    (axes,) = panels(figure, 1, 1, min(8.0, 1.4 + 0.45 * layout.rows))
    _frame(axes, layout)
    _add_cycles(axes, places, 0.75 * cycles / top, "k")
    for (column, row), cmc in zip(places, maps.cmc[task, good], strict=True) if len(cycles) > 1 else ():
        axes.text(column - _CELL / 2, row - 0.22, f"{cmc:.2f}", size=6, color="0.3", in_layout=False)
    scales = f"Tallest envelope {top:.3g} {maps.unit}"
    rows = [str(k + 1) for k in range(layout.rows)]
    if joint := maps.angles[task]:
        angles = joint.values[:, None, ::10]
        low, high = np.nanmin(angles), np.nanmax(angles)
        under = np.array([(k + 1, layout.rows + 1) for k in range(layout.columns)])
        _add_cycles(axes, under, (angles - low) / (high - low or 1.0), BLUE)
        scales += f"; angle of {short(joint_title(joint.name))} from {low:.3g} to {high:.3g} {joint.unit}"
        rows.append("Angle")
    axes.set_yticks(range(1, len(rows) + 1), rows)
    axes.set(ylim=(len(rows) + 0.5, 0.5), xlabel=_COLUMN, ylabel=_ROW, title=scales)
    shown = f"{len(cycles)} cycles in grey, their mean, and each electrode's CMC"
    figure.suptitle(
        f"Movement {short(maps.tasks[task].label, 50)}: {shown if len(cycles) > 1 else 'its only cycle'}"
    )


def _add_cycles(axes: Axes, places: NDArray[np.int_], shares: NDArray[np.floating], colour: str) -> None:
    """The single cycles are saved as a picture: as lines they would take megabytes."""
    axes.add_collection(_in_cells(places, shares, lw=0.5, color="0.7", rasterized=True))
    axes.add_collection(_in_cells(places, shares.mean(axis=0), lw=1, color=colour))


def _overlap(maps: Maps, figure: Figure) -> None:
    main = [placed for placed in maps.areas if placed.main]
    shares = 100 * np.array([[overlap(a.area, b.area) for b in main] for a in main])
    labels = [placed.task.label[:30] for placed in main]
    figure.set_size_inches(WIDTH, 5.4)
    for k, axes in enumerate(every := figure.subplots(1, 2, sharey=True)):
        image = axes.imshow(shares[..., k], vmin=0, vmax=100, cmap=SCALE)
        for (row, column), share in np.ndenumerate(shares[..., k]):
            colour, size = "w" if share > 60 else "k", 9 if len(main) < 9 else 6
            axes.text(column, row, f"{share:.0f}", ha="center", va="center", color=colour, size=size)
        axes.set_xticks(range(len(main)), labels, rotation=45, ha="right")
        axes.set_yticks(range(len(main)), labels)
        axes.set(title=f"Of the {('smaller', 'larger')[k]} area", xlabel="Movement")
    every[0].set_ylabel("Movement")
    figure.colorbar(image, ax=every, shrink=0.6, label="Shared electrodes (%)")
    figure.suptitle("Overlap of the main areas")


def draw_choice(maps: Maps, choice: Choice, figure: Figure) -> None:
    """The forearm's skin unrolled, the elbow at the top."""
    arm, curve = figure.subplots(1, 2)
    layout = maps.layout
    places: NDArray[np.int_] = np.array(layout.positions)
    left = 0.0
    right = layout.columns + 1.0
    wrist = layout.rows + 4
    taper = layout.columns / 6
    skin = [
        (left, -0.5),
        (right, -0.5),
        (right, layout.rows + 1),
        (right - taper, wrist),
        (left + taper, wrist),
    ]
    arm.add_patch(Polygon([*skin, (left, layout.rows + 1)], fc="#f3dfcf", ec="#b8957a"))
    arm.plot(*places.T, "o", mfc="none", mec="0.55", ms=6)
    for order, channel in enumerate(choice.channels, 1):
        arm.plot(*places[channel], "o", color="C0", ms=15)
        arm.annotate(str(order), places[channel], ha="center", va="center", color="w", weight="bold")
    arm.text(right / 2, 0.1, "Elbow", ha="center", va="center")
    arm.text(right / 2, wrist - 0.7, "Wrist", ha="center", va="center")
    _frame(arm, layout)
    arm.set(xlim=(-0.5, right + 0.5), ylim=(wrist + 0.5, -1), xlabel=_COLUMN, ylabel=_ROW, aspect="equal")
    arm.set(yticks=range(1, layout.rows + 1), title="The forearm unrolled; numbers give the order of choice")
    curve.plot(range(1, len(choice.accuracy) + 1), 100 * np.array(choice.accuracy), "o-", label="Chosen")
    curve.axhline(100 * choice.accuracy_of_all, color="0.3", ls="--", label="Every electrode")
    curve.axhline(100 * choice.chance, color="0.6", ls=":", label="Chance")
    curve.set(xlabel="Electrodes", ylabel="Held-out trials right (%)", ylim=(0, 103))
    curve.xaxis.set_major_locator(MaxNLocator(integer=True))
    curve.legend(loc="lower right")
    figure.suptitle(f"The best {len(choice.channels)} electrodes for these movements")


def draw_joints(joints: Joints, figure: Figure) -> None:
    """Each joint through the first cycle of every movement."""
    firsts = np.sort(np.unique(joints.labels, return_index=True)[1])
    place = np.arange(len(firsts) * joints.measured.shape[1]) / joints.measured.shape[1]
    styles = {DEFAULT: (BLUE, "-"), "network-barycentre": (ORANGE, "-"), MEAN_CYCLE: ("0.55", "--")}
    if "network-barycentre" not in joints.estimated:
        styles["network-ring"] = styles.pop("network-barycentre")
    every = panels(figure, len(joints.joints), 1, 1.25)
    for k, (axes, name) in enumerate(zip(every, joints.joints, strict=True)):
        axes.plot(place, joints.measured[firsts, :, k].ravel(), "k", lw=1.8, label="Measured")
        for method, (colour, dashes) in styles.items():
            values = joints.estimated[method][firsts, :, k].ravel()
            axes.plot(place, values, dashes, color=colour, lw=1, label=TITLES[method])
        scores = "; ".join(f"{TITLES[method]} {joints.r2(method, k):.2f}" for method in styles)
        title = f"{short(joint_title(name), 30)}, r² over all cycles: {scores}"
        axes.set(title=title, xticks=range(len(firsts) + 1), xmargin=0)
        axes.tick_params(labelbottom=False)
    names = [short(str(label), 18) for label in joints.labels[firsts]]
    every[-1].set_xticks(np.arange(len(firsts)) + 0.5, names, minor=True)
    every[-1].tick_params(
        "x", which="minor", length=0, labelbottom=True, rotation=90 * (max(map(len, names)) > 8)
    )
    figure.legend(*every[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle("Measured and estimated angle in one held-out cycle of each movement")
    figure.supylabel(f"Angle ({joints.unit})")
