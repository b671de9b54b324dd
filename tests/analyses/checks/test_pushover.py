import math

import numpy as np
import pytest

from liquepile.analyses.checks.pushover import push_over, supports_of
from liquepile.case.equipment import Members
from liquepile.codes.khk_pushover import hinge_moment, pushover
from liquepile.errors import InputError


def test_the_first_slope_of_tie_rods_is_the_1982_stiffness(equipped):
    found = push_over(equipped.tank, equipped.members).values
    assert found["shear_stiffness"] == pytest.approx(102_100, rel=0.005)
    assert found["stiffness"] == pytest.approx(102_100, rel=0.05)


def test_without_braces_the_columns_are_cantilevers(equipped):
    supports = supports_of(equipped.tank, equipped.members)._replace(brace_area=1e-12)
    frame, curve = supports.frame, pushover(supports, 0.5)
    plastic = hinge_moment(frame.column, 235e3, supports.weight / 8)
    assert curve.shear_stiffness == pytest.approx(
        8 * 3 * frame.modulus * frame.column.inertia / frame.height**3, rel=1e-3
    )
    assert curve.force[-1] == pytest.approx(8 * plastic / frame.height, rel=1e-3)


def test_the_curve_ends_where_the_leading_column_buckles(equipped):
    work = push_over(equipped.tank, Members(column_buckling_stress=100e3))
    area = math.pi * 0.0095 * (0.4064 - 0.0095)
    leading = 5668 / 8 + 4 * work.values["strength"] * 8.0 / (8 * 12.41)
    assert leading / area == pytest.approx(100e3)
    assert work.more["events"][-1]["name"] == "column buckles"
    with pytest.raises(InputError, match="own weight"):
        push_over(equipped.tank, Members(column_buckling_stress=50e3))


def test_any_frame_gives_a_curve_that_rises_and_softens(sphere_a):
    random = np.random.default_rng(0)
    for _ in range(150):
        size = random.uniform(0.05, 0.3)
        keys = {"columns": int(random.integers(3, 21)), "column_spacing": None, "brace_diameter": size}
        keys |= {"brace_height": sphere_a.tank.column_height * min(random.uniform(0.3, 1.1), 1), "fill": 0.2}
        keys |= (
            {"brace": "tie_rod", "brace_wall": None} if random.random() < 0.5 else {"brace_wall": size / 20}
        )
        work = push_over(sphere_a.tank.model_copy(update=keys), sphere_a.members)
        displacement, force = np.array(work.more["displacement"]), np.array(work.more["force"])
        assert (np.diff(displacement) > 0).all() and (np.diff(force) > -1e-6 * force[-1]).all(), keys
        assert (force <= 1.001 * work.values["stiffness"] * displacement).all(), keys
