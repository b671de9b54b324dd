"""A table of variants of one case: a column for each dotted key, and a row for each variant."""

import functools
import os
import re
from pathlib import Path
from typing import Any

from liquepile.case import AnyCase
from liquepile.case.keys import describe_key, fold_key, parse_value
from liquepile.errors import InputError
from liquepile.readers.table import parse_grid
from liquepile.readers.text import read_bytes

_KEY = re.compile(r"([^\W\d]+[.．][^(\[]*\w)\s*(?:[(\[].*)?")  # a dotted key, perhaps with a unit
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+( [a-zA-Z].*)?")


def read_overrides(path: Path, base: AnyCase, label: str | None = None) -> dict[int, dict[str, Any]]:
    """The filled cells of each row, by line number. `label` is an optional column of text that is no key."""
    grid = parse_grid(read_bytes(path), str(path))
    header = next((row.cells for row in grid.rows if any(map(_KEY.fullmatch, row.cells))), [])
    keys = [fold_key(match[1]) for match in map(_KEY.fullmatch, header) if match]
    labels = [label] if label else []
    table = grid.table(dict.fromkeys(keys + labels, ()), keys) if keys else None
    if table is None or not table.rows:
        raise InputError(f"{path} has no rows. Give a header of keys, such as piles.count, then the rows.")
    try:
        kinds = {key: describe_key(base, key).kind for key in keys + table.unrecognised()}
    except InputError as error:
        raise InputError(f"{path}, header: {error}") from None
    folder = path.parent.absolute()

    @functools.lru_cache(maxsize=4096)
    def value(key: str, text: str) -> Any:
        if key.endswith(".file"):
            return os.path.normpath(folder / Path(text).expanduser())
        if key == label or kinds[key] == "str":
            return text
        if decimal := _DECIMAL.fullmatch(text):  # many times faster than TOML
            return text if decimal[1] else float(text)
        return parse_value(text.lower() if kinds[key] == "bool" else text)  # spreadsheets write TRUE

    return {row.line: {k: value(k, text) for k, text in table.values(row).items()} for row in table.rows}
