"""Asks what an ONNX file does not say of its network."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from myocue.app.gui.widgets.form import Form


class NetworkForm(Form):
    def __init__(self, network: Path, session: Path, parent: QWidget) -> None:
        about = f"{network.name} must take the channels, rate and unit of {session.name}, which will test it."
        super().__init__(parent, "Import a network", about, "Import")
        tip = "What the outputs stand for, in their order. The one named rest gives no command"
        self.labels = self.text("Outputs, in order", tip=tip, placeholder="such as rest, fist, open")
        self.length = QDoubleSpinBox(decimals=1, minimum=1, maximum=5000, value=200, suffix=" ms")
        self.add("Window", self.length)
        self.filtered = self.tick(
            "It expects Myocue's filters", "Otherwise it is given the signal as it was recorded"
        )
        self.channels_last = self.tick(
            "A window is samples × channels", "Needed only where the shape of its input does not show this"
        )
        self.ok_button.setEnabled(False)
        self.labels.textChanged.connect(lambda text: self.ok_button.setEnabled("," in text.strip(", ")))

    def chosen(self) -> dict[str, Any]:
        """The arguments of `import_model`."""
        return {
            "labels": self.labels.text().strip(", ").split(","),
            "window_ms": self.length.value(),
            "filtered": self.filtered.isChecked(),
            "channels_last": self.channels_last.isChecked() or None,
        }
