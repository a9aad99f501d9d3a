"""Why a calibration or an exercise may be wrong, worked out from what a visit stores."""

from collections.abc import Iterable, Sequence

import numpy as np

from myocue.app.clinic.exercises.outcome import Miss, Outcome
from myocue.app.clinic.measuring import interference
from myocue.app.clinic.measuring.calibration import TENSE_RATIO, Calibration
from myocue.app.clinic.measuring.motions import known_muscle
from myocue.app.clinic.measuring.sites import FEW_SITES, Site, spoken
from myocue.core.session import StreamInfo
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern

_FAINT = 5.0  # a maximum under this many times rest is faint
_TENSE_UV = 20.0  # a raw rest above this is tension or noise
_ELSEWHERE = 2.0  # a muscle is misplaced if another movement works it this many times harder
_BEARABLE_LOSS = 0.02  # the share of the tries' time that may lack a signal

# Code -> what was found, and what to do
_CALIBRATION = {
    **interference.WORDS,
    "dead_channel": ("Left out, with no signal: {}.", "Check the sensor and its lead, then calibrate again."),
    "no_activity": (
        "Left out, with no clear effort: {}.",
        "Check the sensor and the movement. For a very weak muscle, set a threshold by hand.",
    ),
    "clipping": (
        "Beyond the device's range, so the maximum is wrong: {}.",
        "Lower the gain or reseat the sensor, then calibrate again.",
    ),
    "dropping_channel": (
        "The signal dropped out now and then: {}.",
        "Fix the sensor's contact, then calibrate again.",
    ),
    "faint_effort": (
        "The effort was faint beside the rest, so levels will jump about: {}.",
        "If the patient can relax more or work harder, calibrate again.",
    ),
    "swapped_channels": (
        "These worked in each other's movements, so the sensors may be swapped: {}.",
        "Check which sensor is where, and which side the patient moved, then calibrate again.",
    ),
    "other_movement": (
        "Worked much harder in another movement than in its own: {}.",
        "Check the sensor's place, show the movement, then calibrate again.",
    ),
    "slow_rise": (
        "The effort was still growing when it ended, so the maximum may be too low: {}.",
        "Ask the patient to start sooner, then calibrate again.",
    ),
}
_MISSES = {
    Miss.NOT_RELAXED: ("did not let go", "Let the patient rest. If they are relaxed, calibrate again."),
    Miss.NO_ACTIVITY: ("did not tighten", "Show the movement, and check the sensor."),
    Miss.OTHER_MOVEMENT: (
        "stayed quiet while another muscle worked",
        "Show the movement, and check that the sensors are not swapped.",
    ),
}


def calibration_concerns(
    calibration: Calibration | None,
    info: StreamInfo,
    sites: Sequence[Site],
    side: str,
    about: Sequence[int] = (),
) -> list[Concern]:
    """`side` is that of every site that names none. With `about`, only the concerns about those channels.

    Some electrodes of a ring or a grid may well be quiet, so only named or few sensors are judged singly.
    """
    if calibration is None:
        return []
    names = _names(info, sites)

    def marked(channels: Iterable[int]) -> np.ndarray:
        return np.isin(range(len(names)), list(channels))

    judged = marked(k for site in sites if site.muscle or len(sites) <= FEW_SITES for k in site.channels)
    verdicts = np.array(calibration.verdicts)
    rest, maximum = calibration.rest, calibration.maximum
    measured = calibration.usable & (verdicts != "clipped") & (not calibration.threshold)
    microvolts = calibration.raw and info.unit in ("uV", "µV")
    tense = measured & microvolts & (rest > _TENSE_UV) & (maximum < TENSE_RATIO * rest)
    spoilt = {code: marked(calibration.spoilt.get(code, ())) for code in interference.WORDS}
    tense |= measured & spoilt.pop("not_relaxed")
    faint = measured & (maximum < _FAINT * rest)
    misplaced = _misplaced(calibration, sites, side)
    swapped = len({names[k] for k in np.flatnonzero(misplaced)}) > 1
    found = {
        "dead_channel": verdicts == "flat",
        "no_activity": (verdicts == "weak") & judged,
        "clipping": np.isin(verdicts, ("clipped", "saturated")),
        "dropping_channel": marked(calibration.dropped),
        "not_relaxed": tense & (judged | (2 * tense.sum() > measured.sum())),
        "faint_effort": faint & ~tense & (judged | (faint == measured).all()),
        "swapped_channels" if swapped else "other_movement": misplaced,
        "slow_rise": measured & calibration.rising,
        **spoilt,
    }
    wanted = marked(about or range(len(names)))
    concerns = []
    for code, marks in found.items():
        if (marks & wanted).any():
            channels = tuple(dict.fromkeys(names[k] for k in np.flatnonzero(marks)))
            text, advice = _CALIBRATION[code]
            named = " and ".join(channels) if len(channels) == 2 else listed(channels, 4)
            concerns.append(Concern(code, text.format(named), advice, channels=channels))
    return concerns


def outcome_concerns(outcome: Outcome) -> list[Concern]:
    """A cause of misses is named once it accounts for half of the tries."""
    name = outcome.exercise.work.name
    tries = len(outcome.attempts)
    concerns = []
    for miss, (happened, advice) in _MISSES.items():
        count = sum(attempt.miss == miss for attempt in outcome.attempts)
        if count and 2 * count >= tries:
            text = f"In {count} of {tries} tries, {name} {happened}."
            concerns.append(Concern(miss.value, text, advice, channels=(name,)))
    if outcome.lost_s > _BEARABLE_LOSS * sum(attempt.measured_s for attempt in outcome.attempts):
        text = f"The signal was missing for {outcome.lost_s:.1f} s while exercising {name}."
        advice = "Fix the sensor's contact. Tries that this spoilt are not counted."
        concerns.append(Concern("dropping_channel", text, advice, "doubtful" if tries else "failed", (name,)))
    if outcome.clipped:
        text = f"{name} was too strong for the device, so its level read too low."
        concerns.append(Concern("clipping", text, _CALIBRATION["clipping"][1], channels=(name,)))
    return concerns


def _names(info: StreamInfo, sites: Sequence[Site]) -> list[str]:
    named = {k: site.name for site in sites if site.muscle for k in site.channels}
    return [named.get(k, spoken(name)) for k, name in enumerate(info.channels)]


def _misplaced(calibration: Calibration, sites: Sequence[Site], side: str) -> np.ndarray:
    """The named muscles that worked far harder in another effort than in any that was meant for them."""
    marks = np.zeros(len(calibration.rest), bool)
    sides = calibration.sides or ("",) * len(calibration.motions)
    above = np.maximum(0, calibration.efforts - calibration.rest)
    for site in sites:
        muscle = known_muscle(site.muscle)
        own = np.array(
            [
                (muscle is None or motion == muscle.motion) and asked in ("", site.side or side)
                for motion, asked in zip(calibration.motions, sides, strict=False)
            ]
        )
        channels = [k for k in site.channels if calibration.usable[k]]
        if channels and len(own) == len(above) and own.any():
            levels = above[:, channels].mean(axis=1)
            marks[channels] = levels.max() > _ELSEWHERE * levels[own].max()
    return marks
