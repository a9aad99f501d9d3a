"""The edits that are worked out from the signal: cycles, artefacts and derived channels."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from myocue.analysis.measures.choosing import channels_named
from myocue.analysis.measures.cycles.finding import KINDS, CycleSource, channel_names, cycles_in, event_names
from myocue.app.gui.analyse.browse.data.reading import Lane
from myocue.app.gui.analyse.browse.editing.edits import Edits
from myocue.app.gui.analyse.browse.editing.moves import Command
from myocue.app.gui.analyse.browse.plots.gestures import EditableTraces
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.form import Form
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.core.cycles import name_words
from myocue.core.errors import MyocueError
from myocue.core.session import SIDES, Event, Trial
from myocue.core.text.wording import counted, listed
from myocue.storage.deriving import DIRECTIONS, derived
from myocue.storage.edits.editor import Editor
from myocue.storage.edits.table import TableOptions, read_events
from myocue.storage.files import safe_name

if TYPE_CHECKING:
    from myocue.analysis.measures.artefact_search import Found

_LIKELY_WORDS = {"strike", "touchdown", "contact", "fz", "switch", "knee", "angle"}


class SignalEdits(QObject):
    derived = Signal(object)  # the path of a new session
    recipe_changed = Signal()

    def __init__(self, page: QWidget, state: BrowseState, edits: Edits, jobs: JobBar) -> None:
        super().__init__(page)
        self._page, self._state, self._edits, self._jobs = page, state, edits, jobs
        self.reader = Background(self)
        self.reader.failed.connect(lambda text: jobs.say(text, theme.BAD))

    def attach(self, traces: EditableTraces) -> list[Command]:
        """Follow the mouse on the traces. Returns the commands for the menu."""
        traces.toe_off_dragged.connect(self.move_toe_off)
        traces.artefact_drawn.connect(self.mark)
        traces.artefact_opened.connect(self.clear)
        return [
            ("cycles", "Make cycles, such as strides…", "C", self.cycles),
            ("split", "Split the chosen cycle", "K", lambda: self.split(traces.pointed)),
            ("artefacts", "Find artefacts and heartbeats", "J", self.find_artefacts),
            ("artefact", "Mark or clear an artefact…", "Shift+J", self.ask_artefact),
            ("derive", "Derive bipolar or single-differential channels…", "V", self.derive),
        ]

    def cycles(self, table: Path | None = None, events: list[Event] | None = None) -> None:
        """From the session's events or channels, or from the `events` of a `table`."""
        session, path = self._state.session, self._path
        names = event_names(events or session.events)
        sources = {f"Event: {name}": CycleSource(name, table=table) for name in names}
        if not table:
            sources |= {f"Channel: {name}": CycleSource(channel=name) for name in channel_names(session)}
        elif not sources:
            raise MyocueError(f"No event of {table.name} comes twice. Choose another table.")
        form = Form(self._page, "Cycles", "Each cycle runs from one mark to the next. Do each side in turn.")
        source = form.choice(
            "From", list(sources), "An event, a vertical force, a foot switch or a joint angle"
        )
        side = form.choice("Side", ["As it is named", *map(str.title, SIDES)], "The side of the body")
        kind = form.choice(
            "It measures", ["Automatic", "Foot contact", "A joint angle"], "What the channel holds"
        )
        inverted = form.tick(
            "Invert the channel", "Swap its loaded and unloaded, or flexed and extended, ends"
        )
        toe_off = form.choice("Toe-off", ["Automatic", *names], "The event that ends stance")
        replacing = form.tick("Replace all present trials", "Undo brings them back")
        replacing.setEnabled(bool(session.trials))
        if not table:
            form.button("Events from a table…", "Read the events from a file", self._choose_table)

        def follow() -> None:
            for widget in kind, inverted:
                widget.setEnabled(bool(sources[source.currentText()].channel))

        def apply() -> None:
            chosen = replace(
                sources[source.currentText()],
                side=("", *SIDES)[side.currentIndex()],
                toe_off=toe_off.currentText() if toe_off.currentIndex() else "",
                kind=KINDS[kind.currentIndex()],
                inverted=inverted.isChecked(),
            )
            self.reader.ask(
                partial(cycles_in, path, chosen),
                partial(self._take_cycles, path, chosen.channel, replacing.isChecked()),
            )

        likely = (text for text in sources if _LIKELY_WORDS & set(name_words(text)))
        source.setCurrentText(next(likely, ""))
        source.currentIndexChanged.connect(follow)
        follow()
        form.ask(apply)

    def cycles_from_table(self, table: Path) -> None:
        try:
            rate_hz = self._state.session.emg.info.rate_hz
            self.cycles(table, read_events(table, rate_hz, TableOptions(), "", []))
        except MyocueError as error:
            self._jobs.say(str(error), theme.BAD)

    def split(self, pointed: tuple[int, float] | None) -> None:
        """Split the chosen cycle at the time of the last right click, if that is in it, or else halve it."""
        if trial := self._state.trial:
            at_s = (trial.start_s + trial.stop_s) / 2
            if pointed and trial.start_s < pointed[1] < trial.stop_s:
                at_s = pointed[1]
            at_s = self._edits.nearest_sample(at_s)
            self._edits.attempt(lambda editor: editor.split(self._state.trials[0], at_s))

    def move_toe_off(self, number: int, time_s: float) -> None:
        self._edits.attempt(lambda editor: editor.move_toe_off(number, self._edits.nearest_sample(time_s)))

    def find_artefacts(self) -> None:
        done = partial(self._take_artefacts, self._path)
        self._jobs.run(
            "Finding artefacts", done, "myocue.analysis.measures.artefact_search:artefacts_in", self._path
        )

    def mark(self, channel: int, start_s: float, stop_s: float) -> None:
        span = channel, self._edits.nearest_sample(start_s), self._edits.nearest_sample(stop_s)
        self._edits.attempt(lambda editor: editor.mark_artefacts([span]))

    def clear(self, channel: int, time_s: float) -> None:
        self._edits.attempt(lambda editor: editor.clear_artefacts([channel], time_s, time_s))

    def ask_artefact(self) -> None:
        state = self._state
        names = state.session.emg.info.channels
        form = Form(self._page, "Artefact", "The measures leave it out. Ctrl + drag marks one in a lane.")
        chosen = "all" if state.channel is None else names[state.channel]
        channels = form.text("Channels", chosen, "all, or their names or numbers")
        times = self._edits.times(
            form, state.start_s + 0.45 * state.span_s, state.start_s + 0.55 * state.span_s
        )
        clearing = form.tick("Take the marks off instead", "Clear every artefact that touches this span")

        def change(editor: Editor) -> None:
            named = channels_named(channels.text(), names)
            if clearing.isChecked():
                editor.clear_artefacts(named, *times())
            else:
                editor.mark_artefacts((k, *times()) for k in named)

        form.ask(lambda: self._edits.make(change))

    def derive(self) -> None:
        session, path = self._state.session, self._path
        names, layout = session.emg.info.channels, session.emg.info.layout
        form = Form(
            self._page, "Derive channels", "The differences are saved as a new session beside this one."
        )
        ways = {"Bipolar pairs": ""}
        if layout and layout.kind == "grid":
            ways = {f"Single differentials along the {along}": along for along in DIRECTIONS} | ways
        way = form.choice("Make", list(ways), "Which channels are subtracted")
        neighbours = "; ".join(f"{a}-{b}" for a, b in zip(names[::2], names[1::2], strict=False))
        pairs = form.text("Pairs", neighbours, "Such as 1-2; 3-4, or with a name: Thumb=1-2")
        name = form.text("Save as", f"{path.stem}_bipolar", "The new session's name")

        def apply() -> None:
            along, target = ways[way.currentText()], path.with_name(f"{safe_name(name.text())}.h5")
            text = "" if along else pairs.text()
            derived(session, text, along)  # so that a mistake shows in the form
            if target.exists():
                raise MyocueError(f"{target.name} exists already. Choose another name.")
            job = "myocue.storage.deriving:save_derived"
            self._jobs.run("Deriving channels", self.derived.emit, job, path, target, text, along)

        pairs.setCursorPosition(0)
        way.currentTextChanged.connect(lambda text: pairs.setEnabled(not ways[text]))
        pairs.setEnabled(len(ways) == 1)
        form.ask(apply)

    @property
    def _path(self) -> Path:
        assert self._state.session.path is not None
        return self._state.session.path

    def _choose_table(self) -> None:
        if table := self._edits.ask_table_path():
            self.cycles_from_table(table)

    def _still_open(self, path: Path) -> bool:
        if not (same := self._state.editable and self._state.session.path == path):
            self._jobs.say("The session was left during the search. Search again.", theme.WARN)
        return same

    def _take_cycles(
        self, path: Path, channel: str, replacing: bool, found: tuple[list[Trial], list[str]]
    ) -> None:
        cycles, notes = found
        if self._still_open(path):
            self._edits.make(lambda editor: editor.add(cycles, replacing=replacing))
            state = self._state
            state.choose([])
            if source := channel_names(state.session).get(channel):  # so that the marks are seen against it
                state.stream, state.lane = "", Lane(source[0].info.name, source[1])
                state.step_lane(0)
            self._jobs.say(
                " ".join([f"Added {counted(len(cycles), 'cycle')}. Drag a mark to move it.", *notes])
            )

    def _take_artefacts(self, path: Path, found: "Found") -> None:
        if not self._still_open(path):
            return
        self._edits.attempt(lambda editor: editor.mark_artefacts(found.artefacts))
        self._jobs.say(found.in_words)
        state = self._state
        if found.hearts and not state.recipe.ecg:
            about = f"Heartbeats show on {listed(found.hearts)}. Subtract them, in the study's recipe?"

            def apply() -> None:
                state.try_recipe(
                    state.recipe.changed({"ecg": "; ".join(found.hearts), "ecg_method": "subtract"})
                )
                self.recipe_changed.emit()

            Form(self._page, "Heartbeats", about).ask(apply)
