"""Patterns to aim for: earlier visits, the other arm, and the movements of a template model."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from myocue.app.clinic.measuring.frames import Values
from myocue.app.clinic.progress import placement, read_progress
from myocue.app.clinic.visit import Visit
from myocue.app.work.study import models_folder
from myocue.core.errors import MyocueError
from myocue.core.layout import ring
from myocue.core.session import StreamInfo, numbered


@dataclass(frozen=True)
class Offer:
    """A target for the connected device, or else the `refusal` that says why it cannot be one."""

    name: str
    values: Values | None = None
    refusal: str = ""


def offers(study: Path, subject: str, side: str, info: StreamInfo) -> list[Offer]:
    """The subject's visits, the latest first, and then the movements of the study's models."""
    found = [visit_offer(row.visit, side, info) for row in read_progress(study, subject).rows[::-1]]
    for path in sorted(models_folder(study).glob("*.h5")):
        found += model_offers(path, info)
    return sorted(found, key=lambda offer: bool(offer.refusal))


def visit_offer(visit: Visit, side: str, info: StreamInfo) -> Offer:
    other_arm = visit.meta.side != side
    name = f"Other arm ({visit.meta.side}), {visit.date}" if other_arm else f"Visit of {visit.date}"
    name += f" ({visit.origin})" if visit.origin else ""
    if visit.pattern is None or not visit.pattern.any():
        return Offer(name, refusal="That visit has no calibration and no captured target.")
    try:
        values = in_channel_order(visit.pattern, visit.info, info)
        if not _names_muscles(info) and placement(visit.info) != placement(info):
            raise MyocueError(
                "Its electrodes were laid out differently. Choose the same layout for the device."
            )
        return Offer(name, mirrored(values, info) if other_arm else values)
    except MyocueError as error:
        return Offer(name, refusal=str(error))


def model_offers(path: Path, info: StreamInfo) -> list[Offer]:
    # Late, since models need scipy.
    from myocue.analysis.models.model_file import load_model
    from myocue.analysis.models.tmm.patterns import movement_patterns

    try:
        patterns = movement_patterns(path)
        model = load_model(path)
        source = f"{path.stem}, simulated" if model.simulated else path.stem
        return [
            Offer(f"{label} ({source})", in_channel_order(v, model.info, info))
            for label, v in patterns.items()
        ]
    except MyocueError as error:
        return [Offer(f"Model {path.stem}", refusal=str(error))]


def in_channel_order(values: Values, made_with: StreamInfo, info: StreamInfo) -> Values:
    """`values` in the order of `info`'s channels. Named muscles are matched by name."""
    theirs, ours = ([name.casefold() for name in stream.channels] for stream in (made_with, info))
    named = _names_muscles(info) and made_with.channels != numbered(len(theirs))
    if named and theirs != ours:
        if missing := [name for name in info.channels if name.casefold() not in theirs]:
            raise MyocueError(f"It has no {missing[0]}. Choose one made with the same muscles.")
        values = values[[theirs.index(name) for name in ours]]
    elif len(values) != len(ours):
        raise MyocueError(
            f"It was made with {len(values)} electrodes and this device has {len(ours)}. "
            "Choose one made with the same electrodes."
        )
    return np.nan_to_num(values)


def mirrored(values: Values, info: StreamInfo) -> Values:
    """As on the other arm: round the arm the other way from column 1, or a flat grid turned over."""
    layout = info.layout or ring(len(info.channels))
    if layout.muscles:
        return values
    count = layout.columns
    twins = [((1 - c) % count + 1 if layout.wraps else count + 1 - c, r) for c, r in layout.positions]
    if not set(twins) <= set(layout.positions):
        raise MyocueError("These electrodes are not laid out symmetrically, so a pattern cannot be mirrored.")
    return values[[layout.positions.index(twin) for twin in twins]]


def _names_muscles(info: StreamInfo) -> bool:
    return bool(info.layout and info.layout.muscles)
