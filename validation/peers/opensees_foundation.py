"""Every pile, the cap and the tank as a space frame in OpenSees, shaken in two directions.

It shares only the input with liquepile: the skeletons, the section, the masses and the node depths. It uses no
symmetry. Each pile is a finite-element beam with a P-delta transformation, which carries its axial force down to a
spring at its tip. The steps are implicit.
"""

import tempfile
from itertools import count
from typing import NamedTuple

import numpy as np
import openseespy.opensees as ops

from liquepile.analyses.dynamic.soil_springs import spring_rows
from liquepile.analyses.ground.depths import middles, to_nodes
from liquepile.analyses.ground.stepping import VISCOUS_TIME
from liquepile.analyses.structure.pile_group import hinge_length
from liquepile.motions.units import GRAVITY
from validation.peers.opensees_grounds import SWAYING, round_sections, round_spring
from validation.peers.opensees_group import PENALTY, add_link, add_node
from validation.peers.opensees_winkler import nodal_contact

FREE, HELD = (0,) * 6, (1,) * 6
RIGID = 1e3  # the axial stiffness of a pile with no fibres, over that of its spring
FIBRES = 24
# As the model is stated: GJ over EI, the stiffness of a pile that slips over its first, and the damping of heave.
TORSION, SLIPPING, HEAVE_DAMPING = 0.77, 0.02, 0.1


class Pile(NamedTuple):
    """What is needed to read one."""

    beams: list[list[int]]  # from the head down, one for each section
    tip: int
    tip_ground: int
    dead_load: float
    stiffness: float  # of the spring at its tip


def _on(tags, parent, place, masses=()):
    node = add_node(tags, place, FREE, masses)
    ops.rigidLink("beam", parent, node)
    return node


def _add_cap(tags, structure, tied):
    """Returns the cap, and the tank on it. The soil's nodes `tied` follow all but its heave."""
    level, mode, mass = -structure.depth[0], structure.modes[0], structure.cap_mass
    whole = structure.beam.axial_force * structure.count / GRAVITY
    cap, rock = (
        add_node(tags, (0, 0, level), FREE, (0, 0, whole, 0, 0, 0)),
        add_node(tags, (0, 0, level), HELD),
    )
    critical = 2 * np.sqrt(structure.axial_stiffness * structure.count * whole)
    add_link(tags, (rock, cap), 3, 0, HEAVE_DAMPING * critical)
    for axis in (4, 5):
        add_link(tags, (rock, cap), axis, -structure.overturning)
    own = np.array([structure.across_inertia, structure.cap_inertia]) - mass * structure.cap_height**2
    _on(tags, cap, (0, 0, level + structure.cap_height), (mass, mass, 0, *own, structure.twist_inertia))
    seat = add_node(tags, (0, 0, level), (0, 0, 1, 0, 0, 0))
    ops.equalDOF(cap, seat, 1, 2, 4, 5, 6)
    for node in tied:
        ops.equalDOF(_on(tags, seat, ops.nodeCoord(node)), node, 1, 2, 3)
    top, omega = (0, 0, level + mode.height), 2 * np.pi / mode.period
    base, tank = _on(tags, cap, top), add_node(tags, top, SWAYING, (mode.mass, mode.mass, 0, 0, 0, 0))
    for axis in (1, 2):
        add_link(tags, (base, tank), axis, mode.mass * omega**2, 2 * mode.damping * omega * mode.mass)
    return cap, tank


def _add_sections(tags, case, structure):
    """Sections that act side by side, and their EA: steel fibres for a pipe, or else the given curve's springs.

    Each has elements of its own: beside the soil's `Parallel` sections, one of moments made the matrix singular.
    """
    piles, beam, tag = case.piles, structure.beam, next(tags)
    twisting = float(TORSION * structure.section.slopes[0])
    if piles.kind == "steel_pipe":
        outer, inner = piles.diameter / 2, piles.diameter / 2 - piles.thickness
        area, radius = np.pi * (outer**2 - inner**2), np.sqrt((outer**2 + inner**2) / 2)
        ops.uniaxialMaterial("Steel01", tag, piles.yield_stress, piles.modulus, piles.hardening)
        ops.section("Fiber", tag, "-GJ", twisting)
        for angle in 2 * np.pi * np.arange(FIBRES) / FIBRES:
            ops.fiber(radius * np.cos(angle), radius * np.sin(angle), area / FIBRES, tag)
        return [tag], piles.modulus * area
    rigidity, last = RIGID * structure.axial_stiffness * np.ptp(structure.depth), beam.stiffness[-1]
    ops.section("Elastic", tag, 1.0, rigidity, last, last, 1.0, twisting)
    return [tag, *round_sections(tags, beam.stiffness[:-1], beam.yield_curvature[:-1], "Mz", "My")], rigidity


