"""What stands beside the samples in a spreadsheet: remarks, clock times, a spectrum, a few summary cells."""

import re
from collections import Counter

from liquepile.errors import InputError
from liquepile.readers.records.fields import NUMBER, TIME_LABEL
from liquepile.readers.table import Row

SPECTRUM_AXIS = re.compile(
    r"[#%\s\"]*(?:period|freq|f *[(\[]hz|(?:固有)?周期|振動数|周波数|频率)", re.IGNORECASE
)
_SPECTRUM = re.compile(r"(?:p?s[avd]|psv|fas)\b|.*(?:spectr|fourier|スペクトル)", re.IGNORECASE)
REMARKS = re.compile(r"remark|note|comment|memo|flag|備考|メモ|备注", re.IGNORECASE)
_SERIES_NAME = re.compile(r"comp|chan|dir|axis|station|record|成分|方向", re.IGNORECASE)
_NUMBER = re.compile(NUMBER.replace("eE", "eEdD"))
_MEANT_AS_NUMBER = re.compile(r"[-+.]*\d|#|nan$|[-+]?inf", re.IGNORECASE)
_CLOCK = re.compile(r"(?:[\d/.-]{8,10}[ T])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?:Z|[-+][\d:]+)?")
_DAY = 86400


def without_side_columns(rows: list[Row], name: str) -> tuple[list[Row], list[str]]:
    """The rows with only time and samples, and "label: text" for each column that repeats one text."""
    counts = Counter(i for row in rows for i, cell in enumerate(row.cells) if _NUMBER.fullmatch(cell))
    most = max(counts.values(), default=0)
    full = sorted(column for column, count in counts.items() if 2 * count > most)
    if most < 3 or (span := _heading_span(rows, full)) is None:
        return rows, []
    top, start = span
    body = [row for row in rows[start:] if not row.cells[0].startswith("#")]
    width = max((len(row.cells) for row in body), default=0)
    labels = [" ".join(_cell(row, column) for row in rows[top:start]).strip() for column in range(width)]

    kept: list[int] = []
    facts, clocks = [], []
    apart = in_spectrum = False
    for column, label in enumerate(labels):
        cells = [cell for row in body if (cell := _cell(row, column))]
        if not cells:
            apart, in_spectrum = bool(kept), False
            continue
        in_spectrum = bool(SPECTRUM_AXIS.match(label)) or (in_spectrum and not TIME_LABEL.match(label))
        if all(map(_CLOCK.fullmatch, cells)):
            clocks.append(column)
        elif 2 * sum(not _MEANT_AS_NUMBER.match(cell) for cell in cells) >= len(cells) and column not in full:
            if len(set(cells)) == 1:
                facts.append(f"{label}: {cells[0]}")
            elif _SERIES_NAME.match(label) and 2 * len(cells) > most:
                raise InputError(f"{name} stacks several series, by {label!r}. Give each its own column.")
            apart = apart or (bool(kept) and 2 * len(cells) <= most)
        elif _SPECTRUM.match(label) and any(map(SPECTRUM_AXIS.match, labels)):
            continue
        elif column in full:
            kept += [] if in_spectrum else [column]
        elif not (in_spectrum or apart or _SPECTRUM.match(label) or REMARKS.match(label)):
            kept.append(column)
    unused = any(REMARKS.match(cell) for row in rows[top:start] for cell in row.cells[width:])
    if not kept or (len(kept) == width and not unused):
        return rows, []

    clock = clocks[0] if clocks and not any(TIME_LABEL.match(labels[column]) for column in kept) else None
    tidy, origin = rows[:top], None
    for index, row in enumerate(rows[top:], top):
        cells = [_cell(row, column) for column in kept]
        cells += [cell for cell in row.cells[width:] if not REMARKS.match(cell)]  # the rest of a title
        if index >= start and row.cells[0].startswith("#"):
            cells = row.cells
        elif clock is not None and (time := _CLOCK.fullmatch(_cell(row, clock))):
            seconds = 3600 * int(time[1]) + 60 * int(time[2]) + float(time[3].replace(",", "."))
            origin = seconds if origin is None else origin
            cells.insert(0, f"{(seconds - origin) % _DAY:.6f}")
        elif clock is not None and index < start:
            cells.insert(0, "time")
        tidy.append(Row(row.line, cells))
    return tidy, facts


def _heading_span(rows: list[Row], full: list[int]) -> tuple[int, int] | None:
    """Where the labels start, and where the data do, judged by the columns that are `full` of numbers."""
    start = next((i for i, row in enumerate(rows) if all(_is_number(row, column) for column in full)), None)
    if start is None:
        return None
    # A damaged first row is still data, and will be reported.
    while start and re.fullmatch(r"0|[-+]?\d*\.\d+", _cell(rows[start - 1], full[0])):
        start -= 1
    if start > 1 and _is_heading(rows[start - 2], full) and any(_is_number(rows[start - 1], i) for i in full):
        start -= 1
    # The labels may have a row of units below them.
    return next((i for i in (start - 2, start - 1) if i >= 0 and _is_heading(rows[i], full)), start), start


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _is_number(row: Row, column: int) -> bool:
    return bool(_NUMBER.fullmatch(_cell(row, column)))


def _is_heading(row: Row, full: list[int]) -> bool:
    return all(_cell(row, column) and not _is_number(row, column) for column in full)
