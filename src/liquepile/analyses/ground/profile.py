"""A site's soil at given depths, with every value that the case left out derived."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from liquepile.analyses.ground.depths import Flags, Floats
from liquepile.case.improvement import DrainedSite
from liquepile.case.site import Layer, Site
from liquepile.codes import jra, jra_liquefaction
from liquepile.motions.units import GRAVITY

AT_REST = 0.5  # K0
LEAST_N = 0.5  # N = 0 would leave a layer with no stiffness or strength at all
_SLIVER = 0.1  # m: the water table moves this far onto a layer boundary, to spare the time step
STRONGEST = 2.0  # R_L: the formula rises without limit, long after the sand has stopped liquefying


@dataclass(frozen=True, eq=False)
class Ground:
    """Properties at each of some depths, in m, t and kPa."""

    depth: Floats
    layer: NDArray[np.intp]
    clay: Flags
    elastic: Flags
    liquefiable: Flags  # and below the water table
    spt_n: Floats
    fines: Floats
    density: Floats
    vs: Floats
    friction_angle: Floats
    cohesion: Floats
    max_damping: Floats
    reference_strain: Floats
    total_stress: Floats
    vertical_stress: Floats  # effective
    mean_stress: Floats  # effective
    cyclic_strength: Floats

    @property
    def modulus(self) -> Floats:
        """G0."""
        return self.density * self.vs**2

    @property
    def strength(self) -> Floats:
        """Mohr-Coulomb shear strength at the mean stress."""
        angle = np.radians(self.friction_angle)
        return np.asarray(self.mean_stress * np.sin(angle) + self.cohesion * np.cos(angle))


def _or(given: float | None, derived: float) -> float:
    return derived if given is None else given


def has_slope(layer: Layer) -> bool:
    """Whether the layer has a laboratory curve that spans enough cycles to show its slope."""
    return bool(layer.strength_curve and np.ptp(np.log([p.cycles for p in layer.strength_curve])) > 0.5)


def layer_middle(site: Site, index: int) -> float:
    """The depth at which a layer is tested: the middle of its saturated part, or else its own."""
    bottom = site.bottoms[index]
    top = bottom - site.layers[index].thickness
    return (bottom + (max(top, site.water_table) if site.water_table < bottom else top)) / 2


def _curve_strength(layer: Layer) -> float:
    """R_L from a laboratory curve: a power law through its points, at 20 cycles."""
    if not layer.strength_curve:
        return np.nan
    cycles, ratios = np.log([(point.cycles, point.stress_ratio) for point in layer.strength_curve]).T
    slope = np.polyfit(cycles, ratios, 1)[0] if has_slope(layer) else -0.25
    return float(np.exp(ratios.mean() + slope * (np.log(20) - cycles.mean())))


def _describe(layer: Layer) -> dict[str, float]:
    clay = layer.soil == "clay"
    return {
        "clay": clay,
        "elastic": layer.is_elastic,
        "liquefiable": layer.is_liquefiable,
        "spt_n": layer.spt_n,
        "fines": layer.fines,
        "density": layer.density,
        "vs": _or(layer.vs, jra.shear_wave_velocity(layer.spt_n, clay)),
        "friction_angle": _or(layer.friction_angle, 0.0 if clay else jra.friction_angle(layer.spt_n)),
        "cohesion": _or(layer.cohesion, jra.cohesion(max(layer.spt_n, LEAST_N)) if clay else 0.0),
        "max_damping": _or(layer.max_damping, 0.20 if clay else 0.24),
        "reference_strain": _or(layer.reference_strain, 1.2e-3 if clay else np.nan),
        "cyclic_strength": _or(layer.cyclic_strength, _curve_strength(layer)),
    }


@lru_cache(maxsize=8)
def _layers(site: Site) -> tuple[Floats, dict[str, NDArray[np.generic]]]:
    rows = [_describe(layer) for layer in site.layers]
    kinds = {"clay": bool, "elastic": bool, "liquefiable": bool}
    table = {key: np.array([row[key] for row in rows], dtype=kinds.get(key, float)) for key in rows[0]}
    return np.array([0.0, *site.bottoms]), table


def ground_at(site: Site, depth: Floats) -> Ground:
    """The soil at each depth."""
    edges, table = _layers(site)
    layer = np.clip(np.searchsorted(edges, depth) - 1, 0, len(site.layers) - 1)
    values: dict[str, NDArray[np.float64]] = {key: column[layer] for key, column in table.items()}  # type: ignore[misc]
    weight = np.append(0.0, np.cumsum(np.diff(edges) * np.asarray(table["density"], dtype=float)))
    total = GRAVITY * np.interp(depth, edges, weight)
    vertical = np.maximum(total - GRAVITY * np.maximum(depth - site.water_table, 0), 0.1)
    mean = vertical * (1 + 2 * AT_REST) / 3
    derived = {
        "reference_strain": 5e-4 * np.sqrt(mean / 50),
        "cyclic_strength": np.minimum(
            jra_liquefaction.cyclic_strength(values["spt_n"], vertical, values["fines"]), STRONGEST
        ),
    }
    for key, default in derived.items():
        values[key] = np.where(np.isnan(values[key]), default, values[key])
    values["liquefiable"] = values["liquefiable"] * (depth > site.water_table)
    return Ground(depth, layer, total_stress=total, vertical_stress=vertical, mean_stress=mean, **values)  # type: ignore[arg-type]


def boundaries(site: Site) -> Floats:
    """The depths at which the soil changes: the surface, the layers' bases, the water table and the drains' feet."""
    edges = _layers(site)[0]
    for depth in (site.water_table, *([site.drains.depth] if isinstance(site, DrainedSite) else [])):
        if depth < site.depth and np.abs(edges - depth).min() >= _SLIVER:
            edges = np.sort(np.append(edges, depth))
    return edges
