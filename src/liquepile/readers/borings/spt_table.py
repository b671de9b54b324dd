"""A table of SPT results, one test a row, with English, Japanese or Chinese headings."""

import io
import re
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from liquepile.case.units import convert
from liquepile.errors import InputError
from liquepile.motions.units import GRAVITY
from liquepile.readers.borings.columns import (
    INCREMENTS,
    Columns,
    HeaderError,
    cell,
    find_columns,
    how_to_name,
)
from liquepile.readers.borings.drive import Drive, Reading, make_tests, says_result
from liquepile.readers.borings.holes import rows_of_hole
from liquepile.readers.borings.log import (
    DRIVE,
    MAX_ENTRIES,
    Log,
    Sample,
    Stratum,
    is_blank,
    is_dry,
    is_number,
    make_log,
    number,
)
from liquepile.readers.borings.notation import read_result, shows_refusal
from liquepile.readers.borings.soils import classify
from liquepile.readers.table import Row, Table, parse_grid
from liquepile.readers.text import fold
from liquepile.readers.workbook import is_workbook

_PCF = 0.0160185
"""A pound per cubic foot, in t/m3."""
_RANGE = re.compile(r"(\d+(?:\.\d+)?) ?(?:[-–~〜]|to) ?(\d+(?:\.\d+)?) ?(m|ft)?")
_YES = ("y", "yes", "true", "1", "x", "r", "refusal", "○", "是")
_WATER_TITLE = re.compile(
    r"(?:water (?:table|level|depth)|groundwater(?: level)?|gw[lt]|水位)(?: ?\(m\))?[ :=]*(?:gl ?-? ?)?"
    r"(\d+(?:\.\d+)?) ?m?(?: |$)(?!ft|cm|mm)"
)


class _Span(NamedTuple):
    """The depth of a row's test, and the ground that the row describes."""

    depth: float
    top: float | None
    bottom: float | None


def parse_spt_table(data: bytes, name: str, hole: str | None, named: Mapping[str, str]) -> Log:
    """The log in a CSV or xlsx table. `named` gives the headings that the user chose, by role."""
    notes: list[str] = []
    columns = _columns(data, name, named, notes)
    table = columns.table
    spans: dict[int, _Span] = {}
    faults: dict[int, InputError] = {}
    for row in table.rows:
        try:
            if span := _span(table, row):
                spans[row.line] = span
        except InputError as error:
            faults[row.line] = error
            # Only a row that names another hole can be passed over.
            if hole is None or fold(table.text(row, "hole")) in ("", fold(hole)):
                raise
    hole, rows = rows_of_hole(columns, {line: span.depth for line, span in spans.items()}, hole, named, notes)
    if fault := next((faults[row.line] for row in rows if row.line in faults), None):
        raise fault
    if len(rows) > MAX_ENTRIES:
        raise InputError(f"{name} has over {MAX_ENTRIES:,} rows. Give the tests of one hole.")

    levels = [level for row in rows if (level := _optional(table, row, "water", "m", notes)) is not None]
    for row in columns.titles:
        if title := _WATER_TITLE.search(fold(" ".join(row.cells))):
            levels.append(float(title[1]))
    readings, samples = [], []
    soils: list[tuple[_Span, str, Drive | None]] = []
    for row in sorted((row for row in rows if row.line in spans), key=lambda row: spans[row.line].depth):
        span, where = spans[row.line], f"{name}, line {row.line}"
        if table.position.keys().isdisjoint(("depth", "top")) and span.top is None:
            top = soils[-1][0].bottom or 0.0 if soils else 0.0  # layers that are given by their bases
            span = _Span(top, top, span.bottom)
        drive = _drive(columns, row, where)
        soils.append((span, _soil(columns, row), drive))
        if drive is not None:
            readings.append(Reading(span.depth, drive, where))
        fines = _optional(table, row, "fines", "%", notes)
        samples.append(Sample(span.depth, fines, _density(table, row, notes)))
    strata = _strata(soils)
    return make_log(name, hole, strata, make_tests(readings, strata, notes), samples, levels, notes)


