"""Where a store's files lie."""

import contextlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Protocol

from liquepile.errors import InputError
from liquepile.storage.folder import Folder

Address = str | os.PathLike[str]


class Place(Protocol):
    """Files by key. What the disk or the network refuses is an OSError."""

    def is_vacant(self) -> bool:
        """Whether a new store can go here without replacing anything of the user's."""

    def folders(self, under: str = "") -> list[str]:
        """The names of the folders that may hold an array or a group."""

    def get(self, keys: Iterable[str]) -> Iterable[bytes | None]:
        """Each file's content, or None if it is missing."""

    def put(self, files: Mapping[str, bytes]) -> None:
        """Replace each file whole. They have all reached the disk on return."""

    def remove(self, keys: Iterable[str]) -> None:
        """Remove these files, if they exist, and nothing else."""

    def create(self, batches: Iterable[Mapping[str, bytes]]) -> None:
        """Make a store of these files, which appears here all at once."""

    def locked(self) -> contextlib.AbstractContextManager[None]:
        """Be the one writer, or raise InputError naming the one that is."""

    def is_locked(self) -> bool: ...


def place_of(address: Address) -> Place:
    text = os.fspath(address)
    if "://" not in text:
        return Folder(Path(text))
    if not text.startswith("s3://"):
        raise InputError(f"{text}: a store must be a folder, such as results.zarr, or s3://bucket/key.")
    try:
        from liquepile.storage.bucket import Bucket
    except ImportError:
        raise InputError(f"{text}: a store on S3 needs `pip install 'liquepile[s3]'`.") from None
    return Bucket(text)


def is_vacant(address: Address) -> bool:
    """Whether a new store can go here without replacing anything but an empty folder that we are not in."""
    try:
        return place_of(address).is_vacant()
    except OSError as error:
        raise unreadable(address, error) from None


def unreadable(address: Address, error: OSError) -> InputError:
    return InputError(f"{address}: cannot read the store ({error.strerror}).")
