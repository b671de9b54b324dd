"""CSV and xlsx files in which users' text stays text, and never becomes a formula."""

import csv
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from liquepile.errors import InputError

Sheet = Iterable[Sequence[Any]]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` only once it is whole."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Close it if it is open.") from None
    finally:
        draft.unlink(missing_ok=True)


def write_csv(rows: Sheet, path: Path, *, marked: bool) -> None:
    """Without the byte-order mark, Excel reads the local code page."""

    def guarded(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value

    with path.open("w", encoding="utf-8-sig" if marked else "utf-8", newline="") as file:
        csv.writer(file).writerows(map(guarded, row) for row in rows)


def write_workbook(sheets: Mapping[str, Sheet], path: Path) -> None:
    """Each sheet's first row is its header."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    def typed(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        cell.data_type = "s"
        return cell

    book = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "B2"
        for row in rows:
            sheet.append([typed(value) for value in row])
    book.save(path)


def write_sheets(sheets: Mapping[str, Sheet], path: Path) -> list[Path]:
    """One workbook, or a CSV for each sheet: the first at `path`, and the others beside it."""
    if path.suffix.lower() == ".xlsx":
        with replacing(path) as draft:
            write_workbook(sheets, draft)
        return [path]
    paths = [path, *(path.with_stem(f"{path.stem}-{name}") for name in list(sheets)[1:])]
    for each, sheet in zip(paths, sheets.values(), strict=True):
        rows = list(sheet)
        with replacing(each) as draft:
            write_csv(rows, draft, marked=not str(rows).isascii())
    return paths
