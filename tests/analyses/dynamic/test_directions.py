"""Two horizontal components, and the symmetries that spare part of the work."""

from dataclasses import replace

import numpy as np
import pytest

from liquepile import InputError, analyse
from liquepile.analyses.dynamic import winkler
from liquepile.analyses.dynamic.continuum import run_continuum
from liquepile.analyses.dynamic.layout import placed
from liquepile.analyses.dynamic.mesh import build_mesh
from liquepile.analyses.structure.pile_group import build_structure
from liquepile.analyses.variables import DYNAMIC_MODELS
from liquepile.motions.record import Record

PEAKS = ("ductility", "deep_ductility", "cap_displacement", "tank_acceleration", "shear", "push")
UNEVEN = [[-3, -2], [0, -3], [3, -2], [-3, 0.5], [0, 0], [2, 1], [-2.5, 3], [0, 2], [3, 3]]
ONE_WAY = 0.01  # in one direction, piles do not resist the little that the 3D ground moves across it
models = pytest.mark.parametrize("model", DYNAMIC_MODELS)


def shake(case, model, record):
    return analyse(case, [model], record=record).groups[model]


def peaks(group):
    return np.array([group.values[name] for name in PEAKS])


def turned(case, record, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, -sin], [sin, cos]])
    along, across = turn @ [each.acceleration for each in record.components]
    case = case.override({"piles.positions": (case.plan.positions @ turn.T).tolist()})
    return case, Record(along, record.dt, "turned", Record(across, record.dt))


@models
@pytest.mark.parametrize("peak", [0.2, 3.0])
def test_a_zero_second_component_gives_the_one_direction_answer(small, burst, model, peak):
    one = shake(small.override({"motion.directions": 1}), model, burst(peak))
    two = shake(small, model, burst(peak, 0.0))
    np.testing.assert_allclose(peaks(two), peaks(one), rtol=ONE_WAY if model == "continuum" else 1e-3)
    assert np.abs(two.histories["cap_displacement_across"]).max() < 1e-3 * two.cap_displacement
    assert "cap_displacement_across" not in one.histories


@pytest.mark.parametrize(("model", "degrees"), [("winkler", 37), ("continuum", 90)])
@pytest.mark.parametrize("uneven", [False, True])
def test_turning_the_motion_and_the_layout_together_changes_nothing(small, burst, model, degrees, uneven):
    case = small.override(
        {"cap.shape": "circle", "cap.width": 10} | ({"piles.positions": UNEVEN} if uneven else {})
    )
    other, record = turned(case, burst(3.0, 2.0), degrees)
    before, after = shake(case, model, burst(3.0, 2.0)), shake(other, model, record)
    np.testing.assert_allclose(peaks(after), peaks(before), rtol=5e-3)
    np.testing.assert_allclose(after.piles["push"], before.piles["push"], rtol=5e-3)
    assert ("cap_twist" in before.values) == uneven


def test_the_grid_hardly_feels_an_oblique_turn(small, burst):
    case = small.override({"cap.shape": "circle", "cap.width": 10, "continuum.mesh": "standard"})
    other, record = turned(case, burst(2.0, 1.0), 37)
    np.testing.assert_allclose(
        peaks(shake(other, "continuum", record)), peaks(shake(case, "continuum", burst(2.0, 1.0))), rtol=0.05
    )


@pytest.mark.parametrize(("peak", "tolerance"), [(0.2, 1e-3), (4.0, 0.02)])
@pytest.mark.parametrize("paired", [False, True])
def test_a_part_of_the_ground_equals_the_whole(small, burst, paired, peak, tolerance):
    """Their axial forces part twin piles a little, and the smaller ground takes the mean of their reactions."""
    record = burst(peak, 0.7 * peak if paired else None)
    meshes = build_mesh(small, paired), build_mesh(small, paired, "none")
    part, whole = (run_continuum(small, build_structure(small), record, mesh=mesh) for mesh in meshes)
    assert whole.elements == part.elements * (2 if paired else 4)
    assert (part.ductility > 1) == (peak > 1)
    tolerance = tolerance if paired else max(tolerance, ONE_WAY)
    np.testing.assert_allclose(peaks(part), peaks(whole), rtol=tolerance)
    np.testing.assert_allclose(part.piles["ductility"], whole.piles["ductility"], rtol=2 * tolerance)
    assert max(part.energy_error, whole.energy_error) < 1e-3


@pytest.mark.parametrize(("peak", "tolerance"), [(0.2, 0.01), (4.0, 0.15)])
def test_two_beams_stand_for_every_pile_of_winkler(small, burst, monkeypatch, peak, tolerance):
    """The first is always as weak as the weakest pile, so it errs on the safe side."""
    two = shake(small, "winkler", burst(peak, 0.7 * peak))
    monkeypatch.setattr(
        winkler, "winkler_layout", lambda *_: placed(small.plan.positions, np.arange(9), True)
    )
    every = shake(small, "winkler", burst(peak, 0.7 * peak))
    np.testing.assert_allclose(peaks(two), peaks(every), rtol=tolerance)
    assert two.ductility > 0.99 * every.ductility


@models
def test_a_weak_motion_stays_elastic_and_the_directions_add_up(small, burst, model):
    case = small.override({f"site.layers.{layer.name}.elastic": True for layer in small.site.layers})
    both, along, across = (
        shake(case, model, burst(*each)) for each in ((0.01, 0.02), (0.01, 0.0), (1e-9, 0.02))
    )
    assert both.ductility < 0.05
    for alone, name in ((along, "cap_displacement"), (across, "cap_displacement_across")):
        history = alone.histories[name]
        np.testing.assert_allclose(both.histories[name], history, atol=0.01 * np.abs(history).max())
    orbit = np.hypot(both.histories["cap_displacement"], both.histories["cap_displacement_across"])
    assert both.cap_displacement == pytest.approx(orbit.max())


@models
def test_piles_to_one_side_twist_the_cap_towards_the_other(small, burst, model):
    """The inertia acts at the centre, so the side with fewer piles swings further."""
    case = small.override(
        {"piles.positions": [[x, y] for x in (-3, 0, 3) for y in (-2, 1.5, 3)], "motion.directions": 1}
    )
    group = shake(case, model, burst(1.0))
    sway, twist = group.histories["cap_displacement"], group.histories["cap_twist"]
    assert group.cap_twist == pytest.approx(np.abs(twist).max())
    assert np.corrcoef(group.histories["tank_acceleration"], twist)[0, 1] < -0.7
    assert 3 * group.cap_twist < np.abs(sway).max()
    assert group.energy_error < 1e-3


def test_the_bowl_law_takes_an_uneven_layout_in_3d(small, burst):
    group = shake(
        small.override({"site.soil_law": "bowl", "piles.positions": UNEVEN}), "continuum", burst(1.0)
    )
    assert group.cap_twist > 0
    assert group.energy_error < 1e-3


def test_a_row_of_pinned_piles_cannot_be_shaken_across(small, burst):
    case = small.override({"piles.positions": [[x, 0] for x in (-3, -1, 1, 3)], "piles.head": "pinned"})
    assert shake(case, "winkler", replace(burst(0.1, 0.1), across=None)).ductility > 0
    with pytest.raises(InputError, match=r"piles.head.*across that row"):
        shake(case, "winkler", burst(0.1, 0.1))
