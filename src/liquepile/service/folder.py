"""The `--data` folder. It is made when first needed, and one server at a time works in it."""

import json
import re
import unicodedata
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from starlette.exceptions import HTTPException

from liquepile.studies.results.spreadsheets import replacing

FORMAT = 1
ID = r"[0-9a-f]{16}"


class DataFolder:
    """Holds `studies` and `uploads`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock: FileLock | None = None

    def claim(self) -> None:
        """Before any study is run or changed."""
        if self._lock is None:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.path / "server.lock", timeout=0, thread_local=False)
            try:
                lock.acquire()
            except Timeout:
                raise HTTPException(409, "Another server runs the studies of this --data folder.") from None
            self._lock = lock

    def release(self) -> None:
        """On shutting down."""
        if self._lock:
            self._lock.release()


def write_document(path: Path, document: dict[str, Any]) -> None:
    """Whole or not at all."""
    with replacing(path) as draft:
        draft.write_text(json.dumps({"format": FORMAT, **document}), encoding="utf-8")


def read_document(path: Path) -> dict[str, Any] | None:
    """None if it is missing, damaged or from a newer release."""
    try:
        document = json.loads(path.read_bytes())
        return document if document.pop("format") <= FORMAT else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def safe_name(text: str) -> str:
    """A user's text as one file name that every system accepts."""
    name = re.sub(r"[^\w.-]+", "_", re.split(r"[/\\]", unicodedata.normalize("NFKC", text))[-1]).strip("._-")
    name = name[-60:].lstrip(".") or "file"
    return f"_{name}" if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name) else name
