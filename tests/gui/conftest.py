import pytest

from myocue.app.gui.theme import apply_theme


@pytest.fixture(scope="session", autouse=True)
def theme(qapp):
    apply_theme(qapp)
