"""A committee's own rule, from a TOML file or a table."""

import difflib
from pathlib import Path
from typing import Any

import numpy as np

from liquepile.case.base import fold, suggestion, validate
from liquepile.errors import InputError
from liquepile.readers.table import parse_grid
from liquepile.readers.text import read_bytes
from liquepile.readers.toml import read_toml
from liquepile.rules.forms import Constant, Lookup, PowerLaw, Rule, cell_count
from liquepile.rules.quantities import QUANTITIES

FORMAT = 1
ENDS = ("from", "below")
_FORMS: dict[str, type[Rule]] = {"constant": Constant, "table": Lookup, "power_law": PowerLaw}
_MOST_CELLS = 10_000


def read_rule(path: Path) -> tuple[str, Rule]:
    """The rule's name, and the rule."""
    if path.suffix.lower() != ".toml":
        return path.stem, validate(Lookup, _read_cells(path), path)
    data = read_toml(path)
    if data.pop("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: format must be {FORMAT}. A higher one needs a newer liquepile.")
    name, form = str(data.pop("name", path.stem)), fold(str(data.get("form", "")))
    if form not in _FORMS:
        raise InputError(
            f"{path}: form is {'unknown' if form else 'missing'}. {suggestion(form, list(_FORMS))}"
        )
    if isinstance(data.get("factors"), list):
        data["factors"] = _flattened(data, path)
    return name, validate(_FORMS[form], data, path)


def _flattened(data: dict[str, Any], path: Path) -> list[Any]:
    """Nested rows must have the table's shape: a transposed table has the right count and the wrong meaning."""
    factors, boundaries = np.array(data["factors"], dtype=object), data.get("boundaries")
    if factors.ndim > 1 and isinstance(boundaries, dict):
        shape = tuple(np.size(edges) + 1 for edges in boundaries.values())
        if factors.shape != shape:
            found, wanted = (" by ".join(map(str, each)) for each in (factors.shape, shape))
            raise InputError(
                f"{path}: factors is {found}, but the boundaries make {wanted}. "
                "Give one row for each band of the first variable."
            )
    return list(factors.flat)


def _read_cells(path: Path) -> dict[str, Any]:
    """One row for each cell. Rows may span several cells of the grid that all their ends make."""
    columns = [f"{name}_{end}" for name in QUANTITIES for end in ENDS]
    table = parse_grid(read_bytes(path), str(path)).table(dict.fromkeys([*columns, "factor"], ()), ["factor"])
    # Remarks may stand beside the cells, but a misspelt end must not pass as one.
    if unknown := [
        text for text in table.unrecognised() if difflib.get_close_matches(fold(text), columns, cutoff=0.5)
    ]:
        raise InputError(f"{path}: the column '{unknown[0]}' is unknown. {suggestion(unknown[0], columns)}")
    names = [name for name in QUANTITIES if any(f"{name}_{end}" in table.position for end in ENDS)]
    ends = [
        {name: [table.number(row, f"{name}_{end}", QUANTITIES[name].units) for end in ENDS] for name in names}
        for row in table.rows
    ]
    boundaries = {name: tuple(sorted({end for row in ends for end in row[name] if end})) for name in names}
    if not 1 < cell_count(boundaries) <= _MOST_CELLS:
        raise InputError(
            f"{path} must make 2 to {_MOST_CELLS:,} cells. Give a row for each, with its factor and columns "
            "such as pile_count_from and pile_count_below."
        )
    lines = np.zeros([len(edges) + 1 for edges in boundaries.values()], dtype=int)
    factors = np.full(lines.shape, None)
    for row, bands in zip(table.rows, ends, strict=True):
        table.values(row)  # refuses a value that has no column
        block = tuple(
            slice(
                edges.index(low) + 1 if low else 0,
                None if high is None else np.searchsorted(edges, high, "right"),
            )
            for edges, (low, high) in zip(boundaries.values(), bands.values(), strict=True)
        )
        if not lines[block].size:
            raise InputError(f"{path}, line {row.line}: each 'from' must be less than its 'below'.")
        if other := lines[block].max():
            raise InputError(f"{path}, line {row.line}: this cell overlaps that of line {other}.")
        lines[block], factors[block] = row.line, table.number(row, "factor")
    if not any(factors.flat):
        raise InputError(f"{path}: the factor column is empty.")
    return {"boundaries": boundaries, "factors": list(factors.flat)}
