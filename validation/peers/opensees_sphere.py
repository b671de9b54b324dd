"""A sphere's frame in 3D: fibre columns, truss braces and a rigid vessel. It shares only sizes and strengths."""

import numpy as np
import openseespy.opensees as ops

CENTRE, FOOT, JOINT, TOP, STEPS = 1, 100, 200, 300, 400


def _add_columns(supports, geometry):
    frame = supports.frame
    outer, steel = frame.column.diameter / 2, 1
    ops.uniaxialMaterial("Steel01", steel, supports.column_yield, frame.modulus, 1e-4)
    ops.section("Fiber", 1, "-GJ", frame.modulus / 1.3 * frame.column.inertia)
    ops.patch("circ", steel, 32, 1, 0, 0, outer - frame.column.wall, outer, 0, 360)
    ops.beamIntegration("Lobatto", 1, 1, 5)
    ops.geomTransf(geometry, 1, 1, 0, 0)
    for i in range(frame.columns):
        angle = np.pi / 2 + np.pi * (2 * i + 1) / frame.columns
        x, y = supports.circle / 2 * np.cos(angle), supports.circle / 2 * np.sin(angle)
        for level, z in ((FOOT, 0.0), (JOINT, frame.brace_height), (TOP, frame.height)):
            ops.node(level + i, float(x), float(y), z)
        ops.fix(FOOT + i, 1, 1, 1, 0, 0, 0)
        ops.rigidLink("beam", CENTRE, TOP + i)
        ops.element("forceBeamColumn", FOOT + i, FOOT + i, JOINT + i, 1, 1, "-iter", 50, 1e-10)
        ops.element("forceBeamColumn", JOINT + i, JOINT + i, TOP + i, 1, 1, "-iter", 50, 1e-10)


def _add_braces(supports):
    modulus, count = supports.frame.modulus, supports.frame.columns
    ops.uniaxialMaterial(
        "ElasticPP", 2, modulus, supports.brace_yield / modulus, -supports.brace_buckling / modulus
    )
    if not supports.brace_buckling:  # a rod goes slack, and does not yield, when it is pushed
        strain = supports.brace_yield / modulus
        points = ("-strain", -1, 0, strain, 1, "-stress", 0, 0, supports.brace_yield, supports.brace_yield)
        ops.uniaxialMaterial("ElasticMultiLinear", 3, 0.0, *points)
    for i in range(count):
        for side in (1, -1):
            foot, tag = FOOT + (i + side) % count, 1000 + 2 * i + (side > 0)
            ops.element(
                "Truss", tag, foot, JOINT + i, supports.brace_area, 2 if supports.brace_buckling else 3
            )


def _settle():
    for algorithm in ("Newton", "KrylovNewton", "NewtonLineSearch"):
        ops.algorithm(algorithm)
        if ops.analyze(1) == 0:
            return True
    return False


def run(supports, end, geometry="Linear"):
    """Displacements of the centre, and forces. The braces are fitted once the weight is on."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.node(CENTRE, 0.0, 0.0, supports.centre_height)
    _add_columns(supports, geometry)
    ops.constraints("Transformation")
    ops.system("FullGeneral")
    ops.numberer("Plain")
    ops.test("NormDispIncr", 1e-8, 100)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(CENTRE, 0, 0, -supports.weight, 0, 0, 0)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    assert _settle()
    ops.loadConst("-time", 0.0)
    _add_braces(supports)
    ops.pattern("Plain", 2, 1)
    ops.load(CENTRE, 1, 0, 0, 0, 0, 0)
    ops.integrator("DisplacementControl", CENTRE, 1, end / STEPS)
    points = [(0.0, 0.0)]
    while len(points) <= STEPS and _settle():
        points.append((ops.nodeDisp(CENTRE, 1), ops.getLoadFactor(2)))
    assert len(points) > STEPS, f"no equilibrium beyond {points[-1]}"
    return np.array(points).T
