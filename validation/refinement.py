"""How the continuum's results move with its mesh: python validation/refinement.py CASE CATALOGUE [--peak-velocity V]"""

import argparse

import numpy as np

from liquepile import analyse, load_case
from liquepile.analyses.dynamic.mesh import REFINEMENT
from liquepile.readers.catalogue import read_catalogue

RESULTS = ("load_factor", "head_ductility", "deep_ductility", "cap_displacement", "enclosed_shear_strain")
LONGEST = 40.0  # s; longer records only make this slow


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case")
    parser.add_argument("catalogue")
    parser.add_argument("--peak-velocity", type=float, default=0.6)
    parser.add_argument("--records", type=int, default=12)
    arguments = parser.parse_args()
    base = load_case(arguments.case)
    cases = [base] + [
        base.override({"motion": row, "motion.peak_velocity": arguments.peak_velocity})
        for row in read_catalogue(arguments.catalogue)
    ]
    cases = [case for case in cases if analyse(case, []).free_field.histories["time"][-1] < LONGEST]
    changes = []
    print("motion, mesh, elements, seconds,", ", ".join(RESULTS))
    for case in cases[: 1 + arguments.records]:
        values = []
        for mesh in REFINEMENT:
            result = analyse(case.override({"continuum.mesh": mesh}), ["continuum"])
            group = result.continuum
            values.append([group.values[name] for name in RESULTS])
            cells = " ".join(f"{value:8.3f}" for value in values[-1])
            print(
                f"{result.record.name[:28]:28} {mesh:8} {group.elements:6} {group.seconds:5.1f} {cells}",
                flush=True,
            )
        changes.append(100 * np.abs(np.array(values[:-1]) / values[-1] - 1))
    for label, summary in (("median", np.median), ("largest", np.max)):
        for mesh, row in zip(REFINEMENT, summary(changes, axis=0), strict=False):
            print(
                f"{label} change from fine, {mesh} (%)".ljust(50), " ".join(f"{value:8.1f}" for value in row)
            )


if __name__ == "__main__":
    main()
