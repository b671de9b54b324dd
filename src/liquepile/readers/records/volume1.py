"""Uncorrected Volume 1 of CSMIP, Chile's RENADIC and Iran's BHRC: text, 14 lines of numbers, then samples."""

import re

from liquepile.errors import InputError
from liquepile.motions.record import Array
from liquepile.readers.records.channel import Channel
from liquepile.readers.records.columns import even_step
from liquepile.readers.records.fields import NUMBER, counted_series, field_width, line_error, unit_on
from liquepile.readers.records.smc import resample
from liquepile.readers.records.statements import figures

SIGNATURE = r"UNCORRECTED ACCELEROGRAM"
BHRC_SIGNATURE = r"\* *VOL1DS"
_INTEGER_LINES, _REAL_LINES = 7, 7
_PAIR_WIDTH, _BHRC_WIDTH = 7, 13
_LABEL = re.compile(r"chan +\d+: *(\d+ +deg|[\w+-]+)|^\s*COMP +([A-Z]+)(\d*)", re.I | re.M)
_SIZE = re.compile(rf"NO\. OF POINTS *= *(\d{{1,9}})\s+(?:RECORD LENGTH|DURATION) *= *({NUMBER})", re.I)
_UNIT = re.compile(r"UNITS .*?\bSEC\w* AND +([\w/^*]+)", re.I)
_PEAK = re.compile(rf"MAX *= *({NUMBER}) *G *, *AT *({NUMBER})", re.I)
_ANNOUNCED = re.compile(rf"\s*\d+ +Accelerogram points at +({NUMBER}) *pts/sec in units of +([\w/^*]+)", re.I)
_LEAST_EXACT_PEAK = 0.03  # g. The header has three decimals


def parse(lines: list[str], name: str, top: int) -> list[Channel]:
    """The acceleration of each channel."""
    opening = re.compile(rf"\s*(?:{SIGNATURE}|{BHRC_SIGNATURE})", re.I)
    tops = [top, *(index for index in range(top + 1, len(lines)) if opening.match(lines[index]))]
    return [_channel(lines, name, *span) for span in zip(tops, [*tops[1:], len(lines)], strict=True)]


def _channel(lines: list[str], name: str, top: int, stop: int) -> Channel:
    integers = next((i for i in range(top, stop) if re.fullmatch(r"[-\d\s]{25,}", lines[i].strip())), stop)
    text, start = "\n".join(lines[top:integers]), integers + _INTEGER_LINES + _REAL_LINES
    size, stated = _SIZE.search(text), _UNIT.search(text)
    if not size or not int(size[1]) or not stated or start >= stop:
        problem = (
            "this opens as Volume 1 of CSMIP, RENADIC or BHRC, but lacks its size, its units or its data."
        )
        raise line_error(name, top, f"{problem} Get a fresh copy, or save the samples as plain columns.")
    count, duration, spelling = int(size[1]), float(size[2]), stated[1]
    stop = next((index for index in range(start, stop) if lines[index].lstrip().startswith("/&")), stop)

    notes: tuple[str, ...] = ()
    if announced := _ANNOUNCED.match(lines[start]):
        width, spelling = field_width(lines[start]) or 9, announced[2]
        values = counted_series(lines, start + 1, stop, name, count=count, width=width, index=start)
        dt = 1 / float(announced[1]) if float(announced[1]) else 0.0
    elif "VOL1DS" in lines[top].upper():
        values = counted_series(lines, start, stop, name, count=count, width=_BHRC_WIDTH, index=top)
        # The duration is rounded. The rate, where it is filled in, is not.
        rates = figures(lines[integers + _INTEGER_LINES + 1])[:1]
        exact = (1 / rate for rate in rates if abs(rate * duration - count) < 0.01 * count)
        dt = next(exact, float(f"{duration / count:.6g}"))
    else:
        pairs = counted_series(lines, start, stop, name, count=2 * count, width=_PAIR_WIDTH, index=top)
        values, dt, notes = _from_pairs(pairs[::2], pairs[1::2], name, start)

    tenths = spelling.lower() == "g/10"
    unit = "g" if tenths else unit_on(spelling, name, top)
    # Each part of a record that was cut in two carries the peak of the whole.
    found = _PEAK.search(text)
    peak = abs(float(found[1])) if found and unit == "g" and 0 <= float(found[2]) <= duration else 0.0
    label = _LABEL.search(text)
    return Channel(
        " ".join((label[1] or label[2]).split()) if label else "",
        values / 10 if tenths else values,
        unit,
        dt,
        stated_peak=peak if peak >= _LEAST_EXACT_PEAK else None,
        notes=notes,
        aliases=(label[2] + label[3],) if label and label[2] else (),
    )


def _from_pairs(time: Array, values: Array, name: str, index: int) -> tuple[Array, float, tuple[str, ...]]:
    """Even samples, their step and any warning. Film was digitised at uneven times."""
    if (time[1:] < time[:-1]).any() or time[0] == time[-1]:
        raise line_error(name, index, "the data are not pairs of rising time and value. Get a fresh copy.")
    try:
        return values, even_step(time, [index] * time.size, name) or 1.0, ()
    except InputError:
        return resample(time, values)
