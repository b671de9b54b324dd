"""A series under five lines: a title, its peak, its step, its number of points and a Fortran format."""

import numpy as np

from liquepile.readers.records import directions, statements
from liquepile.readers.records.channel import Channel
from liquepile.readers.records.fields import counted_series, field_width, is_number, numbers

SIGNATURE = r"\(\s*\d*[FEGD]\d+\.\d+\s*\)\s*$"
_FIGURES = 3


def recognises(lines: list[str], top: int) -> bool:
    """Whether three lone numbers, the last a count, stand above the format on line `top`."""
    above = [line.strip() for line in lines[max(top - _FIGURES, 0) : top]]
    return len(above) == _FIGURES and all(map(is_number, above)) and above[-1].isdecimal()


def parse(lines: list[str], name: str, top: int) -> list[Channel]:
    """The one channel. Only its title can give its unit or its direction."""
    first = top - _FIGURES
    peak, dt, count = (numbers([lines[index].strip()], name, index)[0] for index in range(first, top))
    width = field_width(lines[top]) or 10
    values = counted_series(lines, top + 1, len(lines), name, count=int(count), width=width, index=top - 1)
    reached = float(np.abs(values).max(initial=0.0))
    notes: tuple[str, ...] = ()
    if abs(abs(peak) - reached) > 0.02 * reached:
        notes = (f"the header gives a peak of {peak:g}, but the data reach {reached:g}. Check their scale.",)
    title = " ".join(" ".join(lines[:first]).split())
    said = statements.in_header(lines[:first])
    upright = directions.text_says_vertical(lines[:first])
    return [Channel(title, values, said.unit, dt, upright=upright, notes=notes, units=said.units)]
