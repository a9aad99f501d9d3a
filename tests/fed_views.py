"""The live views, fed block by block so that nothing waits on a clock."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
from PySide6.QtWidgets import QVBoxLayout, QWidget

from myocue.app.gui.views.panel import LivePanel
from myocue.app.gui.views.tools import ViewTools
from myocue.app.live.acquiring.ring import Ring
from myocue.core.layout import find_layout
from myocue.core.session import StreamInfo, numbered
from myocue.devices.base import Block

RATE = 500


class Fed:
    """An acquisition whose samples the test supplies."""

    state, message, badge = "streaming", "", "REPLAY"

    def __init__(self, layout, rate=RATE, **facts):
        layout = find_layout(layout)
        info = StreamInfo("emg", rate, layout.muscles or numbered(layout.channels), "µV", layout=layout)
        info = replace(info, **facts)
        self.streams, self.ring = {"emg": info}, Ring(info)
        self.since = self.ring.since

    def count(self):
        return self.ring.count

    def lost(self):
        return self.ring.lost

    def latest(self, seconds):
        return self.since(self.count() - round(seconds * self.streams["emg"].rate_hz))[0]

    def measured_rate(self):
        return None

    def warnings(self):
        return []


class Rig(QWidget):
    def __init__(self, layout, folder):
        super().__init__()
        self.source = SimpleNamespace(acquisition=Fed(layout))
        self.panel = LivePanel(self.source)
        self.tools = ViewTools(self.panel, lambda: folder)
        self.said = []
        self.tools.said.connect(self.said.append)
        column = QVBoxLayout(self)
        column.addWidget(self.tools)
        column.addWidget(self.panel, 1)
        self.resize(1000, 640)

    def feed(self, levels, seconds=0.5, lost=0):
        """A square wave on an offset, so that each channel's RMS is exactly its level."""
        wave = np.resize([1.0, 1, -1, -1], round(seconds * RATE))
        self.feed_samples(3000 + np.outer(wave, np.broadcast_to(levels, len(self.panel.info.channels))), lost)

    def feed_samples(self, data, lost=0):
        self.source.acquisition.ring.add(Block("emg", data, lost))
        self.panel.refresh()
