"""A session's set-up and electrode coordinates in the terms of BIDS-EMG. Only what somebody stated."""

from dataclasses import dataclass
from typing import Any

from myocue.core.session import Session

ELECTRODE_COLUMNS = ("name", "x", "y", "z", "coordinate_system", "type")
# The sidecar's field for each detail of a set-up. BIDS has none for an electrode's size, so that one is ours.
SETUP_FIELDS = {
    "ElectrodeType": "electrode_type",
    "ElectrodeSize": "electrode_size",
    "InterelectrodeDistance": "spacing_mm",
    "SkinPreparation": "skin_preparation",
    "ManufacturersModelName": "amplifier",
}


@dataclass(frozen=True)
class Coordinates:
    space: str
    places: list[tuple[float, float]]  # x and y of each channel of the EMG
    description: dict[str, str]  # the coordinate system's file


def setup_fields(session: Session) -> dict[str, Any]:
    known = session.setup.known()
    return {key: known[detail] for key, detail in SETUP_FIELDS.items() if detail in known}


def placement(session: Session) -> str:
    layout = session.emg.info.layout
    setup = session.setup
    side = session.meta.known_side
    parts = [setup.site.rstrip(".")] if setup.site else []
    if layout:
        parts.append(f"electrode layout {layout.name}")
    if setup.spacing_mm:
        parts.append(f"{setup.spacing_mm:g} mm apart")
    if side:
        parts.append(f"{side} side")
    text = ", ".join(parts) or "not recorded"
    return f"{text[0].upper()}{text[1:]}."


def coordinates(session: Session) -> Coordinates | None:
    """Of a grid or a ring. Electrodes on named muscles share no frame, and have none."""
    layout = session.emg.info.layout
    spacing_mm = session.setup.spacing_mm
    if layout is None or layout.kind == "muscles":
        return None
    steps = [(column - 1, row - 1) for column, row in layout.positions]
    if layout.kind == "ring":  # its spacing may be that within each bipolar sensor
        unit = "percent"
        size = (100 / layout.columns, 0.0)
        text = "x is the distance round the limb from the first sensor, in percent of the circumference."
    elif spacing_mm:
        unit = "mm"
        size = (spacing_mm, spacing_mm)
        text = "x runs across the grid's columns and y along its rows, from the first column and row."
    else:
        unit, size = "n/a", (1.0, 1.0)
        text = "x counts the grid's columns and y its rows, from 0. The spacing was not recorded."
    if layout.kind == "grid" and layout.wraps:
        text += " The columns go round the limb."
    description = {
        "EMGCoordinateSystem": "Other",
        "EMGCoordinateUnits": unit,
        "EMGCoordinateSystemDescription": f"{text} The places follow the layout, and were not measured.",
    }
    return Coordinates(
        layout.kind, [(round(x * size[0], 6), round(y * size[1], 6)) for x, y in steps], description
    )
