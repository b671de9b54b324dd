"""An explicit table of cases, from `[[cases]]` or from a file."""

import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from liquepile.case import AnyCase
from liquepile.case.keys import describe_key
from liquepile.case.motion import PATH_KEYS
from liquepile.errors import InputError
from liquepile.readers.variants import read_overrides
from liquepile.studies.design.axes import Listed
from liquepile.studies.design.study import NAME, file_labels
from liquepile.studies.design.varying import check_distinct, number, replaced_by


def dotted(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Every value under its dotted key, but a table that names its `kind` whole."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        nested = isinstance(value, dict) and "kind" not in value
        flat |= dotted(value, f"{prefix}{key}.") if nested else {prefix + key: value}
    return flat


def parse_cases(cases: str | list[dict[str, Any]], base: AnyCase, fixed: Mapping[str, Any]) -> list[Listed]:
    """The column of names, and one for each key. The user's `fixed` keys win over the table's."""
    if isinstance(cases, str):
        by_line = read_overrides(Path(cases), base, NAME)
        rows, places = list(by_line.values()), [f"{cases}, line {line}" for line in by_line]
    else:
        rows = [dotted(case) for case in cases]
        places = [f"cases.{row.get(NAME, count)}" for count, row in enumerate(rows, 1)]
    names = [str(row.pop(NAME, count)) for count, row in enumerate(rows, 1)]
    ((commonest, times),) = Counter(names).most_common(1)
    if times > 1:
        raise InputError(f"cases: two are named '{commonest}'. Give each its own name.")
    for row, place in zip(rows, places, strict=True):
        check_distinct(row, base, place)
    overridden = set(fixed).union(*map(replaced_by, fixed))
    keys = [key for key in dict.fromkeys(key for row in rows for key in row) if key not in overridden]
    return [
        Listed(NAME, "name", np.array(names, dtype=object), fixed=dict(fixed)),
        *(_column(key, [row.get(key) for row in rows], places, base) for key in keys),
    ]


def _column(key: str, cells: Sequence[Any], places: Sequence[str], base: AnyCase) -> Listed:
    filled = [row for row, cell in enumerate(cells) if cell is not None]
    row = filled[0]
    try:
        info = describe_key(base, key)
        if info.kind == "float" or info.kind == "int":
            numbers = np.full(len(cells), math.nan)
            for row in filled:
                numbers[row] = number(key, cells[row], info)
            return Listed(key, info.kind, numbers)
    except InputError as error:
        raise InputError(f"{places[row]}: {error}") from None
    if key in PATH_KEYS:
        labels = file_labels(str(cells[row]) for row in filled)
        texts = ["" if cell is None else labels[str(cell)] for cell in cells]
        return Listed(key, "file", np.array(texts, dtype=object), {v: k for k, v in labels.items()})
    if info.kind == "str":
        return Listed(key, "str", np.array(["" if c is None else str(c) for c in cells], dtype=object))
    texts = ["" if cell is None else json.dumps(cell, ensure_ascii=False, default=str) for cell in cells]
    return Listed(key, "json", np.array(texts, dtype=object))
