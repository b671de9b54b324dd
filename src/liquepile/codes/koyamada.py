"""Koyamada, Miyamoto and Miura (2003): Hardin-Drnevich curves of undisturbed Japanese sand and clay."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def reference_strain(clay: Flags) -> Floats:
    """The strain at which the modulus has halved."""
    return np.where(clay, 1.8e-3, 1e-3)


def modulus_ratio(strain: Floats, reference: Floats) -> Floats:
    """G / G0."""
    return np.asarray(1 / (1 + strain / reference))


def damping(ratio: Floats, clay: Flags) -> Floats:
    """The damping ratio, from G / G0."""
    return np.where(clay, 0.17, 0.21) * (1 - ratio)
