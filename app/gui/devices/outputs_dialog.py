"""Choosing where the signal, the cues and a model's commands are sent."""

import time
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QGridLayout, QVBoxLayout, QWidget

from myocue.app.gui.devices.address_field import AddressField
from myocue.app.gui.devices.setting_fields import Fields, add_fields, add_row, entered, new_form, replace_form
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import Choice, button, configured, row, scrolling
from myocue.app.host.settings import recall, remember
from myocue.app.live.outputs.base import REST, Command, CueMark, Values
from myocue.app.live.outputs.registry import KINDS, output_class
from myocue.app.live.outputs.sender import Sender
from myocue.app.live.station import Station
from myocue.core.errors import MyocueError
from myocue.devices.registry import Spec, parse_spec

_STATES = {
    "opening": ("Opening", "warning"),
    "sending": ("Sending", "good"),
    "failed": ("Not sending", "bad"),
    "closed": ("Stopped", "muted"),
}


class OutputRow(QWidget):
    """One output that is in use."""

    def __init__(self, station: Station, sender: Sender) -> None:
        super().__init__()
        self._station = station
        self._sender = sender
        self.state = configured(theme.text_label(), wordWrap=False, minimumWidth=110)
        self.last_sent = theme.text_label(role="muted")
        self.trouble = theme.text_label(role="warning")
        self.stop = configured(
            button("Stop", "Send rest, and then nothing more", self._stop), autoDefault=False
        )
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.state, 0, 0)
        grid.addWidget(theme.text_label(sender.spec), 0, 1)
        grid.addWidget(self.stop, 0, 2)
        grid.addWidget(self.last_sent, 1, 1, 1, 2)
        grid.addWidget(self.trouble, 2, 1, 1, 2)
        grid.setColumnStretch(1, 1)

    def refresh(self) -> None:
        words, role = _STATES[self._sender.state]
        if self._sender.state == "sending" and self._sender.last_sent is None:
            words, role = "Open", "muted"
        self.last_sent.setText(_last_sent_in_words(self._sender))
        self.state.setText(f"● {words}")
        theme.set_role(self.state, role)
        self.trouble.setText(self._sender.trouble)
        self.trouble.setVisible(self._sender.state == "failed")

    def _stop(self) -> None:
        outputs = self._station.outputs
        outputs.use([spec for spec in outputs.specs if spec != self._sender.spec])


class OutputsDialog(QDialog):
    """Each change takes effect at once. With `for_model`, a new output is set up for commands."""

    def __init__(self, station: Station, parent: QWidget | None = None, *, for_model: bool = False) -> None:
        super().__init__(parent)
        self.setWindowTitle("Outputs")
        self.resize(680, 560)
        self._station = station
        self._for_model = for_model
        self.rows: dict[Sender, OutputRow] = {}
        self.fields: Fields = {}
        self._none = theme.text_label("Nothing is being sent.", "muted")
        self._list = QVBoxLayout()
        self.kind = Choice()
        for kind in KINDS:
            self.kind.addItem(output_class(kind).TITLE, kind)
        self.kind.setAccessibleName("Kind of output")
        self.kind.currentIndexChanged.connect(self._kind_chosen)
        self._page = QWidget()
        self.error = theme.text_label(role="warning")
        self.start = button("Start sending", "Add this output", self._start, primary=True)
        self.start.setDefault(True)
        close = configured(button("Close", "The outputs go on sending", self.reject), autoDefault=False)

        body = QWidget()
        self._column = QVBoxLayout(body)
        self._column.addWidget(theme.text_label("Sending to", "heading"))
        self._column.addWidget(self._none)
        self._column.addLayout(self._list)
        self._column.addSpacing(10)
        self._column.addWidget(theme.text_label("Add an output", "heading"))
        self._column.addWidget(self.kind)
        self._column.addWidget(self._page)
        self._column.addStretch()
        scroll = scrolling(body)
        layout = QVBoxLayout(self)
        layout.addWidget(scroll, 1)
        layout.addWidget(self.error)
        layout.addLayout(row(None, close, self.start))
        timer = QTimer(self, interval=100)
        timer.timeout.connect(self._refresh)
        timer.start()
        self._kind_chosen()
        self._refresh()

    def spec(self) -> str:
        return str(Spec(self.kind.currentData(), self.address.address(), entered(self.fields)))

    def _kind_chosen(self) -> None:
        """The form is as it was last used. Nothing is sent until Start sending is pressed."""
        kind = self.kind.currentData()
        output = output_class(kind)
        last = parse_spec(recall(f"output_{kind}", "") or kind)
        # What is sent follows the page in use, whatever another page last chose.
        kept = {key: value for key, value in last.options.items() if key not in output.WITH_MODEL}
        spec = replace(last, options={**kept, **(output.WITH_MODEL if self._for_model else {})})
        page, form = new_form()
        form.addWidget(theme.text_label(output.ABOUT, "muted"), 0, 0, 1, 2)
        self.address = AddressField(kind, output.LINK, output.ADDRESS_HELP, spec.address, self._station.study)
        self.address.box.editTextChanged.connect(self._clear_error)
        add_row(form, output.ADDRESS_NAME, self.address)
        self.fields = add_fields(form, output.SETTINGS, spec.options, self._clear_error)
        replace_form(self._column, self._page, page, after=self.kind)
        self._page = page
        self._clear_error()

    def _clear_error(self) -> None:
        self.error.hide()

    def _start(self) -> None:
        """An output to the same place gives way to the new one."""
        text = self.spec()
        new = parse_spec(text)
        outputs = self._station.outputs
        others = [spec for spec in outputs.specs if _place(parse_spec(spec)) != _place(new)]
        try:
            outputs.use([*others, text])
        except MyocueError as error:
            self.error.setText(str(error))
            self.error.show()
            return
        remember(f"output_{new.kind}", text)
        self._refresh()

    def _refresh(self) -> None:
        senders = self._station.outputs.senders
        for gone in [sender for sender in self.rows if sender not in senders]:
            self.rows[gone].hide()
            self.rows.pop(gone).deleteLater()
        for sender in senders:
            if sender not in self.rows:
                self.rows[sender] = OutputRow(self._station, sender)
                self._list.addWidget(self.rows[sender])
            self.rows[sender].refresh()
        self._none.setVisible(not senders)


def _last_sent_in_words(sender: Sender) -> str:
    match message := sender.last_sent:
        case None:
            commands = sender.output.takes(Command(REST, 0.0, 0.0))
            return "Nothing sent yet." + ("" if commands else " It sends cues only, and no model's commands.")
        case Command(name, strength):
            what = name if name == REST else f"{name}, strength {strength:.0%}"
        case CueMark(kind, label, code):
            what = f"the cue “{kind}” of {label}, code {code}"
        case Values(values):
            what = ", ".join(f"{name} {value:z.2f}" for name, value in values.items())
    return f"Last sent: {what} ({max(0.0, time.perf_counter() - message.host_s):.0f} s ago)"


def _place(spec: Spec) -> tuple[str, str]:
    return spec.kind, spec.address
