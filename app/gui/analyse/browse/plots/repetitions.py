"""The chosen trial's movement: all its repetitions on top of each other, lined up at their starts."""

from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent

from myocue.app.gui.analyse.browse.data.reading import RepetitionCurves, read_curves
from myocue.app.gui.analyse.browse.data.scales import Floats
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.plots import Key, Plot

_KEYS = Key("chosen", "WARN"), Key("kept", "ACCENT"), Key("their mean", "TEXT"), Key("rejected", "BAD", "╍")


class Repetitions(Plot):
    failed = Signal(str)

    def __init__(self, state: BrowseState) -> None:
        super().__init__("Repetitions")
        self.setMinimumHeight(170)
        self.setToolTip(
            "Time is counted from each trial's start. Click a curve to choose its trial.\n"
            "Click a channel's name to see that channel alone."
        )
        self.curves: RepetitionCurves | None = None
        self._state = state
        self._asked: object = None
        self._levels: Floats = np.empty((0, 0))  # trials × times, as drawn
        self._reader = Background(self)
        self._reader.failed.connect(self.failed)
        self.graph.x_axis.suffix = " s"
        self.graph.clicked.connect(self._choose_nearest)
        self.set_legend(_KEYS)
        state.changed.connect(self._ask)

    def showEvent(self, event: QShowEvent) -> None:
        self._ask()

    def _ask(self) -> None:
        session = self._state.session
        chosen = self._state.trial
        if not self.isVisible():
            return
        trials = [trial for trial in session.trials if chosen and trial.label == chosen.label]
        if (session.path, trials) != self._asked or (self.curves and chosen not in self.curves.trials):
            self._asked = (session.path, trials)
            self.curves = None
            self._reader.forget()
            self.graph.reset_zoom()
            if chosen and session.path:
                self._reader.ask(partial(read_curves, session.path, trials, chosen), self._take)
        self._plot()

    def _take(self, curves: RepetitionCurves) -> None:
        self.curves = curves
        self._plot()

    def _channels(self) -> list[int]:
        chosen = self._state.channel
        return self._state.session.emg.good_channels if chosen is None else [chosen]

    def note(self) -> str:
        if not self.curves:
            return ""
        info = self._state.session.emg.info
        channels = self._channels()
        trials = self.curves.trials
        which = info.channels[channels[0]] if len(channels) == 1 else f"mean of {len(channels)} channels"
        measure = "RMS" if info.kind == "raw" else "level"
        return f"{len(trials)} × {trials[0].label} · {measure} ({info.unit}), {which}"

    def _plot(self) -> None:
        graph = self.graph
        chosen = self._state.trial
        graph.clear()
        if not (curves := self.curves):
            self.set_message("Reading…" if chosen else "Choose a trial to see its repetitions.")
            return
        levels = np.ma.masked_invalid(curves.levels[:, :, self._channels()]).mean(axis=2)
        self._levels = levels.filled(np.nan)
        times = curves.times_s
        rejected = np.array([trial.rejected for trial in curves.trials])
        graph.add_rule(0)
        graph.add_line(*_end_to_end(times, self._levels[~rejected]), "ACCENT", width=1, opacity=0.6)
        graph.add_line(*_end_to_end(times, self._levels[rejected]), "BAD", width=1, dashed=True)
        if not rejected.all():
            graph.add_line(times, levels[~rejected].mean(axis=0).filled(np.nan), "TEXT")
        if chosen in curves.trials:
            graph.add_line(times, self._levels[curves.trials.index(chosen)], "WARN")
        known = np.append(levels.compressed(), 0.0)
        graph.show_range((times[0], times[-1]), (known.min(), known.min() + (1.05 * np.ptp(known) or 1.0)))
        self.set_message("")

    def _choose_nearest(self, time_s: float, level: float) -> None:
        if not self.curves:
            return
        pixel_s, pixel_level = self.graph.box.viewPixelSize()
        distances = np.hypot((self.curves.times_s - time_s) / pixel_s, (self._levels - level) / pixel_level)
        trial = self.curves.trials[np.nan_to_num(distances, nan=np.inf).min(axis=1).argmin()]
        self._state.choose([self._state.session.trials.index(trial)])


def _end_to_end(times: Floats, curves: Floats) -> tuple[Floats, Floats]:
    """Many curves as one line with breaks, which is far quicker to draw."""
    broken = np.column_stack([curves, np.full(len(curves), np.nan)])
    return np.tile(np.append(times, times[-1]), len(curves)), broken.ravel()
