"""The hand methods that a case asks for, as groups of results."""

from collections.abc import Sequence

from liquepile.analyses.checks.member_loads import code_load, dynamic_load, vertical_coefficient
from liquepile.analyses.checks.members import check_members, supported_tank
from liquepile.analyses.checks.piping import check_piping, check_piping_keys
from liquepile.analyses.checks.pushover import push_over
from liquepile.analyses.group import Group
from liquepile.case import Case
from liquepile.case.tanks import Sphere
from liquepile.motions.record import Record


def check_keys(case: Case, models: Sequence[str]) -> None:
    """Refuse, without running anything, a case whose methods cannot run."""
    if case.members:
        supported_tank(case, case.members)
        if models or case.members.horizontal_coefficient:
            vertical_coefficient(case, case.members)
    if case.piping:
        check_piping_keys(case, case.piping)


def equipment_groups(case: Case, dynamic: dict[str, Group], record: Record | None) -> dict[str, Group]:
    """The members under the code's load and under each dynamic model, the pushover curve, and the piping."""
    groups = {}
    if members := case.members:
        loads = {"members": code_load(case, members)} | {
            f"{model}_members": dynamic_load(case, members, model, group.tank_acceleration)
            for model, group in dynamic.items()
            if not group.collapsed  # its acceleration is only a bound
        }
        groups = {name: check_members(case, members, load).group for name, load in loads.items() if load}
        if isinstance(case.tank, Sphere):
            groups["pushover"] = push_over(case.tank, members).group
    if case.piping:
        groups["piping"] = check_piping(case, case.piping, record).group
    return groups
