"""A store on S3. The usual AWS_* environment variables say where it is and who we are."""

import contextlib
import errno
import os
import re
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar

from obstore.exceptions import AlreadyExistsError, BaseError, GenericError, PreconditionError
from obstore.store import S3Store

from liquepile.errors import InputError, InputWarning, LiquepileError
from liquepile.storage.locks import LOCK, refusal, this_writer

T = TypeVar("T")

# No process holds a lock on S3, so the writer renews its own, and one that nobody renews lapses.
LEASE = timedelta(seconds=60)
_RENEWAL_SECONDS = 10.0
_UNFINISHED = "status/creation.partial"
_CLOCK = "status/clock"
_REQUESTS = 16
_CLAIMS = 5
_OF_A_STORE = re.compile(rf"(.+/)?zarr\.json|.+/c(/\d+)+|{_CLOCK}")
OUTAGE = timedelta(minutes=15)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 10.0
# obstore's own retries cannot be interrupted and know nothing of the lock, so they end well within a lease.
_RETRIES: Any = {
    "max_retries": 5,
    "retry_timeout": timedelta(seconds=15),
    "backoff": {"init_backoff": timedelta(seconds=0.1), "max_backoff": timedelta(seconds=2), "base": 2},
}
_STATUS = re.compile(r"status(?: code)?:? (\d{3})\b")
_PASSING = ("408", "429", "500", "502", "503", "504")
# Passed by name, so that where requests go does not hang on the spellings that a release of obstore knows.
_SETTINGS = {
    "endpoint": "AWS_ENDPOINT_URL",
    "region": "AWS_REGION",
    "access_key_id": "AWS_ACCESS_KEY_ID",
    "secret_access_key": "AWS_SECRET_ACCESS_KEY",
}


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
            self._store = S3Store(bucket, prefix=prefix.strip("/"), retry_config=_RETRIES, **settings)
        except (BaseError, ValueError) as error:
            raise InputError(f"{address}: {str(error).splitlines()[0]}") from None
        self._holder = ""
        self._tag: str | None = None
        self._renewing = threading.Lock()
        self._answered = self._given_up = False

    def is_vacant(self) -> bool:
        root, unfinished = self.get(["zarr.json", _UNFINISHED])
        return root is None and (unfinished is not None or set(self._keys()) <= {LOCK, _CLOCK})

    def folders(self, under: str = "") -> list[str]:
        listing = self._patiently(lambda: self._store.list_with_delimiter(under or None))
        return [prefix.rpartition("/")[2] for prefix in listing["common_prefixes"]]

    def get(self, keys: Iterable[str]) -> list[bytes | None]:
        wanted = list(keys)
        found: dict[str, bytes | None] = {}

        def one(key: str) -> None:
            try:
                found[key] = bytes(self._store.get(key).bytes())
            except FileNotFoundError:
                found[key] = None

        self._patiently(lambda: _each(one, set(wanted) - found.keys()))
        return [found[key] for key in wanted]

    def put(self, files: Mapping[str, bytes]) -> None:
        self._change(lambda key: self._store.put(key, files[key]), files)

    def remove(self, keys: Iterable[str]) -> None:
        def one(key: str) -> None:
            with contextlib.suppress(FileNotFoundError):
                self._store.delete(key)

        self._change(one, keys)

    def create(self, batches: Iterable[Mapping[str, bytes]]) -> None:
        with self.locked():
            if not self.is_vacant():
                raise OSError(errno.EEXIST, "something else is there")
            self.put({_UNFINISHED: b""})
            self.remove(filter(_OF_A_STORE.fullmatch, self._keys()))  # What a killed creation left.
            root = b""
            for files in map(dict, batches):
                root = files.pop("zarr.json", root)
                self.put(files)
            self.put({"zarr.json": root})  # Only this makes it a store.
            self.remove([_UNFINISHED])

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        self._holder = f"{this_writer()}\n{uuid.uuid4().hex}\n"
        self._patiently(self._acquire)
        stop = threading.Event()

        def keep() -> None:
            while not stop.wait(_RENEWAL_SECONDS):
                with contextlib.suppress(BaseError, OSError, LiquepileError):  # The next write reports it.
                    self._renew()

        keeper = threading.Thread(target=keep, daemon=True)
        keeper.start()
        try:
            yield
        finally:
            stop.set()
            keeper.join()
            with contextlib.suppress(OSError, LiquepileError):
                self.remove([LOCK])

    def is_locked(self) -> bool:
        try:
            details = self._patiently(lambda: self._store.head(LOCK))
        except OSError:
            return False
        return datetime.now(UTC) - details["last_modified"] < LEASE

    def _patiently(self, attempt: Callable[[], T]) -> T:
        """Repeat an attempt through an outage. What fails for good is an OSError."""
        deadline = time.monotonic() + (0 if self._given_up else OUTAGE.total_seconds())
        pause = _FIRST_PAUSE
        self._given_up = True  # After a failure or Ctrl-C, tidying up must not wait all over again.
        while True:
            try:
                result = attempt()
            except (BaseError, FileNotFoundError) as error:
                cause = " ".join(str(error).split("\n\nDebug")[0].split())
                if not (isinstance(error, GenericError) and self._may_pass(cause)):
                    advice = "Check the bucket's name and the AWS_* environment variables"
                    raise OSError(errno.EIO, f"{cause[:400]}. {advice}") from None
                if time.monotonic() >= deadline:
                    raise OSError(errno.EIO, f"the server is unavailable: {cause[:400]}") from None
            else:
                self._answered, self._given_up = True, False
                return result
            if pause == _FIRST_PAUSE:
                waiting = f"{self.address} is unavailable. Trying again for {OUTAGE.seconds // 60} minutes."
                warnings.warn(waiting, InputWarning, stacklevel=1)
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _may_pass(self, cause: str) -> bool:
        if status := _STATUS.search(cause):
            return status[1] in _PASSING or "<Code>RequestTimeout<" in cause  # Amazon sends that as a 400.
        return self._answered  # Silence from a server that has never answered is more likely a wrong address.

    def _change(self, change: Callable[[str], object], keys: Iterable[str]) -> None:
        left = set(keys)

        def one(key: str) -> None:
            change(key)
            left.remove(key)

        def attempt() -> None:
            self._renew()  # A writer that slept or waited through its lease may have lost the lock.
            _each(one, list(left))

        self._patiently(attempt)

    def _acquire(self) -> None:
        if self._claim("create"):
            return
        holder = ""
        with contextlib.suppress(FileNotFoundError):  # Another sweep was quicker.
            lock = self._store.get(LOCK)
            details, holder = lock.meta, bytes(lock.bytes()).decode(errors="replace").partition("\n")[0]
            self._store.put(_CLOCK, b"")  # The server's time, since ours may be wrong.
            age = self._store.head(_CLOCK)["last_modified"] - details["last_modified"]
            if age >= LEASE and self._claim({"e_tag": details["e_tag"]}):
                return
        raise refusal(self.address, holder, f" If it was killed, its lock lapses within {LEASE.seconds} s.")

    def _claim(self, condition: Any) -> bool:
        """Write the lock on a condition, and say whether it is ours."""
        # The tag is a hash of the content, so each renewal must differ.
        content = f"{self._holder}{uuid.uuid4().hex}".encode()
        for _ in range(_CLAIMS):
            try:
                self._tag = self._store.put(LOCK, content, mode=condition)["e_tag"]
                return True
            except (AlreadyExistsError, PreconditionError):
                pass
            except FileNotFoundError:
                if condition == "create":  # No such bucket.
                    raise
            # A write that landed, but whose answer was lost, fails its own condition when it is repeated.
            try:
                lock = self._store.get(LOCK)
                tag, found = lock.meta["e_tag"], bytes(lock.bytes())
            except FileNotFoundError:
                return False
            if found == content:
                self._tag = tag
                return True
            if not found.startswith(self._holder.encode()):
                return False
            condition = {"e_tag": tag}  # An earlier one of ours, which may be about to lapse.
        return False

    def _renew(self) -> None:
        with self._renewing:
            if not self._claim({"e_tag": self._tag}):
                raise LiquepileError(
                    f"{self.address}: this sweep lost its lock, and has stopped writing. "
                    "Repeat it, unless another sweep has taken over."
                )

    def _keys(self) -> list[str]:
        return [entry["path"] for entry in self._patiently(lambda: self._store.list().collect())]


def _each(request: Callable[[str], None], keys: Iterable[str]) -> None:
    with ThreadPoolExecutor(_REQUESTS) as pool:
        list(pool.map(request, keys))
