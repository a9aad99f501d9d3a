"""Keeps Python's garbage collector on the GUI thread.

Left alone, it runs on whichever thread happens to allocate. A Qt object that it deletes there cannot stop its
timers, and the next one to fire crashes the program, with any recording in it.
"""

import gc
from functools import cache

from PySide6.QtCore import QCoreApplication, QTimer

_EVERY_MS = 250


@cache
def collect_on_gui_thread() -> QTimer:
    """From now on. Call it on the GUI thread, once the application exists."""
    gc.disable()
    timer = QTimer(QCoreApplication.instance(), interval=_EVERY_MS)
    timer.timeout.connect(collect_due)
    timer.start()
    return timer


def collect_due() -> None:
    """Collect the oldest generation that has passed Python's own threshold."""
    for generation in 2, 1, 0:
        if 0 < gc.get_threshold()[generation] < gc.get_count()[generation]:
            gc.collect(generation)
            return
