"""The online motion test: its plan, and its results, which are stored in its session."""

import json
import random
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from myocue.analysis.models.identity import STORED_AS, ModelIdentity
from myocue.analysis.models.registry import find_model
from myocue.analysis.studies.registry import Options
from myocue.app.live.model_run import montage_for, stored_identity, trained_protocol
from myocue.app.live.recording.plan import Plan
from myocue.core.errors import MyocueError
from myocue.core.limits import check_subject_and_seed
from myocue.core.movement import Movement
from myocue.core.options import worded
from myocue.core.progress import Progress, part_of, quiet
from myocue.core.session import Event, Metadata
from myocue.protocols.files import load_protocol
from myocue.protocols.step import Step
from myocue.protocols.timeline import build_timeline
from myocue.storage.edits.saving import add_events
from myocue.storage.samples import verified
from myocue.storage.session_file import open_session

if TYPE_CHECKING:
    from myocue.analysis.findings.sections import Findings
    from myocue.analysis.models.pipeline import Pipeline

REPETITIONS = 5
_PLAIN_S = 1.0, 3.0, 2.0  # to get ready, to move and to rest, for a model whose protocol is unknown


def motion_plan(pipeline: "Pipeline", meta: Metadata, output: Path, repetitions: int = REPETITIONS) -> Plan:
    """Each of the model's movements `repetitions` times, in random order, paced as in training."""
    _check_model(pipeline)
    check_subject_and_seed(meta)
    if not 1 <= repetitions <= 100:
        raise MyocueError(f"Repetitions must be from 1 to 100, not {repetitions}.")
    protocol = trained_protocol(pipeline)
    known = {step.movement.label: step for step in reversed(build_timeline(protocol, 0) if protocol else [])}
    rng = random.Random(meta.seed)
    order = sorted(pipeline.labels * repetitions, key=lambda _: rng.random())
    steps = [
        replace(
            known.get(label) or Step(Movement(label, timing="maintained"), *_PLAIN_S),
            repetition=order[: k + 1].count(label),
            repetitions=repetitions,
            block=1,
            phase="test",
            break_s=0.0,
            break_text="",
            manner="",
        )
        for k, label in enumerate(order)
    ]
    stored = {"motion_test": pipeline.model, "targets": order} | stored_identity(pipeline)
    meta = replace(meta, protocol="motion test", plan=stored)
    shown = replace(protocol or load_protocol("free"), montage=montage_for(pipeline))
    return Plan(shown, steps, list(range(len(steps))), meta, output)


def score_motion_test(model: Path, path: Path, draw: bool = True, progress: Progress = quiet) -> "Findings":
    """Score the session's trials as attempts, store the outcomes in it, and sum them up."""
    from myocue.analysis.models.model_file import identify, load_model
    from myocue.analysis.studies.control_tests import motion
    from myocue.app.work.cohorts.cohort import run_analysis

    pipeline = load_model(model)
    _check_model(pipeline)
    with open_session(path) as session:
        if any(event.kind == motion.EVENT for event in session.events):
            raise MyocueError(
                f"{path} is already scored. To see the results, "
                + worded(command=f"run: myocue cohort motion {path}", window="open it in Analyse.")
            )
        events = motion.attempts(pipeline, verified(session), part_of(progress, 0, 0.8))
        if (scored := identify(pipeline)) != ModelIdentity.tested_in(session):
            events.append(Event(STORED_AS, 0.0, json.dumps(scored.plain(), ensure_ascii=False)))
    add_events(path, events)
    return run_analysis("motion", [path], Options(draw=draw))


def _check_model(pipeline: "Pipeline") -> None:
    if find_model(pipeline.model).continuous:
        raise MyocueError(
            f"The motion test scores named movements, and a {pipeline.model} model gives values. "
            "Choose another model, or score this one "
            + worded(command="with myocue test.", window="with Test in Analyse.")
        )
