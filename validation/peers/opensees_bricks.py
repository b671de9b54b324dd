"""The ground of the `continuum` model in OpenSees' own bricks, with no piles, to time a few of its steps.

The grid lines and the sides' conditions are liquepile's. The base is fixed, which spares OpenSees the
dashpots. A record would take thousands of steps to make the soil yield, so a short push does that instead.
"""

import tempfile
import time
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import openseespy.opensees as ops

from liquepile.analyses.dynamic.ground_bricks import p_wave_velocity
from liquepile.analyses.ground.depths import middles, to_nodes
from liquepile.analyses.ground.profile import ground_at
from liquepile.motions.units import GRAVITY

SURFACES = 10  # liquepile has nine sliders
IMPLICIT_STEP = 0.01  # s
WATER_BULK, PERMEABILITY, VOID_RATIO = 2.2e6, 1e-5, 0.75  # kPa, m/s


class Timing(NamedTuple):
    """Of the steps after the warm-up."""

    seconds: float  # the median for one step
    dt: float
    strain: float  # the median shear strain of the nonlinear layers, over their reference strain


def _node_tags(mesh):
    shape = len(mesh.z), len(mesh.y), len(mesh.x)
    return np.arange(1, np.prod(shape) + 1).reshape(shape)


def _lumped(mesh, per_volume):
    """(z, y, x): each node's share of an amount that is given for each layer."""
    area = np.outer(to_nodes(np.diff(mesh.y)), to_nodes(np.diff(mesh.x)))
    return to_nodes(per_volume * np.diff(mesh.z))[:, None, None] * area


@contextmanager
def _grid(mesh, freedoms):
    """A new model of nodes, held at the base and across the shaking. Yields their tags as (z, y, x)."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        ops.wipe()
        ops.logFile(f"{folder}/log", "-noEcho")
        ops.model("basic", "-ndm", 3, "-ndf", freedoms)
        tags = _node_tags(mesh)
        for (k, j, i), tag in np.ndenumerate(tags):
            ops.node(int(tag), mesh.x[i], mesh.y[j], -mesh.z[k])
        sides = np.concatenate([tags[:-1, [0, -1]].ravel(), tags[:-1, :, [0, -1]].ravel()])
        _hold(np.unique(sides), 1, freedoms)
        for axis in range(3):
            _hold(tags[-1], axis, freedoms)
        try:
            yield tags
        finally:
            ops.wipe()


def _hold(tags, axis, freedoms):
    """Under the Plain handler, a held freedom keeps the value that it has."""
    for tag in tags.ravel().tolist():
        ops.fix(tag, *(int(i == axis) for i in range(freedoms)))


def bricks(tags):
    """Each brick's tag, its eight nodes and its layer."""
    for tag, (k, j, i) in enumerate(np.ndindex(*np.subtract(tags.shape, 1)), 1):
        corners = tags[[[k + 1], [k]], [j, j, j + 1, j + 1], [i, i + 1, i + 1, i]]
        yield tag, corners.ravel().tolist(), k


def _load(pattern, tags, forces, axis, freedoms):
    """Nodal forces that follow the time series of the same tag."""
    ops.pattern("Plain", pattern, pattern)
    for tag, force in zip(tags.ravel().tolist(), forces.ravel().tolist(), strict=True):
        ops.load(tag, *(force * (i == axis) for i in range(freedoms)))


def _push(mesh, ground, tags, freedoms, duration, strain_rate):
    """Set the nonlinear layers shearing at about `strain_rate` within `duration`."""
    velocity = strain_rate * np.append(np.cumsum((np.diff(mesh.z) * ~ground.elastic)[::-1])[::-1], 0)
    ops.timeSeries("Rectangular", 3, 0.0, duration)
    _load(3, tags, _lumped(mesh, ground.density) * velocity[:, None, None] / duration, 0, freedoms)


def elastic_material(tag, shear, bulk, density):
    poisson = (3 * bulk - 2 * shear) / (6 * bulk + 2 * shear)
    ops.nDMaterial("ElasticIsotropic", tag, 2 * shear * (1 + poisson), poisson, density)


def _clay(tag, ground, k, bulk, density):
    # OpenSeesPy 3.7.1 reads the surfaces straight after the peak strain, unlike its manual.
    ops.nDMaterial(
        "PressureIndependMultiYield",
        *(tag, 3, density, ground.modulus[k], bulk, ground.strength[k], 0.1, SURFACES),
    )


def _sand(tag, ground, k, bulk, density):
    """Contraction and dilation as OpenSees' manual suggests for a relative density of 40 %."""
    angle = max(ground.friction_angle[k], 32.0)
    ops.nDMaterial(
        "PressureDependMultiYield02",
        *(tag, 3, density, ground.modulus[k], bulk, angle, 0.1, ground.mean_stress[k], 0.5),
        *(26.0, 0.067, 0.23, 0.06, 0.27, SURFACES),
    )


def _make_plastic(ground):
    for k in np.flatnonzero(~ground.elastic).tolist():
        ops.updateMaterialStage("-material", k + 1, "-stage", 1)


