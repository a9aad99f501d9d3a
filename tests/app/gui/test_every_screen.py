"""Every dialog and banner fits a small laptop, and every control has a name and can be reached with Tab.

Nothing here lists them. Dialogs are found as classes and built from ARGUMENTS, banners by their role or
their class's name, and pages and controls in the window itself.
"""

import inspect
import os
import pkgutil
from importlib import import_module

import pytest
from bursts import burst_session
from PySide6 import QtWidgets as W
from PySide6.QtCore import QEvent, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QScreen
from PySide6.QtTest import QTest
from walking import SIZE, wait

from myocue.analysis import save_model, save_session, train
from myocue.app import gui
from myocue.app.gui.analyse.browse.recipe.trial_picker import Candidate
from myocue.app.gui.record.run_page import stop_question
from myocue.app.gui.record.steps import StepBar
from myocue.app.gui.widgets.form import Form
from myocue.app.gui.widgets.remarks import Remarks
from myocue.app.gui.window import MainWindow
from myocue.core.session import Metadata
from myocue.core.setup import Setup
from myocue.protocols.files import load_protocol

ROOM = QSize(SIZE[0], SIZE[1] - 30)  # under a dialog's title bar
WARNING = "The device on this port has sent nothing for a while, so check its power and its cable. " * 2
WORKSPACES = "record", "feedback", "control", "analyse"
CONTROLS = (
    *(W.QAbstractButton, W.QComboBox, W.QAbstractSpinBox, W.QLineEdit, W.QSlider),
    *(W.QAbstractItemView, W.QPlainTextEdit, W.QTextEdit, W.QTabBar),
)

# A value for each name of a required argument. A dialog that takes a new one adds it here.
ARGUMENTS = {
    "parent": lambda window: window,
    "station": lambda window: window.station,
    "study": lambda window: window.station.study,
    "folder": lambda window: window.station.study,
    "info": lambda window: window.station.acquisition.streams["emg"],
    "clinic": lambda window: window.feedback.clinic,
    "coach": lambda window: coach_of(window.feedback.clinic),
    "sessions": lambda window: [window.station.study / "s.h5"],
    "paths": lambda window: [window.station.study / "s.csv"],
    "model": lambda window: window.station.study / "lda.h5",
    "session": lambda window: window.station.study / "s.h5",
    "network": lambda window: window.station.study / "network.onnx",
    "target": lambda window: W.QLineEdit("ring-8", window),
    "channels": lambda _: 8,
    "own": lambda _: None,
    "trials": lambda _: [Candidate(1, "grip", {"Biceps": 120.0}, "uV", True)],
    "protocol": lambda _: load_protocol("finger-cycles"),
    "meta": lambda _: Metadata("S01"),
    "present": lambda _: [Setup()],
    "options": lambda _: {},
    "chosen": lambda _: [],
    "entries": lambda _: [],
    "subject": lambda _: "S01",
    "side": lambda _: "left",
    "title": lambda _: "A title",
    "about": lambda _: WARNING,
}


def coach_of(clinic):
    wait(lambda: clinic.tick() or clinic.coach)
    return clinic.coach


def dialog_classes():
    """Those of the program that are not merely the base of another."""
    for module in pkgutil.walk_packages(gui.__path__, f"{gui.__name__}."):
        import_module(module.name)
    found, waiting = [], [W.QDialog]
    while waiting:
        heirs = waiting.pop().__subclasses__()
        waiting += heirs
        found += [
            one for one in heirs if one.__module__.startswith(gui.__name__) and not one.__subclasses__()
        ]
    return sorted(found, key=lambda one: one.__name__)


def opener(kind):
    def build(window):
        parameters = inspect.signature(kind).parameters.values()
        names = [one.name for one in parameters if one.default is one.empty or one.name == "parent"]
        return kind(**{name: ARGUMENTS[name](window) for name in names})

    return build


def edit_form(window):
    form = Form(window, "Edit", WARNING)
    form.editable_choice("Movement", ["a", "b"], "a", "")
    form.number("Start", 1, 10, "s", "")
    form.ask(lambda: None)
    return form


def about(window):
    window.header.help.about_action.trigger()
    return window.findChild(W.QMessageBox)


DIALOGS = {kind.__name__: opener(kind) for kind in dialog_classes()}
DIALOGS |= {"Form": edit_form, "About": about, "Stop": lambda _: stop_question()}


@pytest.fixture(autouse=True)
def small_screen(monkeypatch):
    monkeypatch.setattr(QScreen, "availableGeometry", lambda _: QRect(0, 0, *SIZE))


