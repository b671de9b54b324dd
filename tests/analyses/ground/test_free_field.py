import numpy as np
import pytest

from liquepile.analyses.ground import free_field, stepping
from liquepile.errors import AnalysisError
from liquepile.motions.record import Record
from liquepile.readers.motion import load_motion, load_shaking


def exact_transfer(case, frequency):
    """Surface over input for layers on a half-space (Thomson-Haskell), with the solver's viscosity."""
    omega = 2 * np.pi * frequency
    displacement, stress = np.ones_like(omega, dtype=complex), 0.0
    for layer, vs in zip(case.site.layers, 80 * np.cbrt([7, 7, 2, 45]) * [1, 1, 1.25, 1], strict=True):
        velocity = vs * np.sqrt(1 + 1j * omega * stepping.VISCOUS_TIME)
        phase, stiffness = omega * layer.thickness / velocity, layer.density * velocity * omega
        displacement, stress = (
            displacement * np.cos(phase) + stress * np.sin(phase) / stiffness,
            stress * np.cos(phase) - displacement * stiffness * np.sin(phase),
        )
    if case.motion.input == "within":
        return 1 / displacement
    return 1 / (displacement + stress / (1j * omega * case.site.bedrock.density * case.site.bedrock.vs))


def ricker(duration, dt=0.001, peak=1e-3):
    phase = (np.pi * 5 * (np.arange(0, duration, dt) - 0.5)) ** 2
    return Record(peak * (1 - 2 * phase) * np.exp(-phase), dt, "ricker")


def spectrum(record, frequency):
    times = np.arange(len(record.acceleration)) * record.dt
    return np.exp(-2j * np.pi * np.outer(frequency, times)) @ record.acceleration * record.dt


@pytest.mark.parametrize(("kind", "duration"), [("outcrop", 20), ("within", 400)])
def test_a_weak_motion_gives_the_exact_transfer_function(case, kind, duration):
    case, record = case.override({"motion.input": kind}), ricker(duration)
    surface = free_field.shake(case, free_field.mesh_profile(case), record).surface
    # Away from the peaks of the nearly undamped within case, where a tiny shift of frequency is all one sees.
    frequency = np.linspace(0.5, 10, 39) if kind == "outcrop" else np.array([0.5, 1.0, 1.5, 3.5, 4.0])
    found = np.abs(spectrum(surface, frequency) / spectrum(ricker(2), frequency))
    np.testing.assert_allclose(found, np.abs(exact_transfer(case, frequency)), rtol=0.02)


@pytest.mark.parametrize("law", ["mobility", "bowl"])
def test_strong_shaking_liquefies_the_saturated_sand_only(case, law):
    # A clay that slips would strain as much as the sand.
    case = case.override({"site.soil_law": law, "site.layers.silt.cohesion": 80, "motion.directions": 1})
    profile = free_field.mesh_profile(case)
    group = free_field.shake(case, profile, load_motion(case.motion)).group
    ratio, depth = group.profiles["pore_pressure_ratio"], group.profiles["depth"]
    assert group.max_pore_pressure_ratio == pytest.approx(1 - case.site.stress_floor)
    assert not ratio[(depth < 1.5) | (depth > 10)].any()
    total_stress = free_field.shake(case, profile.without_pore_pressure(), load_motion(case.motion)).group
    assert total_stress.max_pore_pressure_ratio == 0
    assert group.max_shear_strain > 3 * total_stress.max_shear_strain
    assert group.surface_acceleration < total_stress.surface_acceleration


@pytest.mark.parametrize("keys", [{"site.soil_law": "bowl"}, {"motion.peak_velocity": 0.05}])
def test_the_column_converges_in_space_and_time(case, keys):
    """Mobile sand that flows does not converge so well: the validation measures that."""
    case = case.override(keys)
    record = case.motion.scaled(load_shaking(case))
    coarse, fine = (free_field.shake(case, free_field.mesh_profile(case, r), record, r).group for r in (1, 3))
    assert coarse.max_pore_pressure_ratio > 0.1
    assert coarse.surface_displacement == pytest.approx(fine.surface_displacement, rel=0.02)
    assert coarse.surface_acceleration == pytest.approx(fine.surface_acceleration, rel=0.05)


def test_an_unstable_step_is_a_failure_and_never_a_number(case, monkeypatch):
    monkeypatch.setattr(stepping, "_SAFETY", 1.25)
    with pytest.raises(AnalysisError, match="unstable"):
        free_field.shake(case, free_field.mesh_profile(case), ricker(2, dt=0.002))


def test_cases_share_a_column_only_when_it_is_the_same(case):
    record = load_motion(case.motion)
    shaken = free_field.shake_twice(case, record)
    assert free_field.shake_twice(case.override({"piles.count": 25, "tank.period": 0.3}), record) is shaken
    for keys in (
        {"site.water_table": 2},
        {"cap.depth": 3},
        {"piles.tip_depth": 16},
        {"motion.input": "within"},
    ):
        assert free_field.shake_twice(case.override(keys), record) is not shaken
    assert (
        free_field.shake_twice(case, case.override({"motion.scale": -1}).motion.scaled(record)) is not shaken
    )


def test_the_static_shape_of_mobile_ground_follows_its_peak_strains(case):
    case = case.override({"motion.duration": 10, "motion.directions": 1})
    shaken = free_field.shake_twice(case, case.motion.scaled(load_shaking(case)))
    run, depth = shaken.liquefying, shaken.profile.depth
    shares = -np.diff(run.displacement) / np.diff(depth) / run.group.profiles["shear_strain"]
    np.testing.assert_allclose(shares, shares[0], rtol=1e-3)
    assert 0.3 < shares[0] <= 1
    assert run.displacement[0] == pytest.approx(run.group.surface_displacement, rel=0.1)
