"""Set up the dynamic piles, springs, cap and tank, and read their results. Shared by the dynamic models."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.analyses.ground import bowl_parameters, mobility_parameters, stepping
from liquepile.analyses.ground.depths import Floats, interpolation, lumped, to_nodes
from liquepile.analyses.ground.element_test import tiled
from liquepile.analyses.ground.sand import properties
from liquepile.analyses.group import Group
from liquepile.analyses.structure.pile_group import NEVER, Structure
from liquepile.analyses.structure.spring_positions import Contact
from liquepile.case import Case
from liquepile.case.settings import Springs as SpringSettings
from liquepile.codes import api_springs, jra
from liquepile.kernels import beam, soil
from liquepile.kernels.clock import BALANCE, COLLAPSED, Clock
from liquepile.kernels.foundation import CAP, HISTORIES, TANK, Foundation, Piles
from liquepile.kernels.lanes import WIDTH, Singles, padded, whole_tiles, zeros
from liquepile.kernels.springs import Attachment, Springs

_STRESS_WIDTH = SpringSettings().stress_width  # with which the mobility law's springs yield at API's pressure
_SIDE_STIFFNESS = 4.0  # of an embedded face, over G and its height (Novak)
_LONGEST_STEP = 0.001  # s: beyond it, the mass that the springs need would load piles in liquefied sand


class SpringRows(NamedTuple):
    """The soil springs of one pile, in kN and m."""

    node: NDArray[np.int32]
    share: Floats
    depth: Floats
    arm: Floats
    length: Floats  # stretch for a unit strain
    area: Floats  # force for a unit stress
    materials: Floats

    @property
    def stiffness(self) -> Floats:
        """At small strain."""
        modulus = (
            self.materials[:, soil.STIFFNESS : soil.YIELD_STRAIN].sum(axis=1)
            + self.materials[:, soil.RESIDUAL]
            + self.materials[:, soil.BENDING]
        )
        return np.asarray(modulus * self.area / self.length)


def _spring_soil(case: Case, contact: Contact) -> tuple[Floats, Floats]:
    """The springs' materials, and the passive pressure over the strength of the soil on the cap's face."""
    site, ground, diameter = case.site, contact.ground, case.piles.diameter
    stress = ground.vertical_stress
    if not site.is_mobile:
        passive = jra.passive_pressure(stress, ground.friction_angle, ground.cohesion)
        return bowl_parameters.spring_materials(site, ground), passive / ground.strength
    found = properties(site, ground)
    limit = api_springs.sand_limit(ground.depth, stress, found.friction_angle, diameter, cyclic=False)
    limit += (found.cohesion > 0) * api_springs.clay_limit(
        ground.depth, stress * (found.friction_angle == 0), found.cohesion, diameter
    )
    strength = np.where(contact.on_cap, found.strength, limit / (_STRESS_WIDTH * diameter))
    passive = jra.passive_pressure(stress, found.friction_angle, found.cohesion)
    return mobility_parameters.spring_materials(site, ground, strength), passive / strength


def spring_rows(case: Case, structure: Structure, contact: Contact, with_cap: bool) -> SpringRows:
    """The springs along a pile, and its share of the cap's, which yield at the passive pressure."""
    ground, on_cap, diameter = contact.ground, contact.on_cap, case.piles.diameter
    materials, passive = _spring_soil(case, contact)
    face = case.plan.length * passive
    rows = SpringRows(
        node=contact.node,
        share=contact.share,
        depth=ground.depth,
        arm=contact.arm,
        length=np.where(on_cap, face / _SIDE_STIFFNESS, case.springs.strain_width * diameter),
        area=contact.length * np.where(on_cap, face / structure.count, case.springs.stress_width * diameter),
        materials=materials,
    )
    kept = np.flatnonzero(~on_cap | with_cap)
    if not structure.tip_stiffness:
        return SpringRows._make(column[kept] for column in rows)
    rows = SpringRows._make(column[np.append(kept, kept[-1])] for column in rows)
    rows.share[-1], rows.depth[-1], rows.length[-1], rows.area[-1] = 1, structure.depth[-1] - 1e-6, 1, 1
    rows.materials[-1, soil.STIFFNESS : soil.YIELD_STRAIN], rows.materials[-1, soil.SOFTENING] = 0, 0
    rows.materials[-1, [soil.RESIDUAL, soil.BENDING]] = structure.tip_stiffness, 0
    return rows


def _cap_mass(structure: Structure) -> Floats:
    """For rotation, then sway."""
    moment = structure.cap_mass * structure.cap_height
    return np.array([[structure.cap_inertia, moment], [moment, structure.cap_mass]])


