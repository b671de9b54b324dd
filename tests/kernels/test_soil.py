import numba
import numpy as np
import pytest

from liquepile.analyses.ground import skeleton, soil_parameters
from liquepile.analyses.ground.element_test import tiled
from liquepile.analyses.ground.profile import ground_at
from liquepile.kernels import soil
from liquepile.kernels.functions import exp2, log2
from liquepile.kernels.lanes import WIDTH, load, stack, store, unstack, wide, zeros


@numba.njit
def apply_functions(x, powers, logarithms):
    for at in range(0, len(x), WIDTH):
        store(powers, at, exp2(load(x, at)))
        store(logarithms, at, log2(load(powers, at)))


@numba.njit
def follow(state, strains, stresses):
    for i in range(1, len(strains)):
        store(stresses, i * WIDTH, soil.respond_viscously(state, 0, wide(strains[i] - strains[i - 1]), 0.0))


@numba.njit
def follow_obliquely(state, strains, stresses):
    for i in range(1, len(strains)):
        step, residual = wide(strains[i]), soil.parameter(state, 0, soil.RESIDUAL)
        strain = stack((0.2 * step, -0.4 * step, 0.4 * step, 0.0 * step, 0.8 * step))
        store(stresses, i * WIDTH, unstack(soil.respond(state, 0, strain, soil.SLIDERS, residual))[4] / 0.8)


def loop(case, amplitude, capped=False, components=1):
    """Stress along 0 -> +amplitude -> -amplitude -> +amplitude, for the sand at 5 m."""
    site = case.override({"site.strength_cap": capped}).site
    ground = ground_at(site, np.array([5.0]))
    state = soil.at_rest(
        tiled(soil_parameters.soil_materials(site, ground)), components=components, mobile=False
    )
    strain = (
        np.interp(np.arange(2501), [0, 500, 1500, 2500], [0, 1, -1, 1]) * amplitude * ground.reference_strain
    )
    stress = zeros(len(strain), WIDTH)
    (follow if components == 1 else follow_obliquely)(state, strain, stress)
    return ground, strain, stress[:, 0].astype(float)


def test_elementary_functions_match_numpy():
    x = np.linspace(-100, 100, 4000 * WIDTH, dtype=np.float32)
    powers, logarithms = np.empty_like(x), np.empty_like(x)
    apply_functions(x, powers, logarithms)
    np.testing.assert_allclose(powers, np.exp2(x.astype(float)), rtol=4e-6)
    np.testing.assert_allclose(logarithms, np.log2(powers.astype(float)), atol=1e-5)


@pytest.mark.parametrize("amplitude", [0.5, 1, 2, 5, 10, 30, 100, 300, 1000])
def test_loops_have_the_modulus_and_masing_damping_of_ramberg_osgood(case, amplitude):
    ground, strain, stress = loop(case, amplitude)
    secant = stress[-1] / strain[-1] / ground.modulus[0]
    b = 2 * np.pi * 0.24 / (2 - np.pi * 0.24)
    curve = np.geomspace(1e-3, 1e3, 20000)
    exact = np.interp(amplitude, curve * (1 + (2 * curve) ** b), curve) / amplitude
    assert secant == pytest.approx(exact, rel=0.04)
    damping = np.trapezoid(stress[500:], strain[500:]) / (2 * np.pi * stress[-1] * strain[-1])
    # A polygon of nine corners ripples about the curve by 3 %, which moves the damping by 0.03.
    assert damping == pytest.approx(0.24 * (1 - exact), abs=0.035)


def test_a_tiny_strain_sees_the_whole_modulus_and_no_damping(case):
    ground, strain, stress = loop(case, 0.01)
    np.testing.assert_allclose(stress, ground.modulus * strain, atol=1e-4 * stress.max())


def test_the_cap_is_the_mohr_coulomb_strength(case):
    stress = loop(case, 100, capped=True)[2]
    vertical = 9.80665 * (1.8 * 1.5 + 1.0 * 3.5)
    assert stress.max() == pytest.approx(2 / 3 * vertical * np.sin(np.radians(15 + np.sqrt(105))), rel=1e-4)


def test_five_components_give_the_same_loop_along_any_direction(case):
    np.testing.assert_allclose(loop(case, 20, components=5)[2], loop(case, 20)[2], atol=0.01)


def test_springs_are_never_negative_whatever_the_cap():
    power = skeleton.exponent(np.repeat([0.1, 0.2, 0.35], 40))
    cap = np.tile(np.geomspace(1e-3, 100, 40), 3)
    corners, shares = skeleton.parallel_springs(power, cap)
    assert shares.min() >= 0
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    np.testing.assert_allclose((corners * shares[:, :-1]).sum(axis=1), cap, rtol=0.01)
