"""What the papers' analyses check of their own results."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import stats

from myocue.analysis.evaluation.concerns import RECORD_AGAIN, score_concerns
from myocue.analysis.evaluation.results import Result
from myocue.analysis.evaluation.statistics import ALPHA
from myocue.analysis.findings.sections import Row
from myocue.analysis.maps.grid import ENOUGH_VAF, Maps
from myocue.core.text.wording import counted, listed
from myocue.core.verdict import Concern

_LEAST_POINTS = 10  # for the exponential's three parameters
_UNMEASURED_SHARE = 1 / 3
_LEAST_CYCLES = 3
_LEAST_CMC = 0.4


def method_concerns(results: Iterable[Result]) -> list[Concern]:
    """Of the best of the methods compared. That another does badly, or confuses movements, is a finding."""
    best = max(results, key=lambda result: result.accuracy)
    return [
        replace(concern, text=f"{concern.text} That is for the best of the methods compared.")
        for concern in score_concerns(best)
        if concern.code != "confused_movements"
    ]


def speed_concerns(fits: Sequence[Row], measured: int, missed: int) -> Iterator[Concern]:
    """`fits` has a row for each finger and channel."""
    counts = {row["finger"]: row["flexions"] for row in fits}
    if few := {finger: count for finger, count in counts.items() if count < _LEAST_POINTS}:
        least = min(few.values())
        text = (
            f"The curves of {listed(list(few))} fit three parameters to as few as {least} flexions, where "
            f"noise alone gives an R² of about {2 / (least - 1):.2f}, and often much more."
        )
        advice = f"Record at least {_LEAST_POINTS} flexions of each finger, at different speeds."
        yield Concern("too_few_points", text, advice, labels=tuple(few))
    unrelated = tuple(
        finger
        for finger in counts
        if finger not in few and not _related([row for row in fits if row["finger"] == finger])
    )
    if unrelated:
        text = f"No channel follows the speed of {listed(unrelated)} more closely than it might by chance."
        yield Concern("chance_level", text, f"Vary the speed more. {RECORD_AGAIN}", labels=unrelated)
    if missed > _UNMEASURED_SHARE * (measured + missed):
        text = (
            f"{missed} of {measured + missed} flexions could not be measured, so the rest may not be typical."
        )
        yield Concern(
            "unmeasured_trials", text, "Tape the sensor to the fingertip, and pause between flexions."
        )


def _related(rows: Sequence[Row]) -> bool:
    """Whether either fit of any channel passes the F test, with Bonferroni's correction."""
    count = rows[0]["flexions"]
    p_values = [
        stats.beta.sf(row[key], slopes / 2, (count - slopes - 1) / 2)  # the null distribution of R²
        for row in rows
        for key, slopes in (("linear_r2", 1), ("exponential_r2", 2))
    ]
    return bool(min(p_values) < ALPHA / len(p_values))


def map_concerns(maps: Maps) -> Iterator[Concern]:
    if few := tuple(task.label for task in maps.tasks if len(task.spans) < _LEAST_CYCLES):
        text = f"The maps of {listed(few)} rest on fewer than {_LEAST_CYCLES} cycles each."
        yield Concern("too_few_trials", text, "Record more repetitions.", labels=few)
    best = np.delete(maps.cmc, maps.bad, axis=1).max(axis=1)
    tasks = zip(maps.tasks, best, strict=True)
    if unlike := tuple(task.label for task, cmc in tasks if cmc < _LEAST_CMC and task.label not in few):
        text = (
            f"No channel repeats from cycle to cycle in {listed(unlike)}, so those maps may show only noise."
        )
        yield Concern("not_repeatable", text, RECORD_AGAIN, labels=unlike)
    if maps.vaf < ENOUGH_VAF and not maps.options.modules:
        text = (
            f"Even {counted(len(maps.modules), 'module')} account for only {maps.vaf:.0%} of the variation."
        )
        yield Concern("low_score", text, RECORD_AGAIN)
