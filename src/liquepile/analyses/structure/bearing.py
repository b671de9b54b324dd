"""What the ground at rest can carry along a pile and under its tip."""

import math

import numpy as np

from liquepile.analyses.ground.depths import Flags, Floats
from liquepile.analyses.ground.profile import Ground, ground_at
from liquepile.analyses.ground.sand import properties
from liquepile.case import Case
from liquepile.case.piles import PipePiles
from liquepile.codes import jra_bearing

_ABOVE, _BELOW = 10.0, 1.0  # diameters about the tip in which the bearing soil is sought, and judged


def _soil(case: Case, ground: Ground) -> tuple[Floats, Floats, Flags]:
    return ground.spt_n, properties(case.site, ground).cohesion, ground.clay


def shaft_friction(case: Case, ground: Ground) -> Floats:
    """For a unit length of one pile at each point, in kN/m."""
    piles = case.piles
    return math.pi * piles.diameter * jra_bearing.shaft_friction(piles.installation, *_soil(case, ground))


def end_bearing(case: Case) -> float:
    """Of one pile, in kN, from the weakest soil within a diameter below its tip."""
    piles, site = case.piles, case.site

    def bearing(top: float, bottom: float) -> Floats:
        depth = np.clip(
            piles.tip_depth + piles.diameter * np.linspace(top, bottom, 41), 0.01, site.depth - 0.01
        )
        return jra_bearing.end_bearing(piles.installation, *_soil(case, ground_at(site, depth)))

    under = float(bearing(0.01, _BELOW).min())
    if isinstance(piles, PipePiles) and under > 0:
        # Weaker soil above counts by its share, as in JRA's equivalent embedment.
        embedment = _ABOVE * float(np.minimum(bearing(-_ABOVE, -0.01) / under, 1).mean())
        under *= jra_bearing.plugged_share(piles.installation, embedment)
    return math.pi / 4 * piles.diameter**2 * under
