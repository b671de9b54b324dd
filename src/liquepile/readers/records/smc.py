"""USGS SMC: 11 lines of text, 48 integers, 50 reals, comments, then values in fields of 10 columns."""

import re

import numpy as np

from liquepile.motions.record import Array
from liquepile.readers.records.channel import Channel
from liquepile.readers.records.fields import check_count, line_error, not_acceleration, series

SIGNATURE = r"\d +(?:(?:UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER AMP)"
_INTEGERS, _REALS, _COMMENTS = 11, 17, 27  # the line on which each part starts
_UNDEFINED = 1e38
_VALUES_A_LINE = 8


def parse(lines: list[str], name: str, top: int) -> list[Channel]:
    """The one channel, in gal. Unevenly digitised pairs of time and value are resampled."""
    if "ACCELEROGRAM" not in lines[top].upper():
        raise not_acceleration(lines, name, top)
    integers = series(lines, top + _INTEGERS, top + _REALS, name, width=10)
    check_count(integers.size, 48, name, top + _INTEGERS)
    reals = series(lines, top + _REALS, top + _COMMENTS, name, width=15)
    check_count(reals.size, 50, name, top + _REALS)
    start = top + _COMMENTS
    while start < len(lines) and lines[start].startswith("|"):
        start += 1
    values = series(lines, start, len(lines), name, width=10)

    count, count_line, rate = integers[16], top + _INTEGERS + 2, float(reals[1])
    notes: tuple[str, ...] = ()
    # Published files of uneven pairs may leave their last line out of the count.
    if rate < _UNDEFINED or not 0 <= values.size - count <= _VALUES_A_LINE:
        check_count(values.size, count, name, count_line)
    if rate >= _UNDEFINED:
        if values.size < 4 or values.size % 2 or (np.diff(values[::2]) < 0).any() or values[0] == values[-2]:
            problem = "there is no sampling rate, and the data are not pairs of rising time and value."
            raise line_error(name, top + _REALS, f"{problem} Get a fresh copy.")
        values, dt, notes = resample(values[::2], values[1::2])
    elif rate > 0:
        dt = 1 / rate
    else:
        raise line_error(name, top + _REALS, f"{rate:g} is not a sampling rate. Get a fresh copy.")

    component = re.search(r"component\s*=\s*(\S+)", lines[top + 5], re.IGNORECASE)
    extreme = float(np.abs(reals[[29, 31]]).max())
    return [
        Channel(
            component[1] if component else "",
            values,
            "gal",
            dt,
            upright=integers[12] in (0, 180),  # degrees from up
            stated_peak=extreme if extreme < _UNDEFINED else None,
            notes=notes,
        )
    ]


def resample(time: Array, values: Array) -> tuple[Array, float, tuple[str, ...]]:
    """As many even samples, their step (s) and a warning. They shift a little, so that one is on the peak."""
    dt = float(time[-1] - time[0]) / (time.size - 1)
    crest = int(np.argmax(np.abs(values)))
    place = round((time[crest] - time[0]) / dt)
    even = np.interp(time[crest] + dt * (np.arange(time.size) - place), time, values)
    even[place] = values[crest]  # rounded times may repeat
    gap = np.diff(time).max()
    note = f"uneven samples, up to {gap:.3g} s apart, were interpolated at a step of {dt:.4g} s."
    return even, dt, (note,)
