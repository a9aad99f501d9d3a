"""What the first step shows in place of its form while a session is being resumed."""

from PySide6.QtWidgets import QWidget

from myocue.app.gui.widgets.controls import Button, column, configured, row
from myocue.app.gui.widgets.theme import text_label
from myocue.app.live.recording.plan import Plan
from myocue.core.text.wording import counted


class ResumeCard(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title = text_label(role="title")
        self.facts = text_label()
        self.leave = configured(
            Button("Start a new run instead"), toolTip="The session stays as it is, and can be resumed later"
        )
        self.setLayout(configured(column(self.title, self.facts, row(self.leave, None), None), spacing=12))
        self.hide()

    def show_plan(self, plan: Plan) -> None:
        assert plan.output is not None
        self.title.setText(f"Resuming {plan.meta.subject}, {plan.protocol.name}")
        self.facts.setText(
            f"Left to do: {len(plan.pending)} of its {counted(len(plan.steps), 'trial')}. "
            f"The run carries on in the same file, {plan.output.name}, with its side, protocol and language."
        )
