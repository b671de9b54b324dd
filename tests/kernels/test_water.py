"""The flow of water, against consolidation theory."""

import numpy as np
import pytest

from liquepile.analyses.ground.element_test import tiled
from liquepile.analyses.ground.seepage import Direction, build_water, drain
from liquepile.kernels import soil
from liquepile.kernels.water import consolidate
from liquepile.motions.units import GRAVITY

STRESS, SWELLING, PERMEABILITY, START = 100.0, 0.01, 1e-4, 0.004
COEFFICIENT = PERMEABILITY * 2 * STRESS / SWELLING / GRAVITY  # cv, while the pore pressure is small


def uniform(cells, **rows):
    table = np.zeros((cells, soil.FIELDS))
    values = {"PERMEABILITY": PERMEABILITY, "VERTICAL_STRESS": STRESS, "SWELLING": SWELLING, "SETTLING": 0.02}
    for name, value in {
        "SOFTENING": 1,
        "CYCLIC_STRENGTH": 0.2,
        "LEAST_SCALE": 0.07,
        **values,
        **rows,
    }.items():
        table[:, getattr(soil, name)] = value
    state = soil.at_rest(tiled(table), mobile=True)
    state.contraction[:cells] = START * table[:, soil.SOFTENING]
    return state


def column(state, size):
    return build_water(state, size, [Direction(1, size)])


@pytest.mark.parametrize("time_factor", [0.05, 0.2, 0.848])
def test_a_layer_consolidates_as_terzaghi_found(time_factor):
    size = np.linspace(0.1, 0.4, 32)
    state, height, depth = uniform(32), size.sum(), np.cumsum(size) - size / 2
    water = column(state, size)
    for _ in range(400):
        consolidate(state, water, time_factor * height**2 / COEFFICIENT / 400)
    modes = np.pi * (np.arange(200) + 0.5)
    decay = np.exp(-(modes**2) * time_factor)
    pressure = np.sin(np.outer(depth / height, modes)) @ (2 / modes * decay)
    np.testing.assert_allclose(state.contraction[:32] / START, pressure, atol=0.004)
    assert water.expelled.sum() / (START * SWELLING * height) == pytest.approx(
        1 - decay @ (2 / modes**2), abs=0.004
    )


def test_the_time_to_drain_is_terzaghis():
    state = uniform(32)
    drainage = drain(state, column(state, np.full(32, 0.25)))
    assert drainage.duration == pytest.approx(0.848 * 8**2 / COEFFICIENT, rel=0.05)
    assert drainage.lost.sum() == pytest.approx(START * SWELLING * 8)


def test_a_clay_crust_lets_water_through_at_its_own_rate():
    clay = np.arange(32) < 8
    state = uniform(32, SOFTENING=~clay, PERMEABILITY=np.where(clay, 1e-8, PERMEABILITY))
    leak = 1e-8 / (GRAVITY * 2) / (6 * SWELLING / (2 * STRESS))  # the sand is one tank, behind 2 m of clay
    assert drain(state, column(state, np.full(32, 0.25))).duration == pytest.approx(
        np.log(10) / leak, rel=0.05
    )


@pytest.mark.parametrize(("stride", "cells"), [(1, 8), (8, 4)])
def test_water_spreads_sideways_at_the_rate_of_its_slowest_mode(stride, cells):
    """In one level of 8 by 4 cells of 1 m, too thick to drain upwards."""
    state, place, ones = uniform(32), np.arange(32) // stride % cells, np.ones(32)
    mode = np.cos(np.pi * (place + 0.5) / cells)
    state.contraction[:32] *= 1 + mode / 2
    sideways = [Direction(8, ones), Direction(1, ones, 1.0 * (np.arange(32) % 8 < 7))]
    water, rate = (
        build_water(state, 1e3 * ones, [Direction(32, 1e3 * ones), *sideways]),
        COEFFICIENT * (2 * np.sin(np.pi / cells / 2)) ** 2,
    )
    for _ in range(200):
        consolidate(state, water, 1 / rate / 200)
    np.testing.assert_allclose(state.contraction[:32] / START, 1 + mode / 2 / np.e, atol=0.003)
