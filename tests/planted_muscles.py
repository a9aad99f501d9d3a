"""Sessions whose amplitudes, onsets, spectra and synergies are known, because they were put there."""

import numpy as np

from myocue.analysis.models.dataset import gather, span_of
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.envelope import Envelope
from myocue.analysis.signal.onsets.gate import emg_onset, fit_gate
from myocue.analysis.signal.onsets.summed import summed_onset
from myocue.analysis.signal.onsets.trials import TrialSearch, find_trials
from myocue.analysis.signal.source import Source
from myocue.core.session import Event, Metadata, Session, Stream, StreamInfo, Trial

MUSCLES = ("Biceps", "Triceps", "Deltoid", "Pectoralis", "Trapezius", "Serratus", "Teres", "Latissimus")
WEIGHTS = np.array(
    [[1, 0.7, 0.4, 0, 0, 0, 0.2, 0], [0, 0, 0.5, 1, 0.8, 0, 0, 0.1], [0, 0.3, 0, 0, 0.2, 1, 0.8, 0.6]]
)
GAIT = ([(90, 15, 1)], [(20, 50, 1)], [(10, 35, 1), (60, 80, 2)], [])


def band_noise(random, shape, rate, low_hz=40, high_hz=300):
    """Samples × channels of RMS 1, with a flat spectrum between two frequencies."""
    spectrum = np.fft.rfft(random.normal(size=shape), axis=0)
    hz = np.fft.rfftfreq(shape[0], 1 / rate)
    spectrum[(hz < low_hz) | (hz > high_hz)] = 0
    noise = np.fft.irfft(spectrum, shape[0], axis=0)
    return noise / noise.std(axis=0)


def session_of(data, rate, trials=(), subject="", **info):
    count = data.shape[1]
    names = MUSCLES[:count] if count <= len(MUSCLES) else tuple(f"m{k + 1}" for k in range(count))
    described = StreamInfo("emg", rate, names, **{"unit": "uV", "dtype": data.dtype.name} | info)
    return Session({"emg": Stream(described, data)}, list(trials), meta=Metadata(subject))


def timed_session(seed=0, rate=2000.0, trials=6, channels=3, snr_db=20, level=100.0, subject="", rise_s=0.0):
    """Trials of 2 s, 4 s apart. Returns the session, and its onsets and offsets as trials × channels.

    Each muscle starts 0.15 s after the one before it, give or take 0.05 s, and is active for 1 s at `level`,
    which its amplitude takes `rise_s` to reach.
    """
    random = np.random.default_rng(seed)
    times = np.arange(round(rate * (4 * trials + 1))) / rate
    starts = 1.5 + 4 * np.arange(trials)
    onsets = (
        starts[:, None] + 0.2 + 0.15 * np.arange(channels) + random.uniform(-0.05, 0.05, (trials, channels))
    )
    since = times[:, None, None] - onsets
    active = (((since >= 0) & (since < 1)) * (np.minimum(since / rise_s, 1) if rise_s else 1)).sum(axis=1)
    data = level * active * band_noise(random, active.shape, rate)
    data += level * 10 ** (-snr_db / 20) * band_noise(random, active.shape, rate, 20, 450)
    cued = [Trial(("lift", "push")[k % 2], start, start + 2) for k, start in enumerate(starts.tolist())]
    return session_of(data, rate, cued, subject), onsets, onsets + 1