def _add_tip_spring(tags, piles, stiffness, dead_load, tip):
    """It carries what the shaking adds to the dead load, and slips at the case's capacities."""
    slider, spring, tag = next(tags), next(tags), next(tags)
    limits = np.array([piles.pull_capacity + dead_load, dead_load - piles.push_capacity]) / stiffness
    ops.uniaxialMaterial("ElasticPP", slider, (1 - SLIPPING) * stiffness, *limits.tolist())
    ops.uniaxialMaterial("Elastic", spring, SLIPPING * stiffness)
    ops.element(
        "zeroLength", tag, add_node(tags, ops.nodeCoord(tip), HELD), tip, "-mat", slider, spring, "-dir", 3, 3
    )


def _add_piles(tags, case, structure, cap, ground, rows, depths):
    depth, positions = structure.depth, case.plan.positions
    sections, rigidity = _add_sections(tags, case, structure)
    stiffness = float(1 / (1 / structure.axial_stiffness - np.ptp(depth) / rigidity))
    ops.geomTransf("PDelta", 1, 1.0, 0.0, 0.0)
    for section in sections:
        ops.beamIntegration("Legendre", section, section, 2)
    # Equal springs under a rigid cap carry its weight with the least sum of squares.
    balance = np.vstack([np.ones(len(positions)), positions.T])
    dead_loads = np.linalg.pinv(balance)[:, 0] * structure.beam.axial_force * structure.count
    masses = structure.section.mass * to_nodes(np.diff(depth))
    for place, dead_load in zip(positions, dead_loads.tolist(), strict=True):
        nodes = [
            add_node(tags, (*place, -z), (0, 0, 0, 0, 0, z == depth[-1]), (mass, mass, 0, 0, 0, 0))
            for z, mass in zip(depth, masses, strict=True)
        ]
        ops.rigidLink("beam", cap, nodes[0])
        # Loaded from both ends, the piles leave the cap level, as it was built.
        ops.load(nodes[0], 0.0, 0.0, -dead_load, 0.0, 0.0, 0.0)
        ops.load(nodes[-1], 0.0, 0.0, dead_load, 0.0, 0.0, 0.0)
        beams = [[next(tags) for _ in sections] for _ in nodes[1:]]
        for abreast, upper, lower in zip(beams, nodes, nodes[1:], strict=False):
            for tag, section in zip(abreast, sections, strict=True):
                ops.element("dispBeamColumn", tag, upper, lower, 1, section)
        for i, z in enumerate(depths):
            end = _on(tags, cap, (*place, -z)) if rows.arm[i] else nodes[rows.node[i]]
            round_spring(
                tags, rows.materials[i], rows.length[i], rows.area[i], (ground.node_at(place, z), end)
            )
        _add_tip_spring(tags, case.piles, stiffness, dead_load, nodes[-1])
        yield Pile(beams, nodes[-1], ground.node_at(place, depth[-1]), dead_load, stiffness)


