"""The signal as the recipe processes it. This loads scipy, so it is first imported off the GUI thread."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from myocue.analysis.measures import signals, wording
from myocue.analysis.measures.choosing import channels_named, pairs_named
from myocue.analysis.measures.cycles.phases import find_series
from myocue.analysis.measures.filtering import Filters
from myocue.analysis.measures.levels import read_levels
from myocue.analysis.measures.maxima import find_maximum
from myocue.analysis.measures.recipe import Recipe, SignalName
from myocue.analysis.measures.spans import MeasuredSpan, find_spans
from myocue.analysis.measures.timing import Timing, detect_timings
from myocue.analysis.signal.spectra import median_hz
from myocue.app.gui.analyse.browse.data.scales import SCALE_BINS, Floats, LaneRanges, lane_ranges
from myocue.app.work.study import READ_VALUES, extremes
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress
from myocue.core.session import Session, Stream
from myocue.storage.session_file import open_samples


@dataclass(frozen=True)
class MeanSpectrum:
    """The mean power density of some channels at each of `hz`."""

    hz: Floats
    raw: Floats
    filtered: Floats
    median_hz: float


@dataclass(frozen=True, eq=False)
class Processing:
    """A recipe made ready for one session. Its file is closed, and is opened again for each read."""

    session: Session
    filters: Filters
    ranges: dict[SignalName, LaneRanges]
    envelope_peaks: Floats  # parts of the session × channels; they set the scale once it is in percent
    problem: str = ""  # why part of the recipe had to be left out
    # What `completed` adds:
    scale: Floats | None = None  # from each channel's envelope to percent
    percent_unit: str = ""
    percent_of: str = ""
    spans: Sequence[MeasuredSpan] = ()  # of a session with no trials

    @property
    def in_words(self) -> str:
        """The filters that apply at this session's rate, and what 100% is."""
        filters = self.filters
        if not filters.raw:
            return f"An envelope sensor is not filtered. {self.percent_of}".strip()
        design = filters.design
        band = f"{design.low_hz:g}–{design.high_hz:g} Hz" if design.high_hz else f"Above {design.low_hz:g} Hz"
        lines = ", ".join(f"{hz:g}" for hz in design.notches_hz)
        hum = f"notch {lines} Hz" if lines else "no notch"
        return f"{band}, {hum}. {self.percent_of}".strip()

    def extremes(
        self, stream: Stream, signal: SignalName, channels: Sequence[int], span: range, bins: int, budget: int
    ) -> tuple[Floats, Floats]:
        """As `study.extremes`, of the filtered signal or its envelope."""
        filters = self.filters.on(stream)
        rows = budget // len(stream.info.channels)
        if len(span) <= rows:
            processed = signals.processed_stream(filters, signal, channels)
            low, high = extremes(processed, range(len(channels)), span.start, span.stop, bins, budget)
        else:
            count = max(1, min(bins, int(rows / max(2, signals.PREVIEW_S * filters.rate_hz))))
            low, high = signals.previewed_extremes(filters, signal, channels, span.start, span.stop, count)
        if signal == "envelope" and self.scale is not None:
            return low * self.scale[list(channels)], high * self.scale[list(channels)]
        return low, high

    def completed(self, session: Session, progress: Progress) -> "Processing":
        """With what needs the whole recording: the maxima, and the bursts of a session with no trials."""
        done = replace(self, session=session)
        with reopened(session) as opened:
            filters = self.filters.on(opened.emg)
            try:
                if not session.trials:
                    done = replace(done, spans=find_spans(opened, filters.recipe, progress))
                maximum = find_maximum(opened, filters, progress)
            except MyocueError as error:
                return replace(done, problem=f"{self.problem} {error}".strip())
        if maximum is None:
            return done
        scale = signals.percent_scale(session, maximum)
        peaks = self.envelope_peaks * scale
        ranges = dict(self.ranges)
        ranges["envelope"] = lane_ranges("envelope", peaks, peaks)
        percent_of = " ".join([f"100% is {wording.maximum_source(maximum)}.", *maximum.notes])
        return replace(done, ranges=ranges, scale=scale, percent_unit=maximum.unit, percent_of=percent_of)

    def timings(self, span: MeasuredSpan, channels: Sequence[int]) -> dict[tuple[MeasuredSpan, int], Timing]:
        with reopened(self.session) as opened:
            filters = self.filters.on(opened.emg)
            found = detect_timings(filters, read_levels(filters, span.trial, channels), span, channels)
        return {(span, channel): timing for channel, timing in zip(channels, found, strict=True)}

    def cycle_timings(
        self, spans: Sequence[MeasuredSpan], channels: Sequence[int]
    ) -> dict[tuple[MeasuredSpan, int], Timing]:
        """The timings of every cycle, since a muscle's usual burst is found from them all."""
        with reopened(self.session) as opened:
            found = find_series(self.filters.on(opened.emg), spans, channels)
        return {
            (span, channel): series.timing(place, channel)
            for series in found
            for place, span in enumerate(series.spans)
            for channel in channels
        }

    def spectra(self, channels: Sequence[int], start_s: float, stop_s: float) -> MeanSpectrum:
        with reopened(self.session) as opened:
            emg = opened.emg
            rate = self.filters.rate_hz
            first = round(start_s * rate)
            last = min(emg.samples, round(stop_s * rate))
            span = first, max(first, last), READ_VALUES // 4 // len(emg.info.channels)
            hz, raw = signals.read_spectrum(emg, *span)
            stream = signals.processed_stream(self.filters.on(emg), "filtered", channels)
            filtered = signals.read_spectrum(stream, *span)[1].mean(axis=0)
        return MeanSpectrum(hz, raw[list(channels)].mean(axis=0), filtered, float(median_hz(filtered, hz)))


def prepare(session: Session, recipe: Recipe) -> Processing:
    """A study's recipe may name muscles that this session lacks. The rest of it is still shown."""
    names = session.emg.info.channels
    problems = []
    for key, find in ("ecg", channels_named), ("pairs", pairs_named):
        try:
            find(getattr(recipe, key), names)
        except MyocueError as error:
            recipe = recipe.changed({key: ""})
            problems.append(f"In the recipe's {key}: {error}")
    with reopened(session) as opened:
        emg = opened.emg
        bare = Processing(session, Filters(emg, recipe), {}, np.empty(0), " ".join(problems))
        whole = range(len(names)), range(emg.samples), SCALE_BINS, READ_VALUES // 4
        filtered, envelope = bare.extremes(emg, "filtered", *whole), bare.extremes(emg, "envelope", *whole)
    ranges: dict[SignalName, LaneRanges] = {
        "filtered": lane_ranges(emg.info.kind, *filtered),
        "envelope": lane_ranges("envelope", *envelope),
    }
    return replace(bare, ranges=ranges, envelope_peaks=envelope[1])


@contextmanager
def reopened(session: Session) -> Iterator[Session]:
    """`session`, whose edits may not be in its file yet, with samples that can be read."""
    assert session.path is not None
    with open_samples(session.path) as opened:
        emg = replace(opened.emg, bad_channels=session.emg.bad_channels, artefacts=session.emg.artefacts)
        yield replace(session, streams={"emg": emg})
