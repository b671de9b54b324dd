"""Zhang, Andrus and Juang (2005): modulus and damping curves of Quaternary soil, from sand to plastic clay.

The modulus curve agrees with programs that cite the paper. The damping curve is recalled, and only judges ours.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


LEAST_DAMPING = 0.0094  # of sand at 100 kPa


def reference_strain(mean_stress: Floats, plasticity_index: Floats) -> Floats:
    """The strain at which the modulus has halved. The stress is in kPa."""
    power = 0.316 * np.exp(-0.0142 * plasticity_index)
    return np.asarray((7.49e-4 + 1.1e-5 * plasticity_index) * (mean_stress / 100) ** power)


def curvature(plasticity_index: Floats) -> Floats:
    """The exponent of the modulus curve."""
    return 0.834 + 0.0021 * plasticity_index


def modulus_ratio(strain: Floats, reference: Floats, exponent: Floats) -> Floats:
    """G / G0."""
    return np.asarray(1 / (1 + (strain / reference) ** exponent))


def hysteretic_damping(ratio: Floats) -> Floats:
    """The damping ratio above its least value, from G / G0."""
    return 0.106 * ratio**2 - 0.316 * ratio + 0.210
