"""myocue protocols"""

import argparse
from pathlib import Path
from typing import Any

from myocue.app.commands.output import add_force, add_json, report
from myocue.storage.errors import MyocueError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("protocol", nargs="?", help="a built-in name or a file, to check and describe")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="copy it here, to edit")
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from myocue.protocols.files import builtin_names, load_protocol
    from myocue.protocols.timeline import build_timeline
    from myocue.protocols.writing import save_protocol

    if args.output and args.protocol in (None, "free"):
        raise MyocueError("Name the protocol to copy, as in: myocue protocols wrist-14 -o mine.toml")
    found: list[dict[str, Any]] = []
    lines = []
    for protocol in map(load_protocol, [args.protocol] if args.protocol else builtin_names()):
        steps = build_timeline(protocol, 0)
        seconds, labels = sum(step.duration_s for step in steps), [m.label for m in protocol.movements]
        found.append(
            {"name": protocol.name, "title": protocol.title, "trials": len(steps), "duration_s": seconds}
            | {"movements": labels, "layout": protocol.montage.layout, "instructions": protocol.instructions}
        )
        lines.append(f"{protocol.name:<14} {len(steps):>4} trials {seconds / 60:>5.1f} min  {protocol.title}")
        if args.protocol:
            lines += [
                f"Movements: {', '.join(labels)}",
                f"Layout: {protocol.montage.layout}",
                protocol.instructions,
            ]
        if args.output:
            save_protocol(protocol.text, args.output, force=args.force)
            lines.append(f"Copied to {args.output}")
    report(args, found[0] if args.protocol else {"protocols": found}, "\n".join(lines))
