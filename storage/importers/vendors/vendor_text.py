"""What some makers' text means beyond its table."""

import re
from collections.abc import Sequence

from myocue.storage.importers.base import columns
from myocue.storage.importers.base.decoding import is_number, number, stated_number
from myocue.storage.importers.base.facts import side_of
from myocue.storage.importers.base.recording import Marker, Recording
from myocue.storage.importers.text.header import Header
from myocue.storage.importers.text.keyed_lines import keyed_rows
from myocue.storage.importers.text.shape import FILLER, split
from myocue.storage.importers.text.table import Table

NORAXON = "Noraxon text"
_NORAXON_NAME = re.compile(r"noraxon|ultium|myomotion", re.IGNORECASE)
_MARKS = {"ChannelTitle=": "LabChart text", "sec/sample": "BIOPAC text", "endheader": "OpenSim text"}
_VICON_BLOCKS = ("Devices", "Trajectories", "Model Outputs", "Joints", "Segments")
_ROWS_TO_TIME = 100  # with fewer, rounded times give a worse rate than a rounded interval does


def recognise_noraxon(recording: Recording, table: Table, header: Header) -> None:
    """One `time,value` file a signal, or one table. Two rows of facts may stand above either."""
    rows = [[cell.strip() for cell in split(text, table.shape.separator)] for text in table.preamble[:2]]
    facts = dict(zip(*rows, strict=False)) if len(rows) == 2 and "begin_time" in rows[0] else {}
    single = [signal.name.lower() for signal in recording.signals] == ["time", "value"]
    stem = recording.path.stem
    if not (facts or (single and _NORAXON_NAME.search(stem))):
        return
    recording.format = NORAXON
    recording.one_signal = single
    rate = number(facts.get("frequency", ""), table.shape.decimal or ".")
    for signal in recording.signals:
        signal.rate_hz = rate if rate and rate > 0 else None
        if signal.name.lower() == "time":
            signal.unit = signal.unit or facts.get("time_units", "s")
    if single:
        signal = recording.signals[1]
        name = (facts.get("name") or stem)[: columns.LONGEST_NAME]
        signal.name = re.sub(r"^(Noraxon )?(Ultium|MyoMotion)([ _]EMG)?[-.]", "", name) or name
        signal.unit = facts.get("units", "")
        if not signal.unit and not columns.named_role(name, ""):
            motion = re.search(r"myomotion|joints?\b|segments?\b", name, re.IGNORECASE)
            signal.unit = "deg" if motion else "µV"
            recording.notes.append(
                "Noraxon signals with no unit were read in its usual ones: µV for EMG, degrees for joints."
            )


def recognise_vicon(recording: Recording, table: Table, header: Header) -> None:
    """Each block of Nexus's export has a title, such as Devices, and then its rate alone on a line."""
    if not header.place or not any(
        re.fullmatch(r"sub[ _]?frame|frames?", name, re.I) for name in header.names
    ):
        return
    lines = [text.strip(FILLER) for text in table.preamble[: header.place]]
    for place, line in enumerate(lines):
        rate = stated_number(line)
        if rate and rate > 0 and (header.place - place <= 2 or lines[place - 1] in _VICON_BLOCKS):
            recording.format = "Vicon Nexus text"
            recording.part = lines[place - 1][: columns.LONGEST_NAME] if place else ""
            for signal in recording.signals:
                signal.rate_hz = rate
            recording.marks += _vicon_events(lines[:place], recording, table.shape.separator)


def _vicon_events(lines: Sequence[str], recording: Recording, separator: str) -> list[Marker]:
    """The block `Events` has the cameras' rate, headings, and rows of subject, context, name and time.

    Its times count from the trial's first frame, and the table may begin with a later one.
    """
    frames = recording.signals[0]
    if "Events" not in lines[:-1] or not frames.numeric:
        return []
    start = lines.index("Events") + 1
    frame_rate = stated_number(lines[start])
    if not frame_rate:
        return []
    first_s = (float(frames.values[0]) - 1) / frame_rate
    marks = []
    for cells in (split(line, separator) for line in lines[start + 2 :]):
        place = next((k for k in range(2, len(cells)) if is_number(cells[k])), None)
        if place is not None:
            time_s = stated_number(cells[place]) or 0.0
            marks.append(Marker(" ".join(cells[place - 2 : place]).strip(), time_s - first_s))
    return marks


