"""Plain tables: a row for each time step with an optional time column, or one series in rows that wrap."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from liquepile.errors import InputError, InputWarning
from liquepile.motions.record import Array
from liquepile.motions.units import acceleration_unit
from liquepile.readers.records import directions, statements
from liquepile.readers.records.channel import Channel
from liquepile.readers.records.fields import (
    TIME_LABEL,
    check_count,
    data_lines,
    first_data_line,
    is_number,
    line_error,
    names_other_quantity,
    not_acceleration,
    numbers,
    split,
    table_on,
)
from liquepile.readers.records.layout import rows_wrap
from liquepile.readers.records.side_columns import SPECTRUM_AXIS

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# A label runs to the next blank, but takes a following bracket along: "Time (s)  NS (gal)".
_SPACED_LABEL = re.compile(r"\S+(?:\s+[(\[][^)\]]*[)\]])?")
_LENGTH_OR_SPEED = re.compile(r"(?:[cm]?m|in|ft)(?:/s|/sec)?|kine", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"%|[kM]?Pa|kN(?:/m2)?", re.IGNORECASE)
_MILLISECONDS = re.compile(r"(?<![a-z])m(?:s|sec)\b", re.IGNORECASE)
_MOST_BARE_CHANNELS = 3
_HEADER_CLUE = "the header speaks of a vertical channel, which may be this one"


def parse(lines: list[str], name: str, facts: Sequence[str] = ()) -> list[Channel]:
    """The channels. `facts` are read as further lines of the header."""
    start = first_data_line(lines)
    header = [index for index in range(start) if lines[index].strip(", \t")]
    size = _size_line(lines, start)
    values, places = _samples(lines, start + 1 if size else start, header, size[0] if size else None, name)
    if size:
        check_count(len(values), size[0], name, start)
    labels = _labels([lines[index] for index in header], values.shape[1])

    if values.shape[1] == 1 and len(values) > 3 and (np.diff(values[:, 0]) > 0).all():
        raise InputError(f"{name} has one column, which only rises as time does. Add the accelerations.")
    if values.shape[1] == 1 and len(places) == len(values) and len(set(gaps := np.diff(places))) > 1:
        line = places[int(np.argmax(gaps > gaps.min()))] + 2
        text = f"{name}, line {line}: a row with no value was skipped. If it is a lost sample, fill it in."
        warnings.warn(text, InputWarning, stacklevel=1)
    if labels and len(labels) > 1:
        if SPECTRUM_AXIS.match(labels[0]) and _rises(values[:, 0]):
            raise line_error(name, header[-1], f"{labels[0]!r} shows a spectrum. Use the history in time.")
        if all("." in label and is_number(label.split()[-1]) for label in labels):
            numbers(labels, name, header[-1])  # not labels, but a damaged first row
        clock = next(
            (i for i, label in enumerate(labels) if TIME_LABEL.match(label) and _rises(values[:, i])), 0
        )
        if clock and not _rises(values[:, 0]):
            order = [clock, *(i for i in range(len(labels)) if i != clock)]
            values, labels = values[:, order], [labels[i] for i in order]

    # Row numbers may stand before the time.
    first = int(values.shape[1] > 2 and (np.diff(values[:, 0]) == 1).all() and _rises(values[:, 1]))
    titled = bool(labels and TIME_LABEL.match(labels[first]))
    timed = values.shape[1] > 1 and (titled or _rises(values[:, first]))
    dt = _column_step(values[:, first], labels[first] if labels else "", places, name) if timed else None
    if size and dt and abs(dt - size[1]) > 1e-3 * dt:
        raise line_error(name, start, f"the step of {size[1]:g} s is not the time column's. Correct one.")

    dt = size[1] if size else dt
    channels = []
    for column in range(first + timed, values.shape[1]):
        label = labels[column] if labels else ""
        if timed and TIME_LABEL.match(label) and _rises(values[:, column]):
            dt = _column_step(values[:, column], label, places, name) or dt  # records side by side
        unnamed = f"column {column + 1}" if values.shape[1] > 1 else ""
        if channel := _channel(label, unnamed, values[:, column], dt):
            channels.append(channel)
    if not channels:
        raise not_acceleration(lines, name, header[-1])
    if names_other_quantity(" ".join(lines[:start])) and not any(channel.unit for channel in channels):
        raise not_acceleration(lines, name, next(i for i in header if names_other_quantity(lines[i])))
    prose = [*(lines[index] for index in header), *facts]
    said = statements.in_header(prose)
    hinted = directions.text_says_vertical(prose) and not any(channel.vertical for channel in channels)
    return [
        replace(
            channel,
            unit=channel.unit or (None if channel.units else said.unit),
            dt=channel.dt or said.dt,
            clue=_HEADER_CLUE if hinted and not directions.is_horizontal(channel.name) else None,
            steps=said.steps,
            units=channel.units or said.units,
        )
        for channel in channels
    ]


def _channel(label: str, unnamed: str, values: Array, dt: float | None) -> Channel | None:
    """A column with what its own label says, as in "NS (gal)". None for velocity and displacement."""
    brackets = [text.strip() for text in _BRACKETED.findall(label)]
    if names_other_quantity(label) or any(_LENGTH_OR_SPEED.fullmatch(text) for text in brackets):
        return None
    said = statements.in_header([label])
    return Channel(
        _BRACKETED.sub("", label).strip() or unnamed,
        values,
        next(filter(None, map(acceleration_unit, brackets)), said.unit),
        dt,
        upright=directions.is_vertical(label),
        aliases=tuple(filter(None, (unnamed, label))),
        units=said.units or tuple(text for text in brackets if _OTHER_UNIT.fullmatch(text)),
    )


def _column_step(time: Array, label: str, places: list[int], name: str) -> float | None:
    return even_step(time / (1000 if _MILLISECONDS.search(label) else 1), places, name)


def _samples(
    lines: list[str], start: int, header: list[int], count: int | None, name: str
) -> tuple[Array, list[int]]:
    """The table and the line of each row. Rows that wrap one series come back as one column."""
    rows = data_lines(lines, start)
    short = len(rows) > 2 and len(split(lines[rows[-1]])) < len(split(lines[rows[0]]))
    values, places = table_on(lines, rows[:-1] if short else rows, name)
    width = values.shape[1]
    if width > 1 and not _rises(values[:, 0]):
        tail = numbers(split(lines[rows[-1]]), name, rows[-1]) if short else []
        wraps = True if count == values.size + len(tail) else rows_wrap(values)
        wide = width > _MOST_BARE_CHANNELS
        if wraps or (wraps is None and wide and short):
            return np.concatenate((values.ravel(), tail))[:, np.newaxis], places
        if wraps is None and wide and not _labels([lines[index] for index in header], width):
            raise InputError(
                f"{name} has {width} values a row and no time column, so a row could be channels or "
                "successive samples. Name the columns in a line above them, or for one series put its "
                "number of points and its step there, as in '3000 0.01'."
            )
    return table_on(lines, rows, name) if short else (values, places)  # a short row is then an error


def _size_line(lines: list[str], start: int) -> tuple[int, float] | None:
    """The count and step of a first line "npts dt", which looks like data."""
    rows = [split(line) for line in lines[start : start + 2]]
    if len(rows) < 2 or len(rows[0]) != 2 or not rows[1] or not all(map(is_number, rows[0] + rows[1])):
        return None
    count, step = rows[0][0], rows[0][1].lower().replace("d", "e")
    if not re.fullmatch(r"[1-9]\d{0,8}", count) or not 0 < float(step) < 1:
        return None
    # Were this a row of data, the value below would be of the same size.
    if len(rows[1]) == 2 and abs(float(rows[1][0].lower().replace("d", "e"))) > 0.1 * int(count):
        return None
    return int(count), float(step)


def _labels(header: list[str], width: int) -> list[str] | None:
    """The columns' labels from the last line above the data, or the last two if units have their own."""
    last = _cells(header[-1], width) if header else None
    if not last:
        return None
    bare = [cell.strip("()[] ") for cell in last]
    if not any(acceleration_unit(cell) or _LENGTH_OR_SPEED.fullmatch(cell) for cell in bare):
        return last
    above = (_cells(header[-2], width) if len(header) > 1 else None) or [""] * width
    return [f"{title} ({unit})".strip() for title, unit in zip(above, bare, strict=True)]


