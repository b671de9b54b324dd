"""The dynamic earth pressure on an in-ground tank, under a record at the rock."""

import math

import numpy as np
from scipy import fft

from liquepile.analyses.checks.calculation_steps import Working
from liquepile.analyses.ground.depths import Floats
from liquepile.analyses.ground.profile import ground_at
from liquepile.case.in_ground import InGroundCase
from liquepile.codes import housner, notices, tajimi
from liquepile.motions import measures
from liquepile.motions.record import Record
from liquepile.motions.units import GRAVITY

_DEPTHS = 11
_WRAP = 300  # what would wrap round the transform is this many times smaller


def model_of(case: InGroundCase) -> tuple[tajimi.Layer, tajimi.Cylinder]:
    """The layer, and the tank with Housner's two masses."""
    site, tank = case.site, case.tank
    vs, depth, radius = (
        float(ground_at(site, np.array([site.depth / 2])).vs[0]),
        site.depth,
        tank.diameter / 2,
    )
    vp = vs * math.sqrt((2 - 2 * tank.soil_poisson) / (1 - 2 * tank.soil_poisson))
    layer = tajimi.Layer(depth, site.layers[0].density, vs, vp, tank.soil_damping)
    rock = tajimi.rocking_stiffness(radius, site.bedrock.density * site.bedrock.vs**2, tank.bedrock_poisson)
    mass = tank.empty_weight / GRAVITY
    empty = tajimi.Cylinder(
        radius, mass * depth / 2, mass * (radius**2 / 2 + depth**2 / 3), rock if tank.rocking else math.inf
    )
    if not tank.liquid_height:
        return layer, empty
    inside = tank.diameter - 2 * tank.wall
    liquid = tank.liquid_density * math.pi * inside**2 / 4 * tank.liquid_height
    (fixed, low), (sloshing, high) = (
        part(inside, tank.liquid_height) for part in (housner.impulsive, housner.convective)
    )
    return layer, empty._replace(
        mass_moment=empty.mass_moment + fixed * liquid * (low + tank.floor),
        inertia=empty.inertia + fixed * liquid * (low + tank.floor) ** 2,
        sloshing_mass=sloshing * liquid,
        sloshing_height=high + tank.floor,
        sloshing_period=housner.sloshing_period(inside, tank.liquid_height, GRAVITY),
        sloshing_damping=tank.sloshing_damping,
    )


def histories(layer: tajimi.Layer, tank: tajimi.Cylinder, record: Record, depth: Floats) -> dict[str, Floats]:
    """Each part of the response against time, to a cycle past the record. The stresses have a row for each depth.

    The liquid rings for minutes. Fading the record by an exponential, and undoing that afterwards, spares the long
    padding that this would need.
    """
    kept = len(record.acceleration) + math.ceil(max(layer.period, tank.sloshing_period) / record.dt)
    size = fft.next_fast_len(3 * kept // 2, real=True)
    rate = math.log(_WRAP) / (size * record.dt)
    fade = np.exp(-rate * record.dt * np.arange(kept))
    spectrum = fft.rfft(record.acceleration * fade[: len(record.acceleration)], size)
    response = tajimi.respond(layer, tank, 2 * np.pi * fft.rfftfreq(size, record.dt) - 1j * rate)
    shapes = tajimi.mode_shapes(layer, depth)
    found = {
        name: fft.irfft(part * spectrum, size)[..., :kept] / fade for name, part in response._asdict().items()
    }
    return found | {name: np.einsum("dm,mt->dt", shapes, found[name]) for name in ("pressure", "shear")}


def check_wall(case: InGroundCase, record: Record) -> Working:
    """The peaks. Their profile is in `more`."""
    work = Working("In-ground tank", "Obayashi's paper, after Tajimi and Housner")
    layer, tank = model_of(case)
    work.given("Layer's depth H", layer.depth, "m", "site.layers")
    work.given("Its Vs", layer.vs, "m/s", "site.layers")
    work.given("Its Vp", layer.vp, "m/s", "tank.soil_poisson")
    work.given("Its density", layer.density, "t/m3", "site.layers")
    work.given("Its damping", layer.damping, "", "tank.soil_damping")
    work.given("Tank's radius a", tank.radius, "m", "tank.diameter")
    work.given("Tank's weight", case.tank.empty_weight, "kN", "tank.empty_weight")
    work.given("Liquid's depth", case.tank.liquid_height, "m", "tank.liquid_height")
    work.given(
        "Peak of the rock's motion", measures.peak_acceleration(record), "m/s2", record.name or "motion"
    )
    work.step("layer_period", "Layer's period", "4 H / Vs", layer.period, "s")
    if case.tank.rocking:
        work.step(
            "rocking_stiffness",
            "Rocking stiffness",
            "pi G a^3 / (2 (1 - nu))",
            tank.rocking_stiffness,
            "kN m",
            "Tajimi",
        )
    depth = np.linspace(0, layer.depth, _DEPTHS)
    peaks = {
        name: np.abs(values).max(axis=-1) for name, values in histories(layer, tank, record, depth).items()
    }
    if tank.sloshing_mass:
        work.step(
            "sloshing_period",
            "Sloshing period",
            "2 pi sqrt(R / (1.84 g tanh(1.84 h / R)))",
            tank.sloshing_period,
            "s",
            "Housner",
        )
        work.step(
            "liquid_moment",
            "Peak moment of sloshing",
            "about the base",
            peaks["liquid_moment"],
            "kN m",
            "Housner",
        )
    work.step("pressure", "Peak pressure", "facing the shaking", peaks["pressure"].max(), "kPa", "Tajimi")
    work.step(
        "shear", "Peak shear stress", "a quarter turn from there", peaks["shear"].max(), "kPa", "Tajimi"
    )
    work.step("force", "Peak force of the soil", "over the whole wall", peaks["force"], "kN", "Tajimi")
    work.step("moment", "Peak moment of the soil", "about the base", peaks["moment"], "kN m", "Tajimi")
    work.step("rotation", "Peak rotation", "of the tank on the rock", peaks["rotation"], "rad", "Tajimi")
    work.more["profile"] = [
        {"depth": at, "pressure": pressure, "shear": shear}
        for at, pressure, shear in zip(
            depth.tolist(), peaks["pressure"].tolist(), peaks["shear"].tolist(), strict=True
        )
    ]
    notices.note(
        "The stresses add to those at rest. The tank is rigid, the soil is elastic and never leaves the wall, and the "
        "record is the motion of the rock's top."
    )
    if case.site.layers[0].is_liquefiable and case.site.water_table < layer.depth:
        notices.caution(
            "Tajimi's solution holds only for soil that stays elastic, and this layer may liquefy."
        )
    return work
