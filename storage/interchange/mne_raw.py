"""Sessions to and from MNE."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from myocue.core.errors import MyocueError
from myocue.core.python.display import optional_library
from myocue.core.session import VOLTS, Session
from myocue.storage.importers.base.recording import Marker, Recording, Signal
from myocue.storage.interchange.arrays import assembled

_OWN = "Myocue "  # begins a description that holds what MNE has no place for
_LOST = "BAD_ACQ_SKIP"
_VOLT, _NO_UNIT = 107, -1  # as FIF files number them


def from_mne(raw: Any, given: dict[str, Any]) -> Session:
    if not all(hasattr(raw, name) for name in ("get_data", "annotations", "first_time")):
        raise MyocueError(f"from_mne takes an MNE Raw, not a {type(raw).__name__}.")
    own, rate_hz = _own_facts(raw.info["description"] or ""), raw.info["sfreq"]
    types = raw.get_channel_types()
    used = next((kind for kind in ("emg", "eeg", "misc") if kind in types), "")
    recording = Recording(Path("The Raw"), "MNE", [], simulated=bool(own.get("simulated")))
    for channel, kind, values in zip(raw.info["chs"], types, raw.get_data(), strict=True):
        name = channel["ch_name"]
        unit = "V" if channel["unit"] == _VOLT else str(own.get("unit", ""))
        role = "emg" if kind == used else "" if kind == "misc" else "skip"
        recording.signals.append(Signal(name, values, unit, rate_hz, role, bad=name in raw.info["bads"]))
    if used != "emg" and not given.get("channels"):
        recording.notes.append(f"No channel has the type emg, so those of the type {used} were used.")
    bad = []
    for note in raw.annotations:
        mark = Marker(
            str(note["description"]), float(note["onset"] - raw.first_time), float(note["duration"])
        )
        if mark.text == _LOST:
            rows = slice(round(mark.time_s * rate_hz), round((mark.time_s + mark.duration_s) * rate_hz))
            for signal in recording.signals:
                if signal.role == "emg" and signal.name in (note.get("ch_names") or [signal.name]):
                    signal.lost = np.zeros(raw.n_times, bool) if signal.lost is None else signal.lost
                    signal.lost[rows] = True
            continue
        recording.marks.append(mark)
        if mark.text.lower().startswith("bad") and mark.duration_s:
            bad.append(mark)
    subject = (raw.info["subject_info"] or {}).get("his_id", "")
    session = assembled(recording, {"kind": own.get("kind"), "subject": subject} | given, "from_mne")
    for k, trial in enumerate(session.trials):
        for mark in bad:
            if min(trial.stop_s, mark.time_s + mark.duration_s) - max(trial.start_s, mark.time_s) > 1e-5:
                session.trials[k] = replace(trial, rejected=True, reason=mark.text)
    return session


def _own_facts(description: str) -> dict[str, Any]:
    with suppress(ValueError, TypeError):
        if description.startswith(_OWN):
            return dict(json.loads(description.removeprefix(_OWN)))
    return {}


def to_mne(session: Session) -> Any:
    mne = optional_library("mne")
    emg, own = session.emg, session.emg.info
    info = mne.create_info(list(own.channels), own.rate_hz, "emg")
    info["bads"] = [info.ch_names[k] for k in emg.bad_channels]
    facts = {"unit": own.unit, "kind": own.kind, "simulated": session.meta.simulated}
    info["description"] = _OWN + json.dumps(facts)
    if session.meta.subject:
        info["subject_info"] = {"his_id": session.meta.subject}
    for channel in info["chs"] if own.unit not in VOLTS else ():
        channel["unit"] = _NO_UNIT
    raw = mne.io.RawArray(emg.read().T * VOLTS.get(own.unit, 1.0), info, verbose="error")
    notes: list[tuple[float, float, str, list[str]]] = []
    for trial in session.trials:
        texts = [trial.label, "BAD_rejected"] if trial.rejected else [trial.label]
        notes += [(trial.start_s, trial.stop_s - trial.start_s, text, []) for text in texts]
    notes += [(event.time_s, 0.0, event.text or event.kind, []) for event in session.events]
    for gap in emg.gaps:
        names = [info.ch_names[k] for k in gap.channels]
        notes.append((gap.start / own.rate_hz, gap.samples / own.rate_hz, _LOST, names))
    if notes:
        onsets, durations, texts, channels = map(list, zip(*notes, strict=True))
        raw.set_annotations(mne.Annotations(onsets, durations, texts, ch_names=channels), verbose="error")
    return raw