def longest_step(structure: Structure) -> float:
    """A step that follows the fastest vibration of the tank and the rocking cap, twelve to a cycle."""
    flexibility = np.linalg.inv(_cap_mass(structure))
    squared, damping = abs(structure.rocking) * flexibility[0, 0], 0.0
    for mode in structure.modes:
        arm = np.array([mode.height, 1.0])
        mobility = 1 + mode.mass * arm @ flexibility @ arm
        squared += (2 * np.pi / mode.period) ** 2 * mobility
        damping += 4 * np.pi * mode.damping / mode.period * mobility
    return min(_LONGEST_STEP, 0.5 / max(math.sqrt(squared), damping))


def _stepping_mass(
    structure: Structure, rows: SpringRows, mass: Floats, dt: float, pile_side: Floats | float
) -> tuple[Floats, Floats]:
    """One pile's M and its factored M + (dt^2 / 4) K. Springs add to M only where it is too little."""
    band = np.zeros((len(mass) + 1, 3))
    beam.assemble(
        structure.beam, np.full(len(mass), structure.section.slopes[0] * stepping.reach(dt)), 0.0, band
    )
    needed = pile_side * stepping.reach(dt) * rows.stiffness
    at_nodes = lumped(rows.node, rows.share, needed, len(mass))
    at_nodes[0] -= structure.cap_mass / structure.count / 4
    inertia = np.maximum(mass, at_nodes)
    band[1:, 0] += inertia
    band[0, 0] += needed @ rows.arm**2
    beam.eliminate(band)
    return inertia, band


def _flat(per_row: Floats, stride: int) -> Singles:
    """Repeat each row for every pile, with spare rows for the kernels to overrun."""
    return padded(np.repeat(per_row, stride), whole_tiles((len(per_row) + 2) * stride) + WIDTH)


def _piles(structure: Structure, images: Floats, mass: Floats, inertia: Floats, factors: Floats) -> Piles:
    stride, pile = len(images), structure.beam
    size = len(_flat(mass, stride))
    state = (
        "velocity",
        "displacement",
        "turn",
        "slope",
        "skeleton_moment",
        "moment",
        "shear",
        "mean_shear",
        "force",
        "shape",
    )
    return Piles(
        stride=stride,
        nodes=len(mass),
        total=float(structure.count),
        images=padded(np.tile(images, len(mass)), size),
        # Spare lanes never bend, or they could buckle on their own.
        inverse_spacing=padded(np.outer(pile.inverse_spacing, images > 0), size),
        inverse_length=_flat(pile.inverse_length, stride),
        mass=_flat(mass, stride),
        inertia=_flat(inertia, stride),
        stiffness=pile.stiffness.astype(np.float32),
        yield_curvature=pile.yield_curvature.astype(np.float32),
        axial_force=pile.axial_force,
        factors=factors.astype(np.float32),
        hinge=np.array([_flat(row, stride) for row in pile.hinge], dtype=np.float32).reshape(-1, size),
        elastic_limit=pile.elastic_limit,
        plastic=zeros(size + len(pile.hinge) * stride),
        elastic=zeros(len(pile.stiffness), size),
        **{
            name: zeros(size)
            for name in (*state, "peak_curvature", "peak_moment", "peak_shear", "peak_hinged")
        },
    )


