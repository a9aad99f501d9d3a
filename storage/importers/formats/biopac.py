"""BIOPAC's AcqKnowledge files."""

from pathlib import Path

from myocue.core.errors import MyocueError
from myocue.storage.importers.base.facts import iso
from myocue.storage.importers.base.libraries import library_reading
from myocue.storage.importers.base.recording import (
    Marker,
    Options,
    Recording,
    Signal,
    check_columns,
)


def read(path: Path, options: Options) -> list[Recording]:
    import bioread

    notes: list[str] = []
    with library_reading(path, "an AcqKnowledge", "bioread", notes), path.open("rb") as handle:
        file = bioread.read(handle)
        if file is None or not file.channels:
            raise MyocueError(f"{path} is not an AcqKnowledge file, or is damaged. Copy or save it again.")
        check_columns(path, len(file.channels))
        signals = [
            Signal(
                channel.name.strip(),
                channel.data[:],
                channel.units.strip(),
                round(channel.samples_per_second, 6),
            )
            for channel in file.channels
        ]
        markers = file.event_markers or []
        # In some files all markers are shifted, so that the first segment's is negative (modulo 2³²).
        shifted = markers and markers[0].type_code == "apnd" and markers[0].sample_index >= 2**31
        origin = markers[0].sample_index if shifted else 0
        marks = [
            Marker(m.text or m.type or "", (m.sample_index - origin) % 2**32 / file.samples_per_second)
            for m in markers
        ]
        begun = file.earliest_marker_created_at
    recorded = iso(begun) if begun else ""
    return [Recording(path, "BIOPAC AcqKnowledge", signals, marks, notes=notes, recorded=recorded)]
