"""myocue devices"""

import argparse
from importlib.resources import files
from typing import Any

from myocue.app.commands.output import add_json, report, say
from myocue.devices.registry import KINDS, LAYOUT, device_class
from myocue.devices.transports.serial_link import list_ports


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", nargs="?", help="explain this kind's address and settings")
    parser.add_argument("--ble", action="store_true", help="also scan for Bluetooth LE devices")
    parser.add_argument("--sketch", action="store_true", help="print an Arduino sketch for the text kind")
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    if args.sketch:
        sketch = (files("myocue.resources") / "arduino/myocue_emg/myocue_emg.ino").read_text(encoding="utf-8")
        return report(args, {"sketch": sketch}, sketch.rstrip())
    kinds = [_describe(kind) for kind in ([args.kind.lower()] if args.kind else KINDS)]
    ports = list_ports()
    result = {"kinds": kinds, "ports": [{"address": address, "description": text} for address, text in ports]}
    lines = _explain(kinds[0]) if args.kind else _overview(kinds)
    if any(kind["link"] == "serial" for kind in kinds):
        lines += ["", "Serial ports:"]
        lines += [f"  {address}  {text}" for address, text in ports] or [
            "  None. Plug in or pair the device."
        ]
    if args.ble:
        from myocue.devices.transports.ble_link import scan

        say("Scanning for Bluetooth LE devices...")
        found = scan()
        result["ble"] = [{"address": address, "name": name, "kind": kind} for address, name, kind in found]
        lines += ["", "Bluetooth LE devices:"]
        lines += [f"  {kind + ':' if kind else ''}{address}  {name}" for address, name, kind in found] or [
            "  None. Wake the device, and disconnect it from other programs."
        ]
    report(args, result, "\n".join(lines))


def _describe(kind: str) -> dict[str, Any]:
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


def _explain(kind: dict[str, Any]) -> list[str]:
    lines = [f"{kind['kind']}: {kind['title']}", f"Address: {kind['address'] or 'none'}", "", "Settings:"]
    for setting in kind["settings"]:
        name = setting["key"] + ("" if setting["default"] is None else f"={setting['default']}")
        choices = f" ({', '.join(map(str, setting['choices']))})" if setting["choices"] else ""
        lines.append(f"  {name:<17} {setting['help']}{choices}")
    return lines
