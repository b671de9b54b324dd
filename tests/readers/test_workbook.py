import io
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet._reader import WorkSheetParser

from liquepile.errors import InputError
from liquepile.readers.workbook import sheet_rows

SIZE = '<dimension ref="A1"/>'
MILLION = ("<row>" + "<c><v>1</v></c>" * 1000 + "</row>") * 1000


def workbook(*sheets, size=SIZE, packing=zipfile.ZIP_DEFLATED):
    book, empty, filled = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.create_sheet()
    book.save(empty)
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    parts = {
        f"xl/worksheets/sheet{i}.xml": f'<worksheet xmlns="{space}">{size}<sheetData>{rows}</sheetData></worksheet>'
        for i, rows in enumerate(sheets, 1)
    }
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(filled, "w", packing) as target:
        for part in source.namelist():
            target.writestr(part, parts.get(part) or source.read(part))
    return filled.getvalue()


@pytest.mark.parametrize("keys", [{}, {"size": ""}, {"packing": zipfile.ZIP_STORED}])
def test_a_million_cells_are_refused_before_any_is_parsed(monkeypatch, keys):
    data = workbook(MILLION, **keys)
    monkeypatch.delattr(WorkSheetParser, "parse")
    if "size" in keys:
        monkeypatch.delattr(WorkSheetParser, "parse_dimensions")
    with pytest.raises(InputError, match="cells and rows, too many"):
        sheet_rows(data, "a.xlsx")


def test_far_cells_count_the_empty_ones_before_them():
    rows = "".join(f'<row r="{i}"><c r="XFD{i}"><v>1</v></c></row>' for i in range(1, 200))
    with pytest.raises(InputError, match="over 2,000,000 cells"):
        sheet_rows(workbook(rows), "a.xlsx")


def test_a_large_sheet_that_is_not_read_does_not_count():
    assert sheet_rows(workbook("<row><c><v>7</v></c></row>", MILLION), "a.xlsx") == [(1, ["7"])]
