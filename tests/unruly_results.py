"""Each kind of result, made from a subject with a `Trouble` and compared with what was planted.

A function gives the result's concerns and whether it is right. Sessions are short and slow, and made once.
"""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from coached import Bench
from scipy.optimize import nnls
from unruly import POSES, performed, unruly_session

from myocue.analysis import adapt, analyse, score, train
from myocue.analysis.evaluation.scoring import decide_trials
from myocue.analysis.models.dataset import gather
from myocue.analysis.studies.control_tests import motion
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.measuring.sites import grouped
from myocue.app.live.headless import record
from myocue.app.live.tasks.starting import ScoredTest, run_test
from myocue.core.progress import quiet
from myocue.core.session import Metadata
from myocue.protocols.files import load_protocol

RATE_HZ = 400.0
SLEEVE = {"layout": "sleeve-4x2", "rate_hz": RATE_HZ, "angles": ("wrist_flexion", "pronation")}
FOREARM = "layout=muscles:Flexor carpi radialis;Extensor carpi radialis"
THIGHS = "layout=muscles:Left vastus medialis;Right vastus medialis"
RECTIFIED = np.sqrt(2 / np.pi)  # an envelope, as a share of the RMS
LEAST_ACCURACY = 0.8  # of movements that a willing subject keeps apart


@dataclass(frozen=True)
class Trouble:
    settings: str  # of the simulator, for two channels
    codes: tuple[str, ...] = ()  # those that name it
    words: str = "$^"  # a pattern for a refusal that names it
    of: str = "signal"  # or "conduct" at the cues, or the "body", which a result should show as it is

    @property
    def on_sleeve(self):
        """There, channels 1 and 5 lie on opposite sides of the arm."""
        return self.settings.replace("1;2", "1;5")


SOUND = Trouble("", of="body")


def cued(settings, order=tuple(POSES), repetitions=4):
    return unruly_session(settings, order, repetitions, 1.5, 1.5, **SLEEVE)[0]


def today(trouble):
    """Cued in another order, so no trial is one of `cued("")`."""
    return cued(trouble.on_sleeve, ("extension", "pronation", "flexion"))


def accuracy_later(pipeline, trouble):
    """With the same body and electrodes, once the subject follows the cues."""
    settings = "" if trouble.of == "conduct" else trouble.on_sleeve
    later = cued(settings, ("pronation", "flexion", "extension"), 2)
    return decide_trials(pipeline, gather([later], "all", "all", [])).accuracy


def true_levels(trouble, make=today):
    """Trials × channels: the RMS of the muscles alone, had the subject made each movement on its cue."""
    session = make(trouble if trouble.of == "body" else SOUND)
    return np.array([session.emg.read(trial.start_s, trial.stop_s).std(axis=0) for trial in session.trials])


def true_patterns(trouble):
    levels, labels = true_levels(trouble), np.array([trial.label for trial in today(SOUND).trials])
    return {label: levels[labels == label].mean(axis=0) for label in POSES}


@cache
def model():
    return train(cued(""))


def training(trouble):
    trained = train(today(trouble))
    accuracies = trained.judgement.held_out.score, accuracy_later(trained, trouble)
    return trained.concerns, min(accuracies) >= LEAST_ACCURACY


def adapting(trouble):
    session = today(trouble)
    fitted = adapt(model(), replace(session, trials=session.trials[3:6]))
    return fitted.concerns, accuracy_later(fitted, trouble) >= LEAST_ACCURACY


def scoring(trouble):
    result = score(model(), today(trouble))
    return result.concerns, result.accuracy >= LEAST_ACCURACY


def analysed(name, session, **options):
    section = analyse(name, session, draw=False, **options)
    return section.concerns, section.summary


def classifying(name, table, key, trouble):
    """The best row of the summary's `table` must tell the movements apart."""
    concerns, found = analysed(name, today(trouble), folds=2)
    return concerns, max(row[key] for row in (found[table] if table else [found])) >= LEAST_ACCURACY


def quality(trouble):
    concerns, found = analysed("quality", today(trouble))
    return concerns, found["channels_ok"] == 8 and (trouble.of == "body" or "stated" in trouble.settings)


def measure(trouble):
    """Amplitudes of the channels that work, and when the strongest began; the subject reacts in 0.2 s."""
    concerns, found = analysed("measure", today(trouble))
    true = true_levels(trouble) * (RECTIFIED if found["onset_method"] == "envelope" else 1)
    rms, latency_s = (np.array([r[key] for r in found["rows"]], float) for key in ("rms", "latency_s"))
    errors = np.abs(rms.reshape(true.shape) / true - 1)[true > true.max() / 5]
    latency_s = latency_s.reshape(true.shape)[np.arange(len(true)), true.argmax(axis=1)]
    late_s = float(trouble.settings.partition("late=")[2] or 0)
    return concerns, errors.max() < 0.2 and np.mean(np.abs(latency_s - late_s - 0.25) < 0.3) >= 0.75


def synergies(trouble):
    """Each movement's pattern must be a mixture of the synergies."""
    concerns, found = analysed("synergies", today(trouble), count=3)
    patterns = np.array(list(true_patterns(trouble).values()))
    patterns /= patterns.max(axis=0)
    weights = np.array(found["weights"], float).T
    whole = len(weights) == patterns.shape[1]
    return concerns, whole and all(nnls(weights, one)[1] < 0.2 * np.linalg.norm(one) for one in patterns)


