"""The mobility law's cost beside the bowl law's, and the time to calibrate a site.

Usage: python -m benchmarks.soil_law [CASE]
"""

import statistics
import sys
from dataclasses import replace

from benchmarks.common import benchmark_case, median_seconds, one_way
from benchmarks.continuum import run_on
from liquepile.analyses import DYNAMIC_MODELS, warm_up
from liquepile.analyses.dynamic.mesh import build_mesh
from liquepile.analyses.ground import free_field

LAWS = ("bowl", "mobility")


def _step_cost(case, law, record):
    """On the bowl law's grid, which is the finer."""
    own, grid = (build_mesh(case.override({"site.soil_law": each})) for each in (law, "bowl"))
    mesh = replace(own, x=grid.x, y=grid.y, z=grid.z, under_cap=grid.under_cap)
    return run_on(case.override({"site.soil_law": law}), mesh, record)[0].nanoseconds


def main():
    case, record = benchmark_case(sys.argv[1:])
    record = one_way(record)  # which is all that the bowl law takes
    warm_up(DYNAMIC_MODELS, ["bowl", "one_way"])
    # The two take turns, so that a busy spell of the machine slows both.
    rounds = [[_step_cost(case, law, record) for law in LAWS] for _ in range(5)]
    bowl, mobility = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"An element-step: bowl {bowl:.1f} ns, mobility {mobility:.1f} ns, ratio {mobility / bowl:.2f}")
    sand = {"soil": "sand", "thickness": 1.2, "density": 1.9}
    layers = [sand | {"name": f"sand{i}", "spt_n": 3 + 7 * i % 23, "fines": 11 * i % 35} for i in range(30)]
    for law in LAWS:
        layered = case.override({"site.layers": layers, "site.soil_law": law})
        seconds = median_seconds(lambda each=layered: free_field.mesh_profile(each), 21)
        print(f"Meshing and calibrating 30 layers of sand, {law}: {1e3 * seconds:.1f} ms")


if __name__ == "__main__":
    main()
