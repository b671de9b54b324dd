"""Boring logs: MLIT XML, AGS3, AGS4 and SPT tables, recognised by content."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from liquepile.errors import InputError
from liquepile.readers.borings.ags import parse_ags
from liquepile.readers.borings.ags_groups import is_ags
from liquepile.readers.borings.log import Log
from liquepile.readers.borings.mlit import parse_mlit
from liquepile.readers.borings.spt_table import parse_spt_table
from liquepile.readers.text import decode, read_bytes
from liquepile.readers.workbook import is_workbook

# Files that people take for logs, by how they start.
_OTHERS = {
    "a PDF": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|II\*\x00|MM\x00\*",
    "an old Office file (xls or doc), or one with a password": rb"\xd0\xcf\x11\xe0",
    "a GEF file": rb"#GEFID",
    "JSON": rb'\s*(?:\[\s*)?\{\s*"',
    "a web page": rb"(?i)\s*<(?:!doctype html|html)",
}


def read_boring(path: str | Path, hole: str | None = None, columns: Mapping[str, str] | None = None) -> Log:
    """The log in a file. `hole` chooses among several, and `columns` gives a table's headings by role."""
    return parse_boring(read_bytes(Path(path)), str(path), hole, columns)


def parse_boring(
    data: bytes, name: str, hole: str | None = None, columns: Mapping[str, str] | None = None
) -> Log:
    """The log in `data`. `name` stands for the file in messages, and nothing else is read."""
    if is_workbook(data):
        return parse_spt_table(data, name, hole, columns or {})
    for kind, start in _OTHERS.items():
        if re.match(start, data[:1000].removeprefix(b"\xef\xbb\xbf")):
            raise InputError(
                f"{name} is {kind}, which is not read. Give MLIT XML, AGS, or an SPT table in CSV or xlsx."
            )
    # Shift_JIS and UTF-8 are often declared wrongly, but nobody declares these by mistake.
    if declared := re.match(rb"(?i)<\?xml[^>]*encoding=.(euc-jp|iso-2022-jp|gbk|gb18030)\b", data[:200]):
        with suppress(UnicodeDecodeError):
            data = data.decode(declared[1].decode()).encode()
    try:
        text = decode(data, name)
    except InputError:
        # AGS files often hold stray Western bytes, such as a degree sign, in their descriptions.
        text = data.removeprefix(b"\xef\xbb\xbf").decode("cp1252", errors="replace")
        text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a")
        if not is_ags(text):
            return parse_spt_table(data, name, hole, columns or {})  # it may be in a Chinese encoding
    if not text.strip():
        raise InputError(f"{name} is empty. Name a boring log.")
    xml = text.lstrip().startswith("<")
    if not xml and not is_ags(text):
        return parse_spt_table(data, name, hole, columns or {})
    if columns:
        raise InputError(f"{name} is no SPT table, so it has no columns to name. Leave them out.")
    return parse_mlit(text, name, hole) if xml else parse_ags(text, name, hole)
