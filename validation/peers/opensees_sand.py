"""Undrained PM4Sand in OpenSees: its element test, its calibration, and a column of it.

In level ground, undrained means no vertical strain. The quads are therefore consolidated under their effective
weight and then held vertically, and the pore pressure is the vertical stress that they lose.
"""

import tempfile
from contextlib import contextmanager

import numpy as np
import openseespy.opensees as ops

from liquepile.analyses.ground.depths import to_nodes
from liquepile.analyses.ground.profile import AT_REST
from liquepile.analyses.ground.stepping import VISCOUS_TIME
from liquepile.kernels.element_test import FAILURE_STRAIN

ATMOSPHERE, POISSON, CYCLES = 101.3, AT_REST / (1 + AT_REST), 20
STEP = 0.002  # s


def _solver():
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-7, 100)


def _material(tag, ground, k, rate):
    if ground.elastic[k]:
        ops.nDMaterial("ElasticIsotropic", tag, 2 * (1 + POISSON) * ground.modulus[k], POISSON)
        return
    stress = ground.vertical_stress[k]
    # Idriss and Boulanger's relative density, one for all the sand; and the modulus that gives liquepile's Vs.
    corrected = ground.spt_n * np.sqrt(ATMOSPHERE / ground.vertical_stress)
    density = np.sqrt(np.median(corrected[~ground.elastic]) / 46)
    modulus = ground.modulus[k] / np.sqrt(ATMOSPHERE * stress * (1 + AT_REST) / 2)
    defaults = (ATMOSPHERE, -1.0, 0.8, 0.5, 0.5, 0.1, -1.0, -1.0, 250.0, -1.0, 33.0)
    ops.nDMaterial("PM4Sand", tag, density, modulus, float(rate), 0.0, *defaults, POISSON)


@contextmanager
def _column(ground, layers, depth, rate):
    """Consolidated quads of `layers`, numbered from 1 at the top like their left nodes. The base is held."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        ops.wipe()
        ops.logFile(f"{folder}/log", "-noEcho")
        ops.model("basic", "-ndm", 2, "-ndf", 2)
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        for tag, z in enumerate(depth, 1):
            ops.node(tag, 0.0, -float(z))
            ops.node(1000 + tag, 1.0, -float(z))
            ops.equalDOF(tag, 1000 + tag, 1, 2)
        ops.fix(len(depth), 1, 1)
        weights = np.diff(ground.vertical_stress[layers], prepend=0)
        for tag, (k, weight) in enumerate(zip(layers, weights, strict=True), 1):
            _material(tag, ground, k, rate)
            ops.element("SSPquad", tag, tag + 1, 1001 + tag, 1000 + tag, tag, tag, "PlaneStrain", 1.0)
            ops.load(tag, 0.0, -weight)
        sands = (1 + np.flatnonzero(~ground.elastic[layers])).tolist()
        for tag in sands:
            ops.updateMaterialStage("-material", tag, "-stage", 0)
        _solver()
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 0.0)
        ops.analysis("Static")
        if ops.analyze(2):
            raise RuntimeError("OpenSees did not carry the soil's weight")
        ops.wipeAnalysis()
        for tag in range(1, len(depth)):
            ops.fix(tag, 0, 1)  # under the Plain handler it keeps its settlement
        for tag in sands:
            ops.updateMaterialStage("-material", tag, "-stage", 1)
            ops.setParameter("-val", 0, "-ele", tag, "FirstCall", str(tag))
        try:
            yield
        finally:
            ops.wipe()


def cycles_to_liquefy(ground, k, rate):
    """Of layer `k` at R_L times its mean stress, to 7.5 % double amplitude, for a contraction rate hpo."""
    target = ground.cyclic_strength[k] * ground.mean_stress[k]
    with _column(ground, [k], (0, 1), rate):
        ops.timeSeries("Linear", 2)
        ops.pattern("Plain", 2, 2)
        ops.load(1, 1.0, 0.0)
        _solver()
        ops.algorithm("Linear")  # the only freedom is the one that is driven
        ops.integrator("DisplacementControl", 1, 1, 0.0)
        ops.analysis("Static")
        last = target / ground.modulus[k]
        for half in range(4 * CYCLES):
            direction, turn, gap, swing = (-1) ** half, ops.nodeDisp(1, 1), 1.0, 0.0
            while gap > 0 and swing < 2 * FAILURE_STRAIN:
                step = direction * max(last, swing) * min(max(gap / 4, 0.002), 0.02)
                ops.integrator("DisplacementControl", 1, 1, step)
                if ops.analyze(1):
                    raise RuntimeError("OpenSees' element test did not converge")
                gap = 1 - direction * ops.eleResponse(1, "stress")[2] / target
                swing = abs(ops.nodeDisp(1, 1) - turn)
            if swing > FAILURE_STRAIN:
                return (half + (FAILURE_STRAIN - last) / (swing - last)) / 2
            last = swing
    return 2.0 * CYCLES


def calibrate(ground, k):
    """The hpo at which layer `k` takes 20 cycles, and the cycles found."""
    rate = 1.0
    for _ in range(10):
        cycles = cycles_to_liquefy(ground, k, rate)
        if abs(cycles / CYCLES - 1) < 0.03:
            return rate, cycles
        rate *= (CYCLES / cycles) ** 1.3  # the count grows a little more slowly than hpo
    raise RuntimeError("PM4Sand did not calibrate")


def shake(profile, rate, record, probe):
    """At each `STEP`: the surface's acceleration and displacement, the largest strain, and `probe`'s ratio."""
    ground, thickness, base = profile.ground, np.diff(profile.depth), len(profile.depth)
    time = STEP * np.arange(1, round(record.dt * (len(record.acceleration) - 1) / STEP))
    shaking = np.interp(time, record.dt * np.arange(len(record.acceleration)), record.acceleration)
    with _column(ground, np.arange(base - 1), profile.depth, rate):
        for tag, mass in enumerate(to_nodes(ground.density * thickness), 1):
            ops.mass(tag, mass, 0.0)
        ops.remove("sp", base, 1)
        ops.node(999, *ops.nodeCoord(base))
        ops.fix(999, 1, 1)
        ops.uniaxialMaterial("Viscous", 999, profile.impedance, 1.0)
        ops.element("zeroLength", 999, 999, base, "-mat", 999, "-dir", 1)
        ops.rayleigh(0.0, 0.0, 0.0, VISCOUS_TIME)
        ops.timeSeries("Path", 2, "-dt", record.dt, "-values", *record.acceleration.tolist())
        ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
        _solver()
        ops.algorithm("Linear")
        ops.integrator("NewmarkExplicit", 0.5)  # PM4Sand's tangent is elastic, so iterations are slow
        ops.analysis("Transient")
        rows = []
        for acceleration in shaking:
            if ops.analyze(1, STEP):
                raise RuntimeError("OpenSees did not converge")
            sway = np.array([ops.nodeDisp(tag, 1) for tag in range(1, base + 1)])
            ratio = 1 + ops.eleResponse(probe + 1, "stress")[1] / ground.vertical_stress[probe]
            strain = np.abs(np.diff(sway) / thickness).max()
            rows.append((ops.nodeAccel(1, 1) + acceleration, sway[0] - sway[-1], strain, ratio))
    return time, *np.transpose(rows)
