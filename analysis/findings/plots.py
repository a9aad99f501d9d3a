"""Figures as SVG, PDF and PNG, and the parts that several share. Labels are never read as mathematics."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

Draw = Callable[[Figure], None]
WIDTH = 10.0
BLUE, ORANGE = "#2878b5", "#d9822b"
SCALE = "Blues"  # from white to one hue, so that it keeps its order when a dark window reverses lightness
_MARKERS = "os^DvP<X>*"
_MM_AN_INCH = 25.4
_NARROW_IN = 5.0  # under this, the type is smaller
# Text is saved as text, so that it can be retyped.
_STYLE = {
    "text.parse_math": False,
    "svg.hashsalt": "myocue",
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "axes.titlesize": "medium",
}
_METADATA: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class NotebookFigure(Figure):
    """A notebook shows it without pyplot, which would load Qt on a desktop."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=100)
        return picture.getvalue()


def shown(draw: Draw, simulated: bool) -> Figure:
    """The figure itself, for a Python user to change or save."""
    with rc_context(_STYLE | {"font.size": 9}):  # type: ignore[arg-type]
        figure = NotebookFigure((WIDTH, 4.4), layout="constrained")
        draw(figure)
        if simulated:
            figure.suptitle(f"{figure.get_suptitle()} (simulated)".strip())
    return figure


def render(draw: Draw, remark: str, width_mm: float | None, endings: Sequence[str]) -> dict[str, bytes]:
    """The figure as PNG, to show, and in the formats `endings`, to publish. `remark` joins its title."""
    width = width_mm / _MM_AN_INCH if width_mm else WIDTH
    points = 9 if width >= WIDTH else 8 if width >= _NARROW_IN else 7
    files = {ending: io.BytesIO() for ending in ("png", *endings)}
    with rc_context(_STYLE | {"font.size": points}), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((width, 4.4), layout="constrained")
        draw(figure)
        if (scale := width / figure.get_figwidth()) != 1:  # it was laid out for WIDTH
            figure.set_size_inches(width, figure.get_figheight() * max(scale, 0.8))
        if title := f"{figure.get_suptitle()} ({remark})".strip() if remark else figure.get_suptitle():
            figure.suptitle(textwrap.fill(title, round(105 * width / points)))
        figure.savefig(files["png"], format="png", dpi=130 * WIDTH / width)
        figure.set_layout_engine("none")
        for ending in endings:
            figure.savefig(files[ending], format=ending, metadata=_METADATA[ending])
    return {ending: file.getvalue() for ending, file in files.items()}


def panels(figure: Figure, count: int, columns: int, height: float, **each: Any) -> list[Axes]:
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure.set_size_inches(WIDTH, rows * height + 0.8)
    axes = list(figure.subplots(rows, columns, squeeze=False, subplot_kw=each).ravel())
    for spare in axes[count:]:
        spare.remove()
    return axes[:count]


def wrapped(text: str) -> str:
    return textwrap.fill(text[:90], 36)


def short(text: str, most: int = 26) -> str:
    """A name as a figure shows it. Long names often differ only at one end, so the middle goes."""
    text = re.sub(r"\bch(\d+)\b", r"Channel \1", re.sub(r"\.h5\b", "", " ".join(text.split())))
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def matrix(axes: Axes, counts: NDArray[Any], labels: Sequence[str], truth: str = "Cued movement") -> None:
    """A confusion matrix in percent of each row. A last column beyond `labels` is no decision."""
    if counts.shape[1] > len(labels) and not counts[:, -1].any():
        counts = counts[:, :-1]
    shares = 100 * counts / np.maximum(counts.sum(axis=1, keepdims=True), 1e-12)
    axes.imshow(shares, cmap=SCALE, vmin=0, vmax=100, aspect="auto")
    names = [*map(short, labels), "no decision"][: counts.shape[1]]
    turned: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(len(names)), names, **(turned if max(map(len, names)) > 3 else {}))
    axes.set_yticks(range(len(labels)), names[: len(labels)])
    axes.set(xlabel="Decision (% of the row)", ylabel=truth)
    for row, column in np.argwhere(shares >= 0.5) if len(labels) <= 30 else ():
        share = shares[row, column]
        axes.text(column, row, f"{share:.0f}", ha="center", va="center", size=8, c="w" if share > 60 else "k")


def bars(axes: Axes, names: Sequence[str], values: Sequence[float], errors: Any, label: str) -> None:
    """One bar a name, from the top. `errors` is as matplotlib's `xerr`."""
    axes.barh(range(len(names)), values, xerr=errors, color=BLUE, capsize=3, height=0.65)
    axes.set_xlabel(label)
    _name_rows(axes, names)


def accuracy_bars(axes: Axes, names: Sequence[str], rows: Sequence[Mapping[str, Any]], label: str) -> None:
    """`bars` in percent, from each row's accuracy and 95% interval."""
    accuracy, low, high = (
        100 * np.array([(row["accuracy"], row["95%_low"], row["95%_high"]) for row in rows]).T
    )
    bars(axes, names, list(accuracy), np.maximum(0, [accuracy - low, high - accuracy]), label)
    axes.set_xlim(0, 101)


def points(
    axes: Axes, names: Sequence[str], values: NDArray[np.float64], units: Sequence[str] | None
) -> None:
    """A row for each name, from the top, with a point for each unit, over their mean ± SD.

    `values` is units × names, with NaN for none. Without the `units`' names, their points look alike.
    """
    rows = np.arange(len(names))
    known = np.ma.masked_invalid(values)
    means = np.ma.filled(known.mean(axis=0), np.nan)
    spreads = np.ma.filled(known.std(axis=0, ddof=1), 0) if len(values) > 1 else None
    axes.errorbar(means, rows + 0.22, xerr=spreads, fmt="k|", ms=9, mew=2, lw=1, label="Mean ± SD")
    offsets = np.linspace(-0.28, 0.04, len(values)) if len(values) > 1 else [-0.1]
    for k, (own, offset) in enumerate(zip(values, offsets, strict=True)):
        style: dict[str, Any] = {"marker": "o", "color": BLUE, "label": None if k else "One subject"}
        if units:
            # A legend leaves out a label that starts with an underscore.
            style = {
                "marker": _MARKERS[k % len(_MARKERS)],
                "color": f"C{k}",
                "label": f" {short(units[k], 16)}",
            }
        axes.plot(own, rows + offset, ls="", ms=5, alpha=0.85, **style)
    for row in rows[::2]:
        axes.axhspan(row - 0.5, row + 0.5, color="0.96", lw=0, zorder=0)
    _name_rows(axes, names)


def baseline(axes: Axes, values: NDArray[np.float64], label: str) -> None:
    """A dashed mark across each row of `bars` or `points`."""
    rows = np.arange(len(values))
    axes.vlines(values, rows - 0.5, rows + 0.5, color="0.35", linestyle="--", lw=1, label=label)


def _name_rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), [short(name, 72) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.spines[["top", "right"]].set_visible(False)
