"""New Zealand's GeoNet V1A and V2A: for each channel 16 lines of text, 10 of numbers, then rows of ten values."""

import math
import re

from liquepile.readers.records.channel import Channel
from liquepile.readers.records.fields import NUMBER, counted_series, line_error, unit_on

SIGNATURE = r"(?:UN)?CORRECTED ACCELEROGRAM"
_TEXT_LINES, _HEADER_LINES, _VALUES_A_LINE, _WIDTH = 16, 26, 10, 8
_COMPONENT = re.compile(r"^\s*Component +(\S+)(.*)", re.I | re.M)
_COUNT = re.compile(r"Number of points *(\d{1,9})", re.I)
_STEP = re.compile(rf"at +({NUMBER}) *s\w* intervals|intervals of +({NUMBER}) *s", re.I)
_PEAK = re.compile(rf"Acceleration: *peak *({NUMBER}) *(\S+)", re.I)
_SCALE = re.compile(rf"in units of +({NUMBER}) *(\S+)", re.I)


def recognises(lines: list[str], top: int) -> bool:
    """Whether the header at `top` is GeoNet's. It opens with the same words as CSMIP's."""
    text = "\n".join(lines[top : top + _TEXT_LINES])
    return "GNS Science" in lines[top] or bool(_COMPONENT.search(text) and _COUNT.search(text))


def parse(lines: list[str], name: str, top: int) -> list[Channel]:
    """The acceleration of each channel. Its velocity and displacement are passed over."""
    opening = re.compile(rf"\s*{SIGNATURE}", re.I)
    tops = [top, *(index for index in range(top + 1, len(lines)) if opening.match(lines[index]))]
    return [_channel(lines, name, *span) for span in zip(tops, [*tops[1:], len(lines)], strict=True)]


def _channel(lines: list[str], name: str, top: int, stop: int) -> Channel:
    text = "\n".join(lines[top : top + _TEXT_LINES])

    def find(pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if match := pattern.search(text):
            return match
        raise line_error(name, top, f"this GeoNet header states no {what}. Use a whole V2A file.")

    component, count = find(_COMPONENT, "component"), int(find(_COUNT, "number of points")[1])
    step, peak = find(_STEP, "even time step"), find(_PEAK, "peak acceleration")
    start = top + _HEADER_LINES
    stop = min(stop, start + math.ceil(count / _VALUES_A_LINE))
    values = counted_series(lines, start, stop, name, count=count, width=_WIDTH, index=top)
    unit = unit_on(peak[2], name, top)
    scale = _SCALE.search(text)
    stated = unit_on(scale[2], name, top) if scale else unit
    return Channel(
        component[1],
        values * float(scale[1]) if scale else values,
        stated,
        float(step[1] or step[2]),
        upright="vertical" in component[2].lower(),
        stated_peak=float(peak[1]) if stated == unit else None,
    )