@pytest.fixture(scope="module")
def owner(qapp, tmp_path_factory):
    """One window for all the dialogs."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MYOCUE_HOME", str(home))
        window = MainWindow(home)
    save_session(burst_session(), home / "s.h5")
    save_model(train(home / "s.h5"), home / "lda.h5")
    (home / "s.csv").write_text("a,b\n" + "1,2\n2,1\n" * 50)
    wait(lambda: window.station.acquisition.state == "streaming")
    yield window
    window.shutdown()
    window.deleteLater()


@pytest.fixture(params=[*WORKSPACES, *DIALOGS])
def screen(request):
    """A window, and the part of it to look at."""
    if request.param in WORKSPACES:
        window = request.getfixturevalue("window")
        window.show_workspace(workspace := getattr(window, request.param))
        wait(lambda: window.isActiveWindow() and window.station.acquisition.state == "streaming")
        for bar in workspace.findChildren(W.QTabBar):  # some pages are built when they are first turned to
            for index in range(0 if isinstance(bar, StepBar) else bar.count()):
                bar.setCurrentIndex(index)
        yield window, workspace
        return
    dialog = DIALOGS[request.param](request.getfixturevalue("owner"))
    dialog.show()
    dialog.activateWindow()
    wait(dialog.isActiveWindow)
    yield dialog, dialog
    dialog.done(0)


def parts(root):
    return [one for one in root.findChildren(W.QWidget) if one.window() is root.window()]


def called(widget):
    """Enough to find it in the source."""
    owner = widget.parentWidget()
    while owner and not type(owner).__module__.startswith(gui.__name__):
        owner = owner.parentWidget()
    names = [name for name, value in vars(owner or widget).items() if value is widget]
    return f"{type(owner).__name__}.{names[0] if names else type(widget).__name__}"


def turn_to(widget):
    """Bring every page that holds it to the front, and show whatever hides it. Returns what was shown."""
    shown = []
    while not widget.isWindow():
        parent = widget.parentWidget()
        if isinstance(parent, W.QStackedWidget):
            tabs = parent.parentWidget()
            (tabs if isinstance(tabs, W.QTabWidget) else parent).setCurrentWidget(widget)
        elif widget.isHidden():
            widget.show()
            shown.append(widget)
        widget = parent
    return shown


def is_banner(widget):
    by_name = type(widget).__name__.endswith(("Banner", "Notice", "Remarks", "VerdictView"))
    return by_name or (isinstance(widget, W.QLabel) and widget.property("role") == "warning")


def misfits(top):
    """What is beyond the screen, once the layouts have settled. No timer runs meanwhile."""
    for _ in range(4):
        W.QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    room = ROOM if isinstance(top, W.QDialog) else QSize(*SIZE)
    found = [f"{top.size().toTuple()}"] if top.size().boundedTo(room) != top.size() else []
    for one in top.findChildren(W.QPushButton):
        if one.isVisible() and one.window() is top and not within(one, W.QAbstractScrollArea):
            if not top.rect().contains(QRect(one.mapTo(top, QPoint()), one.size())):
                found.append(f"{called(one)} is outside")
            elif one.height() < one.fontMetrics().height() + 4:
                found.append(f"{called(one)} is squashed")
    return found


def within(widget, kinds):
    while (widget := widget.parentWidget()) and not widget.isWindow():
        if isinstance(widget, kinds):
            return True
    return False


def test_every_page_dialog_and_banner_fits(screen, request):
    top, root = screen
    if root is not top:  # as after a crash, with the window's own banner up as well
        top.header.report(WARNING)
    pages = [one for one in parts(root) if isinstance(one.parentWidget(), W.QStackedWidget)]
    banners = [one for one in parts(root) if is_banner(one) and not within(one, Remarks)]
    faults = {}
    for number, subject in enumerate([root, *pages, *banners]):
        size = top.size()
        inside = [subject, *parts(subject)] if subject in banners else []
        label = next((one for one in inside if isinstance(one, W.QLabel) and one.wordWrap()), None)
        buttons = [one for one in inside if isinstance(one, W.QPushButton)]
        shown = [widget for one in (subject, label, *buttons) if one for widget in turn_to(one)]
        if label:
            before = label.text()
            label.setText(WARNING)
        if found := misfits(top):
            faults[called(subject)] = found
        if folder := os.environ.get("MYOCUE_SCREENS"):
            top.grab().save(f"{folder}/{request.node.callspec.id}-{number}-{called(subject)}.png")
        if label:
            label.setText(before)
        for widget in shown:
            widget.hide()
        misfits(top)
        top.resize(size)
    assert not faults


def test_every_control_has_a_name_and_is_reached_with_tab(screen):
    top, root = screen
    widgets = [one for one in parts(root) + parts(getattr(top, "header", root)) if not within(one, CONTROLS)]
    unused = [one for one in widgets if one.isHidden()]  # such a button may get its words when it is needed
    for widget in widgets:  # all at once, whatever state they belong to
        widget.show()
    for widget in widgets:
        widget.setEnabled(True)
    blank = [
        one for one in unused if isinstance(one, W.QAbstractButton) and not one.text() and one.icon().isNull()
    ]
    widgets = [one for one in widgets if not one.focusProxy() and one not in blank]
    controls = [
        one
        for one in widgets
        if one.isVisible() and (isinstance(one, CONTROLS) or one.focusPolicy() & Qt.FocusPolicy.TabFocus)
    ]
    reached = set()
    for _ in range(len(controls) + 40):
        QTest.keyClick(top.focusWidget() or top, Qt.Key.Key_Tab)
        reached.add(top.focusWidget())

    def is_reached(control):
        if isinstance(control, W.QAbstractButton) and control.group():  # the arrow keys lead on from there
            return not reached.isdisjoint(control.group().buttons())
        if isinstance(control, W.QRadioButton):
            return not reached.isdisjoint(control.parentWidget().findChildren(W.QRadioButton))
        return control in reached

    def name(control):
        return control.accessibleName() or (control.text() if isinstance(control, W.QAbstractButton) else "")

    unreached = {called(one) for one in controls if not is_reached(one)}
    unnamed = {called(one) for one in controls if not any(map(str.isalpha, name(one)))}
    assert controls and not (unreached or unnamed), f"unreached: {unreached}; unnamed: {unnamed}"
