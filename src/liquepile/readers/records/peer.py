"""PEER AT2: a few lines of text, a line with NPTS and DT, then any number of values on each line."""

import re

from liquepile.readers.records import directions, statements
from liquepile.readers.records.channel import Channel
from liquepile.readers.records.fields import (
    NUMBER,
    check_count,
    names_other_quantity,
    not_acceleration,
    series,
    unit_on,
)

_LONGEST_HEADER = 20
_SIZE_STYLES = (
    re.compile(rf"NPTS\s*=\s*(\d{{1,9}})[\s,]*DT\s*=\s*({NUMBER})", re.IGNORECASE),
    re.compile(rf"^\s*(\d{{1,9}})[\s,]+({NUMBER})\s+NPTS[\s,]*DT", re.IGNORECASE),
)
_UNIT = re.compile(r"\bUNITS\s+(?:OF|ARE)\s+\(?([\w/^*']+)", re.IGNORECASE)


def recognises(lines: list[str]) -> bool:
    """Whether a header line gives NPTS and DT in one of PEER's styles."""
    return _size(lines) is not None


def parse(lines: list[str], name: str) -> list[Channel]:
    """The one channel, in the unit that the header states (g in PEER's own files)."""
    size = _size(lines)
    assert size is not None
    size_line, count, dt = size
    unit = None
    for index, line in enumerate(lines[:size_line]):
        # Line 2 names the station, which may be called anything.
        if index != 1 and names_other_quantity(line):
            raise not_acceleration(lines, name, index)
        if stated := _UNIT.search(line):
            unit = unit_on(stated[1], name, index)

    # A closing remark starts with an asterisk.
    stop = next(
        (i for i in range(size_line, len(lines)) if re.match(r"\s*\*.*[a-zA-Z]", lines[i])), len(lines)
    )
    values = series(lines, size_line + 1, stop, name)
    check_count(values.size, count, name, size_line)
    label, said = _component(lines[1]) if size_line > 1 else "", statements.in_header(lines[: size_line + 1])
    upright = not directions.is_horizontal(label) and directions.text_says_vertical(lines[:size_line])
    return [Channel(label, values, unit or said.unit, dt, upright=upright, units=said.units)]


def _size(lines: list[str]) -> tuple[int, int, float] | None:
    """The line that gives the number of points and the step, and those two."""
    for index, line in enumerate(lines[:_LONGEST_HEADER]):
        for style in _SIZE_STYLES:
            if match := style.search(line):
                return index, int(match[1]), float(match[2])
    return None


def _component(title: str) -> str:
    """The last item of "earthquake, station, component (owner)"."""
    return title.rpartition(",")[2].partition("(")[0].strip() if "," in title else ""
