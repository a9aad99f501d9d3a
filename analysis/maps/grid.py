"""The whole analysis of one session: envelopes, cycles, modules and areas."""

import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.maps.areas import Area, find_areas
from myocue.analysis.maps.bad_channels import survey
from myocue.analysis.maps.cycles import (
    POINTS,
    GridTask,
    JointCycles,
    cmc,
    find_tasks,
    joint_cycles,
    normalise,
)
from myocue.analysis.maps.nmf import Factoriser, Factors, similarity
from myocue.analysis.signal.reading.rectified import Rectified, rectify
from myocue.core.errors import MyocueError
from myocue.core.layout import Layout, find_layout, ring
from myocue.core.options import LAYOUT, worded
from myocue.core.progress import Progress
from myocue.core.session import Session

MAX_MODULES = 10
ENOUGH_VAF = 0.9
DRAWN_POINTS = 40  # of a cycle


@dataclass(frozen=True)
class GridOptions:
    layout: str | None = None  # in place of the session's own
    mains_hz: float | None = None  # None: found from the signal
    bad: tuple[int, ...] | None = None  # channels from 0; None: found from the signal
    modules: int | None = None  # None: the fewest that reach 90%
    restarts: int = 100
    spacing_mm: float | None = None  # None: the layout's, if anybody gave it
    repetitions: str = "all"  # or "odd" or "even"
    seed: int = 0


@dataclass(frozen=True)
class Prepared:
    layout: Layout
    mains_hz: float
    bad: list[int]
    rectified: Rectified
    envelope: NDArray[np.float32]  # low-passed at 1 Hz

    @property
    def good(self) -> NDArray[np.int_]:
        return np.setdiff1d(np.arange(self.layout.channels), self.bad)

    def cycles(self, task: GridTask, points: int = POINTS) -> NDArray[np.float32]:
        return normalise(self.envelope, self.rectified.times_s, task.spans, points)


@dataclass(frozen=True)
class Placed:
    """An area of one task's map for one module (from 0). A task's main area has its highest coefficient."""

    task: GridTask
    module: int
    area: Area
    main: bool


@dataclass(frozen=True)
class Maps:
    unit: str
    options: GridOptions
    layout: Layout
    mains_hz: float
    bad: list[int]
    tasks: list[GridTask]
    envelopes: NDArray[np.float32]  # tasks × channels × points
    cmc: NDArray[np.float64]  # tasks × channels
    cycles: list[NDArray[np.float32]]  # for each task, cycles × DRAWN_POINTS × channels
    angles: list[JointCycles | None]  # for each task
    vaf_curve: list[float]  # for 1, 2... modules
    task_vaf: list[list[float | None]]  # tasks × sets; None for a task that is flat
    similarity: list[list[float]]  # of each set's modules to the next set's
    sets: list[NDArray[np.float64]]  # of 1, 2... modules
    modules: NDArray[np.float64]  # modules × points
    weights: NDArray[np.float64]  # tasks × modules × channels; 0 at bad channels
    areas: list[Placed]
    notes: list[str]

    @property
    def vaf(self) -> float:
        return self.vaf_curve[len(self.modules) - 1]


def prepare(session: Session, options: GridOptions, progress: Progress, *, needs_grid: bool) -> Prepared:
    channels = len(session.emg.info.channels)
    own = session.emg.info.layout
    layout = find_layout(options.layout, channels) if options.layout else own or ring(channels)
    if needs_grid and layout.kind != "grid":
        example = worded(command=LAYOUT.set_to("sleeve-14x8"), window="“Layout: sleeve-14x8”")
        raise MyocueError(
            f"Maps need a grid of electrodes, and this session's layout is {layout.name}. "
            f"If it was a grid, name its layout, as in {example}. "
            "For named muscles or a ring, use synergies."
        )
    if any(not 0 <= channel < channels for channel in options.bad or ()):
        raise MyocueError(f"A bad channel is out of range. Give numbers from 1 to {channels}.")
    spaced = options.spacing_mm is None or 0 < options.spacing_mm < 1000
    if not (1 <= options.restarts <= 1000 and spaced and options.seed >= 0):
        raise MyocueError("Give 1 to 1000 restarts, a spacing above 0 and under 1000 mm, and a seed from 0.")
    given_mm = options.spacing_mm or (layout.spacing_mm if options.layout else None)
    layout = replace(layout, spacing_mm=given_mm or _stated_spacing(session))
    mains_hz, found = survey(session.emg, layout, options.mains_hz)
    bad = sorted(set(found if options.bad is None else options.bad))
    if len(bad) == channels:
        raise MyocueError("Every channel is flat or marked bad. Check the recording and the bad channels.")
    rectified = rectify(session.emg, mains_hz, lambda share: progress(0.6 * share, "Filtering"))
    return Prepared(layout, mains_hz, bad, rectified, rectified.smoothed())


