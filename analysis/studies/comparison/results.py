"""A design's tests of every outcome, as the rows of JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, compress

import numpy as np

from myocue.analysis.evaluation.statistics import ALPHA, holm, spread
from myocue.analysis.findings.sections import Row
from myocue.analysis.studies.comparison import inference
from myocue.analysis.studies.comparison.design import Contrast
from myocue.analysis.studies.comparison.outcomes import Outcome, Outcomes
from myocue.core.runs import runs


@dataclass(frozen=True)
class Result:
    contrast: Contrast
    outcome: Outcome
    row: Row

    @property
    def significant(self) -> bool:
        return self.row["p_corrected"] is not None and self.row["p_corrected"] < ALPHA


def compare_outcomes(contrasts: Sequence[Contrast], outcomes: Outcomes) -> list[Result]:
    """Holm's family is a measure's tests of one kind, over muscles, movements and pairs of levels."""
    families: dict[tuple[object, ...], list[Result]] = {}
    for contrast in contrasts if outcomes.names else ():
        tables = contrast.tables(outcomes.values)
        for k, outcome in enumerate(outcomes.names):
            arms = inference.known([table[:, k] for table in tables], contrast.paired)
            if all(map(len, arms)):
                row = outcomes.keys(outcome) | _about(contrast) | _test(arms, contrast.paired)
                row["missing"] = _missing(contrast, [table[:, k] for table in tables])
                family = contrast.kind, outcome.measure, len(arms) > 2
                families.setdefault(family, []).append(Result(contrast, outcome, row))
    for results in families.values():
        corrected = holm([{"p": result.row["p"]} for result in results])
        for result, row in zip(results, corrected, strict=True):
            result.row["p_corrected"] = row.get("p_holm")
    return [result for results in families.values() for result in results]


def compare_curves(contrasts: Sequence[Contrast], curves: Outcomes) -> list[Result]:
    """Where each pair of arms differs. Bonferroni's correction covers the pairs of one kind."""
    pairs = [one for one in contrasts if len(one.arms) == 2 and min(map(len, one.subjects)) > 1]
    sessions, count, points = curves.values.shape
    percents = np.linspace(0, 100, points).round(6).tolist()
    results = []
    for contrast in pairs:
        first, second = contrast.tables(curves.values.reshape(sessions, -1))
        p = inference.permutation_p(first, second, contrast.paired).reshape(count, points)
        family = sum(other.kind == contrast.kind for other in pairs)
        p = np.minimum(1, family * p)
        least = min(1, family * inference.least_permutation_p(len(first), len(second), contrast.paired))
        for k, outcome in enumerate(curves.names):
            if np.isfinite(p[k]).any():
                arms = inference.known([first[:, k * points], second[:, k * points]], contrast.paired)
                row = curves.keys(outcome) | _about(contrast)
                row["subjects"] = len(arms[0]) if contrast.paired else sum(map(len, arms))
                row["spans"] = [[percents[start], percents[stop - 1]] for start, stop in runs(p[k] < ALPHA)]
                row |= {"test": "permutation", "p_corrected": float(np.nanmin(p[k])), "least_p": least}
                results.append(Result(contrast, outcome, row))
    return results


def _missing(contrast: Contrast, arms: Sequence[np.ndarray]) -> list[str]:
    """The subjects of a test who have no value for its outcome."""
    lacking = (compress(names, ~np.isfinite(arm)) for names, arm in zip(contrast.subjects, arms, strict=True))
    return list(dict.fromkeys(chain(*lacking)))


def _about(contrast: Contrast) -> Row:
    about: Row = {"contrast": contrast.kind, "levels": [arm.level for arm in contrast.arms]}
    return about | {"within": contrast.within, "change": contrast.change, "paired": contrast.paired}


def _test(arms: Sequence[np.ndarray], paired: bool) -> Row:
    found = inference.compare(arms, paired)
    means, sds = zip(*map(spread, arms), strict=True)
    row = {"subjects": found["n"], "counts": list(map(len, arms)), "means": list(means), "sds": list(sds)}
    row |= {key: found[key] for key in ("test", "statistic", "df", "difference")}
    ends = [found["difference_low"], found["difference_high"]]
    row["interval"] = None if None in ends else ends
    return row | {key: found[key] for key in ("effect", "effect_size", "p")}
