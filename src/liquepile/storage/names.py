"""A folder for each column, whatever its name, that Linux, Windows, macOS and Zarr all take."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

# The attribute of a column whose folder does not bear its name.
ORIGINAL_NAME = "original_name"

_FORBIDDEN = frozenset('<>:"/\\|?*')
# Controls, invisible marks that macOS ignores in a name, and code points that it refuses.
_FORBIDDEN_CATEGORIES = ("Cc", "Cf", "Cn", "Cs")
# Windows' devices, with any extension; Zarr's own names; hidden files; and the ends that Windows trims.
_RESERVED = re.compile(
    r"^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)|^__|^zarr\.json$|^[. ]|[. ]$|^$",
    re.IGNORECASE,
)
_MOST_BYTES = 255
_MOST_CHARACTERS = 140  # Leaves the store's own path 100 of the 260 that Windows allows.
_KEPT_CHARACTERS = 60


def folded(name: str) -> str:
    """The same for any two names that some file system takes for one."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).upper().casefold())


def choose_folders(names: Iterable[str], taken: Iterable[str]) -> dict[str, str]:
    """Each name's folder: the name itself if that is safe and free, or else a likeness of it and its digest."""
    used, folders = set(map(folded, taken)), {}
    for name in names:
        folder = name if _is_safe(name) and folded(name) not in used else f"{_likeness(name)}-{_digest(name)}"
        while folded(folder) in used:
            folder = f"x{folder}"
        used.add(folded(folder))
        folders[name] = folder
    return folders


def own_name(folder: str, attributes: Mapping[str, Any]) -> str:
    """The name of the column in a folder."""
    name = str(attributes.get(ORIGINAL_NAME, folder))
    # An array that a user derives from a column inherits its attributes, but not its digest.
    return name if folder.endswith(f"-{_digest(name)}") else folder


def _digest(name: str) -> str:
    return hashlib.sha256(name.encode(errors="surrogatepass")).hexdigest()[:8]


def _is_forbidden(character: str) -> bool:
    return character in _FORBIDDEN or unicodedata.category(character) in _FORBIDDEN_CATEGORIES


def _bytes(name: str) -> int:
    return max(len(form.encode()) for form in (name, unicodedata.normalize("NFD", name)))


def _is_safe(name: str) -> bool:
    if any(map(_is_forbidden, name)) or _RESERVED.search(name):
        return False
    return len(name) <= _MOST_CHARACTERS and _bytes(name) <= _MOST_BYTES


def _likeness(name: str) -> str:
    text = "".join("_" if _is_forbidden(c) else c for c in unicodedata.normalize("NFC", name))
    text = text[:_KEPT_CHARACTERS]
    while _bytes(text) > _MOST_BYTES - 16:
        text = text[:-1]
    return f"x{text}" if _RESERVED.search(f"{text}-") else text
