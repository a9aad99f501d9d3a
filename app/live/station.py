"""The one owner of what is live: the device, the recording, the model, the outputs, the sound, file names."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from myocue.app.host.awake import StayAwake
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.model_run import ModelRun, live_model
from myocue.app.live.outputs.hub import Outputs
from myocue.app.live.recording.plan import Plan
from myocue.app.live.recording.recorder import Recorder
from myocue.core.errors import MyocueError
from myocue.core.movement import Montage
from myocue.devices.registry import parse_spec
from myocue.protocols.audio import CuePlayer
from myocue.storage.journal import unused_path
from myocue.storage.study_table import add_recording

if TYPE_CHECKING:
    from myocue.analysis.models.pipeline import Pipeline


class Station:
    """The window, the command line and Feedback all go through one of these. No method waits on a device.

    `recorder` is the run under way, or else the last one.
    """

    def __init__(self, study: Path = Path(), volume: float = 0.7) -> None:
        self.study = study.absolute()
        self.spec = "sim"
        self.second = ""
        self.acquisition: Acquisition | None = None
        self.recorder: Recorder | None = None
        self.model: ModelRun | None = None
        self.outputs = Outputs()
        self._volume = volume
        self._player: CuePlayer | None = None
        self._awake: StayAwake | None = None
        self._lock = threading.RLock()  # a run may start on the device's thread, and ends on its own
        # Closing a device can be slow, and must be over before the next one opens the same port.
        self._switcher = ThreadPoolExecutor(1, "station")

    @property
    def recording(self) -> bool:
        """From a run's start until its file is saved."""
        return self.recorder is not None and not self.recorder.finished.is_set()

    @property
    def link_lost(self) -> bool:
        return self.acquisition is not None and self.acquisition.state == "reconnecting"

    def sending(self) -> Acquisition:
        """The connected device. Raises MyocueError if there is none, or it sends nothing."""
        source = self.acquisition
        if source and source.streams and source.state in ("connecting", "streaming"):
            return source
        cause = f" {source.message}" if source else ""
        raise MyocueError(f"The device is not sending.{cause} Connect it, then start again.")

    def connect_device(
        self,
        spec: str | None = None,
        montage: Montage | None = None,
        second: str | None = None,
        *,
        paced: bool = True,
        on_ready: Callable[[], object] | None = None,
    ) -> Acquisition:
        """None keeps the chosen device. A wrong spec raises MyocueError and changes nothing.

        `on_ready` runs on the device's thread before the first sample, so that what it starts misses none.
        """
        self._refuse_while_recording("device")
        spec = spec or self.spec
        second = self.second if second is None else second
        acquisition = Acquisition(spec, montage, second=second, paced=paced)
        self.spec = spec
        self.second = second
        self._replace(acquisition, on_ready)
        return acquisition

    def connect_for(self, montage: Montage, spec: str | None = None, second: str | None = None) -> None:
        """Keep a device that is sending, unless it is the simulator, which takes the `montage`."""
        sending = self.acquisition is not None and self.acquisition.state in ("connecting", "streaming")
        if not sending or parse_spec(self.spec).kind == "sim":
            self.connect_device(spec, montage, second)

    def move_device(self, spec: str, second: str) -> None:
        """Look for a lost device under another address. A run carries on when it is found."""
        if self.acquisition is None or not self.link_lost:
            raise MyocueError("The device is sending again, so it needs no other address. Press Cancel.")
        self.acquisition.move(spec, second)
        self.spec = spec
        self.second = second
        self._changed()

    def disconnect_device(self) -> None:
        self._refuse_while_recording("device")
        self._replace(None)

    def set_study(self, folder: Path) -> None:
        self._refuse_while_recording("study folder")
        self.study = folder.absolute()

    def session_path(self, *names: str, dated: bool = True) -> Path:
        """A name in the study folder that no session or interrupted recording has."""
        parts = list(names)
        if dated:
            parts.append(f"{datetime.now():%Y-%m-%d_%H%M%S}")
        return unused_path(self.study, *parts)

    @property
    def volume(self) -> float:
        """Of every sound, from 0 to 1."""
        return self._volume

    def set_volume(self, volume: float) -> None:
        self._volume = volume
        if self._player:
            self._player.volume = volume

    def player(self) -> CuePlayer:
        """The sound device, opened when it is first needed."""
        with self._lock:
            if self._player is None:
                self._player = CuePlayer(self._volume)
            return self._player

    def close_player(self) -> None:
        """The next sound then finds a speaker that was plugged in since. A run keeps its own."""
        with self._lock:
            if self._player and not self.recording:
                self._player.close()
                self._player = None

    def start_run(
        self, plan: Plan, *, model: "Pipeline | None" = None, sound: bool = True, offer_repeats: bool = False
    ) -> Recorder:
        """Start the one recording, with `model` deciding from its first sample. A refusal writes nothing."""
        with self._lock:
            if self.recording:
                raise MyocueError("Another recording is running. Finish that first.")
            source = self.sending()
            plan = plan.in_study()
            plan.describe(source)
            live = live_model(model, source) if model else None
            player = self.player() if sound and plan.steps and source.paced else None
            self.recorder = recorder = Recorder(
                source,
                plan,
                player,
                outputs=self.outputs,
                offer_repeats=offer_repeats,
                on_saved=partial(self._saved, plan),
            )
            if model and live:
                run = ModelRun(source, model, live, recorder.writer.first_sample)
                self._run_model(run, lambda: recorder.paused)
        self._changed()
        return self.recorder

    def start_model(self, pipeline: "Pipeline") -> ModelRun:
        """Run a model from now on, in place of any other. Refuses a device that it does not fit."""
        source = self.sending()
        self._run_model(run := ModelRun(source, pipeline, live_model(pipeline, source), source.count()))
        self._changed()
        return run

    def stop_model(self) -> None:
        self._run_model(None)
        self._changed()

    def warnings(self) -> list[str]:
        """What an experimenter should know about the run, the sound and the computer's sleep."""
        parts = self.recorder if self.recording else None, self._player, self._awake
        return [part.warning for part in parts if part and part.warning]

    def shutdown(self) -> None:
        """Save a running recording and close everything. This alone waits."""
        if self.recorder:
            self.recorder.stop()
        self.outputs.close()  # first, so that a driven prosthesis rests without waiting for the save
        if self.recorder:
            self.recorder.finished.wait()
        self._replace(None)
        self._switcher.submit(lambda: None).result()
        if self.recorder:  # it may have begun while the device was being closed
            self.recorder.stop()
            self.recorder.finished.wait()
        self.stop_model()
        self.close_player()

    def _refuse_while_recording(self, what: str) -> None:
        if self.recording:
            raise MyocueError(f"The {what} cannot change during a recording. Stop the recording first.")

    def _run_model(self, run: ModelRun | None, paused: Callable[[], bool] = lambda: False) -> None:
        old = self.model
        self.model = run
        self.outputs.follow_model(run, paused)
        if old:
            old.stop()

    def _replace(self, acquisition: Acquisition | None, on_ready: Callable[[], object] | None = None) -> None:
        self._run_model(None)
        old = self.acquisition
        self.acquisition = acquisition
        self.outputs.follow_device(acquisition)
        if old:
            self._switcher.submit(old.stop)
        if acquisition:
            self._switcher.submit(acquisition.start, on_ready)
        self._changed()

    def _saved(self, plan: Plan) -> None:
        if plan.output and plan.output.exists():
            add_recording(plan.output, plan.meta.subject, plan.meta.condition)
        self._changed()

    def _changed(self) -> None:
        """Called after every change, on any thread."""
        with self._lock:
            paced = self.acquisition is not None and self.acquisition.paced
            hands_off = paced and (self.recording or self.model is not None)
            if hands_off and self._awake is None:
                self._awake = StayAwake()
            elif self._awake and not hands_off:
                self._awake.release()
                self._awake = None
