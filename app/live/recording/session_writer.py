"""Puts an acquisition's blocks on a session's timeline, and into its journal."""

import math
from collections import deque

from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.core.session import Event, Session
from myocue.devices.base import Block
from myocue.storage.journal import Journal

_START_AHEAD_S = 0.1  # on a device that is already streaming, so that no stream has passed the start
_BACKLOG_S = 5.0  # kept while waiting, since a marker may come after its sample
_MOST_EVENTS = 200_000  # a loose trigger lead must not make more than a session file can hold


class SessionWriter:
    """Session time is the acquisition's time plus `shift_s`. It stands still from `wait` to `begin`."""

    def __init__(
        self, source: Acquisition, journal: Journal | None, earlier: Session | None, duration_s: float | None
    ) -> None:
        self._source = source
        self._journal = journal
        self._earlier = earlier
        self._duration_s = duration_s
        rate = source.streams["emg"].rate_hz
        self._from_s = math.ceil((source.now_s() + _START_AHEAD_S) * rate) / rate if source.count() else 0.0
        self.start_s = earlier.emg.duration_s if earlier else 0.0
        self.shift_s = self.start_s - self._from_s
        self._first: dict[str, int] = {}  # the source's index of each stream's first stored sample
        self._next: dict[str, int] = {}
        self._clocked: dict[str, float] = {}
        self._host_zero: float | None = None
        self._backlog: deque[tuple[Block, int]] | None = None  # while waiting
        self._events = len(earlier.events) if earlier else 0

    @property
    def waiting(self) -> bool:
        return self._backlog is not None

    @property
    def too_many_events(self) -> bool:
        return self._events >= _MOST_EVENTS

    def wait(self) -> None:
        """Store nothing until `begin`."""
        self._backlog = deque()

    def begin(self, source_s: float) -> None:
        """Start with the sample at that time of the acquisition, or with the oldest that is still at hand."""
        backlog = self._backlog or deque()
        self._backlog = None
        rate = self._source.streams["emg"].rate_hz
        oldest = next((start for block, start in backlog if block.stream == "emg"), 0)
        self._from_s = max(oldest, math.floor(source_s * rate + 1e-6)) / rate
        self.shift_s = self.start_s - self._from_s
        for block, start in backlog:
            self.add(block, start)

    def add_event(self, event: Event) -> None:
        """Store a trigger or a marker, unless it falls outside the recording."""
        into_s = event.time_s - self._from_s
        inside = -1e-6 < into_s < (self._duration_s or math.inf)
        if self._journal and inside and not self.waiting and not self.too_many_events:
            self._events += 1
            self._journal.event(Event(event.kind, self.start_s + max(0.0, into_s), event.text))

    @property
    def first_sample(self) -> int:
        """The acquisition's index of the first EMG sample that is stored."""
        return round(self._from_s * self._source.streams["emg"].rate_hz)

    @property
    def now_s(self) -> float:
        """The time of the last EMG sample."""
        if self.waiting:
            return self.start_s
        return max(self.start_s, self._source.count() / self._source.streams["emg"].rate_hz + self.shift_s)

    @property
    def full(self) -> bool:
        return "emg" in self._next and self._next["emg"] >= self._end("emg")

    def host_time(self, session_s: float) -> float:
        return session_s - self.shift_s + (self._source.clocks["emg"].origin or 0.0)

    def session_time(self, host_s: float) -> float:
        return host_s - self.host_time(0.0)

    def add(self, block: Block, start: int) -> None:
        if self._backlog is not None:
            self._keep(self._backlog, block, start)
            return
        name = block.stream
        journal = self._journal
        if journal is None or (self._earlier and name not in self._earlier.streams):
            return
        if name not in self._first and not self._align(name):
            return
        first = start + block.lost
        stop = int(min(first + len(block.data), self._end(name)))
        if (lost := min(first, stop) - self._next[name]) > 0:
            journal.gap(name, lost)
        if (begin := max(first, self._next[name])) < stop:
            journal.samples(name, block.data[begin - first : stop - first])
        self._next[name] = max(stop, self._next[name])
        count, host_s = self._source.clocks[name].anchor
        if (
            self._source.paced
            and count > self._first[name]
            and host_s - self._clocked.get(name, -math.inf) >= 1
        ):
            if self._host_zero is None:
                self._host_zero = self.host_time(0.0)
            self._clocked[name] = host_s
            journal.clock(name, count - self._first[name] + self._stored(name), host_s - self._host_zero)

    def _keep(self, backlog: deque[tuple[Block, int]], block: Block, start: int) -> None:
        def age_s(old: Block, first: int) -> float:
            behind = self._source.count(old.stream) - first - old.lost - len(old.data)
            return behind / self._source.streams[old.stream].rate_hz

        backlog.append((block, start))
        while age_s(*backlog[0]) > _BACKLOG_S:
            backlog.popleft()

    def _stored(self, name: str) -> int:
        return self._earlier.streams[name].samples if self._earlier else 0

    def _end(self, name: str) -> float:
        if self._duration_s is None:
            return math.inf
        return self._first[name] + round(self._duration_s * self._source.streams[name].rate_hz)

    def _align(self, name: str) -> bool:
        """Find the stream's sample that carries on from what is stored. A second device goes by host time."""
        clocks = self._source.clocks
        from_s = self._from_s
        if self._earlier:
            from_s += self._earlier.streams[name].duration_s - self.start_s
        if name in self._source.independent and self._source.paced:
            if clocks["emg"].origin is None:
                return False
            from_s += clocks["emg"].origin - (clocks[name].origin or 0.0)
        self._first[name] = self._next[name] = round(from_s * clocks[name].rate_hz)
        return True
