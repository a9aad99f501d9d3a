"""What the Feedback pages share: the open patient, the coach of the connected device, and its visit."""

from collections.abc import Callable
from functools import cache
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from myocue.app.clinic.coach import Coach
from myocue.app.clinic.measuring.calibration import Calibrating
from myocue.app.clinic.measuring.sites import Site, electrodes_of, electrodes_words, grouped
from myocue.app.clinic.patient import Patient, name_warning, same_code
from myocue.app.clinic.records.register import drop_empty_visit
from myocue.app.clinic.visit import VisitRecorder
from myocue.app.gui.feedback.patient_file import PatientFile
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.station import WatchedStation
from myocue.core.errors import MyocueError
from myocue.core.session import SIDES
from myocue.protocols.words import Words

TICK_MS = 40


@cache
def _words(language: str) -> Words:
    from myocue.protocols.languages import words_for

    return words_for(None, language)


class ClinicState(QObject):
    ticked = Signal()
    changed = Signal()  # the device, the visit, the calibration, the muscles' names or the task
    prompted = Signal(object)
    said = Signal(str, bool)  # and whether it is trouble
    saved = Signal()

    def __init__(self, station: WatchedStation, parent: QObject) -> None:
        super().__init__(parent)
        self.station = station
        self.coach: Coach | None = None
        self.file = PatientFile(station, self)
        self._announced: object = None  # the state at the last `changed`
        self._prompt: object = None
        self._disk = Background(self)
        for source in self.file, self._disk:
            source.failed.connect(self.warn)
        self.file.opened.connect(self._set_up_coach)
        self.file.read.connect(self._take_visits)
        station.study_changed.connect(lambda: self._switch_to(""))
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self.tick)
        self._timer.start()

    @property
    def patient(self) -> Patient:
        return self.file.patient

    @property
    def visit(self) -> VisitRecorder | None:
        return self.coach.visit if self.coach else None

    @property
    def ready(self) -> bool:
        """Whether a calibration or an exercise could start."""
        coach = self.coach
        free = self.visit is not None or not self.station.recording
        return bool(coach and coach.source.state == "streaming" and free and not coach.task)

    @property
    def words(self) -> Words:
        """In the patient's language."""
        return _words(self.patient.language)

    def say(self, text: str) -> None:
        self.said.emit(text, False)

    def warn(self, text: str) -> None:
        self.said.emit(text, True)

    def do(self, act: Callable[[Coach], object]) -> bool:
        """Act on the coach, or say in words why that cannot be done."""
        self.tick()
        try:
            if self.coach is None:
                raise MyocueError("No device is connected. Connect one, or the simulator, first.")
            act(self.coach)
        except MyocueError as error:
            self.warn(str(error))
            return False
        self.tick()
        return True

    def open_patient(self, code: str) -> bool:
        if same_code(code, self.patient.code):
            return True
        if self.visit:
            self.warn(f"End the visit of {self.patient.code} before you open another patient.")
            return False
        self._switch_to(code.strip())
        return True

    def start_visit(self) -> None:
        self.do(self._start_visit)

    def measure(self, begin: Callable[[Coach], object]) -> None:
        """Begin a task, in a visit if a patient is open. If its result will not be kept, say so at once."""

        def start(coach: Coach) -> None:
            why_unkept = "" if self.patient.code else "No patient is open"
            if self.file.progress.real and not self._live:
                why_unkept = "This signal is not live from a person"
            if not (why_unkept or coach.visit):
                coach.stop()
                self._start_visit(coach)
            begin(coach)
            if not (coach.visit or isinstance(coach.task, Calibrating)):
                self.warn(f"{why_unkept}, so this will not be kept.")

        self.do(start)

    def calibrate(self) -> None:
        self.measure(Coach.calibrate)

    def run_programme(self) -> None:
        """Starts a visit too, if none is on."""

        def run(coach: Coach) -> None:
            if not self.patient.programme:
                raise MyocueError("The programme is empty. Set an exercise, and press Add to programme.")
            self.check_electrodes(coach)
            if not coach.visit:
                self._start_visit(coach)
            coach.run_programme(self.patient.programme, self.patient.threshold_on(coach.info))

        self.do(run)

    def check_electrodes(self, coach: Coach) -> None:
        if self.patient.programme and not self.patient.fits(coach.info):
            raise MyocueError(
                f"The programme is for {electrodes_words(self.patient.electrodes)}, and this device has "
                f"{electrodes_words(electrodes_of(coach.info))}. "
                "Connect that device, or remove the programme's exercises."
            )

    def keep_set_up(self, coach: Coach, **fields: Any) -> None:
        """Save what depends on the device's electrodes, in place of any set-up for other electrodes."""
        self.check_electrodes(coach)
        stale = {} if self.patient.fits(coach.info) else {"exercise": None}
        self.file.change(**stale | fields, electrodes=electrodes_of(coach.info), sites=coach.sites)

    def name_muscles(self, coach: Coach, sites: tuple[Site, ...]) -> None:
        self.check_electrodes(coach)
        coach.name_muscles(sites)
        self.keep_set_up(
            coach, programme=tuple(step.among(grouped(sites)) for step in self.patient.programme)
        )

    def shutdown(self) -> None:
        self._timer.stop()
        if self.coach:
            visit = self.visit
            self.coach.end_visit()
            if visit and visit.empty and visit.recorder.finished.wait(10) and visit.path.exists():
                self._disk.run(lambda: drop_empty_visit(visit.path))
        self._disk.finish()
        self.file.shutdown()

    def tick(self) -> None:
        source = self.station.acquisition
        if self.coach and self.visit:
            self._watch_visit(self.coach, self.visit)
        elif (self.coach and self.coach.source) is not source:
            if self.coach and (self.coach.calibration or self.coach.task):
                self.warn("The device was changed, so calibrate again.")
            self.coach = Coach(self.station, source) if source and source.streams else None
            self._set_up_coach()
        if coach := self.coach:
            coach.side = self.patient.side
            coach.advance()
            if coach.news:
                self.said.emit(coach.news, coach.trouble)
                coach.news = ""
            prompt = coach.task and coach.task.prompt
            if prompt is not self._prompt:
                self._prompt = prompt
                self.prompted.emit(prompt)
        saving = self.visit and self.visit.recorder.stopping
        state = coach and (coach, coach.task, coach.calibration, coach.sites, coach.side, coach.visit)
        if (state, saving, self.ready) != self._announced:
            self._announced = state, saving, self.ready
            self._keep_threshold()
            self.changed.emit()
        self.ticked.emit()

    @property
    def _live(self) -> bool:
        """Whether the signal comes from a person."""
        return bool(self.coach and not (self.coach.source.simulated or self.coach.source.replayed))

    def _switch_to(self, code: str) -> None:
        if self.coach and self.patient.code:
            self.coach.stop()
            self.coach.forget()
            self.coach.news = ""
        warning = name_warning(code)
        self.said.emit(warning or (f"{code} is open." if code else "No patient is open."), bool(warning))
        self.file.open(code)
        self._announced = None
        self.tick()

    def _set_up_coach(self) -> None:
        if self.coach:
            self.coach.name_muscles(self.patient.sites_on(self.coach.info))
            self.coach.difficulties = {}
            self._recall_difficulties()

    def _take_visits(self) -> None:
        self._recall_difficulties()
        if self.visit and self.file.progress.real and not self._live:  # it began before they were read
            self.warn("This signal is not live from a person, so the visit stays out of the record.")

    def _recall_difficulties(self) -> None:
        if self.coach:
            self.coach.difficulties = self.file.progress.difficulties(self._live)
            self.coach.earlier = {side: self.file.progress.outcomes(self._live, side) for side in SIDES}

    def _keep_threshold(self) -> None:
        """A trial on the simulator leaves a real patient's threshold alone."""
        coach = self.coach
        if coach and coach.calibration and (self._live or not self.file.progress.real):
            threshold = coach.calibration.threshold
            self.file.change(threshold=threshold, threshold_unit=coach.info.unit if threshold else "")

    def _start_visit(self, coach: Coach) -> None:
        code = self.patient.code
        if self.file.progress.real and not self._live:
            raise MyocueError(
                f"{code} is a real patient, and this signal does not come live from a person. "
                "Connect their device, or try it out under another code, such as DEMO."
            )
        coach.start_visit(code)
        self.file.keep()
        step = "It keeps the calibration just made." if coach.calibration else "Next, press Calibrate."
        self.say(f"The visit is being recorded. {step}")

    def _watch_visit(self, coach: Coach, visit: VisitRecorder) -> None:
        """The recorder also stops by itself, as when the disk is full or the device fails."""
        recorder = visit.recorder
        if recorder.stopping:
            coach.stop()
        if not recorder.finished.is_set():
            return
        coach.forget()
        coach.news = ""
        dropped = visit.empty and visit.path.exists()
        if dropped:
            self._disk.run(
                lambda: drop_empty_visit(visit.path), lambda _: self.station.sessions_changed.emit()
            )
            outcome = "Nothing was measured, so the visit was dropped."
        else:
            outcome = f"The visit is saved as {visit.path.name}." if visit.path.exists() else ""
        self.said.emit(f"{recorder.error} {outcome}".strip(), bool(recorder.error))
        if not dropped:
            self.saved.emit()
