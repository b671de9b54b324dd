"""Example cases and studies. They use generated motions, so they need no other file."""

import hashlib
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

from liquepile.errors import InputError

DEFAULT = "sphere"
FILES = ("case.toml", "study.toml")
_EARLIER = {"9e9a28d93c4542bf"}  # digests of the default example, as earlier releases wrote it


def names() -> list[str]:
    """The examples that there are."""
    return sorted(folder.name for folder in files(__name__).iterdir() if (folder / FILES[0]).is_file())


def example_text(file: str, name: str = DEFAULT) -> str:
    """One of an example's `FILES`."""
    return (files(__name__) / name / file).read_text(encoding="utf-8")


def example_case() -> dict[str, Any]:
    """The default example's case, in plain units."""
    from liquepile.case import parse_case  # slow to import

    return parse_case(tomllib.loads(example_text(FILES[0]))).to_dict()


def earlier_example(folder: Path) -> tuple[Path, Path] | None:
    """The paths of the case and the study, if they are an earlier release's default example, unedited."""
    case, study = (folder / file for file in FILES)
    if not (case.is_file() and study.is_file()):
        return None
    content = (case.read_bytes() + study.read_bytes()).replace(b"\r\n", b"\n")
    return (case, study) if hashlib.sha256(content).hexdigest()[:16] in _EARLIER else None


def write_example(folder: Path, name: str = DEFAULT) -> tuple[Path, Path]:
    """Write an example into a folder, and return the paths of its case and study.

    A file that is already there with the same text is left alone. One with other text is refused before
    anything is written.
    """
    if name not in names():
        raise InputError(f"There is no example called {name!r}. Choose from: {', '.join(names())}.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder.")
    texts = {folder / file: example_text(file, name) for file in FILES}
    for path, text in texts.items():
        if path.exists() and path.read_text(encoding="utf-8", errors="replace") != text:
            raise InputError(
                f"{path} exists and differs from the example, so nothing was written. Name another folder."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path, text in texts.items():
        if not path.exists():
            path.write_text(text, encoding="utf-8")
    case, study = texts
    return case, study
