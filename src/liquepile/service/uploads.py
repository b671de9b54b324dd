"""Records that callers have sent. A case names one by its id, and never by a path."""

import hashlib
import re
import threading
from pathlib import Path
from typing import Any

from starlette.exceptions import HTTPException

from liquepile.errors import InputError
from liquepile.motions.record import OTHERS
from liquepile.service.folder import ID, read_document, write_document
from liquepile.service.settings import UPLOAD_BYTES


class Uploads:
    """Each is kept as it came, beside the options with which it reads."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._writing = folder, threading.Lock()

    def __reduce__(self) -> tuple[type["Uploads"], tuple[Path]]:
        """A copy in another process reads the same folder."""
        return Uploads, (self._folder,)

    def keep(self, data: bytes, name: str, options: dict[str, Any]) -> str:
        """Keep a record that reads with these options, under a safe name. Gives its id."""
        upload = hashlib.sha256(repr((name, options)).encode() + data).hexdigest()[:16]
        with self._writing:
            if read_document(self._folder / f"{upload}.json") is None:
                if sum(file.stat().st_size for file in self._folder.glob("*/*")) + len(data) > UPLOAD_BYTES:
                    raise HTTPException(
                        429, f"The server already keeps its {UPLOAD_BYTES // 10**6} MB of uploads."
                    )
                (self._folder / upload).mkdir(parents=True, exist_ok=True)
                (self._folder / upload / name).write_bytes(data)
                write_document(self._folder / f"{upload}.json", {"name": name, "options": options})
        return upload

    def keys_of(self, upload: Any, section: str = "motion") -> dict[str, Any]:
        """The motion keys that read an upload."""
        known = isinstance(upload, str) and re.fullmatch(ID, upload)
        if not known or not (kept := read_document(self._folder / f"{upload}.json")):
            raise InputError(
                f"{section}.upload: there is no such upload. Upload the record, and give its id."
            )
        return {"file": str(self._folder / upload / kept["name"]), **kept["options"]}

    def resolved(self, motion: Any) -> Any:
        """A `[motion]` with its `upload`, and those of its other components, turned into the keys of each file."""
        if isinstance(motion, dict):
            motion = motion | {
                key: self._resolved(motion[key], f"motion.{key}") for key in OTHERS if key in motion
            }
        return self._resolved(motion, "motion")

    def _resolved(self, motion: Any, section: str) -> Any:
        if not isinstance(motion, dict) or "upload" not in motion:
            return motion
        if fixed := [key for key in ("unit", "dt", "component") if key in motion]:
            raise InputError(f"{section}.{fixed[0]}: an upload is read as it was uploaded. Remove this key.")
        return {key: value for key, value in motion.items() if key != "upload"} | self.keys_of(
            motion["upload"], section
        )
