"""Cross-validation folds: by trial, by session or by subject."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from myocue.analysis.models.dataset import Example, label_counts, ordered, session_name, sessions_of
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.models.registry import find_model
from myocue.core.errors import MyocueError
from myocue.core.options import SUBJECT
from myocue.core.progress import Progress, part_of
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern
from myocue.storage.study_files import copy_concerns, samples_digest

Fold = tuple[list[Example], list[Example]]  # to train on, and held out
ENOUGH_HELD_OUT = 20  # trials


def fitted_folds(
    splits: Sequence[Fold],
    train: Callable[[int, list[Example], Progress], Pipeline],
    notes: list[str],
    progress: Progress,
) -> Iterator[tuple[int, Pipeline, list[Example]]]:
    """The cross-validation loop: each fold's number from 0, the model from `train`, and its held-out trials.

    At the end, the models' notes are added to `notes`.
    """
    said: Counter[str] = Counter()
    for number, (training, held_out) in enumerate(splits):
        name = f"Fold {number + 1} of {len(splits)}"
        part = part_of(progress, number / len(splits), (number + 0.7) / len(splits), name)
        part(0.0, name)
        pipeline = train(number, training, part)
        said.update(dict.fromkeys(pipeline.notes, 1))
        yield number, pipeline, held_out
    notes += [
        note if n == len(splits) else f"In {n} of {len(splits)} folds: {note}" for note, n in said.items()
    ]


def copies_among(examples: Sequence[Example]) -> list[Concern]:
    """A copy whose trials were moved has other fingerprints, so its signal is on both sides of a fold."""
    sessions = sessions_of(examples)
    if len(sessions) < 2:
        return []
    return copy_concerns(list(map(session_name, sessions)), list(map(samples_digest, sessions)))


def fold_concerns(pipeline: Pipeline, held_out: Sequence[Example]) -> Iterator[Concern]:
    """What lowers the score of sessions that were held out whole, through no fault of the model."""
    names = listed([session_name(session) for session in sessions_of(held_out)], 4)
    unknown = ordered({example.trial.label for example in held_out} - set(pipeline.labels))
    if unknown and not find_model(pipeline.model).continuous:
        text = f"No training session for {names} has {listed(unknown)}, so those trials count as wrong."
        advice = "Give the movements the same names in every session, or reject those trials."
        yield Concern("unknown_movements", text, advice, labels=tuple(unknown))
    if failing := pipeline.failing_in(held_out):
        text = f"The model for {names} relies on channels that are flat or bad there: {listed(failing)}."
        yield Concern("dead_channel", text, "Mark them bad in every session.", channels=tuple(failing))


def assign_folds(labels: Sequence[str], folds: int, seed: int) -> list[int]:
    """The fold of each trial. Each label's trials are shuffled, then dealt round the folds like cards."""
    if folds < 2 or seed < 0:
        raise MyocueError("Cross-validation needs 2 or more folds and a seed of 0 or more. Try 5 and 0.")
    random = np.random.default_rng(seed)
    assigned = [0] * len(labels)
    dealt = 0
    for label in dict.fromkeys(labels):
        for index in random.permutation([k for k, other in enumerate(labels) if other == label]):
            assigned[index] = dealt % folds
            dealt += 1
    return assigned


def trial_folds(examples: Sequence[Example], folds: int, seed: int, notes: list[str]) -> list[Fold]:
    counts = label_counts(examples)
    if sum(count > 1 for count in counts.values()) < 2:
        raise MyocueError(
            "There are too few trials to cross-validate: at least two movements need two trials each. "
            "Record more repetitions, or add a session."
        )
    if lone := [label for label, count in counts.items() if count == 1]:
        notes.append(f"There is only one trial of {listed(lone)}. Held out, it cannot be recognised.")
    if folds > len(examples):
        folds = len(examples)
        notes.append(f"With {folds} trials there can be only {folds} folds.")
    return dealt_folds(examples, assign_folds([example.trial.label for example in examples], folds, seed))


def quick_folds(halves: list[Fold], streams: bool) -> tuple[list[Fold], str]:
    """Which of the two `halves` to score a new model on, and that method in words.

    A model that `streams` whole sessions is slow to score, so one fold serves if it is large enough.
    """
    if streams and len(halves[0][1]) >= ENOUGH_HELD_OUT:
        return halves[:1], "trained on half of the trials"
    return halves, "2-fold cross-validation"


def dealt_folds(examples: Sequence[Example], dealt: Sequence[int]) -> list[Fold]:
    """The folds, from the number of the fold that each example was `dealt` to."""
    pairs = list(zip(examples, dealt, strict=True))
    return [
        ([e for e, own in pairs if own != fold], [e for e, own in pairs if own == fold])
        for fold in sorted(set(dealt))
    ]


def whole_folds(examples: Sequence[Example], by: str, notes: list[str]) -> tuple[list[Fold], str]:
    """The folds that each hold out one session or one subject, and that method in words."""
    if by not in ("session", "subject"):
        raise MyocueError(f"Cannot evaluate by {by!r}. Choose trial, session or subject.")
    folds = (session_folds if by == "session" else subject_folds)(examples, notes)
    return folds, f"each of {len(folds)} {by}s held out in turn"


def session_folds(examples: Sequence[Example], notes: list[str]) -> list[Fold]:
    """Each session against its subject's other sessions, or against all the others if there are none."""
    sessions = sessions_of(examples)
    if len(sessions) < 2:
        raise MyocueError("Evaluating by session needs two or more sessions. Add one, or evaluate by trial.")
    folds = []
    for session in sessions:
        others = [example for example in examples if example.session is not session]
        same = [example for example in others if example.session.meta.subject == session.meta.subject]
        if not same:
            notes.append(
                f"{session_name(session)} is its subject's only session, so other subjects trained its model."
            )
        folds.append((same or others, [example for example in examples if example.session is session]))
    return folds


def subject_folds(examples: Sequence[Example], notes: list[str]) -> list[Fold]:
    if nameless := {session_name(e.session): None for e in examples if not e.session.meta.subject}:
        raise MyocueError(
            f"{listed(list(nameless))} has no subject code, so one person could be on both sides of a fold. "
            f"Import it again with {SUBJECT}, or evaluate by session."
        )
    subjects = list(dict.fromkeys(example.session.meta.subject for example in examples))
    if len(subjects) < 2:
        raise MyocueError(
            f"Every session is of {subjects[0]}. Add another subject's, or evaluate by session."
        )
    return [
        (
            [e for e in examples if e.session.meta.subject != name],
            [e for e in examples if e.session.meta.subject == name],
        )
        for name in subjects
    ]
