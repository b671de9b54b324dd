import numpy as np
import pytest

from liquepile.codes import aij_springs as aij
from liquepile.codes import api_springs as api
from liquepile.codes import khk_seismic, notices, rankine
from liquepile.errors import InputWarning


def one(*values):
    return [np.array([float(value)]) for value in values]


def along(curve, y):
    return np.interp(y, np.append(0, curve[0][0]), np.append(0, curve[1][0]))


def test_khk_coefficients_are_the_published_ones():
    assert khk_seismic.surface_coefficient(2, 0.8, 0.8, 2.0) == pytest.approx(0.384)
    assert khk_seismic.surface_coefficient(2, 1.0, 1.0, 2.0) == pytest.approx(0.6)


def test_rankine():
    assert rankine.passive_pressure([10, 10], [30, 0], [0, 20]) == pytest.approx([30, 50])


def test_aij_worked_numbers():
    assert aij.subgrade_modulus(7000, 0.6) == pytest.approx(25976, rel=1e-4)
    assert [aij.sand_limit(50, 30), aij.sand_limit(50, 30, 2.5)] == pytest.approx([450, 136.5])
    assert aij.clay_limit(10, [0, 2.5, 9]) == pytest.approx([20, 90, 90])
    assert aij.clay_limit(10, [2.5, 9], 2) == pytest.approx([60, 60])
    assert aij.group_coefficient(16, 3) == pytest.approx(0.572, abs=1e-3)
    assert aij.group_coefficient(49, 3.2) == pytest.approx(0.444, abs=1e-3)  # KHK (2022), Table 3.3-1
    assert aij.reduction([10, 10, 30], [False, True, False]) == pytest.approx([0.1, 0.2, 1])


@pytest.mark.parametrize("limit", [5, 100, 3000])
def test_the_aij_polygon_is_within_one_percent(limit):
    y = np.geomspace(1e-5, 5, 2000)
    exact = np.minimum(np.where(y <= 0.001, 3.16, (y / 0.01) ** -0.5) * 2e4 * y, limit)
    np.testing.assert_allclose(along(aij.curve(*one(2e4, limit)), y), exact, rtol=0.01)


def test_api_sand():
    expected = [[1.912, 2.970], [2.667, 3.419], [28.75, 53.79]]
    np.testing.assert_allclose(api.sand_coefficients([30, 35]), expected, rtol=5e-4)
    y, limit = np.geomspace(1e-5, 1, 2000), 0.9 * (1.912 * 3 + 2.667 * 0.6) * 30
    curve = api.sand_curve(*one(3, 30, 30, 8000), 0.6, True)
    np.testing.assert_allclose(along(curve, y), limit * np.tanh(8000 * 3 * y / limit), rtol=0.01)


def test_matlock_clay():
    limit, y50, transition = (3 * 20 + 14) * 0.6 + 0.5 * 20 * 2, 0.03, 3.6 / (7 * 0.6 / 20 + 0.5)
    static, cyclic = (api.clay_curve(*one(2, 14, 20, 0.02), 0.6, kind) for kind in (False, True))
    ratio = np.geomspace(0.005, 30, 2000)
    np.testing.assert_allclose(
        along(static, ratio * y50), limit * np.minimum(np.cbrt(ratio) / 2, 1), rtol=0.01
    )
    left = 2 / transition
    expected = 0.72 * limit * np.array([1, (1 + left) / 2, left, left])
    np.testing.assert_allclose(along(cyclic, y50 * np.array([3, 9, 15, 40])), expected)


def test_p_multipliers():
    assert api.group_multiplier(4, 3) == pytest.approx((0.8 + 0.4 + 0.3 + 0.3) / 4)
    assert api.group_multiplier(2, 5) == pytest.approx((1 + 0.85) / 2)
    with pytest.warns(InputWarning, match="3 or more"):
        api.group_multiplier(3, 2.5)
    with notices.collecting() as notes:
        # Inside the bands of Brandenberg (2005).
        loose, medium = api.liquefied_multiplier([6, 12])
    assert 0 < loose < 0.1
    assert 0.05 < medium < 0.2
    assert "Unverified" in notes[0]


def test_cyclic_clay_softens_down_to_at_least_two_and_a_half_diameters():
    """In clay of 5 kPa the formula alone puts X_R at 1.6 D, above this spring."""
    _, pressure = api.clay_curve(*one(4, 32, 5, 0.02), 2.0, True)
    assert pressure[0, -1] == pytest.approx(0.72 * 9 * 5 * 2 * 4 / 5)
