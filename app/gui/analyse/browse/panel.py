"""The Browse page's views and controls. Each command has a key, and is in the right-click menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QContextMenuEvent, QKeySequence
from PySide6.QtWidgets import (
    QComboBox,
    QMenu,
    QPushButton,
    QScrollBar,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QWidget,
)

from myocue.analysis.measures.recipe import SIGNALS
from myocue.app.gui.analyse.browse.editing.edits import Edits
from myocue.app.gui.analyse.browse.editing.moves import trial_nudges, view_moves
from myocue.app.gui.analyse.browse.editing.signal_edits import SignalEdits
from myocue.app.gui.analyse.browse.editing.time_edits import TimeEdits
from myocue.app.gui.analyse.browse.plots.gestures import EditableTraces
from myocue.app.gui.analyse.browse.plots.repetitions import Repetitions
from myocue.app.gui.analyse.browse.plots.session_bar import SessionBar
from myocue.app.gui.analyse.browse.plots.spectrum import SpanSpectrum
from myocue.app.gui.analyse.browse.recipe.panel import RecipePanel
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.analyse.browse.trial_list import TrialList, trial_counts
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, configured, row, widget_of
from myocue.core.session import EDGES, Edge
from myocue.storage.edits.editor import Editor

_ROWS = (4, 8, 16, 32, 64, 128)
_REPEATABLE = ("in", "out", "taller", "flatter", "undo", "redo")


class BrowsePanel(QWidget):
    export_asked = Signal()

    def __init__(self, state: BrowseState, edits: Edits, signal_edits: SignalEdits) -> None:
        super().__init__()
        self._state = state
        self.traces = EditableTraces(state)
        self.repetitions = Repetitions(state)
        self.spectrum = SpanSpectrum(state)
        self.trial_list = TrialList(state)
        self.recipe = RecipePanel(state)
        self._times = TimeEdits(self, state, edits, self.traces.onsets)
        self._plots = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._side = configured(QStackedWidget(), minimumWidth=300, maximumWidth=300)
        self.signals = configured(QComboBox(), toolTip="How the EMG is shown (F)", accessibleName="Signal")
        self.signals.addItems([name.title() for name in SIGNALS])
        self.processing = theme.text_label(role="muted")
        self.processing.setWordWrap(False)
        self.processing.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.summary = theme.text_label()
        self.save_state = theme.text_label(role="muted")
        self.save_state.setWordWrap(False)
        self.streams = configured(QComboBox(), toolTip="The streams to show", accessibleName="Streams")
        self.streams.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.streams.setMaximumWidth(150)
        self.rows = configured(
            QComboBox(), toolTip="How many channels to show at once", accessibleName="Lanes"
        )
        self.rows.addItems([f"{count} lanes" for count in _ROWS])
        self.rows.setCurrentIndex(_ROWS.index(state.rows))
        self.scroll_bar = configured(QScrollBar(Qt.Orientation.Vertical), accessibleName="Channels")
        self.menu = QMenu(self)
        self.commands: dict[str, QAction] = {}
        self.buttons: dict[str, QPushButton] = {}
        self._nudges: list[str] = []  # the names of the commands that move a trial
        self._add_edits(edits)
        for command in signal_edits.attach(self.traces):
            self._command(*command)
        self.menu.addSeparator()
        self._add_displays()
        view = self.menu.addMenu("View")
        for move in view_moves(state):
            self._command(*move, view)
        self._lay_out()
        self._show_plot(None)
        self.setFocusProxy(self.traces)
        self.traces.trial_dragged.connect(edits.move)
        self.traces.span_drawn.connect(edits.add)
        self.traces.trial_opened.connect(edits.change)
        self.traces.lane_opened.connect(edits.toggle_lane)
        self.traces.time_dragged.connect(self._times.move)
        self.traces.time_opened.connect(self._times.ask)
        self.recipe.closed.connect(partial(self.show_recipe, False))
        self.signals.activated.connect(lambda place: state.show_signal(SIGNALS[place]))
        self.trial_list.doubleClicked.connect(edits.change)
        self.streams.activated.connect(self._choose_lanes)
        self.rows.activated.connect(self._choose_lanes)
        self.scroll_bar.valueChanged.connect(state.show_rows)
        state.moved.connect(self._follow_lanes)
        state.changed.connect(self._follow)
        state.changed.connect(self._follow_signal)
        state.processed.connect(self._follow_signal)

    def show_recipe(self, shown: bool) -> None:
        self._side.setCurrentIndex(int(shown))
        self.buttons["recipe"].setChecked(shown)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        for edge in EDGES:
            self.commands[edge].setEnabled(self._state.editable and self.traces.pointed is not None)
        self.menu.popup(event.globalPos())

    def _command(
        self, name: str, text: str, keys: str, act: Callable[[], object], menu: QMenu | None = None
    ) -> None:
        """The plain arrows work only on the traces, since lists need them too."""
        action = self.commands[name] = QAction(text, self)
        action.setShortcuts([QKeySequence(key) for key in keys.split()])
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        action.setShortcutVisibleInContextMenu(True)  # macOS would hide it
        action.triggered.connect(lambda: act())
        (self.traces if keys in ("Up", "Down", "Home", "End") else self).addAction(action)
        (menu or self.menu).addAction(action)

    def _add_edits(self, edits: Edits) -> None:
        add = self._command
        add("undo", "Undo", "Ctrl+Z", partial(edits.attempt, Editor.undo))
        add("redo", "Redo", "Ctrl+Shift+Z Ctrl+Y", partial(edits.attempt, Editor.redo))
        self.menu.addSeparator()
        add("reject", "Reject the chosen trials, or keep them again", "R", edits.toggle_trials)
        add("change", "Change the chosen trial's label, times or reason…", "L F2", edits.change)
        add("add", "Add a trial…", "A", edits.add_in_view)
        add("delete", "Delete the chosen trials", "Del Backspace", edits.delete)
        moves = self.menu.addMenu("Move the trial")
        for nudge in trial_nudges(edits):
            add(*nudge, moves)
            self._nudges.append(nudge[0])
        add("bad", "Mark the chosen channel bad, or good again", "B", edits.toggle_lane)
        times = self.menu.addMenu("Onset and offset")
        add("times", "Type them for the chosen channel…", "T", self._times.ask_chosen, times)
        for edge in EDGES:
            add(edge, f"Put the {edge} here", "", partial(self._put, edge), times)
        add("detect", "Find trials by onset detection…", "D", edits.detect)
        add("table", "Read trials from an events table…", "I", edits.choose_table)

    def _add_displays(self) -> None:
        add, state, show = self._command, self._state, self._show_plot
        add("signal", "Raw, filtered or envelope", "F", state.next_signal)
        add("onsets", "Show each muscle's onset and offset", "M", state.toggle_onsets)
        add("spectrum", "Show the spectrum of what is in view", "S", partial(show, self.spectrum))
        add("repetitions", "Overlay the movement's repetitions", "O", partial(show, self.repetitions))
        add("recipe", "Edit the study's processing recipe", "E", self._toggle_recipe)
        add("export", "Export the signal as it is shown…", "X", self.export_asked.emit)

    def _button(self, name: str, text: str) -> QPushButton:
        action = self.commands[name]
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        tip = f"{action.text().rstrip('…')} ({key})"
        made = self.buttons[name] = button(text, tip, action.trigger, stepping=name in _REPEATABLE)
        made.setAccessibleName(action.text())
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        made.clicked.connect(self._keep_focus)
        action.enabledChanged.connect(made.setEnabled)
        return made

    def _keep_focus(self) -> None:
        """The keys work only while the focus is in this panel."""
        if not self.isAncestorOf(self.window().focusWidget() or self.window()):
            self.traces.setFocus()

    def _lay_out(self) -> None:
        make = self._button
        zoom = make("out", "−"), make("in", "+"), make("all", "All")
        height = make("flatter", "−"), make("taller", "+"), make("fit", "Each")
        tools = row(self.streams, self.rows)
        for name, group in ("Time", zoom), ("Height", height):
            tools.addSpacing(8)
            for widget in theme.text_label(name, "muted"), *group:
                tools.addWidget(widget)
        tools.addStretch()
        for widget in make("undo", "Undo"), make("redo", "Redo"):
            tools.addWidget(widget)
        toggles = [make(name, name.title()) for name in ("recipe", "onsets", "spectrum", "repetitions")]
        for toggle in *toggles, self.buttons["fit"]:
            toggle.setCheckable(True)
        shown = row(
            self.signals, self.processing, *toggles, make("export", "Export…"), grow=[self.processing]
        )
        lanes = row(self.traces, self.scroll_bar)
        lanes.setSpacing(0)
        self._plots.addWidget(widget_of(column(lanes, SessionBar(self._state), grow=[lanes])))
        self._plots.addWidget(self.repetitions)
        self._plots.addWidget(self.spectrum)
        trials = column(
            self.summary,
            self.trial_list,
            row(make("reject", "Reject"), make("change", "Change…"), make("delete", "Delete")),
            row(make("add", "Add…"), make("detect", "Detect…"), make("table", "From table…")),
            row(make("cycles", "Cycles…"), make("artefacts", "Artefacts"), make("derive", "Bipolar…")),
            make("bad", "Mark channel bad"),
            self.save_state,
            grow=[self.trial_list],
        )
        self._side.addWidget(widget_of(trials))
        self._side.addWidget(self.recipe)
        body = row(self._plots, self._side, grow=[self._plots])
        self.setLayout(column(shown, tools, body, grow=[body]))

    def _show_plot(self, wanted: QWidget | None) -> None:
        """One at a time, beneath the traces. Asking again hides it."""
        for name, plot in ("spectrum", self.spectrum), ("repetitions", self.repetitions):
            plot.setVisible(plot is wanted and plot.isHidden())
            self.buttons[name].setChecked(not plot.isHidden())
        self._plots.setSizes([2000, 1000, 1000])  # shares of the height
        if wanted is self.repetitions and not self._state.trials:
            self._state.step_trial(1)

    def _toggle_recipe(self) -> None:
        """It stays open until a changed recipe is saved or cancelled."""
        unsaved = self._state.recipe != self._state.saved_recipe
        self.show_recipe(unsaved or self._side.currentWidget() is not self.recipe)

    def _put(self, edge: Edge) -> None:
        if self.traces.pointed:
            self._times.put(edge, *self.traces.pointed)

    def _follow_signal(self) -> None:
        state = self._state
        self.signals.setCurrentIndex(SIGNALS.index(state.signal))
        self.buttons["onsets"].setChecked(state.onsets_shown)
        self.buttons["fit"].setChecked(state.fitted)
        text = state.processing.in_words if state.processing else "Reading…"
        self.processing.setText("As recorded" if state.signal == "raw" else text)
        self.processing.setToolTip(theme.plain_tip(self.processing.text()))

    def _choose_lanes(self) -> None:
        self._state.stream, self._state.rows = self.streams.currentData(), _ROWS[self.rows.currentIndex()]
        self._state.show_rows(self._state.first_row)

    def _follow_lanes(self) -> None:
        state = self._state
        bar = self.scroll_bar
        bar.blockSignals(True)
        configured(
            bar, maximum=max(0, len(state.lanes) - state.rows), pageStep=state.rows, value=state.first_row
        )
        bar.blockSignals(False)
        bar.setVisible(bar.maximum() > 0)

    def _follow(self) -> None:
        state = self._state
        session = state.session
        self.streams.clear()
        for name in "", *session.streams:
            self.streams.addItem(name or "All streams", name)
        self.streams.setCurrentIndex(self.streams.findData(state.stream))
        done, undone = Editor(session).stacks()
        always = ["add", "detect", "table", "cycles", "artefacts", "artefact"]
        on_trials = ["reject", "change", "delete", *self._nudges]
        possible = dict.fromkeys(always, True) | dict.fromkeys(on_trials, bool(state.trials))
        possible["split"] = bool(state.trial and state.trial.is_cycle)
        possible["times"] = state.channel in session.emg.good_channels
        possible |= {"bad": bool(state.lane), "undo": bool(done), "redo": bool(undone)}
        for name, allowed in possible.items():
            self.commands[name].setEnabled(state.editable and allowed)
        for name, stack, key in ("undo", done, "Ctrl+Z"), ("redo", undone, "Ctrl+Y"):
            self.buttons[name].setToolTip(
                theme.plain_tip(f"{stack[-1].text} ({key})" if stack else f"Nothing to {name}")
            )
        self.buttons["reject"].setText("Keep" if state.trial and state.trial.rejected else "Reject")
        bad = state.lane and state.is_bad(state.lane)
        self.buttons["bad"].setText(
            f"Mark channel {'good' if bad else 'bad'}" if state.lane else "Click a channel's name to mark it"
        )
        self.summary.setText(trial_counts(session))