def maps(trouble):
    concerns, found = analysed("maps", today(trouble), grid={"restarts": 2})
    areas = {area["label"]: area["channels"] for area in found["areas"] if area["main"]}
    used = ~np.isin(range(1, 9), found["bad_channels"])
    true = true_patterns(trouble)
    return concerns, all((true[label] * used).argmax() + 1 in areas.get(label, ()) for label in true)


def joints(trouble):
    concerns, found = analysed("joints", today(trouble))
    return concerns, found["r2"] > 0.6


@cache
def flexions(trouble):
    protocol = load_protocol("finger-speed")
    cues = [(protocol.movements[0], move_s) for move_s in np.linspace(2.4, 0.7, 12)]
    return performed(trouble.settings, cues, 1.5, replace(protocol.montage, rate_hz=RATE_HZ))[0]


def speed(trouble):
    """Most flexions are found, the quick ones last, each with the EMG of the channel that it is given for."""
    concerns, found = analysed("speed", flexions(trouble), folds=2)
    lengths_s, rms = (np.array([one[key] for one in found["flexions"]]) for key in ("flexion_s", "rms"))
    true = true_levels(trouble, flexions).mean(axis=0)
    share = rms.mean(axis=0)[0] / rms.mean(axis=0).sum()
    quicken = np.corrcoef(lengths_s, np.arange(len(lengths_s)))[0, 1] < -0.8
    return concerns, len(rms) >= 10 and quicken and abs(share - true[0] / true.sum()) < 0.05


def motion_test(trouble):
    session = today(trouble)
    concerns, found = analysed("motion", replace(session, events=motion.attempts(model(), session, quiet)))
    return concerns, found["completion_rate"] >= LEAST_ACCURACY


@cache
def control_model():
    with TemporaryDirectory() as folder:
        options = {"subject": "S", "movements": ["flexion", "extension"], "fast": True}
        return train(
            record("quick-control", f"sim,rate={RATE_HZ}", Path(folder) / "s.h5", **options), "control"
        )


def closed_loop(settings, trouble):
    """A willing subject reaches every target, and tracks better than any steady level."""
    with TemporaryDirectory() as folder:
        pipeline = control_model() if settings.needs_model else None
        test = ScoredTest(settings, Metadata("S"), Path(folder) / "t.h5", pipeline)
        run_test(test, f"sim,rate={RATE_HZ},{trouble.on_sleeve}".rstrip(","), fast=True)
        concerns, found = analysed(settings.name, test.output)
    if settings.needs_model:
        return concerns, found["completion_rate"] == 1
    obeyed = not trouble.settings.startswith(("wrong", "swapped"))
    return concerns, obeyed and found["rmse"] < found["steady_rmse"]


def patient(trouble, muscles):
    bench = Bench(f"{muscles},{trouble.settings}".rstrip(","), "left", RATE_HZ)
    bench.coach.calibrate()
    bench.finish()
    return bench


def obeyed(bench, last=0):
    return all(response.made == response.cued for response in bench.device.planted.responses[-last:])


def seconds(bench):
    """The RMS of each second, a tenth of a second apart."""
    return np.array([np.vstack(bench.sent[k : k + 10]).std(axis=0) for k in range(len(bench.sent) - 9)])


@cache
def calibrated(trouble):
    """The exercises that follow share the patient, as those of a visit do."""
    bench = patient(trouble, FOREARM)
    levels = seconds(bench)
    return bench, bench.coach.concerns, levels.min(axis=0), levels.max(axis=0), obeyed(bench)


def calibration(trouble):
    """The maxima are the muscles' own best seconds, and the rest is that of a relaxed patient."""
    bench, concerns, *_, obeys = calibrated(trouble)
    if not (found := bench.coach.calibration):
        return concerns, False
    best = calibrated(SOUND if trouble.of == "signal" else trouble)[3] * (1 if found.raw else RECTIFIED)
    relaxed = all(found.rest < calibrated(SOUND)[2] + 0.03 * best)
    return concerns, obeys and relaxed and np.allclose(found.maximum, best, rtol=0.2)


def exercise(kind, trouble):
    """A patient who is rightly calibrated holds every try. One who never relaxes earns none."""
    bench, concerns, *_ = calibrated(trouble)
    coach = bench.coach
    if not (coach.calibration and coach.calibration.usable.all()):
        return concerns, False
    work, other = grouped(coach.sites)
    other = None if kind == "relax" else other
    coach.exercise(Exercise(kind, work, other, line=25, tries=2, hold_s=1, rest_s=3, motion="wrist-down"))
    bench.finish()
    held = coach.exercising.outcome.held
    assert not (held and trouble.settings.startswith("tense"))
    return coach.concerns, calibration(trouble)[1] and held == 2


@cache
def compared(trouble):
    bench = patient(trouble, THIGHS)
    bench.coach.compare_sides(tuple(grouped(bench.coach.sites)))
    bench.finish()
    return bench


def symmetry(trouble):
    """Left over right, as the muscles alone gave it in the effort's last three seconds."""
    bench = compared(trouble)
    left, right = np.vstack(compared(SOUND if trouble.of == "signal" else trouble).sent[-30:]).std(axis=0)
    found = bench.coach.measured_sides
    alike = found and obeyed(bench, last=1) and np.isclose(found.left * right, found.right * left, rtol=0.2)
    return bench.coach.concerns, alike
