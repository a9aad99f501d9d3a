"""Which muscle, on which side, lies under each electrode."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from myocue.app.clinic.measuring.frames import Values
from myocue.app.live.acquiring.activity import spokes
from myocue.core.layout import ring
from myocue.core.session import StreamInfo
from myocue.core.text.wording import counted, listed

_SIDE = r"(?<![^\W_])(left|right)(?![^\W_])"
MOST_BARS = 2  # up to this many channels make no pattern, and are shown as bars
FEW_SITES = 4  # up to this many sensors are each taken to be on a muscle of its own, named or not


@dataclass(frozen=True)
class Muscles:
    """Channels, from 0, that are read as one."""

    name: str
    channels: tuple[int, ...]

    def level(self, percent: Values) -> Values:
        """The mean over the last axis of those channels that have a number."""
        own = percent[..., list(self.channels)]
        known = np.isfinite(own).sum(axis=-1)
        return np.asarray(np.nansum(own, axis=-1) / np.where(known, known, np.nan))

    def mostly_in(self, channels: Collection[int]) -> bool:
        """Whether half or more of its channels are among these."""
        return 2 * sum(k in channels for k in self.channels) >= len(self.channels)


@dataclass(frozen=True)
class Site:
    """An electrode, or a sector of a large grid. With no `side`, it is on the side of the visit."""

    electrode: str
    channels: tuple[int, ...]
    muscle: str = ""
    side: str = ""

    @property
    def name(self) -> str:
        name = self.muscle or self.electrode
        return f"{name}, {self.side}" if self.side and not _side_in(name) else name


def spoken(name: str) -> str:
    """A channel's or a sector's short name written out, such as "Electrode 3" for ch3."""
    words = {"ch": "Electrode", "col": "Column", "row": "Row"}
    return re.sub(r"^(ch|col|row) ?(?=[\d–]+$)", lambda short: f"{words[short[1]]} ", name)


def device_sites(info: StreamInfo) -> tuple[Site, ...]:
    """The radar's spokes, with the muscles and sides that the device's layout names."""
    layout = info.layout or ring(len(info.channels))
    sites = []
    for name, group in spokes(layout, info.channels):
        muscle = layout.muscles[group[0]] if layout.muscles and len(group) == 1 else ""
        sites.append(Site(spoken(name), tuple(group), muscle, _side_in(muscle)))
    return tuple(sites)


def electrodes_of(info: StreamInfo) -> str:
    """What must be equal for a saved set-up to fit a device."""
    return (info.layout or ring(len(info.channels))).name


def electrodes_words(layout: str) -> str:
    """A layout's name as a clinician would say it, such as "2 sensors" for ring-2."""
    if ring_of := re.fullmatch(r"ring-(\d+)", layout):
        return counted(int(ring_of[1]), "sensor")
    if grid_of := re.match(r"(sleeve|grid)-(\d+)x(\d+)", layout):
        return "a {} of {} by {} electrodes".format(*grid_of.groups())
    if layout.startswith("muscles:"):
        return f"sensors on {listed(layout.removeprefix('muscles:').split(';'), 4)}"
    return f"the grid {layout}"


def grouped(sites: Sequence[Site]) -> list[Muscles]:
    """Electrodes with one name are one muscle. The named come first."""
    channels: dict[str, tuple[int, ...]] = {}
    for site in sorted(sites, key=lambda site: not site.muscle):
        channels[site.name] = channels.get(site.name, ()) + site.channels
    return [Muscles(name, group) for name, group in channels.items()]


def side_of(muscles: Muscles, sites: Sequence[Site]) -> str:
    return next((site.side for site in sites if site.channels[0] in muscles.channels), "")


def channel_sides(sites: Sequence[Site], usual_side: str) -> dict[int, str]:
    """Each channel's side; empty if all are on one, since it then goes without saying."""
    both = on_both_sides(sites, usual_side)
    return {channel: site.side or usual_side for site in sites for channel in site.channels} if both else {}


def on_both_sides(sites: Sequence[Site], usual_side: str) -> bool:
    return len({site.side or usual_side for site in sites}) > 1


def left_and_right(sites: Sequence[Site], usual_side: str) -> tuple[Muscles, Muscles] | None:
    """The first muscle that has electrodes on both sides."""
    sides: dict[str, dict[str, str]] = {}
    for site in sites:
        if muscle := split_side(site.muscle)[0].casefold():
            sides.setdefault(muscle, {})[site.side or usual_side] = site.name
    by_name = {muscles.name: muscles for muscles in grouped(sites)}
    pairs = [(by_name[both["left"]], by_name[both["right"]]) for both in sides.values() if len(both) == 2]
    return pairs[0] if pairs else None


def split_side(name: str) -> tuple[str, str]:
    """("Biceps", "left") from "Biceps, left" or "Left biceps". A name with no side stays as it is."""
    if not (side := _side_in(name)):
        return name, ""
    bare = " ".join(re.sub(rf"\(?{_SIDE}\)?", " ", name, count=1, flags=re.IGNORECASE).split()).strip(" ,_-")
    return (bare[:1].upper() + bare[1:]) or name, side


def _side_in(name: str) -> str:
    found = re.search(_SIDE, name.casefold())
    return found[1] if found else ""
