"""The short cued runs by which a model is fitted to today, or a band is put back."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from myocue.analysis.models.identity import NO_SUBJECT
from myocue.app.live.motion_test import motion_plan
from myocue.app.live.recording.plan import Plan
from myocue.core.session import Metadata
from myocue.protocols.step import Step

if TYPE_CHECKING:
    from myocue.analysis.models.pipeline import Pipeline

LONGEST_S = 58.0
_FIRST_READY_S = 2.0
_LEAST_PAUSE_S = 1.6  # from a release to the next go
_LEAST_MOVE_S = 1.0


def fit_plan(
    pipeline: "Pipeline", meta: Metadata, output: Path | None, labels: Sequence[str] | None = None
) -> Plan:
    """Each of the model's movements, or of `labels`, once and in under a minute if there are up to 21."""
    plan = motion_plan(pipeline, replace(meta, subject=meta.subject or NO_SUBJECT), Path(), 1)
    order = labels or pipeline.labels
    chosen = [step for step in plan.steps if step.movement.label in order]
    steps = _shortened([replace(step, phase="") for step in chosen])
    meta = replace(meta, protocol="fit to today", plan={"targets": [step.movement.label for step in steps]})
    return Plan(plan.protocol, steps, list(range(len(steps))), meta, output)


def _shortened(steps: Sequence[Step]) -> list[Step]:
    """Pauses are shortened first, because the model expects movements at their training speed."""
    room_s = LONGEST_S - _FIRST_READY_S
    moving_s = sum(step.move_s for step in steps)
    pause_s = max(_LEAST_PAUSE_S, (room_s - moving_s) / len(steps))
    pace = min(1.0, (room_s - pause_s * len(steps)) / moving_s)
    hurried = []
    for step in steps:
        move_s = max(pace * step.move_s, min(step.move_s, _LEAST_MOVE_S))
        own_s = min(pause_s, step.ready_s + step.rest_s)
        hurried.append(replace(step, ready_s=0.6 * own_s, move_s=move_s, rest_s=0.4 * own_s))
    return [replace(hurried[0], ready_s=hurried[0].ready_s + _FIRST_READY_S), *hurried[1:]]
