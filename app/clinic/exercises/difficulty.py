"""Difficulty that follows success: two tries held in a row make it a step harder, and one missed easier."""

from dataclasses import dataclass

STEPS = 3  # from the exercise as it was set to either limit
_HELD_IN_A_ROW = 2


@dataclass(frozen=True)
class Limits:
    """The clinician's limits. A level is the bottom of the band, or the line to relax under."""

    easiest_level: float
    hardest_level: float
    shortest_hold_s: float
    longest_hold_s: float

    def level(self, usual: float, difficulty: int) -> float:
        return _between(self.easiest_level, usual, self.hardest_level, difficulty)

    def hold_s(self, usual: float, difficulty: int) -> float:
        return _between(self.shortest_hold_s, usual, self.longest_hold_s, difficulty)


class Staircase:
    """`difficulty` runs from -STEPS to STEPS, and is 0 for the exercise as it was set."""

    def __init__(self, difficulty: int = 0) -> None:
        self.difficulty = max(-STEPS, min(STEPS, difficulty))
        self._held = 0

    def note(self, held: bool) -> None:
        self._held = self._held + 1 if held else 0
        if not held:
            self.difficulty = max(-STEPS, self.difficulty - 1)
        elif self._held == _HELD_IN_A_ROW:
            self.difficulty = min(STEPS, self.difficulty + 1)
            self._held = 0


def level_number(difficulty: int) -> int:
    """As people count it, from 1 for the easiest."""
    return difficulty + STEPS + 1


def level_words(difficulty: int) -> str:
    return f"level {level_number(difficulty)} of {level_number(STEPS)}"


def _between(easiest: float, usual: float, hardest: float, difficulty: int) -> float:
    limit = hardest if difficulty > 0 else easiest
    return round(usual + (limit - usual) * abs(difficulty) / STEPS, 1)
