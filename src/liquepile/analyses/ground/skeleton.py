"""The modified Ramberg-Osgood skeleton, and the parallel springs that stand for it.

With x = strain / reference strain and t = stress / (G0 x reference strain), x = t (1 + (2 t)^b).
"""

import numpy as np

from liquepile.analyses.ground.depths import Floats
from liquepile.kernels.soil import SLIDERS

_FIRST_LOSS = 0.08  # the first spring yields where the curve has lost about this share of its modulus
_LAST_YIELD = 1500.0


def exponent(max_damping: Floats) -> Floats:
    """b, which gives Masing loops this damping at large strain."""
    return 2 * np.pi * max_damping / (2 - np.pi * max_damping)


def strain_at(stress: Floats, power: Floats) -> Floats:
    """x from t."""
    return np.asarray(stress * (1 + (2 * stress) ** power))


def stress_at(strain: Floats, power: Floats) -> Floats:
    """t from x, by Newton's method from above."""
    stress = np.minimum(strain, 0.5 * (2 * strain) ** (1 / (1 + power)))
    for _ in range(4):
        plastic = (2 * stress) ** power
        stress = stress - (stress * (1 + plastic) - strain) / (1 + (1 + power) * plastic)
    return np.asarray(stress)


def parallel_springs(power: Floats, cap: Floats | None) -> tuple[Floats, Floats]:
    """Yield strains (points, SLIDERS) and shares of G0 (points, SLIDERS + 1), up to the stress `cap`.

    The shares add up to 1, so a weak motion sees exactly G0. The corners sit above the curve by the mean
    sag of a chord, which keeps its area, and so its damping.
    """
    b = power[:, None]
    last = np.full_like(b, _LAST_YIELD) if cap is None else strain_at(cap[:, None], b)
    first = np.minimum(np.clip(0.5 * _FIRST_LOSS ** (1 / b), 0.004, 0.1), last / 30)
    step = np.log(last / first) / (SLIDERS - 1)
    corners = first * np.exp(step * np.arange(SLIDERS + 1))
    stress = stress_at(corners, b)
    plastic = corners / stress - 1
    slope = (1 + plastic) / (1 + (1 + b) * plastic)
    stress *= 1 + slope * (1 - slope) * step**2 / 12
    stress[:, 0] = corners[:, 0]
    if cap is not None:
        stress[:, -2:] = cap[:, None]
    tangents = np.minimum.accumulate(np.diff(stress, prepend=0) / np.diff(corners, prepend=0), axis=1)
    corners, shares = corners[:, :-1], -np.diff(np.maximum(tangents, 0), append=0)
    if cap is not None:
        corners = corners * (cap / (corners * shares[:, :-1]).sum(axis=1))[:, None]
    return corners, shares