def _start(record, algorithm):
    """Apply the dead load in one long step, since only dashpots hold the ground, and then add the shaking."""
    ops.rayleigh(0.0, 0.0, 0.0, VISCOUS_TIME)
    ops.constraints("Penalty", PENALTY, PENALTY)
    ops.numberer("RCM")
    ops.system("Mumps")
    ops.test("NormDispIncr", 1e-6, 60)
    ops.algorithm("KrylovNewton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    if ops.analyze(1, 100.0):
        raise RuntimeError("OpenSees did not carry the dead load")
    ops.loadConst("-time", 0.0)
    ops.algorithm(*algorithm)
    for axis, component in enumerate(record.components, 1):
        ops.timeSeries("Path", 1 + axis, "-dt", record.dt, "-values", *component.acceleration.tolist())
        ops.pattern("UniformExcitation", 1 + axis, axis, "-accel", 1 + axis)


def _step(dt, halvings=4):
    if ops.analyze(1, dt):
        if not halvings:
            raise RuntimeError("OpenSees did not converge")
        _step(dt / 2, halvings - 1)
        _step(dt / 2, halvings - 1)


def _curvatures(beams):
    """At the Gauss points of a pile's `beams`."""
    return [complex(*ops.sectionDeformation(tags[0], point)[1:3]) for tags in beams for point in (1, 2)]


def _head_ductility(curvature, depth, hinge, limit):
    """The elastic curvature at the head plus the mean plastic one over the `hinge`, over the yield curvature.

    `curvature` is (times, piles, Gauss points), and its `limit` is (times, piles).
    """
    head = curvature[..., :1] + (curvature[..., :1] - curvature[..., 1:2]) * (np.sqrt(3) - 1) / 2
    edges = np.sort(np.append(depth, middles(depth)))[: curvature.shape[-1] + 1]
    weights, plastic, found = np.diff(np.minimum(edges - depth[0], hinge)) / hinge, 0j, []
    for total, radius in zip(np.concatenate([head, curvature], axis=-1), limit, strict=True):
        elastic = total - plastic
        elastic *= radius[:, None] / np.maximum(np.abs(elastic), radius[:, None])
        plastic = total - elastic
        found.append(np.abs(elastic[:, 0] + plastic[:, 1:] @ weights) / radius)
    return np.array(found)


def _shake(case, structure, ground, record, dt):
    tags, fibres, hinge = count(1000), case.piles.kind == "steel_pipe", hinge_length(case)
    rows = spring_rows(case, structure, nodal_contact(case, structure), ground.with_cap)
    depths = np.where(rows.arm > 0, rows.depth, structure.depth[rows.node])
    cap, tank = _add_cap(tags, structure, ground.build(tags, case, structure, depths))
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    piles = list(_add_piles(tags, case, structure, cap, ground, rows, depths))
    _start(record, ground.algorithm)
    top = np.searchsorted(structure.depth, structure.depth[0] + hinge)

    def read():
        _step(dt)
        forces = np.array([[ops.eleForce(tag) for tag in pile.beams[0]] for pile in piles]).sum(axis=1)
        tips = np.mean([complex(*ops.nodeDisp(pile.tip_ground)[:2]) for pile in piles])
        return (
            complex(*ops.nodeDisp(cap)[:2]) - tips,
            complex(*ops.nodeAccel(tank)[:2]),
            complex(ops.nodeDisp(cap, 5), -ops.nodeDisp(cap, 4)),
            ops.nodeDisp(cap, 6),
            forces[:, 4] - 1j * forces[:, 3],
            -forces[:, 2],
            [-ops.nodeDisp(pile.tip, 3) for pile in piles],
            [_curvatures(pile.beams[:top]) for pile in piles],
        )

    time = dt * np.arange(1, round(record.duration / dt) + 1)
    sway, shaken, rotation, twist, moment, axial, sunk, curvature = map(
        np.array, zip(*[read() for _ in time], strict=True)
    )
    slip = (sunk - (axial - [pile.dead_load for pile in piles]) / piles[0].stiffness) / (1 - SLIPPING)
    limit = np.full(axial.shape, structure.section.yield_curvature)
    if fibres:
        squash = structure.section.squash_load
        limit *= (squash - np.abs(axial)) / (squash - structure.beam.axial_force)
    return {
        "time": time,
        "cap_displacement": sway,
        "tank_acceleration": shaken
        + np.interp(time, record.time, record.acceleration + 1j * record.across.acceleration),
        "cap_rotation": rotation,
        "cap_twist": twist,
        "head_moment": moment,
        "push": np.maximum(axial, 0),
        "plunge": np.maximum(slip, 0),
        "pull_out": np.maximum(-slip, 0),
        "head_ductility": _head_ductility(curvature, structure.depth, hinge, limit),
    }


def run(case, structure, ground, record, dt):
    """Histories under liquepile's names, in one of `opensees_grounds`.

    A horizontal vector is a complex number, and what a pile has comes with a column for each.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        ops.wipe()
        ops.logFile(f"{folder}/log", "-noEcho")
        try:
            return _shake(case, structure, ground, record, dt)
        finally:
            ops.wipe()
