"""Means and SDs over a movement's trials: of the measures, the curves and the order of activation."""

import statistics
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from myocue.analysis.findings.sections import Row
from myocue.analysis.measures.table import Measured, plain
from myocue.analysis.models.dataset import ordered
from myocue.analysis.signal.fatigue import LEAST_EPOCHS, robust_lines
from myocue.analysis.signal.features import Floats

AVERAGED = (
    "rms",
    "peak_rms",
    "iemg",
    "rms_percent",
    "peak_rms_percent",
    "latency_s",
    "duration_s",
    "median_hz",
    "mean_hz",
    "median_slope_hz_per_s",
    "mean_slope_hz_per_s",
    "median_slope_percent_per_s",
)
USUAL_SHARE = 0.5  # of a movement's trials, in which a muscle must have an onset to be given a rank


def mean_and_sd(values: Iterable[float | None]) -> tuple[float | None, float | None]:
    """Of those that exist. One value has no SD."""
    known = [value for value in values if value is not None]
    if not known:
        return None, None
    mean = statistics.fmean(known)
    if len(known) == 1:
        return plain(mean), None
    variance = sum((value - mean) ** 2 for value in known) / (len(known) - 1)
    return plain(mean), plain(variance**0.5)


def mean_and_sd_curves(curves: Sequence[ArrayLike]) -> tuple[Floats, Floats]:
    """Point by point, over the curves that exist there. NaN where there are too few."""
    stack = np.ma.masked_invalid(np.array(curves, float))
    mean = stack.mean(axis=0)
    counts = np.ma.masked_less(stack.count(axis=0) - 1, 1)
    variance = ((stack - mean) ** 2).sum(axis=0) / counts
    return mean.filled(np.nan), np.sqrt(variance.filled(np.nan))


def by_movement(measured: Measured) -> dict[str, list[int]]:
    """Each label's places in `measured.spans`."""
    labels = [span.trial.label for span in measured.spans]
    return {label: [k for k, other in enumerate(labels) if other == label] for label in ordered(labels)}


def mean_rows(measured: Measured) -> list[Row]:
    """A row for each movement and muscle."""
    keys = [key for key in AVERAGED if key in measured.rows[0]]
    means = []
    for head, rows in _groups(measured):
        row = head | {"trials": len(rows), "unit": rows[0]["unit"]}
        for key in keys:
            row[key], row[f"sd_{key}"] = mean_and_sd(one[key] for one in rows)
        means.append(row)
    return means


def order_rows(measured: Measured) -> list[Row]:
    """Each movement's muscles by their mean onset, in seconds from the trial's start."""
    movements: dict[str, list[Row]] = {}
    for head, rows in _groups(measured):
        row = head | {"rank": None, "trials": len(rows)}
        row["onsets"] = sum(one["onset_s"] is not None for one in rows)
        for key, name in (("onset_s", "on_s"), ("offset_s", "off_s")):
            times = [one[key] - one["start_s"] for one in rows if one[key] is not None]
            row[name], row[f"sd_{name}"] = mean_and_sd(times)
        movements.setdefault(head["label"], []).append(row)
    order = []
    for label, every in movements.items():
        own = measured.own_muscles(label)
        rows = [row for row in every if row["channel"] - 1 in own]
        usual = [row for row in rows if row["onsets"] >= USUAL_SHARE * row["trials"]]
        for rank, row in enumerate(sorted(usual, key=lambda row: row["on_s"]), 1):
            row["rank"] = rank
        order += sorted(rows, key=lambda row: row["rank"] or len(rows) + 1)
    return order


def repetition_rows(measured: Measured) -> list[Row]:
    """For each muscle in a movement of three trials or more, how it changes from one trial to the next."""
    found = []
    for label, places in by_movement(measured).items() if measured.filters.raw else ():
        if len(places) < LEAST_EPOCHS:
            continue
        trials = [measured.rows_of(k) for k in places]
        tables = (
            np.array([[row[key] for row in rows] for rows in trials], float).T for key in ("median_hz", "rms")
        )
        median, rms = (robust_lines(np.arange(float(len(places))), one, np.isfinite(one)) for one in tables)
        columns = {
            "median_slope_hz_per_trial": median.slope,
            "median_slope_low_hz_per_trial": median.slope - median.margin,
            "median_slope_high_hz_per_trial": median.slope + median.margin,
            "median_slope_percent_per_trial": median.percent,
            "rms_slope_percent_per_trial": rms.percent,
        }
        for k, row in enumerate(trials[0]):
            head = {"label": label, "channel": row["channel"], "muscle": row["muscle"], "trials": len(places)}
            found.append(head | {key: plain(values[k]) for key, values in columns.items()})
    return found


def curve_rows(measured: Measured) -> list[Row]:
    """A row for each movement and muscle, whose `mean` and `sd` are lists from 0 to 100% of the trial."""
    rows = []
    for label, places in by_movement(measured).items():
        means, sds = mean_and_sd_curves([measured.curves[k] for k in places])
        for channel, muscle, mean, sd in zip(measured.channels, measured.muscles, means, sds, strict=True):
            row: Row = {"label": label, "channel": channel + 1, "muscle": muscle}
            row |= {"trials": len(places), "unit": measured.curve_unit}
            rows.append(row | {"mean": listed_curve(mean), "sd": listed_curve(sd)})
    return rows


def listed_curve(curve: Floats) -> list[float] | None:
    return [float(f"{value:.5g}") for value in curve.tolist()] if np.isfinite(curve).all() else None


def wide_curve_rows(curves: Sequence[Row]) -> list[Row]:
    """For a spreadsheet: a row for each curve's mean, and one for its SD, with a column for each percent."""
    rows = []
    for curve in curves:
        head = {key: value for key, value in curve.items() if key not in ("mean", "sd")}
        for statistic in ("mean", "sd"):
            if values := curve[statistic]:
                rows.append(head | {"statistic": statistic} | {f"{k}%": v for k, v in enumerate(values)})
    return rows


def cocontraction_means(rows: Sequence[Row]) -> list[Row]:
    groups: dict[tuple[str, str, str], list[float | None]] = {}
    for row in rows:
        groups.setdefault((row["label"], row["first"], row["second"]), []).append(
            row["cocontraction_percent"]
        )
    labels = ordered(label for label, _, _ in groups)
    means = []
    for (label, first, second), values in sorted(groups.items(), key=lambda item: labels.index(item[0][0])):
        mean, sd = mean_and_sd(values)
        row = {"label": label, "first": first, "second": second, "trials": len(values)}
        means.append(row | {"cocontraction_percent": mean, "sd_cocontraction_percent": sd})
    return means


def _groups(measured: Measured) -> Iterable[tuple[Row, Sequence[Row]]]:
    """For each movement and muscle, the keys that name it and its trials' rows."""
    for label, places in by_movement(measured).items():
        for rows in zip(*map(measured.rows_of, places), strict=True):
            yield {"label": label, "channel": rows[0]["channel"], "muscle": rows[0]["muscle"]}, rows
