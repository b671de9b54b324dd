"""`winkler` beside the same model in OpenSeesPy, and the static solve.

Usage: python -m benchmarks.winkler [CASE]
"""

import statistics
import sys

from benchmarks.common import benchmark_case, median_seconds, one_way
from liquepile.analyses import analyse, warm_up
from liquepile.analyses.dynamic.winkler import run_winkler
from liquepile.analyses.ground import free_field
from liquepile.analyses.static.beam_spring import solve_static
from liquepile.analyses.structure.pile_group import build_structure
from validation.comparisons import two_directions_opensees
from validation.peers import opensees_winkler


def two_directions():
    """Four piles that yield and twist, each of which both programs solve."""
    run = two_directions_opensees.RUNS["yielding"]
    two_directions_opensees.ours(run)  # which compiles
    ours = median_seconds(lambda: two_directions_opensees.ours(run), 21)
    theirs = median_seconds(lambda: two_directions_opensees.theirs(run), 1)
    print(f"four piles in two directions            {1e3 * ours:8.1f} ms")
    print(f"the same in OpenSees                    {1e3 * theirs:8.1f} ms, ratio {theirs / ours:.0f}")


def main():
    case, shaking = benchmark_case(sys.argv[1:])
    record = one_way(shaking)  # as OpenSees is shaken
    warm_up()
    structure, profile = build_structure(case), free_field.mesh_profile(case)
    dry = case.override(
        {"site.soil_law": "bowl", "site.stress_floor": 1.0}
    )  # the soil that OpenSees is given
    total_stress = free_field.mesh_profile(dry).without_pore_pressure()
    ours = run_winkler(dry, build_structure(dry), total_stress, record).values
    # The two take turns, so that a busy spell of the machine slows both.
    rounds = []
    for _ in range(5):
        # OpenSees takes the record's own step, the longest that anyone would use, and has no pore pressure.
        theirs = opensees_winkler.run(dry, structure, total_stress, record, record.dt)
        rounds.append(
            (median_seconds(lambda: run_winkler(case, structure, profile, record), 21), theirs["seconds"])
        )
    seconds, peer = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"{len(record.acceleration) * record.dt:.0f} s of shaking, {len(structure.depth)} pile nodes")
    for name in ("head_ductility", "cap_displacement", "tank_acceleration"):
        print(f"  {name:20} liquepile {ours[name]:8.4f}   OpenSees {theirs[name]:8.4f}")
    print(f"winkler, with set-up and pore pressure  {1e3 * seconds:8.1f} ms")
    print(f"OpenSees, its steps alone               {1e3 * peer:8.1f} ms")
    print(f"ratio                                   {peer / seconds:8.0f}")
    if shaking.across:
        paired = free_field.mesh_profile(case, paired=True)
        both = median_seconds(lambda: run_winkler(case, structure, paired, shaking), 21)
        print(f"winkler in two directions               {1e3 * both:8.1f} ms, {both / seconds:.2f} times one")

    two_directions()
    shaken, ductility = free_field.shake_twice(case, shaking), analyse(case).winkler.ductility
    for code in ("jra", "aij", "api"):
        coded = case.override({"static.code": code})
        seconds = median_seconds(lambda c=coded: solve_static(c, structure, shaken).load_for(ductility), 101)
        print(f"{code} springs, solve and load factor      {1e3 * seconds:8.2f} ms")
    print(
        f"a whole case                            {1e3 * median_seconds(lambda: analyse(case), 21):8.1f} ms"
    )


if __name__ == "__main__":
    main()
