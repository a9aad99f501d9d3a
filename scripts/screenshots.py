"""Runs the demo in the real window and saves a picture of each workspace. See scripts/screenshots."""

import sys
import time
from collections.abc import Callable
from pathlib import Path


def main(folder: Path) -> None:
    from PySide6.QtWidgets import QApplication

    from myocue.app.gui.theme import apply_theme
    from myocue.app.gui.window import MainWindow

    app = QApplication([])
    apply_theme(app)
    window = MainWindow()
    window.resize(1366, 720)
    window.show()

    def save(name: str, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + 180
        while not ready():
            if time.monotonic() > deadline:
                sys.exit(f"The window never got ready for {name}.png.")
            app.processEvents()
            time.sleep(0.01)
        app.processEvents()
        window.grab().save(str(folder / f"{name}.png"))

    def late_in_trial(number: int) -> bool:
        recorder = window.record.run.recorder
        if recorder is None or len(trials := recorder.marks.trials) != number - 1:
            return False
        due_s = 2 * trials[-1].stop_s - trials[-2].stop_s
        return recorder.tape.now_s > due_s - 0.4

    try:
        window.run_demo()
        save("record", lambda: late_in_trial(3))
        window.show_workspace(window.feedback)
        save("feedback", lambda: late_in_trial(6))
        save("analyse", window.analyse.result_page.matrix.isVisible)
    finally:
        window.shutdown()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
