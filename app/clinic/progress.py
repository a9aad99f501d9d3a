"""A subject's visits, and which of them can be compared."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from myocue.app.clinic.changes import HARDEST, REST, SYMMETRY, TOGETHER, Change, changes, measures
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.outcome import Outcome
from myocue.app.clinic.measuring.calibration import BROKEN
from myocue.app.clinic.measuring.sites import split_side
from myocue.app.clinic.patient import Patient, load_patient, same_code
from myocue.app.clinic.rows import BY_HAND, NOT_BY_HAND, MuscleLevels, VisitRow
from myocue.app.clinic.visit import IN_NAME, Visit, distinct_visits, read_visit
from myocue.app.work.study import list_sessions
from myocue.core.errors import MyocueError
from myocue.core.layout import ring
from myocue.core.session import SIDES, StreamInfo
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern, judged
from myocue.devices.registry import parse_spec
from myocue.storage.journal import how_to_recover
from myocue.storage.recovery import interrupted, recover

DISCLAIMER = (
    "Research software, not a certified medical device. Do not rely on it for diagnosis or treatment."
)
_EXPLANATIONS = {
    REST: (
        "Effort and rest are electrical activity, not force. They also change with the electrodes' place, "
        "so put these on the same spots at every visit."
    ),
    SYMMETRY: "Symmetry is the weaker side's activity as a share of the stronger side's.",
    HARDEST: "Where difficulty follows success, the hardest level says more than the tries held.",
    TOGETHER: "Co-contraction is 0% when one muscle works alone and 100% when both work alike.",
}


@dataclass(frozen=True)
class PatientProgress:
    """`rows` are oldest first, each judged against `reference`.

    `left_out` counts the simulated and replayed visits that are kept apart from a real patient's.
    """

    subject: str
    rows: list[VisitRow] = field(default_factory=list)
    reference: Visit | None = None
    notes: list[str] = field(default_factory=list)
    patient: Patient = field(default_factory=Patient)
    left_out: int = 0

    @property
    def changes(self) -> list[Change]:
        return changes(self.rows)

    @property
    def hollow_note(self) -> str:
        """The one of `notes` that makes sense only beside the charts, if it is there."""
        return _hollow_note(self.reference) if self.reference else ""

    @property
    def real(self) -> bool:
        return any(not row.visit.origin for row in self.rows)

    @property
    def concerns(self) -> list[Concern]:
        """Those of the latest visit."""
        return self.rows[-1].visit.concerns if self.rows else []

    @property
    def explanations(self) -> list[str]:
        """Only of the measures that there are."""
        kinds = {measure.kind for measure in measures(self.rows) if any(map(measure.read, self.rows))}
        return [text for kind, text in _EXPLANATIONS.items() if kind in kinds]

    def outcomes(self, real: bool, side: str = "") -> list[Outcome]:
        """Those of the real visits, or else of the others; on one side or on both."""
        visits = [row.visit for row in self.rows if side in ("", row.visit.meta.side)]
        return [o for visit in visits if (not visit.origin) == real for o in visit.outcomes]

    def difficulties(self, real: bool) -> dict[tuple[str, Exercise], int]:
        """Where each exercise was left on each side."""
        return {
            (s, o.exercise): int(o.attempts[-1].difficulty) for s in SIDES for o in self.outcomes(real, s)
        }

    @property
    def origin(self) -> str:
        """A label for the whole: empty if the visits came live from a person."""
        return " and ".join(sorted({row.visit.origin for row in self.rows})).upper()

    def to_json(self) -> dict[str, Any]:
        return {
            "subject": self.subject,
            "reference": str(self.reference.path) if self.reference else None,
            "visits": [row.to_json() for row in self.rows],
            "notes": self.notes,
            "explanations": self.explanations,
            "changes": [change.to_json() for change in self.changes],
            "left_out": self.left_out,
            "patient_notes": self.patient.notes,
            "goals": [asdict(goal) for goal in self.patient.goals],
        } | judged(self.concerns)


def recover_visits(folder: Path) -> list[str]:
    """Turn the visits that a crash cut short into sessions, and say what happened to each."""
    said = []
    for path in _cut_short(folder):
        try:
            recover(path)
            said.append(f"The interrupted visit {path.name} was recovered.")
        except MyocueError as error:
            said.append(str(error))
    return said


def read_progress(folder: Path, subject: str, side: str = "", simulated: bool = False) -> PatientProgress:
    """Read a patient's Feedback visits.

    Parameters
    ----------
    folder : path
        The study.
    subject : str
        The patient's code, in any case.
    side : {"", "left", "right"}
        Visits are judged against the latest calibrated one, on this side (by default, the treated) if any is.
    simulated : bool
        Give only simulated and replayed visits, which are otherwise left out if there is a real one.

    Returns
    -------
    PatientProgress
    """
    visits = []
    notes = [f"{path.name} was interrupted. {how_to_recover(path)}" for path in _cut_short(folder)]
    entries = list_sessions(folder)
    notes += [entry.problem for entry in entries if entry.problem and IN_NAME in entry.path.name]
    for entry in distinct_visits(entries):
        try:
            if not entry.problem and same_code(entry.meta.subject, subject):
                visits.append(read_visit(entry.path))
        except MyocueError as error:
            notes.append(str(error))
    try:
        saved = load_patient(folder, subject)
    except MyocueError as error:
        saved = None
        notes.append(str(error))
    patient = saved or Patient(subject)
    side = side or (saved.side if saved else "")
    real = [visit for visit in visits if not visit.origin]
    others = [visit for visit in visits if visit.origin]
    visits = others if simulated or not real else real
    left_out = len(others) if visits is real else 0
    if not visits:
        return PatientProgress(subject, notes=notes, patient=patient)
    visits.sort(key=lambda visit: (visit.when, visit.path.stem))
    reference = max(
        reversed(visits),
        key=lambda v: (v.meta.side == side, v.calibration is not None, bool(v.sides and not v.calibration)),
    )
    reasons = {visit.path: _differences(visit, reference) for visit in visits}
    # An electrode that was named only at other comparable visits is taken to be on that muscle.
    names = {k: name for visit in visits if not reasons[visit.path] for k, name in visit.muscles.items()}
    visits = [v if reasons[v.path] else replace(v, muscles=names | v.muscles) for v in visits]
    reference = next(visit for visit in visits if visit.path == reference.path)
    alike = [visit for visit in visits if not reasons[visit.path]]
    # A mean over different electrodes would change with the electrodes, and not with the subject.
    usable = [visit.calibration.usable for visit in alike if visit.calibration]
    common = np.all(usable, axis=0)
    rows = [_row(visit, reasons[visit.path], common) for visit in visits]
    if any(row.unlike and _has_marks(row, reference) for row in rows):
        notes.append(_hollow_note(reference))
    pooled = usable and not all(muscle.name for row in rows if not row.unlike for muscle in row.shown_muscles)
    if pooled and not common.any():
        notes.append("No electrode worked in every visit, so effort and rest are from different electrodes.")
    elif pooled and not common.all():
        notes.append(f"Effort and rest are from the {common.sum()} electrodes that worked in every visit.")
    notes += _doubt_notes(rows) + _score_notes(alike)
    return PatientProgress(reference.meta.subject, rows, reference, notes, patient, left_out)


def _doubt_notes(rows: list[VisitRow]) -> list[str]:
    """The verdict is the latest visit's alone, but a change has a figure of an earlier one."""
    used = {one.date for c in changes(rows) for one in (c.latest, c.previous, c.first) if one}
    dates = [row.visit.date for row in rows[:-1] if row.visit.date in used and row.visit.concerns]
    return [f"What changed may be wrong: it uses doubtful figures of {listed(dates, 3)}."] if dates else []


