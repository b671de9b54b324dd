"""The syntax of AGS3 and AGS4: text to the rows of each group, under AGS4's name for the hole."""

import csv
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from liquepile.case.units import convert
from liquepile.errors import InputError
from liquepile.readers.borings.log import number
from liquepile.readers.text import fold

_GROUP4 = re.compile(
    r'^[ \t]*"?GROUP"?[ ]*(?P<mark>[,;\t])[ ]*"?(?P<name>[A-Z0-9]{4})"?[,;\t "]*$', re.M | re.I
)
_HEADING4 = re.compile(r'^[ \t]*"?HEADING"?[ ]*[,;\t]', re.M | re.I)
_GROUP3 = re.compile(r'^[ \t]*"?\*\*\??(?P<name>[A-Z0-9]{3,5})"?[,;\t "]*$', re.M | re.I)
_HEADING3 = re.compile(r'^[ \t]*"?\*?\??[A-Z]{4}_[A-Z0-9]+"?[ ]*(?P<mark>[,;\t])', re.M | re.I)


class Row(NamedTuple):
    """One record of a group."""

    where: str
    cells: dict[str, str]
    units: dict[str, str]

    def text(self, heading: str) -> str:
        """A field, or "" if the group lacks it."""
        return self.cells.get(heading, "").strip()

    def number(self, heading: str) -> float | None:
        """A field as a number. AGS3 marks an assumed value with #."""
        return number(self.text(heading).removeprefix("#"), f"{self.where}, {heading}")

    def length(self, heading: str, usual_unit: str = "m") -> float | None:
        """A field in m."""
        value = self.number(heading)
        unit = re.sub(r" ?bgl$|^-$", "", fold(self.units.get(heading, ""))) or usual_unit
        try:
            return None if value is None else convert(value, unit, "m")
        except InputError as error:
            raise InputError(f"{self.where}, {heading}: {error}") from None


def is_ags(text: str) -> bool:
    """Whether this is AGS, of version 3 or 4."""
    return bool((_GROUP4.search(text) and _HEADING4.search(text)) or _GROUP3.search(text))


def read_groups(text: str, name: str, wanted: Collection[str]) -> dict[str, list[Row]]:
    """The rows of the `wanted` groups. The others are not parsed, so their faults do no harm."""
    starts = list(_GROUP3.finditer(text))
    old = bool(starts)
    starts = starts or list(_GROUP4.finditer(text))
    groups: dict[str, list[Row]] = {group: [] for group in wanted}
    line, position = 1, 0
    for start, end in zip(starts, [*(start.start() for start in starts[1:]), len(text)], strict=True):
        group = start["name"].upper()
        if group not in groups:
            continue
        line, position = line + text.count("\n", position, start.end()), start.end()
        body = text[position:end]
        marked = _HEADING3.search(body) if old else start
        lines = _lines(body, marked["mark"] if marked else ",", name, line)
        groups[group] += _rows3(lines, group) if old else _rows4(lines, group)
    return groups


class _Line(NamedTuple):
    where: str
    cells: list[str]
    runs_on: bool


def _lines(body: str, mark: str, name: str, first: int) -> Iterator[_Line]:
    lines = body.split("\n")
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=mark, skipinitialspace=True)
    runs_on = False
    try:
        for cells in reader:
            line = lines[reader.line_num - 1].rstrip(" ")
            # Empty quoted fields can be the rest of the line above.
            if "".join(cells).strip() or (runs_on and '"' in line):
                runs_on = line.endswith(mark)
                yield _Line(f"{name}, line {first + reader.line_num - 1}", cells, runs_on)
    except csv.Error as error:
        raise InputError(
            f"{name}, line {first + reader.line_num - 1}: not valid AGS ({error}). Check its quotes."
        ) from None


def _headings(cells: list[str]) -> list[str]:
    headings = [cell.strip().lstrip("*?").upper() for cell in cells if cell.strip()]
    return ["LOCA_ID" if heading == "HOLE_ID" else heading for heading in headings]


def _fields(where: str, cells: list[str], headings: list[str], group: str, key: str) -> dict[str, str]:
    if "LOCA_ID" not in headings:
        raise InputError(f"{where}: group {group} has no {key} heading above this row. Add it.")
    if len(cells) < len(headings) or "".join(cells[len(headings) :]).strip():
        raise InputError(
            f"{where}: this row has {len(cells)} fields, but group {group} has {len(headings)} headings. "
            "Check its quotes and commas, and that the file is whole."
        )
    return dict(zip(headings, cells, strict=False))


def _rows4(lines: Iterator[_Line], group: str) -> list[Row]:
    rows = []
    headings: list[str] = []
    units: dict[str, str] = {}
    for where, (first, *cells), _ in lines:
        kind = first.strip().upper()
        if kind == "HEADING":
            headings = _headings(cells)
        elif kind == "UNIT":
            units = dict(zip(headings, cells, strict=False))
        elif kind == "DATA":
            rows.append(Row(where, _fields(where, cells, headings, group, "LOCA_ID"), units))
        elif kind != "TYPE":
            raise InputError(
                f"{where}: a row of group {group} starts with {first[:40]!r}, not DATA. "
                "Check its quotes, and that no line is broken in two."
            )
    return rows


def _rows3(lines: Iterator[_Line], group: str) -> list[Row]:
    rows: list[Row] = []
    headings: list[str] = []
    units: dict[str, str] = {}
    begun: list[str] = []
    for where, found, runs_on in lines:
        cells, begun = begun + found, []
        kind = cells[0].strip().upper()
        if not headings or (kind.startswith("*") and not rows):
            headings += _headings(cells)
        elif runs_on and len(cells) < len(headings):
            begun = cells[:-1]  # a long line ends in a comma, and goes on in the next
        elif len(cells) == 1 and units and not rows:
            units[headings[-1]] = cells[0]  # only the last unit went on
        elif kind == "<UNITS>":
            # The mark stands in the hole's field, although some programs put it before that.
            shifted = len(cells) == len(headings) + 1 and not cells[1].strip() and not runs_on
            units = dict(zip(headings[1:], cells[1 + shifted :], strict=False))
        elif kind != "<CONT>":
            rows.append(Row(where, _fields(where, cells, headings, group, "HOLE_ID"), units))
        elif not rows:
            raise InputError(f"{where}: a <CONT> row has no row above it to continue. Remove it.")
        else:
            for heading, rest in zip(headings[1:], cells[1:], strict=False):
                rows[-1].cells[heading] = _join(rows[-1].cells[heading], rest)
    if begun:
        raise InputError(f"{where}: this row of group {group} breaks off. Check that the file is whole.")
    return rows


def _join(start: str, rest: str) -> str:
    """A continued field. Programs cut it within a word, or between words and then may drop the blank."""
    apart = re.fullmatch(r".?[a-z]\|[A-Z]|[A-Z]{2}\|[a-z]", f"{start[-2:]}|{rest[:1]}")
    return f"{start} {rest}" if apart else start + rest
