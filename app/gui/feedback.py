"""The Feedback workspace: live muscle activity, with no protocol running."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QDialog, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from myocue.app.gui import theme
from myocue.app.gui.bench import Bench
from myocue.app.gui.views.panel import LivePanel
from myocue.devices.registry import device_class, parse_spec

PAGE = 16  # channels


class FeedbackWorkspace(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.panel = LivePanel(bench)
        self.status = theme.text_label(role="muted")
        self.status.hide()
        self.connect_button = QPushButton("Connect")
        self.connect_button.setProperty("primary", True)
        self.connect_button.setToolTip("Connect the chosen device")
        self.connect_button.clicked.connect(lambda: bench.connect_device())

        self._tools = QWidget()
        self._row = QHBoxLayout(self._tools)
        self._row.setContentsMargins(0, 0, 0, 0)
        radar = self.panel.radar
        self.capture_button = self._button(
            "Capture target", "T", "Keep this pattern to aim for", radar.capture
        )
        self.clear_button = self._button("Clear target", "C", "Remove the target", radar.clear_target)
        self._button("Reset scale", "R", "Forget past peaks", self.panel.reset_scale)
        self._row.addStretch()
        self.page = self._choice("Channels shown in the traces", {}, "")
        self.page.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.page.currentIndexChanged.connect(self._turn_page)
        self.span = self._choice("Time shown in the traces", {f"{s} s": s for s in (1, 2, 5, 10)}, "5 s")
        self.zoom = self._choice("Height of the traces", {f"Zoom ×{g}": g for g in (1, 2, 5, 10)}, "Zoom ×1")
        self.span.currentIndexChanged.connect(self._zoom)
        self.zoom.currentIndexChanged.connect(self._zoom)
        self.pause_button = self._button("Pause", "P", "Freeze the views; a recording goes on", self._pause)
        self.pause_button.setCheckable(True)
        self.snapshot_button = self._button("Snapshot", "S", "Save a PNG in the study folder", self._snapshot)
        self.screen_button = self._button(
            "Full screen", "F", "Fill the screen; Esc returns", self._toggle_screen
        )

        self._body = QWidget()
        self._column = column = QVBoxLayout(self._body)
        column.addStretch()
        for widget in self._tools, self.status, self.panel:
            column.addWidget(widget)
        column.addWidget(self.connect_button, 0, Qt.AlignmentFlag.AlignHCenter)
        column.addStretch()
        self._home = QVBoxLayout(self)
        self._home.setContentsMargins(0, 0, 0, 0)
        self._home.addWidget(self._body)
        self._screen = QDialog(self, Qt.WindowType.Window)
        self._screen.setWindowTitle("Myocue feedback")
        self._stage = QVBoxLayout(self._screen)
        self._screen.finished.connect(self._dock)

        self.panel.live_changed.connect(self._live_changed)
        bench.device_changed.connect(self._offer_connection)
        bench.recording_changed.connect(self._offer_connection)
        self._live_changed(False)

    def _button(self, text: str, key: str, tip: str, act: Callable[[], None]) -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.setToolTip(f"{tip} ({key})")
        button.clicked.connect(lambda: act())
        QShortcut(QKeySequence(key), button).activated.connect(button.click)
        self._row.addWidget(button)
        return button

    def _choice(self, tip: str, items: dict[str, int], chosen: str) -> QComboBox:
        box = QComboBox()
        box.setToolTip(tip)
        for text, value in items.items():
            box.addItem(text, value)
        box.setCurrentText(chosen)
        self._row.addWidget(box)
        return box

    def _live_changed(self, live: bool) -> None:
        self._tools.setVisible(live)
        self._column.setStretchFactor(self.panel, int(live))
        for spacer in 0, self._column.count() - 1:
            self._column.setStretch(spacer, int(not live))
        channels = len(self.panel.heatmap.values)
        pages = (f"{first + 1}–{min(channels, first + PAGE)}" for first in range(0, channels, PAGE))
        self.page.clear()
        self.page.addItems(["All channels", *pages])
        self.page.setVisible(channels > PAGE)
        self.status.hide()
        self.pause_button.setChecked(False)
        self._pause()
        self._offer_connection()

    def _offer_connection(self) -> None:
        acquisition = self._bench.acquisition
        self.connect_button.setText(f"Connect: {device_class(parse_spec(self._bench.spec).kind).TITLE}")
        self.connect_button.setEnabled(not self._bench.recording)
        self.connect_button.setVisible(
            acquisition is None or acquisition.state in ("failed", "ended", "stopped")
        )

    def _turn_page(self, page: int) -> None:
        self.panel.traces.show_channels(slice((page - 1) * PAGE, page * PAGE) if page > 0 else slice(None))

    def _zoom(self) -> None:
        self.panel.traces.seconds = self.span.currentData()
        self.panel.traces.set_gain(self.zoom.currentData())

    def _pause(self) -> None:
        self.panel.paused = self.pause_button.isChecked()
        self.pause_button.setText("Resume" if self.panel.paused else "Pause")
        self.span.setEnabled(not self.panel.paused)

    def _snapshot(self) -> None:
        path = self._bench.study / f"feedback-{datetime.now():%Y%m%d-%H%M%S-%f}"[:-3]
        path = path.with_suffix(".png")
        with suppress(OSError):  # the save then fails too, and says so
            path.parent.mkdir(parents=True, exist_ok=True)
        saved = self.panel.grab().save(str(path))
        self.status.setText(
            f"Saved {path}" if saved else f"Cannot write {path}. Choose another study folder."
        )
        self.status.show()

    def _toggle_screen(self) -> None:
        if self._screen.isVisible():
            self._screen.reject()
            return
        self._stage.addWidget(self._body)
        self.screen_button.setText("Leave full screen")
        self._screen.showFullScreen()

    def _dock(self) -> None:
        self._home.addWidget(self._body)
        self._body.show()
        self.screen_button.setText("Full screen")
