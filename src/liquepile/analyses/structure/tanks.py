"""Each kind of tank as oscillators on the cap, in kN, m and t. Heights are above the pile heads."""

import math
from typing import Any, NamedTuple

from liquepile.case import Case
from liquepile.case.tanks import FlatBottom, HorizontalCylinder, Oscillator, Sphere
from liquepile.codes import housner, malhotra, miti
from liquepile.codes.notices import note
from liquepile.codes.sections import Pipe
from liquepile.errors import InputError
from liquepile.motions.units import GRAVITY

_RIGID_PERIOD = 0.02  # s: above the frequencies of any motion, and no burden on the time step
_ALL_BAYS = 4 / math.pi  # force on a ring with every bay yielding, over that when the first one does


class Mode(NamedTuple):
    """One oscillator of a tank, bilinear with kinematic hardening."""

    mass: float
    height: float
    period: float
    damping: float
    name: str = "main"
    yield_acceleration: float = math.inf
    hardening: float = 1.0

    @property
    def stiffness(self) -> float:
        """In kN/m, before yield."""
        return self.mass * (2 * math.pi / self.period) ** 2

    def limited(self, acceleration: float) -> float:
        """What the supports pass on at the displacement that goes with an elastic `acceleration`."""
        excess = max(abs(acceleration) - self.yield_acceleration, 0.0)
        return acceleration - math.copysign((1 - self.hardening) * excess, acceleration)


class Floor(NamedTuple):
    """The part of a tank that moves with the cap."""

    mass: float = 0.0
    height: float = 0.0
    inertia: float = 0.0  # about the pile heads


class TankModel(NamedTuple):
    """A tank as the foundation feels it. The first mode is the main one."""

    weight: float
    height: float  # of the centre of that weight
    modes: tuple[Mode, ...]
    floor: Floor = Floor()


def _oscillator(tank: Oscillator, surface: float) -> TankModel:
    mass, height = (tank.seismic_weight or tank.weight) / GRAVITY, tank.height + surface
    mode = Mode(mass, height, tank.period, tank.damping)
    if tank.yield_acceleration:
        mode = mode._replace(yield_acceleration=tank.yield_acceleration, hardening=tank.hardening)
    return TankModel(tank.weight, height, (mode,))


def sphere_frame(tank: Sphere) -> miti.Frame:
    """A sphere's columns and braces."""
    if tank.brace_wall is None:
        area = math.pi * tank.brace_diameter**2 / 4
    else:
        brace, length = Pipe(tank.brace_diameter, tank.brace_wall), math.hypot(tank.bay, tank.brace_height)
        area = miti.pipe_brace_area(brace, length, tank.brace_yield_stress, tank.modulus)
    column = Pipe(tank.column_diameter, tank.column_wall)
    return miti.Frame(
        tank.columns, column, tank.column_height, tank.bay, tank.brace_height, area, tank.modulus
    )


def _sphere(tank: Sphere, base: float) -> TankModel:
    frame, contents = sphere_frame(tank), tank.fill * tank.contents_weight
    if 0 < tank.fill < 1 and tank.effective_share == miti.EFFECTIVE_SHARE:
        note("tank.effective_share is MITI's 0.7 for a sphere at its capacity. Less of a lower fill sways.")
    mass = (tank.empty_weight + tank.effective_share * contents) / GRAVITY
    mode = Mode(
        mass, base + tank.centre_height, 2 * math.pi * math.sqrt(mass / frame.stiffness), tank.damping
    )
    if tank.yielding:
        # A corner at the first brace's yield would understate what the frame can put on the piles.
        strength = _ALL_BAYS * tank.brace_yield_stress / frame.brace_stress(1.0)
        hardening = frame.column_stiffness / frame.stiffness
        mode = mode._replace(yield_acceleration=strength / mass, hardening=hardening)
    return TankModel(tank.empty_weight + contents, mode.height, (mode,))


def _flat_bottom(tank: FlatBottom, base: float) -> TankModel:
    liquid, depth, radius = (
        tank.fill * tank.contents_weight,
        tank.fill * tank.liquid_height,
        tank.diameter / 2,
    )
    steel = tank.shell_weight + tank.roof_weight
    steel_moment = (tank.shell_weight / 2 + tank.roof_weight) * tank.shell_height
    swaying, moment, period, sloshing = steel, steel_moment, tank.period, []
    if liquid:
        share, height = housner.impulsive(tank.diameter, depth)
        swaying, moment = swaying + share * liquid, moment + share * liquid * height
        if period is None and tank.wall is not None:
            density = liquid / (GRAVITY * math.pi * radius**2 * depth)
            period = malhotra.impulsive_period(radius, depth, density, tank.wall, tank.modulus)
        share, height = housner.convective(tank.diameter, depth)
        slow = housner.sloshing_period(tank.diameter, depth, GRAVITY)
        sloshing = [Mode(share * liquid / GRAVITY, base + height, slow, tank.sloshing_damping, "convective")]
    elif period is None:
        note("The empty tank is taken as rigid. Give tank.period if it is not.")
    period = max(period or 0.0, _RIGID_PERIOD)
    impulsive = Mode(swaying / GRAVITY, base + moment / swaying, period, tank.damping, "impulsive")
    weight, bottom = steel + liquid + tank.bottom_weight, tank.bottom_weight / GRAVITY
    return TankModel(
        weight,
        base + (steel_moment + liquid * depth / 2) / weight,
        (impulsive, *sloshing),
        Floor(bottom, base, bottom * (base**2 + radius**2 / 4)),
    )


def _horizontal(tank: HorizontalCylinder, base: float) -> TankModel:
    weight, height = tank.empty_weight + tank.fill * tank.contents_weight, base + tank.centre_height
    return TankModel(
        weight, height, (Mode(weight / GRAVITY, height, tank.period or _RIGID_PERIOD, tank.damping),)
    )


def tank_model(case: Case) -> TankModel:
    """The case's tank."""
    tank, cap = case.tank, case.cap
    if isinstance(tank, Oscillator):
        return _oscillator(tank, cap.depth)
    base = cap.slab_thickness if tank.base_height is None else tank.base_height + cap.depth
    if base < 0:
        raise InputError(f"tank.base_height: it is below the cap's base, at {-cap.depth:g} m; raise it")
    if isinstance(tank, Sphere):
        return _sphere(tank, base)
    return _flat_bottom(tank, base) if isinstance(tank, FlatBottom) else _horizontal(tank, base)


def tank_summary(case: Case) -> dict[str, Any]:
    """The tank's weight and main mode, and any sloshing. Heights are above the ground surface, as in a case."""
    model = tank_model(case)
    main, *sloshing = model.modes
    summary = {
        "kind": case.tank.kind,
        "period": main.period,
        "weight": model.weight,
        "seismic_weight": main.mass * GRAVITY,
        "height": main.height - case.cap.depth,
        "stiffness": main.stiffness,
        "damping": main.damping,
    }
    if math.isfinite(main.yield_acceleration):
        summary |= {"yield_acceleration": main.yield_acceleration, "hardening": main.hardening}
    for mode in sloshing:
        summary |= {
            "sloshing_period": mode.period,
            "sloshing_weight": mode.mass * GRAVITY,
            "sloshing_height": mode.height - case.cap.depth,
        }
    return summary
