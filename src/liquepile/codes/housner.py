"""The liquid in a rigid upright cylinder as two masses: Housner's model, after API 650 and ACI 350.3."""

import math
from typing import NamedTuple


class Part(NamedTuple):
    """A share of the liquid's mass, and its height in m for the moment on the wall and the base together."""

    share: float
    height: float


def impulsive(diameter: float, depth: float) -> Part:
    """The liquid that moves with the wall: API 650's share, at ACI 350.3's height.

    Below a D/H of 1.333, API 650's height is 0.5 + 0.06 D/H of the depth. ACI's is lower, and nearer to the
    exact series.
    """
    ratio = diameter / depth
    x = 0.866 * ratio
    share = math.tanh(x) / x if ratio >= 1.333 else 1 - 0.218 * ratio
    return Part(share, depth * (0.45 if ratio < 0.75 else x / (2 * math.tanh(x)) - 0.125))


def convective(diameter: float, depth: float) -> Part:
    """The liquid that sloshes in the first mode."""
    x = 3.68 * depth / diameter
    height = depth * (1 - (math.cosh(x) - 2.01) / (x * math.sinh(x)))
    return Part(0.230 * diameter / depth * math.tanh(x), height)


def sloshing_period(diameter: float, depth: float, gravity: float) -> float:
    """Of the first mode, in s."""
    return 2 * math.pi * math.sqrt(diameter / (3.68 * gravity * math.tanh(3.68 * depth / diameter)))
