"""The layout of a store, and reading it."""

import functools
import json
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.errors import InputError
from liquepile.storage import chunks
from liquepile.storage.names import ORIGINAL_NAME, folded, own_name
from liquepile.storage.places import Address, place_of, unreadable

FORMAT = "liquepile-store"
FORMAT_VERSION = 1
DIMENSION = "case"
STATUS = "status"  # Written last: its length is the table's size, and a row counts only once this is not 0.
SERIES = "motions"
LOG = "log"
CHUNK_ROWS = 4096
# Zarr reads a lost chunk as fill values, so this attribute of a column says which of its chunks must exist:
# all, or those with a row that the status column of this name calls finished.
STORED, ALWAYS = "stored_with", "inputs"


class Array(NamedTuple):
    """An array's metadata. It is cut into chunks along its first dimension only."""

    name: str
    folder: str
    document: dict[str, Any]
    dtype: np.dtype[Any]
    chunk: tuple[int, ...]

    @classmethod
    def parse(cls, name: str, folder: str, data: bytes) -> "Array":
        document = json.loads(data)
        dtype = np.dtype("T" if document["data_type"] == "string" else document["data_type"])
        chunk = tuple(document["chunk_grid"]["configuration"]["chunk_shape"])
        return cls(name, folder, document, dtype, chunk)

    @property
    def length(self) -> int:
        return int(self.document["shape"][0])

    @property
    def document_key(self) -> str:
        return f"{self.folder}/zarr.json"

    def key(self, number: int) -> str:
        return f"{self.folder}/c/{number}" + "/0" * (len(self.chunk) - 1)

    def numbers(self, start: int, stop: int) -> range:
        """The chunks that hold these rows."""
        return range(start // self.chunk[0], -(-stop // self.chunk[0]))

    def rows(self, number: int) -> slice:
        return slice(number * self.chunk[0], min((number + 1) * self.chunk[0], self.length))

    def blank(self) -> NDArray[Any]:
        fill = self.document["fill_value"]
        return np.full(self.chunk, np.nan if fill == "NaN" else fill, self.dtype)


class Table:
    """Columns of equal length, the series that they refer to, and a log."""

    def __init__(self, path: Address) -> None:
        self.path = path
        self._place = place_of(path)
        self._load()

    @property
    def size(self) -> int:
        return self._array(STATUS).length

    def names(self) -> list[str]:
        """The columns' names, as they were given. Their folders' may differ."""
        return sorted(self._folders)

    def width(self, name: str) -> int | None:
        """The length of a column's second dimension, if it has one."""
        chunk = self._array(name).chunk
        return chunk[1] if len(chunk) > 1 else None

    def read_rows(self, name: str, rows: NDArray[np.int64]) -> NDArray[Any]:
        array = self._array(name)
        numbers, order = np.unique(rows // array.chunk[0], return_inverse=True)
        return np.stack(self._chunks([(array, n) for n in numbers.tolist()]))[order, rows % array.chunk[0]]

    def read(self, name: str, rows: slice = slice(None)) -> NDArray[Any]:
        array = self._array(name)
        start, stop, _ = rows.indices(array.length)
        parts = self._chunks([(array, number) for number in array.numbers(start, stop)])
        return np.concatenate(parts or [array.blank()])[start % array.chunk[0] :][: max(stop - start, 0)]

    def blocks(self) -> Iterator[slice]:
        """The rows, a chunk at a time."""
        for start in range(0, self.size, CHUNK_ROWS):
            yield slice(start, min(start + CHUNK_ROWS, self.size))

    def attributes_of(self, name: str) -> dict[str, Any]:
        attributes = self._array(name).document["attributes"]
        return {key: value for key, value in attributes.items() if key != ORIGINAL_NAME}

    def read_series(self, name: str) -> tuple[NDArray[np.float64], dict[str, Any]]:
        return self.read(f"{SERIES}/{name}"), self.attributes_of(f"{SERIES}/{name}")

    def read_log(self) -> dict[str, Any]:
        (data,) = self._get([f"{LOG}/zarr.json"])
        try:
            return dict(json.loads(data or b"")["attributes"])
        except (ValueError, KeyError):  # No result depends on it.
            return {}

    def has_writer(self) -> bool:
        return self._place.is_locked()

    def damage(self, block: slice) -> dict[str, list[slice]]:
        """The rows of each corrupt or lost chunk in one of `blocks`, by column."""
        arrays = map(self._array, self.names())
        wanted = [(array, number) for array in arrays for number in array.numbers(block.start, block.stop)]
        finished = functools.cache(lambda status: self._finished(status, block))
        found: dict[str, list[slice]] = {}
        for (array, number), data in zip(wanted, self._get(a.key(n) for a, n in wanted), strict=True):
            rows = array.rows(number)
            if data is None:
                due = finished(array.document["attributes"].get(STORED))
                damaged = bool(due[rows.start - block.start : rows.stop - block.start].any())
            else:
                damaged = not chunks.is_intact(data)
            if damaged:
                found.setdefault(array.name, []).append(rows)
        return found

    def _finished(self, status: str | None, rows: slice) -> NDArray[np.bool_]:
        """The rows that a column stored with `status` must hold. The case's status stands for any."""
        finished = np.full(rows.stop - rows.start, status == ALWAYS)
        if status not in (None, ALWAYS):
            for name in self.names():
                if name == status or (status == STATUS and name.endswith(f"_{STATUS}")):
                    try:
                        finished |= self.read(name, rows) != 0
                    except InputError:
                        finished[:] = True
        return finished

    def _chunks(self, wanted: list[tuple[Array, int]]) -> list[NDArray[Any]]:
        parts = []
        for (array, number), data in zip(wanted, self._get(a.key(n) for a, n in wanted), strict=True):
            if data is None:
                if not self._finished(array.document["attributes"].get(STORED), array.rows(number)).any():
                    parts.append(array.blank())
                    continue
                (data,) = self._get([array.key(number)])  # A running sweep may have written it just now.
            if data is None or not chunks.is_intact(data):
                rows = array.rows(number)
                cause = "is missing" if data is None else "fails its checksum"
                if array.name.startswith(f"{SERIES}/"):
                    raise self._beyond_repair(array.name, f"it {cause}")
                raise InputError(
                    f"{self.path}: '{array.name}' is damaged (the chunk of cases {rows.start} to "
                    f"{rows.stop - 1} {cause}). Repeat the sweep, which computes them again."
                )
            parts.append(chunks.decode(data, array.dtype, array.chunk))
        return parts

    def _get(self, keys: Iterable[str]) -> Iterator[bytes | None]:
        try:
            yield from self._place.get(keys)
        except OSError as error:
            raise unreadable(self.path, error) from None

    def _array(self, name: str) -> Array:
        # Not from the consolidated metadata, which is renewed only after an extension.
        if name not in self._arrays:
            folder = self._folders.get(name, name)
            (data,) = self._get([f"{folder}/zarr.json"])
            if data is None and (other := self._respelled(folder)):
                folder, (data,) = other, self._get([f"{other}/zarr.json"])
            try:
                self._arrays[name] = Array.parse(name, folder, data or b"")
            except (ValueError, KeyError, TypeError):
                raise self._beyond_repair(name, "its zarr.json is missing or unreadable") from None
        return self._arrays[name]

    def _respelled(self, folder: str) -> str | None:
        """The folder, if a copy has changed the Unicode form or the case of its name, as macOS can."""
        strays = set(self._list()) - set(self._folders.values())
        alike = [other for other in strays if folded(other) == folded(folder)]
        # Two columns of an older store may differ by no more than that.
        rivals = sum(folded(other) == folded(folder) for other in self._folders.values())
        return alike[0] if len(alike) == rivals == 1 else None

    def _list(self, under: str = "") -> list[str]:
        try:
            return self._place.folders(under)
        except OSError as error:
            raise unreadable(self.path, error) from None

    def _documents(self, folders: list[str]) -> dict[str, Any]:
        """The metadata of those folders that have any."""
        found = {}
        for folder, data in zip(folders, self._get(f"{f}/zarr.json" for f in folders), strict=True):
            if data is not None:
                try:
                    found[folder] = dict(json.loads(data))
                except (ValueError, TypeError):
                    raise self._beyond_repair(folder, "its zarr.json is unreadable") from None
        return found

    def _beyond_repair(self, name: str, cause: str) -> InputError:
        return InputError(
            f"{self.path}: '{name}' is damaged ({cause}). Restore it from a copy, or sweep to a new store."
        )

    def _load(self) -> None:
        path = self.path
        (data,) = self._get(["zarr.json"])
        try:
            if data is None and self._place.is_vacant():
                raise InputError(f"{path}: no such store. `liquepile sweep STUDY -o {path}` makes it.")
        except OSError as error:
            raise unreadable(path, error) from None
        try:
            self._root: dict[str, Any] = json.loads(data or b"")
            self.attributes: dict[str, Any] = self._root["attributes"]
            ours, version = self.attributes["format"] == FORMAT, int(self.attributes["format_version"])
        except (ValueError, KeyError, TypeError):
            ours = False
        if not ours:
            raise InputError(f"{path} is not a liquepile store, and was left as it is. Give another path.")
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path} has store format {version}, and this liquepile reads up to {FORMAT_VERSION}. "
                "Upgrade liquepile."
            )
        # A column exists once the root lists it, unless another program has erased that list.
        published = (self._root.get("consolidated_metadata") or {}).get("metadata")
        self._folders: dict[str, str] = {}  # By the column's name.
        for folder, document in (published or self._documents(self._list())).items():
            if document.get("node_type") == "array" and not _is_nested(folder, published or {}):
                if not published and folder not in str(self.attributes):  # A listing may decompose names.
                    folder = unicodedata.normalize("NFC", folder)
                self._folders[own_name(folder, document.get("attributes", {}))] = folder
        self._arrays: dict[str, Array] = {}


def _is_nested(folder: str, published: dict[str, Any]) -> bool:
    """Whether it lies in a group. An older store may have a column with a slash in its name, and no group."""
    return "/" in folder and folder.partition("/")[0] in published
