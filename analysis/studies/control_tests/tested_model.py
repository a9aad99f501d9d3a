"""What the results of a test say of its model."""

from collections.abc import Mapping, Sequence
from typing import Any

from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import SHARE, Column
from myocue.analysis.findings.sections import Section
from myocue.analysis.models.history import history_lines
from myocue.analysis.models.identity import STORED_AS, ModelIdentity, other_subject
from myocue.analysis.models.registry import model_title
from myocue.analysis.studies.common import MODEL, settings_differ
from myocue.analysis.studies.subjects import Panel, Subjects
from myocue.core.session import Session
from myocue.core.text.wording import counted, listed

_FILE = Column("model_file", "Model's file")
_CHECKSUM = Column("model_checksum", "Checksum")


def describe_model(session: Session, section: Section) -> None:
    """Call it once the section has its lines."""
    model = ModelIdentity.tested_in(session)
    section.summary[STORED_AS] = model.plain() if model else None
    if model is None:
        title = model_title(section.summary["model"])
        section.lines.append(f"Model: “{title}”. The release that ran this test did not store which one.")
        return
    whose = f", for {listed(model.subjects, 4)}" if model.subjects else ""
    changes = sum(entry.changed for entry in model.history)
    state = f"after {counted(changes, 'fit')}" if changes else "as it was trained"
    name = model.name or "not saved"
    title = model_title(model.kind)
    section.lines.append(f"Model: {name} (“{title}”{whose}, {state}; checksum {model.short_checksum}).")
    section.notes += [f"The model was adapted on {line}" for line in history_lines(model.history)]
    section.judge(other_subject(model.subjects, session.meta.subject))
    plan = session.meta.plan
    if (ran := plan.get(STORED_AS)) and ran["checksum"] != model.checksum:
        other = ran["name"] or model_title(ran["kind"])
        section.notes.append(f"Another model ran while this test was recorded: {other}.")
    if guessed := plan.get("guessed"):
        section.notes.append(f"Nobody had set what {listed(guessed)} should drive, so that was guessed.")


def add_cohort(
    summaries: Sequence[Mapping[str, Any]], section: Section, scores: Mapping[Column, str], draw: bool
) -> None:
    """The table by session and the figure by subject. `scores` gives each column's key in a summary."""
    rows = []
    for summary in summaries:
        model = summary.get(STORED_AS) or {}
        rows.append(
            {key: summary[key] for key in ("session", "subject", "model")}
            | {_FILE.key: model.get("name"), _CHECKSUM.key: model.get("checksum", "")[:8] or None}
            | {column.key: summary[key] for column, key in scores.items()}
        )
    shown = [columns.SESSION, columns.SUBJECT, MODEL, _FILE, _CHECKSUM, *scores]
    section.table("sessions", rows, "By session", shown)
    subjects = Subjects(rows)
    panels = [
        Panel(
            f"{score.title} (%)" if score.format == SHARE else score.heading,
            subjects.means([[row[score.key]] for row in rows]),
            shares=score.format == SHARE,
        )
        for score in scores
        if any(isinstance(row[score.key], int | float) for row in rows)
    ]
    subjects.draw(section, "subjects", "Results by subject", [""], panels, draw and bool(panels))
    if settings_differ(summaries):
        section.notes.append("These tests were run with different settings, so their scores do not compare.")
    if unnamed := [str(row["session"]) for row in rows if row["model"] and not row[_CHECKSUM.key]]:
        section.notes.append(
            f"Tests from an earlier release do not say which model they used: {listed(unnamed, 4)}. "
            "To tell them apart, give the study's table a column called model."
        )
