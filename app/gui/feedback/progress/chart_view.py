"""One progress chart. Series differ by the shape of their marks, and hollow marks are not comparable."""

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy

from myocue.app.clinic.reports.charts import Chart
from myocue.app.gui.widgets.plots import Ink, Key, Plot, Shape

_LOOKS: tuple[tuple[Ink, Shape], ...] = ("ACCENT", "●"), ("WARN", "■"), ("GOOD", "▲")
_NARROW = 480  # pixels, in which only every other date fits
_SIDE_ROOM = 0.12  # of the time axis, for the first and the last mark
_HEAD_ROOM = 0.07  # of the other axis


class ChartView(Plot):
    def __init__(self) -> None:
        super().__init__("", grows=True)
        self.chart: Chart | None = None
        self.setFixedHeight(300)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.graph.x_axis.setGrid(False)

    def show_chart(self, chart: Chart) -> None:
        self.chart = chart
        self.title = chart.title
        self.setAccessibleName(chart.title)
        graph, keys = self.graph, []
        graph.clear()
        for series, (ink, shape) in zip(chart.series, _LOOKS, strict=False):
            joined, apart = (np.reshape(points, (-1, 2)).T for points in (series.joined, series.apart))
            graph.add_line(joined[0], joined[1], ink)
            graph.add_points(apart[0], apart[1], ink, shape, filled=False)
            graph.add_points(joined[0], joined[1], ink, shape)
            if series.name and (series.joined or series.apart):
                keys.append(Key(series.name, ink, shape))
        self._place_ticks()
        room = _HEAD_ROOM * chart.top
        graph.show_range((-_SIDE_ROOM, 1 + _SIDE_ROOM), (-room, chart.top + room))
        graph.reset_zoom()
        self.set_legend(keys)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_ticks()

    def _place_ticks(self) -> None:
        ticks = self.chart.ticks if self.chart else []
        self.graph.x_axis.setTicks([ticks[::2] if self.width() < _NARROW and len(ticks) > 2 else ticks])

    def note(self) -> str:
        return self.chart.unit if self.chart else ""
