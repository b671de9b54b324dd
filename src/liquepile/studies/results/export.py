"""A store as one flat table, written a block at a time."""

import itertools
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from liquepile.analyses.variables import result_variables
from liquepile.errors import InputError
from liquepile.storage import Table
from liquepile.studies.design.study import rows_of
from liquepile.studies.results.outcomes import Status
from liquepile.studies.results.reading import column_names, status_names
from liquepile.studies.results.spreadsheets import Sheet, replacing, write_csv, write_workbook

_SHEET_ROWS = 1_048_575
# Counts and flags. A store holds them as floats, so that a failed row can be NaN.
_WHOLE = {name for name, variable in result_variables().items() if variable.whole or variable.flag}


def export_table(store: str | os.PathLike[str], path: Path) -> int:
    """Write one row for each case, in the format that the extension names. Return the number of rows."""
    table = Table(store)
    with replacing(path) as draft:
        WRITERS[path.suffix.lower()](table, draft)
    return table.size


def _blocks(table: Table) -> Iterator[dict[str, NDArray[Any]]]:
    """Columns with statuses in words, and without the results of rows that a sweep has only half written."""
    names, words = column_names(table), status_names(table)
    study = json.loads(table.attributes["study"])
    inputs = {"case", *study["vary"]}
    for block in table.blocks():
        pending = table.read("status", block) == Status.PENDING
        # While an added model runs, the others' results still count.
        waiting = {m: table.read(f"{m}_status", block) == Status.PENDING for m in study["models"]}
        untouched = np.all([pending, *waiting.values()], axis=0)
        columns = {name: table.read(name, block) for name in names}
        for name, values in columns.items():
            if name not in inputs:
                hidden = (
                    pending if name in ("status", "cause") else waiting.get(name.split("_")[0], untouched)
                )
                values[hidden] = {"f": np.nan, "i": Status.PENDING}.get(values.dtype.kind, "")
            if name == "status" or name.endswith("_status"):
                columns[name] = np.array([words[code] for code in values.tolist()], dtype=object)
        yield columns


def _cells(table: Table) -> Iterator[list[Any]]:
    for columns in _blocks(table):
        for row in rows_of(columns):
            yield [
                None if value != value or value == "" else int(value) if name in _WHOLE else value
                for name, value in zip(columns, row, strict=True)
            ]


def _rows(table: Table) -> Sheet:
    return itertools.chain([column_names(table)], _cells(table))


def _write_csv(table: Table, path: Path) -> None:
    # Every name and label in a store comes from its study.
    write_csv(_rows(table), path, marked=not table.attributes["study"].isascii())


def _write_xlsx(table: Table, path: Path) -> None:
    if table.size > _SHEET_ROWS:
        raise InputError(f"A worksheet holds {_SHEET_ROWS:,} cases, not {table.size:,}. Export to .parquet.")
    labels = {name: table.attributes_of(name) for name in column_names(table)}
    legend = [[name, label.get("units"), label["long_name"]] for name, label in labels.items()]
    write_workbook({"results": _rows(table), "variables": [["variable", "units", "meaning"], *legend]}, path)


def _write_parquet(table: Table, path: Path) -> None:
    import pyarrow  # type: ignore[import-untyped]
    import pyarrow.parquet  # type: ignore[import-untyped]

    def field(name: str, values: NDArray[Any]) -> Any:
        kind = pyarrow.from_numpy_dtype(values.dtype) if values.dtype.kind in "fib" else pyarrow.string()
        labels = {
            key: text for key, text in table.attributes_of(name).items() if key in ("units", "long_name")
        }
        return pyarrow.field(name, pyarrow.int64() if name in _WHOLE else kind, metadata=labels)

    schema = pyarrow.schema([field(*column) for column in next(_blocks(table)).items()])
    with pyarrow.parquet.ParquetWriter(path, schema) as writer:
        for columns in _blocks(table):
            arrays = [
                pyarrow.array(values if values.dtype.kind in "fib" else values.tolist(), from_pandas=True)
                for values in columns.values()
            ]
            writer.write_table(pyarrow.table(arrays, schema=schema))


WRITERS = {".csv": _write_csv, ".xlsx": _write_xlsx, ".parquet": _write_parquet}
