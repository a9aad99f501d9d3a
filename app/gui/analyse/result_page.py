"""A result: its accuracy beside chance, how it was measured, and the confusion matrix; or its R²."""

from PySide6.QtWidgets import QPlainTextEdit, QTabWidget, QWidget

from myocue.analysis.evaluation.regression_result import RegressionResult
from myocue.analysis.evaluation.results import Result, other_notes
from myocue.analysis.models.judgement import Judgement
from myocue.analysis.models.registry import model_title
from myocue.app.gui.adapting.judgement_view import JudgementView
from myocue.app.gui.analyse.matrix import ConfusionMatrix
from myocue.app.gui.analyse.regression_view import RegressionView
from myocue.app.gui.analyse.trade_view import TradeView
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import column, configured, row

_LEAST_PLOT_HEIGHT = 210  # under a long verdict, the page scrolls


class ResultPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.result: Result | RegressionResult | None = None
        self.accuracy = theme.text_label(role="title")
        self.details = theme.text_label(role="muted")
        self.accuracy.setWordWrap(False)
        self.details.setMinimumWidth(1)
        self.count = theme.text_label()
        self.simulated = theme.text_label("Simulated signal", "warning")
        self.simulated.setWordWrap(False)
        self.simulated.setToolTip("This says nothing about how well the model does on a person")
        self.judgement = JudgementView(most_lines=100)  # the page scrolls, so the verdict need not
        self.matrix = ConfusionMatrix()
        self.live, self.trade = theme.text_label(), TradeView(self)
        self.trade.hide()
        self.live.setMinimumWidth(1)
        self.live.setToolTip(
            "The same trials, streamed with no cues. A clean one gets its own command and no other"
        )
        self.tabs = configured(QTabWidget(), tabBarAutoHide=True, documentMode=True)
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.addTab(self.matrix, "Decisions")
        self.regression = RegressionView()
        self.regression.setMinimumHeight(_LEAST_PLOT_HEIGHT)
        self.notes = configured(QPlainTextEdit(), readOnly=True, accessibleName="Notes")
        headline = row(self.accuracy, self.count, self.simulated, grow=[self.count])
        headline.setSpacing(14)
        plots = self.tabs, self.regression
        self._column = column(
            headline, self.judgement, self.details, self.live, *plots, self.notes, None, grow=plots
        )
        self._column.setContentsMargins(0, 8, 6, 0)
        self.setLayout(self._column)
        self.accuracy.setText("No result yet")
        self.details.setText("Choose a session and a model, then press Train.")
        for widget in self.simulated, self.live, self.tabs, self.regression, self.notes:
            widget.hide()

    def heightForWidth(self, width: int) -> int:
        """The least height. Otherwise the page would take the height that its plot prefers, and scroll."""
        return self._column.minimumHeightForWidth(width)

    def show_result(self, result: Result | RegressionResult, can_record: bool = False) -> None:
        """`can_record` offers to record the doubtful movements again."""
        self.result = result
        judgement = Judgement().adding(result.concerns)
        self.judgement.show_judgement(judgement, judgement.labels if can_record else ())
        if isinstance(result, Result):
            self.accuracy.setText(f"Accuracy {result.accuracy:.1%}")
            self.count.setText(f"{result.correct} of {len(result.trials)} trials")
            sessions = list(dict.fromkeys(trial.session for trial in result.trials))
            particulars = " · ".join(result.particulars())
            self.matrix.show_counts(result.labels, result.confusion())
            self.tabs.setMinimumHeight(max(_LEAST_PLOT_HEIGHT, self.matrix.least_height()))
            self._show_live(result)
        else:
            self.accuracy.setText(f"R² {result.r2:.3f}")
            self.count.setText(f"{result.targets_in_words}, over {result.seconds:.0f} s")
            sessions = [trace.session for trace in result.traces]
            particulars = result.particulars()
            self.regression.show_result(result)
        self.tabs.setVisible(isinstance(result, Result))
        self.live.setVisible(isinstance(result, Result) and result.live is not None)
        self.regression.setVisible(isinstance(result, RegressionResult))
        parts = [
            model_title(result.model),
            result.method,
            sessions[0] if len(sessions) == 1 else f"{len(sessions)} sessions",
        ]
        self.details.setText(particulars + "\n" + " · ".join(parts))
        settings = (f"{key} = {value}" for key, value in result.settings.items())
        self.details.setToolTip(theme.plain_tip("\n".join([*sessions, *settings])))
        self.simulated.setVisible(result.simulated)
        notes = other_notes(result.notes, result.concerns)
        if isinstance(result, RegressionResult):
            notes = [*(f"{unit.name}: R² {unit.r2:.2f}" for unit in result.units), *notes]
        self.notes.setPlainText("\n".join(notes))
        self.notes.setFixedHeight(14 + self.fontMetrics().lineSpacing() * min(4, len(notes) + 1))
        self.notes.setVisible(bool(notes))

    def _show_live(self, result: Result) -> None:
        if result.live:
            self.live.setText("Live: " + " · ".join(result.live.particulars()))
        if result.trade:
            self.trade.show_trade(result.trade, result.settings["sensitivity"])
            if self.tabs.count() == 1:
                self.tabs.addTab(self.trade, "Sensitivity")
        else:
            self.tabs.removeTab(1)
