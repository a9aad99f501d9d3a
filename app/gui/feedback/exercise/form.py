"""The settings of an exercise."""

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QLabel, QSizePolicy, QSpinBox, QWidget

from myocue.app.clinic.exercises.difficulty import Limits
from myocue.app.clinic.exercises.exercise import GAMES, TITLES, Exercise, suggested_motion
from myocue.app.clinic.measuring.calibration import Calibration
from myocue.app.clinic.measuring.motions import MOTIONS
from myocue.app.clinic.measuring.sites import Muscles
from myocue.app.gui.feedback.muscle_picker import MusclePicker
from myocue.app.gui.widgets.controls import Choice, configured, row, widget_of
from myocue.core.text.wording import shown_unit

_NO_MUSCLE = Muscles("", ())
DEFAULT = Exercise("hold", _NO_MUSCLE, game=True, limits=Limits(10, 30, 2, 6))


def _number(most: int, unit: str, tip: str) -> QSpinBox:
    return configured(QSpinBox(), minimum=1, maximum=most, suffix=unit, toolTip=tip)


def _pair(first: QWidget, word: str, second: QWidget) -> QWidget:
    return widget_of(row(first, QLabel(word), second, grow=[first, second]))


class ExerciseForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._calibration: Calibration | None = None
        self._picked = False  # whether the muscles are the clinician's choice, and not a suggestion
        self.kind = configured(Choice(), toolTip="What the patient is to do", accessibleName="Exercise")
        for kind, title in TITLES.items():
            self.kind.addItem(title, kind)
        self.work = MusclePicker("The muscle to exercise. Tick several to use their average")
        self.other = MusclePicker(
            "A second muscle, to keep quiet or only to watch for co-contraction on the same side"
        )
        self.motion = configured(Choice(), toolTip="What the patient reads and sees", maxVisibleItems=16)
        self.motion.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for motion in MOTIONS.values():
            self.motion.addItem(motion.words, motion.key)
        self.threshold = configured(
            QDoubleSpinBox(), decimals=3, minimum=0.001, maximum=1e6, keyboardTracking=False
        )
        self.threshold.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.threshold.setToolTip("The activity above rest to get over, or to stay under")
        self.low = _number(99, "%", "The least effort that counts, in percent of the maximum")
        self.high = _number(150, "%", "The most effort that counts, in percent of the maximum")
        self.line = _number(99, "%", "The line that counts as relaxed, in percent of the maximum")
        self.hold = _number(120, " s", "How long to stay on target")
        self.rest = _number(120, " s", "The pause before each try")
        self.tries = _number(50, " ×", "The number of tries")
        self.game = configured(QCheckBox(), toolTip="Or else the patient sees the movement and a plain bar")
        self.adapts = QCheckBox("Difficulty follows success")
        self.adapts.setToolTip("Harder after two tries held in a row, and easier after a miss")
        self.lowest = _number(149, "%", "The lowest that difficulty may take it")
        self.highest = _number(149, "%", "The highest that difficulty may take it")
        self.shortest = _number(120, " s", "The shortest hold that difficulty may ask for")
        self.longest = _number(240, " s", "The longest hold that difficulty may ask for")
        self._limit_boxes = self.lowest, self.highest, self.shortest, self.longest
        for box in self.low, self.high, self.hold, self.rest, *self._limit_boxes:
            box.setAccessibleName(box.toolTip())
        self._band = _pair(self.low, "to", self.high)
        self._levels = _pair(self.lowest, "to", self.highest)
        self._holds = _pair(self.shortest, "to", self.longest)
        self._levels_label = QLabel()
        self._proposed: dict[QSpinBox, int] = {}
        self._lay_out()
        self.kind.currentIndexChanged.connect(self._show_fields)
        self.adapts.toggled.connect(self._show_fields)
        self.kind.currentIndexChanged.connect(self._kind_changed)
        for box in self.low, self.high, self.line, self.hold:
            box.valueChanged.connect(self._propose_limits)
        self.work.picked.connect(self._suggest_motion)
        for picker in self.work, self.other:
            picker.picked.connect(self._note_pick)
        self.show_exercise(DEFAULT)

    def _lay_out(self) -> None:
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(3)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("Exercise", self.kind)
        form.addRow("Muscle", self.work)
        form.addRow("Movement", self.motion)
        form.addRow("Second muscle", self.other)
        form.addRow("Threshold", self.threshold)
        form.addRow("Target effort", self._band)
        form.addRow("Stay under", self.line)
        form.addRow("Hold for", _pair(self.hold, "rest", self.rest))
        form.addRow("Repeat", self.tries)
        for check in self.game, self.adapts:
            check.setMinimumHeight(24)
            form.addRow(check)
        form.addRow(self._levels_label, self._levels)
        form.addRow("Hold varies", self._holds)

    def offer(
        self, among: list[Muscles], calibration: Calibration | None, unit: str, pair: list[Muscles]
    ) -> None:
        """Muscles that the clinician chose stay chosen while they are usable; or else the `pair` is."""
        self._calibration = calibration
        chosen = [
            {k for muscles in picker.ticked for k in muscles.channels} for picker in (self.work, self.other)
        ]
        work, other = ([muscles for muscles in among if own & set(muscles.channels)] for own in chosen)
        kept = self._picked and bool(work)
        if not kept:
            work, other = pair[:1], pair[1:]
        self.work.offer(among, work)
        self.other.offer(among, [muscles for muscles in other if muscles not in work])
        if not kept or self.motion.currentData() == "tighten":
            self._suggest_motion()
        if calibration and calibration.threshold:
            self.threshold.setSuffix(f" {shown_unit(unit)} over rest")
            self.threshold.setDecimals(1 if calibration.threshold >= 1 else 6)
            self.threshold.setMinimum(10.0 ** -self.threshold.decimals())
            self.threshold.setValue(calibration.threshold)
        self._show_fields()

    def show_exercise(self, exercise: Exercise) -> None:
        self.kind.setCurrentIndex(self.kind.findData(exercise.kind))
        boxes = self.low, self.high, self.line, self.hold, self.rest, self.tries
        numbers = exercise.low, exercise.high, exercise.line, exercise.hold_s, exercise.rest_s, exercise.tries
        for box, number in zip(boxes, numbers, strict=True):
            box.setValue(round(min(number, box.maximum())))
        self.work.tick(exercise.work)
        self.other.tick(exercise.other)
        self._picked = bool(exercise.work.channels)
        self.motion.setCurrentIndex(self.motion.findData(exercise.movement.key))
        self.game.setChecked(exercise.game)
        self.adapts.setChecked(exercise.limits is not None)
        self._proposed = {}
        self._propose_limits()
        if limits := exercise.limits:
            levels = sorted((limits.easiest_level, limits.hardest_level))
            ends = *levels, limits.shortest_hold_s, limits.longest_hold_s
            for box, number in zip(self._limit_boxes, ends, strict=True):
                box.setValue(round(min(number, box.maximum())))
        self._show_fields()

    @property
    def exercise(self) -> Exercise:
        kind = self.kind.currentData()
        return Exercise(
            kind,
            self.work.muscles or _NO_MUSCLE,
            None if kind == "relax" else self.other.muscles,
            low=float(self.low.value()),
            high=float(self.high.value()),
            line=float(self.line.value()),
            hold_s=float(self.hold.value()),
            rest_s=float(self.rest.value()),
            tries=self.tries.value(),
            motion=self.motion.currentData(),
            game=self.game.isChecked(),
            limits=self._limits(kind) if self.adapts.isChecked() else None,
        )

    def _limits(self, kind: str) -> Limits:
        lowest, highest = float(self.lowest.value()), float(self.highest.value())
        easiest, hardest = (highest, lowest) if kind == "relax" else (lowest, highest)
        return Limits(easiest, hardest, float(self.shortest.value()), float(self.longest.value()))

    def _note_pick(self) -> None:
        self._picked = True

    def _suggest_motion(self) -> None:
        key = suggested_motion(self.work.muscles or _NO_MUSCLE, self._calibration)
        self.motion.setCurrentIndex(self.motion.findData(key))

    def _kind_changed(self) -> None:
        for box in self.lowest, self.highest:
            self._proposed.pop(box, None)
        self._propose_limits()

    def _propose_limits(self) -> None:
        """The limits follow the target and the hold, until the clinician changes them."""
        low, high, line, hold = (box.value() for box in (self.low, self.high, self.line, self.hold))
        relaxing = self.kind.currentData() == "relax"
        levels = (line // 2, 3 * line // 2) if relaxing else (low // 2, (2 * low + high) // 3)
        for box, limit in zip(self._limit_boxes, (*levels, round(2 * hold / 3), 2 * hold), strict=True):
            if self._proposed.get(box, box.value()) == box.value():
                box.setValue(limit)
                self._proposed[box] = box.value()

    def _show_fields(self) -> None:
        kind, adapts = self.kind.currentData(), self.adapts.isChecked()
        by_hand = bool(self._calibration and self._calibration.threshold)
        self.game.setText(f"Play it as a game: {GAMES[kind]}")
        self._levels_label.setText("Line varies" if kind == "relax" else "Least effort varies")
        wanted: dict[QWidget, bool] = {
            self.other: kind != "relax",
            self.threshold: by_hand,
            self._band: kind != "relax" and not by_hand,
            self.line: kind != "hold" and not by_hand,
            self._levels: adapts and not by_hand,
            self._holds: adapts,
        }
        for field, visible in wanted.items():
            self._form.setRowVisible(field, visible)
