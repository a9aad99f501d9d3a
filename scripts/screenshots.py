"""Runs the tutorial and the demo in the real window, and saves the manual's pictures."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from myocue.app.gui.window import MainWindow
    from myocue.app.live.recording.recorder import Recorder

Save = Callable[[str, Callable[[], object]], None]


def mid_trial(recorder: "Recorder | None", number: int) -> bool:
    if recorder is None or len(recorder.marks.trials) < number:
        return False
    cue = recorder.status().cue
    return cue.stage == "move" and 0.6 < cue.fraction < 0.75


def demo(window: "MainWindow", save: Save) -> None:
    window.run_demo()
    save("record", lambda: mid_trial(window.station.recorder, 3))
    window.show_workspace(window.feedback)
    save("feedback", lambda: mid_trial(window.station.recorder, 9))
    panel = window.analyse
    save("analyse", lambda: panel.models.result_page.matrix.isVisible() and not panel.jobs.job)
    panel.pages.setCurrentWidget(panel.analyses)
    panel.analyses.run_button.click()
    save("compare", lambda: panel.analyses.view.found and not panel.jobs.job)


def tutorial(window: "MainWindow", save: Save) -> None:
    window.show_workspace(control := window.control)
    control.bar.subject.setText("S01")
    page = control.try_it
    page.train_button.click()
    save("", control.check.start.isEnabled)
    control.check.start.click()
    save("tutorial-cue", lambda: mid_trial(page.recorder, 3))
    save("tutorial-hand", lambda: page.model and page.shown_s > 6 and page.model.output.strength > 0.5)
    page.stop_button.click()
    control.pages.setCurrentWidget(test := control.tasks["tac"])
    test.fields["repetitions"].setText("1")
    test.start_button.click()
    save("tutorial-target", lambda: test.run and test.run.scene.stage == "go" and test.run.scene.left < 0.98)
    save("tutorial-results", lambda: test.view.found and not control.jobs.job)


def main(folder: Path) -> None:
    from PySide6.QtWidgets import QApplication, QPushButton

    from myocue.app.gui.widgets.theme import apply_theme
    from myocue.app.gui.window import MainWindow

    app = QApplication([])
    apply_theme(app)

    def save(name: str, ready: Callable[[], object]) -> None:
        deadline = time.monotonic() + 300
        while not ready():
            if time.monotonic() > deadline:
                sys.exit(f"The window never got ready for {name}.png.")
            for button in window.findChildren(QPushButton):
                if button.text() == "Dismiss" and button.isVisible():
                    button.click()  # a warning about this computer, such as that it may fall asleep
            app.processEvents()
            time.sleep(0.01)
        app.processEvents()
        if name:  # or else it only waits
            window.grab().save(str(folder / f"{name}.png"))

    for walk, size in (tutorial, (1093, 614)), (demo, (1366, 720)):
        window = MainWindow()
        window.station.set_study(window.station.study / walk.__name__)
        window.resize(*size)
        window.show()
        try:
            walk(window, save)
        finally:
            window.shutdown()
            window.hide()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
