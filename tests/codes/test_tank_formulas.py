import math

import numpy as np
import pytest
from scipy.special import jnp_zeros

from liquepile.codes import housner, malhotra, miti
from liquepile.codes.sections import Pipe, concrete_modulus
from liquepile.errors import InputWarning

# MITI's two worked examples, in its own kgf and mm: the formulas hold in any consistent units.
PIPE_AREA = miti.pipe_brace_area(Pipe(216.3, 12.7), math.hypot(4460, 6300), 22, 21000)
A = miti.Frame(10, Pipe(558.8, 7.9), miti.effective_height(9300, 558.8, 14650), 4460, 6300, PIPE_AREA, 21000)
B = miti.Frame(
    8, Pipe(267.4, 6.6), miti.effective_height(8050, 267.4, 11100), 4268, 6250, math.pi * 21**2, 21000
)


@pytest.mark.parametrize(
    ("frame", "force", "stiffness", "stress"), [(A, 527600, 17403, 13.49), (B, 0.78 * 337000, 2847, 85.61)]
)
def test_miti_examples(frame, force, stiffness, stress):
    assert (frame.stiffness, frame.brace_stress(force)) == pytest.approx((stiffness, stress), rel=0.005)


def test_a_pipe_brace_pushes_unless_it_is_slender():
    assert miti.allowable_compression(85.61, 22, 21000) == pytest.approx(14.82, abs=0.01)
    assert pytest.approx(14215, abs=1) == PIPE_AREA
    slender = Pipe(89.1, 4.2)
    assert miti.pipe_brace_area(slender, 7718, 22, 21000) == slender.area


def test_housner_gives_khks_effective_liquid_weight():
    assert housner.impulsive(20, 22.282).share * 4114 * 9.80665 == pytest.approx(32695, rel=0.01)


@pytest.mark.parametrize("depth", [0.3, 1, 2, 3])
def test_sloshing_against_potential_flow(depth):
    root = jnp_zeros(1, 1)[0]
    x = root * depth
    share, height = 2 * np.tanh(x) / (x * (root**2 - 1)), depth * (1 - (np.cosh(x) - 2) / (x * np.sinh(x)))
    assert housner.convective(2, depth) == pytest.approx((share, height), rel=0.015)
    period = 2 * np.pi / np.sqrt(9.80665 * root * np.tanh(x))
    assert housner.sloshing_period(2, depth, 9.80665) == pytest.approx(period, rel=0.001)


@pytest.mark.parametrize(("depth", "height"), [(0.5, 1.460), (1, 0.721), (2, 0.500)])
def test_the_impulsive_height_includes_base_pressure(depth, height):
    """Housner's approximation is within 12 % of the exact series (Malhotra's table). The wall alone would give 0.4."""
    assert housner.impulsive(2, depth).height / depth == pytest.approx(height, rel=0.12)


def test_malhotras_example_and_range():
    """The example's figures are recalled from the paper."""
    assert malhotra.impulsive_period(10, 8, 1, 0.00968, 2e8) == pytest.approx(0.123, rel=0.005)
    with pytest.warns(InputWarning, match="0.3 to 3"):
        malhotra.impulsive_period(10, 1, 1, 0.01, 2e8)


def test_concrete_modulus_is_khks():
    assert concrete_modulus(24e3) == pytest.approx(2.27e7, rel=0.002)


@pytest.mark.parametrize(
    ("slenderness", "share", "height"), [(2.0, 0.763, 0.500), (2.5, 0.810, 0.480), (3.0, 0.842, 0.472)]
)
def test_a_slender_tanks_impulsive_moment_is_that_of_the_exact_series(slenderness, share, height):
    part = housner.impulsive(2, slenderness)
    assert part.share * part.height / slenderness == pytest.approx(share * height, rel=0.05)
