"""Signal quality in words, judged once a second off the GUI thread."""

import math
import time
from collections import deque
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from myocue.analysis.signal.quality.channels import ADVICE, LOSS_ADVICE, QualityWatch
from myocue.app.gui.views.names import in_a_sentence
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import column, configured, row
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.core.text.wording import counted

JUDGED_S = 2.0
NAMED = 4
_ROOMY = 600  # pixels, for all the figures on one line
_NARROW = 480  # under which the rate takes a line of its own
_LOOK_S = 0.1
_PAUSE_S = 0.015
_HELD = 3  # judgements for which a fault stays up, so that it can be read and does not flicker
_MOST_LOST = 0.05  # of the samples judged; lost ones are repeats, which look like a bad electrode


def describe_faults(flags: list[str], channels: tuple[str, ...], most: int = NAMED) -> list[str]:
    """One line for each kind of fault, with its channels and its fix."""
    lines = []
    for fault in sorted(set(flags) - {"ok"}):
        if names := [name for name, flag in zip(channels, flags, strict=False) if flag == fault]:
            lines.append(f"{in_a_sentence(names, most)}: {ADVICE[fault]}")
    return lines


class QualityStrip(QWidget):
    """`flags` is the latest verdict for each channel, empty until there is one."""

    flags_changed = Signal()
    advised = Signal(list)  # the lines of advice, each time that they are worked out

    def __init__(self) -> None:
        super().__init__()
        self.explains_link = True  # False where the window's header already does
        self.shows_advice = True  # False where a page shows `advised` among its own remarks
        self.source = theme.text_label(role="badge")
        self.verdict = theme.text_label(role="heading")
        self.figures = theme.text_label(role="muted")
        self.advice = theme.text_label(role="warning")
        line = configured(row(self.source, self.verdict, self.figures, grow=[self.figures]), spacing=12)
        for label in self.source, self.verdict:
            label.setWordWrap(False)
            line.setAlignment(label, Qt.AlignmentFlag.AlignVCenter)
        self.setLayout(column(line, self.advice))
        self._judge = Background(self)
        self.reset()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The words grow with the views, to be read from across a room."""
        growth = min(2.0, max(1.0, self.width() / 1200))
        for label, pixels in (self.source, 14), (self.verdict, 16), (self.figures, 14), (self.advice, 14):
            if (style := f"QLabel {{ font-size: {round(pixels * growth)}px }}") != label.styleSheet():
                label.setStyleSheet(style)

    def reset(self) -> None:
        self.flags: list[str] = []
        self._judge.forget()
        self._watch: QualityWatch | None = None
        self._judged: deque[list[str]] = deque(maxlen=_HELD)
        self._lost: deque[int] = deque(maxlen=_HELD + 1)  # the count at each of the last judgements
        self._judged_at = self._looked_at = -math.inf
        self._state = ""

    def follow(self, acquisition: Acquisition) -> None:
        now = time.monotonic()
        if now - self._looked_at < _LOOK_S:
            return
        self._looked_at = now
        info = acquisition.streams["emg"]
        stale = acquisition.state != self._state
        if not self._judge.busy and now - self._judged_at >= 1:
            if now - self._judged_at > _HELD:  # the views were hidden meanwhile
                self._judged.clear()
                self._lost.clear()
            self._judged_at = now
            stale = True
            self._lost.append(acquisition.lost())
            data = acquisition.latest(JUDGED_S)
            if len(data) >= max(2, info.rate_hz) and self._lost_lately() <= _MOST_LOST * len(data):
                self._watch = self._watch or QualityWatch(info)
                self._judge.ask(partial(self._watch.judge, data, _PAUSE_S), partial(self._take, acquisition))
        if stale:
            self._state = acquisition.state
            self._describe(acquisition)

    def _take(self, acquisition: Acquisition, judged: list[str]) -> None:
        self._judged.appendleft(judged)
        recent = zip(*self._judged, strict=True)
        held = [next((flag for flag in flags if flag != "ok"), "ok") for flags in recent]
        if held != self.flags:
            self.flags = held
            self.flags_changed.emit()
        self._describe(acquisition)

    def _lost_lately(self) -> int:
        return self._lost[-1] - self._lost[0]

    def _describe(self, acquisition: Acquisition) -> None:
        info = acquisition.streams["emg"]
        rate = acquisition.measured_rate()
        self.source.setText(acquisition.badge)
        self.source.setVisible(bool(acquisition.badge))
        device_warnings = acquisition.warnings()
        troubles = list(device_warnings)
        if self._lost_lately():
            troubles.append(f"Samples are being lost. {LOSS_ADVICE}")
        lines = describe_faults(self.flags, info.channels) + troubles
        if self._state != "streaming":
            states = {"reconnecting": "Signal lost: reconnecting…", "ended": "The replay has ended"}
            verdict = states.get(self._state, "No signal")
            lines = [acquisition.message]
        elif faulty := sum(flag not in ("ok", "unused") for flag in self.flags):
            verdict = f"Check {faulty} of {len(self.flags)} channels"
        elif troubles:
            verdict = "Check the device"
        elif "unused" in self.flags:
            verdict = f"Signal good on {self.flags.count('ok')} of {len(self.flags)} channels"
        else:
            verdict = "Signal good" if self.flags else "Checking the signal…"
        self.verdict.setText(verdict)
        speed = f"{rate:.0f} Hz measured" if rate else f"{info.rate_hz:g} Hz stated"
        channels = counted(len(info.channels), "channel")
        figures = [channels, speed, f"{acquisition.lost():,} samples lost"]
        if self.width() < _ROOMY:
            figures.remove(channels)
        if others := [name for name in acquisition.streams if name != "emg" and acquisition.count(name)]:
            figures.append(f"also {', '.join(others)}")
        first_line = f"{figures.pop(0)}\n" if self.width() < _NARROW else ""
        self.figures.setText(first_line + "  ·  ".join(figures))
        if not self.explains_link:
            lines = [line for line in lines if line not in (acquisition.message, *device_warnings)]
        self.advice.setText("\n".join(lines))
        self.advice.setVisible(self.shows_advice and any(lines))
        self.advised.emit(lines)
        every = describe_faults(self.flags, info.channels, most=len(self.flags))
        self.advice.setToolTip(theme.plain_tip("\n".join(every)) if every else "")
