"""A model knows one soil law, and computes its features under it."""

from liquepile.case import Case
from liquepile.case.site import STRESS_FLOORS, Site
from liquepile.surrogates.domain import outside
from liquepile.surrogates.model import Card

_FLOOR = "descriptors_stress_floor"


def as_modelled(case: Case, card: Card) -> Case:
    """The case as the model's study would have run it. This is the only place that changes a case's law.

    The bowl law itself shakes one way, and ignores the keys of the other. It has no water for drains to take,
    so their zone is left out whole.
    """
    piles = case.piles.model_copy(update={"hinge_length": None}) if card.shipped else case.piles
    zone = None if case.has_drains and card.soil_law == "bowl" else case.improvement
    return case.model_copy(
        update={"site": _modelled_site(case.site, card), "piles": piles, "improvement": zone}
    )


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
