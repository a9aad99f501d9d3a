"""LibEMG's side of accuracy.py, which runs it in LibEMG's own environment.

Arguments, in threes: a job (.npz of emg, rate_hz, spans, labels, folds), a feature group, an output file.

Its groups LS4, TDPSD, TDAR, HJORTH, ITD, DFTR, MSWT and COMB did worse than LS9.
"""

import json
import sys
from pathlib import Path

import numpy as np
from libemg.emg_predictor import EMGClassifier
from libemg.feature_extractor import FeatureExtractor
from libemg.utils import get_windows

WINDOW_S, HOP_S = 0.2, 0.05


def errors(job: Path, group: str) -> dict[str, int]:
    """Wrong trials under each of two ways to turn window decisions into one."""
    with np.load(job) as file:
        emg, rate, spans, labels, folds = (file[k] for k in ("emg", "rate_hz", "spans", "labels", "folds"))
    windows = [get_windows(emg[a:b], round(WINDOW_S * rate), round(HOP_S * rate)) for a, b in spans]
    trial = np.repeat(np.arange(len(spans)), [len(w) for w in windows])
    features = FeatureExtractor().extract_feature_group(group, np.concatenate(windows))
    table = np.nan_to_num(np.hstack(list(features.values())).real, nan=0, posinf=0, neginf=0)
    truth = np.unique(labels, return_inverse=True)[1]
    wrong = {"vote": 0, "mean probability": 0}
    for fold in np.unique(folds):
        train = folds[trial] != fold
        classifier = EMGClassifier("LDA")
        classifier.fit({"training_features": table[train], "training_labels": truth[trial][train]})
        for k in np.flatnonzero(folds == fold):
            probabilities = classifier.model.predict_proba(table[trial == k])
            wrong["vote"] += int(np.bincount(probabilities.argmax(axis=1)).argmax() != truth[k])
            wrong["mean probability"] += int(probabilities.mean(axis=0).argmax() != truth[k])
    return wrong


if __name__ == "__main__":
    for job, group, output in zip(sys.argv[1::3], sys.argv[2::3], sys.argv[3::3], strict=True):
        Path(output).write_text(json.dumps(errors(Path(job), group)), encoding="utf-8")
