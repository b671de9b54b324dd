"""The `continuum` model rebuilt from OpenSees' own elements, with pore pressure off.

It shares only the input with liquepile: the grid lines, the skeletons, the section and the masses. It solves
half the ground where liquepile solves a quarter, its piles are elastic finite-element beams, and its steps are
implicit. Each pile must stand at the centre of a cell that is its footprint.
"""

import tempfile
from itertools import combinations, count

import numpy as np
import openseespy.opensees as ops

from liquepile.analyses.dynamic.ground_bricks import p_wave_velocity
from liquepile.analyses.dynamic.soil_springs import spring_rows
from liquepile.analyses.ground.depths import interpolation, to_nodes
from liquepile.analyses.ground.stepping import VISCOUS_TIME
from liquepile.kernels import soil
from validation.peers.opensees_bricks import bricks, elastic_material
from validation.peers.opensees_winkler import nodal_contact, soil_spring

PENALTY, TIE = 1e13, 1e9  # kN/m; a soil spring has under 1e6
SHARE = 0.5  # of the cap and the tank


def add_node(tags, place, held, mass=()):
    tag = next(tags)
    ops.model("basic", "-ndm", 3, "-ndf", len(held))
    ops.node(tag, *map(float, place))
    if any(held):
        ops.fix(tag, *map(int, held))
    if len(mass):
        ops.mass(tag, *map(float, mass))
    return tag


def add_link(tags, ends, direction, stiffness, dashpot=0.0):
    tag = next(tags)
    ops.uniaxialMaterial("Elastic", tag, float(stiffness), float(dashpot))
    ops.element("zeroLength", tag, *map(int, ends), "-mat", tag, "-dir", direction)
    return tag


def mean_of(tags, nodes, weights, directions=(1,)):
    """A node that sways as the weighted mean of others, and does not stiffen them.

    For factors c that add up to zero, springs of -K c_i c_j between all pairs store K (sum of c u)^2 / 2.
    """
    mean = add_node(tags, (0, 0, 0), [axis not in directions for axis in (1, 2, 3)])
    for (one, first), (other, second) in combinations(zip([*nodes, mean], [*weights, -1], strict=True), 2):
        for direction in directions if first * second else ():
            add_link(tags, (one, other), direction, -TIE * first * second)
    return mean


def add_materials(case, profile):
    ground = profile.ground
    speed = p_wave_velocity(case, ground)
    bulk = ground.density * speed**2 - 4 / 3 * ground.modulus
    for k, (modulus, material) in enumerate(zip(ground.modulus, profile.materials, strict=True)):
        if ground.elastic[k]:
            elastic_material(k + 1, modulus, bulk[k], 0.0)
            continue
        limits = material[soil.YIELD_STRAIN : soil.RESIDUAL]
        strain = np.append(limits, 2 * limits[-1])
        secant = np.minimum(1, limits / strain[:, None]) @ material[: soil.SLIDERS] + material[soil.RESIDUAL]
        ops.nDMaterial(
            "PressureIndependMultiYield",
            *(k + 1, 3, 0.0, modulus, bulk[k], secant[-1] * strain[-1], 0.1, -len(strain)),
            *np.column_stack([strain, secant / modulus]).ravel().tolist(),
        )


def add_ground(tags, structure, profile, x, y, under_cap, mirrors=True, element="SSPbrick"):
    """Bricks on dashpots, between `mirrors` or with free sides. Returns their nodes as (z, y, x)."""
    z, areas = profile.depth, np.outer(np.diff(y), np.diff(x))
    displaced = np.diff(np.clip(z, structure.face_top, structure.depth[0]))[:, None, None] * under_cap
    mass = profile.ground.density[:, None, None] * (np.diff(z)[:, None, None] - displaced) * areas
    for axis in range(3):
        mass = np.apply_along_axis(to_nodes, axis, mass)
    base = profile.impedance * np.outer(to_nodes(np.diff(y)), to_nodes(np.diff(x)))
    grid = np.zeros(mass.shape, int)
    for k, j, i in np.ndindex(grid.shape):
        end, place = i in (0, len(x) - 1), (x[i], y[j], -z[k])
        held = (0, end or j in (0, len(y) - 1), end) if mirrors else (0, 0, 0)
        grid[k, j, i] = add_node(tags, place, held, [mass[k, j, i]] * 3)
        if k == len(z) - 1:
            rock = add_node(tags, place, (1, 1, 1))
            for direction, factor in enumerate((1, 1, 2), 1):
                add_link(tags, (rock, grid[k, j, i]), direction, 0, factor * base[j, i])
    for _, nodes, k in bricks(grid):
        ops.element(element, next(tags), *nodes, k + 1)
    for k in np.flatnonzero(~profile.ground.elastic).tolist():
        ops.updateMaterialStage("-material", k + 1, "-stage", 1)
    return grid


def within_cap(levels, under_cap):
    """The nodes of some levels of the grid that belong to the cells `under_cap`."""
    return np.unique([levels[:, j : j + 2, i : i + 2] for j, i in np.argwhere(under_cap)])


