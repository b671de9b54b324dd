"""How a table of samples is laid out in its file: delimiters, Fortran fields, and rows that wrap."""

import re
import unicodedata

import numpy as np

from liquepile.motions.record import Array
from liquepile.readers.records.fields import first_data_line
from liquepile.readers.records.side_columns import REMARKS, SPECTRUM_AXIS
from liquepile.readers.table import Row, parse_grid

_PLAIN_CHARACTERS = b"0123456789eEdD+-.,:/ \t\n"
_REMARKED_ROW = re.compile(r"\s*(?:0|[-+]?\d*\.\d+)[,;\s]+[-+]?\.?\d")
_ROWS_TO_JUDGE = 200  # which delimiter a table has
_CARD = 72  # columns of data on a punched card; the rest numbered it
_FEWEST_ROWS = 20  # to judge a layout by its numbers


def row_lines(rows: list[Row]) -> list[str]:
    """Rows of the shared table layer, as lines of cells that each end in a tab."""
    lines = [""] * max((row.line for row in rows), default=1)
    for row in rows:
        lines[row.line - 1] = unicodedata.normalize("NFKC", "\t".join(row.cells)).replace("\n", " ") + "\t"
    return lines


def bare_lines(lines: list[str], name: str) -> list[str] | None:
    """The lines, if the rows are bare numbers, which can be read far faster than through the table layer."""
    start = first_data_line(lines)
    if start == len(lines) or _has_side_columns(lines[max(start - 2, 0) : start], lines[start]):
        return None
    if ";" not in lines[start]:
        return lines if _is_plain(lines[start:]) else None
    body = "\n".join(lines[start:])
    if (
        body.encode().translate(None, b"0123456789eE+-.,; \n")
        or ("," in body and "." in body)
        or ";;" in (packed := body.replace(" ", ""))
        or "\n;" in packed
    ):
        return None
    # The table layer still parts the header, so that both ways read it alike.
    head = parse_grid("\n".join(lines[: start + _ROWS_TO_JUDGE]).encode(), name).rows
    return row_lines(head)[:start] + body.replace(",", ".").replace(";", ",").split("\n")


def _has_side_columns(above: list[str], first: str) -> bool:
    """Whether the top of a table shows a spectrum, an empty column, or remarks."""
    headings = [
        cell.strip() for line in above if len(cells := re.split(r"[,;\t]", line)) > 1 for cell in cells
    ]
    return bool(
        re.search(r"[,;] *[,;] *[-+.\d]", first)
        or any(SPECTRUM_AXIS.match(cell) or REMARKS.match(cell) for cell in headings)
        or any(map(_REMARKED_ROW.match, above))
    )


def _is_plain(rows: list[str]) -> bool:
    """Whether the rows are bare numbers with no possible decimal comma."""
    body = "\n".join(line for line in rows if not line.startswith("#"))
    return (
        bool(body)
        and not body.encode().translate(None, _PLAIN_CHARACTERS)
        and ("," not in body or ("." in body and "\t" not in body.replace(",\t", ",")))
    )


def part_fields(lines: list[str]) -> list[str]:
    """Fortran rows such as 10F8.2 with blanks between their fields, and without card numbers."""
    rows = [index for index in range(max(len(lines) - 4, 0), len(lines)) if lines[index].strip()]
    if not rows or any(mark in lines[rows[0]] for mark in ",;\t"):
        return lines
    sample = next((lines[index].rstrip() for index in rows if lines[index].count(".") > 1), "")
    points = [place for place, character in enumerate(sample) if character == "."]
    if len(set(np.diff(points).tolist())) != 1:
        return lines
    width = points[1] - points[0]
    length = width * len(points)
    carded = length == _CARD and sample[_CARD:].strip().isdecimal()
    if width < 4 or (len(sample) != length and not carded):
        return lines
    aligned = re.compile(rf"(?:[ \d+-]{{{points[0]}}}\.[\deEdD+-]{{{max(width - points[0] - 1, 0)}}})+")
    parted = []
    for line in lines:
        row = (line[:_CARD] if carded else line).rstrip()
        fields = range(0, len(row), width)
        parted.append(" ".join([row[i : i + width] for i in fields]) if aligned.fullmatch(row) else line)
    return parted


def rows_wrap(values: Array) -> bool | None:
    """Whether rows hold successive samples (True) or channels (False). None if the numbers do not show it.

    A sample is most like its neighbour in time. Where rows wrap, the first of a row is therefore closer to
    the last of the row above than to the first of that row.
    """
    if len(values) < _FEWEST_ROWS:
        return None
    along = np.abs(np.diff(values, axis=1)).mean()
    around = np.abs(values[1:, 0] - values[:-1, -1]).mean()
    down = np.abs(np.diff(values, axis=0)).mean(axis=0)
    if not 0.5 * along < around < 2 * along:
        return False  # in one series, the end of a row is a step like any other
    if max(along, around) < 0.8 * down.min():
        return True
    return False if down.mean() < 0.8 * max(along, around) else None
