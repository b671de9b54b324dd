"""Bytes to text: the one decoding layer of every reader."""

import codecs
import re
from pathlib import Path

from liquepile.case.base import fold
from liquepile.errors import InputError

__all__ = ["MAX_FILE_BYTES", "decode", "fold", "read_bytes", "read_text"]

MAX_FILE_BYTES = 100 * 10**6
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_DOS_END_OF_FILE = "\x1a"
_BINARY_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file, such as xls. Save it as xlsx or CSV, with no password",
    b"\x1f\x8b": "a gzip archive. Unpack it",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it",
    b"Rar!\x1a": "a RAR archive. Unpack it",
    b"%PDF-": "a PDF. Use the data from which it was printed",
    b"\x89HDF": "HDF5. Export the table as CSV",
    b"\x93NUMPY": "a NumPy array. Export it as CSV",
    b"MATLAB 5.0 MAT": "a MATLAB file. Export the table as CSV",
}


def read_bytes(path: str | Path) -> bytes:
    """The contents of a user's file."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > MAX_FILE_BYTES else file.read(MAX_FILE_BYTES + 1)
        if max(len(data), path.stat().st_size) > MAX_FILE_BYTES:
            raise InputError(
                f"{path} is over the limit of {MAX_FILE_BYTES // 10**6} MB. Keep only what is needed."
            )
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path and its spelling.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(
            str(error) if isinstance(error, InputError) else f"{str(path)!r} is not a valid path."
        ) from None
    return data


def read_text(path: str | Path) -> str:
    """The text of a user's file, as `decode` gives it."""
    return decode(read_bytes(path), str(path))


def decode(data: bytes, name: str) -> str:
    """Text from UTF-8, UTF-16, Shift_JIS (cp932) or else cp1252, with no byte-order mark and LF line ends."""
    for mark, advice in _BINARY_KINDS.items():
        if data.startswith(mark):
            raise InputError(f"{name} is not text but {advice}.")
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not _CONTROL.search(text):
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip(_DOS_END_OF_FILE)
    raise InputError(
        f"{name} is not text in UTF-8, UTF-16 or Shift_JIS, nor a binary format that is read here. "
        "If it is an archive, unpack it. Export other binary data as CSV, and save other text as UTF-8."
    )


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    # Without a mark, UTF-16 shows as a zero in every other byte of digits and Latin letters.
    head = data[:4096]
    if 4 * head[1::2].count(0) > len(head):
        return ("utf-16-le",)
    if 4 * head[0::2].count(0) > len(head):
        return ("utf-16-be",)
    return ("utf-8-sig", "cp932", "cp1252")
