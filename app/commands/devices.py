"""myocue devices"""

import argparse
from importlib.resources import files
from pathlib import Path
from typing import Any

from myocue.app.commands.output import add_force, add_json, report, say
from myocue.core.errors import MyocueError
from myocue.devices.registry import KINDS, LAYOUT, device_class
from myocue.devices.transports.serial_link import list_ports
from myocue.storage.files import check_target, whole_file


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", nargs="?", help="explain this kind's address and settings")
    parser.add_argument("--ble", action="store_true", help="also scan for Bluetooth LE devices")
    parser.add_argument("--lsl", action="store_true", help="also look for Lab Streaming Layer streams")
    parser.add_argument("--sketch", action="store_true", help="print an Arduino sketch for the text kind")
    parser.add_argument("--hand-sketch", action="store_true", help="print one that obeys a serial output")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write the sketch to this file")
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    if args.sketch or args.hand_sketch:
        return _sketch(args, "myocue_hand" if args.hand_sketch else "myocue_emg")
    if args.output:
        raise MyocueError("-o names the file for a sketch. Add --sketch.")
    kinds = [describe_kind(kind) for kind in ([args.kind.lower()] if args.kind else KINDS)]
    ports = list_ports()
    result = {"kinds": kinds, "ports": [{"address": address, "description": text} for address, text in ports]}
    lines = explain_kind(kinds[0]) if args.kind else _overview(kinds)
    if any(kind["link"] == "serial" for kind in kinds):
        lines += _listing("Serial ports", "", ports, "Plug in or pair the device.")
    if args.ble:
        from myocue.devices.transports.ble_link import scan

        say("Scanning for Bluetooth LE devices...")
        found = scan()
        result["ble"] = [{"address": address, "name": name, "kind": kind} for address, name, kind in found]
        specs = [(f"{kind}:{address}" if kind else address, name) for address, name, kind in found]
        fix = "Wake the device, and disconnect it from other programs."
        lines += _listing("Bluetooth LE devices", "", specs, fix)
    if args.lsl:
        say("Looking for LSL streams...")
        streams = device_class("lsl").addresses()
        result["lsl"] = [{"name": name, "description": text} for name, text in streams]
        lines += _listing("LSL streams", "lsl:", streams, "Start the program that sends one.")
    if args.kind and kinds[0]["link"] == "library":
        try:
            boards = device_class(kinds[0]["kind"]).addresses()
            fix = "Plug one in."
        except MyocueError as error:
            boards, fix = [], str(error)
        result["boards"] = [{"address": address, "description": text} for address, text in boards]
        lines += _listing("Boards", f"{kinds[0]['kind']}:", boards, fix)
    report(args, result, "\n".join(lines))


def _listing(title: str, prefix: str, found: list[tuple[str, str]], fix: str) -> list[str]:
    lines = [f"  {prefix}{address}  {text}" for address, text in found] or [f"  None. {fix}"]
    return ["", f"{title}:", *lines]


def _sketch(args: argparse.Namespace, name: str) -> None:
    """A file is written here because PowerShell's `>` makes UTF-16, which the Arduino IDE cannot compile."""
    sketch = (files("myocue.resources") / f"arduino/{name}/{name}.ino").read_text(encoding="utf-8")
    if not args.output:
        return report(args, {"sketch": sketch}, sketch.rstrip())
    check_target(args.output, force=args.force)
    with whole_file(args.output) as partial:
        partial.write_text(sketch, encoding="utf-8")
    report(args, {"sketch": sketch, "output": str(args.output)}, f"Wrote {args.output}.")


def describe_kind(kind: str) -> dict[str, Any]:
    device = device_class(kind)
    settings = [
        {"key": s.key, "type": s.type.__name__, "default": s.default, "choices": s.choices, "help": s.help}
        for s in (*device.SETTINGS, LAYOUT)
    ]
    return {
        "kind": kind,
        "title": device.TITLE,
        "link": device.LINK,
        "address": device.ADDRESS_HELP,
        "settings": settings,
    }


def _overview(kinds: list[dict[str, Any]]) -> list[str]:
    lines = [
        "A device is written KIND[:ADDRESS][,key=value]... `myocue devices KIND` explains each setting.",
        "",
    ]
    for kind in kinds:
        link = "" if kind["link"] == "none" else f" [{kind['link']}]"
        lines.append(f"  {kind['kind']:<17}{kind['title']}{link}")
        lines.append(" " * 21 + ", ".join(setting["key"] for setting in kind["settings"]))
    return lines


def explain_kind(kind: dict[str, Any]) -> list[str]:
    lines = [f"{kind['kind']}: {kind['title']}", f"Address: {kind['address'] or 'none'}", "", "Settings:"]
    for setting in kind["settings"]:
        name = setting["key"] + ("" if setting["default"] is None else f"={setting['default']}")
        choices = f" ({', '.join(map(str, setting['choices']))})" if setting["choices"] else ""
        lines.append(f"  {name:<17} {setting['help']}{choices}")
    return lines
