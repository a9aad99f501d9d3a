"""What a journal asks about the electrodes and the amplifier, for Record and for Analyse."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLineEdit, QWidget

from myocue.app.gui.widgets.form import Form
from myocue.core.setup import DETAILS, LONGEST_TEXT, Setup


class SetupForm(Form):
    """Starts with what the `present` set-ups agree on. A detail on which they differ is kept unless typed."""

    def __init__(self, parent: QWidget, present: Sequence[Setup], about: str) -> None:
        super().__init__(parent, "Electrodes and amplifier", about, "Save")
        self.setMinimumWidth(620)
        self.fields: dict[str, QLineEdit] = {}
        self._differing = {key for key in DETAILS if len({getattr(setup, key) for setup in present}) > 1}
        for key, detail in DETAILS.items():
            name = detail.name.capitalize() + (" (mm)" if key.endswith("_mm") else "")
            hint = "Differs between the sessions" if key in self._differing else f"Such as {detail.example}"
            field = QLineEdit(maxLength=LONGEST_TEXT, placeholderText=hint)
            self.fields[key] = self.add(name, field, "Leave it empty if it is not known")
        self.fill(present[0].changed(dict.fromkeys(self._differing)))
        self.apply = lambda: Setup().changed(self.details())
        self.finished.connect(self.deleteLater)

    def fill(self, setup: Setup) -> None:
        for key, value in setup.known().items():
            self.fields[key].setText(f"{value:g}" if isinstance(value, float) else value)

    def details(self) -> dict[str, str]:
        typed = {key: field.text().strip() for key, field in self.fields.items()}
        return {key: text for key, text in typed.items() if text or key not in self._differing}
