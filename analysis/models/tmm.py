"""Template making and matching (Di Girolamo et al. 2017, doi:10.1016/j.imu.2017.10.006), as a detector."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import erfc

from myocue.analysis import features
from myocue.analysis.dataset import Source
from myocue.analysis.envelope import FRAME_S, frame_length, frames
from myocue.analysis.features import Floats
from myocue.analysis.models.base import Arrays, Detection, Settings, Span, Training
from myocue.storage.errors import MyocueError
from myocue.storage.session import StreamInfo

PAPER_QUANTILE = 0.66
PAPER_SIGMA = 0.02  # least σ, as a share of the window's maximum
LOG_SIGMA = 0.15  # least σ of the pooled variant, in natural-log units
MARGIN_S = 2.0  # most rest that is read on each side of a training trial
LEAD = 3  # frames of a template before the onset
SHIFT = 8  # frames by which a repetition may slide to meet its template
SMOOTH = 3  # frames in the trailing mean
_CHUNK_VALUES = 1 << 20


@dataclass(frozen=True)
class _Repetition:
    target: int
    level: Floats  # frames × channels, of the trial and the rest around it
    start: int
    stop: int


def fit(training: Training, settings: Settings) -> Arrays:
    paper = settings["variant"] == "paper"
    step_s = frame_length(training.info.rate_hz) / training.info.rate_hz
    repetitions = [_repetition(span, training.info, settings, step_s) for span in training.spans]
    arrays = _levels(repetitions, paper)
    width = _width(training.spans, settings, step_s)
    cuts: list[tuple[int, Floats]] = []
    for repetition in repetitions:
        active = _active(repetition.level, arrays, paper)[repetition.start : repetition.stop]
        if active.any():
            # A movement may be too weak to pass the threshold at once, but it cannot begin before its cue.
            cuts.append((repetition.target, _around(repetition, int(active.argmax()), width, paper)))
    if silent := len(repetitions) - len(cuts):
        training.notes.append("Training trials with no onset were left out of the templates.")
    if len({target for target, _ in cuts}) < 2:
        raise MyocueError(
            f"No movement stands out from rest in {silent} of {len(repetitions)} trials, leaving too few "
            "for templates. Check the electrodes, or use the lda model."
        )
    targets = np.array([target for target, _ in cuts])
    known = np.unique(targets)
    members = np.searchsorted(known, targets)
    shapes = np.array([_shapes(features.windows(cut, width, 1), arrays, settings) for _, cut in cuts])
    chosen = _align(shapes, members)
    mean = np.array([chosen[members == k].mean(axis=0) for k in range(len(known))])
    if paper:
        sigma = np.array([chosen[members == k].std(axis=0) for k in range(len(known))])
        sigma = np.maximum(sigma, PAPER_SIGMA)
    else:
        pooled = ((chosen - mean[members]) ** 2).sum(axis=0) / max(1, len(chosen) - len(known))
        sigma = np.broadcast_to(np.sqrt((pooled + pooled.mean()) / 2 + LOG_SIGMA**2), mean.shape)
    arrays |= {"targets": known, "mean": mean, "sigma": sigma, "width": np.array(width)}
    arrays["p_threshold"] = np.array(_least_score(chosen, members, arrays, paper))
    return arrays


def detect(arrays: Arrays, settings: Settings, info: StreamInfo, source: Source) -> list[Detection]:
    """Slide a window over the whole signal; keep those that start on activity and match a template."""
    paper, width = settings["variant"] == "paper", int(arrays["width"])
    step_s = frame_length(source.stream.info.rate_hz) / source.stream.info.rate_hz
    level = _smooth(frames(source, info, settings, 0.0, source.stream.duration_s), paper)
    if not len(level):
        return []
    lead = 0 if paper else LEAD
    active = _active(level, arrays, paper)
    soon = 1 if paper else SHIFT + 1
    starts = np.flatnonzero(np.convolve(active, np.ones(soon))[soon - 1 :])
    window = features.windows(_padded(level, lead, width), width, 1)
    size = max(1, _CHUNK_VALUES // window[0].size)
    scores = np.empty((len(starts), len(arrays["mean"])))
    for k in range(0, len(starts), size):
        scores[k : k + size] = _scores(_shapes(window[starts[k : k + size]], arrays, settings), arrays, paper)
    best = scores.max(axis=1)
    free = np.ones(len(level), bool)
    reach = width - lead
    events = []
    for k in np.argsort(-best, kind="stable"):
        start = int(starts[k])
        if best[k] >= arrays["p_threshold"] and free[start]:
            free[max(0, start - reach + 1) : start + reach] = False
            moving = start + np.flatnonzero(active[start : start + max(reach, SHIFT + 1)])
            target = int(arrays["targets"][scores[k].argmax()])
            events.append(Detection(moving[0] * step_s, (moving[-1] + 1) * step_s, target, float(best[k])))
    return sorted(events, key=lambda event: event.start_s)


def _repetition(span: Span, info: StreamInfo, settings: Settings, step_s: float) -> _Repetition:
    before = int(min(MARGIN_S, span.start_s - span.free_from_s) / step_s)
    until_s = min(span.free_until_s, span.stop_s + MARGIN_S)
    level = frames(span.source, info, settings, span.start_s - before * step_s, until_s)
    if len(level) <= before:
        raise MyocueError(f"Templates need trials longer than {FRAME_S * 1000:g} ms. Use the lda model.")
    stop = before + max(1, round((span.stop_s - span.start_s) / step_s))
    return _Repetition(span.target, _smooth(level, settings["variant"] == "paper"), before, stop)


def _smooth(level: Floats, paper: bool) -> Floats:
    if paper or not len(level):
        return level
    return features.windows(np.pad(level, ((SMOOTH - 1, 0), (0, 0)), "edge"), SMOOTH, 1).mean(axis=-1)


def _levels(repetitions: list[_Repetition], paper: bool) -> Arrays:
    """Each channel's level at rest, and S_th."""
    everything = np.vstack([repetition.level for repetition in repetitions])
    rest = np.maximum(np.quantile(everything, 0.1, axis=0), 1e-3 * everything.mean() + np.finfo(float).tiny)
    if paper:
        return {"rest": rest, "s_threshold": np.quantile(everything, PAPER_QUANTILE)}
    quiet = np.quantile(_strength(everything / rest), 0.2)
    peaks = [_strength(r.level[r.start : r.stop] / rest).max() for r in repetitions]
    return {"rest": rest, "s_threshold": np.sqrt(quiet * np.quantile(peaks, 0.05))}


