"""A catalogue of motions: a table with a `file` column, and optional `event` and other motion keys."""

import contextlib
import difflib
import warnings
from pathlib import Path
from typing import Any

from liquepile.case.base import fold, suggestion, validate
from liquepile.case.keys import set_key
from liquepile.case.motion import Motion
from liquepile.errors import InputError, InputWarning
from liquepile.motions.record import OTHERS
from liquepile.readers.table import parse_grid
from liquepile.readers.text import read_bytes

FILE_KEYS = (
    *("file", "event", "unit", "dt", "component", "input"),
    *("baseline", "low_cut", "trim", "scale", "peak_acceleration", "peak_velocity"),
    *(f"{other}.{key}" for other in OTHERS for key in ("file", "component", "unit", "dt")),
)


def read_catalogue(path: str | Path) -> list[dict[str, Any]]:
    """The motion keys that each row fills in, validated, with each `file` absolute."""
    path = Path(path)
    rows = parse_catalogue(read_bytes(path), str(path))
    for line, row in rows.items():
        for keys in (row, *(row.get(other, {}) for other in OTHERS)):
            if "file" in keys:
                keys["file"] = _found(path.parent / keys["file"].replace("\\", "/"), f"{path}, line {line}")
    return list(rows.values())


def _found(file: Path, place: str) -> str:
    with contextlib.suppress(OSError):
        if file.is_file():
            return str(file.resolve())
    raise InputError(f"{place}: there is no file {file}. Paths start from the catalogue.")


def parse_catalogue(data: bytes, name: str) -> dict[int, dict[str, Any]]:
    """The validated motion keys of each row by line number, with `file` as written."""
    headings = {key: [f"motion.{key}", key.replace(".", " ")] for key in FILE_KEYS}
    table = parse_grid(data, name).table(headings, ["file"])
    # Catalogues carry magnitudes and remarks, but a misspelt key must not pass as one.
    for unknown in table.unrecognised():
        if difflib.get_close_matches(fold(unknown), FILE_KEYS, cutoff=0.75):
            raise InputError(f"{name} has the unknown column {unknown!r}. {suggestion(unknown, FILE_KEYS)}")
    if table.unrecognised():
        ignored = ", ".join(table.unrecognised())
        warnings.warn(
            f"{name}: these columns are not motion keys, and are ignored: {ignored}.", InputWarning, 2
        )
    if not table.rows:
        raise InputError(f"{name} lists no motions. Give a header with a file column, and a row for each.")
    rows = {}
    events: dict[str, str] = {}  # one earthquake spelt in two ways would leak through the validation
    for row in table.rows:
        source, values = f"{name}, line {row.line}", table.values(row)
        if "file" not in values:
            raise InputError(f"{source}: the file cell is empty. Name a record, or delete the row.")
        if "event" in values:
            values["event"] = events.setdefault(" ".join(fold(values["event"]).split()), values["event"])
        keys: dict[str, Any] = {}
        for key, value in values.items():
            set_key(keys, key, value)
        motion = validate(Motion, keys, source)
        rows[row.line] = motion.model_dump(mode="json", include=set(keys), exclude_none=True)
    return rows
