"""A finished run in a few plain lines."""

from collections import Counter
from pathlib import Path
from typing import Any

from myocue.app.live.recording.remaining import missing_steps
from myocue.storage.session_file import open_session


def minutes(seconds: float) -> str:
    return "{}:{:02d}".format(*divmod(round(seconds), 60))


def summarise(path: Path, by_movement: bool = True) -> tuple[dict[str, Any], str]:
    """The figures, and the same in words. `by_movement` adds a line on what is missing."""
    with open_session(path) as session:
        kept = session.kept_trials
        meta = session.meta
        emg = session.emg
        figures: dict[str, Any] = {
            "path": str(path),
            "duration_s": emg.duration_s,
            "trials_kept": len(kept),
            "trials_rejected": len(session.trials) - len(kept),
            "trials_flagged": sum(bool(trial.reason) for trial in kept),
            "trials_planned": len(meta.plan.get("order", [])),
            "missing": dict(Counter(meta.plan["order"][step] for step in missing_steps(session))),
            "lost_samples": emg.lost_samples,
            "simulated": meta.simulated,
            "triggers": sum(event.kind == "trigger" for event in session.events),
            "markers": sum(event.kind == "marker" for event in session.events),
        }
    origin = "simulated " if meta.simulated else "replayed " if meta.replayed else ""
    lines = [
        f"Saved {path}",
        f"{minutes(figures['duration_s'])} of {origin}EMG, {figures['lost_samples']} samples lost",
    ]
    if figures["trials_planned"]:
        lines.append(
            "{trials_kept} of {trials_planned} trials kept, {trials_flagged} of them flagged; "
            "takes rejected: {trials_rejected}".format(**figures)
        )
    if by_movement and (missing := figures["missing"]):
        lines.append(f"Missing: {', '.join(f'{label} × {count}' for label, count in missing.items())}")
    if figures["triggers"] or figures["markers"]:
        lines.append("Triggers: {triggers}; markers: {markers}".format(**figures))
    return figures, "\n".join(lines)
