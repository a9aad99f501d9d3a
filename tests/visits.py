"""Feedback visits with known numbers, saved as the program saves them."""

import json
from dataclasses import replace

import numpy as np

from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.outcome import Attempt, Outcome
from myocue.app.clinic.measuring.calibration import Calibration
from myocue.app.clinic.measuring.sites import Muscles
from myocue.core.layout import ring
from myocue.core.session import Event, Metadata, Session, Stream, StreamInfo, Trial, numbered
from myocue.storage.session_file import save_session

RING = StreamInfo("emg", 1000.0, numbered(8), "uV", layout=ring(8))


def save_visit(
    folder,
    day,
    maximum=400.0,
    held=3,
    info=RING,
    flat=(),
    rejected=(),
    low=20.0,
    exercise=None,
    notes=(),
    **meta,
):
    """Rest is 4, and of 4 tries the first `held` are held. A `maximum` of None is no calibration.

    `notes` are more events, each a kind and its content.
    """
    count, events = len(info.channels), []
    if maximum is not None:
        verdicts = tuple("flat" if k in flat else "ok" for k in range(count))
        calibration = Calibration(np.full(count, 4.0), np.ones((1, count)) * maximum, verdicts)
        attempts = [Attempt(k + 1, k < held, 5, 2, 2, 10, 80) for k in range(4)]
        outcome = Outcome(
            exercise or Exercise("hold", Muscles("Electrode 1", (0,)), low=low, tries=4), attempts
        )
        events = [
            Event("calibration", 0, json.dumps(calibration.to_json())),
            Event("exercise", 1, json.dumps(outcome.to_json() | {"block": 1, "pattern": None})),
        ]
    events += [Event(kind, 1.5, json.dumps(content)) for kind, content in notes]
    trials = [Trial("Reach and hold", 0, 0.1, number, 1, rejected=True) for number in rejected]
    usual = Metadata("P01", device="sim", simulated=True, plan={"feedback_visit": 1})
    meta = replace(usual, created=f"2025-03-{day:02}T10:00:00+01:00", **meta)
    path = folder / f"P_visit_{day}.h5"
    save_session(Session({"emg": Stream(info, np.zeros((2000, count)))}, trials, events, meta), path)
    return path
