"""Bytes to rows of cells: the one table layer of every reader, for CSV, plain columns and xlsx."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from liquepile.case.units import convert, parse_quantity
from liquepile.errors import InputError
from liquepile.readers.text import decode, fold
from liquepile.readers.workbook import is_workbook, read_sheet

_EXPONENT = r"(?:[eE][-+]?\d+)?"
_WITH_COMMA = re.compile(rf"[-+]?\d*,\d+{_EXPONENT}(?:\s*[^\d\s,.][^,]*)?")
_WITH_POINT = re.compile(rf"[-+]?\d*\.\d+{_EXPONENT}")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_NUMBER = re.compile(rf"[-+]?[\d.,]+{_EXPONENT}")
_QUOTED = re.compile(r'"[^"]*"')
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# Between blanks, a heading takes a following bracket along: "Time (s)  NS (gal)".
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?:\s+[(\[（][^)\]）]{0,40}[)\]）])?')
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's error, such as #DIV/0!
_SAMPLE_LINES = 200


class Row(NamedTuple):
    """The cells of one line, counted from 1."""

    line: int
    cells: list[str]


def _heading(text: str) -> tuple[str, str]:
    """A heading as it is compared, and the unit in its brackets."""
    plain = unicodedata.normalize("NFKC", text).lstrip("#% ")
    unit = _BRACKETED.search(plain)
    return re.sub(r"[\s_-]+", "", fold(_BRACKETED.sub("", plain))), unit[1].strip() if unit else ""


@dataclass(frozen=True)
class Table:
    """The rows below a header, with the columns that were recognised."""

    name: str
    headings: list[str]
    position: dict[str, int]
    unit: dict[str, str]
    rows: list[Row]

    def text(self, row: Row, column: str) -> str:
        """A cell, or "" where the row or the table lacks it."""
        position = self.position.get(column, len(row.cells))
        return row.cells[position] if position < len(row.cells) else ""

    def unrecognised(self) -> list[str]:
        """The headings that matched no column."""
        return [text for i, text in enumerate(self.headings) if text and i not in self.position.values()]

    def values(self, row: Row) -> dict[str, str]:
        """The row's filled cells by column. A bare number takes its heading's unit along."""
        values = {column: text for column in self.position if (text := self.text(row, column))}
        if any(cell and not "".join(self.headings[i : i + 1]) for i, cell in enumerate(row.cells)):
            raise InputError(
                f"{self.name}, line {row.line}: a value has no column. Put a cell that holds a comma in quotes."
            )
        return {
            column: f"{text} {self.unit[column]}".strip() if _NUMBER.fullmatch(text) else text
            for column, text in values.items()
        }

    def number(self, row: Row, column: str, unit: str = "") -> float | None:
        """A cell in `unit`, converted from its own unit or its heading's. None if it is empty."""
        if not (text := self.text(row, column)):
            return None
        stated = self.unit[column] if unit else ""
        try:
            if stated and _NUMBER.fullmatch(text):
                value = convert(parse_quantity(text, ""), stated, unit)
            else:
                value = parse_quantity(text, unit)
            if not math.isfinite(value):
                raise InputError(f"'{text[:40]}' is not a finite number")
        except InputError as error:
            raise InputError(
                f"{self.name}, line {row.line}, {self.headings[self.position[column]]}: {error}."
            ) from None
        return value


@dataclass(frozen=True)
class Grid:
    """A file's rows, without blank ones. Numbers are in plain digits, with a decimal point."""

    name: str
    rows: list[Row]
    sheet: str = ""

    def table(self, columns: Mapping[str, Sequence[str]], required: Sequence[str]) -> Table:
        """Find the first row that has the `required` columns. `columns` gives each one's accepted headings."""
        names = {_heading(text)[0]: column for column, texts in columns.items() for text in (column, *texts)}
        most: set[str] = set()
        for index, (line, cells) in enumerate(self.rows[:_SAMPLE_LINES]):
            headings = [_heading(cell) for cell in cells]
            found = [(names[text], i, unit) for i, (text, unit) in enumerate(headings) if text in names]
            position = {column: i for column, i, _ in found}
            if position and all(column in position for column in required):
                if twice := [column for column, i, _ in found if position[column] != i]:
                    raise InputError(
                        f"{self.name}, line {line}: there are two {twice[0]} columns. Remove one."
                    )
                rows = [row for row in self.rows[index + 1 :] if not _COMMENT.match(row.cells[0])]
                return Table(self.name, cells, position, {column: unit for column, _, unit in found}, rows)
            most = max(most, set(position), key=len)
        missing = next((column for column in required if column not in most), next(iter(columns)))
        accepted = ", ".join(list(dict.fromkeys([missing, *columns[missing]]))[:6])
        raise InputError(
            f"{self.name} has no {missing} column. Give a header row that names one: {accepted}."
        )


