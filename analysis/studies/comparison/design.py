"""What is compared with what, worked out from the study's table.

Two levels are paired if the same subjects have both. A subject's sessions of different conditions or sides
are never averaged: the comparison is made within each, and the change between conditions is compared too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import Literal

import numpy as np

from myocue.analysis.evaluation.statistics import by_subject as subject_means
from myocue.analysis.signal.features import Floats
from myocue.analysis.studies.members import Member, by_subject, levels_of
from myocue.core.errors import MyocueError
from myocue.core.text.wording import listed
from myocue.storage.study_table import NAME

Kind = Literal["levels", "within_group", "change"]
MOST_LEVELS = 12
_KEPT_APART = ("condition", "side", "model")


@dataclass(frozen=True)
class Arm:
    """The subjects at one level, each with the places of their sessions. A change has a `baseline`."""

    level: str
    sessions: dict[str, list[int]]
    baseline: dict[str, list[int]] | None = None

    def table(self, values: Floats, subjects: Sequence[str]) -> Floats:
        """From sessions × outcomes to `subjects` × outcomes."""

        def means(sessions: dict[str, list[int]]) -> Floats:
            owners = [name for name in subjects for _ in sessions[name]]
            return subject_means(owners, list(values[[k for name in subjects for k in sessions[name]]]))

        if not subjects:
            return np.empty((0, values.shape[1]))
        return means(self.sessions) - (means(self.baseline) if self.baseline else 0)


@dataclass(frozen=True)
class Contrast:
    """One test: of two arms, whose difference is the second less the first, or of all of several."""

    kind: Kind
    arms: tuple[Arm, ...]
    paired: bool
    within: str = ""  # the condition, side or group that it is confined to
    change: str = ""  # such as "before to after"

    @property
    def subjects(self) -> list[list[str]]:
        """Of each arm. A paired test takes those who are in every arm, and another those in only one."""
        wanted = len(self.arms) if self.paired else 1
        chosen = [
            [name for name in arm.sessions if sum(name in other.sessions for other in self.arms) == wanted]
            for arm in self.arms
        ]
        return [chosen[0]] * len(self.arms) if self.paired else chosen

    @property
    def between(self) -> str:
        return f"{self.arms[1].level} − {self.arms[0].level}" if len(self.arms) == 2 else "all"

    @property
    def setting(self) -> str:
        return ", ".join(filter(None, (self.change, self.within)))

    def tables(self, values: Floats) -> list[Floats]:
        return [arm.table(values, names) for arm, names in zip(self.arms, self.subjects, strict=True)]


@dataclass
class Design:
    column: str
    members: Sequence[Member]
    apart: list[str] = field(default_factory=list)  # the other columns that are never averaged over
    contrasts: list[Contrast] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)  # why, by subject or session

    @property
    def used(self) -> list[Member]:
        places = {
            k
            for contrast in self.contrasts
            for arm, names in zip(contrast.arms, contrast.subjects, strict=True)
            for name in names
            for k in arm.sessions[name]
        }
        return [self.members[k] for k in sorted(places)]

    @property
    def included(self) -> list[int]:
        """The places of the sessions that are not left out altogether, or of all if there are none."""
        used = self.used
        places = [
            k
            for k, member in enumerate(self.members)
            if member in used or not self.left_out.keys() & {member.name, member.subject}
        ]
        return places or list(range(len(self.members)))


def work_out(members: Sequence[Member], columns: Sequence[str]) -> Design:
    """`columns` are the one to compare, and any other to cross it with."""
    column, *crossed = check_columns(members, columns)
    design = Design(column, members)
    levels = levels_of(members, column)
    places = [k for k, member in enumerate(members) if member.level(column)]
    design.left_out = {one.name: f"has no {column}" for one in members if not one.level(column)}
    others = [name for name in dict.fromkeys([*crossed, *_KEPT_APART]) if name != column]
    repeated = [name for name in others if _varies_within_subjects(members, places, column, name)]
    design.apart = repeated
    for name in repeated:
        places = _with_level(design, places, name)
    for within, own in _strata(members, places, repeated):
        design.contrasts += _contrasts("levels", _arms(members, own, column, levels), within)
    paired = any(contrast.paired for contrast in design.contrasts)
    grouping = next((name for name in crossed if name not in repeated), "group" if paired else None)
    if grouping and grouping != column and len(levels_of(members, grouping)) > 1:
        design.apart = [*repeated, grouping]
        for within, own in _strata(members, places, design.apart):
            design.contrasts += _contrasts("within_group", _arms(members, own, column, levels), within)
        if paired:
            _add_changes(design, places, column, grouping, repeated)
    elif not paired and repeated and repeated[0] not in ("side", "model"):
        _add_changes(design, places, repeated[0], column, repeated[1:])
    _name_left_out(design)
    return design


def check_columns(members: Sequence[Member], columns: Sequence[str]) -> list[str]:
    """The columns as the table spells them. Each must have levels to compare."""
    known = {key.casefold(): key for member in members for key in ("side", *member.values)}
    usable = [name for name in known.values() if name != "subject" and len(levels_of(members, name)) > 1]
    names = list(dict.fromkeys(known.get(name.strip().casefold(), name) for name in columns))
    if len(names) > 2:
        raise MyocueError("Compare one column, or two that are crossed, such as condition and group.")
    for name in names:
        levels = levels_of(members, name)
        other = f", or compare one of: {listed(usable)}" if usable else ""
        if name == "subject":
            raise MyocueError(f"The subject is the unit of every test. Give each a group in {NAME}{other}.")
        if len(levels) < 2:
            found = (
                f"All these sessions have the {name} {levels[0]}" if levels else f"The column {name} is empty"
            )
            raise MyocueError(f"{found}, so nothing can be compared. Fill it in {NAME}{other}.")
        if len(levels) > MOST_LEVELS:
            raise MyocueError(
                f"The column {name} has {len(levels)} values, and at most {MOST_LEVELS} can be compared. "
                f"Add a column to {NAME} that sorts them into a few classes."
            )
    return names


def _varies_within_subjects(members: Sequence[Member], places: list[int], column: str, other: str) -> bool:
    """Whether some subject has two values of `other` at one level of `column`."""
    cells = {(members[k].subject, members[k].level(column), members[k].level(other)) for k in places}
    return len({cell[:2] for cell in cells}) < len(cells)


def _with_level(design: Design, places: list[int], other: str) -> list[int]:
    """Leave out the sessions that have no value of `other`.

    A level in which no session has one is kept, such as controls who were measured only once.
    """
    members, column = design.members, design.column
    filled = {members[k].level(column) for k in places if members[k].level(other)}
    lacking = [k for k in places if not members[k].level(other) and members[k].level(column) in filled]
    design.left_out |= {members[k].name: f"has no {other}" for k in lacking}
    return [k for k in places if k not in lacking]


def _strata(
    members: Sequence[Member], places: list[int], columns: Sequence[str]
) -> list[tuple[str, list[int]]]:
    """Each combination of the columns' values, with its sessions. One with no condition or side is in all."""

    def belongs(member: Member, values: Sequence[str]) -> bool:
        return all(
            member.level(column) == value or (column in _KEPT_APART and not member.level(column))
            for column, value in zip(columns, values, strict=True)
        )

    return [
        (", ".join(values), [k for k in places if belongs(members[k], values)])
        for values in product(*(levels_of(members, column) for column in columns))
    ]


