"""Noticing drift in a stream, putting a band back, and scoring only what adapting never saw."""

import re

import numpy as np
import pytest
from bands import band_session, with_dead

from myocue.analysis import adapt, import_recording, train
from myocue.analysis.adaptation.putting_back import advise, informative_movements
from myocue.analysis.adaptation.watch import DriftWatch, drift_in
from myocue.analysis.evaluation.another_day import split, stretches
from myocue.analysis.models.dataset import gather
from myocue.core.errors import MyocueError


@pytest.fixture(scope="module")
def model():
    return train(band_session())


def examples(session):
    return gather([session], None, "all", [])


def watched(model, *sessions):
    watch, found = DriftWatch(model, sessions[0].emg.info), []
    for session in sessions:
        for block in np.array_split(session.emg.data, 40):
            watch.push(block)
            found.append(watch.drift)
    return found


def test_a_stream_warns_only_of_what_has_happened(model):
    assert not any(watched(model, band_session(3, seed=1)))
    assert "turned by about one electrode" in watched(model, band_session(2, seed=1, turn=1))[-1].warning()
    assert "much weaker" in watched(model, band_session(2, seed=1, gains=0.3))[-1].warning()


def test_everyday_activity_is_not_taken_for_movements(data):
    def recording(name):
        return import_recording([data / name], kind="raw")

    model = train(recording("next-day/brief/s4-day1.mat"), hop_ms=250)
    everyday = recording("daily/s4-test.mat")
    assert drift_in(model, everyday) is None
    assert not adapt(model, everyday, unlabelled=True).history[-1].changed


def test_an_electrode_that_dies_in_a_stream_is_named_within_seconds(model):
    found = watched(model, band_session(3, seed=1), band_session(1, seed=2, gains=with_dead(2)))
    assert not any(found[:40]) and found[-1].dead == (2,) and "--drop 3" in found[-1].warning()


@pytest.mark.parametrize(
    ("today", "words"),
    [
        ({}, "The band is where it was."),
        ({"turn": 1}, "about one electrode towards the little finger.*ch1 comes to where ch2 is"),
        ({"turn": -2}, "about two electrodes towards the thumb.*ch1 comes to where ch7 is"),
        ({"turn": 3, "backwards": True}, "on backwards"),
    ],
)
def test_the_advice_undoes_the_turn(model, today, words):
    """On this band the numbers go from the thumb's side over the back to the little finger's."""
    advice = advise(model, examples(band_session(1, informative_movements(model), seed=1, **today)))
    assert advice.rising_to_thumb is False and re.search(words, advice.words(False))
    if "backwards" not in today:
        for pattern in advice.patterns:
            assert pattern.now.argmax() == (pattern.then.argmax() + today.get("turn", 0)) % 8


def test_no_advice_is_given_if_a_cue_was_ignored(model):
    session = band_session(1, ("flexion", "extension"), seed=1)
    session.emg.data[900:1200] = session.emg.data[:300]
    with pytest.raises(MyocueError, match="Nothing stood out from rest for extension"):
        advise(model, examples(session))


def test_a_band_that_is_numbered_the_other_way_round_is_known():
    model = train(band_session(backwards=True))
    assert advise(model, examples(band_session(1, seed=1, backwards=True))).rising_to_thumb is True


def test_no_scored_sample_is_given_to_adapting():
    session = band_session(3)
    given, scored = split(examples(session))
    signal = np.concatenate([part.emg.data[:, 0] for part in stretches(given)])
    assert (len(given), len(scored)) == (8, 4)
    for example in *given, *scored:
        samples = session.emg.read(example.trial.start_s, example.trial.stop_s)[:, 0]
        assert np.isin(samples, signal).mean() == (example in given)
