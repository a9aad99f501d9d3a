"""Warnings and notes that take one line's room, however many there are."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from enum import IntEnum

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, configured, row, scrolling

_FOLD_HEIGHT = 72


class Urgency(IntEnum):
    OBSTACLE = 0  # nothing can go on until it is fixed, so it cannot be dismissed
    ACTION = 1
    NOTE = 2


@dataclass(frozen=True)
class Remark:
    text: str
    urgency: Urgency = Urgency.ACTION
    key: Hashable = None  # what it is dismissed by, if its text has figures that keep changing


class Remarks(QWidget):
    """Shows the most urgent remark, and folds the others away. `actions` are buttons to stand beside it."""

    def __init__(self, *actions: QPushButton) -> None:
        super().__init__()
        self._given: list[Remark] = []
        self._dismissed: set[Hashable] = set()
        self.first = theme.text_label(role="warning")
        self.others = theme.text_label(role="muted")
        self.more = configured(button("", "Show or fold away the other messages", self._show), checkable=True)
        self.dismiss = button(
            "Dismiss", "Hide what is shown here. A new message still appears", self._dismiss
        )
        self.others.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._fold = configured(scrolling(self.others), accessibleName="Other messages")
        self._fold.setFixedHeight(_FOLD_HEIGHT)
        lines = column(self.first, self._fold)
        self.setLayout(layout := row(lines, grow=[lines]))
        for control in *actions, self.more, self.dismiss:
            layout.addWidget(control, 0, Qt.AlignmentFlag.AlignTop)
        self._show()

    def text(self) -> str:
        """The text of every remark that is not dismissed, folded or not."""
        return "\n".join(remark.text for remark in self._standing())

    def show_remarks(self, remarks: Iterable[Remark]) -> None:
        given = sorted((one for one in dict.fromkeys(remarks) if one.text), key=lambda one: one.urgency)
        if given != self._given:
            self._given = given
            self._show()

    def forget_dismissals(self) -> None:
        self._dismissed.clear()
        self._show()

    def _standing(self) -> list[Remark]:
        return [
            remark
            for remark in self._given
            if remark.urgency == Urgency.OBSTACLE or (remark.key or remark.text) not in self._dismissed
        ]

    def _dismiss(self) -> None:
        """Folded warnings have not been read, so the next one is shown. Notes are dismissed together."""
        standing = self._standing()
        everything = self.more.isChecked() or standing[0].urgency == Urgency.NOTE
        self._dismissed.update(one.key or one.text for one in (standing if everything else standing[:1]))
        self.more.setChecked(False)
        self._show()

    def _show(self) -> None:
        standing = self._standing()
        if not standing:
            self.hide()
            return
        first, *others = standing
        unfolded = self.more.isChecked() and bool(others)
        self.first.setText(first.text)
        theme.set_role(self.first, "muted" if first.urgency == Urgency.NOTE else "warning")
        self.others.setText("\n".join(other.text for other in others))
        self._fold.setVisible(unfolded)
        self.more.setText("Fewer" if unfolded else f"{len(others)} more")
        self.more.setVisible(bool(others))
        self.dismiss.setVisible(first.urgency != Urgency.OBSTACLE or unfolded)
        self.setHidden(False)  # last, or the window would grow for parts that are then folded away
