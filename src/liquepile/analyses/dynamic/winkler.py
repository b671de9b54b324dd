"""The `winkler` model: one pile for the whole group, on springs to the free-field column."""

import time

import numpy as np

from liquepile.analyses.dynamic.piles_and_cap import (
    build_foundation,
    longest_step,
    read_foundation,
    spring_rows,
)
from liquepile.analyses.ground import stepping
from liquepile.analyses.ground.free_field import Profile, build_column
from liquepile.analyses.group import Group
from liquepile.analyses.structure.pile_group import Structure
from liquepile.analyses.structure.spring_positions import contact_with
from liquepile.case import Case
from liquepile.kernels.winkler import shake_winkler
from liquepile.motions.record import Record


def run_winkler(
    case: Case,
    structure: Structure,
    profile: Profile,
    record: Record,
    progress: stepping.Progress | None = None,
    refinement: float = 1.0,
) -> Group:
    """Shake the foundation. `refinement` divides the time step."""
    started = time.perf_counter()
    clock = stepping.make_clock(record, min(profile.longest_step, longest_step(structure)) / refinement)
    column = build_column(profile, clock)
    rows = spring_rows(case, structure, contact_with(case.site, structure, profile.depth), with_cap=True)
    foundation = build_foundation(
        structure, rows, np.array([structure.count], dtype=float), profile.depth, clock, mobile=profile.mobile
    )
    status = stepping.run_frames(
        "winkler",
        lambda *span: shake_winkler(column, foundation, clock, *span),
        clock,
        len(rows.node),
        progress,
    )
    error = stepping.energy_error("winkler", status, foundation.balance)
    group = read_foundation(structure, foundation, clock, status)
    group.values.update(energy_error=error, seconds=time.perf_counter() - started)
    return group
