"""The cells of an xlsx workbook, as text."""

import io
import re
import warnings
import zipfile

from liquepile.errors import InputError
from liquepile.readers.text import MAX_FILE_BYTES

MAX_CELLS = 1_000_000  # with rows counted as cells
# A real sheet packs to several bytes a cell. One with more cells than bytes costs much to read and little to send.
_ALWAYS_READ = 100_000
_MOST_PLACES = 2 * MAX_CELLS  # counting the empty ones before a far cell
_MOST_TAGS_A_CELL = 8
_CELL_OR_ROW = re.compile(rb"<(?:\w+:)?(?:c|row)[\s/>]")
_FIGURE = re.compile(r"\s*[-+]?[\d.,]+(?:[eE][-+]?\d+)?\s*")
_SHORTEST_SERIES = 20  # rows. A cover sheet has fewer with numbers

Rows = list[tuple[int, list[str]]]


def is_workbook(data: bytes) -> bool:
    """Whether these bytes are a zip archive, as every xlsx file is."""
    return data.startswith(b"PK\x03\x04")


def _text(value: object) -> str:
    return (
        "" if value is None else str(int(value) if isinstance(value, float) and value.is_integer() else value)
    )


class _Budget:
    """Counts the cells in parts of a workbook by a search of their bytes, far faster than they are parsed."""

    def __init__(self, archive: zipfile.ZipFile, size: int, name: str) -> None:
        self._archive, self._name = archive, name
        self._most = min(MAX_CELLS, max(size, _ALWAYS_READ))
        self._counted: set[str] = set()
        self._cells = 0

    def charge(self, part: str) -> None:
        """Refuse the workbook if this part takes it over the limit."""
        if part in self._counted:
            return
        self._counted.add(part)
        with self._archive.open(part) as file:
            while chunk := file.read(2**20):
                self._cells += max(len(_CELL_OR_ROW.findall(chunk)), chunk.count(b"<") // _MOST_TAGS_A_CELL)
                if self._cells >= self._most:
                    raise _too_large(self._name, self._most)

    def charge_opening(self) -> None:
        """Count what openpyxl parses on opening: strings, styles, and each sheet that states no size."""
        for part in self._archive.namelist():
            if part.endswith(("sharedStrings.xml", "styles.xml", "workbook.xml")):
                self.charge(part)
            elif "worksheets/" in part and part.endswith(".xml"):
                with self._archive.open(part) as file:
                    if b"dimension " not in file.read(4096):
                        self.charge(part)


def _too_large(name: str, most: int) -> InputError:
    return InputError(
        f"{name} has over {most:,} cells and rows, too many to read from this workbook. "
        "Keep only the table, and save it as CSV."
    )


def _read(data: bytes, name: str, numeric: bool) -> tuple[str, Rows]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 4 * MAX_FILE_BYTES:
            raise InputError(
                f"{name} unpacks to over {4 * MAX_FILE_BYTES // 10**6} MB. Save the one sheet as CSV."
            )
        budget = _Budget(archive, len(data), name)
        budget.charge_opening()

        import openpyxl

        places = 0
        filled: list[tuple[str, Rows]] = []
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            budget.charge(vars(sheet)["_worksheet_path"])  # openpyxl has no public name for it
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = []
            for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                places += len(values) + 1
                if places > _MOST_PLACES:
                    raise _too_large(name, _MOST_PLACES)
                if values:
                    rows.append((line, [_text(value) for value in values]))
            if any(any(texts) for _, texts in rows):
                if not numeric or _holds_series(rows):
                    return sheet.title, rows
                filled.append((sheet.title, rows))
    return filled[0] if filled else ("", [])


def _holds_series(rows: Rows) -> bool:
    return sum(any(map(_FIGURE.fullmatch, texts)) for _, texts in rows[:1000]) >= _SHORTEST_SERIES


def sheet_rows(data: bytes, name: str) -> Rows:
    """The numbered rows of the first sheet that holds anything."""
    return read_sheet(data, name)[1]


def read_sheet(data: bytes, name: str, *, numeric: bool = False) -> tuple[str, Rows]:
    """The title and rows of the first sheet that holds anything, or if `numeric` a series of numbers."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            return _read(data, name, numeric)
    except InputError:
        raise
    except Exception:  # openpyxl lets every error of zip and XML through
        raise InputError(
            f"{name} is a zip archive, but no readable xlsx workbook. Unpack it, or save it again."
        ) from None
