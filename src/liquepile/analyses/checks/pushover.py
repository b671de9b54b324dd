"""A sphere's pushover curve, from its case."""

import math

from liquepile.analyses.checks.calculation_steps import Working
from liquepile.analyses.structure.tanks import sphere_frame
from liquepile.case.equipment import Members
from liquepile.case.tanks import Sphere
from liquepile.codes import khk_pushover, miti
from liquepile.codes.notices import note
from liquepile.codes.sections import Pipe
from liquepile.errors import InputError

DRIFT = 1 / 25  # of the columns, at which the curve ends


def supports_of(tank: Sphere, members: Members) -> khk_pushover.Supports:
    """Buckling stresses are the short-term allowable ones, as MITI's are."""
    frame = sphere_frame(tank)
    area, buckling = frame.brace_area, 0.0
    if tank.brace_wall is not None:
        brace = Pipe(tank.brace_diameter, tank.brace_wall)
        length = math.hypot(tank.bay, tank.brace_height)
        area, buckling = brace.area, miti.brace_buckling(brace, length, tank.brace_yield_stress, tank.modulus)
    slenderness = tank.brace_height / math.sqrt(frame.column.inertia / frame.column.area)
    strength = min(members.column_yield_stress, 0.7 * members.column_tensile_strength)
    return khk_pushover.Supports(
        frame,
        tank.centre_height,
        tank.column_circle or tank.diameter,
        area,
        tank.brace_yield_stress,
        buckling,
        members.column_yield_stress,
        members.column_buckling_stress or miti.allowable_compression(slenderness, strength, tank.modulus),
        tank.empty_weight + tank.fill * tank.contents_weight,
    )


def push_over(tank: Sphere, members: Members) -> Working:
    """The curve's points and events are in `more`."""
    work, supports = Working("Pushover curve", "KHK 2022, III-3.4"), supports_of(tank, members)
    frame = supports.frame
    if supports.weight >= supports.column_buckling * frame.columns * frame.column.area:
        raise InputError(
            "tank.column_wall: the columns buckle under the tank's own weight. Check them and the weights."
        )
    work.given("Whole weight", supports.weight, "kN", f"tank.fill {tank.fill:g}")
    work.given("Area of a brace", supports.brace_area, "m2", "tank.brace_diameter")
    work.given("Braces' yield stress", supports.brace_yield, "kPa", "tank.brace_yield_stress")
    work.given("Braces' buckling stress", supports.brace_buckling, "kPa", "MITI 3.12; 0 for a rod")
    work.given("Columns' yield stress", supports.column_yield, "kPa", "members.column_yield_stress")
    work.given("Columns' buckling stress", supports.column_buckling, "kPa", "members.column_buckling_stress")
    curve = khk_pushover.pushover(supports, DRIFT * frame.height)
    hinge = khk_pushover.hinge_moment(frame.column, supports.column_yield, supports.weight / frame.columns)
    work.step("hinge_moment", "Hinge moment", "min(1, 1.25 (1 - N / Ny)) Zp Sy", hinge, "kN m", "3.8")
    work.step(
        "shear_stiffness", "Stiffness in shear", "sum over the columns", curve.shear_stiffness, "kN/m", "3.1"
    )
    work.step(
        "overturning_stiffness",
        "Stiffness in overturning",
        "3 E (n A r^2 / 2) / Hc^3",
        curve.overturning_stiffness,
        "kN/m",
        "2.4",
    )
    slope = work.step(
        "stiffness", "First slope", "both in series", curve.force[1] / curve.displacement[1], "kN/m", "1"
    )
    work.step("over_1982", "Over MITI's stiffness", "first slope / G", slope / frame.stiffness)
    for event in curve.events[:1]:
        work.step("yield_force", "Force at the first event", event.name, event.force, "kN")
        work.step("yield_displacement", "Its displacement", event.name, event.displacement, "m")
    buckles = any(event.name == "column buckles" for event in curve.events)
    ending = "a column buckles" if buckles else f"at a drift of 1/{1 / DRIFT:g}"
    strength = work.step("strength", "Force at the curve's end", ending, curve.force[-1], "kN")
    swaying = tank.empty_weight + tank.effective_share * tank.fill * tank.contents_weight
    work.step(
        "strength_coefficient", "As a seismic coefficient", "force / swaying weight", strength / swaying
    )
    work.more = {
        "displacement": curve.displacement.tolist(),
        "force": curve.force.tolist(),
        "events": [event._asdict() for event in curve.events],
    }
    note(
        "KHK's pushover curve has no P-delta, no vertical shaking and no limit of ductility, and its anchors hold."
    )
    return work
