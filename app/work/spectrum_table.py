"""Each channel's spectrum as a table."""

from pathlib import Path

import numpy as np

from myocue.analysis.measures.signals import read_spectrum
from myocue.analysis.signal.spectra import SHORTEST_EPOCH
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress
from myocue.core.session import Session
from myocue.storage.exporters.common import Exported, whole_files
from myocue.storage.exporters.spreadsheet import create_csv, write_rows


def write_spectrum(
    session: Session,
    path: Path,
    *,
    force: bool,
    progress: Progress,
    start_s: float = 0.0,
    stop_s: float | None = None,
) -> Exported:
    emg = session.emg
    info = emg.info
    stop_s = emg.duration_s if stop_s is None else min(stop_s, emg.duration_s)
    if not (start_s >= 0 and (stop_s - start_s) * info.rate_hz >= SHORTEST_EPOCH):
        raise MyocueError(
            f"A spectrum needs {SHORTEST_EPOCH} samples or more between 0 and {emg.duration_s:g} s. "
            "Change its start or its stop."
        )
    mark = {"simulated": True} if session.meta.simulated else {}
    with whole_files([path], force=force) as (partial,), create_csv(partial) as file:
        first, last = round(start_s * info.rate_hz), round(stop_s * info.rate_hz)
        hz, density = read_spectrum(emg, first, last, progress=progress)
        header = ["frequency (Hz)", *(f"{name} ({info.unit}²/Hz)" for name in info.channels)]
        write_rows(file, [[*header, *mark]])
        for row in np.column_stack([hz, density.T]).tolist():
            write_rows(file, [[*(float(f"{value:.7g}") for value in row), *mark.values()]])
    return Exported([path])
