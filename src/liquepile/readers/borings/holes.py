"""Which rows of an SPT table belong to which hole. Two holes are never read as one."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from liquepile.errors import InputError
from liquepile.readers.borings.columns import Columns, cell, how_to_name
from liquepile.readers.borings.log import choose_hole
from liquepile.readers.table import Row
from liquepile.readers.text import fold

_OF_ONE_HOLE = re.compile(
    r"layer|soil|symbol|記号|strat|unit|geol|format|sampl|type|class|zone|hammer|rig|層|层|試料|[樣样]|区分"
)
_PLACE = re.compile(
    r"(?:.*[_ ])?(?:x|y|lat|lon|long|latitude|longitude|easting|northing)\b.*|.*(?:[緯経經纬经]度|[座坐][標标])"
)
_NUMBERED = re.compile(r"(\D*[^\W\d]\D*)\d+[a-z]?")


def rows_of_hole(
    columns: Columns,
    depths: Mapping[int, float],
    wanted: str | None,
    named: Mapping[str, str],
    notes: list[str],
) -> tuple[str, list[Row]]:
    """The hole that the user means, and its rows. `depths` gives the depth on each line that has one."""
    table = columns.table
    rows, told = table.rows, any(fold(role) == "hole" for role in named)
    keys = columns.every.get("hole", [])
    sites = [] if told else columns.every.get("site", [])
    names = [""] * len(rows)
    # Holes of different sites, or of different locations, may share a name.
    for position in sorted(keys, key=lambda i: -len(set(_filled(rows, i)))) + sites:
        names = _refined(names, _filled(rows, position))
    guessed = None if told else _hidden_column(columns, names, depths)
    if guessed is not None:
        names = _refined(names, _filled(rows, guessed))
    holes: dict[str, list[Row]] = {}
    for row, name in zip(rows, names, strict=True):
        holes.setdefault(name, []).append(row)
    holes = {name: own for name, own in holes.items() if any(row.line in depths for row in own)}
    if "" in holes and len(holes) > 1:
        raise InputError(f"{table.name}, line {holes[''][0].line}: the hole is not named. Name it.")
    try:
        hole = choose_hole(list(holes), wanted, table.name)
    except InputError as error:
        # A column that differs in every row may only number the tests.
        source = guessed if guessed is not None else next(iter(keys + sites), None)
        if source is None or (source in keys and len(holes) < len(depths)):
            raise
        raise InputError(
            f"{error} The column {table.headings[source]!r} is taken to name "
            f"them. If all rows are of one hole, say so with {how_to_name('hole', '')}."
        ) from None
    own = holes.get(hole, [])
    tested = [row for row in own if row.line in depths]
    seen: set[float] = set()
    for row in tested:
        if depths[row.line] in seen:
            raise InputError(
                f"{table.name}, line {row.line}: {depths[row.line]:g} m is listed twice. Remove one, "
                f"or if these are two holes, name the column that tells them apart with {how_to_name('hole')}."
            )
        seen.add(depths[row.line])
    if (turn := _turn(tested, depths)) and not told:
        if not keys or not all(cell(row, keys[0]) for row in tested):
            raise InputError(
                f"{table.name}, line {turn.line}: the depths start again, at {depths[turn.line]:g} m, as if of "
                f"another hole. Name the column of holes with {how_to_name('hole')}, or add one. "
                "If all rows are of one hole, sort them by depth or give --column hole=."
            )
        notes.append(f"The depths of {hole} are out of order at line {turn.line}. Check that it is one hole.")
    return hole, own


def _filled(rows: Sequence[Row], position: int) -> list[str]:
    """A column of names. A merged cell names only its first row, and a ditto mark repeats the one above."""
    names, name = [], ""
    for row in rows:
        if cell(row, position) not in ("", "〃", "同上", '"'):
            name = cell(row, position)
        names.append(name)
    return names


def _refined(names: list[str], others: list[str]) -> list[str]:
    """The names, joined with `others` if those tell more rows apart."""
    if not any(names):
        return others
    if len({pair for pair in zip(names, others, strict=True) if pair[1]}) <= len(set(names)):
        return names
    return [f"{other}/{name}" if other else name for name, other in zip(names, others, strict=True)]


def _turn(rows: Sequence[Row], depths: Mapping[int, float]) -> Row | None:
    """The first row at which the depths repeat or go back, unless they fall throughout."""
    pairs = list(pairwise(row for row in rows if row.line in depths))
    if all(depths[lower.line] < depths[upper.line] for upper, lower in pairs):
        return None
    return next((lower for upper, lower in pairs if depths[lower.line] <= depths[upper.line]), None)


def _in_order(rows: Sequence[Row], keys: Sequence[object], depths: Mapping[int, float]) -> bool:
    groups: dict[object, list[Row]] = {}
    for row, key in zip(rows, keys, strict=True):
        groups.setdefault(key, []).append(row)
    return not any(_turn(group, depths) for group in groups.values())


def _hidden_column(columns: Columns, names: list[str], depths: Mapping[int, float]) -> int | None:
    """A column of unknown heading that names holes, by its values or by where the depths start again."""
    table = columns.table
    known = {i for found in columns.every.values() for i in found}
    ordered = _in_order(table.rows, names, depths)
    found = []
    for position, heading in enumerate(table.headings[:100]):
        if position in known or _OF_ONE_HOLE.search(fold(heading)):
            continue
        values = _filled(table.rows, position)
        keys = list(zip(names, values, strict=True))
        count = len(set(keys))
        if not len(set(names)) < count < len(keys) or not all(values):
            continue
        stems = {match[1] if (match := _NUMBERED.fullmatch(fold(value))) else None for value in set(values)}
        by_name = len(stems) == 1 and None not in stems
        changes = [
            (upper, lower)
            for (upper, above), (lower, below) in pairwise(zip(table.rows, keys, strict=True))
            if above != below and upper.line in depths and lower.line in depths
        ]
        by_depth = not ordered and all(depths[lower.line] <= depths[upper.line] for upper, lower in changes)
        # Beside a column of holes, only depths that start again are a reason to look further.
        by_values = (by_name or _PLACE.fullmatch(fold(heading))) and not (ordered and any(names))
        if (by_depth or by_values) and _in_order(table.rows, keys, depths):
            found.append((not by_name, position))
    return min(found)[1] if found else None
