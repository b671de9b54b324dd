"""A store on S3. The usual AWS_* environment variables say where it is and who we are."""

import contextlib
import errno
import os
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from obstore.exceptions import AlreadyExistsError, BaseError, PreconditionError
from obstore.store import S3Store
from zarr.abc.store import Store
from zarr.storage import ObjectStore

from liquepile.errors import InputError, LiquepileError
from liquepile.storage.locks import LOCK, refusal, this_writer

# No process holds a lock on S3, so the writer renews its own, and one that nobody renews lapses.
LEASE = timedelta(seconds=60)
_RENEWAL_SECONDS = 10.0
_UNFINISHED = "status/creation.partial"
_CLOCK = "status/clock"
_REQUESTS = 16
# Passed by name, so that where requests go does not hang on the spellings that a release of obstore knows.
_SETTINGS = {
    "endpoint": "AWS_ENDPOINT_URL",
    "region": "AWS_REGION",
    "access_key_id": "AWS_ACCESS_KEY_ID",
    "secret_access_key": "AWS_SECRET_ACCESS_KEY",
}


@contextlib.contextmanager
def _requests() -> Iterator[None]:
    try:
        yield
    except (BaseError, FileNotFoundError) as error:
        cause = " ".join(str(error).split("\n\nDebug")[0].split())[:400]
        advice = "Check the bucket's name and the AWS_* environment variables"
        raise OSError(errno.EIO, f"{cause}. {advice}") from None


class Bucket:
    def __init__(self, address: str) -> None:
        self.address = address
        bucket, _, prefix = address.removeprefix("s3://").partition("/")
        if not bucket or not prefix.strip("/"):
            raise InputError(f"{address}: give a bucket and a key, such as s3://bucket/results.zarr.")
        settings: dict[str, Any] = {
            key: os.environ[name] for key, name in _SETTINGS.items() if os.getenv(name)
        }
        try:
            self._store = S3Store(bucket, prefix=prefix.strip("/"), **settings)
        except (BaseError, ValueError) as error:
            raise InputError(f"{address}: {str(error).splitlines()[0]}") from None
        self._holder = ""
        self._tag: str | None = None
        self._renewing = threading.Lock()

    def zarr_store(self) -> Store:
        return ObjectStore(self._store)

    def is_vacant(self) -> bool:
        root, unfinished = self.get(["zarr.json", _UNFINISHED])
        return root is None and (unfinished is not None or set(self._keys()) <= {LOCK, _CLOCK})

    def folders(self) -> list[str]:
        with _requests():
            return list(self._store.list_with_delimiter()["common_prefixes"])

    def get(self, keys: Iterable[str]) -> list[bytes | None]:
        def one(key: str) -> bytes | None:
            try:
                return bytes(self._store.get(key).bytes())
            except FileNotFoundError:
                return None

        with _requests(), ThreadPoolExecutor(_REQUESTS) as pool:
            return list(pool.map(one, keys))

    def put(self, files: Mapping[str, bytes]) -> None:
        self._renew()  # A writer that slept through its lease must write nothing more.
        with _requests(), ThreadPoolExecutor(_REQUESTS) as pool:
            list(pool.map(self._store.put, files, files.values()))

    def remove(self, folder: str) -> None:
        with _requests():
            self._store.delete(self._keys(folder))

    def create(self, build: Callable[[Path], None]) -> None:
        with tempfile.TemporaryDirectory() as folder, self.locked():
            if not self.is_vacant():
                raise OSError(errno.EEXIST, "something else is there")
            build(draft := Path(folder) / "store")
            self.put({_UNFINISHED: b""})
            if leftovers := set(self._keys()) - {LOCK, _UNFINISHED}:
                with _requests():
                    self._store.delete(list(leftovers))
            files = {f.relative_to(draft).as_posix(): f.read_bytes() for f in draft.rglob("*") if f.is_file()}
            root = files.pop("zarr.json")
            self.put(files)
            self.put({"zarr.json": root})  # Only this makes it a store.
            with _requests():
                self._store.delete(_UNFINISHED)

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        self._holder = this_writer()
        with _requests():
            self._acquire()
        stop = threading.Event()

        def keep() -> None:
            while not stop.wait(_RENEWAL_SECONDS):
                with contextlib.suppress(OSError, LiquepileError):  # The next write reports it.
                    self._renew()

        keeper = threading.Thread(target=keep, daemon=True)
        keeper.start()
        try:
            yield
        finally:
            stop.set()
            keeper.join()
            with contextlib.suppress(OSError, LiquepileError), _requests():
                self._renew()
                self._store.delete(LOCK)

    def is_locked(self) -> bool:
        try:
            return datetime.now(UTC) - self._store.head(LOCK)["last_modified"] < LEASE
        except (BaseError, FileNotFoundError):
            return False

    def _acquire(self) -> None:
        with contextlib.suppress(AlreadyExistsError, PreconditionError):
            return self._claim("create")
        holder = ""
        with contextlib.suppress(FileNotFoundError, PreconditionError):  # Another sweep was quicker.
            lock = self._store.get(LOCK)
            details, holder = lock.meta, bytes(lock.bytes()).decode(errors="replace").partition("\n")[0]
            self._store.put(_CLOCK, b"")  # The server's time, since ours may be wrong.
            if self._store.head(_CLOCK)["last_modified"] - details["last_modified"] >= LEASE:
                return self._claim({"e_tag": details["e_tag"]})
        raise refusal(self.address, holder, f" If it was killed, its lock lapses within {LEASE.seconds} s.")

    def _claim(self, condition: Any) -> None:
        # The tag is a hash of the content, so each renewal must differ.
        content = f"{self._holder}\n{uuid.uuid4().hex}".encode()
        self._tag = self._store.put(LOCK, content, mode=condition)["e_tag"]

    def _renew(self) -> None:
        with self._renewing, _requests():
            try:
                self._claim({"e_tag": self._tag})
            except (PreconditionError, FileNotFoundError):
                raise LiquepileError(
                    f"{self.address}: this sweep lost its lock, and has stopped writing. "
                    "Repeat it, unless another sweep has taken over."
                ) from None

    def _keys(self, folder: str | None = None) -> list[str]:
        with _requests():
            return [entry["path"] for entry in self._store.list(folder).collect()]
