"""A model knows one soil law: it is fitted to rows of that law, and computes its features under it."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from liquepile.case import Case
from liquepile.case.base import fold, suggestion
from liquepile.case.site import STRESS_FLOORS, Site
from liquepile.errors import InputError
from liquepile.studies.results.soil_laws import LAW_FLAGS, MOBILITY, laws_among
from liquepile.surrogates.domain import outside
from liquepile.surrogates.model import Card

_FLOOR = "descriptors_stress_floor"


def as_modelled(case: Case, card: Card) -> Case:
    """The case as the model's study would have run it. This is the only place that changes a case's law.

    The bowl law itself shakes one way, and ignores the keys of the other.
    """
    return case.model_copy(update={"site": _modelled_site(case.site, card)})


def _modelled_site(site: Site, card: Card) -> Site:
    if (law := card.soil_law) == site.soil_law:
        return site
    # A floor that the study has was meant for its law, as in a case that is older than `site.soil_law`.
    is_given = site.stress_floor != STRESS_FLOORS[site.soil_law]
    is_known = not outside({_FLOOR: card.ranges[_FLOOR]}, {_FLOOR: site.stress_floor})
    changes = {
        "soil_law": law,
        "stress_floor": site.stress_floor if is_given and is_known else STRESS_FLOORS[law],
        "strength_cap": False,
        "layers": tuple(layer.model_copy(update={"bowl": None}) for layer in site.layers),
    }
    return site.model_copy(update=changes)


def with_law(data: xr.Dataset) -> xr.Dataset:
    """Results that do not name their law are the bowl's."""
    if MOBILITY in data:
        return data
    return data.assign({MOBILITY: ("case", np.full(data.sizes.get("case", 0), LAW_FLAGS["bowl"]))})


def rows_under(datasets: Sequence[xr.Dataset], wanted: str | None) -> list[xr.Dataset]:
    """Each dataset without the rows of any law but the one `wanted`, if one is."""
    if wanted is None:
        return list(datasets)
    flags = [with_law(data)[MOBILITY].values for data in datasets]
    law = next((law for law in LAW_FLAGS if law == fold(wanted)), None)
    if law is None:
        raise InputError(f"soil law: there is no '{wanted}'. {suggestion(wanted, list(LAW_FLAGS))}")
    if law not in laws_among(np.concatenate(flags)):
        raise InputError(f"soil law: these results have no finished case under the {law} law.")
    # A row that failed has no law. It stays, so that it is counted, unless its study never ran this law.
    return [
        data.isel(case=(flag == LAW_FLAGS[law]) | (np.isnan(flag) & (law in laws_among(flag))))
        for data, flag in zip(datasets, flags, strict=True)
    ]


def refuse_mixed(datasets: Sequence[xr.Dataset], purpose: str) -> None:
    """The two laws give different factors for one design, and no feature tells them apart."""
    piled = (with_law(data)[MOBILITY].values for data in datasets if "static_ductility" in data)
    flags = np.concatenate([np.empty(0), *piled])
    if len(laws := laws_among(flags)) > 1:
        counts = " and ".join(
            f"{np.sum(flags == LAW_FLAGS[law]):,} cases under the {law} law" for law in laws
        )
        raise InputError(
            f"{purpose} takes one soil law, and these results have {counts}. "
            "Choose with --soil-law mobility or --soil-law bowl."
        )