def walking_session(seed=0, strides=12, rate=1000.0, bursts=GAIT, rise=0.0, snr_db=20):
    """Strides of about 1.1 s, with `strike` and `toe off` (at 60%) as events, and a plate and a knee's angle.

    `bursts` has for each muscle its bursts: on and off in percent, and every how many strides it comes.
    The amplitude takes `rise` percent of a stride to rise, and as long to fall.
    """
    random = np.random.default_rng(seed)
    strikes = np.round(np.cumsum(random.uniform(1.06, 1.14, strides + 3)) - 1.5, 3)
    times = np.arange(round(rate * (strikes[-1] - 0.4))) / rate
    phase = 100 * np.interp(times, strikes, np.arange(len(strikes)))
    levels = np.full((len(times), len(bursts)), 10 ** (-snr_db / 20))
    for k, own in enumerate(bursts):
        for on, off, every in own:
            since = (phase - on) % (100 * every)
            ramp = np.clip(np.minimum(since, (off - on) % 100 - since) / max(rise, 1e-9), 0, 1)
            levels[:, k] = np.hypot(levels[:, k], ramp / every)
    session = session_of(100 * levels * band_noise(random, levels.shape, rate), rate)
    stance = np.clip(phase % 100 / 60, 0, 1)
    force = 700 * np.clip(6 * np.sin(np.pi * stance), 0, 1) * (1 - 0.25 * np.sin(np.pi * stance) ** 4)
    knee = 60 * np.sin(np.pi * np.clip((phase % 100 - 50) / 50, 0, 1)) ** 2 + 12 * np.sin(np.pi * stance) ** 2
    others = np.column_stack([force, knee, 5.0 * (stance < 1)]) + random.normal(
        0, [2, 0.1, 0.01], (len(times), 3)
    )
    session.streams["other"] = Stream(
        StreamInfo("other", rate, ("a", "b", "c"), dtype="float64", kind="other"), others
    )
    for start, stop in zip(strikes[1:-1].tolist(), strikes[2:].tolist(), strict=True):
        session.events += [
            Event("marker", start, "strike"),
            Event("marker", 0.4 * start + 0.6 * stop, "toe off"),
        ]
    return session


def tiring_session(seed=0, rate=1000.0, seconds=30, first_hz=120, last_hz=75):
    """One hold, whose spectrum is 80 Hz wide about a middle that falls evenly."""
    times = np.arange(round(rate * seconds)) / rate
    phase = 2 * np.pi * (first_hz + (last_hz - first_hz) * times / seconds / 2) * times
    slow = band_noise(np.random.default_rng(seed), (len(times), 2), rate, 0, 40)
    data = slow[:, :1] * np.cos(phase)[:, None] + slow[:, 1:] * np.sin(phase)[:, None]
    return session_of(100 * data, rate, [Trial("hold", 0, seconds)])


def synergy_session(seed=0, weights=WEIGHTS, rate=1000.0, trials=6, subject=""):
    """The synergies take turns in each trial of 2 s, at strengths that vary between trials."""
    random = np.random.default_rng(seed)
    length = round(2 * rate)
    middles = (np.arange(len(weights)) + 0.5) / len(weights)
    courses = np.exp(-(((np.linspace(0, 1, length)[:, None] - middles) / 0.12) ** 2))
    levels = np.vstack([courses * random.uniform(0.7, 1, len(weights)) @ weights for _ in range(trials)])
    data = 100 * (levels + 0.01) * band_noise(random, levels.shape, rate)
    return session_of(data, rate, [Trial("reach", 2 * k, 2 * k + 2) for k in range(trials)], subject)


def movement_onsets(session):
    """Each trial's onset by the detectors that time a whole movement, and not each muscle."""
    emg, trials = session.emg, session.trials
    source = Source(emg, emg.good_channels)
    envelope = Envelope(emg.info, Band())
    spans = [span_of(one, source, ["lift", "push"]) for one in gather([session], None, "", [])]
    low = fit_gate(spans, envelope)["low"]
    levels = [np.abs(source.read(one.start_s, one.stop_s)) for one in trials]
    starts = np.array([one.start_s for one in trials])
    return {
        "TH_Low": [emg_onset(envelope, low, source, one.start_s, one.stop_s).time_s for one in trials],
        "summed": starts + [summed_onset(one, emg.info.rate_hz) for one in levels],
        "trial detection": [one.start_s for one in find_trials(emg, TrialSearch())],
    }
