"""What a calibration asks of the patient, and in which order."""

from collections.abc import Sequence

from myocue.app.clinic.measuring.frames import Prompt
from myocue.app.clinic.measuring.motions import FOREARM, TIGHTEN, Motion, motion_of
from myocue.app.clinic.measuring.sites import Site, on_both_sides
from myocue.core.session import SIDES, StreamInfo

READY_S = 3.0
REST_S = 4.0
EFFORT_S = 4.0
RECOVER_S = 4.0
_MOST_EFFORTS = 6


def efforts_for(info: StreamInfo, sites: Sequence[Site]) -> list[Motion]:
    """No one movement works every muscle, so several are asked for."""
    layout = info.layout
    usual = FOREARM if layout and layout.wraps and layout.channels > 2 else ()
    motions = list(dict.fromkeys([*usual, *(motion_of(site.muscle) for site in sites if site.muscle)]))
    if not 0 < len(motions) <= _MOST_EFFORTS:
        return list(usual) or [TIGHTEN] * 3
    return motions * (2 if len(motions) == 1 else 1)


def sided_efforts(info: StreamInfo, sites: Sequence[Site], usual_side: str) -> list[tuple[Motion, str]]:
    """With electrodes on both sides, each side works in turn if there is time, which shows a swap."""
    motions = efforts_for(info, sites)
    if not on_both_sides(sites, usual_side):
        return [(motion, "") for motion in motions]
    sides = sorted(SIDES, key=lambda side: side != usual_side)
    in_turn = [
        (motion, side)
        for side in sides
        for motion in dict.fromkeys(motion_of(s.muscle) for s in sites if (s.side or usual_side) == side)
    ]
    if len(in_turn) > _MOST_EFFORTS or len(sites) > _MOST_EFFORTS:
        return [(motion, "both") for motion in motions]
    return in_turn * (2 if len(in_turn) == 2 else 1)


def guided_script(motions: Sequence[Motion], sides: Sequence[str]) -> list[Prompt]:
    """Each effort's side is "left", "right", "both", or nothing where there is only one."""
    prompts = [Prompt("wait", "Sit comfortably and let go", READY_S), Prompt("rest", "Stay relaxed", REST_S)]
    for number, (motion, side) in enumerate(zip(motions, sides, strict=True)):
        effort = "{movement}, as hard as is comfortable"
        if side == "both":
            effort, side = "{movement} on both sides, as hard as is comfortable", ""
        prompts.append(Prompt("wait", "Next: {movement}", RECOVER_S, number, 0, motion, side, "Rest."))
        prompts.append(Prompt("effort", effort, EFFORT_S, number, 0, motion, side))
    return prompts
