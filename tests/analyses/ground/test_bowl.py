import numpy as np
import pytest

from liquepile.analyses.ground import soil_parameters
from liquepile.analyses.ground.profile import ground_at
from liquepile.kernels import soil


@pytest.fixture
def case(case):
    return case.override({"site.soil_law": "bowl"})


def cycles(case, stress_ratios, depth=5.0):
    ground = ground_at(case.site, np.full(len(stress_ratios), depth))
    table = soil_parameters.soil_materials(case.site, ground)
    return soil_parameters.cycles_to_liquefy(case.site, table, ground, np.array(stress_ratios))


def test_published_loose_sand_has_its_published_strength(case):
    """KHK (2022): these parameters give a 20-cycle strength of about 0.2."""
    bowl = {"a": -0.12, "b": 1.4, "c": 8.0, "d": 40, "swelling": 0.006, "threshold": 0.135}
    ratios = np.linspace(0.15, 0.3, 16)
    counts = cycles(case.override({"site.layers.sand.bowl": bowl}), ratios)
    assert (np.diff(counts) < 0).all()
    assert np.interp(20, counts[::-1], ratios[::-1]) == pytest.approx(0.2, rel=0.1)


@pytest.mark.parametrize("capped", [False, True])
@pytest.mark.parametrize("spt_n", [0, 3, 7, 12, 18])
def test_calibrated_sand_liquefies_in_twenty_cycles_at_its_strength(case, spt_n, capped):
    case = case.override({"site.layers.sand.spt_n": spt_n, "site.strength_cap": capped})
    strength = ground_at(case.site, np.array([8.0])).cyclic_strength[0]
    weaker, at, stronger = cycles(case, strength * np.array([0.9, 1, 1.1]), depth=8.0)
    assert at == pytest.approx(20, rel=0.03)
    assert stronger < at < weaker


def test_the_stress_floor_does_not_alter_the_strength(case):
    assert cycles(case.override({"site.stress_floor": 0.3}), [0.25]) == cycles(case, [0.25])


def test_ever_denser_sand_builds_up_ever_less_pore_pressure(case):
    counts = [
        cycles(case.override({"site.layers.sand.spt_n": n}), [0.3])[0] for n in (5, 10, 15, 18, 21, 30, 60)
    ]
    assert counts == sorted(counts)
    assert counts[0] < 10
    assert counts[-1] == 500


def test_only_saturated_sand_softens(case):
    table = soil_parameters.soil_materials(case.site, ground_at(case.site, np.array([1.0, 5.0, 12.0, 20.0])))
    assert (table[:, soil.SOFTENING] > 0).tolist() == [False, True, False, False]


def test_velocities_follow_n_as_published(case):
    """KHK (2022), table of the site."""
    vs = ground_at(case.site, np.array([1.0, 5.0, 12.0, 20.0])).vs
    np.testing.assert_allclose(vs, [153, 153, 126, 285], atol=0.5)


@pytest.mark.parametrize("slope", [-0.15, -0.22, -0.3])
@pytest.mark.parametrize("strength", [0.15, 0.22])
def test_a_laboratory_curve_is_followed_better_than_by_its_strength_alone(case, strength, slope):
    wanted = np.array([5.0, 10.0, 20.0, 40.0])
    ratios = strength * (wanted / 20) ** slope
    curve = [{"cycles": n, "stress_ratio": r} for n, r in zip(wanted.tolist(), ratios.tolist(), strict=True)]
    found = cycles(case.override({"site.layers.sand.strength_curve": curve}), ratios)
    alone = cycles(case.override({"site.layers.sand.cyclic_strength": strength}), ratios)
    assert np.linalg.norm(np.log(found / wanted)) < np.linalg.norm(np.log(alone / wanted))
    assert np.log(found / wanted).mean() == pytest.approx(0, abs=0.1)
