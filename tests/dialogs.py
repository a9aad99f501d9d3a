from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication


def answer(choice):
    """Press this button of the message box that is about to open."""

    def click():
        box = QApplication.activeModalWidget()  # a temporary would take its button with it
        box.button(choice).click()

    QTimer.singleShot(0, click)
