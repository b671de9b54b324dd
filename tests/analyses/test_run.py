import math
import pickle

import pytest

from liquepile.analyses import analyse, preflight
from liquepile.analyses.group import Group, checked
from liquepile.analyses.variables import VARIABLES
from liquepile.errors import AnalysisError, InputError


def test_the_load_factor_brings_the_static_model_to_the_dynamic_ductility(case):
    weak = analyse(case.override({"motion.scale": 0.01}))
    # Both models are linear here, so the load factor is the ratio of ductilities.
    assert weak.winkler.load_factor == pytest.approx(weak.winkler.ductility / weak.static.ductility, rel=2e-3)
    strong = analyse(case.override({"motion.peak_velocity": 1.0, "piles.count": 25}))
    assert strong.winkler.ductility_factor == strong.winkler.ductility / strong.static.ductility
    assert (strong.winkler.load_factor > 1) == (strong.winkler.ductility_factor > 1)
    assert abs(math.log(strong.winkler.load_factor)) < abs(math.log(strong.winkler.ductility_factor))


def test_a_collapse_is_kept_and_flagged(case):
    weak = {"piles.count": 9, "piles.wall": 0.007, "site.strength_cap": True, "site.stress_floor": 0.01}
    result = analyse(case.override({**weak, "site.water_table": 0, "motion.peak_velocity": 1.2}))
    assert result.static.collapsed
    assert result.winkler.collapsed
    assert result.winkler.censored
    assert all(math.isfinite(value) for value in result.scalars().values())


def test_results_have_exactly_the_declared_names_and_survive_pickling(case):
    result = pickle.loads(pickle.dumps(analyse(case)))
    document = result.to_dict()
    assert list(document) == ["descriptors", "free_field", "static", "winkler", "notes"]
    for name in result.groups:
        required = {key for key, variable in VARIABLES[name].items() if not variable.optional}
        assert required <= document[name].keys() <= VARIABLES[name].keys()


def test_a_nan_is_a_failure():
    with pytest.raises(AnalysisError, match="no finite surface_displacement"):
        checked("free_field", Group(dict.fromkeys(VARIABLES["free_field"], math.nan)))


@pytest.mark.parametrize(
    ("overrides", "models", "message"),
    [
        ({}, ["winkel"], "Did you mean 'winkler'"),
        ({"piles.count": 2}, [], "piles.count: the dead load"),
        ({"piles.count": 1, "piles.head": "pinned", "piles.diameter": 2}, [], "piles.head"),
    ],
)
def test_what_cannot_be_analysed_is_refused_at_once(case, overrides, models, message):
    with pytest.raises(InputError, match=message):
        preflight(case.override(overrides), models)
