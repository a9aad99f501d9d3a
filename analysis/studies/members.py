"""The sessions of a cohort, with what the study's table says of each, and the doubts that this raises."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from myocue.analysis.models.identity import ModelIdentity
from myocue.core.session import Session
from myocue.core.text.wording import counted, listed, natural
from myocue.core.verdict import Concern
from myocue.storage.study_files import copy_concerns, samples_digest
from myocue.storage.study_table import NAME, overruling

# A difference is taken from the level that comes first, so these come before the others.
_BASELINES = {"before", "pre", "baseline", "control", "controls", "healthy", "placebo", "sham"}


@dataclass(frozen=True)
class Member:
    name: str
    values: dict[str, str]  # by column, without those that are empty
    summary: dict[str, Any]  # of the session's analysis
    place: int = 0  # of its row in the table
    digest: str = ""  # of its samples
    side: str = ""
    overruling: str = ""
    tested: ModelIdentity | None = None  # the model of a control test
    made: str = ""  # ISO 8601

    @property
    def subject(self) -> str:
        """A session with no code counts as another person."""
        return self.values.get("subject") or self.name

    def level(self, column: str) -> str:
        return self.values.get(column) or (self.side if column == "side" else "")


def member_of(session: Session, summary: dict[str, Any]) -> Member:
    """Adds the session's other columns to `summary`, as `study`."""
    meta = session.meta
    stored = {"subject": meta.subject, "condition": meta.condition}
    values = session.study.values | {key: text for key, text in stored.items() if text}
    if others := {key: text for key, text in values.items() if key != "subject"}:
        summary["study"] = others
    name = summary["session"].removesuffix(".h5")
    told = overruling(session.study)
    digest, tested = samples_digest(session), ModelIdentity.tested_in(session)
    if tested is None and ("task" in meta.plan or "motion_test" in meta.plan):  # from an earlier release
        kind = meta.plan.get("model") or meta.plan.get("motion_test")
        tested = ModelIdentity(kind, "", "", [], []) if kind else None
    return Member(
        name, values, summary, session.study.place, digest, meta.known_side, told, tested, meta.created
    )


def with_models(members: Sequence[Member]) -> list[Member]:
    """Gives each control test a `model`, unless the study's table does.

    Each subject has their own file, so models are matched across subjects by their kind, by whether they
    were fitted, and then by the order in which they were tested.
    """
    checksums: dict[tuple[str, ...], list[str]] = {}
    levels = {}
    for k, member in sorted(enumerate(members), key=lambda pair: (pair[1].made, natural(pair[1].name))):
        if model := member.tested:
            state = "fitted" if model.fitted else "original" if model.checksum else "unnamed"
            level = f"{state} {model.kind}"
            own = checksums.setdefault((member.subject, member.level("condition"), member.side, level), [])
            own += [] if model.checksum in own else [model.checksum]
            number = own.index(model.checksum) + 1
            levels[k] = {"model": level if number == 1 else f"{level} {number}"}
    return [replace(member, values=levels.get(k, {}) | member.values) for k, member in enumerate(members)]


def with_study(values: Mapping[str, str], row: dict[str, Any]) -> dict[str, Any]:
    """`row`, after the study's columns. One that is named like a key of the row gets a prefix."""
    others = {key: text for key, text in values.items() if key != "subject"}
    return {f"study_{key}" if key in row else key: text for key, text in others.items()} | row


def levels_of(members: Iterable[Member], column: str) -> list[str]:
    """In the table's order, after any that is plainly the baseline."""
    ordered = sorted(members, key=lambda member: (member.place, natural(member.name)))
    if column == "model":
        ordered.sort(key=lambda member: bool(member.tested and member.tested.fitted))
    levels = dict.fromkeys(filter(None, (member.level(column) for member in ordered)))
    return sorted(levels, key=lambda level: level.casefold() not in _BASELINES)


def by_subject(members: Iterable[Member]) -> dict[str, list[Member]]:
    found: dict[str, list[Member]] = {}
    for member in members:
        found.setdefault(member.subject, []).append(member)
    return found


def size_of(members: Sequence[Member]) -> str:
    return f"{counted(len(members), 'session')} of {counted(len(by_subject(members)), 'subject')}"


def table_notes(members: Sequence[Member]) -> list[str]:
    told = [f"{member.name} ({member.overruling})" for member in members if member.overruling]
    return [f"{NAME} wins over the file of {listed(told, 6)}."] if told else []


def duplicate_concerns(members: Sequence[Member]) -> list[Concern]:
    return copy_concerns([member.name for member in members], [member.digest for member in members])
