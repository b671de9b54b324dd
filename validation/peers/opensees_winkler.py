"""The `winkler` model rebuilt from OpenSees' own elements, with pore pressure off.

It shares only the input with liquepile: the springs' skeletons, the section and the masses. The pile is a
finite-element beam with a P-delta transformation, and the steps are implicit Newmark.
"""

import tempfile
import time
from itertools import count
from pathlib import Path

import numpy as np
import openseespy.opensees as ops

from liquepile.analyses.dynamic.soil_springs import spring_rows
from liquepile.analyses.ground.depths import middles, to_nodes
from liquepile.analyses.ground.profile import boundaries, ground_at
from liquepile.analyses.ground.stepping import VISCOUS_TIME
from liquepile.analyses.structure.spring_positions import Contact
from liquepile.kernels import soil

COLUMN_AREA = 1e5  # m2 for each pile, so that the pile does not disturb the free field
PILE, CAP_CENTRE, TANK_BASE, TANK, FIXED, COLUMN = 1, 901, 902, 903, 904, 1000


def backbone(tag, limits, stiffness, residual):
    """A Masing material with the skeleton of parallel elastic-plastic springs."""
    if not stiffness.any():
        ops.uniaxialMaterial("Elastic", tag, float(residual))
        return
    strain = np.append(limits, 1e3 * limits[-1] + 1)
    stress = np.minimum(strain[:, None], limits) @ stiffness + max(residual, 1e-9 * stiffness.sum()) * strain
    ops.uniaxialMaterial("MultiLinear", tag, *np.column_stack([strain, stress]).ravel().tolist())


def soil_spring(tag, material, length, area, ends):
    """A lateral spring whose force is `area` times the stress at a strain of its stretch over `length`."""
    limits, stiffness = material[soil.YIELD_STRAIN : soil.RESIDUAL], material[: soil.SLIDERS]
    backbone(tag, limits * length, stiffness * area / length, material[soil.RESIDUAL] * area / length)
    ops.element("zeroLength", tag, *ends, "-mat", tag, "-dir", 1, "-doRayleigh", 1)


def nodal_contact(case, structure):
    """Springs lumped at the nodes in the usual way, and split where a node's length spans two layers."""
    nodes, lines = structure.depth, boundaries(case.site)
    cells = middles(nodes)
    face = np.linspace(structure.face_top, nodes[0], 5)
    edges = np.unique(
        np.concatenate([face, cells, nodes[-1:], lines[(lines > face[0]) & (lines < nodes[-1])]])
    )
    depth = middles(edges)
    arm = np.maximum(nodes[0] - depth, 0)
    return Contact(np.searchsorted(cells, depth), 0 * depth, arm, np.diff(edges), ground_at(case.site, depth))


def add_pile(structure, element, points):
    """One pile below the origin, with its share of the rocking spring."""
    depth, beam = structure.depth, structure.beam
    for i, mass in enumerate(structure.section.mass * to_nodes(np.diff(depth))):
        ops.node(PILE + i, 0.0, float(depth[0] - depth[i]), "-mass", float(mass), 0.0, 0.0)
    ops.fix(PILE + len(depth) - 1, 0, 1, 0)
    backbone(1, beam.yield_curvature[:-1], beam.stiffness[:-1], beam.stiffness[-1])
    ops.uniaxialMaterial("Elastic", 2, 1e3 * structure.section.rigidity)
    ops.section("Aggregator", 1, 2, "P", 1, "Mz")
    ops.geomTransf("PDelta", 1)
    ops.beamIntegration(points[0], 1, 1, points[1])
    for i in range(len(depth) - 1):
        ops.element(element, PILE + i, PILE + i, PILE + i + 1, 1, 1)
    ops.node(FIXED, 0.0, 0.0)
    ops.fix(FIXED, 1, 1, 1)
    ops.uniaxialMaterial("Elastic", 3, structure.rocking / structure.count)
    ops.element("zeroLength", FIXED, FIXED, PILE, "-mat", 3, "-dir", 3)


def add_cap_and_tank(structure, share):
    """The cap and the tank, times `share`, rigid on the pile's head."""
    mode, mass = structure.modes[0], structure.cap_mass * share
    inertia = structure.cap_inertia * share - mass * structure.cap_height**2
    ops.node(CAP_CENTRE, 0.0, structure.cap_height, "-mass", mass, 0.0, inertia)
    ops.node(TANK_BASE, 0.0, mode.height)
    ops.node(TANK, 0.0, mode.height, "-mass", mode.mass * share, 0.0, 0.0)
    ops.fix(TANK, 0, 1, 1)
    ops.rigidLink("beam", PILE, CAP_CENTRE)
    ops.rigidLink("beam", PILE, TANK_BASE)
    omega = 2 * np.pi / mode.period
    ops.uniaxialMaterial(
        "Elastic", 4, mode.mass * share * omega**2, 2 * mode.damping * omega * mode.mass * share
    )
    ops.element("zeroLength", TANK, TANK_BASE, TANK, "-mat", 4, "-dir", 1)


