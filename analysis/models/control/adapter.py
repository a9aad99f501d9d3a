"""Adapting the control model: its network is fine-tuned on today's trials and on those that it knew."""

from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from myocue.analysis.models.adapter import Adapter
from myocue.analysis.models.base import Indices, Training
from myocue.analysis.models.control import replay
from myocue.analysis.models.control.levels import envelope_offset, read_levels
from myocue.analysis.models.control.limits import fit_limits
from myocue.analysis.models.control.model import Control
from myocue.analysis.models.control.trials import TrialLevels
from myocue.analysis.signal.features import Floats

SHARE = 0.75  # of a whole training, for a fit to another day
SYNTHETIC_TRIALS = 5  # of each movement, for a model that was saved without trials
RIDGE = 0.02  # for the groups that stand in for a lost one
NO_TRIALS = (
    "An earlier Myocue saved this model with only each movement's mean, so it may keep less of what it knew. "
    "Train it again to keep all."
)


class ControlAdapter(Adapter[Control]):
    """Summary
    -------
    replay_levels, replay_trials : the trials that it rehearses; see `replay`
    """

    def summarise(self, training: Training) -> None:
        self._store(self.model.trials(training.spans))

    def keep(self, channels: Indices) -> None:
        """A group that loses some channels is made up by its others, and an empty one by other groups."""
        whole = self.arrays["mixing"].sum(axis=0)
        self.arrays |= {name: self.arrays[name][channels] for name in Control.CHANNEL_ARRAYS}
        left = self.arrays["mixing"].sum(axis=0)
        mixing = self.arrays["mixing"] * whole / np.where(left > 0, left, 1)
        others = np.flatnonzero(left > 0)
        estimates = np.eye(len(left))
        for lost in np.flatnonzero(left <= 0):
            estimates[lost, lost] = 0
            estimates[others, lost] = self._stand_ins(int(lost), others)
        self.arrays["mixing"] = mixing @ estimates
        self._store([replace(trial, frames=trial.frames @ estimates) for trial in self._recalled()])

    def half_turn(self, neighbours: Indices) -> None:
        arrays = self.arrays
        mixing = self.arrays["mixing"]
        if np.array_equal(mixing, np.eye(len(mixing))):
            arrays["courses"] = (arrays["courses"] + arrays["courses"][..., neighbours]) / 2
            old = self._recalled()
            self._store([replace(t, frames=np.sqrt(t.frames * t.frames[:, neighbours])) for t in old])
        else:
            arrays["mixing"] = (mixing + mixing[neighbours]) / 2
        self._widen({name: arrays[name][neighbours] for name in ("loudest", "quietest", "apart")})

    def learn(self, today: Training) -> None:
        frames = self._frames(today)
        if self.arrays["offset"].any():
            self.arrays["offset"] = envelope_offset(frames)
        self._widen_to(frames)
        self.arrays["cautious"] = np.ones(1)  # a movement's start changes most from day to day
        self._train(today, SHARE)

    def add(self, today: Training, counts: Indices) -> None:
        if not self._recalled():
            today.notes.append(NO_TRIALS)
        self._widen_to(self._frames(today))
        holds = self.arrays["holds"]
        self._train(today, 1.0)
        self.arrays["holds"] = holds  # so that an effort gives the strength that it gave before

    def _train(self, today: Training, share: float) -> None:
        old = self._recalled() or self.model.synthetic_trials(SYNTHETIC_TRIALS)
        situation = 1 + max(trial.situation for trial in old)
        trials = old + [replace(trial, situation=situation) for trial in self.model.trials(today.spans)]
        # One trial gives no estimate of spread, so the usual misfit stays that of training.
        self.arrays = self.model.trained_on(trials, share=share).arrays | {"misfit": self.arrays["misfit"]}
        self._store(trials)

    def _recalled(self) -> list[TrialLevels]:
        return replay.recalled(self.summary, self.arrays["floor"])

    def _store(self, trials: list[TrialLevels]) -> None:
        if trials:
            self.summary |= replay.stored(trials, self.arrays["floor"])

    def _stand_ins(self, lost: int, others: Indices) -> Floats:
        """The mix of the other groups that comes nearest to the lost one, as a share of its level."""
        levels = np.exp(self.arrays["courses"]).reshape(-1, len(self.arrays["floor"]))
        shares = levels[:, others] / levels[:, [lost]]
        ridge = np.diag(np.sqrt(RIDGE * (shares**2).sum(axis=0)))
        weights = nnls(np.vstack([shares, ridge]), np.r_[np.ones(len(shares)), np.zeros(len(others))])[0]
        return weights / np.median(shares @ weights)

    def _frames(self, today: Training) -> Floats:
        return np.concatenate([read_levels(s.source, self.settings.band, *s.owned()) for s in today.spans])

    def _widen_to(self, frames: Floats) -> None:
        """Widen each electrode's limits to include these levels."""
        self._widen(fit_limits(frames - self.arrays["offset"], self.info.kind == "raw"))

    def _widen(self, limits: dict[str, Floats]) -> None:
        for name, wider in ("loudest", np.maximum), ("apart", np.maximum), ("quietest", np.minimum):
            self.arrays[name] = wider(self.arrays[name], limits[name])
