"""Joint angles from envelopes: one model for each joint over all movements and rest, on held-out cycles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.maps.cycles import GridTask, angle_stream, find_tasks
from myocue.analysis.maps.geometry import distance
from myocue.analysis.maps.grid import ENOUGH_VAF, MAX_MODULES, GridOptions, Prepared, factoriser, place_areas
from myocue.analysis.maps.regressors import Array, kernel_ridge, network, ridge
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress
from myocue.core.session import Session, Stream

FOLDS = 4
DEFAULT = "lagged-kernel"
MEAN_CYCLE, MEAN_ANGLE = BASELINES = ("mean-cycle", "mean-angle")  # estimates that see no EMG
TITLES = {
    DEFAULT: "Lagged kernel",
    "ridge": "Ridge",
    "network-ring": "Network, ring",
    "network-barycentre": "Network, barycentres",
    MEAN_CYCLE: "Mean cycle (no EMG)",
    MEAN_ANGLE: "Mean angle (no EMG)",
}
MARGIN_S = 2.0
LAGS_S = (-1.5, -1.0, -0.6, -0.3, 0.0, 0.3, 0.6, 1.0)
LAGGED_CUTOFF_HZ = 2.0
_POINTS = 50  # a cycle
_MOST_POINTS = 6000
MOST_BARYCENTRES = 14
_LEAST_RANGE = 0.1  # of the widest movement's; a task that moves less is rest


@dataclass(frozen=True)
class Joints:
    unit: str
    joints: list[str]
    moved: dict[str, int]  # for each movement, which of `joints` it moves most
    from_angle: list[bool]  # whether each task's cycles were found in the angle
    labels: NDArray[np.str_]  # of each cycle
    measured: Array  # cycles × points × joints
    estimated: dict[str, Array]  # by method or baseline, each cycle from a model that never saw it
    notes: list[str]

    def r2(self, method: str, joint: int, label: str | None = None) -> float:
        """Over every cycle, or over those of one movement."""
        cycles = slice(None) if label is None else self.labels == label
        measured, estimated = self.measured[cycles, :, joint], self.estimated[method][cycles, :, joint]
        return float(1 - np.sum((measured - estimated) ** 2) / np.sum((measured - measured.mean()) ** 2))

    @property
    def mean_r2(self) -> dict[str, float]:
        """Of each method and baseline, over the joints."""
        joints = range(len(self.joints))
        return {method: float(np.mean([self.r2(method, k) for k in joints])) for method in self.estimated}


def estimate_joints(session: Session, prepared: Prepared, options: GridOptions, progress: Progress) -> Joints:
    angles = angle_stream(session)
    if angles is None:
        raise MyocueError(
            "The session has no joint angles. Record with a glove or goniometer as a second device."
        )
    every = find_tasks(session, drop_outliers=False)
    tasks = [task for task in every if len(task.spans) >= FOLDS and task.joint is not None]
    moving = _moving(angles, tasks)
    if not moving:
        raise MyocueError(f"No movement has {FOLDS} cycles in which a joint moves. Record more repetitions.")
    joints = sorted(set(moving.values()))
    spans = np.array([span for task in tasks for span in task.spans])
    labels = np.array([task.label for task in tasks for _ in task.spans])
    folds = np.concatenate([np.arange(len(task.spans)) % FOLDS for task in tasks])
    # Rejected trials and omitted tasks are not rest, so a cycle's margins must stop short of them too.
    others = [(trial.start_s, trial.stop_s) for trial in session.trials if trial.rejected]
    edges = np.sort(np.ravel([*others, *(span for task in every for span in task.spans)]))
    points = max(10, min(_POINTS, _MOST_POINTS // len(spans)))
    times = np.array([np.linspace(*_widened(span, edges), points, endpoint=False) for span in spans])
    angle_at = partial(_angles_at, angles.read()[:, joints], angles.info.rate_hz)
    measured = angle_at(times)
    estimated = _from_emg(prepared, tasks, times, measured, folds, options, progress)
    estimated[MEAN_CYCLE], estimated[MEAN_ANGLE] = np.empty((2, *measured.shape))
    for k, training in enumerate(folds != fold for fold in folds):
        alike = np.flatnonzero(training & (labels == labels[k]))
        same_phase = [_same_phase(times[k], spans[k], spans[n]).clip(*times[n, [0, -1]]) for n in alike]
        estimated[MEAN_CYCLE][k] = angle_at(np.array(same_phase)).mean(axis=0)
        estimated[MEAN_ANGLE][k] = measured[training].mean(axis=(0, 1))
    notes = list(prepared.rectified.notes)
    if prepared.bad:
        notes.append(f"Left out bad channels: {', '.join(str(k + 1) for k in prepared.bad)}.")
    if skipped := [task.label for task in every if task not in tasks]:
        notes.append(f"Left out, with under {FOLDS} cycles or missing angles: {', '.join(skipped)}.")
    if prepared.layout.kind != "grid":
        notes.append("Barycentre electrodes need a grid, so that method was not run.")
    return Joints(
        angles.info.unit,
        [angles.info.channels[k] for k in joints],
        {label: joints.index(joint) for label, joint in moving.items()},
        [task.from_angle for task in tasks],
        labels,
        measured,
        estimated,
        notes,
    )


def _moving(angles: Stream, tasks: Sequence[GridTask]) -> dict[str, int]:
    """The joint that each task moves most, for those that are not rest."""
    ranges = [np.median([np.ptp(angles.read(*span)[:, task.joint]) for span in task.spans]) for task in tasks]
    least = _LEAST_RANGE * np.nanmax([0, *ranges])
    pairs = zip(tasks, ranges, strict=True)
    return {task.label: task.joint for task, size in pairs if size > least and task.joint is not None}


def _angles_at(trace: Array, rate_hz: float, times: Array) -> Array:
    """The shape of `times`, × joints."""
    clock = np.arange(len(trace)) / rate_hz
    columns = [
        np.interp(times, clock[np.isfinite(column)], column[np.isfinite(column)]) for column in trace.T
    ]
    return np.stack(columns, axis=-1)


def _same_phase(times: Array, span: Array, other: Array) -> Array:
    """The times that lie as far through another cycle, or as long before or after it."""
    return np.interp(times, span, other) + times - times.clip(*span)


def _from_emg(
    prepared: Prepared,
    tasks: list[GridTask],
    times: Array,
    measured: Array,
    folds: NDArray[np.int_],
    options: GridOptions,
    progress: Progress,
) -> dict[str, Array]:
    layout = prepared.layout
    good = prepared.good
    first_row = min(layout.positions[k][1] for k in good)
    ring = [k for k in good if layout.positions[k][1] == first_row]
    index = partial(_index, prepared, times.ravel())
    slow = prepared.envelope[index(0.0)].astype(float)
    quick = prepared.rectified.smoothed(LAGGED_CUTOFF_HZ)[:, good]
    lagged = np.sqrt(np.hstack([quick[index(lag)] for lag in LAGS_S]).astype(float))
    y = measured.reshape(times.size, -1)
    cycles = np.repeat(np.arange(len(times)), times.shape[1])
    paper = partial(network, seed=options.seed)
    found: dict[str, Array] = {}
    for fold in range(FOLDS):
        progress(0.6 + 0.35 * fold / FOLDS, f"Fold {fold + 1} of {FOLDS}")
        test = folds[cycles] == fold
        methods: dict[str, tuple[Callable[..., Array], Array]] = {
            DEFAULT: (kernel_ridge, lagged),
            "ridge": (ridge, slow[:, good]),
            "network-ring": (paper, slow[:, ring]),
        }
        if layout.kind == "grid":
            methods["network-barycentre"] = (paper, slow[:, _barycentres(prepared, tasks, fold, options)])
        for name, (fit, x) in methods.items():
            found.setdefault(name, np.empty_like(y))[test] = fit(x[~test], y[~test], cycles[~test], x[test])
    return {name: values.reshape(measured.shape) for name, values in found.items()}


def _index(prepared: Prepared, times: NDArray[np.float64], lag_s: float) -> NDArray[np.intp]:
    steps = prepared.rectified.times_s
    return np.minimum(np.searchsorted(steps, times + lag_s), len(steps) - 1)


def _widened(span: tuple[float, float], edges: NDArray[np.float64]) -> tuple[float, float]:
    """The cycle and the rest around it, never past halfway to another, so that no two folds overlap."""
    before = edges[: np.searchsorted(edges, span[0], "right") - 1]
    after = edges[np.searchsorted(edges, span[1]) + 1 :]
    start = max(span[0] - MARGIN_S, (before[-1] + span[0]) / 2 if before.size else 0.0)
    return start, min(span[1] + MARGIN_S, (after[0] + span[1]) / 2 if after.size else span[1])


def _barycentres(prepared: Prepared, tasks: list[GridTask], fold: int, options: GridOptions) -> list[int]:
    """The electrodes nearest the centres of the training cycles' areas, main areas first."""
    tasks = [replace(t, spans=[span for k, span in enumerate(t.spans) if k % FOLDS != fold]) for t in tasks]
    solver = factoriser(prepared, np.array([prepared.cycles(task, 100).mean(axis=0).T for task in tasks]))
    for count in range(1, MAX_MODULES + 1):
        if (factors := solver.fit(count, options.restarts, options.seed)).vaf >= ENOUGH_VAF:
            break
    placed = sorted(place_areas(prepared, tasks, factors)[1], key=lambda p: (not p.main, -p.area.peak))
    places = np.array(prepared.layout.positions)[prepared.good]
    nearest = (int(prepared.good[distance(prepared.layout, p.area.cog, places).argmin()]) for p in placed)
    return list(dict.fromkeys(nearest))[:MOST_BARYCENTRES]
