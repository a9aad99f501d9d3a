"""myocue import"""

import argparse
from pathlib import Path

from myocue.app.commands.output import add_force, add_json, progress, report, say
from myocue.app.converting import import_files
from myocue.storage.layout import LAYOUT_HELP
from myocue.storage.session_file import open_session

_MARKS = {"point": ".", "comma": ","}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="MATLAB or text files, joined in this order")
    add("-o", "--output", required=True, type=Path, metavar="FILE", help="the session file to write")
    add("--rate", type=float, metavar="HZ", help="the sampling rate, where the file does not give it")
    add(
        "--labels",
        metavar="COLUMN",
        help="the column (name, or number from 1) or variable of labels, or none",
    )
    add(
        "--channels", metavar="LIST", help="the columns or variables that hold EMG, such as 2-9 or left,right"
    )
    add("--kind", choices=("raw", "envelope"), help="what the sensors put out (default: raw)")
    add("--layout", metavar="NAME", help=f"where the electrodes sit: {LAYOUT_HELP}")
    add("--unit", metavar="U", help="the unit of the file's numbers, such as uV or mV (default: counts)")
    add("--encoding", metavar="NAME", help="a text file's code page, such as cp1251 (default: detected)")
    add("--decimal", choices=_MARKS, help="a text file's decimal mark (default: detected)")
    add("--subject", default="", metavar="ID", help="the subject's code")
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    path = import_files(
        args.files,
        args.output,
        force=args.force,
        progress=progress,
        rate_hz=args.rate,
        labels=args.labels,
        channels=[name.strip() for name in (args.channels or "").split(",") if name.strip()],
        kind=args.kind,
        layout=args.layout,
        unit=args.unit,
        encoding=args.encoding,
        decimal=_MARKS.get(args.decimal),
        subject=args.subject,
    )
    with open_session(path) as session:
        info, notes = session.emg.info, session.meta.notes.splitlines()
        labels = list(dict.fromkeys(trial.label for trial in session.trials))
        if not labels:
            notes.append("No trials were found. To train a model, name the labels with --labels COLUMN.")
        for note in notes:
            say(f"Note: {note}")
        result = {
            "output": str(path),
            "rate_hz": info.rate_hz,
            "channels": len(info.channels),
            "samples": session.emg.samples,
            "lost_samples": session.emg.lost_samples,
            "trial_count": len(session.trials),
            "labels": labels,
            "notes": notes,
        }
        text = (
            f"Wrote {path}: {len(info.channels)} channels at {info.rate_hz:g} Hz, "
            f"{session.emg.duration_s:.1f} s, {len(session.trials)} trials of {len(labels)} movements."
        )
    report(args, result, text)
