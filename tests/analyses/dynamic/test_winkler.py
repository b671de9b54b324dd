import numpy as np
import pytest

from liquepile.analyses import analyse
from liquepile.analyses.dynamic import piles_and_cap
from liquepile.analyses.dynamic.winkler import run_winkler
from liquepile.analyses.ground import free_field
from liquepile.analyses.structure.pile_group import build_structure
from liquepile.errors import AnalysisError
from liquepile.motions.measures import response_spectrum
from liquepile.motions.record import Record
from liquepile.readers.motion import load_shaking

PEAKS = ("head_ductility", "deep_ductility", "cap_displacement", "tank_acceleration")


def peaks(case, time=1, piles=1, column=1):
    record = case.motion.scaled(load_shaking(case))
    structure, profile = build_structure(case, piles), free_field.mesh_profile(case, column, paired=True)
    group = run_winkler(case, structure, profile, record, refinement=time)
    return np.array([group.values[name] for name in PEAKS])


@pytest.fixture
def bowl(case):
    """Where mobile sand flows, results drift with the mesh: the comparison `convergence` measures that."""
    return case.override({"site.soil_law": "bowl"})


def test_a_weak_motion_stays_elastic_and_linear(case):
    assert 0.005 < peaks(case.override({"motion.scale": 0.05}))[0] < 0.1
    weak, weaker = (peaks(case.override({"motion.scale": scale})) for scale in (2e-4, 1e-4))
    np.testing.assert_allclose(weak, 2 * weaker, rtol=1e-3)


def test_reversed_polarity_gives_the_same_peaks(case):
    np.testing.assert_allclose(peaks(case.override({"motion.scale": -1})), peaks(case), rtol=1e-5)


def test_halving_the_step_changes_little(case, bowl):
    for each in (bowl, case.override({"motion.peak_velocity": 0.05})):
        np.testing.assert_allclose(peaks(each), peaks(each, time=2), rtol=0.02)


def test_the_hinge_converges_with_the_pile_mesh(bowl):
    strong = bowl.override({"motion.peak_velocity": 1.0, "piles.count": 25})
    standard = peaks(strong)
    assert standard[0] > 4
    np.testing.assert_allclose(standard, peaks(strong, piles=2), rtol=0.05)
    np.testing.assert_allclose(standard, peaks(strong, column=2), rtol=0.1)


def test_energy_balances_and_an_instability_is_caught(case, monkeypatch):
    assert analyse(case).winkler.energy_error < 1e-3
    monkeypatch.setattr(piles_and_cap.SpringRows, "stiffness", property(lambda rows: 0 * rows.area))
    with pytest.raises(AnalysisError, match="unstable"):
        analyse(case.override({"motion.scale": 0.05}))


def test_a_light_tank_on_stiff_ground_is_a_plain_oscillator(case):
    rock = {"name": "rock", "soil": "gravel", "thickness": 6, "spt_n": 100, "density": 2.2, "vs": 1500}
    stiff = {"site.layers": [rock], "piles.tip_depth": 6, "motion.input": "within", "motion.scale": 0.01}
    stiff["motion.directions"] = 1
    result = analyse(
        case.override({**stiff, "tank.weight": 10, "tank.seismic_weight": 10, "cap.weight": 500})
    )
    exact = response_spectrum(result.record, [0.4], 0.03)[0]
    assert result.winkler.tank_acceleration == pytest.approx(exact, rel=0.02)


def test_a_slow_push_is_in_static_equilibrium(case):
    mud = {
        "name": "mud",
        "soil": "clay",
        "thickness": 8,
        "spt_n": 0,
        "density": 1.05,
        "cohesion": 1,
        "vs": 30,
    }
    rock = {"name": "rock", "soil": "gravel", "thickness": 6, "spt_n": 100, "density": 2.2, "cohesion": 5000}
    case = case.override(
        {"site.layers": [mud, rock], "piles.tip_depth": 14, "cap.depth": 0, "piles.axial_stiffness": 1e8}
    )
    ramp = Record(3 * np.sin(np.linspace(0, np.pi, 4000)) ** 2, 0.05, "ramp")
    result = run_winkler(case, build_structure(case), free_field.mesh_profile(case), ramp)
    assert result.tank_acceleration == pytest.approx(3, rel=0.03)
    # Overturning is carried by the piles' axial forces and their head moments.
    offsets = case.plan.positions[:, 0]
    overturning = 3 * (4424 * 8.3 + 6716 * 0.25) / 9.80665 + 49 * result.profiles["moment"][0]
    assert result.push - 12384 / 49 == pytest.approx(
        overturning * offsets.max() / (offsets @ offsets), rel=0.03
    )


def test_results_vary_smoothly_with_layer_thickness(bowl):
    """The base of the liquefied sand crosses two pile nodes. The heads lie below its marginal top."""
    wet = bowl.override({"motion.peak_velocity": 0.8, "site.layers.sand.spt_n": 3, "cap.depth": 4.0})
    thickness = np.linspace(8.2, 8.8, 13)
    found = np.log([peaks(wet.override({"site.layers.sand.thickness": t})) for t in thickness])
    trend = np.vander(thickness, 3) @ np.polyfit(thickness, found, 2)
    assert np.abs(found - trend).max() < 0.06


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("law", ["mobility", "bowl"])
def test_random_cases_are_stable(random_case, seed, law):
    assert analyse(random_case(seed, law)).winkler.energy_error < 1e-3
