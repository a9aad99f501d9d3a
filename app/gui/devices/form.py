"""One device's spec as a form, built from what its driver declares."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from myocue.app.gui.devices.address_field import AddressField
from myocue.app.gui.devices.layout_field import LayoutField
from myocue.app.gui.devices.setting_fields import Fields, add_fields, add_row, entered, new_form, replace_form
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import Choice, keep_narrow
from myocue.core.errors import MyocueError
from myocue.devices.registry import KINDS, LAYOUT, Spec, device_class, parse_spec

ADDRESS_NAMES = {"serial": "Port", "file": "File", "lsl": "Stream", "library": "Board", "tcp": "Address"}


class DeviceForm(QWidget):
    """`known` maps a kind to the spec last used with it. A `second` device may be none, and has no layout."""

    changed = Signal()

    def __init__(self, known: dict[str, Spec], folder: Path, second: bool = False) -> None:
        super().__init__()
        self._known = known
        self._folder = folder
        self._second = second
        self.kind = Choice(maxVisibleItems=20)
        self.kind.setToolTip("The kind of device. Its settings appear below.")
        keep_narrow(self.kind)
        if second:
            self.kind.addItem("None", "")
        for kind in KINDS:
            self.kind.addItem(device_class(kind).TITLE, kind)
        self.address: AddressField | None = None
        self.electrodes: LayoutField | None = None
        self.fields: Fields = {}
        self._page = QWidget()
        self._column = QVBoxLayout(self)
        self._column.addWidget(self.kind)
        self._column.addWidget(self._page)
        self._column.addStretch()
        self.kind.currentIndexChanged.connect(self._kind_chosen)

    def set_spec(self, text: str) -> None:
        spec = parse_spec(text)
        self._known[spec.kind] = spec
        self.kind.blockSignals(True)
        self.kind.setCurrentIndex(max(0, self.kind.findData(spec.kind)))
        self.kind.blockSignals(False)
        self._kind_chosen()

    def spec(self) -> str:
        """Only what differs from the defaults. Raises MyocueError if the form is incomplete."""
        if not (kind := self.kind.currentData()):
            return ""
        device = device_class(kind)
        address = self.address.address() if self.address else ""
        if not address and device.LINK in ADDRESS_NAMES:
            verb = "Type" if device.LINK == "tcp" else "Choose"
            raise MyocueError(f"{verb} the {ADDRESS_NAMES[device.LINK].lower()} for {device.TITLE}.")
        options = entered(self.fields)
        if self.electrodes and (layout := self.electrodes.value()):
            options[LAYOUT.key] = layout
        return str(Spec(kind, address, options))

    def _kind_chosen(self) -> None:
        self.address = None
        self.electrodes = None
        self.fields = {}
        page, form = new_form()
        if kind := self.kind.currentData():
            self._fill(form, self._known.get(kind, Spec(kind)))
        else:
            about = (
                "A second device, such as a glove or a stream of LSL markers, records on the same timeline."
            )
            form.addWidget(theme.text_label(about, "muted"), 0, 0, 1, 2)
        replace_form(self._column, self._page, page, after=self.kind)
        self._page = page
        self.changed.emit()

    def _fill(self, form: QGridLayout, spec: Spec) -> None:
        device = device_class(spec.kind)
        if device.ADDRESS_HELP:
            self.address = AddressField(
                spec.kind, device.LINK, device.ADDRESS_HELP, spec.address, self._folder
            )
            self.address.box.editTextChanged.connect(self.changed)
            add_row(form, ADDRESS_NAMES.get(device.LINK, "Address"), self.address)
        if not self._second:
            self.electrodes = LayoutField(spec.options.get(LAYOUT.key, ""))
            self.electrodes.changed.connect(self.changed)
            add_row(form, "Electrodes", self.electrodes)
        self.fields = add_fields(form, device.SETTINGS, spec.options, self.changed.emit)
