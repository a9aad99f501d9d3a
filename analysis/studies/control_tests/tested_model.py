"""What the results of a test say of its model."""

from collections.abc import Mapping, Sequence
from typing import Any

from myocue.analysis.findings.cells import Column
from myocue.analysis.findings.sections import Section
from myocue.analysis.models.history import history_lines
from myocue.analysis.models.identity import STORED_AS, ModelIdentity, other_subject
from myocue.analysis.studies.subjects import add_sessions
from myocue.core.session import Session
from myocue.core.text.wording import counted, listed

_FILE = Column("model_file", "Model's file")
_CHECKSUM = Column("model_checksum", "Checksum")


def describe_model(session: Session, section: Section) -> None:
    """Call it once the section has its lines."""
    model = ModelIdentity.tested_in(session)
    section.summary[STORED_AS] = model.plain() if model else None
    if model is None:
        kind = section.summary["model"]
        section.lines.append(f"Model: “{kind}”. The release that ran this test did not store which one.")
        return
    whose = f", for {listed(model.subjects, 4)}" if model.subjects else ""
    changes = sum(entry.changed for entry in model.history)
    state = f"after {counted(changes, 'fit')}" if changes else "as it was trained"
    name = model.name or "not saved"
    section.lines.append(f"Model: {name} (“{model.kind}”{whose}, {state}; checksum {model.short_checksum}).")
    section.notes += [f"The model was adapted on {line}" for line in history_lines(model.history)]
    section.judge(other_subject(model.subjects, session.meta.subject))
    plan = session.meta.plan
    if (ran := plan.get(STORED_AS)) and ran["checksum"] != model.checksum:
        section.notes.append(f"Another model ran while this test was recorded: {ran['name'] or ran['kind']}.")
    if guessed := plan.get("guessed"):
        section.notes.append(f"Nobody had set what {listed(guessed)} should drive, so that was guessed.")


def add_tests(
    summaries: Sequence[Mapping[str, Any]], section: Section, scores: Mapping[Column, str], draw: bool
) -> None:
    """The table by session. `scores` gives each column's key in a summary."""
    rows = []
    for summary in summaries:
        model = summary.get(STORED_AS) or {}
        rows.append(
            {key: summary[key] for key in ("session", "subject", "model")}
            | {_FILE.key: model.get("name"), _CHECKSUM.key: model.get("checksum", "")[:8] or None}
            | {column.key: summary[key] for column, key in scores.items()}
        )
    add_sessions(section, rows, [_FILE, _CHECKSUM, *scores], draw)
    if unnamed := [str(row["session"]) for row in rows if row["model"] and not row[_CHECKSUM.key]]:
        section.notes.append(
            f"Tests from an earlier release do not say which model they used: {listed(unnamed, 4)}. "
            "To part them, give the study's table a column called model."
        )
