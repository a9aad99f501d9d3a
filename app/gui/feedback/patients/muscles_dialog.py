"""Names the muscle and the side under each electrode, from a list or from a picture of the body."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import (
    QButtonGroup,
    QDialog,
    QGridLayout,
    QProgressBar,
    QRadioButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from myocue.app.clinic.coach import Coach
from myocue.app.clinic.measuring.motions import MUSCLES, known_muscle
from myocue.app.clinic.measuring.sites import Muscles, Site, on_both_sides, split_side
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.feedback.patients.body_map import BodyMap
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import Choice, button, configured, row
from myocue.core.session import SIDES

_HELP = (
    "Choose an electrode, then pick its muscle from the list or the picture. "
    "A bar moves when the muscle under that electrode works. Leave out those that you do not need."
)


def name_muscles(clinic: ClinicState, parent: QWidget) -> None:
    def ask(coach: Coach) -> None:
        clinic.check_electrodes(coach)
        dialog = MusclesDialog(clinic, coach, parent)
        dialog.accepted.connect(lambda: clinic.do(lambda _: clinic.name_muscles(coach, dialog.sites)))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    clinic.do(ask)


class MusclesDialog(QDialog):
    def __init__(self, clinic: ClinicState, coach: Coach, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Name the muscles of {clinic.patient.code}".removesuffix(" of "))
        self._coach = coach
        self._before = coach.sites
        self._highest = 0.0
        self._treated = clinic.patient.side
        self.chosen = QButtonGroup(self)
        self.names: list[Choice] = []
        self.sides: list[Choice] = []
        self._bars: list[QProgressBar] = []
        self.body = BodyMap(clinic.patient.side == "left")
        self._grid = QGridLayout(table := QWidget())
        for number, site in enumerate(self._before):
            self._add_row(number, site)
        self._grid.setRowStretch(len(self._before), 1)
        self._grid.setColumnStretch(2, 1)
        self.chosen.button(0).setChecked(True)
        scroll = configured(QScrollArea(), widgetResizable=True, minimumWidth=490)
        scroll.setWidget(table)
        self.save_button = button("Save", "Keep these names for this patient", self.accept, primary=True)
        self.save_button.setDefault(True)
        column = QVBoxLayout(self)
        column.addWidget(theme.text_label(_HELP))
        column.addLayout(row(scroll, self.body), 1)
        column.addLayout(row(None, button("Cancel", "Change nothing", self.reject), self.save_button))
        self.resize(1050, 560)
        self.names[0].setFocus()
        self.body.picked.connect(self._pick)
        clinic.ticked.connect(self._show_levels)
        self._number_dots()

    @property
    def sites(self) -> tuple[Site, ...]:
        """With electrodes on both sides, every named one gets its side."""
        sites = []
        for site, name, side in zip(self._before, self.names, self.sides, strict=True):
            muscle = " ".join(name.currentText().split())[:60]
            sites.append(replace(site, muscle=muscle, side=split_side(muscle)[1] or side.currentData()))
        if on_both_sides(sites, self._treated):
            sites = [
                replace(site, side=site.side or self._treated) if site.muscle else site for site in sites
            ]
        return tuple(sites)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and isinstance(watched, Choice):
            self.chosen.button(self.names.index(watched)).setChecked(True)
        return False

    def _add_row(self, number: int, site: Site) -> None:
        self.chosen.addButton(electrode := QRadioButton(site.electrode.replace("&", "&&")), number)
        bar = configured(QProgressBar(), textVisible=False, maximumWidth=60, maximumHeight=12)
        name = configured(Choice(), editable=True, toolTip="Pick a muscle, or type any other name")
        name.addItems(["", *(muscle.name for muscle in MUSCLES)])
        name.setCurrentText(site.muscle)
        name.setMaxVisibleItems(16)
        name.installEventFilter(self)
        name.currentTextChanged.connect(self._number_dots)
        name.currentTextChanged.connect(self._suggest_sides)
        name.setAccessibleName(f"Muscle under {site.electrode}")
        side = configured(Choice(), toolTip="Set it only when there are electrodes on both sides")
        side.setAccessibleName(f"Side of {site.electrode}")
        side.addItem("Treated side", "")
        for each in SIDES:
            side.addItem(each.capitalize(), each)
        side.setCurrentIndex(max(0, side.findData(site.side)))
        for place, widget in enumerate((electrode, bar, name, side)):
            self._grid.addWidget(widget, number, place)
        self.names.append(name)
        self.sides.append(side)
        self._bars.append(bar)

    def _pick(self, muscle: str) -> None:
        number = self.chosen.checkedId()
        self.names[number].setCurrentText(muscle)
        self.chosen.button(min(number + 1, len(self.names) - 1)).setChecked(True)

    def _suggest_sides(self) -> None:
        """If a device's only two sensors name one muscle, they are most likely left and right."""
        names = {name.currentText().casefold() for name in self.names}
        one_muscle = len(self.names) == 2 and len(names) == 1 and all(names)
        if one_muscle and not any(box.currentData() for box in self.sides):
            treated_first = sorted(SIDES, key=lambda side: side != self._treated)
            for box, side in zip(self.sides, treated_first, strict=True):
                box.setCurrentIndex(box.findData(side))

    def _number_dots(self) -> None:
        known = [known_muscle(name.currentText()) for name in self.names]
        self.body.numbers = {
            muscle.name: ",".join(str(k) for k, other in enumerate(known, 1) if other is muscle)
            for muscle in known
            if muscle
        }
        self.body.update()

    def _show_levels(self) -> None:
        activity = self._coach.activity()
        levels = np.nan_to_num([Muscles("", site.channels).level(activity) for site in self._before])
        self._highest = max(0.998 * self._highest, levels.max(), 6 * levels.min())
        for bar, level in zip(self._bars, levels, strict=True):
            bar.setValue(round(100 * level / (self._highest or 1)))
