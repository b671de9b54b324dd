"""The variants of a case that a table lists, each checked."""

from pathlib import Path
from typing import Any, NamedTuple

from liquepile.analyses import preflight
from liquepile.case import Case
from liquepile.errors import InputError
from liquepile.readers.motion import load_shaking
from liquepile.readers.variants import read_overrides


class Variant(NamedTuple):
    """One row. `source` names its file and line."""

    source: str
    overrides: dict[str, Any]
    case: Case


def read_variants(path: Path, base: Case) -> list[Variant]:
    """Every row as a checked case. An empty cell keeps the value of `base`."""
    variants = []
    for line, overrides in read_overrides(path, base).items():
        source = f"{path}, line {line}"
        try:
            case = base.override(overrides)
            preflight(case, ())
            case.shaking.scaled(load_shaking(case))
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        variants.append(Variant(source, overrides, case))
    return variants
