"""The mobility law's curve of stress against strain: a published one at small strain, ending at the strength."""

from typing import NamedTuple

import numpy as np

from liquepile.analyses.ground.depths import Flags, Floats
from liquepile.codes.koyamada import modulus_ratio
from liquepile.kernels.soil import SLIDERS

_FIRST_YIELD = 0.03  # reference strains
_TRANSITION = 10.0  # the curve turns towards the strength around this multiple of strength / G0
_RESERVE, _FAILURE_STRAIN = 0.15, 0.1  # that share of the strength takes this strain
_PLACES = np.linspace(0, 1, SLIDERS - 1)


class Backbone(NamedTuple):
    """At some points, as columns. Stresses are over G0."""

    reference_strain: Floats
    strength: Floats

    def stress(self, strain: Floats) -> Floats:
        """Before the cap. The published curve alone can stop far short of the strength."""
        short = np.maximum(self.strength - self.reference_strain, 0)
        reference = self.reference_strain + short * strain / (strain + _TRANSITION * self.strength)
        return strain * modulus_ratio(strain, reference)

    def strain_at(self, stress: Floats) -> Floats:
        """Where it reaches a stress, or else 100 times the elastic strain there."""
        low, high = stress, 100 * stress
        for _ in range(10):
            middle = np.sqrt(low * high)
            below = self.stress(middle) < stress
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return high

    @property
    def bend(self) -> Floats:
        """The strain about which the spring with no hysteresis bends over."""
        return np.minimum(self.reference_strain, self.strength)

    def parallel_springs(self, bending: float, hardens: Flags) -> tuple[Floats, Floats]:
        """Yield strains and shares of G0, each (points, SLIDERS). With the `bending` share, they carry the strength.

        That share has no hysteresis: Masing loops of the whole curve would damp half as much again as soil does.
        Soil that `hardens` gains the last of its strength slowly, or one element would take all of its slip.
        """
        early = self.strength * np.where(hardens, 1 - _RESERVE, 1 - _RESERVE / 10)
        knee, strength = self.strain_at(early), self.strength - bending * self.bend
        first = np.minimum(_FIRST_YIELD * self.reference_strain, knee / 30)
        last = np.maximum(2 * knee, _FAILURE_STRAIN * hardens)
        corners = np.hstack([first * (knee / first) ** _PLACES, last])
        stress = np.minimum(self.stress(corners), early) - bending * corners * self.bend / np.hypot(
            corners, self.bend
        )
        stress[:, :1], stress[:, -1:] = (1 - bending) * first, strength  # so that a weak motion sees G0
        tangents = np.minimum.accumulate(np.diff(stress, prepend=0) / np.diff(corners, prepend=0), axis=1)
        shares = -np.diff(np.maximum(tangents, 0), append=0)
        return corners * strength / (corners * shares).sum(axis=1, keepdims=True), shares
