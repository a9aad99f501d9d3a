import pytest

from myocue.app.gui.bench import Bench
from myocue.app.gui.theme import apply_theme


@pytest.fixture(scope="session", autouse=True)
def theme(qapp):
    apply_theme(qapp)


@pytest.fixture
def bench(qapp):
    bench = Bench()
    yield bench
    bench.shutdown()
