"""A button whose menu ticks one or more muscles."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy

from myocue.app.clinic.measuring.sites import Muscles
from myocue.core.text.wording import listed


class MusclePicker(QPushButton):
    picked = Signal()  # by the user

    def __init__(self, tip: str) -> None:
        super().__init__()
        self.setToolTip(tip)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setStyleSheet("QPushButton { text-align: left; padding-left: 6px }")
        self._choices: list[Muscles] = []
        self._menu = QMenu(self)
        self.setMenu(self._menu)

    def offer(self, choices: list[Muscles], ticked: list[Muscles]) -> None:
        self._choices = choices
        self._menu.clear()
        for muscles in choices:
            action = self._menu.addAction(muscles.name.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(muscles in ticked)
            action.toggled.connect(self._name)
            action.triggered.connect(self.picked)
        self._name()

    def tick(self, muscles: Muscles | None) -> None:
        channels = set(muscles.channels if muscles else ())
        self.offer(self._choices, [choice for choice in self._choices if set(choice.channels) <= channels])

    @property
    def ticked(self) -> list[Muscles]:
        return [
            m for m, action in zip(self._choices, self._menu.actions(), strict=True) if action.isChecked()
        ]

    @property
    def muscles(self) -> Muscles | None:
        if not (ticked := self.ticked):
            return None
        return Muscles(listed([m.name for m in ticked], 3), tuple(k for m in ticked for k in m.channels))

    def _name(self) -> None:
        self.setText(self.muscles.name.replace("&", "&&") if self.muscles else "None")
