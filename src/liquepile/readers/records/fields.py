"""Numbers from lines of text, with errors that name the line. Lines are counted from 0 and shown from 1."""

import contextlib
import math
import re
from collections.abc import Sequence

import numpy as np

from liquepile.errors import InputError
from liquepile.motions.record import Array
from liquepile.motions.units import acceleration_unit

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
TIME_LABEL = re.compile(r"(?:time|t|sec|時間|時刻|経過時間)(?![a-z])", re.IGNORECASE)
_BEFORE_DIGITS = "-"  # a line that sorts above this starts with no blank, comma or "#": a quick first test
_LARGEST = 1e100  # so that sums and squares of what is read stay finite
_FORTRAN_FORMAT = re.compile(r"\(\s*\d*[FEIGD]([1-9]\d?)(?:\.\d+)?\s*\)", re.IGNORECASE)
# Fixed-width output leaves no blank before a minus sign.
_TOUCHING = re.compile(r"(?<=\d)-")
# What a spreadsheet leaves in place of a number. It is neither a title nor a comment.
_LOST_VALUE = re.compile(r"\s*(?:#(?:N/A|[A-Z/0]+[!?])|n/a)\s*(?:[,;\t]|$)", re.IGNORECASE)
_OTHER_QUANTITY = re.compile(r"velocit|displacement|(?<!加)速度|変位|\b(?:vel|disp)\b", re.IGNORECASE)
_ACCELERATION = re.compile(r"accel|加速度|\bacc\b", re.IGNORECASE)


def line_error(name: str, index: int, problem: str) -> InputError:
    """An error that points at one line of a file."""
    return InputError(f"{name}, line {index + 1}: {problem}")


def split(line: str) -> list[str]:
    """The cells of a line, parted by tabs, commas or blanks. Empty cells at the end are dropped."""
    if "\t" in line and ",\t" not in line:
        cells = [cell.strip() for cell in line.strip().split("\t")] if line.strip() else []
        # Tabs may also pad numbers into line. A row that has lost a value is then caught by its length.
        return [cell for cell in cells if cell]
    if "," not in line:
        return line.split()
    trimmed = line.rstrip(", \t")
    return [cell.strip(' \t"') for cell in trimmed.split(",")] if trimmed else []


def numbers(cells: Sequence[str], name: str, index: int) -> list[float]:
    """The cells of line `index` as finite numbers."""
    values = []
    for cell in cells:
        try:
            value = _number(cell)
        except ValueError:
            value = math.nan
        if not abs(value) < _LARGEST:
            raise line_error(
                name, index, f"{cell[:40]!r} is not a finite number. Repair or replace the file."
            )
        values.append(value)
    return values


def _number(cell: str) -> float:
    return float(cell.replace("D", "E").replace("d", "e"))  # Fortran's double precision


def is_number(cell: str) -> bool:
    """Whether a cell reads as a number, finite or not."""
    try:
        _number(cell)
    except ValueError:
        return False
    return True


def first_data_line(lines: Sequence[str]) -> int:
    """Where the numbers start. A title such as "1995 Kobe" is not data, but a row with a damaged value is."""
    for index, line in enumerate(lines):
        cells = split(line)
        if _LOST_VALUE.match(line) or (
            cells[:1] == [""] and all("." in c and is_number(c) for c in cells[1:])
        ):
            return index
        if not cells or any(cell[:1].isalpha() and not is_number(cell) for cell in cells):
            continue
        # The second form is K-NET's date and time. Any other leading text makes a title.
        if is_number(cells[0]) or re.match(r"[\d/]{8,10} [\d:.]+,|[-+]?[\d.]+[,;]", line.strip()):
            return index
    return len(lines)


def series(lines: Sequence[str], start: int, stop: int, name: str, width: int | None = None) -> Array:
    """All the numbers on lines `start` to before `stop`, in fields of `width` or else parted by blanks."""

    def cells(line: str) -> list[str]:
        if width is None:
            return _TOUCHING.sub(" -", line).split()
        return [line[place : place + width] for place in range(0, len(line.rstrip()), width)]

    block = lines[start:stop]
    with contextlib.suppress(ValueError):
        found = [cell for line in block for cell in cells(line)] if width else cells(" ".join(block))
        values = np.array(found, dtype=np.float64)
        if (np.abs(values) < _LARGEST).all():
            return values
    return np.array([x for index, line in enumerate(block, start) for x in numbers(cells(line), name, index)])


