"""A continuous model's result: each target as it was measured, and as it was estimated."""

from PySide6.QtWidgets import QComboBox, QLabel, QWidget

from myocue.analysis.evaluation.regression_result import RegressionResult
from myocue.app.gui.widgets.controls import column, configured, keep_narrow, row
from myocue.app.gui.widgets.plots import Key, Plot


class RegressionView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._result: RegressionResult | None = None
        self.target = configured(QComboBox(), accessibleName="Target", toolTip="The target to draw")
        self.session = configured(QComboBox(), accessibleName="Session", toolTip="The session to draw")
        self.plot = Plot("The estimate beside its target")
        choices = self.target, self.session
        self.setLayout(column(row(QLabel("Target"), *choices, grow=choices), self.plot, grow=[self.plot]))
        for choice in choices:
            keep_narrow(choice)
            choice.activated.connect(self._draw)

    def show_result(self, result: RegressionResult) -> None:
        self._result = result
        self.target.clear()
        for score in result.targets:
            self.target.addItem(score.name if score.r2 is None else f"{score.name}  (R² {score.r2:.2f})")
        self.session.clear()
        self.session.addItems([trace.session for trace in result.traces])
        self.session.setVisible(len(result.traces) > 1)
        truth = "Cued" if result.target == "cue" else "Measured"
        self.plot.set_legend([Key(truth, "WARN"), Key("Estimated from EMG", "ACCENT")])
        self.plot.graph.label_axes("Time (s)", result.unit)
        self._draw()

    def _draw(self) -> None:
        assert self._result is not None
        graph = self.plot.graph
        k = self.target.currentIndex()
        trace = self._result.traces[self.session.currentIndex()]
        graph.clear()
        graph.add_line(trace.times, trace.truth[:, k], "WARN", 1.5)
        graph.add_line(trace.times, trace.estimated[:, k], "ACCENT", 1.5)
        graph.reset_zoom()
