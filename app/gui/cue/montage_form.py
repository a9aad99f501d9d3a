"""The signals that a protocol is written for, as a form."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QGridLayout,
    QWidget,
)

from myocue.app.gui.devices.layout_field import PROTOCOL_CHOICES, LayoutField
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import configured
from myocue.core.movement import JOINTS, RATES_HZ, joint_title

_JOINT_COLUMNS = 4
_ABOUT = (
    "The simulator sends these signals. A real device that differs from them gets a warning before the run."
)


class MontageForm(QWidget):
    """`values` has the shape of `MontageTable.model_dump()`."""

    changed = Signal()

    def __init__(self, values: dict[str, Any]) -> None:
        super().__init__()
        self._given = values
        self.electrodes = LayoutField(values["layout"], PROTOCOL_CHOICES)
        self.rate = configured(QDoubleSpinBox(), suffix=" Hz", toolTip="Samples a second, for each channel")
        self.rate.setRange(*RATES_HZ)
        self.rate.setValue(values["rate_hz"])
        self.kind = configured(
            QComboBox(), toolTip="Raw EMG swings about zero; an envelope is already rectified and smoothed"
        )
        self.kind.addItems(["raw", "envelope"])
        self.kind.setCurrentText(values["kind"])
        self.accelerometer = configured(
            QCheckBox("Three axes"), checked=values["accelerometer"], toolTip="Recorded beside the EMG, in g"
        )
        self.angles: dict[str, QCheckBox] = {}
        joints = QGridLayout()
        for k, joint in enumerate(JOINTS):
            box = self.angles[joint] = QCheckBox(joint_title(joint))
            box.setToolTip(f"Record {joint}, in degrees, from a glove or a goniometer")
            box.setChecked(joint in values["angles"])
            box.toggled.connect(self.changed)
            joints.addWidget(box, *divmod(k, _JOINT_COLUMNS))
        form = QFormLayout(self)
        form.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow(theme.text_label(_ABOUT, "muted"))
        form.addRow("Electrodes", self.electrodes)
        form.addRow("Sampling rate", self.rate)
        form.addRow("Signal", self.kind)
        form.addRow("Accelerometer", self.accelerometer)
        form.addRow("Joint angles", joints)
        self.electrodes.changed.connect(self.changed)
        self.rate.valueChanged.connect(self.changed)
        self.kind.currentIndexChanged.connect(self.changed)
        self.accelerometer.toggled.connect(self.changed)

    def values(self) -> dict[str, Any]:
        """Raises MyocueError if the layout is incomplete. The joints keep the order they came in."""
        joints = dict.fromkeys([*self._given["angles"], *JOINTS])
        return self._given | {
            "layout": self.electrodes.value(),
            "rate_hz": self.rate.value(),
            "kind": self.kind.currentText(),
            "angles": [joint for joint in joints if self.angles[joint].isChecked()],
            "accelerometer": self.accelerometer.isChecked(),
        }
