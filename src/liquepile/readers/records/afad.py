"""Turkey's AFAD (TR-NSMN): `KEY : value` lines, the channels' names, then their columns."""

import re

from liquepile.errors import InputError
from liquepile.readers.records.channel import Channel
from liquepile.readers.records.fields import (
    NUMBER,
    check_count,
    first_data_line,
    line_error,
    numbers,
    split,
    table,
    unit_on,
)
from liquepile.readers.records.statements import keyed

SIGNATURE = r"RAW\sPGA\sVALUES\s*\("


def parse(lines: list[str], name: str, top: int) -> list[Channel]:
    """The channels, usually N-S, E-W and U-D, in the unit of the header's peaks."""
    start = top + first_data_line(lines[top:])
    header = keyed(lines, 0, start)

    def number(key: str) -> tuple[int, float]:
        if (found := header.get(key.upper().replace(" ", ""))) is None:
            raise InputError(f"{name} has no {key} line in its AFAD header. Get a fresh copy.")
        return found[0], numbers([found[1].replace(",", ".")], name, found[0])[0]

    (count_line, count), (_, dt) = number("NUMBER OF DATA"), number("SAMPLING INTERVAL (sec)")
    unit = unit_on(lines[top].partition("(")[2].partition(")")[0], name, top)
    peaks = {label: float(peak) for label, peak in re.findall(rf"\(([\w-]+)\)\s*({NUMBER})", lines[top])}
    values, _ = table(lines, start, name)
    check_count(len(values), count, name, count_line)
    names_line = next(index for index in range(start - 1, top - 1, -1) if lines[index].strip())
    labels = split(lines[names_line])
    if len(labels) != values.shape[1]:
        raise line_error(
            name, names_line, "expected a name for each column, as in N-S E-W U-D. Repair the file."
        )
    return [
        Channel(label, values[:, column], unit, dt, stated_peak=peaks.get(label))
        for column, label in enumerate(labels)
    ]
