"""A footing on liquefied ground, from Ikeda's paper on foundation movement and piping, section 4. In m and kPa."""

import numpy as np
from numpy.typing import NDArray

from liquepile.codes.notices import check_range

Floats = NDArray[np.float64]

LEAST_N = 4
_STIFFNESS = {LEAST_N: 1 / 200, 6: 1 / 150, 8: 1 / 100, 12: 1 / 75, 16: 1 / 50, 24: 1 / 33}


def stiffness_ratio(spt_n: Floats) -> Floats:
    """Of liquefied soil to the same soil before (table 4-1). Denser soil takes the last value, which is safe."""
    return np.interp(spt_n, list(_STIFFNESS), list(_STIFFNESS.values()))


def steinbrenner(width: float, length: float, depth: Floats, poisson: Floats | float) -> Floats:
    """Settlement times E over the pressure, at the centre of a flexible rectangle, of the soil down to `depth`."""
    m, n = length / width, np.maximum(2 * depth / width, 1e-12)
    plan, side, whole = np.hypot(m, 1), np.hypot(m, n), np.sqrt(m**2 + n**2 + 1)
    first = m * np.log((1 + plan) * side / (m * (1 + whole))) + np.log(
        (m + plan) * np.hypot(1, n) / (m + whole)
    )
    second = n / 2 * np.arctan(m / (n * whole))
    return 2 * width / np.pi * ((1 - poisson**2) * first + (1 - poisson - 2 * poisson**2) * second)


def sinking(
    width: float, length: float, pressure: float, edges: Floats, modulus: Floats, poisson: Floats
) -> float:
    """Equation 4-1, for any number of layers, whose `edges` are depths below the footing.

    Both ends of a layer take that layer's Poisson's ratio. The printed form takes the crust's at the top, which
    gives less, and a negative share for a thin layer.
    """
    top, bottom = (steinbrenner(width, length, depth, poisson) for depth in (edges[:-1], edges[1:]))
    return float(pressure * np.sum((bottom - top) / modulus))


def tilt(width: float, sinking: float) -> float:
    """In radians: 0.0016 a centimetre up to 4 m wide and 0.0004 from 8 m. We join the two by a line."""
    check_range("a footing's width (m)", width, 3, np.inf, "Ikeda's tilt")
    return float(np.interp(width, (4, 8), (0.0016, 0.0004))) * 100 * sinking
