"""The parameters of a site's own soil law."""

import numpy as np

from liquepile.analyses.ground import bowl_parameters, mobility_parameters
from liquepile.analyses.ground.depths import Floats
from liquepile.analyses.ground.drains import draining
from liquepile.analyses.ground.element_test import Specimens
from liquepile.analyses.ground.profile import Ground
from liquepile.analyses.ground.sand import properties
from liquepile.case.improvement import DrainedSite
from liquepile.case.site import Site
from liquepile.kernels import soil


def soil_materials(site: Site, ground: Ground, allowance: bool = False) -> Floats:
    """(points, FIELDS) for soil elements. Only the mobility law makes an `allowance` for a second direction."""
    if not site.is_mobile:
        return bowl_parameters.soil_materials(site, ground)
    table = mobility_parameters.soil_materials(site, ground, allowance)
    linear = np.array([bool(layer.elastic) for layer in site.layers])[ground.layer]
    table[linear, soil.STIFFNESS : soil.YIELD_STRAIN] = table[linear, soil.BENDING] = 0
    table[linear, soil.RESIDUAL] = ground.modulus[linear]
    if isinstance(site, DrainedSite):
        table[:, soil.DRAINING] = draining(site, ground, properties(site, ground).permeability)
    return table


def first_strain(site: Site, table: Floats, ground: Ground, stress_ratio: Floats) -> Floats:
    """Roughly the strain at the first peak of an element test."""
    if site.is_mobile:
        return mobility_parameters.first_strain(table, stress_ratio * ground.mean_stress)
    return np.minimum(bowl_parameters.first_strain(ground, stress_ratio), 0.05)


def cycles_to_liquefy(
    site: Site, table: Floats, ground: Ground, stress_ratio: Floats, most: float = 500.0
) -> Floats:
    """Simulate the undrained element test at each point: cycles to 7.5 % double-amplitude strain."""
    first = first_strain(site, table, ground, stress_ratio)
    return Specimens(table, site.is_mobile).cycles(stress_ratio * ground.mean_stress, first, most)
