"""Piles in ground that spreads while it shakes."""

import numpy as np
import pytest

from liquepile import InputError, analyse
from liquepile.analyses.dynamic import continuum
from liquepile.analyses.ground import free_field, stepping
from liquepile.analyses.structure.pile_group import build_structure
from liquepile.analyses.variables import DYNAMIC_MODELS
from liquepile.kernels.continuum import shake_continuum

WALL = {"spreading": {"wall_movement": 1.0, "distance": 5}}
SLOPE = {"spreading": {"slope": 4}}
models = pytest.mark.parametrize("model", DYNAMIC_MODELS)


@pytest.fixture
def loose(small):
    return small.override({"site.layers.sand.spt_n": 6})


@models
def test_a_slope_at_rest_leaves_the_piles_alone(loose, burst, model):
    group = analyse(loose.override(SLOPE), [model], record=burst(0.003, 0.002)).groups[model]
    level = analyse(loose, [model], record=burst(0.003, 0.002)).groups[model]
    assert group.ductility < 2 * level.ductility < 0.01
    assert group.lasting_displacement < 1e-4


@models
@pytest.mark.parametrize("spreading", [SLOPE, WALL])
def test_spreading_ground_leaves_the_piles_bent_towards_the_sea(loose, burst, model, spreading):
    level, result = (
        analyse(each, [model], record=burst(4.0, 3.0)) for each in (loose, loose.override(spreading))
    )
    group = result.groups[model]
    assert group.ductility >= group.lasting_ductility > level.groups[model].lasting_ductility
    assert group.profiles["lasting_displacement"][0] == pytest.approx(group.lasting_displacement, rel=0.1)
    assert 0.03 < group.lasting_displacement < 1.1 * result.free_field.lasting_displacement
    assert group.energy_error < 1e-3


def test_the_far_ground_goes_where_the_code_puts_it(loose, burst):
    case = loose.override(WALL | {"static.ground_displacement": "spreading"})
    record, structure = free_field.with_quiet_end(case, burst(4.0, 3.0)), build_structure(case)
    solid = continuum.build_solid(case, structure, continuum.build_mesh(case, True), True)
    model = continuum.build_model(solid, structure, record)
    assert shake_continuum(*model, 0, model.clock.frames) == 0
    nodes = model.bricks.displacement.reshape(-1, 3, solid.plane)[: len(solid.mesh.z), 0]
    far = nodes[:, solid.area.size - 1]
    result = analyse(case, [], record=burst(4.0, 3.0))
    level = analyse(loose, [], record=burst(4.0, 3.0)).free_field.lasting_displacement
    assert result.static.ground_displacement > 0.5
    assert far[0] - far[-1] == pytest.approx(
        result.free_field.histories["surface_displacement"][-1], abs=0.02
    )
    assert far[0] - far[-1] == pytest.approx(result.static.ground_displacement, abs=level + 0.05)


@models
def test_the_static_spreading_load_has_factors(loose, burst, model):
    case = loose.override(WALL | {"static.ground_displacement": "spreading"})
    result = analyse(case, [model], record=burst(4.0, 3.0))
    group = result.groups[model]
    reached = result.static_model.demands_at(group.load_factor)[0]["ductility"]
    assert not group.censored
    assert reached == pytest.approx(group.ductility, rel=0.01)


def test_the_bowl_law_stays_level(loose, burst):
    case = loose.override({"site.soil_law": "bowl"})
    level, sloping = (analyse(each, record=burst(4.0)) for each in (case, case.override(SLOPE)))
    assert sloping.winkler.ductility == level.winkler.ductility
    with pytest.raises(InputError, match="under the bowl law"):
        analyse(
            case.override(SLOPE | {"static.ground_displacement": "spreading"}), ["winkler"], record=burst(4.0)
        )


@pytest.mark.filterwarnings("ignore::liquepile.InputWarning")
@pytest.mark.parametrize("seed", range(100, 124))
def test_random_cases_on_slopes_are_stable(random_case, seed):
    rng = np.random.default_rng(seed)
    spreading = (
        {"slope": rng.uniform(0, 4)} if seed % 4 else {"wall_movement": rng.uniform(0, 2), "distance": 10}
    )
    case = random_case(seed, "mobility").override({"continuum.mesh": "coarse", "spreading": spreading})
    # A weak motion cannot hide an instability by yielding.
    case = case.override({"motion.peak_velocity": 0.01}) if seed % 2 else case
    result = analyse(case, DYNAMIC_MODELS)
    for model in DYNAMIC_MODELS:
        group = result.groups[model]
        assert group.collapsed or group.energy_error < stepping.ENERGY_TOLERANCE / 4
        assert seed % 2 == 0 or not group.collapsed
