"""The seismic coefficients on a tank's supports, from the code or from a dynamic model."""

from typing import NamedTuple

from liquepile.analyses.structure.tanks import tank_model
from liquepile.case import Case
from liquepile.case.equipment import Members
from liquepile.case.tanks import HorizontalCylinder
from liquepile.codes import miti_members
from liquepile.codes.notices import note
from liquepile.errors import InputError
from liquepile.motions.units import GRAVITY


class Load(NamedTuple):
    """Seismic coefficients at the tank, and where the horizontal one comes from."""

    horizontal: float
    vertical: float
    origin: str
    dynamic: bool = False


def vertical_coefficient(case: Case, members: Members) -> float:
    """K_MV. MITI's 0.075 beta1 beta2 beta3, magnified twice, equals K_H."""
    given = (
        case.static.surface_coefficient
        if members.vertical_coefficient is None
        else members.vertical_coefficient
    )
    if given is None or given > 1:
        raise InputError(
            "members.vertical_coefficient: missing. Give K_MV, up to 1, or static.seismic_coefficient. "
            "The dynamic models have no vertical motion."
        )
    return given


def code_load(case: Case, members: Members) -> Load | None:
    """None if the case gives no seismic coefficient for the tank."""
    surface, magnification = case.static.surface_coefficient, case.static.magnification
    if members.horizontal_coefficient:
        return Load(
            members.horizontal_coefficient,
            vertical_coefficient(case, members),
            "members.horizontal_coefficient",
        )
    if isinstance(case.tank, HorizontalCylinder):
        magnification = max(magnification or 0, miti_members.HORIZONTAL_MAGNIFICATION)
    if not surface or not magnification:
        return None
    magnification = max(magnification, miti_members.least_magnification(tank_model(case).modes[0].period))
    origin = f"K_H {surface:.4g} x magnification {magnification:.4g}"
    return Load(surface * magnification, vertical_coefficient(case, members), origin)


def dynamic_load(case: Case, members: Members, model: str, acceleration: float) -> Load:
    """The elastic coefficient that gives a dynamic model's peak sway of the tank.

    MITI's limits are for elastic stresses, far above yield. Yielding braces cap the acceleration, so it would pass them
    however far the tank swayed.
    """
    mode, origin = tank_model(case).modes[0], f"{model} tank acceleration"
    if acceleration > mode.yield_acceleration:
        acceleration = mode.yield_acceleration + (acceleration - mode.yield_acceleration) / mode.hardening
        origin = f"{model} sway, as if elastic"
        note(
            f"The braces yield in {model}, so the members are checked under the elastic load of the same sway."
        )
    return Load(acceleration / GRAVITY, vertical_coefficient(case, members), origin, dynamic=True)
