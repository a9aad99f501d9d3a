"""A result's verdict, with each concern and what to do about it."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import column
from myocue.core.verdict import Concern, verdict_lines, verdict_of

_ROLES = {"good": "good", "doubtful": "warning", "failed": "bad"}


class VerdictView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.headline = theme.text_label()
        self.details = theme.text_label()
        self.setAccessibleName("Verdict")
        self.setLayout(column(self.headline, self.details))
        self.hide()

    def show_concerns(self, concerns: Sequence[Concern] | None) -> None:
        """None hides it, for when there is no result."""
        self.setVisible(concerns is not None)
        headline, *details = verdict_lines(concerns or ())
        self.headline.setText(headline)
        theme.set_role(self.headline, _ROLES[verdict_of(concerns or ())])
        self.details.setText("\n".join(f"• {line}" for line in details))
        self.details.setVisible(bool(details))
