"""Opens the sound device for an exercise of a patient who wants sound, and lets it go afterwards."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.gui.feedback.clinic_state import ClinicState

if TYPE_CHECKING:
    from myocue.app.clinic.exercises.tone import TargetTone

_LINGER_MS = 1500  # for the last chime


class ExerciseSound(QObject):
    def __init__(self, clinic: ClinicState) -> None:
        super().__init__(clinic)
        self._clinic = clinic
        self.tone: TargetTone | None = None
        self._task: Exercising | None = None
        self._later = QTimer(self, interval=_LINGER_MS, singleShot=True)
        self._later.timeout.connect(self._let_go)
        clinic.changed.connect(self._follow)

    def close(self) -> None:
        self._later.stop()
        tone = self.tone
        self.tone = None
        if tone:
            tone.close()

    def _let_go(self) -> None:
        if self._task and self.tone:
            self._give_voice(self._task, self.tone)
        else:
            self.close()

    def _follow(self) -> None:
        coach = self._clinic.coach
        wanted = coach.task if coach and self._clinic.patient.sound else None
        task = wanted if isinstance(wanted, Exercising) else None
        if task is self._task:
            return
        before = self._task
        self._task = task
        if before and before.done:
            self._later.start()
        elif task:
            self._later.stop()
            self._give_voice(task, self.tone or self._open())
        else:
            self.close()

    def _open(self) -> "TargetTone":
        from myocue.app.clinic.exercises.tone import TargetTone

        station = self._clinic.station
        station.close_player()  # some sound devices take one stream at a time
        self.tone = TargetTone(lambda: station.volume)
        return self.tone

    def _give_voice(self, task: Exercising, tone: "TargetTone") -> None:
        from myocue.app.clinic.exercises.tone import Voice

        if coach := self._clinic.coach:
            tone.voice = Voice(task, coach.source, coach.info)
        if tone.warning:
            self._clinic.warn(tone.warning)
