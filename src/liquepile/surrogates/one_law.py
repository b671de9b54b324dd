"""Fits and rules take the rows of one soil law."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from liquepile.case.base import fold, suggestion
from liquepile.errors import InputError
from liquepile.studies.results.soil_laws import LAW_FLAGS, MOBILITY, laws_among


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