def _add_cap(tags, structure, tied):
    """The cap on its rocking spring, with the soil's nodes `tied` to it. Returns it and the tank."""
    level, mode, mass = -structure.depth[0], structure.modes[0], SHARE * structure.cap_mass
    cap = add_node(tags, (0, 0, level), (0, 1, 1, 1, 0, 1))
    add_link(tags, (add_node(tags, (0, 0, level), (1,) * 6), cap), 5, SHARE * structure.rocking)

    def on_cap(place, masses=()):
        node = add_node(tags, place, (0,) * 6, masses)
        ops.rigidLink("beam", cap, node)
        return node

    inertia = SHARE * structure.cap_inertia - mass * structure.cap_height**2
    on_cap((0, 0, level + structure.cap_height), (mass, 0, 0, 0, inertia, 0))
    for node in tied.tolist():
        ops.equalDOF(on_cap(ops.nodeCoord(node)), node, 1, 2, 3)
    top, omega, mass = (0, 0, level + mode.height), 2 * np.pi / mode.period, SHARE * mode.mass
    tank = add_node(tags, top, (0, 1, 1, 1, 1, 1), (mass, 0, 0, 0, 0, 0))
    add_link(tags, (on_cap(top), tank), 1, mass * omega**2, 2 * mode.damping * omega * mass)
    return cap, tank


def _add_pile(tags, case, structure, place, cap, corners, levels):
    """A pile on springs to the mean of `corners`. Returns its top element."""
    depth, rigidity = structure.depth, structure.section.slopes[0]
    nodes = [
        add_node(tags, (*place, -z), (0, 1, z == depth[-1], 1, 0, 1), (mass, 0, 0, 0, 0, 0))
        for z, mass in zip(depth, structure.section.mass * to_nodes(np.diff(depth)), strict=True)
    ]
    ops.equalDOF(cap, nodes[0], 1, 5)
    ops.load(nodes[0], 0.0, 0.0, -structure.beam.axial_force, 0.0, 0.0, 0.0)
    beams = [next(tags) for _ in nodes[1:]]
    for tag, upper, lower in zip(beams, nodes, nodes[1:], strict=False):
        ops.element("elasticBeamColumn", tag, upper, lower, 100.0, rigidity, 1.0, 1.0, 1.0, 1.0, 1)
    means = [mean_of(tags, level.ravel(), [0.25] * 4) for level in corners]

    def ground(z):
        (level,), (share,) = interpolation(levels, np.array([z]))
        return mean_of(tags, means[level : level + 2], (1 - share, share))

    rows = spring_rows(case, structure, nodal_contact(case, structure), with_cap=False)
    springs = zip(rows.node, rows.depth, rows.length, rows.area, rows.materials, strict=True)
    for node, z, length, area, material in springs:
        # A spring needs the same freedoms at both ends.
        end = add_node(tags, (0, 0, 0), (0, 1, 1))
        ops.equalDOF(nodes[node], end, 1)
        soil_spring(next(tags), material, length, area, (ground(z), end))
    return beams[0]


def _histories(case, structure, mesh, profile, record):
    tags, x = count(1000), np.append(-mesh.x[:0:-1], mesh.x)
    under_cap = np.hstack([mesh.under_cap[:, ::-1], mesh.under_cap])
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    add_materials(case, profile)
    grid = add_ground(tags, structure, profile, x, mesh.y, under_cap)
    cap, tank = _add_cap(tags, structure, within_cap(grid[mesh.z <= case.cap.depth], under_cap))
    ops.geomTransf("PDelta", 1, 1.0, 0.0, 0.0)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    piles = {}
    for place in case.plan.positions[case.plan.positions[:, 1] > 0]:
        i, j = np.searchsorted(x, place[0]), np.searchsorted(mesh.y, place[1])
        corners = grid[:, j - 1 : j + 1, i - 1 : i + 1]
        piles[tuple(place)] = _add_pile(tags, case, structure, place, cap, corners, mesh.z)
    ops.rayleigh(0.0, 0.0, 0.0, VISCOUS_TIME)
    ops.timeSeries("Path", 2, "-dt", record.dt, "-values", *record.acceleration.tolist())
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    ops.constraints("Penalty", PENALTY, PENALTY)
    ops.numberer("RCM")
    ops.system("Mumps")
    ops.test("NormDispIncr", 1e-5, 60)
    ops.algorithm("KrylovNewton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    heads = [piles[tuple(place)] for place in mesh.piles]
    for shaking in record.acceleration[1:]:
        if ops.analyze(1, record.dt):
            raise RuntimeError("OpenSees did not converge")
        yield (
            ops.nodeDisp(cap, 1),
            ops.nodeDisp(cap, 5),
            ops.nodeAccel(tank, 1) + shaking,
            ops.nodeDisp(int(grid[0, -1, -1]), 1),
            *(ops.eleResponse(head, "force")[4] for head in heads),
        )


def run(case, structure, mesh, profile, record):
    """(samples after the first, quantities), relative to the input but for the acceleration.

    They are the cap's sway and rotation, the tank's acceleration, the far corner's sway, and the head moment of
    each of the mesh's piles.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        ops.wipe()
        ops.logFile(f"{folder}/log", "-noEcho")
        try:
            return np.array(list(_histories(case, structure, mesh, profile, record)))
        finally:
            ops.wipe()
