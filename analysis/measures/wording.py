"""The recipe as prose for a methods paragraph, from the values that were really used."""

from collections.abc import Sequence

from myocue.analysis.measures.filtering import Filters, low_pass
from myocue.analysis.measures.maxima import Maximum
from myocue.analysis.measures.recipe import Recipe
from myocue.analysis.signal.onsets.bursts import LEAST_SHARE, SMOOTH_S
from myocue.analysis.signal.onsets.methods import ENERGY_S, ENERGY_SDS, THRESHOLD_SDS
from myocue.analysis.signal.spectra import EPOCH_S
from myocue.core.text.wording import listed, shown_unit

_STAUDE = "(after Staude et al. 2001, doi:10.1155/S1110865701000191)"
_ONSETS = {
    "likelihood": f"estimated by a likelihood method with step and ramp models of the variance {_STAUDE}",
    "step": f"estimated by a likelihood method with a step model of the variance {_STAUDE}",
    "threshold": f"defined as the moving RMS's crossing of the baseline mean plus {THRESHOLD_SDS} SDs",
    "teager-kaiser": f"defined as the crossing of the baseline mean plus {ENERGY_SDS} SDs by the "
    f"Teager-Kaiser energy, averaged over {1000 * ENERGY_S:g} ms",
}
CEDE = "Besomi et al. 2020, doi:10.1016/j.jelekin.2020.102438"


def filters_in_words(filters: Filters) -> str:
    if not filters.raw:
        return "The sensors' envelopes were not band-passed."
    text = f"The signals were {filters.design.in_words}."
    if filters.ecg_channels:
        names = filters.stream.info.channels
        everywhere = len(filters.ecg_channels) == len(names)
        where = "every channel" if everywhere else listed([names[k] for k in filters.ecg_channels], 30)
        if filters.heartbeats:
            text += f" Beforehand, a median template was subtracted from each detected heartbeat on {where}."
        else:
            text += (
                f" To remove the ECG, the lower edge was raised to {filters.ecg_hz:g} Hz on {where} "
                "(Drake and Callaghan 2006, doi:10.1016/j.jelekin.2005.07.003)."
            )
    if filters.stream.artefacts:
        text += " Spans marked as artefacts were bridged before filtering, and left out of the measures."
    return text


def envelope_in_words(recipe: Recipe) -> str:
    if recipe.envelope == "rms":
        return f"The envelope was a centred moving RMS of {recipe.window_ms:g} ms."
    return f"The envelope was the {recipe.rectify}-wave rectified signal, {low_pass(recipe, 0).in_words}."


def trials_in_words(numbers: Sequence[int]) -> str:
    return f"{'trial' if len(numbers) == 1 else 'trials'} {listed(list(map(str, numbers)))}"


def readable(unit: str) -> tuple[float, str]:
    """The factor and the unit with which amplitudes are shown. Files keep the session's own."""
    return (1e6, "µV") if unit == "V" else (1, shown_unit(unit))


def maximum_source(maximum: Maximum) -> str:
    """What 100% is, for a result's first lines."""
    if maximum.kind == "peak":
        return "each muscle's peak in the task"
    if maximum.kind == "trials":
        return f"each muscle's maximum in {trials_in_words(maximum.trials)}"
    return f"each muscle's maximum in the calibration {listed(maximum.files)}"


def maximum_in_words(maximum: Maximum | None, recipe: Recipe) -> str:
    if maximum is None:
        return "Amplitudes were not normalised."
    if maximum.kind == "peak":
        return f"Amplitudes were normalised to each muscle's peak over all trials of the task ({CEDE})."
    where = "a calibration recording" if maximum.kind == "calibration" else "the same recording"
    return (
        f"Amplitudes were normalised to each muscle's highest {recipe.mvc_ms:g} ms mean during the maximal "
        f"voluntary contractions of {where}, processed in the same way ({CEDE})."
    )


def measures_in_words(filters: Filters, cycles: bool = False) -> str:
    """The bursts of `cycles` are described with their phases."""
    recipe = filters.recipe
    rest = "from the quietest part of the signal before each trial's peak"
    if window := recipe.baseline_window():
        rest = f"from {window[0]:g} to {window[1]:g} s relative to the start of the {recipe.baseline_from}"
    text = (
        f"RMS and integrated EMG ({recipe.rectify}-wave rectified) were computed over each trial, and peak "
        f"RMS over a {recipe.window_ms:g} ms window."
    )
    bursts = (
        f" The baseline was taken {rest}. Bursts were detected "
        f"where a {1000 * SMOOTH_S:g} ms moving RMS exceeded both {recipe.threshold:g} times the baseline "
        f"and {LEAST_SHARE:.0%} of the range from baseline to peak, for at least {recipe.shortest_ms:g} ms."
    )
    text += "" if cycles else bursts
    edges = (
        "Each burst's onset and offset" if cycles else "The first burst's onset and the last burst's offset"
    )
    if cycles and not filters.raw:
        return text
    if not filters.raw:
        return (
            f"{text} For a steady baseline, the first threshold was lowered to its level plus eight SDs "
            "(minimum 1.5 times its level). Onset and offset were defined as the envelope's departure from "
            "and return to baseline."
        )
    return (
        f"{text} {edges} were {_ONSETS[recipe.onset]}. Median "
        f"and mean frequency were computed from Welch's spectrum ({EPOCH_S:g} s Hann windows, 50% overlap, "
        "zero-padded beyond the trial's ends). Their slopes were estimated by robust linear regression "
        "(Tukey's bisquare) over all epochs of the contraction, and were also expressed as a percentage of "
        "the fitted initial value. Confidence intervals (95%) were corrected for lag-1 autocorrelation."
    )


def cocontraction_in_words() -> str:
    return (
        "Co-contraction was Falconer and Winter's index: twice the area common to two envelopes, as a "
        "percentage of the sum of their areas (see Li et al. 2020, doi:10.3389/fbioe.2020.588908)."
    )