def _stated_spacing(session: Session) -> float | None:
    """That of the session's set-up or layout, or the one that its protocol asks for with that layout."""
    layout = session.emg.info.layout
    if layout is None or session.setup.spacing_mm:
        return session.setup.spacing_mm
    with suppress(ValueError, KeyError, TypeError):
        protocol = tomllib.loads(session.meta.protocol_text)
        if protocol["montage"]["layout"] == layout.name:
            return float(protocol["placement"]["spacing_mm"]) or None
    return None


def place_areas(
    prepared: Prepared, tasks: Sequence[GridTask], factors: Factors
) -> tuple[NDArray[np.float64], list[Placed]]:
    """The coefficient maps, and their areas."""
    weights = np.zeros((len(tasks), len(factors.modules), prepared.layout.channels))
    weights[:, :, prepared.good] = factors.weights.reshape(len(tasks), len(prepared.good), -1).transpose(
        0, 2, 1
    )
    placed = []
    for task, maps in zip(tasks, weights, strict=True):
        found = [
            (k, a) for k, values in enumerate(maps) for a in find_areas(values, prepared.layout, prepared.bad)
        ]
        found.sort(key=lambda pair: -pair[1].peak)
        placed += [Placed(task, module, area, n == 0) for n, (module, area) in enumerate(found)]
    return weights, placed


def factoriser(prepared: Prepared, envelopes: NDArray[np.float32]) -> Factoriser:
    """The matrix has a row for each task and good channel."""
    matrix = envelopes[:, prepared.good].reshape(-1, envelopes.shape[2])
    if not matrix.any():
        raise MyocueError("The signal is flat in every trial. Check the recording.")
    return Factoriser(matrix)


def _task_vaf(envelopes: NDArray[np.float32], sweep: Sequence[Factors]) -> list[list[float | None]]:
    """How much of each task's own envelopes the modules of all tasks account for."""
    totals = np.square(envelopes, dtype=float).sum(axis=(1, 2))
    fitted = ((factors.weights @ factors.modules).reshape(envelopes.shape) for factors in sweep)
    errors = np.transpose([np.square(envelopes - fit).sum(axis=(1, 2)) for fit in fitted])
    return [
        [float(1 - error / total) if total else None for error in own]
        for own, total in zip(errors, totals, strict=True)
    ]


def analyse(session: Session, prepared: Prepared, options: GridOptions, progress: Progress) -> Maps:
    if options.modules is not None and not 1 <= options.modules <= MAX_MODULES:
        raise MyocueError(f"The number of modules must be from 1 to {MAX_MODULES}, not {options.modules}.")
    chosen = {"all": slice(None), "odd": slice(0, None, 2), "even": slice(1, None, 2)}[options.repetitions]
    tasks = [replace(task, spans=task.spans[chosen]) for task in find_tasks(session) if task.spans[chosen]]
    if not tasks:
        raise MyocueError(f"No movement has {options.repetitions} repetitions. Use all of them.")
    per_task = [(cycles.mean(axis=0).T, cmc(cycles)) for cycles in map(prepared.cycles, tasks)]
    envelopes, repeatability = (np.array(part) for part in zip(*per_task, strict=True))
    solver = factoriser(prepared, envelopes)
    sweep = []
    for count in range(1, MAX_MODULES + 1):
        progress(0.6 + 0.02 * count, f"Finding {count} of {MAX_MODULES} modules")
        sweep.append(solver.fit(count, options.restarts, options.seed))
    enough = next((factors for factors in sweep if factors.vaf >= ENOUGH_VAF), sweep[-1])
    factors = sweep[options.modules - 1] if options.modules else enough
    weights, areas = place_areas(prepared, tasks, factors)
    by_angle, dropped = sum(task.from_angle for task in tasks), sum(task.dropped for task in tasks)
    notes = [
        *prepared.rectified.notes,
        f"Cycles come from the joint angle for {by_angle} of {len(tasks)} movements, else from the cues.",
        f"Left out: {len(session.trials) - len(session.kept_trials)} rejected trials, {dropped} cycles "
        f"by range of motion, and bad channels {', '.join(str(k + 1) for k in prepared.bad) or '(none)'}.",
    ]
    return Maps(
        session.emg.info.unit,
        options,
        prepared.layout,
        prepared.mains_hz,
        prepared.bad,
        tasks,
        envelopes,
        repeatability,
        [prepared.cycles(task, DRAWN_POINTS) for task in tasks],
        [joint_cycles(session, task, POINTS) for task in tasks],
        [factors.vaf for factors in sweep],
        _task_vaf(envelopes[:, prepared.good], sweep),
        [similarity(a.modules, b.modules).tolist() for a, b in pairwise(sweep)],
        [factors.modules for factors in sweep],
        factors.modules,
        weights,
        areas,
        notes,
    )
