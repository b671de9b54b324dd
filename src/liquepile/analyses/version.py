"""A fingerprint of the code that decides the numbers."""

import hashlib
from functools import cache
from pathlib import Path

_PARTS = ("analyses", "case", "codes", "kernels", "motions")


@cache
def solver_version() -> str:
    """A hash of the solver's sources, whatever their line ends."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for part in _PARTS:
        for source in sorted(
            [*(package / part).rglob("*.py"), *(package / part).rglob("*.json")], key=Path.as_posix
        ):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
