import numpy as np
import pytest
from pixels import places
from PySide6.QtWidgets import QApplication

from myocue.app.clinic.reports.charts import Chart, Series
from myocue.app.gui.feedback.exercise.gauge import Gauge
from myocue.app.gui.feedback.progress.chart_view import ChartView
from myocue.app.gui.widgets import theme


def shown(qtbot, view):
    qtbot.addWidget(view)
    view.resize(420, 270)
    with qtbot.waitExposed(view):
        view.show()
    view.grab()
    return view


def test_the_gauges_bar_reaches_the_level_and_is_green_on_target(qtbot):
    gauge = shown(qtbot, Gauge())
    gauge.band, gauge.top = (20, 40), 60
    gauge.ages, gauge.levels = np.array([2.0, 1, 0]), np.array([5, np.nan, 30])
    gauge.update()
    bar = places(gauge.graph, theme.GOOD)
    assert bar[:, 0].min() > gauge.graph.pixel_at(0, 0).x()
    assert bar[:, 1].min() == pytest.approx(gauge.graph.pixel_at(0, 30).y(), abs=2)
    gauge.levels = np.array([5.0, 5, 50])
    gauge.update()
    assert not len(places(gauge.graph, theme.GOOD))


def test_a_chart_marks_each_visit(qtbot):
    view = shown(qtbot, ChartView())
    series = [Series("", [], []), Series("Relax", [(1.0, 75.0)], [])]
    view.show_chart(Chart("Tries held", "%", series, 100, [(1.0, "03 Mar")]))
    QApplication.processEvents()
    mark = places(view.graph, theme.WARN).mean(axis=0)
    assert mark == pytest.approx(view.graph.pixel_at(1, 75).toTuple(), abs=4)
    assert "Relax" in view.legend.text()
