"""CSMIP Volume 2: for each channel a header, then blocks of acceleration, velocity and displacement."""

import re

from liquepile.errors import InputError
from liquepile.readers.records.channel import Channel
from liquepile.readers.records.fields import NUMBER, announced_block, field_width, line_error, unit_on

SIGNATURE = r"(?:UN)?CORRECTED ACCELEROGRAM"
_BLOCK = re.compile(rf"\s*(\d{{1,9}}) +points of accel\w* data equally spaced at +({NUMBER}) *sec(.*)", re.I)
_UNIT = re.compile(r"(?:units:|\bin) +([\w/^*]+)", re.I)
_CHANNEL = re.compile(r"chan +\d+: *(\d+ +deg|\w+)", re.I)
_PEAK = re.compile(rf"peak acceleration *= *({NUMBER}) +cm/sec", re.I)


def recognises(lines: list[str], top: int) -> bool:
    """Whether this is Volume 2, whose header quotes that of Volume 1."""
    return not lines[top].lstrip(' "').upper().startswith("UN") or any(map(_BLOCK.match, lines))


def parse(lines: list[str], name: str, top: int) -> list[Channel]:
    """The acceleration of each channel."""
    channels = []
    label, peak, opened = "", None, 0
    for index in range(top, len(lines)):
        line = lines[index]
        if line.upper().startswith("CORRECTED ACCELEROGRAM"):
            label, peak, opened = "", None, opened + 1
        if not label and (match := _CHANNEL.search(line)):
            label = " ".join(match[1].split())
        elif match := _PEAK.match(line.lstrip()):
            peak = float(match[1])
        elif match := _BLOCK.match(line):
            if not (unit := _UNIT.search(match[3])):
                raise line_error(name, index, "the block states no unit. Get a fresh copy.")
            key = unit_on(unit[1], name, index)
            values = announced_block(lines, index, int(match[1]), field_width(line) or 10, name)
            stated = peak if key == "gal" else None
            channels.append(Channel(label, values, key, float(match[2]), stated_peak=stated))
    if not channels or len(channels) < opened:
        raise InputError(
            f"{name} opens as CSMIP V2 does, but a channel has no block of equally spaced acceleration. "
            "If it is cut short, get a fresh copy. If it is another format, save the samples as plain columns."
        )
    return channels
