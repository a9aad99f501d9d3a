"""What the parts of the Browse page share: the session, the span and lanes in view, and what is chosen."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from myocue.analysis.measures.recipe import SIGNALS, Recipe, SignalName
from myocue.app.gui.analyse.browse.data.reading import Lane, OpenedSession
from myocue.app.gui.analyse.browse.data.scales import Floats, LaneRanges
from myocue.app.gui.widgets.plots import Ink
from myocue.core.session import Session, Trial

if TYPE_CHECKING:
    from myocue.app.gui.analyse.browse.data.processing import Processing

_FIRST_SPAN_S = 30.0
_FIRST_VALUES = 4e6  # the first view is shorter if it would read more than these
_LEAST_SAMPLES = 20
_MOST_STRIP_ROWS = 3


def trial_ink(trial: Trial) -> Ink:
    if trial.rejected:
        return "BAD"
    flagged_cycle = trial.is_cycle and trial.reason
    return "WARN" if trial.phase == "test" or flagged_cycle else "GOOD"


class BrowseState(QObject):
    moved = Signal()  # other samples are in view
    changed = Signal()  # the session, its edits, the recipe or the choice
    processed = Signal()  # the recipe has been made ready

    def __init__(self) -> None:
        super().__init__()
        self.session = Session({})
        self.ranges: dict[str, LaneRanges] = {}
        self.editable = False
        self.start_s = 0.0
        self.span_s = 1.0
        self.stream = ""  # the only stream shown; empty shows them all
        self.rows = 16
        self.first_row = 0
        self.gain = 1.0
        self.fitted = False  # whether each channel has its own scale
        self.trials: list[int] = []  # the indices of the chosen trials
        self.lane: Lane | None = None  # the chosen one
        self.signal: SignalName = "filtered"
        self.onsets_shown = True
        self.recipe = self.saved_recipe = Recipe()  # the one being shown, and the study's
        self.processing: Processing | None = None  # None until the session's first is ready
        self._series: tuple[list[Trial], dict[str, str]] = [], {}

    @property
    def duration_s(self) -> float:
        return max((stream.duration_s for stream in self.session.streams.values()), default=0) or 1.0

    @property
    def stop_s(self) -> float:
        return self.start_s + self.span_s

    @property
    def trial(self) -> Trial | None:
        return self.session.trials[self.trials[0]] if self.trials else None

    @property
    def lanes(self) -> list[Lane]:
        streams = self.session.streams
        names = [self.stream] if self.stream else sorted(streams, key=lambda name: name != "emg")
        return [Lane(name, k) for name in names for k in range(len(streams[name].info.channels))]

    @property
    def shown_lanes(self) -> list[Lane]:
        return self.lanes[self.first_row : self.first_row + self.rows]

    @property
    def channel(self) -> int | None:
        """The chosen lane's channel, if it is of the EMG."""
        return self.lane.channel if self.lane and self.lane.stream == "emg" else None

    @property
    def shown_channels(self) -> list[int]:
        """The good EMG channels in view."""
        return [lane.channel for lane in self.shown_lanes if lane.stream == "emg" and not self.is_bad(lane)]

    @property
    def shown_trials(self) -> list[tuple[int, Trial]]:
        """Each with its index."""
        start_s, stop_s = self.start_s, self.stop_s
        trials = enumerate(self.session.trials)
        return [(k, trial) for k, trial in trials if trial.stop_s >= start_s and trial.start_s <= stop_s]

    @property
    def series(self) -> dict[str, str]:
        """The label and the side of each series of cycles."""
        trials = self.session.trials
        if self._series[0] is not trials:  # every edit makes a new list
            self._series = trials, dict(sorted({t.label: t.side for t in trials if t.is_cycle}.items()))
        return self._series[1]

    @property
    def strip_rows(self) -> int:
        """Series of cycles overlap, so each has a row of its own above the lanes."""
        return max(1, min(_MOST_STRIP_ROWS, len(self.series)))

    def strip_row(self, trial: Trial) -> int:
        return list(self.series).index(trial.label) % self.strip_rows if trial.is_cycle else 0

    @property
    def shortest_span_s(self) -> float:
        return min(self.duration_s, _LEAST_SAMPLES / self.session.emg.info.rate_hz)

    def is_bad(self, lane: Lane) -> bool:
        return lane.channel in self.session.streams[lane.stream].bad_channels

    def lane_range(self, lane: Lane) -> Floats:
        """The two values that fill the lane at a gain of 1."""
        ranges = self.ranges[lane.stream]
        if lane.stream == "emg" and self.signal != "raw" and self.processing:
            ranges = self.processing.ranges[self.signal]
        return (ranges.own if self.fitted else ranges.shared)[:, lane.channel]

    def is_envelope(self, lane: Lane) -> bool:
        processed = lane.stream == "emg" and self.signal == "envelope"
        return processed or self.session.streams[lane.stream].info.kind == "envelope"

    def lane_unit(self, lane: Lane) -> str:
        processed = lane.stream == "emg" and self.signal == "envelope"
        percent = self.processing.percent_unit if processed and self.processing else ""
        return percent or self.session.streams[lane.stream].info.unit

    def show_signal(self, signal: SignalName) -> None:
        self.signal = signal
        self.changed.emit()

    def next_signal(self) -> None:
        self.show_signal(SIGNALS[(SIGNALS.index(self.signal) + 1) % len(SIGNALS)])

    def toggle_onsets(self) -> None:
        self.onsets_shown = not self.onsets_shown
        self.changed.emit()

    def try_recipe(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.changed.emit()

    def set_processing(self, processing: "Processing") -> None:
        self.processing = processing
        self.processed.emit()

    def take(self, opened: OpenedSession) -> None:
        """The same file, read again, keeps its view. An unsaved recipe is kept within one study."""
        old = self.session
        self.session = opened.session
        self.ranges = opened.ranges
        self.editable = not opened.obstacle
        folders = {session.path and session.path.parent for session in (old, self.session)}
        if self.recipe == self.saved_recipe or len(folders) > 1:
            self.recipe = opened.recipe
        self.saved_recipe = opened.recipe
        self.processing = None
        if old.trials != self.session.trials or old.path != self.session.path:
            self.trials = []
        infos = [[stream.info for stream in session.streams.values()] for session in (old, self.session)]
        if old.path != self.session.path or infos[0] != infos[1]:
            info = self.session.emg.info
            self.stream = ""
            self.first_row = 0
            self.gain = 1.0
            self.lane = None
            self.start_s = 0.0
            self.span_s = min(_FIRST_SPAN_S, _FIRST_VALUES / info.rate_hz / len(info.channels))
        self.look(self.start_s)
        self.changed.emit()

    def look(self, start_s: float, span_s: float | None = None) -> None:
        self.span_s = self._allowed(span_s or self.span_s)
        self.start_s = max(0.0, min(start_s, self.duration_s - self.span_s))
        self.moved.emit()

    def scroll(self, pages: float) -> None:
        self.look(self.start_s + pages * self.span_s)

    def zoom(self, factor: float) -> None:
        span_s = self._allowed(self.span_s / factor)
        self.look(self.start_s + (self.span_s - span_s) / 2, span_s)

    def amplify(self, factor: float) -> None:
        self.gain = min(1000.0, max(0.01, self.gain * factor))
        self.moved.emit()

    def fit_lanes(self, fitted: bool) -> None:
        self.fitted = fitted
        self.gain = 1.0
        self.changed.emit()

    def show_rows(self, first: int) -> None:
        self.first_row = max(0, min(first, len(self.lanes) - self.rows))
        self.moved.emit()

    def choose(self, trials: list[int], reveal: bool = True) -> None:
        self.trials = trials
        trial = self.trial
        if reveal and trial and not self.start_s <= trial.start_s <= trial.stop_s <= self.stop_s:
            span_s = max(self.span_s, 1.5 * (trial.stop_s - trial.start_s))
            self.look((trial.start_s + trial.stop_s - span_s) / 2, span_s)
        self.changed.emit()

    def step_trial(self, step: int) -> None:
        if trials := self.session.trials:
            first_in_view = sum(trial.stop_s < self.start_s for trial in trials)
            index = self.trials[0] + step if self.trials else first_in_view
            self.choose([max(0, min(index, len(trials) - 1))])

    def choose_lane(self, lane: Lane | None) -> None:
        self.lane = lane
        self.changed.emit()

    def step_lane(self, step: int) -> None:
        lanes = self.lanes
        row = lanes.index(self.lane) + step if self.lane in lanes else self.first_row
        if 0 <= row < len(lanes):
            self.show_rows(max(row - self.rows + 1, min(row, self.first_row)))
            self.choose_lane(lanes[row])

    def _allowed(self, span_s: float) -> float:
        return min(self.duration_s, max(span_s, self.shortest_span_s))
