"""What a reader of the measures should know before trusting them."""

from myocue.analysis.measures.filtering import Filters
from myocue.analysis.measures.levels import FRAME_S
from myocue.analysis.measures.spans import MeasuredSpan
from myocue.analysis.measures.table import Measured
from myocue.analysis.measures.wording import trials_in_words
from myocue.core.envelopes import taken_for_raw
from myocue.core.options import KIND, where_to_edit, worded
from myocue.core.session import Session
from myocue.core.text.wording import counted, listed

_FULL_BAND_RATE_HZ = 900.0


def span_notes(session: Session, spans: list[MeasuredSpan]) -> list[str]:
    notes = []
    if spans[0].source == "whole":
        notes.append(
            "This session has no trials, so the whole recording was measured as one. To measure each burst, "
            + worded(
                command="add --bursts", window="choose bursts in the recipe", python="use unlabelled='bursts'"
            )
            + f". Trials can be named {where_to_edit()}."
        )
    if spans[0].source == "bursts":
        notes.append("This session has no trials, so its bursts were detected and measured.")
    if rejected := len(session.trials) - len(session.kept_trials):
        notes.append(f"Left out, as rejected: {counted(rejected, 'trial')}.")
    if bad := session.emg.bad_channels:
        notes.append(f"Left out, as marked bad: {listed([session.emg.info.channels[k] for k in bad])}.")
    if marked := [one for one in session.emg.artefacts if one.channel not in bad]:
        names = listed([session.emg.info.channels[k] for k in sorted({one.channel for one in marked})], 6)
        seconds = sum(one.stop_s - one.start_s for one in marked)
        notes.append(f"Left out: {counted(len(marked), 'artefact')} on {names}, {seconds:.3g} s in all.")
    return notes


def signal_notes(filters: Filters) -> list[str]:
    if not filters.raw:
        return []
    notes = []
    if filters.heartbeats:
        count = counted(filters.heartbeats.count, "heartbeat")
        notes.append(f"Subtracted: {count}. Any that a strong contraction hides are still in the signal.")
    if filters.rate_hz < _FULL_BAND_RATE_HZ:
        notes.append(
            f"At {filters.rate_hz:g} Hz the signal holds nothing above {filters.rate_hz / 2:g} Hz, so its "
            "amplitudes and frequencies are not comparable with those of the full EMG band."
        )
    if taken_for_raw(filters.stream):
        notes.append(
            "The signal looks like an envelope, but is stored as raw EMG, so the band-pass has removed most "
            f"of it. If it is one, import it again with {KIND.set_to('envelope', 'Envelope')}."
        )
    return notes


def measure_notes(measured: Measured) -> list[str]:
    rows = measured.rows
    filters = measured.filters
    notes = [choice.in_words for choice in measured.maximum.choices] if measured.maximum else []
    if lacking := sum(row["onset_s"] is None for row in rows):
        notes.append(
            f"{lacking} of {len(rows)} rows have no onset: the muscle stayed at rest, or was active already."
        )
    if moved := sum(row["onset_moved"] or row["offset_moved"] for row in rows):
        notes.append(f"In {counted(moved, 'row')} the onset or offset was moved by hand.")
    if gaps := {row["trial"] for row in rows if row["missing_share"]}:
        what = "Lost or marked" if filters.stream.artefacts else "Lost or missing"
        notes.append(f"{what} samples were left out of {trials_in_words(sorted(gaps))}.")
    if not filters.raw:
        notes.append(
            "An envelope has no median or mean frequency, and its onsets include the sensor's delay."
        )
    if measured.longest_frame_s > 2 * max(FRAME_S, 1 / filters.rate_hz):
        notes.append(
            f"In so long a span, times are only as fine as {1000 * measured.longest_frame_s:.0f} ms."
        )
    if measured.cocontraction and not measured.maximum:
        notes.append(
            "Co-contraction compares two muscles' amplitudes, so normalise them before publishing it."
        )
    return notes