def recognise_labview(recording: Recording, table: Table, header: Header) -> None:
    """`X_Value` heads each column of times, in seconds. `Delta_X` is rounded, so the times decide."""
    if header.names[0] != "X_Value":
        return
    recording.format = "LabVIEW text"
    for signal in recording.signals:
        if signal.name == "X_Value":
            signal.name = "time"
            signal.unit = "s"
            signal.role = "" if signal.numeric else "used"
        elif not signal.numeric and signal.name != "Comment":
            signal.rate_hz = None
    if recording.signals[0].numeric and table.rows >= _ROWS_TO_TIME:
        for signal in recording.signals:
            signal.rate_hz = None


def recognise_motion_analysis(recording: Recording, table: Table, header: Header) -> None:
    """An .anc file holds counts. Each channel's `Range`, in mV either side of zero, spans `BitDepth` bits."""
    text = "\n".join(table.preamble)
    if not text.startswith("File_Type:"):
        return
    recording.format = "Motion Analysis text"
    bits = re.search(r"BitDepth:\W*(\d\d?)\b", text)
    precise = re.search(r"PreciseRate:\W*(\d+(?:\.\d+)?)", text)
    scalable = re.search(r"Generation#:\W*2", text) and not re.search("Unipolar", text, re.IGNORECASE)
    _, ranges = keyed_rows(table.preamble, table.shape, 1).get("ranges", (0, []))
    for signal, cell in zip(recording.signals, ranges, strict=False):
        if bits and scalable and is_number(cell) and not signal.unit and not (signal.values % 1 > 0).any():
            signal.unit = "mV"
            signal.scale = 2 * (number(cell, ".") or 1) / 2 ** int(bits[1])
        if re.fullmatch(r"(FP\d?)?[FM]\d?[XYZ]\d{0,2}", signal.name, re.IGNORECASE):
            signal.role = "force"
    for signal in recording.signals:
        if precise and abs(float(precise[1]) - (signal.rate_hz or 0)) < 1:
            signal.rate_hz = float(precise[1])


def recognise_qualisys(recording: Recording, table: Table, header: Header) -> None:
    """Each event has a line of the header: its name, frame and time."""
    if not any(text.startswith("DATA_INCLUDED") for text in table.preamble):
        return
    recording.format = "Qualisys text"
    for cells in (split(text, table.shape.separator) for text in table.preamble):
        if cells[0] == "EVENT" and len(cells) > 3 and is_number(cells[3]):
            clocks = (s.values[0] for s in recording.signals if s.numeric and s.name.lower() == "time")
            time_s = (stated_number(cells[3]) or 0) - next(clocks, 0)
            recording.marks.append(Marker(cells[1], float(time_s)))


def recognise_megawin(recording: Recording, table: Table, header: Header) -> None:
    """Sections such as [UNITS] have a line for each channel. Markers and FirstSampleTime share a clock."""
    if not any(text.startswith("MegaWin ASCII") for text in table.preamble[:1]):
        return
    recording.format = "MegaWin text"
    sections: dict[str, list[str]] = {}
    lines: list[str] = []
    for text in (text.strip() for text in table.preamble):
        if text.startswith("["):
            lines = sections.setdefault(text.strip("[]").upper(), [])
        else:
            lines.append(text)
    signals = [signal for signal in recording.signals if signal.numeric]
    for signal in recording.signals:
        signal.name = ""
    names, sides, units = (
        found if len(found := sections.get(key, [])) == len(signals) else [""] * len(signals)
        for key in ("SOURCE NAMES", "SIDE INFO", "UNITS")
    )
    repeated = len(set(names)) < len(names)
    for signal, name, side, unit in zip(signals, names, sides, units, strict=True):
        signal.name = (f"{name} {side}".strip() if name and repeated else name)[: columns.LONGEST_NAME]
        signal.unit = unit
    recording.side = side_of(sides)
    if len(set(sides)) > 1 and not repeated:
        pairs = (f"{name} {side}" for name, side in zip(names, sides, strict=True))
        recording.notes.append(f"The file gives these sides: {', '.join(pairs)}.")
    definitions = dict(line.partition("=")[::2] for line in sections.get("DEFINITIONS", []))
    start_s = stated_number(definitions.get("FirstSampleTime", "0")) or 0.0
    times = (stated_number(line.split()[0]) for line in sections.get("MARKERS", []))
    recording.marks += [
        Marker(f"marker {k}", round(time_s - start_s, 9))
        for k, time_s in enumerate(times, 1)
        if time_s is not None
    ]


def name_format(recording: Recording, table: Table, header: Header) -> None:
    """Names the formats that the general reader of headers already understands."""
    for text in table.preamble[:50]:
        recording.format = next((title for mark, title in _MARKS.items() if mark in text), recording.format)
