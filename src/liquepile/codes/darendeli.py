"""Darendeli (2001): modulus and damping curves of normally consolidated soil, at 1 Hz and ten cycles."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

CURVATURE = 0.919
_ATMOSPHERE = 101.325


def reference_strain(mean_stress: ArrayLike, plasticity_index: ArrayLike) -> Floats:
    """The strain at which the modulus has halved. The stress is in kPa."""
    return np.asarray(
        (3.52e-4 + 1e-5 * np.asarray(plasticity_index)) * (np.asarray(mean_stress) / _ATMOSPHERE) ** 0.3483
    )


def modulus_ratio(strain: ArrayLike, reference: ArrayLike) -> Floats:
    """G / G0."""
    return np.asarray(1 / (1 + (np.asarray(strain) / reference) ** CURVATURE))
