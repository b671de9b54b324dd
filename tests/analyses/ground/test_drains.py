"""Gravel drains, against the theory of radial consolidation."""

import numpy as np
import pytest

from liquepile.analyses import analyse
from liquepile.analyses.check import check_case
from liquepile.analyses.ground import free_field, stepping
from liquepile.analyses.ground.improvement import design_case, design_site
from liquepile.errors import InputError, InputWarning
from liquepile.kernels import soil
from liquepile.kernels.water import consolidate
from liquepile.motions.record import Record
from liquepile.motions.units import GRAVITY

DRAINS = {"method": "drains", "depth": 10, "spacing": 1.5}
LENGTH, PERMEABILITY, STRESS, SWELLING, START = 20.0, 1e-6, 100.0, 0.01, 0.004
COEFFICIENT = PERMEABILITY * 2 * STRESS / SWELLING / GRAVITY  # ch, while the pore pressure is small


@pytest.fixture
def case(case):
    weak = {"motion.duration": 10, "motion.peak_velocity": 0.08, "continuum.mesh": "coarse"}
    return case.override(weak | {"site.layers.sand.permeability": 1e-3})


def consolidated(case, zone, seconds):
    """The depths in one deep sand of even stiffness, and the share of a small pore pressure that is left there."""
    sand = {"name": "sand", "soil": "sand", "thickness": LENGTH, "spt_n": 10, "density": 2.0}
    site = {"water_table": 0, "layers": [sand | {"permeability": PERMEABILITY}]}
    zone = DRAINS | {"depth": LENGTH} | zone
    profile = free_field.mesh_profile(
        design_case(case.override({"site": site, "piles.tip_depth": 15, "improvement": zone}))
    )
    # The theory has radial flow alone.
    for row, value in ((soil.VERTICAL_STRESS, STRESS), (soil.SWELLING, SWELLING), (soil.PERMEABILITY, 1e-12)):
        profile.materials[:, row] = value
    clock = stepping.make_clock(Record(np.zeros(9), 0.01), profile.longest_step)
    column, cells = free_field.build_column(profile, clock), len(profile.materials)
    column.soil.contraction[:cells] = START
    for _ in range(300):
        consolidate(column.soil, column.water, seconds / 300)
    return profile.ground.depth, column.soil.contraction[:cells] / START


def barron(n):
    return n**2 / (n**2 - 1) * np.log(n) - (3 * n**2 - 1) / (4 * n**2)


@pytest.mark.parametrize("time_factor", [0.05, 0.3])
@pytest.mark.parametrize(("pattern", "reach"), [("square", 1.128), ("triangular", 1.05)])
def test_an_ideal_drain_consolidates_as_barron_found(case, pattern, reach, time_factor):
    served = 2 * reach
    zone = {"spacing": 2, "diameter": 0.3, "pattern": pattern, "permeability": 100}
    _, left = consolidated(case, zone, time_factor * served**2 / COEFFICIENT)
    np.testing.assert_allclose(left, np.exp(-8 * time_factor / barron(served / 0.3)), rtol=0.03)


@pytest.mark.parametrize("time_factor", [0.2, 0.6])
def test_well_resistance_delays_it_as_the_exact_series_does(case, time_factor):
    """The series solves for the pressure in the drain, which Hansbo's formula only approximates."""
    served, diameter, permeability = 2 * 1.128, 0.4, 0.005
    n, modes = served / diameter, np.pi * (np.arange(400) + 0.5)
    well = 8 * (1 - 1 / n**2) * PERMEABILITY / permeability * (LENGTH / diameter / modes) ** 2
    decay = np.exp(-8 * time_factor / (barron(n) + well))
    zone = {"spacing": 2, "diameter": diameter, "permeability": permeability}
    depth, left = consolidated(case, zone, time_factor * served**2 / COEFFICIENT)
    assert left.mean() == pytest.approx(decay @ (2 / modes**2), abs=0.02)
    assert left.mean() > np.exp(-8 * time_factor / barron(n)) + 0.1
    hansbo = barron(n) + 4 * depth * (2 * LENGTH - depth) * PERMEABILITY / permeability / diameter**2 * (
        1 - n**-2
    )
    np.testing.assert_allclose(left, np.exp(-8 * time_factor / hansbo), atol=0.005)


def test_drains_end_at_their_depth_and_leave_the_layers_alone(case):
    drained = design_case(case.override({"improvement": DRAINS | {"depth": 6.3}}))
    profile = free_field.mesh_profile(drained)
    assert drained.site.layers == case.site.layers
    assert np.diff(profile.depth) @ (profile.materials[:, soil.DRAINING] > 0) == pytest.approx(6.3 - 1.5)


def test_drains_that_densify_keep_the_sands_permeability(case):
    sand = design_site(case.override({"improvement": DRAINS | {"spt_n": 15}})).layers[1]
    assert (sand.spt_n, sand.permeability) == (15, 1e-3)


def test_closer_drains_lower_the_pore_pressure_but_not_the_static_springs(case):
    zones = [DRAINS | {"spacing": spacing, "permeability": 1} for spacing in (3, 1.5, 0.8)]
    results = [analyse(case.override({"improvement": zone}), []) for zone in (None, *zones)]
    peaks = [result.free_field.max_pore_pressure_ratio for result in results]
    assert peaks == sorted(set(peaks), reverse=True)
    assert peaks[-1] < 0.5 * peaks[0]
    assert len({result.static.mean_reduction for result in results}) == 1
    for notes in (results[-1].notes, check_case(results[-1].case).parts["notes"]):
        assert any("no credit" in note for note in notes)


def test_in_the_continuum_the_zone_drains_and_the_far_ground_does_not(case):
    case = case.override({"motion.peak_velocity": 0.15})
    drained = case.override({"improvement": DRAINS | {"spacing": 0.8, "permeability": 1}})
    plain, zoned = (analyse(each, ["continuum"]).continuum.histories for each in (case, drained))
    assert plain["enclosed_pore_pressure_ratio"][-1] > 0.5
    assert zoned["enclosed_pore_pressure_ratio"][-1] < 0.1
    assert zoned["outer_pore_pressure_ratio"][-1] == pytest.approx(
        plain["outer_pore_pressure_ratio"][-1], abs=0.1
    )


def test_drains_above_the_water_are_warned_of(case):
    with pytest.warns(InputWarning, match="drain nothing"):
        analyse(case.override({"improvement": DRAINS | {"depth": 1}}), [])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"improvement.spacing": None}, "improvement.spacing: missing"),
        ({"improvement.diameter": 1.2}, "improvement.spacing: 1.5 m leaves hardly any soil"),
        ({"improvement.pattern": "hexagonal"}, "improvement.pattern"),
        ({"site.soil_law": "bowl"}, "no water flows under the bowl law"),
    ],
)
def test_drains_that_cannot_work_are_refused(case, keys, message):
    with pytest.raises(InputError, match=message):
        case.override({"improvement": DRAINS} | keys)
