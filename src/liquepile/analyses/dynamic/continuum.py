"""The `continuum` model: 3D effective-stress soil, with every pile as its own beam."""

import time
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.analyses.dynamic.ground_bricks import Solid
from liquepile.analyses.dynamic.mesh import Mesh, build_mesh
from liquepile.analyses.dynamic.piles_and_cap import (
    build_foundation,
    ductility_of,
    longest_step,
    read_foundation,
    spring_rows,
)
from liquepile.analyses.ground import stepping
from liquepile.analyses.ground.depths import middles
from liquepile.analyses.ground.free_field import probe_of, profile_on
from liquepile.analyses.ground.improvement import design_case
from liquepile.analyses.ground.seepage import drain
from liquepile.analyses.group import Group
from liquepile.analyses.structure.pile_group import Structure
from liquepile.analyses.structure.spring_positions import contact_with
from liquepile.case import Case
from liquepile.errors import InputError
from liquepile.kernels.bricks import PROBED, Bricks
from liquepile.kernels.clock import COLLAPSED, Clock
from liquepile.kernels.continuum import Coupling, Nodes, shake_continuum
from liquepile.kernels.foundation import Foundation
from liquepile.kernels.lanes import WIDTH, whole_tiles
from liquepile.kernels.water import Water
from liquepile.motions.record import Record

MAX_STEPS = 2_000_000


class Model(NamedTuple):
    """The kernel's arguments."""

    bricks: Bricks
    nodes: Nodes
    water: Water
    coupling: Coupling
    foundation: Foundation
    clock: Clock


def build_solid(case: Case, structure: Structure, mesh: Mesh) -> Solid:
    """The ground on a mesh, with its piles' springs."""
    inner, profile = design_case(case), profile_on(case, mesh.z)
    rows = spring_rows(inner, structure, contact_with(inner.site, structure, mesh.z), with_cap=False)
    return Solid(case, mesh, profile, profile if inner is case else profile_on(inner, mesh.z), rows)


def _enclosed(case: Case, mesh: Mesh) -> NDArray[np.bool_]:
    """The cells of the plan that lie within the outer piles; at least the one nearest to their centre."""
    cells = np.stack(np.meshgrid(middles(mesh.x), middles(mesh.y)), axis=-1)
    points = case.plan.positions
    centre, half = (points.max(axis=0) + points.min(axis=0)) / 2, np.maximum(np.ptp(points, axis=0) / 2, 1e-6)
    order = 2 if case.cap.shape == "circle" else np.inf
    reach, outermost = (np.linalg.norm((p - centre) / half, order, axis=-1) for p in (cells, points))
    return reach <= max(outermost.max(), reach.min())


def _probes(solid: Solid) -> NDArray[np.intp]:
    """Two bricks of the weakest layer: under the cap's centre, and in the far corner."""
    mesh = solid.mesh
    cells = [int(np.searchsorted(mesh.x, 0.0)), (len(mesh.y) - 1) * solid.row - 2]
    return solid.entry(cells, probe_of(solid.profile))


def _clock(solid: Solid, structure: Structure, record: Record, refinement: float) -> Clock:
    clock = stepping.make_clock(record, min(solid.longest_step(), longest_step(structure)) / refinement)
    if clock.frames * clock.steps > MAX_STEPS:
        raise InputError(
            f"continuum.mesh: this case needs {clock.frames * clock.steps:,} steps of {clock.dt:.2g} s, and the "
            f"limit is {MAX_STEPS:,}. Use a coarser continuum.mesh or a shorter motion, or end site.layers "
            "above any hard rock and describe that in site.bedrock"
        )
    return clock


def build_model(solid: Solid, structure: Structure, record: Record, refinement: float = 1.0) -> Model:
    """Everything at rest. `refinement` divides the time step."""
    mesh, clock = solid.mesh, _clock(solid, structure, record, refinement)
    images = np.pad(mesh.pile_images, (0, whole_tiles(len(mesh.piles)) - len(mesh.piles)))
    nodes, carried, linked = solid.nodes(clock.dt, structure.face_top)
    foundation = build_foundation(
        structure,
        solid.rows,
        images,
        mesh.z,
        clock,
        mobile=solid.profile.mobile,
        pile_side=solid.pile_side(clock.dt),
        carried=carried,
        linked=linked,
    )
    bricks = solid.bricks(clock, _probes(solid))
    return Model(bricks, nodes, solid.water(bricks.soil), solid.coupling(len(images)), foundation, clock)


