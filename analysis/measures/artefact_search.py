"""A whole session's artefacts and heartbeats, found piece by piece so that memory stays small."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.missing import bounded
from myocue.analysis.signal.quality import artefacts as finders
from myocue.core.artefact import Artefact
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, in_turn, part_of, quiet
from myocue.core.session import Stream
from myocue.core.text.wording import counted, listed
from myocue.storage.session_file import open_session

SWITCH_ON_S, _FIRST_S = 0.1, 5.0


@dataclass(frozen=True)
class Found:
    artefacts: list[Artefact]
    hearts: list[str]  # the channels that show heartbeats

    @property
    def in_words(self) -> str:
        kinds = Counter(one.kind for one in self.artefacts)
        found = listed([f"{kind} {count}" for kind, count in kinds.items()])
        text = f"Found {counted(len(self.artefacts), 'artefact')}{f' ({found})' if kinds else ''}."
        return f"{text} Heartbeats show on {listed(self.hearts, 6)}." if self.hearts else text


def artefacts_in(path: Path, progress: Progress = quiet) -> Found:
    """For a job."""
    with open_session(path) as session:
        return search(session.emg, progress)


def search(emg: Stream, progress: Progress = quiet) -> Found:
    """On the good channels."""
    if emg.info.kind != "raw":
        raise MyocueError("Artefacts can be found only in raw EMG. Mark those of an envelope by hand.")
    rate_hz, channels, pieces = emg.info.rate_hz, emg.good_channels, finders.pieces(emg)
    # A spike must dwarf the strongest EMG of the whole session, and clipping must lie at its extremes.
    strongest, low, high = (np.full(len(channels), start) for start in (0, np.inf, -np.inf))
    for piece, _ in in_turn(part_of(progress, 0, 0.2), pieces, "Reading"):
        data = _read(emg, piece, channels)
        strongest = np.maximum(strongest, finders.strongest_peaks(data, rate_hz))
        low, high = np.minimum(low, data.min(axis=0)), np.maximum(high, data.max(axis=0))
    found: list[Artefact] = []
    hearts: Counter[int] = Counter()
    for piece, _ in in_turn(part_of(progress, 0.2, 1), pieces, "Looking for artefacts"):
        data, first_s = _read(emg, piece, channels), piece.start / rate_hz
        beats = finders.find_heartbeats(data, rate_hz)
        hearts.update(channels[k] for k in beats.channels)
        own = finders.find_jolts(data, rate_hz, beats) + finders.find_spikes(data, rate_hz, strongest)
        own += finders.find_clipping(data, emg.info, low, high) + finders.find_dropouts(data, rate_hz)
        own += finders.find_lost_contact(data, rate_hz)
        for one in own:
            span_s = round(first_s + one.start_s, 6), round(first_s + one.stop_s, 6)
            found.append(Artefact(channels[one.channel], *span_s, one.kind))
    beating = [emg.info.channels[k] for k in sorted(hearts) if 4 * hearts[k] >= len(pieces)]
    return Found(_joined(found), beating)


def switch_on_spikes(emg: Stream) -> list[Artefact]:
    """Those at the very start that are not marked."""
    channels, rate_hz = emg.good_channels, emg.info.rate_hz
    data = _read(emg, slice(0, round(_FIRST_S * rate_hz)), channels)
    spikes = finders.find_spikes(data, rate_hz, finders.strongest_peaks(data, rate_hz))
    marked = {one.channel for one in emg.artefacts if one.start_s < SWITCH_ON_S}
    found = (replace(one, channel=channels[one.channel]) for one in spikes if one.start_s < SWITCH_ON_S)
    return [one for one in found if one.channel not in marked]


def _read(emg: Stream, piece: slice, channels: Sequence[int]) -> Floats:
    return bounded(emg.info.to_unit(emg.data[piece][:, channels]))


def _joined(found: Sequence[Artefact]) -> list[Artefact]:
    """Those of a channel that touch become one, of the kind that began first."""
    joined: list[Artefact] = []
    for one in sorted(found, key=lambda one: (one.channel, one.start_s)):
        if joined and joined[-1].channel == one.channel and one.start_s <= joined[-1].stop_s:
            joined[-1] = replace(joined[-1], stop_s=max(joined[-1].stop_s, one.stop_s))
        else:
            joined.append(one)
    return joined
