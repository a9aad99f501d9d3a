"""Keeps the state's processing in step with the session and with the recipe, saved or not."""

from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from threading import Event
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from myocue.analysis.measures.recipe import Recipe
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.widgets.background import Background
from myocue.core.session import Session

if TYPE_CHECKING:
    from myocue.app.gui.analyse.browse.data.processing import Processing


class RecipePreview(QObject):
    """The filters are drawn at once. The maxima follow, and a later change stops their search."""

    failed = Signal(str)

    def __init__(self, parent: QObject, state: BrowseState) -> None:
        super().__init__(parent)
        self._state = state
        self._prepared: Processing | None = None
        self._filtering: object = None  # what `_prepared` was asked for
        self._measuring: object = None  # what it was last completed for
        self._stop = Event()
        self._reader = Background(self)
        self._reader.failed.connect(self._fail)
        state.changed.connect(self._follow)

    @property
    def busy(self) -> bool:
        return self._reader.busy

    def forget(self) -> None:
        self._stop.set()
        self._reader.forget()
        self._prepared = self._filtering = self._measuring = None

    def _follow(self) -> None:
        session = self._state.session
        recipe = self._state.recipe
        filtering = session.path, session.emg.bad_channels, session.emg.artefacts, recipe
        measuring = list(session.trials) if recipe.normalise != "none" else bool(session.trials)
        if filtering != self._filtering:
            self.forget()
            self._filtering = filtering
            self._reader.ask(partial(_prepare, _copied(session), recipe), self._take)
        elif self._prepared and measuring != self._measuring:
            self._stop.set()
            self._measuring, self._stop = measuring, Event()
            work = partial(self._prepared.completed, _copied(session), partial(_stop_if_set, self._stop))
            self._reader.ask(work, self._state.set_processing)

    def _take(self, processing: "Processing") -> None:
        self._prepared = processing
        self._follow()
        self._state.set_processing(processing)

    def _fail(self, message: str) -> None:
        self.failed.emit(message)
        if self._state.processing is None:
            self._state.show_signal("raw")


def _prepare(session: Session, recipe: Recipe) -> "Processing":
    from myocue.app.gui.analyse.browse.data.processing import prepare

    return prepare(session, recipe)


def _copied(session: Session) -> Session:
    """For the background, while the window goes on editing."""
    return replace(session, streams={"emg": replace(session.emg)}, trials=list(session.trials), edits=[])


def _stop_if_set(stop: Event, _fraction: float, _text: str) -> None:
    if stop.is_set():
        raise CancelledError