def apply_dead_load(structure):
    """Load the pile axially, and hold that load."""
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(PILE, 0.0, -structure.beam.axial_force, 0.0)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("ProfileSPD")
    ops.test("NormDispIncr", 1e-7, 100)
    ops.algorithm("KrylovNewton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    ops.analyze(1)
    ops.loadConst("-time", 0.0)


def column_nodes(profile, depths):
    """The depths of a column's nodes, with one at each of `depths`, and the element that each gap lies in."""
    nodes = np.unique(
        np.round(np.concatenate([depths, profile.depth[profile.depth > depths.max() + 0.1], [0.0]]), 9)
    )
    return nodes, np.searchsorted(profile.depth, middles(nodes)) - 1


def _add_column(profile, depths, tags):
    """The column, with extra nodes where springs attach. Returns the depths of its nodes."""
    nodes, host = column_nodes(profile, depths)
    for i, mass in enumerate(to_nodes(profile.ground.density[host] * np.diff(nodes))):
        ops.node(COLUMN + i, 0.0, 0.0, "-mass", float(mass) * COLUMN_AREA, 0.0, 0.0)
        ops.fix(COLUMN + i, 0, 1, 1)
    for i, thickness in enumerate(np.diff(nodes)):
        soil_spring(
            next(tags), profile.materials[host[i]], thickness, COLUMN_AREA, (COLUMN + i + 1, COLUMN + i)
        )
    ops.uniaxialMaterial("Viscous", 5, profile.impedance * COLUMN_AREA, 1.0)
    ops.element("zeroLength", COLUMN - 1, FIXED, COLUMN + len(nodes) - 1, "-mat", 5, "-dir", 1)
    return nodes


def run(case, structure, profile, record, dt):
    """Peaks and histories under the names that liquepile uses, with the seconds that the steps took."""
    folder = tempfile.TemporaryDirectory()
    ops.wipe()
    ops.logFile(f"{folder.name}/log", "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    add_pile(structure, "dispBeamColumn", ("Legendre", 2))
    add_cap_and_tank(structure, 1 / structure.count)
    rows, tags = spring_rows(case, structure, nodal_contact(case, structure), with_cap=True), count(2000)
    depths = np.where(rows.arm > 0, rows.depth, structure.depth[rows.node])
    nodes = _add_column(profile, depths, tags)
    springs = zip(depths, rows.node, rows.arm, rows.length, rows.area, rows.materials, strict=True)
    for depth, node, arm, length, area, material in springs:
        tag, end = next(tags), PILE + int(node)
        if arm:
            ops.node(end := tag, 0.0, float(arm))
            ops.rigidLink("beam", PILE, end)
        soil_spring(tag, material, length, area, (COLUMN + int(np.abs(nodes - depth).argmin()), end))
    apply_dead_load(structure)
    ops.wipeAnalysis()
    ops.rayleigh(0.0, 0.0, 0.0, VISCOUS_TIME)
    ops.timeSeries("Path", 2, "-dt", record.dt, "-values", *record.acceleration.tolist())
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    tip = COLUMN + int(np.abs(nodes - structure.depth[-1]).argmin())
    files = {name: str(Path(folder.name) / name) for name in ("sway", "tank", "head")}
    ops.recorder("Node", "-file", files["sway"], "-time", "-node", PILE, tip, "-dof", 1, "disp")
    ops.recorder("Node", "-file", files["tank"], "-timeSeries", 2, "-node", TANK, "-dof", 1, "accel")
    ops.recorder("Element", "-file", files["head"], "-ele", PILE, "section", "deformation")
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("ProfileSPD")
    ops.test("NormDispIncr", 1e-6, 100)
    ops.algorithm("KrylovNewton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient", "-numSubLevels", 3, "-numSubSteps", 4)
    started = time.perf_counter()
    failed = ops.analyze(round(len(record.acceleration) * record.dt / dt), dt)
    seconds = time.perf_counter() - started
    ops.wipe()
    if failed:
        raise RuntimeError("OpenSees did not converge")
    sway, tank, head = (np.loadtxt(path) for path in files.values())
    folder.cleanup()
    # Curvature is linear in the element: extend it from the two Gauss points to the head.
    curvature = head[:, 1] + (head[:, 1] - head[:, 3]) * (np.sqrt(3) - 1) / 2
    return {
        "head_ductility": np.abs(curvature).max() / structure.section.yield_curvature,
        "cap_displacement": np.abs(sway[:, 1] - sway[:, 2]).max(),
        "tank_acceleration": np.abs(tank).max(),
        "seconds": seconds,
        "histories": {
            "time": sway[:, 0],
            "cap_displacement": sway[:, 1] - sway[:, 2],
            "head_curvature": curvature,
        },
    }
