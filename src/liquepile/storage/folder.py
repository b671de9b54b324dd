"""A store on a disk."""

import contextlib
import errno
import glob
import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import filelock

from liquepile.errors import InputError
from liquepile.storage.locks import LOCK, refusal, this_writer
from liquepile.storage.patience import BRIEFLY, insist

_HOLDER = "status/writer.txt"  # Apart from the lock, which Windows lets nobody else read.
_DRAFT = re.compile(r"(\d+|zarr)(\.[0-9a-f]+)?\.partial")  # Ours, and Zarr's.
_SYNCS = 8
_LOCK_SECONDS = 1.0  # Outlasts a reader's look at the lock.
_NO_LOCKS = (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def is_vacant(self) -> bool:
        path = self.path
        return not path.exists() or (path.is_dir() and not any(path.iterdir()) and not path.samefile("."))

    def folders(self, under: str = "") -> list[str]:
        return [file.parent.name for file in (self.path / under).glob("*/zarr.json")]

    def get(self, keys: Iterable[str]) -> Iterator[bytes | None]:
        for key in keys:
            try:
                yield insist((self.path / key).read_bytes, seconds=BRIEFLY)
            except (FileNotFoundError, NotADirectoryError):
                yield None

    def put(self, files: Mapping[str, bytes]) -> None:
        # Drafts lie in one folder, so that clearing up after a kill need not visit every chunk.
        drafts = {self.path / key: self.path / "status" / f"{n}.partial" for n, key in enumerate(files)}
        folders = _make_folders({file.parent for file in drafts})
        for draft, data in zip(drafts.values(), files.values(), strict=True):
            insist(draft.write_bytes, data, seconds=BRIEFLY)
        _sync(drafts.values())  # After all are written, so that the disk can take them together.
        for file, draft in drafts.items():
            insist(draft.replace, file)
        _sync(folders)

    def remove(self, keys: Iterable[str]) -> None:
        for key in keys:
            with contextlib.suppress(FileNotFoundError):
                insist((self.path / key).unlink)
            with contextlib.suppress(OSError):
                for parent in Path(key).parents[:-1]:
                    (self.path / parent).rmdir()  # Fails unless it is empty.

    def create(self, batches: Iterable[Mapping[str, bytes]]) -> None:
        target = self.path.resolve()
        draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.partial")
        try:
            above = _make_folders({target.parent})
            for files in batches:
                for key, data in files.items():
                    (draft / key).parent.mkdir(parents=True, exist_ok=True)
                    (draft / key).write_bytes(data)
            _sync([draft, *draft.rglob("*")])
            if target.is_dir():
                insist(target.rmdir)  # Fails unless it is empty.
            insist(draft.rename, target)
            _sync(above)
        finally:
            _discard(draft)

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        lock = self._acquire()
        try:
            insist((self.path / _HOLDER).write_bytes, this_writer().encode(), seconds=BRIEFLY)
            self._clear_drafts()
            yield
        finally:
            with contextlib.suppress(OSError):
                insist((self.path / _HOLDER).unlink, seconds=BRIEFLY)
            lock.release()

    def is_locked(self) -> bool:
        try:
            if (self.path / _HOLDER).exists():  # A killed writer leaves it too.
                with filelock.FileLock(self.path / LOCK).acquire(timeout=0):
                    pass
        except filelock.Timeout:
            return not _is_leftover(self.path / LOCK)
        except OSError:  # A read-only folder.
            pass
        return False

    def _acquire(self) -> filelock.BaseFileLock:
        """On a disk with no locks, filelock falls back on a file that exists only while it is held."""
        file = self.path / LOCK
        lock = filelock.FileLock(file)
        try:
            lock.acquire(timeout=_LOCK_SECONDS)
        except filelock.Timeout:
            if _is_leftover(file):
                file.unlink(missing_ok=True)
                return self._acquire()
            (holder,) = self.get([_HOLDER])
            advice = ""
            with contextlib.suppress(OSError):
                if file.stat().st_size:  # Such a lock outlives a sweep that was killed on another host.
                    advice = f" If that process is gone, delete {file}."
            raise refusal(self.path, (holder or b"").decode(errors="replace"), advice) from None
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            raise InputError(
                f"{self.path}: its file system refuses locks ({error.strerror}), so a second sweep could "
                "not be kept out. Put the store on another disk."
            ) from None
        return lock

    def _clear_drafts(self) -> None:
        target = self.path.resolve()
        for draft in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.partial"):
            _discard(draft)
        for draft in self.path.glob("*/*.partial"):
            if _DRAFT.fullmatch(draft.name) and draft.with_name("zarr.json").exists():
                with contextlib.suppress(OSError):  # It does no harm.
                    insist(draft.unlink, seconds=BRIEFLY)


def _is_leftover(lock: Path) -> bool:
    """Whether this is the empty file of a real lock, copied to a disk with none, where it would seem held."""
    if sys.platform != "win32":
        import fcntl

        with contextlib.suppress(OSError), lock.open("rb") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno == errno.ENOSYS and not file.read(1)
    return False


def _discard(draft: Path) -> None:
    with contextlib.suppress(OSError):
        insist(shutil.rmtree, draft, seconds=BRIEFLY)


def _make_folders(folders: set[Path]) -> set[Path]:
    """Return them, and those above that have gained an entry."""
    changed = set(folders)
    for folder in folders:
        if not folder.is_dir():
            changed |= {path.parent for path in (folder, *folder.parents) if not path.is_dir()}
            folder.mkdir(parents=True, exist_ok=True)
    return changed


def _sync(paths: Iterable[Path]) -> None:
    """Force files or folders to the disk, many at once so that their waits overlap."""

    def each(share: list[Path]) -> None:
        for path in share:
            if path.is_dir():
                # This makes renames last. Windows and some network disks cannot do it.
                with contextlib.suppress(OSError):
                    _fsync(path, os.O_RDONLY)
            else:
                insist(_fsync, path, os.O_RDWR)

    listed = list(paths)
    with ThreadPoolExecutor(_SYNCS) as pool:
        list(pool.map(each, (listed[n::_SYNCS] for n in range(min(_SYNCS, len(listed))))))


def _fsync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
