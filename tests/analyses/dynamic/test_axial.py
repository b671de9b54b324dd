"""The piles' axial forces: overturning, the vertical component, slip, buckling and downdrag."""

import math

import numpy as np
import pytest

from liquepile import InputError, InputWarning, analyse
from liquepile.analyses.dynamic.axial_springs import strength_table
from liquepile.analyses.ground.profile import ground_at
from liquepile.analyses.structure import bearing
from liquepile.analyses.structure.pile_group import build_structure
from liquepile.analyses.variables import DYNAMIC_MODELS
from liquepile.codes.sections import Pipe
from liquepile.motions.record import Record
from liquepile.motions.units import GRAVITY

FIRM = {"piles.push_capacity": 1e5, "piles.pull_capacity": 1e5}
LOOSE = {"site.layers.sand.spt_n": 3}
models = pytest.mark.parametrize("model", DYNAMIC_MODELS)


def shake(case, model, record):
    return analyse(case, [model], record=record).groups[model]


def test_capacity_by_hand(small):
    """2 N in sand and the cohesion in clay. The tip has 300 N up to 40, and is 5 diameters into the gravel."""
    friction = bearing.shaft_friction(small, ground_at(small.site, np.array([5.0, 11.0, 14.0])))
    np.testing.assert_allclose(friction, math.pi * 0.6 * np.array([32, 60, 90]))
    assert bearing.end_bearing(small) == pytest.approx(12_000 * math.pi * 0.09)
    in_clay = small.override({"piles.tip_depth": 11, "piles.installation": "pre_bored"})
    assert bearing.end_bearing(in_clay) == pytest.approx(6 * 60 * math.pi * 0.09)


def test_a_pipe_has_the_strength_of_each_axial_force(small):
    structure, pipe = build_structure(small), Pipe(0.6, 0.011).corroded(0.002)
    forces, table = strength_table(small, structure)
    yielding, plastic = structure.section.slopes[0] * table[2], structure.beam.stiffness[[0]] @ table[[0]]
    plastic = plastic + structure.beam.stiffness[1:].sum() * table[1]
    np.testing.assert_allclose(
        yielding, [pipe.yield_moment(235e3, abs(force)) for force in forces], rtol=1e-6
    )
    np.testing.assert_allclose(plastic, [pipe.plastic_moment(235e3, force) for force in forces], rtol=0.01)


def test_a_filled_pipe_is_stronger_in_compression_than_in_tension(small):
    case = small.override({"piles.kind": "filled_pipe"})
    forces, table = strength_table(case, build_structure(case))
    assert (
        np.interp(2000, forces, table[0])
        > np.interp(0, forces, table[0])
        > np.interp(-2000, forces, table[0])
    )


@models
def test_no_head_carries_more_than_its_own_axial_force_allows(small, burst, model):
    soft = {
        f"site.layers.{name}.{key}": value
        for name in ("fill", "sand", "silt")
        for key, value in (("elastic", True), ("vs", 70))
    }
    case = small.override(FIRM | soft | {"piles.hardening": 0.002, "tank.height": 8, "cap.depth": 0.2})
    case = case.override({"site.layers.gravel.vs": 100, "site.layers.gravel.elastic": True})
    group, pipe = (
        shake(case, model, burst({"winkler": 2.0, "continuum": 5.0}[model], 1.5)),
        Pipe(0.6, 0.011).corroded(0.002),
    )
    kept = group.histories
    hardening = build_structure(case).section.slopes[-1]
    moment = np.hypot(
        *(kept[f"head_moment{s}"] - hardening * kept[f"head_curvature{s}"] for s in ("", "_across"))
    )
    most = 0.8 * 235e3 * pipe.area
    allowed = np.array([pipe.plastic_moment(235e3, force) for force in kept["axial_force"].clip(-most, most)])
    assert allowed.min() < 0.95 * allowed.max()
    assert 0.98 < (moment / allowed).max() < 1.05  # the strength follows once a frame


