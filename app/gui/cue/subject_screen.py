"""A window for the subject alone, which fills the second monitor, or else the only one."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from myocue.app.gui.widgets.controls import button, column

_MARGIN = 40  # pixels under a question, for its frame


class SubjectScreen(QWidget):
    """Shows `view` and no controls. `page` is the experimenter's side of the same run."""

    def __init__(self, view: QWidget, page: QWidget) -> None:
        super().__init__(page, Qt.WindowType.Window)
        self._page = page
        self._keys: list[QShortcut] = []
        self.setWindowTitle("Myocue: subject")
        self.setLayout(column(view))
        QShortcut(QKeySequence("Esc"), self, self.hide)
        tip = "Fill the second monitor, or else this one, with what the subject sees. Esc hides it"
        self.button = self.command("Subject's screen", "F", tip, self.toggle)

    @property
    def covering(self) -> bool:
        """Whether it hides the experimenter's window."""
        return self.isVisible() and self.screen() == self._page.screen()

    def command(self, text: str, key: str, tip: str, action: Callable[[], object]) -> QPushButton:
        """A button for the page, and a key that presses it from either window."""
        made = button(f"{text} ({key})", tip, action)
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for window in self._page, self:
            self._keys.append(shortcut := QShortcut(QKeySequence(key), window, made.click))
            shortcut.setAutoRepeat(False)
        return made

    def set_active(self, active: bool) -> None:
        """Between runs the screen is hidden, and the keys are the page's own again."""
        for shortcut in self._keys:
            shortcut.setEnabled(active)
        if not active:
            self.hide()

    def toggle(self) -> None:
        if self.isVisible():
            self.hide()
            return
        own = self._page.screen()
        screen = next((other for other in QGuiApplication.screens() if other != own), own)
        self.setScreen(screen)
        self.setGeometry(screen.geometry())
        self.showFullScreen()

    def ask(self, dialog: QDialog) -> int:
        """Run the experimenter's dialog. On one monitor it takes a corner, and the cue stays in front."""
        dialog.setParent(self if self.covering else self._page, dialog.windowFlags())
        if self.covering:
            dialog.adjustSize()
            corner = self.geometry().bottomLeft()
            dialog.move(corner.x(), corner.y() - dialog.height() - _MARGIN)
        answer = dialog.exec()
        dialog.deleteLater()
        return answer