def _hollow_note(reference: Visit) -> str:
    return f"Hollow marks are visits that cannot be compared with that of {reference.date}."


def _has_marks(row: VisitRow, reference: Visit) -> bool:
    """Whether the charts show anything of this visit."""
    return bool(row.visit.outcomes) or (row.rest is not None and row.visit.info.unit == reference.info.unit)


def _score_notes(visits: list[Visit]) -> list[str]:
    """Why the share of tries held may mislead."""
    done: dict[Hashable, dict[Path, frozenset[Hashable]]] = {}
    titles = {}
    for visit in visits:
        for exercise in (outcome.exercise for outcome in visit.outcomes):
            own = done.setdefault(exercise.key, {})
            own[visit.path] = own.get(visit.path, frozenset()) | {_settings(exercise)}
            titles[exercise.key] = f"“{visit.title_of(exercise)}”"
    notes = []
    if changed := [titles[key] for key, settings in done.items() if len(set(settings.values())) > 1]:
        notes.append(f"{listed(changed, 2)}: set differently between visits, so the scores are not alike.")
    if any(outcome.stopped for visit in visits for outcome in visit.outcomes):
        notes.append("An exercise that was stopped early counts only the tries made, and has a hollow mark.")
    return notes


def _settings(exercise: Exercise) -> Hashable:
    band = None if exercise.kind == "relax" else (exercise.low, exercise.high)
    line = None if exercise.kind == "hold" else exercise.line
    return band, line, exercise.hold_s, exercise.threshold


