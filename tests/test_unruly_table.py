"""Every trouble crossed with every result: each is right against the planted truth, or names the trouble.

To keep it quick, the `SLOW` results meet only a few troubles; they get a session's concerns in the same way
as the other analyses. MYOCUE_WHOLE_TABLE=1 runs every cell, and the `RARER` troubles too.
"""

import os
import re
from functools import partial

import pytest
import unruly_results as results
from unruly_results import SOUND, Trouble

from myocue.analysis.maps import grid
from myocue.analysis.measures import synergies
from myocue.analysis.studies.registry import ANALYSES
from myocue.app.clinic.exercises.exercise import TITLES
from myocue.app.live.tasks import fitts
from myocue.app.live.tasks.tac import TacSettings
from myocue.app.live.tasks.tracking import TrackingSettings
from myocue.core.errors import MyocueError

WHOLE = bool(os.environ.get("MYOCUE_WHOLE_TABLE"))
IDLE = "no_activity", "no_response", "not_following"
UNMOVED = "no more activity|hardly changed|No movement stands out"
HIGH_AT_REST = "not_relaxed", "faint_effort", "no_activity"  # the clinic does not tell noise from tension
ASTRAY = "other_movement", "swapped_channels", "wrong_way", "contradicts_model"
TROUBLES = {
    "sound": SOUND,
    "ignores all": Trouble("ignores=1", IDLE, UNMOVED, "conduct"),
    "ignores some": Trouble("ignores=0.4", (*IDLE, "other_movement"), UNMOVED, "conduct"),
    "wrong": Trouble("wrong=0.5", ASTRAY, "another movement|hardly changed", "conduct"),
    "early": Trouble("early=0.8", ("early_start",), "before the cue", "conduct"),
    "late": Trouble("late=1", ("late_start", "slow_response", "not_following"), "after the cue", "conduct"),
    "slow rise": Trouble("rise=1.5", ("slow_rise", "slow_response", "too_few_points"), of="body"),
    "tense": Trouble("tense=0.2", ("not_relaxed",), "relax", "conduct"),
    "tires": Trouble("tires=15", of="body"),
    "weak": Trouble("weak=1", ("drift",), of="body"),
    "heartbeats": Trouble("heartbeats=150", ("heartbeats",), "Heartbeats"),
    "jolts": Trouble("jolts=20", ("jolts",), "jolted"),
    "clipping": Trouble("ceiling=60", ("clipping",), "clipped"),
    "dead": Trouble("flat=1", ("dead_channel",), "no signal|ch1 hardly changed"),
    "dropping": Trouble("dropping=1", ("dropping_channel",), "drops out"),
    "swapped": Trouble("swapped=1;2", (*ASTRAY, "drift")),
    "envelope": Trouble("envelope=stated", words="envelope"),
    "envelope as raw": Trouble("envelope=as-raw", ("envelope_as_raw",), "envelope"),
}
RARER = {
    "sometimes wrong": Trouble("wrong=0.25", ASTRAY, "another movement|hardly changed", "conduct"),
    "a little late": Trouble("late=0.5", ("late_start", "slow_response", "not_following"), of="body"),
    "hum": Trouble("hum=1", ("mains_hum", *HIGH_AT_REST), "Mains hum|hardly changed"),
    "noise": Trouble("noisy=1", ("noisy_channel", *HIGH_AT_REST), "noise|hardly changed"),
    "saturated": Trouble("clipped=1", ("clipping",), "clipped|ch1 hardly changed"),
}
RESULTS = {
    "train": results.training,
    "adapt": results.adapting,
    "test": results.scoring,
    "evaluate": partial(results.classifying, "evaluate", None, "accuracy"),
    "compare": partial(results.classifying, "compare", "models", "accuracy"),
    "templates": partial(results.classifying, "templates", "approaches", "gca"),
    "sequences": partial(results.classifying, "sequences", "methods", "accuracy"),
    "intention": partial(results.classifying, "intention", "table", "accuracy"),
    "speed": results.speed,
    "maps": results.maps,
    "joints": results.joints,
    "measure": results.measure,
    "synergies": results.synergies,
    "quality": results.quality,
    "motion": results.motion_test,
    "tac": partial(results.closed_loop, TacSettings(repetitions=1, tolerance=10, dwell=0.3, timeout=5)),
    "fitts": partial(
        results.closed_loop, fitts.FittsSettings(distances="40", widths="20", dwell=0.3, timeout=5)
    ),
    "tracking": partial(results.closed_loop, TrackingSettings(repetitions=1, levels="30", hold=1, rest=2)),
    "calibration": results.calibration,
    **{kind: partial(results.exercise, kind) for kind in TITLES},
    "symmetry": results.symmetry,
}
SLOW = dict.fromkeys(("compare", "sequences", "intention"), ("sound",))
SLOW |= dict.fromkeys(("speed", "joints", "synergies", "motion", "tac"), ("sound", "slow rise", "weak"))
ONE_SESSION = "nothing in one session shows which lead went to which electrode"
FAILING = {("swapped", name): ONE_SESSION for name in ("speed", "maps", "measure", "synergies", "quality")}


def cells():
    for name, trouble in (TROUBLES | RARER if WHOLE else TROUBLES).items():
        for result in RESULTS:
            if WHOLE or name in SLOW.get(result, TROUBLES):
                reason = FAILING.get((name, result))
                marks = [pytest.mark.xfail(reason=reason, strict=True)] if reason else []
                yield pytest.param(trouble, result, id=f"{name}-{result}", marks=marks)


@pytest.fixture(autouse=True)
def shorter(monkeypatch):
    """Fewer factorisations, and one of a ring's eight targets."""
    monkeypatch.setattr(grid, "MAX_MODULES", 2)
    monkeypatch.setattr(synergies, "MOST_SYNERGIES", 3)
    monkeypatch.setattr(fitts, "_RING", fitts._RING[:2])


def test_the_table_has_every_analysis():
    assert set(ANALYSES) <= set(RESULTS)


@pytest.mark.parametrize(("trouble", "result"), list(cells()))
def test_a_result_is_right_or_names_the_trouble(trouble, result):
    try:
        concerns, right = RESULTS[result](trouble)
    except MyocueError as refusal:
        assert re.search(trouble.words, str(refusal)), refusal
        return
    codes = {concern.code for concern in concerns}
    if trouble is SOUND:
        assert right and not codes, (right, codes)
    if result == "quality" and trouble.of != "conduct":  # a late start also ends late, in the next pause
        assert codes <= set(trouble.codes), "it names a trouble that was not planted"
    assert right or codes & set(trouble.codes), codes
