"""Ductility over a hinge length."""

import numpy as np
import pytest

from liquepile.analyses import analyse


def ductilities(case, length):
    result = analyse(case.override({"piles.hinge_length": length}))
    return result.static.ductility, result.winkler.ductility


def test_an_elastic_pile_has_the_ductility_of_its_section(case):
    weak = case.override({"motion.scale": 0.1})
    assert ductilities(weak, 0.6) == pytest.approx(ductilities(weak, 0), rel=1e-6)


@pytest.mark.parametrize(("law", "length"), [("mobility", None), ("bowl", 0.6)])
def test_a_hinge_is_its_plastic_rotation_over_one_diameter(case, law, length):
    strong = {"site.soil_law": law, "motion.peak_velocity": 1.0, "piles.count": 25, "motion.directions": 1}
    point, hinged = (analyse(case.override(strong | {"piles.hinge_length": each})) for each in (0, length))
    depth = point.static.profiles["depth"]
    nearest = np.abs(np.linspace(depth[0], depth[0] + 0.6, 6001)[:, None] - depth).argmin(axis=1)
    assert point.winkler.head_ductility > 5
    static, dynamic = (
        1 + np.maximum(each.profiles["ductility"] - 1, 0)[nearest].mean()
        for each in (point.static, point.winkler)
    )
    assert hinged.static.head_ductility == pytest.approx(static, rel=1e-3)
    assert (
        0.8 * dynamic < hinged.winkler.head_ductility <= 1.001 * dynamic
    )  # the nodes peak at different times
