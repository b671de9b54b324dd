"""The depth profiles and time histories that a study can keep, each of a fixed length."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from liquepile.analyses.result import Result

KINDS = ("profiles", "histories")
_DIMENSIONS = {"profiles": ("depth_point", 128), "histories": ("time_point", 1024)}
_SINGULAR = {"profiles": "profile", "histories": "history"}
_PILE = {"depth": "m", "displacement": "m", "ductility": "1", "moment": "kN m"}
_CAP = {"time": "s", "cap_displacement": "m", "tank_acceleration": "m/s2", "head_moment": "kN m"}
_UNITS = {
    "profiles": {
        "free_field": {"depth": "m", "displacement": "m", "shear_strain": "1", "pore_pressure_ratio": "1"},
        "static": _PILE,
        "winkler": _PILE,
        "continuum": _PILE,
    },
    "histories": {
        "free_field": {"time": "s", "surface_acceleration": "m/s2", "pore_pressure_ratio": "1"},
        "winkler": _CAP,
        "continuum": _CAP,
    },
}


class Curve(NamedTuple):
    kind: str
    group: str
    quantity: str
    units: str

    @property
    def name(self) -> str:
        return f"{self.group}_{_SINGULAR[self.kind]}_{self.quantity}"

    @property
    def across(self) -> tuple[str, int]:
        """The name and length of its dimension."""
        return _DIMENSIONS[self.kind]


def curves(keep: Sequence[str], models: Sequence[str]) -> Iterator[Curve]:
    for kind in keep:
        for group in ("free_field", "static", *models):
            for quantity, units in _UNITS[kind].get(group, {}).items():
                yield Curve(kind, group, quantity, units)


def curves_of(result: "Result", keep: Sequence[str], models: Sequence[str]) -> dict[str, NDArray[np.float32]]:
    return {
        curve.name: fitted(
            getattr(result.groups[curve.group], curve.kind)[curve.quantity],
            curve.across[1],
            is_axis=curve.quantity in ("depth", "time"),
        )
        for curve in curves(keep, models)
        if curve.group in result.groups
    }


def fitted(values: NDArray[np.float64], points: int, *, is_axis: bool) -> NDArray[np.float32]:
    """Padded with NaN, or else cut into spans that each keep their peak. An axis keeps their middles."""
    if len(values) <= points:
        return np.pad(values.astype(np.float32), (0, points - len(values)), constant_values=np.nan)
    edges = np.arange(points + 1) * len(values) // points
    low, high = np.minimum.reduceat(values, edges[:-1]), np.maximum.reduceat(values, edges[:-1])
    return ((low + high) / 2 if is_axis else np.where(high >= -low, high, low)).astype(np.float32)
