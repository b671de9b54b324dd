"""CSV and xlsx files in which users' text stays text, and never becomes a formula."""

import csv
import unicodedata
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from liquepile.errors import InputError
from liquepile.storage import BRIEFLY, insist

Sheet = Iterable[Sequence[Any]]

_FORMULA_STARTS = ("=", "+", "-", "−", "@")


def _looks_like_a_formula(text: str) -> bool:
    """Japanese Excel takes the full-width signs for the plain ones, and some importers trim spaces first."""
    first = unicodedata.normalize("NFKC", text.lstrip()[:1])
    return first in _FORMULA_STARTS or text.startswith(("\t", "\r", "\n"))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` only once it is whole."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield draft
        insist(draft.replace, path, seconds=BRIEFLY)
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Close it if it is open.") from None
    finally:
        with suppress(OSError):
            insist(draft.unlink, seconds=BRIEFLY)


def write_csv(rows: Sheet, path: Path, *, marked: bool) -> None:
    """Without the byte-order mark, Excel reads the local code page."""

    def guarded(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and _looks_like_a_formula(value) else value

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
        if _looks_like_a_formula(str(cell.value)):
            cell.quotePrefix = True  # It stays text when it is edited, too.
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