def _cells(line: str, width: int) -> list[str] | None:
    """The columns' labels, if the line holds one for each."""
    text = line.strip().lstrip("#%").strip()
    if width == 1:
        return [" ".join(text.split())]
    for labels in (
        split(text.replace(";", ",")) if re.search("[,;\t]", text) else [],
        _SPACED_LABEL.findall(text),
    ):
        if len(labels) == width:
            return labels
    return None


def _rises(column: Array) -> bool:
    """Whether a column is time. One with a few faults counts, so that they are reported."""
    return bool(np.mean(column[1:] >= column[:-1]) > 0.9 and np.mean(column[1:] > column[:-1]) > 0.4)


def even_step(time: Array, places: list[int], name: str) -> float | None:
    """The even step of a time column, or None if it only numbers the rows."""
    steps = np.diff(time)
    if (steps == 1).all():
        return None
    step = float(time[-1] - time[0]) / steps.size
    # Printed times are rounded, so allow each a quarter of a step.
    if step <= 0 or np.abs(time - time[0] - step * np.arange(time.size)).max() >= 0.25 * step:
        worst = int(np.argmax(np.abs(steps - np.median(steps)))) + 1
        problem = f"time goes from {time[worst - 1]:g} to {time[worst]:g}, so the step is not even."
        raise line_error(name, places[worst], f"{problem} Resample the record, or repair the time column.")
    return float(f"{step:.9g}")
