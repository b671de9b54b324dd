"""The site inside a zone of improved ground."""

from functools import lru_cache

from liquepile.case import Case
from liquepile.case.improvement import DrainedSite, Improvement
from liquepile.case.site import Layer, Site
from liquepile.codes import jra

_SLIVER = 0.05  # m: the zone's base moves this far onto a layer boundary


def _improved(layer: Layer, zone: Improvement) -> Layer:
    """What was measured on the old soil no longer holds, so all else is derived anew. Stronger soil is left alone."""
    kept = {"name": layer.name, "thickness": layer.thickness, "density": layer.density, "vs": zone.vs}
    if zone.method == "cemented" and zone.cohesion is not None:
        spt_n = zone.cohesion / jra.cohesion(1)
        if layer.is_liquefiable or layer.spt_n < spt_n:
            return Layer.model_validate(kept | {"soil": "clay", "spt_n": spt_n, "cohesion": zone.cohesion})
    elif zone.spt_n is not None and layer.soil != "clay" and layer.spt_n < zone.spt_n:
        grading = layer.model_dump(include={"soil", "fines", "d50", "plasticity_index"})
        if zone.method == "drains":  # they hang on it, and the default may be far higher
            grading["permeability"] = layer.permeability
        return Layer.model_validate(kept | grading | {"spt_n": zone.spt_n})
    return layer


@lru_cache(maxsize=8)
def _site_within(site: Site, zone: Improvement) -> Site:
    layers = []
    for layer, bottom in zip(site.layers, site.bottoms, strict=True):
        below = bottom - zone.depth
        if below < _SLIVER:
            layers.append(_improved(layer, zone))
        elif below > layer.thickness - _SLIVER or _improved(layer, zone) is layer:
            layers.append(layer)
        else:
            upper = _improved(layer, zone).model_copy(update={"thickness": layer.thickness - below})
            layers += [upper, layer.model_copy(update={"name": f"{layer.name}, below", "thickness": below})]
    within = site.model_copy(update={"layers": tuple(layers)})
    return DrainedSite.model_construct(**dict(within), drains=zone) if zone.method == "drains" else within


def design_site(case: Case) -> Site:
    """The soil under the tank. Every model but `continuum` takes it to go on without end."""
    return case.site if case.zone is None else _site_within(case.site, case.zone)


def design_case(case: Case) -> Case:
    """The case as the 1D models see it."""
    return (
        case
        if case.zone is None
        else case.model_copy(update={"site": design_site(case), "improvement": None})
    )
