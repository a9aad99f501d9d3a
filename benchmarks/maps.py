"""The NMF sweep against scikit-learn, and the memory of `myocue maps`, on a simulated finger-cycles session.

Usage: python benchmarks/maps.py (Linux or macOS). Times are CPU seconds on one thread.
"""

import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from sklearn.decomposition import NMF
from threadpoolctl import threadpool_limits

from myocue.analysis.maps.cycles import find_tasks
from myocue.analysis.maps.grid import MAX_MODULES, GridOptions, prepare
from myocue.analysis.maps.nmf import Factoriser
from myocue.app.live.headless import record
from myocue.storage.session_file import open_session

RESTARTS = 100


def memory(path: Path) -> None:
    command = [
        Path(sys.executable).with_name("myocue"),
        "maps",
        path,
        "--best",
        "8",
        "-o",
        path.parent / "out",
    ]
    print(subprocess.run(command, check=True, capture_output=True, text=True).stdout)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(
        f"myocue maps on {path.stat().st_size / 1e6:.0f} MB: peak {megabytes:.0f} MB, {used.ru_utime:.0f} s"
    )


def sweep(path: Path) -> None:
    with open_session(path) as session:
        prepared = prepare(session, GridOptions(), lambda *_: None, needs_grid=True)
        rows = [prepared.cycles(task).mean(axis=0).T[prepared.good] for task in find_tasks(session)]
    matrix = np.concatenate(rows).astype(float)
    began = time.process_time()
    solver = Factoriser(matrix)
    ours = [solver.fit(count, RESTARTS, 0) for count in range(1, MAX_MODULES + 1)]
    our_s, their_s = time.process_time() - began, 0.0
    print(f"{matrix.shape} matrix: our sweep {our_s:.1f} s", flush=True)
    warnings.filterwarnings("ignore", "Maximum number of iterations")
    for count, factors in enumerate(ours, 1):
        began = time.process_time()
        least = min(
            NMF(count, init="random", random_state=k).fit(matrix).reconstruction_err_ for k in range(RESTARTS)
        )
        their_s += time.process_time() - began
        error = np.linalg.norm(matrix - factors.weights @ factors.modules)
        print(
            f"{count} modules: our residual {error / least - 1:+.3%}; scikit-learn so far {their_s:.0f} s",
            flush=True,
        )
    print(f"{their_s / our_s:.0f} times faster")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        recorded = record("finger-cycles", "sim", Path(folder) / "sleeve.h5", subject="sim", fast=True)
        memory(recorded)
        sweep(recorded)
