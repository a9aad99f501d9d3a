"""From held-out estimates to R² and its interval. Every R² is taken about its own session's mean."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myocue.analysis.evaluation.regression_result import RegressionResult, TargetScore, Trace, UnitScore
from myocue.analysis.evaluation.statistics import by_subject, mean_interval, spread, subject_rows
from myocue.analysis.evaluation.units import session_units
from myocue.analysis.models.dataset import session_name
from myocue.analysis.models.regression.targets import Targets
from myocue.analysis.models.regression.training import MODEL
from myocue.analysis.signal.features import Floats
from myocue.core.errors import MyocueError
from myocue.core.session import Session
from myocue.core.text.wording import listed

RESAMPLES = 1000
_DRAWN = 6000  # points of a trace
_BREAK_S = 1.0  # a trace is broken where this much time is missing


@dataclass(frozen=True)
class Scored:
    """Frames of one session. The tables are frames × targets."""

    session: Session
    times: Floats
    owners: np.ndarray  # each frame's stretch
    truth: Floats
    estimated: Floats
    linear: Floats
    still: np.ndarray  # for each frame of rest, whether the output kept its value
    seconds: float


def regression_result(scored: Sequence[Scored], targets: Targets, notes: list[str]) -> RegressionResult:
    by_session: dict[int, list[Scored]] = {}
    for part in scored:
        by_session.setdefault(id(part.session), []).append(part)
    groups = [parts for parts in by_session.values() if np.ptp(_truth(parts), axis=0).any()]
    if not groups:
        raise MyocueError(
            f"The target, {targets.stream}, is missing or never changes here, so there is no R². "
            "Test on a session in which the subject moves."
        )
    if len(groups) < len(by_session):
        notes.append("Sessions in which the target never changes have no R², and are left out.")
    sessions = [parts[0].session for parts in groups]
    sums = [_sums(parts) for parts in groups]
    unit, names = session_units(sessions, notes) if len(groups) > 1 else ("stretch", [""])
    table = by_subject(names, [_r_squared(own.sum(axis=0)) for own in sums])  # units × 2 × targets
    errors = np.concatenate([part.truth - part.estimated for part in scored])
    scores = [
        TargetScore(name, spread(table[:, 0, k])[0], spread(table[:, 1, k])[0], float(rmse))
        for k, (name, rmse) in enumerate(zip(targets.names, np.sqrt((errors**2).mean(axis=0)), strict=True))
    ]
    if flat := [score.title for score in scores if score.r2 is None]:
        notes.append(f"These targets never change here, and are left out of the mean: {listed(flat)}.")
    still = np.concatenate([part.still for part in scored])
    result = RegressionResult(
        scores,
        targets.stream,
        targets.unit,
        sum(part.seconds for part in scored),
        float(still.mean()) if len(still) else None,
        [_trace(parts) for parts in groups],
        MODEL,
        notes=list(dict.fromkeys(notes)),
        simulated=any(session.meta.simulated for session in sessions),
        interval_unit=unit,
    )
    if len(groups) == 1:
        result.interval = _bootstrap(sums[0])
        return result
    means = np.nanmean(table, axis=2)
    for (r2, linear_r2), rows in zip(means.tolist(), subject_rows(names), strict=True):
        seconds = sum(part.seconds for row in rows for part in groups[row])
        result.units.append(UnitScore(names[rows[0]], r2, linear_r2, seconds))
    low, high = mean_interval(means[:, 0])
    result.interval = low, min(1.0, high)
    return result


def _truth(parts: Sequence[Scored]) -> Floats:
    return np.concatenate([part.truth for part in parts])


def _sums(parts: Sequence[Scored]) -> Floats:
    """Stretches × 5 × targets: the count, Σy, Σy², and the squared errors of the model and linear fit."""
    origin = np.median(_truth(parts), axis=0)  # subtracted, so that a constant target sums to exactly 0
    sums = []
    for part in parts:
        centred = part.truth - origin
        errors = (part.truth - part.estimated) ** 2, (part.truth - part.linear) ** 2
        terms = np.stack([np.ones_like(centred), centred, centred**2, *errors], axis=1)
        sums += [terms[part.owners == owner].sum(axis=0) for owner in np.unique(part.owners)]
    return np.array(sums)


def _r_squared(sums: Floats) -> Floats:
    """2 × targets, for the model and the linear fit. It is NaN for a target that never changes."""
    count, total, squares = sums[:3]
    variation = squares - total**2 / count
    return 1 - sums[3:] / np.where(variation > 1e-9 * squares, variation, np.nan)


def _bootstrap(sums: Floats) -> tuple[float, float] | None:
    """The percentile interval of the mean R², resampling whole stretches because frames are correlated."""
    if len(sums) < 2:
        return None
    draws = np.random.default_rng(0).multinomial(len(sums), np.full(len(sums), 1 / len(sums)), RESAMPLES)
    scores = np.array([_r_squared(drawn)[0] for drawn in np.tensordot(draws, sums, 1)])
    means = np.ma.masked_invalid(scores).mean(axis=1).compressed()
    low, high = np.quantile(means, [0.025, 0.975])
    return float(low), float(high)


def _trace(parts: Sequence[Scored]) -> Trace:
    table = np.concatenate([np.column_stack([part.times, part.truth, part.estimated]) for part in parts])
    table = table[np.argsort(table[:, 0])]
    runs = np.split(table, np.flatnonzero(np.diff(table[:, 0]) > _BREAK_S) + 1)
    step = -(-len(table) // _DRAWN)
    gap = np.full((1, table.shape[1]), np.nan)
    table = np.concatenate([rows for run in runs for rows in (gap, run[::step])][1:])
    truth, estimated = np.hsplit(table[:, 1:], 2)
    return Trace(session_name(parts[0].session), table[:, 0], truth, estimated)
