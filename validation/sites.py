"""Every public Japanese site under strong shaking, for stability: python -m validation.sites [--continuum N]"""

import argparse
import json
import time
from collections import Counter

import numpy as np

from liquepile import AnalysisError, analyse
from liquepile.case import parse_case
from validation.common import public, real_pairs

PEAK_VELOCITY = 1.0  # m/s


def site_data():
    """A sphere's foundation on each site, with its tips 1 m into the bearing layer, as a case's plain data."""
    for line in public("sites/japan.jsonl").read_text(encoding="utf-8").splitlines():
        entry = json.loads(line)
        depth = sum(layer["thickness"] for layer in entry["site"]["layers"])
        tip_depth = min(entry["bearing_depth"] + 1, depth)
        yield {
            "site": entry["site"],
            "piles": {"count": 37, "diameter": 0.8, "wall": 0.016, "tip_depth": tip_depth},
            "cap": {"shape": "circle", "width": 16, "depth": 2, "weight": 6500},
            "tank": {"weight": 5500, "seismic_weight": 4300, "height": 8, "period": 0.4},
            "motion": {"generator": "spectrum", "peak_velocity": PEAK_VELOCITY},
        }


def site_cases():
    """The same as cases. A real pair stands in for their motion."""
    return map(parse_case, site_data())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--continuum", type=int, default=40, help="how many sites also run in 3D")
    cases, pairs = list(site_cases()), real_pairs()
    in_3d = np.linspace(0, len(cases) - 1, parser.parse_args().continuum).round()
    ends, rows, started = Counter(), [], time.perf_counter()
    for number, case in enumerate(cases):
        for model in ("winkler", "continuum")[: 1 + (number in in_3d)]:
            try:
                result = analyse(case, [model], record=pairs[number % len(pairs)][1])
            except AnalysisError as error:
                ends[model, error.kind] += 1
                print(f"site {number}, {model}: {error}", flush=True)
                continue
            group, ground = result.groups[model], result.free_field
            ends[model, "collapsed" if group.collapsed else "done"] += 1
            rows.append(
                (
                    group.energy_error,
                    ground.surface_acceleration,
                    ground.surface_displacement,
                    ground.settlement,
                    group.ductility,
                )
            )
    print(dict(ends), f"in {time.perf_counter() - started:.0f} s")
    names = ("energy error", "surface acceleration", "surface displacement", "settlement", "ductility")
    for name, column in zip(names, np.transpose(rows), strict=True):
        print(f"{name}: median {np.median(column):.3g}, largest {column.max():.3g}")


if __name__ == "__main__":
    main()
