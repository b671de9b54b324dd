"""Which soil law is behind a store's rows. The first release had only the bowl, and did not name it."""

import json
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from liquepile.case.site import SoilLaw
from liquepile.errors import InputWarning
from liquepile.storage import Table
from liquepile.studies.design.records import with_base
from liquepile.studies.design.study import Study

MOBILITY = "descriptors_mobility"
LAW_FLAGS: dict[SoilLaw, float] = {"bowl": 0.0, "mobility": 1.0}


def laws_among(flags: Iterable[Any]) -> list[SoilLaw]:
    """The laws that these values of `MOBILITY` stand for. A row that has no results has none."""
    values = np.asarray(flags)
    return [law for law, flag in LAW_FLAGS.items() if (values == flag).any()]


def _predates_laws(table: Table) -> bool:
    """An in-ground tank's store does too, though no law enters its results."""
    return "soil_law" not in json.loads(table.attributes["study"])["base"]["site"]


def stored_laws(table: Table) -> list[SoilLaw]:
    """Those of the rows that have results."""
    if MOBILITY in table.names():
        return laws_among(table.read(MOBILITY))
    return ["bowl"] if "static_ductility" in table.names() else []


def under_stored_law(table: Table, study: Study) -> Study:
    """A study that names no law goes on under the bowl in a store of the first release."""
    site = study.base.site
    if not site.is_mobile or "soil_law" in site.model_fields_set or not _predates_laws(table):
        return study
    if stored_laws(table):
        warnings.warn(
            f"{table.path} was begun under the bowl soil law, so it goes on under it. For the default law, "
            'sweep to a new store. To silence this, give site.soil_law = "bowl".',
            InputWarning,
            stacklevel=1,
        )
    floor = {"site.stress_floor": site.stress_floor} if "stress_floor" in site.model_fields_set else {}
    return with_base(study, study.base.override({"site.soil_law": "bowl", **floor}))
