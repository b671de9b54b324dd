"""Values typed with a unit, such as "600 mm"."""

import re
import unicodedata
from functools import cache
from typing import Any

from liquepile.errors import InputError

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)")
# Unit names joined by * or /, each with a one-digit power. pint would evaluate any arithmetic.
_FACTOR = r"(?:[^\W\d]+|%|°)(?:(?:\^|\*\*)?-?\d)?"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?:\s*[*/ ]\s*{_FACTOR}){{0,3}}")
# What these mean to an earthquake engineer; pint would read gallons and grams.
_ALIASES = {
    "gal": "galileo",
    "Gal": "galileo",
    "kine": "cm/s",
    "kgf": "force_kilogram",
    "tf": "force_metric_ton",
}
# The commonest conversions. Loading pint for them would take a third of a `predict` command.
COMMON = {
    ("mm", "m"): 1e-3,
    ("cm", "m"): 1e-2,
    ("mm2", "m2"): 1e-6,
    ("MPa", "kPa"): 1e3,
    ("gal", "m/s2"): 1e-2,
}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _spell(unit: str) -> str:
    if unit.lower() in (
        "m",
        "cm",
        "mm",
        "s",
        "m/s",
        "cm/s",
        "m/s2",
        "cm/s2",
        "gal",
    ):  # as in a heading in capitals
        unit = unit.lower()
    if unit in ("g", "G"):
        return "standard_gravity"
    unit = re.sub(r"[A-Za-z]+", lambda name: _ALIASES.get(name[0], name[0]), unit)
    return re.sub(r"(?<=[A-Za-z])(-?\d)", r"**\1", unit)


@cache
def _factor(from_unit: str, to_unit: str) -> float:
    import pint

    wanted = f"the value in {to_unit}" if to_unit else "a plain number"
    unknown = InputError(f"'{from_unit}' is not a known unit; give {wanted}")
    if not _UNIT.fullmatch(from_unit):
        raise unknown
    try:
        return float(_registry().Quantity(1.0, _spell(from_unit)).to(_spell(to_unit)).magnitude)
    except pint.DimensionalityError:
        raise InputError(f"'{from_unit}' cannot be converted to {to_unit or 'a plain number'}") from None
    except (pint.PintError, ValueError, TypeError, KeyError, AssertionError):
        raise unknown from None


def convert(value: float, from_unit: str, to_unit: str) -> float:
    """Convert between units. Rounded to 15 digits, so that "600 mm" is exactly 0.6."""
    if from_unit == to_unit:
        return value
    return float(f"{value * (COMMON.get((from_unit, to_unit)) or _factor(from_unit, to_unit)):.15g}")


def parse_quantity(text: str, unit: str) -> float:
    """The number that `text` means in `unit`. Text with no unit is taken to be in `unit` already."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("·", "*").replace("・", "*").strip()
    match = _NUMBER_AND_UNIT.fullmatch(plain)
    if match is None or match[2].startswith((",", ".")):
        raise InputError(
            f"'{text}' is not a number; write it with a decimal point and no thousands separator"
        )
    return convert(float(match[1]), match[2] or unit, unit)
