"""The Help menu, and F1 in every dialog."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMenu, QMessageBox, QWidget

from myocue import __version__
from myocue.app.gui.help.topics import FIRST_PAGE, topic_of
from myocue.app.gui.widgets.station import WatchedStation


class HelpMenu(QMenu):
    def __init__(self, station: WatchedStation, owner: QWidget) -> None:
        super().__init__(owner)
        self._station = station
        self._owner = owner
        self.here_action = self.addAction("Help with this screen", self._help_here)
        self.here_action.setShortcut(QKeySequence("F1"))
        self.addAction("Tutorial", lambda: _show_manual(owner.window(), FIRST_PAGE))
        self.addAction("Glossary", lambda: _show_manual(owner.window(), "glossary.md"))
        self.addSeparator()
        self.problem_action = self.addAction("Report a problem…", self._report_problem)
        self.about_action = self.addAction("About", self._about)
        owner.addAction(self.here_action)  # so that its key works while the menu is closed
        if isinstance(app := QApplication.instance(), QApplication):
            app.focusChanged.connect(self._lend_key)

    def _lend_key(self, _old: QWidget | None, new: QWidget | None) -> None:
        """A modal dialog blocks the keys of the window behind it, so each dialog gets this one too."""
        dialog = new.window() if new else None
        if isinstance(dialog, QDialog) and not dialog.inherits("ManualDialog"):
            outermost: QWidget = dialog
            while parent := outermost.parentWidget():
                outermost = parent
            if outermost is self._owner.window() and self.here_action not in dialog.actions():
                dialog.addAction(self.here_action)

    def _help_here(self) -> None:
        window = QApplication.activeWindow()
        if window is None or window.inherits("ManualDialog"):
            window = self._owner.window()
        _show_manual(window, topic_of(window))

    def _report_problem(self) -> None:
        from myocue.app.host.problem_report import save_problem_report

        usual = str(Path.home() / "myocue-problem.txt")
        name, _ = QFileDialog.getSaveFileName(self._owner, "Save a problem report", usual, "Text (*.txt)")
        if name:
            station = self._station
            save_problem_report(Path(name), [station.spec, station.second], station.outputs.specs)
            self._tell(
                "Report a problem",
                f"Saved {name}",
                "It has the versions, the device's settings and the log, with no names and no samples. "
                "Nothing was sent. Pass it to whoever supports Myocue for you, and say what you did, "
                "what you expected and what happened.",
            )

    def _about(self) -> None:
        self._tell(
            "About Myocue",
            f"Myocue {__version__}: cue, record, show and classify surface EMG.",
            "This is research software, not a certified medical device. "
            "Do not rely on it for diagnosis or treatment.\n\n"
            "Free under the MIT licence. It uses Qt through PySide6, under the LGPL.",
        )

    def _tell(self, title: str, text: str, details: str) -> None:
        box = QMessageBox(self._owner.window())
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setWindowTitle(title)
        box.setText(text)
        box.setInformativeText(details)
        box.open()


def _show_manual(window: QWidget, link: str) -> None:
    """It belongs to the window that asked, since a modal dialog blocks all but its own."""
    from myocue.app.gui.help.manual_dialog import ManualDialog  # late, so that the window starts sooner

    dialog = window.findChild(ManualDialog, options=Qt.FindChildOption.FindDirectChildrenOnly)
    dialog = dialog or ManualDialog(window)
    dialog.show()
    dialog.activateWindow()
    dialog.view.setFocus()
    dialog.open_link(link)
