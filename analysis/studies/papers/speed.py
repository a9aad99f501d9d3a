"""Farfán et al.: EMG amplitude against the speed of a finger's flexion, and the speed told from it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.evaluation.folds import assign_folds
from myocue.analysis.evaluation.statistics import spread
from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import TWO_DECIMALS, Column, share
from myocue.analysis.findings.prose import Sentence, say
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.models.classifiers import class_scores, fit_classifier
from myocue.analysis.models.dataset import session_name
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.filters import Filter
from myocue.analysis.signal.motion import kinematics
from myocue.analysis.signal.motion.curves import exponential_fit, line_fit
from myocue.analysis.signal.motion.kinematics import MeasuredFlexion, Unmeasured
from myocue.analysis.studies import common
from myocue.analysis.studies.model_prose import signal_prose
from myocue.analysis.studies.papers.concerns import speed_concerns
from myocue.analysis.studies.papers.flexions import Missed, accelerometer, best_lead, measure
from myocue.analysis.studies.registry import Options
from myocue.analysis.studies.subjects import MEANS, Panel, Subjects, Summary, spread_cell
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress
from myocue.core.session import Session, StreamInfo
from myocue.core.text.wording import counted, listed

STATES = (2, 3, 4, 5)
LEAST_FLEXIONS = 4
_PLACE = (Column("finger", "Finger"), columns.CHANNEL)
_FITS = (
    Column("linear_r2", "Linear R²", format=TWO_DECIMALS),
    Column("exponential_r2", "Exponential R²", format=TWO_DECIMALS),
    *(share(f"{n}_states_accuracy", f"Accuracy, {n} states") for n in STATES),
)
_SCORES = [column.key for column in _FITS]
_PHASES = ("flexion_s", "hold_s", "extension_s")
_CHANCE = {"finger": "chance", "channel": ""} | {f"{n}_states_accuracy": 1 / n for n in STATES}
_MOST_DRAWN = 8  # fingers and channels in a cohort's figures


def state_confusion(
    rms: Floats, speed: Floats, states: int, folds: int, seed: int
) -> NDArray[np.int64] | None:
    """True × decided states, cross-validated; the percentiles that part them come from the training flexions.

    None if there are too few flexions, or too few different speeds.
    """
    if len(speed) < 2 * states:
        return None
    assigned = np.array(assign_folds([""] * len(speed), folds, seed))
    counts = np.zeros((states, states), np.int64)
    for held_out in (assigned == fold for fold in np.unique(assigned)):
        truth = np.searchsorted(np.quantile(speed[~held_out], np.arange(1, states) / states), speed)
        if len(set(truth[~held_out])) < 2:
            return None
        arrays = fit_classifier("lda", rms[~held_out, None], truth[~held_out])
        decided = arrays["targets"][class_scores("lda", arrays, rms[held_out, None]).argmax(axis=1)]
        np.add.at(counts, (truth[held_out], decided), 1)
    return counts


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    info = session.emg.info
    sensor = accelerometer(session, section.notes)
    every = list(measure(session, sensor, progress))
    found = [one for one in every if isinstance(one, MeasuredFlexion)]
    missed = [one for one in every if isinstance(one, Missed)]
    reasons = _reasons(missed)
    section.notes += reasons
    fingers = {
        name: [one for one in found if one.finger == name]
        for name in dict.fromkeys(one.finger for one in found)
    }
    if few := [name for name, own in fingers.items() if len(own) < LEAST_FLEXIONS]:
        section.notes.append(f"Left out, with under {LEAST_FLEXIONS} flexions: {listed(few)}.")
    if not (fingers := {name: own for name, own in fingers.items() if name not in few}):
        raise MyocueError(
            f"Only {len(found)} flexions can be measured in the accelerometer of {session_name(session)}, "
            f"and a finger needs {LEAST_FLEXIONS}. Tape the sensor to the fingertip, and record more "
            "repetitions." + "".join(f" {reason}" for reason in reasons)
        )
    varies = np.ptp([one.rms for one in found], axis=0) > 0
    channels = [k for k in np.flatnonzero(varies).tolist() if k not in session.emg.bad_channels]
    if not channels:
        raise MyocueError("Every channel is flat or marked bad. Check the electrodes and record again.")
    if left_out := [name for k, name in enumerate(info.channels) if k not in channels]:
        section.notes.append(f"Left out flat or bad channels: {listed(left_out)}.")
    lead = best_lead(found, channels)
    lead_s = float(kinematics.LEADS_S[lead])
    found = [replace(one, lead=lead) for one in found]
    fingers = {name: [one for one in found if one.finger == name] for name in fingers}
    rows = [_row(own, k, info.channels[k], options) for own in fingers.values() for k in channels]
    section.judge(speed_concerns(rows, len(found), len(missed)))
    if any(row["5_states_accuracy"] is None for row in rows):
        section.notes.append("Telling n states apart needs at least 2n flexions of differing speed.")
    flexions = [
        {"finger": one.finger, "start_s": one.phases_s[0]}
        | dict(zip_longest(_PHASES, np.diff(one.phases_s).tolist()))
        | {"local_acceleration": one.local, "rms": one.rms.tolist()}
        for one in found
    ]
    unmeasured = [one._asdict() | {"why": one.why.value} for one in missed]
    section.summary |= {"fits": rows, "flexions": flexions, "unmeasured": unmeasured, "notes": section.notes}
    section.summary |= {"chance": {str(n): 1 / n for n in STATES}, "emg_lead_s": lead_s}
    section.lines = [
        f"{len(found)} of {len(every)} flexions were measured. States are percentiles of the local "
        "acceleration."
    ]
    section.lines.append(f"The EMG was read {1000 * lead_s:.0f} ms earlier than the motion, which it leads.")
    section.table(
        "fits", [{key: value for key, value in row.items() if "confusion" not in key} for row in rows]
    )
    section.show("By finger and channel", [*rows, _CHANCE], [*_PLACE, Column("flexions", "Flexions"), *_FITS])
    section.show("Errors of the fits", rows, [*_PLACE, *_error_columns(info.unit)])
    section.table("unmeasured", unmeasured)
    section.table("flexions", flexions)
    if options.draw:
        from myocue.analysis.studies.papers.speed_figures import speed_figures

        progress(0.8, "Drawing")
        section.draw(speed_figures(fingers, rows, info.unit, sensor.info.unit))
    section.prose = _prose(info, sensor.info, len(found), len(missed), lead_s, options)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    subjects = Subjects(summaries)
    every = [(row["finger"], row["channel"]) for summary in summaries for row in summary["fits"]]
    places = list(dict.fromkeys(every))
    table = subjects.table(partial(_scores, places))  # subjects × places × scores
    rows, shown = [], []
    for place, own in zip(places, table.transpose(1, 2, 0), strict=True):
        row: Row = {"finger": place[0], "channel": place[1], "subjects": int(np.isfinite(own[0]).sum())}
        shown.append(
            row | {one.key: spread_cell(one, values) for one, values in zip(_FITS, own, strict=True)}
        )
        for key, values in zip(_SCORES, own, strict=True):
            row[key], row[f"sd_{key}"] = spread(values)
        rows.append(row | {"sessions": every.count(place)})
    section.summary |= {"fits": rows, "chance": summaries[0]["chance"]}
    section.table("fits", rows)
    section.show("Mean ± SD of the subjects", [*shown, _CHANCE], [*_PLACE, columns.SUBJECTS, *_FITS])
    drawn = sorted(np.argsort([-row["linear_r2"] for row in rows], kind="stable")[:_MOST_DRAWN])
    some = " (the best channels)" if len(drawn) < len(rows) else ""
    names = [", ".join(places[k]) for k in drawn]
    table = table[:, drawn]
    fits = [
        Panel(label, table[..., k], shares=False) for k, label in enumerate(("Linear R²", "Exponential R²"))
    ]
    subjects.draw(section, "subjects", f"EMG amplitude against speed{some}", names, fits, options.draw)
    if options.draw:
        from myocue.analysis.studies.papers.speed_figures import errors

        section.draw({"errors": partial(errors, STATES, names, 1 - table[..., len(fits) :], some)})
    section.prose = [MEANS]


def _error_columns(unit: str) -> Iterator[Column]:
    for law in "linear", "exponential":
        yield Column(f"{law}_sse", f"{law.capitalize()} SSE", f"{unit}²" if unit else "")
        yield Column(f"{law}_dfe", f"{law.capitalize()} degrees of freedom")


def _scores(places: Sequence[tuple[str, str]], summary: Summary) -> list[list[float | None]]:
    own = {(row["finger"], row["channel"]): row for row in summary["fits"]}
    return [[own.get(place, {}).get(key) for key in _SCORES] for place in places]


def _reasons(missed: Sequence[Missed]) -> list[str]:
    notes = []
    for why in Unmeasured:
        if own := [one for one in missed if one.why is why]:
            places = [f"trial {one.trial}" if one.trial else f"at {one.start_s:.1f} s" for one in own]
            notes.append(
                f"{counted(len(own), 'flexion')} could not be measured, as {why.value}: {listed(places)}."
            )
    return notes


def _prose(
    info: StreamInfo, sensor: StreamInfo, found: int, missed: int, lead_s: float, options: Options
) -> list[Sentence]:
    return [
        *signal_prose(info, asdict(Band())),
        say(
            "The joint angle during each flexion was estimated by fitting a model of gravity and of "
            "centripetal and tangential acceleration to a three-axis accelerometer ({rate} Hz).",
            rate=sensor.rate_hz,
        ),
        say(
            "A flexion ran from {low:.0%} to {high:.0%} of the held angle; {found} were measured, and "
            "{missed} could not be.",
            low=kinematics.MARGIN,
            high=1 - kinematics.MARGIN,
            found=found,
            missed=missed,
        ),
        say(
            "Following Farfán et al., the magnitude of the acceleration vector was {done}, and local "
            "acceleration was its mean absolute value over the flexion.",
            done=Filter(sensor.rate_hz, low_hz=kinematics.split_hz(sensor.rate_hz)).in_words,
        ),
        say(
            "To allow for electromechanical delay, the EMG was read {lead} ms earlier than each flexion. "
            "This lead was chosen from 0 to {most} ms so as to maximise the session's geometric mean RMS.",
            lead=1000 * lead_s,
            most=1000 * kinematics.LEADS_S[-1],
        ),
        say(
            "Each channel's RMS over that span was fitted by a line against local acceleration and by "
            "a·exp(−b·t) + c against flexion time. R² was computed on the fitted flexions."
        ),
        say(
            "Flexions were classified into 2 to 5 speed states from one channel's RMS by linear discriminant "
            "analysis, in {folds}-fold cross-validation by flexion (seed {seed}). The states were bounded by "
            "percentiles of the training flexions' local acceleration, so chance was 1/n for n states.",
            folds=options.folds,
            seed=str(options.seed),
        ),
    ]


def _row(own: list[MeasuredFlexion], channel: int, name: str, options: Options) -> Row:
    rms, local, time_s = np.array([(one.rms[channel], one.local, one.flexion_s) for one in own]).T
    line = line_fit(local, rms)
    curve = exponential_fit(time_s, rms)
    row: Row = {"finger": own[0].finger, "channel": name, "number": channel + 1, "flexions": len(own)}
    row |= {"linear_r2": line.r2, "slope": line.gain, "intercept": line.offset}
    row |= {"exponential_r2": curve.r2, "a": curve.gain, "b": curve.decay, "c": curve.offset}
    row |= {"linear_sse": line.sse(local, rms), "linear_dfe": len(own) - 2}
    row |= {"exponential_sse": curve.sse(time_s, rms), "exponential_dfe": len(own) - 3}
    unshifted = np.array([one.rms_by_lead[0, channel] for one in own])
    row["no_lead_linear_r2"] = line_fit(local, unshifted).r2
    row["no_lead_exponential_r2"] = exponential_fit(time_s, unshifted).r2
    for states in STATES:
        for suffix, speed in (("", local), ("_by_time", -time_s)):
            counts = state_confusion(rms, speed, states, options.folds, options.seed)
            row[f"{states}_states{suffix}_accuracy"] = (
                None if counts is None else float(counts.trace() / counts.sum())
            )
            row[f"{states}_states{suffix}_confusion"] = None if counts is None else counts.tolist()
    return row
