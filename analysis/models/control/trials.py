"""A training trial as levels, with the frames at which its movement begins and ends."""

from dataclasses import dataclass

import numpy as np

from myocue.analysis.signal.amplitude import smoothed
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.onsets.summed import SHORTEST

# All in frames of 25 ms.
BEFORE, AFTER = 16, 48  # what a course keeps around the onset
ENDING, RELEASE = 8, 48  # and around the end


@dataclass(frozen=True, eq=False)
class TrialLevels:
    target: int
    frames: Floats  # frames × groups, for all the time that the trial owns
    onset: int
    end: int  # of the activity
    stop: int  # of the cue
    situation: int = 0  # 0 for training, and then one more each time that the model is taught

    @property
    def held_until(self) -> int:
        return max(self.onset + SHORTEST, min(self.end, self.stop))

    def at(self, indices: np.ndarray) -> Floats:
        """Beyond either end, the nearest frame stands in."""
        return self.frames[np.clip(indices, 0, len(self.frames) - 1)]

    def course(self, floor: Floats) -> Floats:
        """Smooth log levels around the onset, then around the end."""
        around = np.r_[self.onset + np.arange(-BEFORE, AFTER), self.end + np.arange(-ENDING, RELEASE)]
        return np.log(smoothed(self.frames, 5)[np.clip(around, 0, len(self.frames) - 1)] + floor)
