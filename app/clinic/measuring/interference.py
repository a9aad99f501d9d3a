"""Finds heartbeats, jolts, tension and a mislabelled envelope in a guided measurement."""

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.quality.trials import too_loud_for_rest
from myocue.app.clinic.measuring.frames import Frame, Values
from myocue.core.envelopes import looks_like_envelope
from myocue.core.session import StreamInfo

Found = dict[str, NDArray[np.bool_]]  # the channels that have each concern's code

# Code -> what was found, and what to do
WORDS = {
    "heartbeats": ("Heartbeats add to the level: {}.", "Move the sensor further from the heart if you can."),
    "jolts": (
        "The signal jumped, so efforts may read too high: {}.",
        "Tape the leads, then measure again.",
    ),
    "not_relaxed": (
        "High at rest, so tension or noise counts as 0%: {}.",
        "Support the limb, let the patient settle, then measure again.",
    ),
    "envelope_as_raw": (
        "The sensor sends a smoothed signal but is set to raw, so holds read far too low.",
        "Set the device's kind of signal to envelope, then measure again.",
    ),
}
_MOST_CHANNELS = 16  # with more, the search for heartbeats and jolts would hold up the GUI


def in_rest(frames: list[Frame], rest: Values, info: StreamInfo) -> Found:
    """`frames` begin with the wait before the rest, since a pulse takes some seconds to show."""
    if info.kind != "raw":
        return {}
    samples = _joined(frames, info)
    found = {"not_relaxed": too_loud_for_rest(rest, samples[len(samples) // 2 :], info)}
    if len(info.channels) <= _MOST_CHANNELS:
        from myocue.analysis.signal.quality.artefacts import find_heartbeats  # late, as it needs scipy

        found["heartbeats"] = _marks(info, find_heartbeats(samples, info.rate_hz).channels)
    return found


def in_effort(frames: list[Frame], info: StreamInfo) -> Found:
    if info.kind != "raw":
        return {}
    samples = _joined(frames, info)
    if looks_like_envelope(samples[:, :_MOST_CHANNELS] / info.scale + info.offset, info):
        return {"envelope_as_raw": np.ones(len(info.channels), bool)}
    if len(info.channels) > _MOST_CHANNELS:
        return {}
    from myocue.analysis.signal.quality.artefacts import find_jolts

    return {"jolts": _marks(info, tuple(jolt.channel for jolt in find_jolts(samples, info.rate_hz)))}


def _joined(frames: list[Frame], info: StreamInfo) -> NDArray[np.float64]:
    """The frames' windows overlap, so only each one's newest samples are taken."""
    fresh = round(frames[0].step_s * info.rate_hz)
    return np.vstack([frame.samples[-fresh:] for frame in frames]).astype(np.float64)


def _marks(info: StreamInfo, channels: tuple[int, ...]) -> NDArray[np.bool_]:
    return np.isin(range(len(info.channels)), channels)
