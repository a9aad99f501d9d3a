import threading
import weakref

from PySide6.QtCore import QTimer


def test_a_dropped_qt_object_is_deleted_on_the_gui_thread_whoever_allocates(qtbot):
    threads, kept = [], []
    timer = QTimer()
    timer.start(1000)
    timer.cycle = timer
    weakref.finalize(timer, lambda: threads.append(threading.current_thread()))
    del timer
    busy = threading.Thread(target=lambda: kept.extend([] for _ in range(100_000)))
    busy.start()
    busy.join()
    qtbot.waitUntil(lambda: bool(threads), timeout=30_000)
    assert threads == [threading.main_thread()]
