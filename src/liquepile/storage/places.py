"""Where a store's files lie, and the lock that admits one writer."""

import contextlib
import glob
import os
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Protocol

import filelock
from zarr.abc.store import Store
from zarr.storage import LocalStore

from liquepile.errors import InputError
from liquepile.storage.locks import LOCK, refusal, this_writer

Address = str | os.PathLike[str]
_HOLDER = "status/writer.txt"  # Apart from the lock, which Windows lets nobody else read.
_SYNCS = 8
_LOCK_SECONDS = 1.0  # Outlasts a reader's look at the lock.


class Place(Protocol):
    """Files by key. What the disk or the network refuses is an OSError."""

    def zarr_store(self) -> Store: ...

    def is_vacant(self) -> bool:
        """Whether a new store can go here without replacing anything of the user's."""

    def folders(self) -> list[str]: ...

    def get(self, keys: Iterable[str]) -> Iterable[bytes | None]:
        """Each file's content, or None if it is missing."""

    def put(self, files: Mapping[str, bytes]) -> None:
        """Replace each file whole. They have all reached the disk on return."""

    def remove(self, folder: str) -> None: ...

    def create(self, build: Callable[[Path], None]) -> None:
        """Have a store built in a folder, and make it appear here all at once."""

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


class Folder:
    """A store on a disk."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def zarr_store(self) -> Store:
        return LocalStore(self.path)

    def is_vacant(self) -> bool:
        path = self.path
        return not path.exists() or (path.is_dir() and not any(path.iterdir()) and not path.samefile("."))

    def folders(self) -> list[str]:
        return [file.parent.name for file in self.path.glob("*/zarr.json")]

    def get(self, keys: Iterable[str]) -> Iterator[bytes | None]:
        for key in keys:
            try:
                yield (self.path / key).read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                yield None

    def put(self, files: Mapping[str, bytes]) -> None:
        # Drafts lie in one folder, so that clearing up after a kill need not visit every chunk.
        drafts = {self.path / key: self.path / "status" / f"{n}.partial" for n, key in enumerate(files)}
        folders = {file.parent for file in drafts}
        for folder in list(folders):
            if not folder.is_dir():
                folder.mkdir(parents=True)
                folders |= {folder.parent, folder.parent.parent}
        for draft, data in zip(drafts.values(), files.values(), strict=True):
            draft.write_bytes(data)
        _sync(drafts.values())  # After all are written, so that the disk can take them together.
        for file, draft in drafts.items():
            draft.replace(file)
        _sync(folders)

    def remove(self, folder: str) -> None:
        shutil.rmtree(self.path / folder)

    def create(self, build: Callable[[Path], None]) -> None:
        target = self.path.resolve()
        draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.partial")
        try:
            build(draft)
            _sync(file for file in draft.rglob("*") if file.is_file())
            if target.is_dir():
                target.rmdir()  # Fails unless it is empty.
            draft.rename(target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        lock = filelock.FileLock(self.path / LOCK)
        try:
            lock.acquire(timeout=_LOCK_SECONDS)
        except filelock.Timeout:
            (holder,) = self.get([_HOLDER])
            raise refusal(self.path, (holder or b"").decode(errors="replace")) from None
        try:
            self._clear_drafts()
            (self.path / _HOLDER).write_text(this_writer(), encoding="utf-8")
            yield
        finally:
            with contextlib.suppress(OSError):
                (self.path / _HOLDER).unlink()
            lock.release()

    def is_locked(self) -> bool:
        try:
            with filelock.FileLock(self.path / LOCK).acquire(timeout=0):
                return False
        except filelock.Timeout:
            return True
        except OSError:  # A read-only folder.
            return False

    def _clear_drafts(self) -> None:
        target = self.path.resolve()
        for draft in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.partial"):
            shutil.rmtree(draft, ignore_errors=True)
        for partial in self.path.glob("*/*.partial"):
            partial.unlink()


def _sync(paths: Iterable[Path]) -> None:
    """Force files or folders to the disk, many at once so that their waits overlap."""

    def each(share: list[Path]) -> None:
        for path in share:
            if path.is_dir():
                # This makes renames last. Windows and some network disks cannot do it.
                with contextlib.suppress(OSError):
                    _fsync(path, os.O_RDONLY)
            else:
                _fsync(path, os.O_RDWR)

    listed = list(paths)
    with ThreadPoolExecutor(_SYNCS) as pool:
        list(pool.map(each, (listed[n::_SYNCS] for n in range(min(_SYNCS, len(listed))))))


def _fsync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
