"""A device's address: typed, or picked from the serial ports, a search or the disk."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QFileDialog, QGridLayout, QPushButton, QWidget

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import Choice, keep_narrow
from myocue.devices.registry import device_class

BUTTONS = {
    "serial": ("Refresh", "List the serial ports again"),
    "ble": ("Scan", "Look for Bluetooth devices nearby"),
    "lsl": ("Find", "Look for LSL streams on the network"),
    "library": ("List", "List the boards"),
    "file": ("Browse…", "Choose a session to replay"),
}
NOTHING = {
    "serial": "No serial port was found. Plug the device in and press Refresh, or type the port.",
    "ble": "Nothing was found. Switch the device on, bring it closer and scan again.",
    "lsl": "No stream was found. Start the program that sends it, check the firewall, and look again.",
    "library": "No board was found. Plug it in and press List, or type its name.",
}
LOOKING = {
    "serial": "Listing serial ports…",
    "ble": "Scanning for Bluetooth devices…",
    "lsl": "Looking for streams…",
    "library": "Listing the boards…",
}


def discover(link: str, kind: str) -> list[tuple[str, str]]:
    """Addresses with their descriptions, likeliest first. Opens no port and greets no device."""
    if link == "serial":
        from myocue.devices.transports.serial_link import list_ports

        return list_ports()
    if link != "ble":
        return device_class(kind).addresses()
    from myocue.devices.transports.ble_link import scan

    return [(address, name) for address, name, _ in sorted(scan(), key=lambda found: found[2] != kind)]


class AddressField(QWidget):
    def __init__(self, kind: str, link: str, hint: str, address: str, folder: Path) -> None:
        super().__init__()
        self._kind = kind
        self._link = link
        self._help = hint
        self._folder = folder
        self._search = Background(self)
        self.box = Choice(editable=True)
        self.box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        keep_narrow(self.box)
        self.box.setEditText(address)
        self.box.setToolTip(theme.plain_tip(self._help))
        if link in LOOKING and (line := self.box.lineEdit()):
            line.setPlaceholderText("Pick from the list, or type")
        self.hint = theme.text_label(self._help, "muted")
        title, tip = BUTTONS.get(self._link, ("", ""))
        self.button = QPushButton(title, autoDefault=False)
        self.button.setToolTip(tip)
        self.button.clicked.connect(self._browse if self._link == "file" else self._look)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.box, 0, 0, 1, 1 if link in BUTTONS else 2)
        grid.addWidget(self.button, 0, 1)
        grid.addWidget(self.hint, 1, 0, 1, 2)
        grid.setColumnStretch(0, 1)
        self.button.setVisible(self._link in BUTTONS)
        if self._link == "serial":
            self._look()

    def address(self) -> str:
        index = self.box.findText(self.box.currentText())
        return self.box.itemData(index) if index >= 0 else self.box.currentText().strip()

    def _browse(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self, "Session to replay", str(self._folder), "Sessions (*.h5)")
        if path:
            self.box.setEditText(path)

    def _look(self) -> None:
        link, kind = self._link, self._kind
        self.button.setEnabled(False)
        self.hint.setText(LOOKING[link])
        self._search.ask(lambda: discover(link, kind), self._offer, self._refused)

    def _refused(self, cause: str) -> None:
        self.button.setEnabled(True)
        self.hint.setText(cause)

    def _offer(self, found: list[tuple[str, str]]) -> None:
        self.button.setEnabled(True)
        typed = self.address()
        self.box.blockSignals(True)  # the choice stays as it was, so a preview carries on
        self.box.clear()
        for address, description in found:
            self.box.addItem(f"{address}  ({description})" if description else address, address)
        self.box.setCurrentIndex(self.box.findData(typed))
        if self.box.currentIndex() < 0:
            self.box.setEditText(typed)
        self.box.blockSignals(False)
        self.hint.setText(f"{len(found)} found in the list. {self._help}" if found else NOTHING[self._link])
