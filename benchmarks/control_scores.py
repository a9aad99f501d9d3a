"""The closed-loop tests at their usual settings on simulated subjects, beside models with shuffled labels.

Usage: scripts/bench control_scores [--subjects N] [--models NAME ...]

Each subject records a training set, and then does each test in another run of the same simulated arm.
"""

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from myocue.analysis import open_session, train
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.studies.registry import Options
from myocue.app.live.headless import record
from myocue.app.live.tasks.fitts import FittsSettings
from myocue.app.live.tasks.settings import TaskSettings
from myocue.app.live.tasks.starting import QUICK, ScoredTest, run_test
from myocue.app.live.tasks.tac import TacSettings
from myocue.app.live.tasks.tracking import TrackingSettings
from myocue.app.work.cohorts.cohort import run_analysis
from myocue.core.session import Metadata

KEYS = {
    "tac": ("completion_rate", "time_s", "path_efficiency"),
    "fitts": ("completion_rate", "throughput", "effective_throughput"),
    "tracking": ("rmse", "steady_rmse"),
}


def trained(folder: Path, seed: int, name: str) -> Pipeline:
    protocol = "ramps" if name == "regression" else QUICK.protocol
    if not (path := folder / f"{protocol}-{seed}.h5").exists():
        record(protocol, f"sim,seed={seed}", path, subject=str(seed), seed=seed, fast=True)
    with open_session(path) as session:
        if name == "shuffled":
            labels = (
                np.random.default_rng(seed).permutation([trial.label for trial in session.trials]).tolist()
            )
            session.trials = [
                replace(one, label=label) for one, label in zip(session.trials, labels, strict=True)
            ]
        return train(session, "control" if name == "shuffled" else name)


def scored(folder: Path, seed: int, settings: TaskSettings, model: Pipeline | None) -> dict[str, Any]:
    path = folder / "test.h5"
    run_test(ScoredTest(settings, Metadata(str(seed), seed=seed), path, model), f"sim,seed={seed}", fast=True)
    return run_analysis(settings.name, [path], Options(draw=False)).summary


def tell(name: str, kind: str, summaries: list[dict[str, Any]]) -> None:
    known = {key: [one[key] for one in summaries if one[key] is not None] for key in KEYS[kind]}
    parts = [f"{key} {np.mean(own):.2f} ({min(own):.2f}-{max(own):.2f})" for key, own in known.items() if own]
    print(f"{name:<11}{kind:<9}{', '.join(parts)}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--subjects", type=int, default=3)
    parser.add_argument("--models", nargs="*", default=["control", "lda", "regression", "shuffled"])
    args = parser.parse_args()
    seeds = range(1, args.subjects + 1)
    print(f"Means and ranges over {args.subjects} simulated subjects")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name in args.models:
            models = {seed: trained(folder, seed, name) for seed in seeds}
            for settings in TacSettings(), FittsSettings():
                tell(name, settings.name, [scored(folder, seed, settings, models[seed]) for seed in seeds])
        tell("no model", "tracking", [scored(folder, seed, TrackingSettings(), None) for seed in seeds])
    return 0


if __name__ == "__main__":
    sys.exit(main())