def _differences(visit: Visit, reference: Visit) -> list[str]:
    """Why the visit cannot be compared with the reference."""
    a, b = visit.info, reference.info
    # The address is left out: the same device may come back on another port.
    kinds = {parse_spec(one.meta.device).kind for one in (visit, reference)}
    same_signal = (a.unit, a.kind) == (b.unit, b.kind) and abs(a.rate_hz / b.rate_hz - 1) < 0.05
    named = _named(reference)
    moved = any(named.get(channel, name) != name for channel, name in _named(visit).items())
    differences = {
        "no calibration": visit.calibration is None and not visit.sides,
        BY_HAND: bool(visit.threshold and not reference.threshold),
        NOT_BY_HAND: bool(visit.calibration and reference.threshold and not visit.threshold),
        "other side": visit.meta.side != reference.meta.side,
        "another device": len(kinds) > 1 or not same_signal or visit.origin != reference.origin,
        "other electrodes": placement(a) != placement(b) or moved,
    }
    return [reason for reason, applies in differences.items() if applies]


def placement(info: StreamInfo) -> object:
    """What must be equal for two signals' channels to mean the same."""
    layout = info.layout or ring(len(info.channels))
    return layout.positions, layout.wraps, [name.casefold() for name in layout.muscles]


def _cut_short(folder: Path) -> list[Path]:
    return [path for path in interrupted(folder) if IN_NAME in path.name]


def _named(visit: Visit) -> dict[int, tuple[str, str]]:
    """Each named channel's muscle and side."""
    parts = {channel: split_side(name) for channel, name in visit.muscles.items()}
    return {channel: (name.casefold(), side or visit.meta.side) for channel, (name, side) in parts.items()}


def _row(visit: Visit, why: list[str], common: np.ndarray) -> VisitRow:
    """`common` marks the electrodes that worked in every comparable visit."""
    preferred = None if why else common
    side = visit.meta.side
    groups: dict[tuple[str, str], tuple[str, list[int]]] = {}
    for site in sorted(visit.sites, key=lambda site: (site.side or side) != side):
        name = site.muscle or site.electrode
        groups.setdefault((name.casefold(), site.side or side), (name, []))[1].extend(site.channels)
    muscles = [
        MuscleLevels(name, own, *_levels(visit, channels, preferred))
        for (_, own), (name, channels) in groups.items()
    ]
    on_side = [k for (_, own), (_, channels) in groups.items() if own == side for k in channels]
    return VisitRow(visit, why, *_levels(visit, sorted(on_side), preferred), muscles)


def _levels(
    visit: Visit, channels: list[int], preferred: np.ndarray | None
) -> tuple[float | None, float | None]:
    """Mean effort and rest of the `preferred` channels, or else the usable ones, or else any that are alive.

    So a muscle too weak to be exercised still has its figures, and a dead sensor has none.
    """
    if (calibration := visit.calibration) is None:
        return None, None
    alive = ~np.isin(calibration.verdicts, BROKEN)
    for trusted in calibration.usable if preferred is None else preferred, calibration.usable, alive:
        if used := [k for k in channels if trusted[k]]:
            effort = None if calibration.threshold else float(calibration.efforts.max(axis=0)[used].mean())
            return effort, float(calibration.rest[used].mean())
    return None, None
