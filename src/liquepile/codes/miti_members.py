"""Stresses in the supports of spheres (3.4.7) and horizontal cylinders (3.3.6), from MITI 1982. In kN and m."""

import math
from typing import NamedTuple

from liquepile.codes.miti import Frame

_SPHERE_FRICTION, _SADDLE_FRICTION = 0.3, 0.2
HORIZONTAL_MAGNIFICATION = 2.0  # of a horizontal cylinder with its pedestals
HIGHEST_PEDESTAL = 3.0  # m


def least_magnification(period: float) -> float:
    """The floor on beta5 (3.2.6)."""
    return 1.5 if period < 0.3 else 0.75


class SphereForces(NamedTuple):
    """In the most loaded members."""

    sway: float
    brace_thrust: float  # horizontal, of one pair of braces
    column_load: float
    column_shear: float
    column_moment: float  # where the column leaves the shell
    uplift: float  # of one column
    base_shear: float  # of one column, beyond friction


def sphere_forces(
    frame: Frame, centre_height: float, circle: float, force: float, weight: float, vertical: float
) -> SphereForces:
    """Under a horizontal `force` at the centre, and the whole `weight` with a `vertical` coefficient."""
    count, height, sway = frame.columns, frame.height, force / frame.stiffness
    weld, share = centre_height - height, frame.brace_height / height
    from_braces, from_sway = 2 * sway * frame.brace_stiffness / count, sway * frame.column_stiffness / count
    thrust = from_braces / frame.lever
    moment = share / 2 * (1 - share**2) * thrust * height - weld * from_braces + from_sway * (height - weld)
    lightest, aside = (1 - vertical) * weight / count, math.cos(2 * math.pi / count) ** 2
    base_shear = thrust + (from_braces - thrust) * aside + from_sway - _SPHERE_FRICTION * lightest
    return SphereForces(
        sway,
        thrust,
        (1 + vertical) * weight / count + 8 * force * weld / (count * circle) * math.sin(math.pi / count),
        from_braces + from_sway,
        abs(moment),
        max(4 * force * centre_height / (count * circle) - lightest, 0.0),
        max(base_shear, 0.0),
    )


def shear_plate_stress(
    base_shear: float, columns: int, thickness: float, depth: float, length: float
) -> float:
    """In bending at a plate's root (equations 3.36 and 3.37)."""
    pressure = base_shear * math.sin(0.75 * math.pi - math.pi / columns) / (2 * depth * length)
    return 3 * pressure * depth**2 / thickness**2


def saddle_bolt_stress(horizontal: float, vertical: float, weight: float, bolts: int, area: float) -> float:
    """In shear. Only the half of the bolts at the fixed saddle work (equation 3.11)."""
    return max(horizontal - _SADDLE_FRICTION * (1 - vertical), 0.0) * weight / (bolts * area / 2)
