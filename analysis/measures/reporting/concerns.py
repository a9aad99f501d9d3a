"""Where the assumptions of the measures fail."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from myocue.analysis.measures.artefact_search import SWITCH_ON_S, switch_on_spikes
from myocue.analysis.measures.table import Measured
from myocue.analysis.signal.amplitude import masked_quantile
from myocue.core.text.wording import counted, listed
from myocue.core.verdict import Concern

_LEAST_EPOCH_SHARE = 0.5
_RESTING_SHARE = 0.2  # of the trials
_RAISED_SHARE = 0.15  # of a trial's peak


def measure_concerns(measured: Measured) -> list[Concern]:
    return [*maximum_concerns(measured), *_no_rest(measured), *_few_epochs(measured), *_switched_on(measured)]


def maximum_concerns(measured: Measured) -> Iterator[Concern]:
    if not (maximum := measured.maximum):
        return
    yield from maximum.concerns
    if over := Counter(row["muscle"] for row in measured.rows if row["over_maximum"]):
        muscles = listed([f"{muscle} in {counted(count, 'trial')}" for muscle, count in over.items()])
        yield Concern(
            "maximum_exceeded",
            f"The task exceeds the maximum: {muscles}.",
            "The effort was probably not maximal for these muscles, so their percentages are too high. "
            "Record a maximal effort for each.",
            channels=tuple(over),
        )
    if lacking := [name for name, full in zip(measured.muscles, maximum.rms, strict=True) if np.isnan(full)]:
        text = f"There is no maximum, and so no percentage, for {listed(lacking)}."
        yield Concern("no_maximum", text, "Add a maximal effort that has them.", channels=tuple(lacking))


def _switched_on(measured: Measured) -> Iterator[Concern]:
    emg = measured.filters.stream
    from_start = measured.filters.raw and measured.spans[0].trial.start_s < SWITCH_ON_S
    spikes = switch_on_spikes(emg) if from_start else []
    if names := tuple(dict.fromkeys(emg.info.channels[one.channel] for one in spikes)):
        text = f"The recording opens with a spike on {listed(names)}, which inflates the amplitudes."
        yield Concern("jolts", text, "Find the artefacts, so that it is left out.", channels=names)


def _no_rest(measured: Measured) -> Iterator[Concern]:
    """Most of a muscle's onsets rose from a level that would itself be a burst against its true rest.

    A muscle that holds a posture falls silent now and then, so true rest must be seen in several trials.
    """
    rests = np.array(measured.rests)
    timed = np.reshape(
        [row["onset_s"] is not None and not row["onset_moved"] for row in measured.rows], rests.shape
    )
    lowest = np.fmin(rests, measured.final_rests).T
    true_rest = masked_quantile(lowest, np.isfinite(lowest), _RESTING_SHARE)
    raised = timed & (rests > 2 * measured.filters.recipe.threshold * true_rest)
    if not measured.filters.raw:
        # An envelope that rests near zero is soon several times its lowest level, and still at rest.
        peaks = np.array([row["peak_rms"] for row in measured.rows], float).reshape(rests.shape)
        raised &= rests > _RAISED_SHARE * peaks
    counts = zip(measured.muscles, raised.sum(axis=0), timed.sum(axis=0), strict=True)
    if names := tuple(name for name, count, total in counts if 2 * count > max(total, len(rests) / 2)):
        yield Concern(
            "no_rest",
            f"No rest was found before most onsets of {listed(names)}, so they mark a rise in activity "
            "and not its start.",
            "Check the onsets in Browse, or choose a baseline window in which the muscles rest.",
            channels=names,
        )


def _few_epochs(measured: Measured) -> Iterator[Concern]:
    """Each lost sample spoils two epochs, so scattered losses can leave few."""
    names = {
        row["muscle"]: None
        for row, share in zip(measured.rows, np.ravel(measured.whole_epochs), strict=True)
        if 0 < row["missing_share"] < 1 and share < _LEAST_EPOCH_SHARE
    }
    if names and measured.filters.raw:
        yield Concern(
            "few_epochs",
            f"Lost samples spoil over half of the epochs in some trials of {listed(list(names))}.",
            "Do not rely on their frequencies or slopes. Record again over a steadier link.",
            channels=tuple(names),
        )
