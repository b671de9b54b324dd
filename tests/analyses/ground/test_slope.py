"""Sloping ground: its static shear, and how it ratchets downhill."""

from dataclasses import replace

import numba
import numpy as np
import pytest

from liquepile.analyses import analyse
from liquepile.analyses.ground import free_field, slope, stepping
from liquepile.analyses.ground.element_test import tiled
from liquepile.codes import notices
from liquepile.errors import InputError
from liquepile.kernels import soil
from liquepile.kernels.lanes import WIDTH, load_like, stack, store, wide, zeros
from liquepile.kernels.mobility import dilate
from liquepile.motions.record import Record
from liquepile.motions.units import GRAVITY
from liquepile.readers.motion import load_shaking


def sine(peak=2.0, seconds=10):
    time = np.arange(0, seconds, 0.01)
    return Record(peak * np.sin(2 * np.pi * time) * np.minimum(np.minimum(time, seconds - time) / 2, 1), 0.01)


def run(case, record, refinement=1):
    profile = free_field.mesh_profile(case, refinement, paired=record.across is not None)
    return free_field.shake(case, profile, free_field.with_quiet_end(case, record)).group


def downhill(case, record, refinement=1):
    return run(case, record, refinement).profiles["lasting_displacement"][0]


@pytest.fixture
def sloping(case):
    return case.override({"spreading.slope": 2, "motion.duration": 10})


@numba.njit
def strain_bricks(state, increments, stresses):
    """Take tiles of five components through the same increments."""
    zero = wide(0.0)
    like = stack((zero, zero, zero, zero, zero))
    for step in range(len(increments)):
        for tile in range(len(state.kind)):
            stress = soil.respond_viscously(state, tile, load_like(increments, step * 5 * WIDTH, like), 0.0)
            dilate(state, tile, soil.strain_of(state, tile, like), stress)
            store(stresses, (step * len(state.kind) + tile) * 5 * WIDTH, stress)


def brick_stresses(profile, component, sign, path):
    """(steps, points, components) along a path of downhill increments."""
    state = soil.at_rest(tiled(profile.materials), components=5, mobile=True)
    strain = slope.preload(state, sign * profile.static_stress, component)
    assert (sign * strain >= profile.static_stress / profile.ground.modulus * 0.999).all()
    increments, stresses = zeros(len(path), 5, WIDTH), zeros(len(path), len(state.kind), 5, WIDTH)
    increments[:, component] = sign * path[:, None]
    strain_bricks(state, increments, stresses)
    return stresses.transpose(0, 1, 3, 2).reshape(len(path), -1, 5)[:, : len(strain)]


def test_preloaded_soil_carries_the_weight_along_the_slope(case):
    profile = free_field.mesh_profile(case.override({"spreading.slope": 8}))
    assert profile.static_stress[0] == pytest.approx(
        1.8 * GRAVITY * profile.ground.depth[0] * 0.08, rel=0.004
    )
    stress = brick_stresses(profile, 4, -1, np.zeros(3))[-1]
    assert stress[:, 4] == pytest.approx(-profile.static_stress, rel=2**-14)  # the inverse root's accuracy
    assert not stress[:, :4].any()


def test_downhill_is_wherever_the_soil_was_preloaded(sloping):
    profile, path = free_field.mesh_profile(sloping), 1e-4 * np.cos(np.arange(3000) / 100)
    column, brick = brick_stresses(profile, 0, 1, path)[..., 0], -brick_stresses(profile, 4, -1, path)[..., 4]
    assert brick == pytest.approx(column, abs=0.01)
    sand = profile.ground.liquefiable & (profile.ground.layer == 1)
    profile.materials[:, soil.SLIPPING] = 0
    assert np.abs(brick_stresses(profile, 0, 1, path)[..., 0] - column)[:, sand].max() > 1


def test_a_slope_at_rest_does_not_move(case):
    group = run(case.override({"spreading.slope": 8}), sine(0))
    assert group.lasting_displacement < 1e-6
    assert group.max_pore_pressure_ratio == 0


def test_an_elastic_slope_shakes_as_level_ground_does(case):
    case = case.override({f"site.layers.{layer.name}.elastic": True for layer in case.site.layers})
    steep = case.override({"spreading.slope": 15})
    level, tilted = run(case, free_field.with_quiet_end(steep, sine())), run(steep, sine())
    assert tilted.histories["surface_displacement"] == pytest.approx(
        level.histories["surface_displacement"], abs=1e-6
    )
    extra = tilted.histories["shear_stress"] - level.histories["shear_stress"]
    profile = free_field.mesh_profile(steep)
    assert extra == pytest.approx(profile.static_stress[free_field.probe_of(profile)], rel=1e-3)


