"""What a patient has earned. It is worked out from their visits, so removing one takes its share away."""

from collections.abc import Sequence

from myocue.app.clinic.exercises.difficulty import level_number
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.outcome import Outcome
from myocue.protocols.words import Words

STARS_A_MEDAL = 25


def stars(outcomes: Sequence[Outcome]) -> int:
    """One for each try that was held."""
    return sum(outcome.held for outcome in outcomes)


def personal_best(exercise: Exercise, outcomes: Sequence[Outcome]) -> Outcome | None:
    """The hardest level held and then the most tries held, under the same settings; the first of equals."""
    alike = [o for o in outcomes if o.held and o.exercise.settings == exercise.settings]
    alike = [o for o in alike if not o.exercise.opposes(exercise)]
    return max(alike, key=lambda outcome: (outcome.hardest_held or 0, outcome.held), default=None)


def is_new_best(outcome: Outcome, earlier: Sequence[Outcome]) -> bool:
    """A first result has nothing to beat."""
    before = personal_best(outcome.exercise, earlier)
    return before is not None and personal_best(outcome.exercise, [before, outcome]) is not before


def best_words(best: Outcome, words: Words) -> str:
    if best.hardest_held is None:
        return words.say("Personal best: {held} held", held=best.held)
    level = level_number(best.hardest_held)
    return words.say("Personal best: level {level}, {held} held", level=level, held=best.held)


def earned_words(count: int, words: Words) -> str:
    return words.say("Stars: {stars}. Medals: {medals}.", stars=count, medals=count // STARS_A_MEDAL)