def _read(solid: Solid, structure: Structure, model: Model, status: int) -> Group:
    case, mesh, bricks, piles = solid.case, solid.mesh, model.bricks, model.foundation.piles
    group = read_foundation(structure, model.foundation, model.clock, status)
    strain, ratio = solid.field(bricks.peak_strain), 1 - solid.field(bricks.least_scale) ** 2
    beside = (mesh.z[1:] > case.cap.depth + 0.01) & (mesh.z[:-1] < case.piles.tip_depth)
    weights = (_enclosed(case, mesh) * np.outer(np.diff(mesh.y), np.diff(mesh.x))).ravel()
    group.values.update(
        enclosed_shear_strain=np.average(
            strain[beside].reshape(-1, len(weights)), axis=1, weights=weights
        ).max(),
        outer_shear_strain=strain[beside, -1, -1].max(),
        elements=mesh.elements,
        steps=len(group.histories["time"]) * model.clock.steps,
    )
    if bricks.soil.mobile and status != COLLAPSED:
        drainage, area = drain(bricks.soil, model.water), np.outer(np.diff(mesh.y), np.diff(mesh.x))
        settlement = solid.field(drainage.lost).sum(axis=0) / area
        group.values.update(
            enclosed_settlement=np.average(settlement.ravel(), weights=weights),
            outer_settlement=settlement[-1, -1],
            drainage_time=drainage.duration,
        )
        group.afterwards.update(time=drainage.time, settlement=drainage.share * settlement[-1, -1])
    for place, entry in zip(("enclosed", "outer"), _probes(solid), strict=True):
        kept = bricks.histories[
            : len(group.histories["time"]), bricks.probe[entry // WIDTH], :, entry % WIDTH
        ]
        group.histories.update({f"{place}_{name}": kept[:, i].astype(float) for i, name in enumerate(PROBED)})
        group.histories[f"{place}_pore_pressure_ratio"] = 1 - group.histories.pop(f"{place}_scale") ** 2
    ductility = ductility_of(piles)[:, mesh.twin]
    cap = model.foundation.cap[0]
    push, pull = structure.axial_forces(cap["least_rotation"], cap["most_rotation"])
    each = dict(zip("xy", case.plan.positions.T, strict=True))
    each |= {"ductility": ductility.max(axis=0), "head_ductility": ductility[0]}
    each |= {"deep_ductility": ductility[structure.deep].max(axis=0), "push": push, "pull": pull}
    section = {"shear_strain": strain[:, 0], "pore_pressure_ratio": ratio[:, 0]}
    if mesh.images == 4:
        section = {name: np.hstack([values[:, ::-1], values]) for name, values in section.items()}
    lines = np.append(-mesh.x[:0:-1], mesh.x) if mesh.images == 4 else mesh.x
    return replace(group, piles=each, section={"x": lines, "depth": mesh.z, **section})


@lru_cache(maxsize=1)
def _solid_of(case: Case, structure: Structure) -> Solid:
    return build_solid(case, structure, build_mesh(case))


def check_steps(case: Case, structure: Structure, record: Record) -> None:
    """Refuse a run that would be too long, before any model starts."""
    _clock(_solid_of(case, structure), structure, record, 1.0)


def run_continuum(
    case: Case,
    structure: Structure,
    record: Record,
    progress: stepping.Progress | None = None,
    refinement: float = 1.0,
) -> Group:
    """Shake the ground with its foundation. `refinement` divides the time step."""
    started = time.perf_counter()
    solid = _solid_of(case, structure)
    model = build_model(solid, structure, record, refinement)
    status = stepping.run_frames(
        "continuum", lambda *span: shake_continuum(*model, *span), model.clock, solid.mesh.elements, progress
    )
    error = stepping.energy_error("continuum", status, model.foundation.balance, model.nodes.balance)
    group = _read(solid, structure, model, status)
    group.values.update(energy_error=error, seconds=time.perf_counter() - started)
    return group