def _attachment(node: NDArray[np.int32], share: Floats, stride: int) -> Attachment:
    position = node - node[np.arange(len(node)) // WIDTH * WIDTH]
    return Attachment(node, _flat(position.astype(float), 1), _flat(share, stride))


def _springs(structure: Structure, rows: SpringRows, images: Floats, levels: Floats, mobile: bool) -> Springs:
    stride, count = len(images), len(rows.node)
    if stride == 1:
        state = soil.at_rest(tiled(rows.materials), mobile=mobile)
    else:
        kind = np.repeat(np.arange(count, dtype=np.int32), stride // WIDTH)
        state = soil.at_rest(tiled(np.repeat(rows.materials, WIDTH, axis=0)), kind, mobile=mobile)
    level, share = interpolation(levels, np.append(rows.depth, structure.depth[-1]))
    area = _flat(rows.area, stride)
    return Springs(
        stride=stride,
        soil=state,
        pile=_attachment(rows.node, rows.share, stride),
        ground=_attachment(level[:-1], share[:-1], stride),
        first_row=np.searchsorted(rows.node, np.arange(len(structure.depth))).astype(np.int32),
        faces=int(np.count_nonzero(rows.arm)),
        arm=_flat(rows.arm, stride),
        tip_level=int(level[-1]),
        tip_share=float(share[-1]),
        images=padded(np.tile(images, count), len(area)),
        inverse_length=_flat(1 / rows.length, stride),
        area=area,
        force=zeros(len(area)),
        borrowed=zeros(len(area)),
    )


def build_foundation(
    structure: Structure,
    rows: SpringRows,
    images: Floats,
    levels: Floats,
    clock: Clock,
    *,
    mobile: bool,
    pile_side: Floats | float = 1.0,
    carried: Floats | float = 0.0,
    linked: Floats | float = 0.0,
) -> Foundation:
    """The foundation at rest, in ground that has nodes at the depths `levels`.

    `images` says how many real piles each solved one stands for. Ground that the piles can move gives the rest:
    the multiple of each spring's stiffness that the pile's mass must bear, and the mass of soil that the cap
    has `carried` or, for the step alone, `linked` to it.
    """
    mass = structure.section.mass * to_nodes(np.diff(structure.depth))
    inertia, band = _stepping_mass(structure, rows, mass, clock.dt, pile_side)
    condensed = structure.count * np.array([[band[0, 0], band[1, 1]], [band[1, 1], band[1, 0]]])
    cap_mass = _cap_mass(structure) + carried
    inverse = np.linalg.inv(cap_mass + condensed + linked)
    cap = np.zeros(1, CAP)
    (cap["inertia"], cap["mass_moment"]), (_, cap["mass"]) = cap_mass
    (cap["rotation_by_moment"], cap["sway_by_moment"]), (_, cap["sway_by_force"]) = inverse
    (cap["linked_inertia"], cap["linked_moment"]), (_, cap["linked_mass"]) = linked + np.zeros((2, 2))
    cap["rocking"], cap["collapse"] = structure.rocking, structure.collapse
    tanks = np.zeros(len(structure.modes), TANK)
    for tank, mode in zip(tanks, structure.modes, strict=True):
        tank["mass"], tank["height"], tank["stiffness"] = mode.mass, mode.height, mode.stiffness
        tank["dashpot"] = mode.mass * 4 * np.pi * mode.damping / mode.period
        tank["yield_stretch"] = min(mode.yield_acceleration * mode.mass / mode.stiffness, NEVER)
        tank["hardening"] = mode.hardening
    return Foundation(
        piles=_piles(structure, images, mass, inertia, band),
        springs=_springs(structure, rows, images, levels, mobile),
        cap=cap,
        tanks=tanks,
        balance=np.zeros(1, BALANCE),
        histories=np.zeros((clock.frames, len(HISTORIES))),
        head_histories=zeros(clock.frames, 2, len(images)),
    )


def by_pile(piles: Piles, flat: Singles) -> Floats:
    """(nodes, solved piles), without the spare lanes."""
    return (
        flat[: piles.nodes * piles.stride]
        .reshape(piles.nodes, -1)[:, piles.images[: piles.stride] > 0]
        .astype(float)
    )


def ductility_of(piles: Piles) -> Floats:
    """(nodes, solved piles)."""
    peak = by_pile(piles, piles.peak_curvature)
    if len(piles.hinge):  # which is followed only once a frame
        peak = np.maximum(np.minimum(peak, piles.elastic_limit), by_pile(piles, piles.peak_hinged))
    return peak / piles.elastic_limit


def read_foundation(structure: Structure, foundation: Foundation, clock: Clock, status: int) -> Group:
    """Peaks over all piles, with the profile and history of the most ductile one."""
    piles, cap, tank = foundation.piles, foundation.cap[0], foundation.tanks[0]
    ductility = ductility_of(piles)
    worst = int(ductility.max(axis=0).argmax())
    push, pull = structure.axial_forces(cap["least_rotation"], cap["most_rotation"])
    values = {
        "ductility": ductility.max(),
        "head_ductility": ductility[0].max(),
        "deep_ductility": ductility[structure.deep].max(),
        "cap_displacement": abs(cap["peak_sway"]),
        "shear": by_pile(piles, piles.peak_shear).max(),
        "push": push.max(),
        "pull": pull.max(),
        "collapsed": status == COLLAPSED,
        "tank_acceleration": tank["peak_force"] / tank["mass"],
    }
    profiles = {
        "depth": structure.depth,
        "displacement": by_pile(piles, piles.shape)[:, worst] * np.sign(cap["peak_sway"]),
        "ductility": ductility.max(axis=1),
        "moment": by_pile(piles, piles.peak_moment).max(axis=1),
    }
    histories = {
        "time": stepping.frame_times(clock),
        **dict(zip(HISTORIES, foundation.histories.T, strict=True)),
        "head_curvature": foundation.head_histories[:, 0, worst].astype(float),
        "head_moment": foundation.head_histories[:, 1, worst].astype(float),
    }
    if foundation.springs.soil.mobile and status != COLLAPSED:
        values["lasting_displacement"] = abs(stepping.lasting(histories["cap_displacement"], clock))
    if status == COLLAPSED:
        end = int(np.abs(foundation.histories[:, 0]).argmax()) + 1
        histories = {name: history[:end] for name, history in histories.items()}
    return Group(values, profiles, histories)
