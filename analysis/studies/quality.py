"""A session's signal quality and its trials."""

from collections import Counter
from collections.abc import Sequence

from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import Column
from myocue.analysis.findings.sections import Section
from myocue.analysis.models.dataset import ordered
from myocue.analysis.signal.quality.channels import ADVICE
from myocue.analysis.signal.quality.concerns import channel_verdicts, session_concerns
from myocue.analysis.studies.common import Summary, begin
from myocue.analysis.studies.registry import Options
from myocue.analysis.studies.subjects import Panel, Subjects
from myocue.core.progress import Progress
from myocue.core.session import Session
from myocue.core.text.wording import counted

_DURATION = Column("duration_s", "Duration", "s")
_CHANNELS = Column("channels", "Channels")
_LOST = Column("lost_samples", "Lost samples")
_STREAMS = (
    Column("stream", "Stream"),
    Column("kind", "Kind"),
    _CHANNELS,
    Column("rate_hz", "Rate", "Hz"),
    Column("unit", "Unit"),
    _DURATION,
)
_KEPT = (columns.MOVEMENT, Column("kept", "Kept"), Column("rejected", "Rejected"))
_REJECTED = (columns.TRIAL, columns.MOVEMENT, Column("start_s", "Start", "s"), Column("reason", "Reason"))
_SESSIONS = (
    columns.SESSION,
    columns.SUBJECT,
    _DURATION,
    _CHANNELS,
    Column("channels_ok", "Good channels"),
    _LOST,
    columns.TRIALS,
    Column("trials_kept", "Trials kept"),
)


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, begin(sessions)
    emg = session.emg
    meta = session.meta
    kept = Counter(trial.label for trial in session.kept_trials)
    progress(0.0, "Checking the signal")
    section.judge(session_concerns(session))
    verdicts = channel_verdicts(emg, section.concerns)
    marked = set(emg.bad_channels)
    left_out = set(options.grid.get("bad") or ()) - marked  # by the analysis that this report is of
    good = sum(verdict == "ok" and k not in marked | left_out for k, verdict in enumerate(verdicts))
    section.summary |= {"quality": verdicts, "channels": len(verdicts), "channels_ok": good}
    section.summary |= {"duration_s": emg.duration_s, "lost_samples": emg.lost_samples}
    section.summary |= {"trials": len(session.trials), "trials_kept": kept.total()}
    section.summary |= {"setup": session.setup.known(), "setup_missing": session.setup.missing()}
    facts = {"subject": meta.subject, "side": meta.known_side, "date": meta.known_date[:10]}
    facts |= {"protocol": meta.protocol, "protocol's seed": str(meta.seed) if meta.protocol_text else ""}
    imported = meta.device == "import"
    facts |= {"source": "an imported file"} if imported else {"device": meta.device}
    stated = "; ".join(f"{name}: {value}" for name, value in facts.items() if value)
    findings = [f"{good} of {len(verdicts)} channels look good."]
    if left_out:
        findings.append(f"The analysis left out {counted(len(left_out), 'channel')}.")
    findings.append(f"{kept.total()} of {len(session.trials)} trials are kept.")
    # An imported file need not show what its recorder lost.
    if knows_losses := not imported or any(stream.lost_samples for stream in session.streams.values()):
        findings.append(f"Lost samples: {emg.lost_samples}.")
    section.lines = [" ".join(findings)]
    if stated:
        section.lines.append(f"{stated[:1].upper()}{stated[1:]}.")
    section.notes = [f"Notes: {meta.notes}"] if meta.notes else []
    if detected := sum(trial.origin == "detected" for trial in session.kept_trials):
        section.notes.append(f"{detected} of the kept trials were detected by the program, not cued.")
    if edits := [edit for edit in session.edits if not edit.setups]:
        section.notes.append(
            f"Trials, onsets or channels were edited {counted(len(edits), 'time')} after recording."
        )
    streams = [
        {"stream": name, "kind": s.info.kind, "channels": len(s.info.channels), "rate_hz": s.info.rate_hz}
        | {"unit": s.info.unit, "duration_s": s.duration_s, "lost_samples": s.lost_samples}
        for name, s in session.streams.items()
    ]
    channels = [
        {"channel": name, "verdict": verdict, "marked_bad": "yes" if k in marked else "no"}
        | {"advice": _advice(verdict, k in marked, k in left_out)}
        for k, (name, verdict) in enumerate(zip(emg.info.channels, verdicts, strict=True))
    ]
    cued = Counter(trial.label for trial in session.trials)
    counts = [
        {"movement": name, "kept": kept[name], "rejected": cued[name] - kept[name]} for name in ordered(cued)
    ]
    rejected = [
        {"trial": number, "movement": trial.label, "start_s": trial.start_s, "reason": trial.reason}
        for number, trial in enumerate(sorted(session.trials, key=lambda trial: trial.start_s), 1)
        if trial.rejected
    ]
    section.table("streams", streams, "Streams", [*_STREAMS, _LOST] if knows_losses else _STREAMS)
    section.table("quality", channels)
    if doubtful := [
        {"channel": row["channel"], "why": row["advice"]} for row in channels if row["advice"] != ADVICE["ok"]
    ]:
        section.show("Channels to doubt", doubtful, [columns.CHANNEL, Column("why", "Why")])
    section.table("trials-kept", counts, "Trials", _KEPT)
    section.table("trials-rejected", rejected, "Rejected trials", _REJECTED)
    section.method = (
        "Each EMG channel was checked for a flat signal, clipping, mains hum and noise in 2 s windows spread "
        "over the recording, by comparison with the other channels and with the device's limits."
    )
    return section


def across(summaries: Sequence[Summary], section: Section, options: Options) -> None:
    sessions = [{column.key: summary[column.key] for column in _SESSIONS} for summary in summaries]
    section.table("sessions", sessions, "Sessions", _SESSIONS)
    subjects = Subjects(summaries)
    shares = subjects.table(
        lambda s: [s["channels_ok"] / s["channels"], s["trials_kept"] / s["trials"] if s["trials"] else None]
    )
    rows = ["Channels that look good", "Trials kept"]
    panel = Panel("Share (%)", shares)
    subjects.draw(section, "subjects", "Quality by subject", rows, [panel], options.draw)


def _advice(verdict: str, marked: bool, left_out: bool) -> str:
    said = ["Marked bad."] if marked else []
    if left_out:
        said.append("Left out by the analysis as a bad channel.")
    return " ".join(said if said and verdict == "ok" else [*said, ADVICE[verdict]])