def _time_steps(mesh, ground, tags, dt, warm_up, steps):
    """Refuses to time a soil that has not yielded or carries no stress, or a run that has blown up."""
    times = []
    for _ in range(warm_up + steps):
        started = time.perf_counter()
        if ops.analyze(1, dt):
            raise RuntimeError("OpenSees did not converge")
        times.append(time.perf_counter() - started)
    sway = np.array([ops.nodeDisp(tag, 1) for tag in tags.ravel().tolist()]).reshape(tags.shape)
    strain = np.abs(np.diff(sway, axis=0)).max(axis=(1, 2)) / np.diff(mesh.z)
    ratio = float(np.median((strain / ground.reference_strain)[~ground.elastic]))
    firsts = 1 + np.flatnonzero(~ground.elastic) * (len(mesh.x) - 1) * (len(mesh.y) - 1)
    stress = np.abs([ops.eleResponse(tag, "stress")[5] for tag in firsts.tolist()])
    secant = np.median(stress / (ground.modulus * strain)[~ground.elastic])
    if not (strain.max() < 0.1 and 0.02 < secant < 0.8):
        raise RuntimeError(f"OpenSees is unfit to time: strain {strain.max():.2g}, G / G0 {secant:.2g}")
    return Timing(float(np.median(times[warm_up:])), dt, ratio)


def time_explicit(case, mesh, warm_up=40, steps=40):
    """Explicit steps in total stress, with the fastest choices that give a sound response.

    In trials on parts of the example's mesh, stdBrick and bbarBrick took about seven times as long. PDMY02
    and forming the mass at each step were slower too; NewmarkExplicit, BandSPD and ProfileSPD were no
    faster. The three CentralDifference integrators look up to twice as fast, but with the Linear algorithm
    they commit a multi-yield soil before it has worked out its stress, which then stays at zero.
    """
    ground = ground_at(case.site, middles(mesh.z))
    speed = p_wave_velocity(case, ground)
    bulk = ground.density * speed**2 - 4 / 3 * ground.modulus
    inverse_size = np.sqrt(np.diff(mesh.x).min() ** -2 + np.diff(mesh.y).min() ** -2 + np.diff(mesh.z) ** -2)
    dt = 0.8 / float((speed * inverse_size).max())
    with _grid(mesh, 3) as tags:
        _hold(tags[:-1, :, [0, -1]], 2, 3)
        # Masses on the nodes spare the elements their mass matrices.
        for tag, mass in zip(tags.ravel().tolist(), _lumped(mesh, ground.density).ravel(), strict=True):
            ops.mass(tag, mass, mass, mass)
        for k, elastic in enumerate(ground.elastic):
            if elastic:
                elastic_material(k + 1, ground.modulus[k], bulk[k], 0.0)
            else:
                _clay(k + 1, ground, k, bulk[k], 0.0)
        for tag, nodes, k in bricks(tags):
            ops.element("SSPbrick", tag, *nodes, k + 1)
        _make_plastic(ground)
        _push(mesh, ground, tags, 3, 5.5 * dt, 1e-3 / (warm_up * dt))
        ops.constraints("Plain")
        ops.numberer("Plain")
        ops.system("Diagonal")
        ops.algorithm("Linear", "-factorOnce")
        ops.integrator("ExplicitDifference")
        ops.analysis("Transient")
        return _time_steps(mesh, ground, tags, dt, warm_up, steps)


def _consolidate(mesh, ground, tags):
    """Apply the effective weight, drained and between rollers; then swap the rollers for their forces."""
    ends, wet = tags[:-1, :, [0, -1]], ground.total_stress > ground.vertical_stress
    _hold(ends, 0, 4)
    _hold(tags, 3, 4)
    ops.timeSeries("Constant", 1)
    _load(1, tags, -_lumped(mesh, GRAVITY * (ground.density - wet)), 2, 4)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("Mumps")
    ops.test("NormDispIncr", 1e-8, 10)
    ops.algorithm("ModifiedNewton")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    if ops.analyze(1):
        raise RuntimeError("OpenSees did not carry the soil's weight")
    ops.reactions()
    forces = np.array([ops.nodeReaction(tag, 1) for tag in ends.ravel().tolist()])
    ops.wipeAnalysis()
    for released, freedom in ((ends, 1), (tags[1:][wet], 4)):
        for tag in released.ravel().tolist():
            ops.remove("sp", tag, freedom)
    _hold(ends, 2, 4)
    ops.timeSeries("Constant", 2)
    _load(2, ends, forces, 0, 4)


def time_implicit(case, mesh, warm_up=1, steps=2):
    """Implicit u-p steps, in which the pore pressure is the excess over the hydrostatic.

    UmfPack and SparseGeneral were slower than Mumps, SparseSYM was level, and Newton did not converge. The
    tolerance is loose and the sand has not liquefied yet, so a whole record would take longer.
    """
    ground = ground_at(case.site, middles(mesh.z))
    bulk = 8 / 3 * ground.modulus  # a Poisson's ratio of 1/3, for K0 = 0.5
    with _grid(mesh, 4) as tags:
        for k, (elastic, clay) in enumerate(zip(ground.elastic, ground.clay, strict=True)):
            if elastic:
                elastic_material(k + 1, ground.modulus[k], bulk[k], ground.density[k])
            else:
                (_clay if clay else _sand)(k + 1, ground, k, bulk[k], ground.density[k])
        stabilisation = np.diff(mesh.z) ** 2 / (4 * (bulk + 4 / 3 * ground.modulus))
        water = (WATER_BULK, 1.0, *[PERMEABILITY / GRAVITY] * 3, VOID_RATIO)
        for tag, nodes, k in bricks(tags):
            ops.element("SSPbrickUP", tag, *nodes, k + 1, *water, stabilisation[k])
        _consolidate(mesh, ground, tags)
        _make_plastic(ground)
        _push(mesh, ground, tags, 4, 1.5 * IMPLICIT_STEP, 0.05)
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("Mumps")
        ops.test("RelativeNormUnbalance", 1e-3, 50)
        ops.algorithm("KrylovNewton")
        ops.integrator("Newmark", 0.6, 0.3025)
        ops.analysis("Transient")
        return _time_steps(mesh, ground, tags, IMPLICIT_STEP, warm_up, steps)