def _delimiter(lines: list[str], name: str) -> str | None:
    """What parts the cells, or None for blanks. The last lines decide, since titles come first."""
    sample = [_QUOTED.sub("", line).strip(" ") for line in lines[-_SAMPLE_LINES:] if not line.startswith("#")]
    sample = [line for line in sample if line]
    counts = {mark: sum(mark in line.strip("\t") for line in sample) for mark in ";\t,"}
    commas = counts[","]
    for mark in ";\t":
        padding = mark == "\t" and any(re.search(r",\t|\t,", line) for line in sample)
        if counts[mark] and 2 * counts[mark] >= commas and 4 * counts[mark] >= len(sample) and not padding:
            return mark
    if 4 * commas < len(sample) or not commas:
        return None
    numeric = [line.split() for line in sample if all(map(_NUMBER.fullmatch, line.split()))]
    if not numeric or not all(
        _WITH_COMMA.fullmatch(cell) or cell.lstrip("+-").isdigit() for row in numeric for cell in row
    ):
        return ","
    if all(len(row) > 1 for row in numeric):
        return None
    # One comma in a line of digits: a decimal comma, unless a heading shows two columns.
    if any(re.search(r"[^\d\s]\s*,\s*[^\d\s]", line) for line in lines[:_SAMPLE_LINES]):
        return ","
    if any(re.search(r",0\d|^-0,", row[0]) for row in numeric):
        return None
    raise InputError(
        f"{name}: '{numeric[0][0][:40]}' could be one number with a decimal comma, or two columns. "
        "Use decimal points, or name the columns in a line above them."
    )


def _split(text: str, name: str) -> tuple[list[Row], str | None]:
    text = text.replace("，", ",").replace("；", ";") if "," not in text and ";" not in text else text
    lines = text.split("\n")
    if hint := re.fullmatch(r'"?sep=([,;\t|])"?', lines[0]):
        lines[0] = ""
    delimiter = hint[1] if hint else _delimiter([line for line in lines if line.strip(" \t,;")], name)
    if delimiter is None:
        cells = ([cell.strip('"') for cell in _SPACED_CELL.findall(line)] for line in lines)
        return [Row(*row) for row in enumerate(cells, 1)], None
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
    try:
        return [Row(reader.line_num, cells) for cells in reader], delimiter
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: not valid CSV ({error}).") from None


def _plain(cell: str) -> str:
    """Full-width digits and typographic signs become plain in numbers, but not in names of files."""
    cell = cell.strip()
    if cell.isascii():
        return cell
    number = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    return number if _NUMBER.fullmatch(number) else cell


def _use_points(rows: list[Row], name: str, delimiter: str | None) -> None:
    commas = [
        (row, i)
        for row in rows
        for i, cell in enumerate(row.cells)
        if "," in cell and _WITH_COMMA.fullmatch(cell)
    ]
    if not commas:
        return
    first = commas[0][0].line
    points = any(_WITH_POINT.fullmatch(cell) for row in rows if row.line >= first for cell in row.cells)
    if points or (delimiter != ";" and all(_THOUSANDS.fullmatch(row.cells[i]) for row, i in commas)):
        row, i = commas[0]
        raise InputError(
            f"{name}, line {row.line}: the comma in '{row.cells[i][:40]}' could mark decimals or thousands. "
            "Write every number with a decimal point and no thousands separator."
        )
    for row, i in commas:
        row.cells[i] = row.cells[i].replace(",", ".")


def parse_grid(data: bytes, name: str, *, numeric: bool = False) -> Grid:
    """The rows of a workbook's sheet (see `read_sheet`), or of text parted by commas, semicolons, tabs or blanks."""
    sheet = ""
    if is_workbook(data):
        sheet, numbered = read_sheet(data, name, numeric=numeric)
        found, delimiter = [Row(*row) for row in numbered], None
    else:
        found, delimiter = _split(decode(data, name), name)
    rows = []
    for line, raw in found:
        cells = [_plain(cell) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    _use_points(rows, name, delimiter)
    return Grid(name, rows, sheet)
