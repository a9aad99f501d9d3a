"""The study's electrodes and amplifier, which every session recorded into it takes."""

from functools import partial

from PySide6.QtWidgets import QSizePolicy, QWidget

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import button, row
from myocue.app.gui.widgets.setup_form import SetupForm
from myocue.app.gui.widgets.station import WatchedStation
from myocue.core.errors import MyocueError
from myocue.core.setup import Setup
from myocue.storage.setup_file import save_study_setup, study_setup

_ABOUT = "Every session recorded into this study takes these details, for its methods paragraph and for BIDS."


class SetupField(QWidget):
    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self.setup = Setup()
        self._station = station
        self._writer = Background(self)
        self._writer.failed.connect(self._say)
        self.describe = button(
            "Describe…", "The electrodes, the skin's preparation and the amplifier", self._ask
        )
        self.summary = theme.text_label(role="muted")
        self.summary.setWordWrap(False)
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setLayout(row(self.describe, self.summary, grow=[self.summary]))
        station.study_changed.connect(self._read)
        self._read()

    def _read(self) -> None:
        try:
            self._show(study_setup(self._station.study))
        except MyocueError as error:
            self.setup = Setup()
            self._say(str(error))

    def _show(self, setup: Setup) -> None:
        self.setup, missing = setup, setup.missing()
        if not setup.known():
            self._say("Optional. Journals ask for it")
        else:
            self._say(
                f"Lacks {', '.join(missing)}" if missing else f"{setup.electrode_type}; {setup.amplifier}"
            )
            self.summary.setToolTip(theme.plain_tip(f"EMG is recorded {setup.in_words()}."))

    def _say(self, text: str) -> None:
        self.summary.setText(text)
        self.summary.setToolTip(theme.plain_tip(text))

    def _ask(self) -> None:
        form = SetupForm(self, [self.setup], _ABOUT)
        form.accepted.connect(lambda: self._save(Setup().changed(form.details())))
        form.open()

    def _save(self, setup: Setup) -> None:
        self._show(setup)
        self._writer.run(partial(save_study_setup, self._station.study, setup))
