"""The mobility law's curve of stress against strain: Darendeli's at small strain, ending at the strength."""

import numpy as np

from liquepile.analyses.ground.depths import Floats
from liquepile.codes import darendeli
from liquepile.kernels.soil import SLIDERS

_FIRST_YIELD = 0.04  # reference strains
_TRANSITION = 10.0  # the curve turns towards the strength around this multiple of strength / G0
_PLACES = np.linspace(0, 1, SLIDERS)


def _stress(strain: Floats, reference: Floats, failure: Floats) -> Floats:
    """Over G0. `failure` is the strength over G0. Darendeli's curve alone would stop far short of most."""
    widened = reference + np.maximum(failure - reference, 0) * strain / (strain + _TRANSITION * failure)
    return strain * darendeli.modulus_ratio(strain, widened)


def strain_at(stress: Floats, reference: Floats, failure: Floats) -> Floats:
    """The strain at a stress over G0, up to the strength."""
    low, high = np.log(stress), np.log(200 * failure)
    for _ in range(14):
        middle = (low + high) / 2
        below = _stress(np.exp(middle), reference, failure) < stress
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray(np.exp(high))


def parallel_springs(reference: Floats, failure: Floats) -> tuple[Floats, Floats]:
    """Yield strains and shares of G0, each (points, SLIDERS). Together they carry exactly the strength."""
    last = strain_at(failure, reference, failure)
    first = np.minimum(_FIRST_YIELD * reference, last / 30)
    corners = first[:, None] * (last / first)[:, None] ** _PLACES
    stress = np.minimum(_stress(corners, reference[:, None], failure[:, None]), failure[:, None])
    stress[:, 0] = corners[:, 0]  # so that a weak motion sees G0
    tangents = np.minimum.accumulate(np.diff(stress, prepend=0) / np.diff(corners, prepend=0), axis=1)
    shares = -np.diff(tangents, append=0)
    return corners * (failure / (corners * shares).sum(axis=1))[:, None], shares
