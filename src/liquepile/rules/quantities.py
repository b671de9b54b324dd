"""The quantities that a rule may use: each comes from the drawings, the boring log or one static run."""

from typing import NamedTuple

import numpy as np

from liquepile.case.base import fold, suggestion
from liquepile.errors import InputError
from liquepile.surrogates.features import Columns
from liquepile.surrogates.intervals import Floats


class HandQuantity(NamedTuple):
    """A stored variable, perhaps over another. `least` keeps a power of it finite."""

    symbol: str
    units: str
    least: float
    stored: str
    over: str | None = None

    def of(self, columns: Columns) -> Floats:
        """Its value in each row, never below `least`."""
        values = np.asarray(columns[self.stored], dtype=float)
        if self.over:
            values = values / np.maximum(np.asarray(columns[self.over], dtype=float), 1e-9)
        return np.maximum(values, self.least)


QUANTITIES = {
    "pile_count": HandQuantity("n", "", 1, "descriptors_pile_count"),
    "spacing_ratio": HandQuantity("s/D", "", 1, "descriptors_spacing_ratio"),
    "bending_stiffness": HandQuantity("EI", "kN m2", 1, "descriptors_bending_stiffness"),
    "liquefiable_thickness": HandQuantity("HL", "m", 0.5, "descriptors_liquefiable_thickness"),
    "crust_thickness": HandQuantity("HC", "m", 0.5, "descriptors_crust_thickness"),
    "cyclic_strength": HandQuantity("RL", "", 0.05, "descriptors_cyclic_strength"),
    "cap_depth": HandQuantity("Df", "m", 0.5, "descriptors_cap_depth"),
    "tank_period": HandQuantity("T", "s", 0.01, "descriptors_tank_period"),
    "peak_velocity": HandQuantity("V", "m/s", 0.01, "descriptors_peak_velocity"),
    "ground_displacement": HandQuantity("Dg", "m", 0.01, "static_ground_displacement"),
    "static_ductility": HandQuantity("μ", "", 0.05, "static_ductility"),
    "inertia_ductility": HandQuantity("μi", "", 0.05, "static_inertia_ductility"),
    "inertia_share": HandQuantity("μi/μ", "", 0.02, "static_inertia_ductility", "static_ductility"),
    "kinematic_share": HandQuantity("μk/μ", "", 0.02, "static_kinematic_ductility", "static_ductility"),
    "spring_reduction": HandQuantity("DE", "", 0.05, "static_mean_reduction"),
}
_CASE_KEYS = {
    "piles.count": "pile_count",
    "piles.spacing_ratio": "spacing_ratio",
    "cap.depth": "cap_depth",
    "tank.period": "tank_period",
    "motion.peak_velocity": "peak_velocity",
}


def quantity_named(text: str) -> str:
    """A quantity's own name, from that, its name in a store or its key in a case."""
    stored = {each.stored: name for name, each in QUANTITIES.items() if not each.over}
    name = (stored | _CASE_KEYS).get(fold(text), fold(text))
    if name not in QUANTITIES:
        raise InputError(f"'{text[:60]}' is not a variable for a rule. {suggestion(name, list(QUANTITIES))}")
    return name


_ROUND = np.array([float(f"{m}e{e}") for e in range(-3, 9) for m in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)])


def nearest_round(value: float) -> float:
    """The round number nearest in ratio."""
    return float(_ROUND[np.abs(np.log(_ROUND / max(value, 1e-9))).argmin()])


def round_boundaries(values: Floats, count: int) -> list[float]:
    """Up to `count` round numbers that part the values as evenly as such numbers can."""
    ordered = np.sort(values)
    shares = np.searchsorted(ordered, _ROUND) / len(ordered)
    # Of the numbers that make the same split, the highest is the first value above it or just below that.
    splits = {share: edge for share, edge in zip(shares, _ROUND.tolist(), strict=True) if 0 < share < 1}
    wanted = np.arange(1, count + 1) / (count + 1) if splits else ()
    return sorted({splits[min(splits, key=lambda share: abs(share - target))] for target in wanted})
