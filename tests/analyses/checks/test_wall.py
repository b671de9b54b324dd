import numpy as np
import pytest
from scipy import signal, special

import liquepile as lp
from liquepile.analyses.check import check_case
from liquepile.analyses.checks.wall import histories, model_of
from liquepile.codes import tajimi
from liquepile.readers.motion import load_motion

LAYER = tajimi.Layer(30, 1.6, 80, 167, 0.02)
STILL = np.zeros(1, complex)


def test_the_static_limit_of_a_wide_tank_is_matsuo_and_oharas_wall():
    """A plane wall takes 0.543 (Vp / Vs) rho H^2 for a unit acceleration."""
    pressure = tajimi.respond(LAYER, tajimi.Cylinder(1e6), STILL).pressure[:, 0].real
    depth = np.linspace(0, 30, 301)
    thrust = np.trapezoid(tajimi.mode_shapes(LAYER, depth) @ pressure, depth)
    assert thrust == pytest.approx(0.543 * 167 / 80 * 1.6 * 30**2, rel=0.002)


def test_each_modes_spring_is_tajimis_omega():
    omega, radius = np.array([0, 3, 9, 40], complex), 27
    undamped, first = LAYER._replace(damping=1e-12), 2 * np.pi / 1.5
    root = np.sqrt((tajimi.MODES[:, None] * first) ** 2 * (1 + 1e-12j) - omega**2) * radius
    p, s = root / 167, root / 80
    (p0, p1), (s0, s1) = ([special.kv(order, x) for order in (0, 1)] for x in (p, s))
    big = (4 * p1 * s1 + s * p1 * s0 + p * p0 * s1) / ((p1 + p * p0) * (s1 + s * s0) - p1 * s1)
    force = -np.pi * radius**2 * 1.6 * 30 * np.sum(8 / (np.pi * tajimi.MODES[:, None]) ** 2 * big, axis=0)
    assert tajimi.respond(undamped, tajimi.Cylinder(radius), omega).force == pytest.approx(force, rel=1e-4)


def test_a_tank_in_no_soil_rocks_statically_under_its_own_inertia():
    tank = tajimi.Cylinder(10, 5000, 9e4, 2e8, 300, 12, 5.0, 0.005)
    rotation = tajimi.respond(LAYER._replace(density=1e-12), tank, STILL).rotation
    assert rotation == pytest.approx(-(5000 + 300 * 12) / 2e8)


def test_the_layer_resonates_at_one_and_a_half_seconds_and_the_liquid_at_7_65(in_ground):
    layer, tank = model_of(in_ground)
    periods = np.arange(0.4, 12, 0.005)
    response = tajimi.respond(layer, tank, 2 * np.pi / periods + 0j)
    assert periods[np.abs(response.moment).argmax()] == pytest.approx(1.5, abs=0.02)
    assert periods[np.abs(response.liquid_moment).argmax()] == pytest.approx(7.65, abs=0.02)
    root = special.jnp_zeros(1, 1)[0] / 25.5
    assert tank.sloshing_period == pytest.approx(
        2 * np.pi / np.sqrt(9.80665 * root * np.tanh(root * 25.7)), rel=1e-3
    )


def test_neither_rocking_nor_the_liquid_changes_the_moment_much(in_ground):
    variants = ({}, {"tank.rocking": False}, {"tank.liquid_height": 0})
    moments = [check_case(in_ground.override(keys)).to_dict()["wall"]["moment"] for keys in variants]
    assert len(set(moments)) == 3
    assert moments == pytest.approx([moments[0]] * 3, rel=0.15)


def test_the_faded_transform_matches_long_padding_and_time_stepping(in_ground):
    layer, tank = model_of(in_ground.override({"tank.rocking": False}))
    record, depth = load_motion(in_ground.motion), np.array([3.0])
    found, points = histories(layer, tank, record, depth), len(record.acceleration)
    size = 8 * points
    response = tajimi.respond(layer, tank, 2 * np.pi * np.fft.rfftfreq(size, record.dt) + 0j)
    padded = np.fft.irfft(
        tajimi.mode_shapes(layer, depth) @ response.pressure * np.fft.rfft(record.acceleration, size), size
    )
    assert found["pressure"][0, :points] == pytest.approx(padded[0, :points], abs=2e-3 * np.abs(padded).max())

    slow = 2 * np.pi / tank.sloshing_period
    support = [2 * tank.sloshing_damping * slow, slow**2]
    stepped = signal.lsim((support, [1, *support]), record.acceleration, record.dt * np.arange(points))[1]
    moment = -tank.sloshing_mass * tank.sloshing_height * stepped
    assert found["liquid_moment"][:points] == pytest.approx(moment, abs=0.01 * np.abs(moment).max())


@pytest.mark.parametrize(
    ("overrides", "condition"),
    [
        ({"tank.depth": 20}, "rests on the bedrock"),
        (
            {
                "site.layers": [
                    {"name": n, "soil": "clay", "thickness": 15, "spt_n": 2, "density": 1.6} for n in "ab"
                ]
            },
            "one uniform layer",
        ),
        ({"piles.count": 4}, "has no piles"),
    ],
)
def test_a_tank_outside_the_conditions_is_told_which(in_ground, overrides, condition):
    with pytest.raises(lp.InputError, match=condition):
        in_ground.override(overrides)
