import numpy as np
import pytest

from liquepile.analyses import analyse
from liquepile.analyses.ground.improvement import design_case, design_site
from liquepile.errors import InputError

DENSIFIED = {"method": "densified", "depth": 10, "spt_n": 25}


@pytest.fixture
def case(case):
    shaking = {"motion.duration": 10, "motion.peak_velocity": 0.6, "motion.directions": 1}
    return case.override(shaking | {"continuum.mesh": "coarse"})


def test_a_zone_splits_the_layer_that_it_ends_in_and_spares_clay(case):
    layers = design_site(case.override({"improvement": DENSIFIED | {"depth": 6}})).layers
    assert [(layer.thickness, layer.spt_n) for layer in layers] == [
        (1.5, 25),
        (4.5, 25),
        (4, 7),
        (5, 2),
        (10, 45),
    ]
    assert (
        design_site(case.override({"improvement": DENSIFIED | {"depth": 14}})).layers[2]
        == case.site.layers[2]
    )


def test_cemented_soil_does_not_liquefy(case):
    result = analyse(case.override({"improvement": {"method": "cemented", "depth": 10, "cohesion": 300}}))
    assert result.free_field.max_pore_pressure_ratio == 0
    assert any("width" in note for note in result.notes)


def test_a_zone_has_its_true_width_in_the_continuum(case):
    zoned = case.override({"improvement": {"method": "cemented", "depth": 10, "cohesion": 300, "margin": 3}})
    plain, narrow = (analyse(each, ["continuum"]).continuum for each in (case, zoned))
    ratio, x = narrow.section["pore_pressure_ratio"].max(axis=0), narrow.section["x"]
    assert ratio[np.abs(x[1:] + x[:-1]) / 2 < 7.3 + 3].max() == 0
    assert ratio[np.abs(x[1:] + x[:-1]) / 2 > 7.3 + 3].min() > 0.9
    assert narrow.enclosed_shear_strain < plain.enclosed_shear_strain
    assert narrow.outer_shear_strain > 10 * narrow.enclosed_shear_strain


def test_a_very_wide_zone_is_an_improved_site(case):
    """While the ground about it is firm. Once that flows, its waves cross any zone, and move the tank by 15 %."""
    wide = case.override({"improvement": DENSIFIED | {"margin": 100}, "motion.peak_velocity": 0.08})
    zone, site = (analyse(each, ["continuum"], threads=1).continuum for each in (wide, design_case(wide)))
    assert zone.tank_acceleration == pytest.approx(site.tank_acceleration, rel=0.1)
    assert zone.cap_displacement == pytest.approx(site.cap_displacement, rel=0.1)


@pytest.mark.parametrize(
    ("zone", "message"),
    [
        ({"method": "cemented", "depth": 5}, "improvement.cohesion"),
        (DENSIFIED | {"depth": 40}, "improvement.depth"),
    ],
)
def test_an_incomplete_zone_is_refused(case, zone, message):
    with pytest.raises(InputError, match=message):
        case.override({"improvement": zone})