def _columns(data: bytes, name: str, named: Mapping[str, str], notes: list[str]) -> Columns:
    if is_workbook(data):
        grid = parse_grid(data, name)
        with zipfile.ZipFile(io.BytesIO(data)) as book:
            sheets = sum(bool(re.fullmatch(r"xl/worksheets/[^/]+\.xml", part)) for part in book.namelist())
        warning = [f"Of the workbook's {sheets} sheets, only the first with data is read."] * (sheets > 1)
        notes += warning
        try:
            return find_columns(grid, named, notes)
        except HeaderError as error:
            raise InputError(" ".join([str(error), *warning])) from None
    # Chinese code pages cannot be told from Shift_JIS by their bytes, but can by the words that they give.
    copies = [data]
    if data.decode(errors="ignore").encode() != data:
        for encoding in ("gb18030", "cp950"):
            with suppress(UnicodeDecodeError):
                copies.append(data.decode(encoding).encode())
    found, faults = [], []
    for copy in copies:
        own: list[str] = []
        try:
            found.append((find_columns(parse_grid(copy, name), named, own), own))
        except InputError as error:
            faults.append(error)
    if not found:
        raise faults[0]
    columns, own = max(found, key=lambda pair: _understood(pair[0]))
    notes += own
    return columns


def _understood(columns: Columns) -> tuple[int, int]:
    """How many headings are recognised, and how many soils."""
    soils = {_soil(columns, row) for row in columns.table.rows[:200]}
    return len(columns.every), sum(classify(soil)[0] != "soil" for soil in soils)


def _span(table: Table, row: Row) -> _Span | None:
    """Where a row is, or None if it is no row of the log."""
    where = f"{table.name}, line {row.line}"
    if re.fullmatch(r"[\d.]+", "".join(row.cells[len(table.headings) :])):
        raise InputError(f"{where}: a number has no column. Use decimal points, and head every column.")
    if row.cells == table.headings:
        raise InputError(
            f"{where}: the header is repeated, as if for another hole. Make one table with a hole column."
        )
    found: dict[str, float | None] = {}
    for role in ("depth", "top", "bottom"):
        if ends := _RANGE.fullmatch(fold(table.text(row, role))):
            unit = ends[3] or table.unit[role] or "m"
            found |= {"top": convert(float(ends[1]), unit, "m"), "bottom": convert(float(ends[2]), unit, "m")}
        elif not is_blank(table.text(row, role)):
            found[role] = table.number(row, role, "m")
    # Layers are cut to the centimetre, and a test at the top of one must stay in it.
    top, bottom = (None if (end := found.get(role)) is None else round(end, 2) for role in ("top", "bottom"))
    if top is not None and bottom is not None and bottom < top:
        raise InputError(
            f"{where}: the row runs from {top:g} up to {bottom:g} m. Give depths below the ground, not levels."
        )
    depth = next((value for value in (found.get("depth"), top, bottom) if value is not None), None)
    if depth is None and not all(is_blank(table.text(row, role)) for role in ("n", "blows")):
        raise InputError(f"{where}: the depth is empty. Give it, or delete the row.")
    if top is None and bottom is not None:
        if "depth" not in found and "top" in table.position:
            raise InputError(f"{where}: {table.headings[table.position['top']]} is empty. Give the depth.")
        top = found.get("depth")
    return None if depth is None else _Span(depth, top, bottom)


def _soil(columns: Columns, row: Row) -> str:
    """The first of the row's soil columns that names a soil which we know."""
    texts = [text for i in columns.every.get("soil", []) if (text := cell(row, i))]
    return min(texts, key=lambda text: {"soil": 2, "fill": 1}.get(classify(text)[0], 0), default="")


def _optional(table: Table, row: Row, role: str, unit: str, notes: list[str]) -> float | None:
    text = fold(table.text(row, role))
    if is_dry(text) or text in ("np", "nd", "n.d.", "nt"):
        return None
    if re.match("[<>≤≥]", text):
        notes.append(
            f"Line {row.line} gives {role.replace('_', ' ')} only as {text[:20]}, which is not used."
        )
        return None
    try:
        return table.number(row, role, unit)
    except InputError as error:
        raise InputError(f"{error} To leave this column out, give {how_to_name(role, '')}.") from None


