"""Which model this is and whose, as a test's session stores it."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, Self

from myocue.analysis.models.history import Adaptation
from myocue.core.session import Session
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern

STORED_AS = "tested_model"  # a key of a test's plan, and the kind of an event that overrules it
NO_SUBJECT = "unnamed"  # the code of a fit's session if none was typed


@dataclass(frozen=True)
class ModelIdentity:
    kind: str  # its name in the registry
    name: str  # of its file, or empty if it was never saved
    checksum: str  # of all that decides, so a copy under another name has the same one
    subjects: list[str]
    history: list[Adaptation]

    @property
    def fitted(self) -> bool:
        return any(entry.changed for entry in self.history)

    @property
    def short_checksum(self) -> str:
        return self.checksum[:8]

    def plain(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def tested_in(cls, session: Session) -> Self | None:
        """None if the session does not say, as in the tests of earlier releases."""
        try:
            scored = [json.loads(event.text) for event in session.events if event.kind == STORED_AS]
            stored = scored[-1] if scored else session.meta.plan[STORED_AS]
            values: dict[str, Any] = {one.name: stored[one.name] for one in fields(cls)}
            values["history"] = [Adaptation.read(entry) for entry in stored["history"]]
            return cls(**values)
        except (KeyError, TypeError, ValueError):
            return None


def subjects_of(sessions: Iterable[Session]) -> list[str]:
    codes = dict.fromkeys(session.meta.subject for session in sessions)
    return [code for code in codes if code not in ("", NO_SUBJECT)]


def other_subject(owners: Sequence[str], subject: str) -> list[Concern]:
    """Empty if the model is this subject's, or if either of them is unknown."""
    known = {code.casefold() for code in owners}
    if not known or subject.casefold() in {"", NO_SUBJECT, *known}:
        return []
    text = f"This model is for {listed(list(owners), 4)}, but the subject is {subject}."
    return [Concern("other_subject", text, f"Choose a model of {subject}, or fit this one to them.")]
