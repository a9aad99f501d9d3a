"""The program's colours, style sheet and plain-text labels."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QLabel

BACKGROUND = "#14181f"
PANEL = "#1e242e"
RAISED = "#2b3442"
LINE = "#3b4657"
TEXT = "#e8edf4"
MUTED = "#9aa7b8"
ACCENT = "#4cb8f5"
GOOD = "#4fd39a"
WARN = "#f5c04c"
BAD = "#ff7a70"
DISABLED = "#657184"

_STYLE = f"""
QLabel[role="title"] {{ font-size: 22px; font-weight: 600; }}
QLabel[role="heading"] {{ font-size: 16px; font-weight: 600; }}
QLabel[role="muted"] {{ color: {MUTED}; }}
QLabel[role="warning"] {{ color: {WARN}; }}
QPushButton {{ background: {RAISED}; border: 1px solid {LINE}; border-radius: 5px; padding: 6px 14px; }}
QPushButton:hover, QPushButton:focus, QPushButton:checked {{ border-color: {ACCENT}; }}
QPushButton:pressed, QPushButton:checked {{ background: {LINE}; }}
QPushButton[primary="true"] {{
    background: {ACCENT}; border-color: {ACCENT}; color: {BACKGROUND}; font-weight: 600;
}}
QPushButton[primary="true"]:hover, QPushButton[primary="true"]:focus {{ border-color: {TEXT}; }}
QPushButton:disabled {{ background: {PANEL}; border-color: {RAISED}; color: {DISABLED}; }}
QLineEdit {{ background: {RAISED}; border: 1px solid {LINE}; border-radius: 4px; padding: 4px; }}
QLineEdit:focus {{ border-color: {ACCENT}; }}
QAbstractSpinBox, QComboBox {{ min-height: 26px; }}
QListView, QPlainTextEdit {{ background: {PANEL}; border: 1px solid {RAISED}; border-radius: 4px; }}
QCheckBox::indicator:unchecked, QListView::indicator:unchecked {{
    background: {RAISED}; border: 1px solid {DISABLED}; border-radius: 2px;
}}
QProgressBar {{ background: {RAISED}; border: none; border-radius: 4px; text-align: center; }}
QProgressBar::chunk {{ background: #2878a8; border-radius: 4px; }}
QTabBar::tab {{ padding: 8px 16px; color: {MUTED}; border-bottom: 3px solid transparent; }}
QTabBar::tab:hover {{ color: {TEXT}; }}
QTabBar::tab:selected {{ color: {TEXT}; border-bottom-color: {ACCENT}; }}
QTabBar::tab:disabled {{ color: {DISABLED}; }}
QTabWidget::pane {{ border: none; }}
QToolTip {{ background: {RAISED}; color: {TEXT}; border: 1px solid {LINE}; padding: 4px; }}
"""


def apply_theme(app: QApplication) -> None:
    if app.styleSheet() == _STYLE:
        return
    app.setStyle("Fusion")
    role = QPalette.ColorRole
    palette = QPalette(QColor(RAISED), QColor(BACKGROUND))
    colours = {
        role.Base: RAISED,
        role.Button: PANEL,
        role.AlternateBase: PANEL,
        role.Highlight: "#24628a",
        role.HighlightedText: TEXT,
        role.PlaceholderText: MUTED,
        role.Link: ACCENT,
    }
    for part, colour in colours.items():
        palette.setColor(part, QColor(colour))
    for part in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(part, QColor(TEXT))
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(DISABLED))
    app.setPalette(palette)
    font = app.font()
    font.setPixelSize(14)
    app.setFont(font)
    app.setStyleSheet(_STYLE)


def text_label(text: str = "", role: str = "") -> QLabel:
    """A wrapping label that never reads its text as HTML. Roles: title, heading, muted, warning."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setProperty("role", role)
    return label


def plain_tip(text: str) -> str:
    """`text` as a tooltip that shows it literally."""
    return f"<p style='white-space: pre-wrap'>{escape(text)}</p>"
