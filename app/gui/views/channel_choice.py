"""Choosing which channels to trace, by ticking them or by typing."""

import re
from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from myocue.app.clinic.measuring.sites import spoken
from myocue.app.gui.widgets import theme
from myocue.core.errors import MyocueError

_HINT = "Tick the channels to show. With none ticked, all are shown."


def parse_channels(text: str, names: Sequence[str]) -> list[int]:
    """The channels, from 0, that a list such as "1-4, 7, Biceps" means."""
    known = {said.casefold(): k for k, name in enumerate(names) for said in (spoken(name), name)}
    chosen: set[int] = set()
    for part in filter(None, map(str.strip, re.split("[,;]", text))):
        span = re.fullmatch(r"([0-9]{1,5})(?:\s*[-–]\s*([0-9]{1,5}))?", part)
        first, last = sorted((int(span[1]), int(span[2] or span[1]))) if span else (0, 0)
        if 1 <= first <= last <= len(names):
            chosen.update(range(first - 1, last))
        elif part.casefold() in known:
            chosen.add(known[part.casefold()])
        else:
            raise MyocueError(f"There is no channel {part!r}. Use names, or numbers from 1 to {len(names)}.")
    return sorted(chosen)


class ChannelChoice(QFrame):
    """A pop-up. `chosen` carries the channels, from 0, after every change; none stands for all."""

    chosen = Signal(list)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.typed = QLineEdit()
        self.ticks = QListWidget()
        self.typed.setAccessibleName("Channels to show")
        self.typed.setPlaceholderText("or type numbers and names, such as 1-4, 7")
        self.typed.setClearButtonEnabled(True)
        self.ticks.setWrapping(True)
        self.hint = theme.text_label(_HINT, "muted")
        self._names: Sequence[str] = ()
        column = QVBoxLayout(self)
        for widget in self.hint, self.typed, self.ticks:
            column.addWidget(widget)
        self.resize(420, 340)
        self.typed.textEdited.connect(self._read)
        self.typed.returnPressed.connect(self.hide)
        self.ticks.itemChanged.connect(self._ticked)

    def offer(self, names: Sequence[str], shown: list[int], under: QWidget) -> None:
        self._names = names
        self._tick(shown if len(shown) < len(names) else [])
        self.typed.clear()
        corner = under.mapToGlobal(under.rect().bottomLeft())
        room = under.screen().availableGeometry()
        self.move(
            min(corner.x(), room.right() - self.width()), min(corner.y(), room.bottom() - self.height())
        )
        self.show()
        self.typed.setFocus()

    def _tick(self, channels: list[int]) -> None:
        self.ticks.clear()
        for k, name in enumerate(self._names):
            item = QListWidgetItem(spoken(name))
            item.setCheckState(Qt.CheckState.Checked if k in channels else Qt.CheckState.Unchecked)
            self.ticks.addItem(item)
        self._say(_HINT, "muted")

    def _read(self, text: str) -> None:
        try:
            channels = parse_channels(text, self._names)
        except MyocueError as error:
            self._say(str(error), "warning")
        else:
            self._tick(channels)
            self.chosen.emit(channels)

    def _ticked(self) -> None:
        self.typed.clear()
        states = (self.ticks.item(k).checkState() for k in range(self.ticks.count()))
        self.chosen.emit([k for k, state in enumerate(states) if state == Qt.CheckState.Checked])

    def _say(self, text: str, role: str) -> None:
        self.hint.setText(text)
        theme.set_role(self.hint, role)
