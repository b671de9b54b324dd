"""The hand checks of a case. Each part is plain data, and a function of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from liquepile.analyses import movement
from liquepile.analyses.equipment.member_loads import code_load, dynamic_load, vertical_coefficient
from liquepile.analyses.equipment.members import check_members, supported_tank
from liquepile.analyses.equipment.pushover import push_over
from liquepile.analyses.equipment.working import Working
from liquepile.analyses.ground import Floats, design_site, ground_at, middles
from liquepile.analyses.improvement import design_case
from liquepile.analyses.tanks import tank_summary
from liquepile.analyses.triggering import ColumnRatio, assess, method_of, surface_coefficient
from liquepile.case import AnyCase, Case
from liquepile.case.equipment import Members
from liquepile.case.in_ground import InGroundCase
from liquepile.case.tanks import Sphere
from liquepile.codes import notices
from liquepile.errors import AnalysisError, InputError
from liquepile.readers.motion import load_motion

_SPACING = 0.5  # m, between the depths that are listed


@dataclass(frozen=True, eq=False)
class Checks:
    """A case's hand checks."""

    case: AnyCase
    slices: movement.Slices | None  # None for an in-ground tank
    parts: dict[str, Any]
    workings: dict[str, Working]

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `liquepile check`."""
        return self.parts | {name: working.to_dict() for name, working in self.workings.items()}


def _column_ratio(case: Case) -> ColumnRatio:
    """Shake the column only if the case gives no other load, since that needs the compiled solvers."""
    if case.motion is None or surface_coefficient(case) is not None:
        return None
    from liquepile.analyses import free_field

    record, inner = case.motion.scaled(load_motion(case.motion)), design_case(case)
    profile = free_field.mesh_profile(inner).without_pore_pressure()
    stress = free_field.shake(inner, profile, record).group.profiles["shear_stress"]
    return lambda depth: np.interp(depth, profile.ground.depth, stress / profile.ground.vertical_stress)


def _listed_depths(case: Case, slices: movement.Slices) -> Floats:
    """Round depths, and the middle of the judged soil of any layer that they miss."""
    site, judged = design_site(case), slices.triggering.judged
    depth = np.arange(1, site.depth // _SPACING + 1) * _SPACING
    ground = ground_at(site, depth)
    missed = np.setdiff1d(slices.ground.layer[judged], ground.layer[ground.liquefiable])
    extra = [middles(slices.edges)[judged & (slices.ground.layer == layer)].mean() for layer in missed]
    return np.sort(np.append(depth, np.round(extra, 3)))


def _liquefaction(case: Case, slices: movement.Slices, column_ratio: ColumnRatio) -> dict[str, Any]:
    site = design_site(case)
    ground = ground_at(site, _listed_depths(case, slices))
    found = assess(case, ground, column_ratio)
    points = [
        {
            "depth": float(ground.depth[i]),
            "layer": site.layers[ground.layer[i]].name,
            "corrected_n": float(found.corrected_n[i]),
            "strength": float(found.strength[i]),
            "stress_ratio": float(found.stress_ratio[i]),
            "fl": float(found.safety[i]),
            "reduction": float(found.reduction[i]),
        }
        for i in np.flatnonzero(found.judged)
    ]
    return {
        "liquefaction_method": method_of(case),
        "seismic_coefficient": surface_coefficient(case),
        "liquefaction": points,
        "liquefaction_index": float(slices.liquefaction_index[-1]),
        "liquefied_thickness": slices.liquefied_thickness,
    }


def _ground_movement(case: Case, slices: movement.Slices) -> dict[str, Any]:
    found: dict[str, Any] = {"settlement": movement.settlement(case, slices)}
    if case.spreading is not None:
        spread = movement.spread(case, slices)
        notices.note(
            "The settlement is that of level ground. Spreading adds to it, by an amount that only [piping] takes in."
        )
        if case.spreading.slope is None:
            found |= {"wall_movement": spread.wall_movement, "reach": spread.reach}
            found["distance"] = case.spreading.distance
        else:
            found["slope"] = case.spreading.slope
        found["movement_at_tank"] = spread.at_tank
    return found


def _members(case: Case, given: Members, models: Sequence[str]) -> dict[str, Working]:
    """Under the code's load, and under each dynamic model's."""
    supported_tank(case, given)
    loads = {"members": code_load(case, given)}
    if models:
        from liquepile.analyses.run import analyse

        vertical_coefficient(case, given)
        result = analyse(case.model_copy(update={"members": None, "piping": None}), models)
        for model in models:
            if result.groups[model].collapsed:
                raise AnalysisError(f"The foundation collapses in {model}, so it gives the members no load.")
            acceleration = result.groups[model].tank_acceleration
            loads[f"{model}_members"] = dynamic_load(case, given, model, acceleration)
    if not any(loads.values()):
        raise InputError(
            "members.horizontal_coefficient: missing. MITI's chart of magnification is lost, so give K_MH, or "
            "static.seismic_coefficient with static.magnification, or use --models winkler."
        )
    return {name: check_members(case, given, load) for name, load in loads.items() if load}


def _equipment(case: Case, models: Sequence[str]) -> dict[str, Working]:
    if models and not case.members:
        raise InputError(
            "members: missing. --models gives the load on the tank's members, so add that section."
        )
    workings = _members(case, case.members, models) if case.members else {}
    if isinstance(case.tank, Sphere):
        workings["pushover"] = push_over(case.tank, case.members or Members())
    if not case.members and case.tank.kind in ("sphere", "horizontal_cylinder"):
        notices.note("The tank's members are NOT checked. Add a [members] section.")
    if case.piping:
        from liquepile.analyses.equipment.piping import check_piping

        record = case.motion.scaled(load_motion(case.motion)) if case.motion else None
        workings["piping"] = check_piping(case, case.piping, record)
    return workings


def _check_in_ground(case: InGroundCase) -> Checks:
    from liquepile.analyses.equipment.wall import check_wall

    with notices.collecting() as notes:
        wall = check_wall(case, case.motion.scaled(load_motion(case.motion)))
    tank = {"kind": case.tank.kind, "period": wall.values["layer_period"]}
    parts = {"liquefaction": None, "ground_movement": None, "tank": tank, "notes": notes}
    return Checks(case, None, parts, {"wall": wall})


def check_case(case: AnyCase, models: Sequence[str] = ()) -> Checks:
    """Run every hand check that the case has the keys for. `models` also load the tank's members."""
    if isinstance(case, InGroundCase):
        if models:
            raise InputError("--models: an in-ground tank has no piles to model. Leave this option out.")
        return _check_in_ground(case)
    with notices.collecting() as notes:
        tank = tank_summary(case)  # first, since it may refuse the case
        workings = _equipment(case, models)
        column_ratio = _column_ratio(case)
        slices = movement.slice_site(case, column_ratio)
        parts = _liquefaction(case, slices, column_ratio)
        parts |= {"ground_movement": _ground_movement(case, slices), "tank": tank}
        if case.zone:
            notices.note("The improved zone is taken to have no end. The ground around it may still liquefy.")
        notices.note(movement.LEVEL_GROUND)
    return Checks(case, slices, parts | {"notes": notes}, workings)