def _strength(level: Floats) -> Floats:
    """The second highest channel, so that a spike on one electrode starts nothing."""
    return np.sort(level, axis=1)[:, -2 if level.shape[1] > 2 else -1]


def _active(level: Floats, arrays: Arrays, paper: bool) -> np.ndarray:
    return _strength(level if paper else level / arrays["rest"]) > arrays["s_threshold"]


def _width(spans: list[Span], settings: Settings, step_s: float) -> int:
    """W in frames: the longest movement and a little more, but no longer than from one cue to the next."""
    seconds = settings["window_s"]
    if not seconds:
        lengths = [[s.stop_s - s.start_s for s in spans if s.target == k] for k in {s.target for s in spans}]
        spacing = np.quantile([span.free_until_s - span.start_s for span in spans], 0.1)
        seconds = min(max(map(np.median, lengths)) + 0.5, 0.9 * spacing)
    return max(LEAD + 2, round(seconds / step_s))


def _padded(level: Floats, before: int, after: int) -> Floats:
    """`level` with its own quiet level standing in for what was not read."""
    quiet = np.quantile(level, 0.1, axis=0)
    return np.vstack([np.tile(quiet, (before, 1)), level, np.tile(quiet, (after, 1))])


def _around(repetition: _Repetition, onset: int, width: int, paper: bool) -> Floats:
    """The frames of the window at the onset and, except in the paper, of the windows beside it."""
    lead, shift = (0, 0) if paper else (LEAD, SHIFT)
    first = repetition.start + onset
    return _padded(repetition.level, lead + shift, width + shift)[first : first + width + 2 * shift]


def _shapes(window: Floats, arrays: Arrays, settings: Settings) -> Floats:
    """What is compared with the templates: a row for each window, with a maximum of 1."""
    paper = settings["variant"] == "paper"
    if settings["approach"] == "temporal":
        strongest = np.argsort(window.mean(axis=2), axis=1)[:, -4:, None]
        window = np.take_along_axis(window, strongest, axis=1).mean(axis=1)
    elif settings["approach"] == "spatial":
        above = window > arrays["s_threshold"] * (1 if paper else arrays["rest"][:, None])
        counted = above | ~above.any(axis=2, keepdims=True)
        window = (window * counted).sum(axis=2) / counted.sum(axis=2)
    rows = window.reshape(len(window), -1)
    rows = rows / np.maximum(rows.max(axis=1, keepdims=True), np.finfo(float).tiny)
    if paper:
        return rows
    # The spread of an RMS grows with its size; logarithms even it out and let weak muscles count.
    rows = np.log(rows + 0.02)
    return rows - rows.mean(axis=1, keepdims=True)


def _align(shapes: Floats, members: np.ndarray) -> Floats:
    """From repetitions × shifts × values, the shift of each repetition that is nearest its class mean."""
    chosen = shapes[:, shapes.shape[1] // 2]
    for _ in range(3):
        mean = np.array([chosen[members == k].mean(axis=0) for k in range(members.max() + 1)])
        nearest = ((shapes - mean[members, None]) ** 2).sum(axis=2).argmin(axis=1)
        chosen = shapes[np.arange(len(shapes)), nearest]
    return chosen


def _scores(shapes: Floats, arrays: Arrays, paper: bool) -> Floats:
    """Windows × templates, from 0 to 1."""
    means, sigmas = arrays["mean"], arrays["sigma"]
    if not paper:
        squares = cdist(shapes / sigmas[0], means / sigmas[0], "sqeuclidean")
        return np.exp(-squares / (2 * shapes.shape[1]))
    weight = shapes / np.maximum(shapes.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    pairs = zip(means, sigmas * np.sqrt(2), strict=True)
    return np.column_stack(
        [(erfc(np.abs(shapes - mean) / spread) * weight).sum(axis=1) for mean, spread in pairs]
    )


def _least_score(chosen: Floats, members: np.ndarray, arrays: Arrays, paper: bool) -> float:
    """P_th: half of the lowest score of a training repetition, each judged as if it had been left out."""
    counts = np.bincount(members)[members][:, None]
    if counts.min() < 2:
        return 0.0  # one repetition says nothing of how far the next may lie
    own = arrays["mean"][members]
    left_out = own + (chosen - own) * counts / (counts - 1)
    scores = _scores(np.maximum(left_out, 0) if paper else left_out, arrays, paper)
    return 0.5 * float(scores[np.arange(len(chosen)), members].min())
