"""The online motion test (Mereu et al. 2023): completion rate and selection time, from stored decisions."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from myocue.analysis.adaptation.testing import prepared
from myocue.analysis.evaluation.paths import mean_of
from myocue.analysis.evaluation.streaming import always_armed, commands_by_trial, live_trial, seconds_held
from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import Column
from myocue.analysis.findings.prose import Sentence, say
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.models.dataset import gather, ordered, session_name, span_of
from myocue.analysis.models.live import LiveDecision, LiveModel
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.models.registry import model_title
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.envelope import Envelope
from myocue.analysis.signal.onsets.gate import MULTIPLES, emg_onset, fit_gate
from myocue.analysis.signal.source import Source
from myocue.analysis.studies import common
from myocue.analysis.studies.control_tests.attempts import ATTEMPTS, COMPLETED, completion_line
from myocue.analysis.studies.control_tests.concerns import motion_concerns
from myocue.analysis.studies.control_tests.tested_model import add_cohort, describe_model
from myocue.analysis.studies.model_prose import (
    onset_envelope_prose,
    onset_filter_prose,
    sampling_prose,
    threshold_prose,
)
from myocue.analysis.studies.registry import Options
from myocue.core.errors import MyocueError
from myocue.core.options import worded
from myocue.core.progress import Progress
from myocue.core.session import Event, Session, StreamInfo
from myocue.core.verdict import concerns_in, judged

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EVENT = "motion"
BLOCK_S = 0.02
HOLD_S = 1.0  # of right decisions, from a model that decides on every window; at most half a trial
_SELECTION = Column("selection_ms", "Selection time", "ms")
_WRONG = Column("wrong_commands_per_attempt", "Wrong commands", "per attempt")
_MOVEMENTS = (
    columns.MOVEMENT,
    ATTEMPTS,
    COMPLETED,
    columns.CLEAN,
    _WRONG,
    _SELECTION,
    Column("selection_sd_ms", "SD", "ms"),
)
SCORES = {COMPLETED: "completion_rate"} | {one: one.key for one in (_SELECTION, columns.CLEAN, _WRONG)}


def attempts(pipeline: Pipeline, session: Session, progress: Progress) -> list[Event]:
    """One event a kept trial, with its outcome as JSON. The signal is fed as a device would send it."""
    stream = session.emg
    examples = gather([session], "all", "all", [])
    model = LiveModel(always_armed(pipeline), stream.info, session_name(session))
    rate = stream.info.rate_hz
    size = max(1, round(BLOCK_S * rate))
    arrived: list[tuple[float, LiveDecision]] = []
    for first in range(0, stream.samples, 100 * size):
        progress(first / stream.samples, "Scoring the decisions")
        data = stream.info.to_unit(stream.data[first : first + 100 * size])
        for k in range(0, len(data), size):
            arrived += [
                ((first + min(k + size, len(data))) / rate, one) for one in model.push(data[k : k + size])
            ]
    arrived += [(stream.duration_s, one) for one in model.finish()]
    # The onset is found in the same way whatever the model, so that selection times compare.
    source = Source(stream, pipeline.channels)
    envelope = Envelope(stream.info, Band())
    spans = [span_of(example, source, [example.trial.label]) for example in examples]
    low = fit_gate(spans, envelope)["low"]
    doubts = judged(prepared(pipeline, examples, [])[1])["concerns"]
    events = []
    for example, commands in zip(examples, commands_by_trial(model.take_commands(), examples), strict=True):
        trial = example.trial
        onset = emg_onset(envelope, low, source, trial.start_s, trial.stop_s)
        from_s = onset.time_s if onset else trial.start_s
        needed = 1
        if "hop_ms" in pipeline.settings:
            needed = max(
                1, round(1000 * min(HOLD_S, (trial.stop_s - trial.start_s) / 2) / pipeline.settings["hop_ms"])
            )
        right = [
            (at_s, one)
            for at_s, one in arrived
            if one.label == trial.label and one.stop_s > from_s and one.start_s < trial.stop_s
        ]
        held = seconds_held(commands, example.owned[1])
        right_s = held.pop(trial.label, 0.0)
        live = live_trial(example, commands, from_s)
        done = len(right) >= needed and (not held or right_s > sum(held.values()))
        outcome = {"label": trial.label, "model": pipeline.model, "completed": done, "onset_s": from_s}
        outcome |= {"selection_ms": 1000 * (right[0][0] - from_s) if done else None}
        outcome |= {"wrong_commands": live.wrong, "clean": done and not live.wrong}
        outcome |= {"decision": asdict(right[0][1]) if done else None, "concerns": doubts}
        events.append(Event(EVENT, trial.start_s, json.dumps(outcome, ensure_ascii=False)))
    return events


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    rejected = {trial.start_s for trial in session.trials if trial.rejected}
    try:
        stored = [(event.time_s, json.loads(event.text)) for event in session.events if event.kind == EVENT]
        tried: list[dict[str, Any]] = [
            {"start_s": time_s}
            | {key: outcome[key] for key in ("label", "model", "completed", "selection_ms")}
            | {key: outcome.get(key) for key in ("wrong_commands", "clean")}
            for time_s, outcome in stored
            if time_s not in rejected
        ]
        section.judge(concerns_in(stored[0][1]) if stored else [])
    except (ValueError, KeyError, TypeError):
        tried = []
    if not tried:
        raise MyocueError(
            f"{session_name(session)} holds no motion test. Run one"
            + worded(
                command=", or score this session with: myocue motion-test MODEL --score SESSION",
                window=" in Control.",
            )
        )
    rows = [
        _row(label, [one for one in tried if one["label"] == label])
        for label in ordered(one["label"] for one in tried)
    ]
    overall = _row("all", tried)
    section.judge(motion_concerns(*([one[key] for one in tried] for key in ("completed", "wrong_commands"))))
    section.summary |= {"model": tried[0]["model"], "movements": rows, "attempts": tried}
    section.summary |= {
        "completion_rate": overall["completed_share"],
        "selection_ms": overall["selection_ms"],
        "clean_share": overall["clean_share"],
        "wrong_commands_per_attempt": overall["wrong_commands_per_attempt"],
    }
    section.lines = [completion_line(overall["completed_share"], len(tried), "motion")]
    if overall["selection_ms"] is not None:
        section.lines[0] += (
            f" Selection took {overall['selection_ms']:.0f} ± {overall['selection_sd_ms']:.0f} ms from the "
            "onset."
        )
    if overall["clean_share"] is not None:
        section.lines.append(
            f"{overall['clean_share']:.0%} were completed with no wrong command. There were "
            f"{overall['wrong_commands_per_attempt']:.2f} wrong commands an attempt."
        )
    section.table("motions", [*rows, overall], "By movement", _MOVEMENTS)
    section.table("attempts", tried)
    section.draw({"motion-test": partial(_plot, rows)}, options.draw)
    section.prose = _prose(
        tried[0]["model"], session.emg.info, counts_commands=overall["clean_share"] is not None
    )
    describe_model(session, section)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    add_cohort(summaries, section, SCORES, options.draw)


def _prose(model: str, info: StreamInfo, counts_commands: bool) -> list[Sentence]:
    completion = say(
        "Targets were cued in random order, and the “{model}” model decided without knowledge of the cues. "
        "A motion was completed by a correct decision between its EMG onset and the cue to release. A model "
        "that decides on every window had to be correct for a total of {hold} s, or half the trial if that "
        "was shorter.",
        model=model_title(model),
        hold=HOLD_S,
    )
    commands = say(
        "The output had to be the target for longer than all other movements together, and each change to "
        "another movement counted as a wrong command."
    )
    selection = say(
        "Selection time ran from the EMG onset to the first correct decision, with the signal arriving in "
        "{block} ms blocks. Onsets were detected in the same way for every model, and the cue was used "
        "where there was none.",
        block=1000 * BLOCK_S,
    )
    onsets = [*onset_filter_prose(info), onset_envelope_prose(info), *threshold_prose(MULTIPLES)]
    return [sampling_prose(info), completion, *([commands] if counts_commands else []), selection, *onsets]


def _row(label: str, tried: list[dict[str, Any]]) -> Row:
    times = [one["selection_ms"] for one in tried if one["completed"]]
    row: Row = {"movement": label, "attempts": len(tried), "completed_share": len(times) / len(tried)}
    for key, name in ("clean", "clean_share"), ("wrong_commands", "wrong_commands_per_attempt"):
        row[name] = mean_of([one[key] for one in tried])  # None in the tests of earlier releases
    return row | {"selection_ms": mean_of(times), "selection_sd_ms": float(np.std(times)) if times else None}


def _plot(rows: list[Row], figure: "Figure") -> None:
    from myocue.analysis.findings import plots

    left, right = plots.panels(figure, 2, 2, 0.35 * len(rows) + 0.7)
    names = [row["movement"] for row in rows]
    plots.bars(
        left, names, [100 * row["completed_share"] for row in rows], None, "Motion completion rate (%)"
    )
    means, spreads = ([row[key] or 0 for row in rows] for key in ("selection_ms", "selection_sd_ms"))
    plots.bars(right, names, means, spreads, "Motion selection time (ms), mean ± SD")
    left.set(xlim=(0, 100), ylabel="Target")
    right.set_xlim(left=0)
    figure.suptitle("Online motion test")