def _arms(members: Sequence[Member], places: list[int], column: str, levels: Sequence[str]) -> list[Arm]:
    arms = {level: Arm(level, {}) for level in levels}
    for k in places:
        if arm := arms.get(members[k].level(column)):
            arm.sessions.setdefault(members[k].subject, []).append(k)
    return [arm for arm in arms.values() if arm.sessions]


def _contrasts(kind: Kind, arms: list[Arm], within: str, change: str = "") -> list[Contrast]:
    """Each pair, after a test of all the arms if they are all paired or all independent."""
    pairs = [Contrast(kind, pair, _is_paired(*pair), within, change) for pair in combinations(arms, 2)]
    if len(arms) > 2 and len({pair.paired for pair in pairs}) == 1:
        return [Contrast(kind, tuple(arms), pairs[0].paired, within, change), *pairs]
    return pairs


def _is_paired(first: Arm, second: Arm) -> bool:
    """Whether a paired test would keep at least as many subjects in each arm as an unpaired one."""
    both = len(first.sessions.keys() & second.sessions.keys())
    return both >= min(len(first.sessions), len(second.sessions)) - both


def _add_changes(design: Design, places: list[int], repeated: str, grouping: str, apart: list[str]) -> None:
    """Each subject's change between two levels of `repeated`, compared across `grouping`."""
    members = design.members
    for within, own in _strata(members, places, apart):
        for start, end in combinations(levels_of(members, repeated), 2):
            changes = []
            for group in levels_of(members, grouping):
                inside = [k for k in own if members[k].level(grouping) == group]
                if len(ends := _arms(members, inside, repeated, (start, end))) == 2:
                    before, after = (arm.sessions for arm in ends)
                    if both := {name: sessions for name, sessions in after.items() if name in before}:
                        changes.append(Arm(group, both, before))
            design.contrasts += _contrasts("change", changes, within, f"{start} to {end}")


def _name_left_out(design: Design) -> None:
    """Record why each subject or session is missing from a test that it could have been in."""
    reasons: dict[str, list[str]] = {}
    for contrast in design.contrasts:
        used = {name for names in contrast.subjects for name in names}
        for name in dict.fromkeys(name for arm in contrast.arms for name in arm.sessions if name not in used):
            has = [arm.level for arm in contrast.arms if name in arm.sessions]
            lacks = [f"has no {arm.level} session" for arm in contrast.arms if arm.level not in has]
            reasons.setdefault(name, []).extend(
                lacks if contrast.paired else [f"is both {' and '.join(has)}"]
            )
    groups = {
        name: {member.level(column) for member in own for column in (design.column, *design.apart)}
        for name, own in by_subject(design.members).items()
    }
    for contrast in design.contrasts:
        for arm in contrast.arms if contrast.change else ():
            for name in [name for name in groups if arm.level in groups[name] and name not in arm.sessions]:
                reasons.setdefault(name, [f"has no change from {contrast.change}"])
    design.left_out |= {name: " and ".join(dict.fromkeys(why)) for name, why in reasons.items()}
    for column in design.apart:
        if column not in _KEPT_APART:
            unplaced = [one.name for one in design.members if not one.level(column)]
            design.left_out = dict.fromkeys(unplaced, f"has no {column}, so is in none") | design.left_out
