"""The Browse page on the session of a test's `path` fixture, and ways to work it."""

import pointer
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QComboBox

from myocue.app.gui.analyse.browse.page import BrowsePage
from myocue.app.gui.widgets.form import Form
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.storage.session_file import open_session

WAIT = {"timeout": 60_000}


@pytest.fixture
def jobs(qapp):
    jobs = JobBar()
    yield jobs
    jobs.shutdown()


@pytest.fixture
def page(qtbot, jobs, path):
    page = BrowsePage(jobs)
    qtbot.addWidget(page, before_close_func=BrowsePage.shutdown)
    page.resize(1040, 600)
    with qtbot.waitActive(page):
        page.show()
    browse(qtbot, page, path)
    return page


def browse(qtbot, page, path):
    page.show_session(path)
    qtbot.waitUntil(
        lambda: bool(page.panel and page.panel.isVisible() and not page.panel.traces.reading), **WAIT
    )


def load(path):
    with open_session(path) as session:
        return session


def saved(qtbot, page):
    page.saver.fold_now()
    qtbot.waitUntil(lambda: page.saver.idle, **WAIT)
    return load(page.state.session.path)


def spot(page, time_s, y=12):
    return QPoint(round(page.panel.traces.pixel_at(time_s, 0).x()), y)


def drag(page, start_s, stop_s, y=12, modifier=pointer.PLAIN):
    pointer.drag(page.panel.traces.viewport(), spot(page, start_s, y), spot(page, stop_s, y), modifier)


def answer(page, label=None):
    (form,) = [form for form in page.findChildren(Form) if form.isVisible()]
    if label:
        form.findChild(QComboBox).setCurrentText(label)
    form.accept()
    return form