def _density(table: Table, row: Row, notes: list[str]) -> float | None:
    """In t/m3. Either column may hold a mass or a weight: its unit tells, or else its size."""
    for role in ("density", "unit_weight"):
        unit, text = table.unit.get(role, ""), table.text(row, role)
        bare = number(text, table.name) if is_number(text) else None
        if unit in ("pcf", "lb/ft3"):
            value = (_optional(table, row, role, "", notes) or 0) * _PCF
        elif "kN" in unit or (not unit and role == "unit_weight" and (bare is None or bare > 3)):
            value = (_optional(table, row, role, "kN/m3", notes) or 0) / GRAVITY
        else:
            value = _optional(table, row, role, "t/m3", notes) or 0
        if value:
            return value
    return None


def _drive(columns: Columns, row: Row, where: str) -> Drive | None:
    """All that a row says of its test, or None if it has none."""
    table = columns.table
    unit = "in" if "ft" in table.unit.values() else ""

    def result(role: str) -> Drive:
        text = table.text(row, role)
        found = Drive() if is_blank(text) else read_result(text, unit)
        if found is None:
            raise InputError(f"{where}: N is {text[:40]!r}. Give a count such as 12, or 50/10 cm.")
        return found

    stated, counted = result("n"), result("blows")
    steps = [table.text(row, role) for role in INCREMENTS if role in table.position]
    drive = stated if stated.blows is not None or counted == Drive() else counted
    if len(steps) == len(INCREMENTS) and drive.blows is None and counted == Drive():
        listed = "-".join(step for step in steps if not is_blank(step))
        found = read_result(listed, unit) or Drive()
        found = Drive(seat_blows=found.n) if is_number(listed) else found  # the seating drive alone
        drive = found if not stated.n or "/" in listed else drive
    blows = counted.n if drive.blows is None else drive.blows
    length = drive.penetration
    if length is None and not is_blank(text := table.text(row, "penetration")):
        if not table.unit["penetration"] and not text[-1].isalpha():
            raise InputError(
                f"{where}: the penetration has no unit. Add (cm) or (mm) to its heading, "
                f"or leave it out with {how_to_name('penetration', '')}."
            )
        length = table.number(row, "penetration", "m")
    remarks = [cell(row, i) for i in columns.every.get("remarks", [])] + steps
    remarks += ["refusal"] * (fold(table.text(row, "refusal")) in _YES)
    seating = result("seating")
    words = "\n".join(
        text for text in (stated.words, counted.words, *remarks) if text and not is_number(text)
    )
    drive = Drive(
        stated.n,
        blows,
        length,
        seating.n or seating.blows or drive.seat_blows,
        seating.penetration or drive.seat_penetration,
        None,
        drive.stopped or shows_refusal("\n".join(remarks), unit),
        words,
    )
    untested = drive._replace(words="", penetration=None) == Drive() and not says_result(words)
    return None if untested else drive


def _strata(rows: list[tuple[_Span, str, Drive | None]]) -> list[Stratum]:
    """Each row's soil reaches halfway to the next row's. Rows that meet are layers, and stay apart."""
    spans = [span for span, _, _ in rows]
    tops = [span.depth if span.top is None else span.top for span in spans]
    ends = [span.depth if span.bottom is None else span.bottom for span in spans]
    bottoms = [
        min(max((end + top) / 2, upper.depth), lower.depth)
        for end, top, (upper, lower) in zip(ends, tops[1:], pairwise(spans), strict=False)
    ] + [span.bottom or span.depth + DRIVE for span in spans[-1:]]
    strata: list[Stratum] = []
    for index, (bottom, (span, soil, drive)) in enumerate(zip(bottoms, rows, strict=True)):
        if strata and classify(strata[-1].description) == classify(soil):
            above, _, earlier = rows[index - 1]
            if above.bottom != span.top or span.top is None or drive == earlier:
                strata.pop()
        strata.append(Stratum(bottom, soil))
    return strata
