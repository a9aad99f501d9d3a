"""The Analyses page: models, muscles' measures or a paper's analysis, on one session or a cohort."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QSizePolicy,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from myocue.analysis.findings.sections import Findings
from myocue.analysis.studies.registry import ANALYSES, Options
from myocue.app.gui.analyse.model_form import held_out_choice
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, configured, row
from myocue.app.gui.widgets.findings_view import FindingsView
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.work.entries import Entry
from myocue.app.work.organising.sheet import comparable_columns
from myocue.app.work.study import state_of
from myocue.core.errors import MyocueError
from myocue.core.text.wording import counted

_NOTHING = "Compare nothing"


class AnalysesPage(QWidget):
    recipe_asked = Signal()

    def __init__(self, jobs: JobBar, chosen_model: Callable[[], tuple[str, dict[str, str]]]) -> None:
        """`chosen_model` gives the model and settings of the Models page."""
        super().__init__()
        self._jobs = jobs
        self._chosen_model = chosen_model
        self._chosen: list[Path] = []
        self._entries: list[Entry] = []
        self.analysis = configured(QComboBox(), toolTip="What to work out", accessibleName="Analysis")
        for name, analysis in ANALYSES.items():
            if "grid" not in analysis.options:  # those have a page of their own
                self.analysis.addItem(analysis.title, name)
        self.compare = configured(QComboBox(), accessibleName="Compare by")
        self.compare.setToolTip(
            "Test for differences by a column of the Study page. What is paired follows from it"
        )
        self.compare.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.compare.addItem(_NOTHING, "")
        self.by = held_out_choice()
        self.adapt = configured(QCheckBox("Also adapted"), enabled=False)
        self.adapt.setToolTip("By session: unadapted, unlabelled and one-repetition accuracy side by side")
        self.by.currentIndexChanged.connect(lambda: self.adapt.setEnabled(self.by.currentData() == "session"))
        self.seed = configured(
            QSpinBox(), maximum=999_999, toolTip="Chooses the folds; the same seed repeats a result"
        )
        self.trial = configured(QSpinBox(), minimum=1, maximum=99_999, toolTip="The kept trial that is drawn")
        self.settings = configured(
            QLineEdit(),
            placeholderText="The defaults",
            toolTip="The model's settings, such as variant=paper mains=50",
        )
        self.count = configured(
            QSpinBox(), maximum=10, specialValueText="Auto", toolTip="Auto: the fewest that fit"
        )
        self.recipe_button = button(
            "Recipe…", "Filters, envelope, %MVC and pairs, with a preview in Browse", self.recipe_asked.emit
        )
        self._fields: dict[str, tuple[QWidget, ...]] = {
            "compare": (self.compare,),
            "by": (self.by,),
            "adapt": (self.adapt,),
            "seed": (QLabel("Seed"), self.seed),
            "trial": (QLabel("Trial drawn"), self.trial),
            "count": (QLabel("Synergies"), self.count),
            "recipe": (self.recipe_button,),
            "settings": (QLabel("Settings"), self.settings),
        }
        self.run_button = button(
            "Run", "Several sessions add a comparison across subjects", self._run, primary=True
        )
        self.about = theme.text_label(role="muted")
        self.view = FindingsView(jobs, "Choose one session or several, and an analysis, then press Run.")
        for field, least in (self.analysis, 125), (self.compare, 105), (self.seed, 50):
            field.setMinimumWidth(least)  # so that the fullest row fits a small screen
        self.analysis.setMaximumWidth(self.analysis.sizeHint().width())
        # In a narrow window, the choice of analysis shrinks first.
        self.analysis.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        fields = [widget for widgets in self._fields.values() for widget in widgets]
        choices = row(self.analysis, *fields, self.run_button, None)
        choices.setStretch(0, 1000)
        about = row(self.about, self.view.report_button, self.view.export_button, grow=[self.about])
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 8, 0, 0)
        column.addLayout(choices)
        column.addLayout(about)
        column.addWidget(self.view, 1)
        for choice in self.analysis, self.compare, self.by:
            choice.currentIndexChanged.connect(self._describe)
        for box in self.seed, self.trial, self.count:
            box.valueChanged.connect(self._follow)
        self.adapt.toggled.connect(self._follow)
        self.settings.textChanged.connect(self._follow)
        self._describe()

    def offer(self, sessions: list[Path], idle: bool, entries: Sequence[Entry] = ()) -> None:
        """`entries` are all the sessions of the list."""
        self._chosen, self._entries = sessions, [entry for entry in entries if not entry.problem]
        self.recipe_button.setEnabled(bool(sessions))
        self.run_button.setEnabled(bool(sessions) and idle)
        columns = ["", *comparable_columns(self._entries)]
        if columns != [self.compare.itemData(k) for k in range(self.compare.count())]:
            chosen = self.compare.currentData()
            self.compare.clear()
            for column in columns:
                self.compare.addItem(f"Compare by {column}" if column else _NOTHING, column)
            self.compare.setCurrentIndex(max(0, self.compare.findData(chosen)))
        self._describe()

    def start_comparison(self) -> None:
        """Choose the muscles' measures, by the first column that has something to compare."""
        if not self.compare.currentData():
            self.analysis.setCurrentIndex(self.analysis.findData("measure"))
            self.compare.setCurrentIndex(1)
        self.run_button.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()  # the model may have changed on its own page

    @property
    def _sessions(self) -> list[Path]:
        """Those to analyse. A comparison with only one session chosen takes the whole study."""
        whole = self._compared() and len(self._chosen) == 1
        return sorted(entry.path for entry in self._entries) if whole else self._chosen

    def _compared(self) -> tuple[str, ...]:
        column = self.compare.currentData()
        return (column,) if column and ANALYSES[self.analysis.currentData()].compares else ()

    def _used(self) -> set[str]:
        """The options that the chosen analysis has a field for."""
        analysis = ANALYSES[self.analysis.currentData()]
        used = set(analysis.options)
        if analysis.compares and self.compare.count() > 1:
            used.add("compare")
        if self._compared():
            used -= {"by", "adapt"}
        return used - {"settings"} if used & {"model", "recipe"} else used

    def _describe(self) -> None:
        used = self._used()
        model = " The model and its settings are those on the Models page." if "model" in used else ""
        self.about.setText(ANALYSES[self.analysis.currentData()].summary + model)
        # Those that go are hidden first, or for a moment the row would hold both and widen the window.
        for option in sorted(self._fields, key=used.__contains__):
            for widget in self._fields[option]:
                widget.setVisible(option in used)
        self._follow()

    def _choice(self) -> object:
        """All that a result depends on, or None while the form is wrong."""
        with suppress(MyocueError):
            return self.analysis.currentData(), self._options(), state_of(self._entries, self._sessions)
        return None

    def _follow(self) -> None:
        count = len(self._sessions)
        whole = "all " if self._sessions != self._chosen else ""
        self.run_button.setText(f"Run on {whole}{count} sessions" if count > 1 else "Run")
        self.view.follow(self._choice())

    def _options(self) -> Options:
        used = self._used()
        model = "lda"
        settings = dict[str, str]()
        if "model" in used:
            model, settings = self._chosen_model()
        for word in self.settings.text().split() if "settings" in used else ():
            key, equals, value = word.partition("=")
            settings[key] = value
            if not equals:
                raise MyocueError(f"The setting {word!r} has no value. Write KEY=VALUE, such as mains=50.")
        by = self.by.currentData() if "by" in used else "trial"
        adapt = "adapt" in used and by == "session" and self.adapt.isChecked()
        return Options(
            model,
            settings,
            by,
            self.seed.value(),
            trial=self.trial.value(),
            adapt=adapt,
            count=self.count.value() or None,
            compare=self._compared(),
        )

    def _run(self) -> None:
        try:
            arguments = self.analysis.currentData(), self._sessions, self._options()
        except MyocueError as error:
            self._jobs.say(str(error), theme.BAD)
        else:
            self._jobs.run(
                self.analysis.currentText(),
                partial(self._show, self._choice()),
                "myocue.app.work.cohorts.cohort:run_analysis",
                *arguments,
            )

    def _show(self, choice: object, found: Findings) -> None:
        self.view.take(choice, found)
        if self.view.found is None:
            self._jobs.say(f"{found.title} has finished. Its result shows when you choose as you did before.")
        elif found.failures:
            self._jobs.say(
                f"{counted(len(found.failures), 'session')} could not be analysed. The findings say why.",
                theme.WARN,
            )
