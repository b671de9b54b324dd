"""Each hand method for the equipment, beside one `winkler` analysis: python -m benchmarks.equipment"""

from importlib.resources import files

import liquepile as lp
from benchmarks.common import fresh, median_seconds
from liquepile.analyses.checks import member_loads, members, piping, pushover, wall
from liquepile.readers.cases import load_any_case
from liquepile.readers.motion import load_shaking


def main():
    case, sunk = (
        load_any_case(files("liquepile.examples") / name / "case.toml") for name in ("equipment", "in-ground")
    )
    load, record = member_loads.code_load(case, case.members), load_shaking(sunk)
    plain = fresh(case.model_copy(update={"members": None, "piping": None}))
    methods = {
        "winkler": lambda: lp.analyse(next(plain)),
        "members, with a search for the fill": lambda: members.check_members(
            case, case.members, load._replace(horizontal=2)
        ),
        "pushover": lambda: pushover.push_over(case.tank, case.members),
        "piping": lambda: piping.check_piping(case, case.piping, record),
        f"in-ground wall, {len(record.acceleration):,} samples": lambda: wall.check_wall(sunk, record),
    }
    seconds = {name: median_seconds(method, 15) for name, method in methods.items()}
    for name, time in seconds.items():
        print(f"{name}: {1e3 * time:.1f} ms, {time / seconds['winkler']:.2f} of winkler")


if __name__ == "__main__":
    main()
