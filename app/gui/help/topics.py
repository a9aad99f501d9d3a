"""Which part of the manual describes each screen."""

from PySide6.QtWidgets import QWidget

FIRST_PAGE = "tutorial.md"
# A module or a package of `myocue.app.gui`, and its link. The first that has a widget on the screen counts.
TOPICS = {
    "devices.outputs_dialog": "outputs.md",
    "devices.dialog": "devices.md",
    "cue.editor": "protocols.md",
    "adapting.band_dialog": "adapting.md",
    "adapting.fit_dialog": "adapting.md",
    "analyse.importing": "importing.md",
    "analyse.export_form": "exporting.md",
    "analyse.browse": "browsing.md",
    "analyse.maps_page": "grid-maps.md",
    "analyse.study": "analysing.md#the-studys-table",
    "analyse.models_page": "analysing.md#models",
    "analyse.analyses_page": "analysing.md#analyses",
    "analyse.workspace": "analysing.md",
    "feedback.exercise": "feedback.md#exercises-and-games",
    "feedback.sides_page": "feedback.md#left-and-right",
    "feedback.progress": "feedback.md#progress",
    "feedback.workspace": "feedback.md",
    "control.motion_page": "control.md#the-tests",
    "control.task_pages": "control.md#the-tests",
    "control.workspace": "control.md",
    "record.workspace": "recording.md",
}


def topic_of(window: QWidget) -> str:
    """The link for what a window shows now. A dialog with no topic takes that of the window behind it."""
    shown = [one for one in window.findChildren(QWidget) if one.isVisible() and one.window() is window]
    modules = {f"{type(widget).__module__}." for widget in (window, *shown)}
    for part, link in TOPICS.items():
        if any(module.startswith(f"myocue.app.gui.{part}.") for module in modules):
            return link
    parent = window.parentWidget()
    return topic_of(parent.window()) if parent else FIRST_PAGE
