"""Entering the set-up of the chosen sessions."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtWidgets import QWidget

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.gui.widgets.setup_form import SetupForm
from myocue.app.work.entries import Entry
from myocue.core.errors import MyocueError
from myocue.storage.setup_file import study_setup


def ask_setup(
    entries: Sequence[Entry], jobs: JobBar, parent: QWidget, done: Callable[[], object]
) -> SetupForm:
    paths = [entry.path for entry in entries]
    which = paths[0].name if len(paths) == 1 else f"these {len(paths)} sessions"
    about = f"For the methods paragraph of {which}, and for BIDS. No sample changes."
    form = SetupForm(parent, [entry.meta.setup for entry in entries], about)
    with suppress(MyocueError):  # Record says what is wrong with the file
        if (usual := study_setup(paths[0].parent)).known():
            tip = "Fill in the details that Record gives this study's sessions"
            fill = button("Use the study's", tip, partial(form.fill, usual))
            form.buttons.addButton(fill, form.buttons.ButtonRole.ResetRole)

    def finished(problems: list[str]) -> None:
        done()
        jobs.say(" ".join(problems) or f"Saved the set-up of {which}.", theme.BAD if problems else "")

    target = "myocue.app.work.describing:describe_setups"
    form.accepted.connect(lambda: jobs.run("Saving the set-up", finished, target, paths, form.details()))
    form.open()
    return form