def test_a_slope_that_cannot_stand_is_refused(case):
    with pytest.raises(InputError, match=r"spreading\.slope: 20 %.*'silt'"):
        analyse(case.override({"spreading.slope": 20}), [])


def test_the_movement_grows_with_slope_thickness_looseness_and_duration(sloping):
    def grows(values):
        return values[0] > 0 and (np.diff(np.log(values)) > 0.1).all()

    for key, values in {
        "spreading.slope": (0.1, 0.5, 3),
        "site.layers.sand.thickness": (2, 4, 8),
        "site.layers.sand.spt_n": (11, 7, 3),
    }.items():
        assert grows([downhill(sloping.override({key: value}), sine()) for value in values]), key
    assert grows([downhill(sloping, sine(seconds=seconds)) for seconds in (6, 12, 24)])


def test_it_moves_downhill_whichever_way_it_is_shaken_and_only_if_it_liquefies(sloping):
    moved = downhill(sloping, sine())
    assert downhill(sloping, sine(-2)) == pytest.approx(moved, rel=0.2)
    assert abs(downhill(sloping.override({"site.layers.sand.liquefiable": False}), sine(1))) < 0.02 * moved
    assert abs(downhill(sloping, sine(0.2))) < 0.01 * moved


def test_the_movement_converges_with_the_mesh(sloping):
    assert downhill(sloping, sine()) == pytest.approx(downhill(sloping, sine(), 2), rel=0.1)


def test_the_static_loads_stay_those_of_level_ground(sloping):
    record = free_field.with_quiet_end(sloping, sloping.motion.scaled(load_shaking(sloping)))
    flat = free_field.on_level_ground(sloping)
    level, gentle, steep = (
        free_field.shake_twice(each, record)
        for each in (flat, sloping.override({"spreading.slope": 0.3}), sloping)
    )
    assert level.actual is level.liquefying is steep.liquefying
    assert level.actual_profile is level.profile is steep.profile
    assert not steep.profile.static_stress.any()
    assert steep.actual.group.lasting_displacement > 1.2 * gentle.actual.group.lasting_displacement
    assert analyse(sloping, []).static.ductility == pytest.approx(
        analyse(flat, []).static.ductility, rel=1e-3
    )


def test_the_bowl_law_stays_level(sloping):
    case, record = sloping.override({"site.soil_law": "bowl"}), sine()
    shaken = free_field.shake_twice(case, record)
    assert shaken.actual is shaken.liquefying
    assert free_field.with_quiet_end(case, record) is record


def test_stillness_follows_both_components_only_where_the_ground_spreads(case, sloping):
    record = replace(sine(), across=sine(1))
    assert free_field.with_quiet_end(case, record) is record
    for before, after in zip(
        record.components, free_field.with_quiet_end(sloping, record).components, strict=True
    ):
        assert np.array_equal(after.acceleration, np.append(before.acceleration, np.zeros(500)))


@pytest.mark.filterwarnings("ignore:The slope still moves")
def test_it_says_when_a_slope_is_steeper_than_the_fit_or_has_not_stopped(sloping):
    def notes(case, record):
        with notices.collecting() as found:
            free_field.shake_twice(case, record)
        return [any(words in note for note in found) for words in ("fitted up to", "still moves")]

    quiet = free_field.with_quiet_end(sloping, sine())
    assert notes(sloping, quiet) == [False, False]
    assert notes(sloping.override({"spreading.slope": 4}), quiet) == [True, False]
    assert notes(sloping, Record(sine().acceleration[:700], 0.01)) == [False, True]


@pytest.mark.parametrize("seed", range(24))
def test_random_slopes_are_stable(case, seed, monkeypatch):
    monkeypatch.setattr(stepping, "ENERGY_TOLERANCE", 1e-3)
    draw = np.random.default_rng(seed).uniform
    keys = {
        "spreading.slope": np.exp(draw(np.log(0.1), np.log(12))),
        "site.water_table": draw(0, 4),
        "site.layers.sand.thickness": draw(2, 12),
        "site.layers.sand.spt_n": draw(1, 20),
        "site.layers.sand.fines": draw(0, 35),
        "site.layers.sand.permeability": 10 ** draw(-6, -2.5),
        "site.layers.silt.cohesion": draw(60, 100),
        "motion.peak_velocity": draw(0.1, 1),
        "motion.duration": 10,
        "motion.seed": seed,
        "motion.directions": 1 + seed % 2,
    }
    case = case.override(keys)
    group = run(case, free_field.as_shaken(case, case.motion.scaled(load_shaking(case))))
    assert group.surface_acceleration < 2 * GRAVITY
    assert -0.3 < group.profiles["lasting_displacement"][0] < 2 * (group.liquefied_thickness + 1)
