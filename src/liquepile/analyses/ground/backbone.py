"""The mobility law's curve of stress against strain: a published one at small strain, ending at the strength."""

from typing import NamedTuple

import numpy as np

from liquepile.analyses.ground.depths import Floats
from liquepile.codes.zhang_andrus_juang import modulus_ratio
from liquepile.kernels.soil import SLIDERS

_FIRST_YIELD = 0.03  # reference strains
_TRANSITION = 10.0  # the curve turns towards the strength around this multiple of strength / G0
_PLACES = np.linspace(0, 1, SLIDERS)


class Backbone(NamedTuple):
    """At some points, as columns. Stresses are over G0."""

    reference_strain: Floats
    curvature: Floats
    strength: Floats

    def stress(self, strain: Floats) -> Floats:
        """Before the cap. The published curve alone can stop far short of the strength."""
        short = np.maximum(self.strength - self.reference_strain, 0)
        reference = self.reference_strain + short * strain / (strain + _TRANSITION * self.strength)
        return strain * modulus_ratio(strain, reference, self.curvature)

    def failure_strain(self) -> Floats:
        """Where it reaches the strength, or else 100 times the elastic strain there."""
        low, high = self.strength, 100 * self.strength
        for _ in range(10):
            middle = np.sqrt(low * high)
            below = self.stress(middle) < self.strength
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return high

    @property
    def bend(self) -> Floats:
        """The strain about which the spring with no hysteresis bends over."""
        return np.minimum(self.reference_strain, self.strength)

    def parallel_springs(self, bending: float) -> tuple[Floats, Floats]:
        """Yield strains and shares of G0, each (points, SLIDERS), beside a `bending` share with no hysteresis.

        Masing loops of the whole curve would have half as much damping again as soil has. Together, all the
        springs carry exactly the strength.
        """
        last, strength = self.failure_strain(), self.strength - bending * self.bend
        first = np.minimum(_FIRST_YIELD * self.reference_strain, last / 30)
        corners = first * (last / first) ** _PLACES
        stress = self.stress(corners) - bending * corners * self.bend / np.hypot(corners, self.bend)
        stress = np.minimum(stress, strength)
        stress[:, 0] = (1 - bending) * corners[:, 0]  # so that a weak motion sees G0
        tangents = np.minimum.accumulate(np.diff(stress, prepend=0) / np.diff(corners, prepend=0), axis=1)
        shares = -np.diff(np.maximum(tangents, 0), append=0)
        return corners * strength / (corners * shares).sum(axis=1, keepdims=True), shares