@models
def test_a_slow_vertical_motion_weighs_on_the_piles(small, model):
    time = np.arange(0, 4, 0.01)
    up = Record(2.0 * np.sin(np.pi * time / 4) ** 2, 0.01)
    group = shake(small, model, Record(1e-4 * up.acceleration, 0.01, vertical=up))
    assert group.push == pytest.approx(build_structure(small).beam.axial_force * (1 + 2 / GRAVITY), rel=2e-3)
    assert group.histories["cap_heave"].max() > 0
    assert group.energy_error < 1e-3


def test_the_dead_load_of_uneven_piles_balances_about_the_centre(small, burst):
    case = small.override({"piles.positions": [[x, y] for x in (-2, 1, 3) for y in (-3, 1, 3)]})
    piles = shake(case, "winkler", burst(1e-4)).piles
    assert piles["push"].mean() == pytest.approx(build_structure(case).beam.axial_force, rel=1e-3)
    for arm in ("x", "y"):
        assert piles["push"] @ piles[arm] == pytest.approx(0, abs=2)
    with pytest.raises(InputError, match=r"piles.positions.*Centre the piles"):
        shake(
            small.override({"piles.positions": [[x, y] for x in (2.3, 3.3) for y in (-3, 3)]}),
            "winkler",
            burst(1),
        )


@models
def test_piles_that_float_in_sand_plunge_once_it_liquefies(small, burst, model):
    case = small.override({"piles.tip_depth": 9, "site.layers.sand.spt_n": 8, "tank.height": 1})
    gentle, strong = (shake(case, model, burst(peak, 0.7 * peak)) for peak in (0.2, 3.0))
    assert not gentle.plunged
    assert (gentle.plunge, gentle.downdrag, gentle.buckling_ratio) == (0, 0, 0)
    assert strong.plunged
    assert strong.plunge > 0.01
    assert strong.histories["cap_heave"][-1] > 0.01
    assert strong.energy_error < 1e-3


def test_a_tall_tank_pulls_its_piles_out_at_their_friction(small, burst):
    case = small.override({"tank.height": 20, "tank.period": 0.5, "piles.push_capacity": 1e5})
    case = case.override({"site.layers.sand.liquefiable": False})
    loose, firm = (shake(each, "winkler", burst(4.0, 0.0)) for each in (case, case.override(FIRM)))
    friction = math.pi * 0.6 * (0.5 * 14 + 8.5 * 32 + 2 * 60 + 3 * 90)
    hardened = 0.02 * build_structure(case).axial_stiffness * loose.pull_out
    assert (loose.pulled_out, firm.pulled_out) == (True, False)
    assert firm.pull > loose.pull == pytest.approx(friction + hardened, rel=0.01)


def test_buckling_and_downdrag_by_hand(small, burst):
    case = small.override(LOOSE | {"site.layers.sand.thickness": 1, "site.layers.gravel.thickness": 12.5})
    result = analyse(case, ["winkler"], record=burst(8.0, 6.0))
    group, structure = result.winkler, build_structure(case)
    assert result.free_field.liquefied_thickness == pytest.approx(1)
    drag, dead = math.pi * 0.6 * (0.5 * 14 + 0.5 * 1 * 6), structure.beam.axial_force
    assert group.downdrag == pytest.approx(drag, rel=1e-3)
    below = math.pi * 0.6 * (2 * 60 + 10.5 * 90) + bearing.end_bearing(case)
    assert group.downdrag_ratio == pytest.approx((dead + drag) / below, rel=1e-3)
    euler = math.pi**2 * structure.section.slopes[0] / (2.5 + 3 * 0.6 - 1) ** 2
    assert group.buckling_ratio == pytest.approx(max(dead, group.push / 4) / euler, rel=1e-3)


def test_ground_that_cannot_carry_the_tank_is_pointed_out(small, burst):
    with pytest.warns(InputWarning, match="piles.push_capacity"):
        group = shake(small.override(LOOSE | {"piles.tip_depth": 6}), "winkler", burst(0.01))
    assert not group.plunged
