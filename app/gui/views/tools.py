"""One row of every option of the live views, each with its key."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QMenu,
    QPushButton,
    QWidget,
)

from myocue.app.clinic.measuring.sites import MOST_BARS
from myocue.app.gui.views.channel_choice import ChannelChoice
from myocue.app.gui.views.panel import LivePanel
from myocue.app.gui.views.snapshot import Format, save_snapshot
from myocue.core.errors import MyocueError
from myocue.core.text.wording import shown_unit

PAGE = 16  # channels
_SPANS_S = (0.1, 0.25, 0.5, 1, 2, 5, 10)
_GAINS = (0.5, 1, 2, 5, 10, 20)
_SCALES = {"Auto scale": "auto", "Fixed scale": "fixed", "% of maximum": "maximum"}


class ViewTools(QWidget):
    """`folder` says where snapshots go. `said` carries a line for the user, such as where one went."""

    said = Signal(str)

    def __init__(self, panel: LivePanel, folder: Callable[[], Path]) -> None:
        super().__init__()
        self._panel = panel
        self._folder = folder
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self.setStyleSheet("QPushButton { padding: 6px 8px } QPushButton:focus { padding: 5px 7px }")
        self.map = self._choice("How muscle activity is drawn (M)", self._set_map)
        self.scale = self._choice(
            "What fills the views (A). % of maximum is offered after a calibration",
            lambda: panel.set_scale(self.scale.currentData()),
        )
        self.level = QDoubleSpinBox()
        self.level.setToolTip("The activity that fills the views")
        self.level.setStepType(QAbstractSpinBox.StepType.AdaptiveDecimalStepType)
        self.level.setKeyboardTracking(False)
        self.level.valueChanged.connect(lambda level: panel.set_scale("fixed", level))
        self._row.addWidget(self.level)
        self.reset_button = self._button("Reset", "R", "Make the scale forget past peaks", panel.reset_scale)
        self._row.addStretch()
        self.channels_button = self._button(
            "Channels", "N", f"Choose the traced channels; PgUp and PgDn go {PAGE} at a time", self._offer
        )
        self.channels = ChannelChoice(self)
        self.channels.chosen.connect(self._show_channels)
        self.span = self._choice(
            "Time shown in the traces ([ and ])", lambda: panel.traces.set_span(self.span.currentData())
        )
        _fill(self.span, {f"{s:g} s": s for s in _SPANS_S}, panel.traces.seconds)
        self.zoom = self._choice(
            "Height of the traces (+ and −)", lambda: panel.traces.set_gain(self.zoom.currentData())
        )
        _fill(self.zoom, {f"×{gain:g}": gain for gain in _GAINS}, panel.traces.gain)
        self.spectrum_button = self._button("Spectrum", "H", "Show the signal's frequencies", self._spectrum)
        self.pause_button = self._button("Pause", "P", "Freeze the views; a recording goes on", self._pause)
        for button in self.spectrum_button, self.pause_button:
            button.setCheckable(True)
        self.snapshot_button = QPushButton("Snapshot", autoDefault=False)
        self.snapshot_button.setToolTip("Save a picture of the views: PNG (S) or SVG (Shift+S)")
        self.snapshot_button.setMenu(menu := QMenu(self))
        menu.addAction("Picture (PNG)\tS", partial(self.snapshot, "png"))
        menu.addAction("Drawing (SVG)\tShift+S", partial(self.snapshot, "svg"))
        self._row.addWidget(self.snapshot_button)
        self._bind_keys()
        panel.live_changed.connect(self._begin)
        panel.scale_changed.connect(self._show_scale)
        self._begin()

    def snapshot(self, kind: Format) -> None:
        try:
            self.said.emit(f"Saved {save_snapshot(self._panel, self._folder(), kind)}")
        except MyocueError as error:
            self.said.emit(str(error))

    def _bind_keys(self) -> None:
        keys: dict[str, Callable[[], None]] = {
            "M": partial(_step, self.map, 1, wraps=True),
            "A": partial(_step, self.scale, 1, wraps=True),
            "[": partial(_step, self.span, -1),
            "]": partial(_step, self.span, 1),
            "-": partial(_step, self.zoom, -1),
            "+": partial(_step, self.zoom, 1),
            "=": partial(_step, self.zoom, 1),
            ",": partial(self._panel.traces.scroll_back, 0.25),
            ".": partial(self._panel.traces.scroll_back, -0.25),
            "PgUp": partial(self._turn_page, -1),
            "PgDown": partial(self._turn_page, 1),
            "S": partial(self.snapshot, "png"),
            "Shift+S": partial(self.snapshot, "svg"),
        }
        for key, act in keys.items():
            shortcut = QShortcut(QKeySequence(key), self)
            shortcut.setAutoRepeat(not key.endswith("S"))
            shortcut.activated.connect(act)

    def _button(self, text: str, key: str, tip: str, act: Callable[[], None]) -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.setToolTip(f"{tip} ({key})")
        button.clicked.connect(lambda: act())
        QShortcut(QKeySequence(key), button).activated.connect(button.click)
        self._row.addWidget(button)
        return button

    def _choice(self, tip: str, act: Callable[[], None]) -> QComboBox:
        box = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        box.setToolTip(tip)
        box.setAccessibleName(tip)
        box.currentIndexChanged.connect(lambda: act())
        self._row.addWidget(box)
        return box

    def _begin(self) -> None:
        """Suit the choices to a new signal."""
        info = self._panel.info
        mode = self._panel.heatmap.mode
        if info and info.layout and info.layout.kind == "grid":
            maps = {"Smooth map": "smooth", "Cells": "cells"}
        else:
            maps = {"Bars" if info and len(info.channels) <= MOST_BARS else "Electrodes": "smooth"}
        _fill(self.map, maps | {"Over time": "time"}, mode)
        self._set_map()
        self._show_scale()
        self._show_channels([])
        self.channels.hide()
        self.pause_button.setChecked(False)
        self._pause()
        self.setEnabled(self._panel.live)

    def _set_map(self) -> None:
        self._panel.heatmap.mode = self.map.currentData()
        self._panel.heatmap.update()

    def _show_scale(self) -> None:
        scale = self._panel.scale
        offered = {text: mode for text, mode in _SCALES.items() if mode != "maximum" or scale.calibrated}
        _fill(self.scale, offered, scale.mode)
        if scale.mode == "fixed" and self.level.isHidden():
            decimals = max(0, 2 - math.floor(math.log10(scale.fixed)))
            self.level.blockSignals(True)
            self.level.setDecimals(decimals)
            self.level.setRange(10.0**-decimals, 100 * scale.fixed)
            self.level.setSuffix(f" {shown_unit(scale.unit)}")
            self.level.setValue(scale.fixed)
            self.level.blockSignals(False)
        self.level.setVisible(scale.mode == "fixed")
        self.reset_button.setVisible(scale.mode == "auto")

    def _offer(self) -> None:
        if info := self._panel.info:
            self.channels.offer(info.channels, self._panel.traces.shown, self.channels_button)

    def _show_channels(self, channels: list[int]) -> None:
        self._panel.traces.show_channels(channels)
        total = len(self._panel.heatmap.values)
        self.channels_button.setText(
            f"{len(channels)} of {total}" if 0 < len(channels) < total else "Channels"
        )

    def _turn_page(self, by: int) -> None:
        """All the channels come before the first page, and after the last."""
        total = len(self._panel.heatmap.values)
        shown = self._panel.traces.shown
        pages = [[], *(list(range(first, min(total, first + PAGE))) for first in range(0, total, PAGE))]
        page = shown[0] // PAGE + 1 if len(shown) < total else 0
        self._show_channels(pages[(page + by) % len(pages)])

    def _spectrum(self) -> None:
        self._panel.show_spectrum(self.spectrum_button.isChecked())

    def _pause(self) -> None:
        self._panel.paused = self.pause_button.isChecked()
        self.pause_button.setText("Resume" if self._panel.paused else "Pause")


def _fill(box: QComboBox, items: dict[str, str] | dict[str, float], chosen: object) -> None:
    """Without telling the box's listeners."""
    box.blockSignals(True)
    if [box.itemText(k) for k in range(box.count())] != list(items):
        box.clear()
        for text, value in items.items():
            box.addItem(text, value)
    box.setCurrentIndex(next((k for k, value in enumerate(items.values()) if value == chosen), 0))
    box.blockSignals(False)


def _step(box: QComboBox, by: int, wraps: bool = False) -> None:
    index = box.currentIndex() + by
    box.setCurrentIndex(index % box.count() if wraps else max(0, min(index, box.count() - 1)))
