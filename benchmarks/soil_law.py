"""The mobility law's cost beside the bowl law's, and the time to calibrate a site.

Usage: python -m benchmarks.soil_law [CASE]
"""

import statistics
import sys

from benchmarks.common import benchmark_case, median_seconds, one_way
from benchmarks.continuum import whole_run
from liquepile.analyses import DYNAMIC_MODELS, warm_up
from liquepile.analyses.ground import free_field

LAWS = ("bowl", "mobility")


def main():
    case, record = benchmark_case(sys.argv[1:])
    record = one_way(record)  # which is all that the bowl law takes
    warm_up(DYNAMIC_MODELS, ["bowl", "one_way"])
    # The two take turns, so that a busy spell of the machine slows both.
    rounds = [
        [whole_run(case.override({"site.soil_law": law}), record).nanoseconds for law in LAWS]
        for _ in range(5)
    ]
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
