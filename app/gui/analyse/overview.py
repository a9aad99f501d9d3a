"""A session at a glance: its facts, and its whole signal with the trials marked."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QPlainTextEdit, QVBoxLayout, QWidget

from myocue.app.gui.analyse.browse.state import trial_ink
from myocue.app.gui.views.traces.lanes import LaneAxis, LaneName, draw_lanes, under_columns
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import translucent
from myocue.app.gui.widgets.controls import configured
from myocue.app.gui.widgets.plots import Graph, Ink, Key, Plot, colour
from myocue.app.live.acquiring.activity import amount
from myocue.app.work.study import Overview, caption, imported_from
from myocue.core.session import Trial
from myocue.core.text.wording import counted
from myocue.storage.edits.editor import remark
from myocue.storage.study_table import study_notes

_KINDS: dict[Ink, str] = {"GOOD": "trial", "WARN": "test trial", "BAD": "rejected"}
_CYCLE_KINDS: dict[Ink, str] = _KINDS | {"GOOD": "cycle", "WARN": "odd length"}
_WIDEST_NAME = 140  # pixels
_MOST_ZOOM = 20  # Browse is for a closer look


class OverviewPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Signal", graph=Graph(y_axis=LaneAxis()))
        self.overview: Overview | None = None
        self._heights = np.empty((2, 0, 0))  # of each bin's lowest and highest, in each lane
        self._span = 1.0  # of a lane, in the signal's unit
        self.graph.x_axis.suffix = " s"
        self.graph.box.setMouseEnabled(x=True, y=False)
        self.graph.add_painting(self._paint)
        self.graph.scene().sigMouseMoved.connect(self._describe)

    def show_overview(self, view: Overview) -> None:
        self.overview = view
        self.set_message("" if len(view.low) else "This session has no samples.")
        if not len(view.low):
            return
        low, high = np.array([view.low, view.high]) - np.median(view.low + view.high, axis=0) / 2
        bottom = np.percentile(low, 0.2)
        self._span = float(np.percentile(high, 99.8) - bottom) or 1.0
        self._heights = (np.array([low, high]) - bottom) / self._span
        graph = self.graph
        names = [view.info.channels[k] for k in view.channels]
        graph.y_axis.set_names([LaneName(name) for name in names])
        graph.y_axis.setWidth(min(_WIDEST_NAME, graph.y_axis.width_for(names)))
        graph.box.setLimits(xMin=0, xMax=view.duration_s, minXRange=view.duration_s / _MOST_ZOOM)
        graph.show_range((0, view.duration_s), (0, 1))
        graph.reset_zoom()
        graph.viewport().update()
        inks = set(map(trial_ink, view.trials))
        kinds = _CYCLE_KINDS if all(trial.is_cycle for trial in view.trials) else _KINDS
        self.set_legend([Key(kind, ink, "■") for ink, kind in kinds.items() if ink in inks])

    def note(self) -> str:
        if (view := self.overview) is None or not len(view.low):
            return ""
        shown = f"{len(view.channels)} of {len(view.info.channels)} channels"
        return f"{shown} · each row spans {amount(self._span, view.info.unit)}"

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        if (view := self.overview) is None or not len(view.low) or area.isEmpty():
            return
        start_s, stop_s = self.graph.box.viewRange()[0]
        scale = area.width() / (stop_s - start_s)
        for trial in view.trials:
            left = area.left() + scale * (trial.start_s - start_s)
            ink = colour(trial_ink(trial))
            box = QRectF(left, area.top(), max(1, scale * (trial.stop_s - trial.start_s)), area.height())
            painter.fillRect(box, translucent(ink, 0.11))
            box.setHeight(4)
            painter.fillRect(box, QColor(ink))
        edges = np.linspace(start_s, stop_s, round(area.width() * self.devicePixelRatioF()) + 2)
        half_bin = view.duration_s / len(view.low) / 2
        span = half_bin, view.duration_s - half_bin
        lanes = [under_columns(low, high, span, edges) for low, high in self._heights.transpose(2, 0, 1)]
        inks: list[Ink] = ["DISABLED" if k in view.bad_channels else "ACCENT" for k in view.channels]
        draw_lanes(painter, area, np.stack(lanes, axis=2), inks)

    def _describe(self, place: QPointF) -> None:
        time_s = self.graph.box.mapSceneToView(place).x()
        text = "The wheel zooms, and a drag pans."
        for trial in self.overview.trials if self.overview else ():
            if trial.start_s <= time_s <= trial.stop_s:
                text = f"{trial.label}\n{trial.start_s:.1f} to {trial.stop_s:.1f} s\n{remark(trial)}".strip()
        self.graph.setToolTip(theme.plain_tip(text))


class SessionPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title = theme.text_label(role="title")
        self.facts = theme.text_label(role="muted")
        self.title.setMinimumWidth(1)
        self.facts.setMinimumWidth(1)
        self.notes = configured(QPlainTextEdit(), readOnly=True, maximumHeight=64, accessibleName="Notes")
        self.subject = configured(QPlainTextEdit(), readOnly=True, maximumHeight=84)
        self.subject.setAccessibleName("The subject's models and test scores")
        self.plot = OverviewPlot()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 8, 0, 0)
        column.addWidget(self.title)
        column.addWidget(self.facts)
        column.addWidget(self.plot, 1)
        column.addWidget(self.notes)
        column.addWidget(self.subject)
        column.addStretch()

    def show_text(self, title: str, text: str) -> None:
        self.title.setText(title)
        self.facts.setText(text)
        self.plot.overview = None
        self.plot.hide()
        self.notes.hide()

    def show_subject(self, name: str, lines: list[str]) -> None:
        self.subject.setPlainText("\n".join([f"Models and tests of {name}", *lines]))
        self.subject.setVisible(bool(lines))

    def show_overview(self, view: Overview) -> None:
        info = view.info
        signal = [
            f"{counted(len(info.channels), 'channel')} at {info.rate_hz:g} Hz ({info.kind})",
            f"{view.duration_s:.0f} s",
            *_trial_facts(view.trials),
            f"{view.lost_samples} samples lost",
        ]
        if view.bad_channels:
            signal.append(f"{counted(len(view.bad_channels), 'channel')} marked bad")
        marks = {"simulated": view.meta.simulated, "replayed": view.meta.replayed}
        about = [caption(view.meta), imported_from(view.meta)]
        about += [word for word, applies in marks.items() if applies]
        about += [f"{key}: {text}" for key, text in view.study.values.items() if key != "subject"]
        lines = [" · ".join(filter(None, about)), " · ".join(signal), *study_notes(view.study)]
        self.show_text(view.path.stem, "\n".join(lines))
        self.notes.setPlainText(view.meta.notes)
        self.notes.setVisible(bool(view.meta.notes))
        self.plot.show_overview(view)
        self.plot.show()


def _trial_facts(trials: Sequence[Trial]) -> list[str]:
    if not trials:
        return ["no trials"]
    kept = [trial for trial in trials if not trial.rejected]
    facts = [f"{counted(len(kept), 'trial')} of {counted(len({trial.label for trial in kept}), 'movement')}"]
    if detected := sum(trial.origin == "detected" for trial in kept):
        facts.append(f"{detected} detected by the program")
    return [*facts, f"{len(trials) - len(kept)} rejected"]