def counted_series(
    lines: Sequence[str], start: int, stop: int, name: str, *, count: int, width: int, index: int
) -> Array:
    """The `count` numbers that line `index` announces: parted by blanks, or touching in fields of `width`."""
    try:
        values = series(lines, start, stop, name)
    except InputError:
        values = series(lines, start, stop, name, width)
    check_count(values.size, count, name, index)
    return values


def announced_block(lines: Sequence[str], index: int, count: int, width: int, name: str) -> Array:
    """The `count` numbers, in fields of `width`, that line `index` announces."""
    stop, found = index + 1, 0
    while stop < len(lines) and found < count and not re.search(r"[a-zA-Z]{3}", lines[stop]):
        found += math.ceil(len(lines[stop].rstrip()) / width)
        stop += 1
    if stop < len(lines) and re.fullmatch(r"[-+.\deE ]+", lines[stop].strip()):
        raise line_error(name, stop, f"data go on beyond the {count} values announced. Get a fresh copy.")
    values = series(lines, index + 1, stop, name, width)
    check_count(values.size, count, name, index)
    return values


def field_width(line: str) -> int | None:
    """The width in a Fortran format such as (8F10.3), if the line holds one."""
    match = _FORTRAN_FORMAT.search(line)
    return int(match[1]) if match else None


def table(lines: Sequence[str], start: int, name: str) -> tuple[Array, list[int]]:
    """The equally long rows of numbers from line `start` on, and the line of each. Skips `#` comments."""
    return table_on(lines, data_lines(lines, start), name)


def table_on(lines: Sequence[str], places: list[int], name: str) -> tuple[Array, list[int]]:
    """The equally long rows of numbers on the lines `places`, and those places."""
    if len(places) < 2:
        raise InputError(f"{name} holds no series of numbers. Check that it is an acceleration record.")
    with contextlib.suppress(ValueError):
        delimiter = "," if "," in lines[places[0]] else None
        values = np.loadtxt([lines[i].rstrip(", \t") for i in places], delimiter=delimiter, ndmin=2)
        if len(values) == len(places) and (np.abs(values) < _LARGEST).all():
            return values, places
    rows: list[list[float]] = []
    for index in places:
        rows.append(numbers(split(lines[index]), name, index))
        if len(rows[-1]) != len(rows[0]) or not rows[0]:
            problem = f"{len(rows[-1])} values, but the rows above have {len(rows[0])}."
            raise line_error(name, index, f"{problem} Give one row for each time step.")
    return np.array(rows), places


def data_lines(lines: Sequence[str], start: int) -> list[int]:
    """The lines from `start` on that are neither empty nor comments."""
    return [
        index
        for index, line in enumerate(lines[start:], start)
        if line > _BEFORE_DIGITS or line.lstrip(", \t")[:1] not in ("", "#") or _LOST_VALUE.match(line)
    ]


def unit_on(spelling: str, name: str, index: int) -> str:
    """The unit of acceleration that line `index` states."""
    if unit := acceleration_unit(spelling):
        return unit
    problem = f"{spelling[:40]!r} is not a unit of acceleration."
    raise line_error(name, index, f"{problem} Use the corrected acceleration file of this record.")


def check_count(found: int, stated: float, name: str, index: int) -> None:
    """Refuse data whose length is not what line `index` announces."""
    if found != stated:
        problem = f"the header announces {stated:.0f} values, but {found} follow."
        raise line_error(name, index, f"{problem} The file is cut short or damaged: get a fresh copy.")


def names_other_quantity(text: str) -> bool:
    """Whether a label speaks of velocity or displacement, and not of acceleration."""
    return bool(_OTHER_QUANTITY.search(text)) and not _ACCELERATION.search(text)


def not_acceleration(lines: Sequence[str], name: str, index: int) -> InputError:
    """The error for a file that line `index` shows to hold something else."""
    problem = f"{lines[index].strip()[:80]!r} shows that this is not acceleration."
    return line_error(name, index, f"{problem} Use the acceleration file of this record.")
