"""AGS3 and AGS4, the exchange formats of the Association of Geotechnical and Geoenvironmental Specialists."""

from itertools import pairwise

from liquepile.errors import InputError
from liquepile.readers.borings.ags_groups import Row, read_groups
from liquepile.readers.borings.drive import SEAT, Drive, Reading, make_tests
from liquepile.readers.borings.log import (
    DRIVE,
    REFUSAL,
    Log,
    Sample,
    Stratum,
    choose_hole,
    is_blank,
    is_number,
    is_water_level,
    make_log,
)
from liquepile.readers.borings.notation import QUARTER, from_steps, read_result, shows_refusal

# HOLE, WSTK and GRAD are AGS3's.
_READ = ("LOCA", "HOLE", "GEOL", "ISPT", "WSTG", "WSTD", "WSTK", "GRAG", "GRAD")
_WATER = ("WSTG_DPTH", "WSTD_POST", "WSTK_DEP", "WSTK_POST")


def parse_ags(text: str, name: str, hole: str | None) -> Log:
    """The log of one hole."""
    groups = read_groups(text, name, _READ)
    if not groups["GEOL"] and not groups["ISPT"]:
        raise InputError(f"{name} is AGS, but has no GEOL or ISPT rows. Give the file that holds the logs.")
    holes = dict.fromkeys(row.text("LOCA_ID") for rows in groups.values() for row in rows)
    hole = choose_hole([found for found in holes if found], hole, name)
    own = {group: [row for row in rows if row.text("LOCA_ID") == hole] for group, rows in groups.items()}

    notes = [
        f"An SPT at {row.text('ISPT_TOP')[:20]} m names no hole, and is left out."
        for row in groups["ISPT"]
        if hole and not row.text("LOCA_ID") and row.text("ISPT_TOP")
    ]
    strata = _strata(own["GEOL"], len(own["LOCA"] + own["HOLE"]) > 1)
    tests = make_tests([reading for row in own["ISPT"] for reading in _test(row, notes)], strata, notes)
    levels = _water(own["WSTG"] + own["WSTD"] + own["WSTK"], notes)
    return make_log(name, hole, strata, tests, _samples(own["GRAG"], own["GRAD"]), levels, notes)


def _water(rows: list[Row], notes: list[str]) -> list[float]:
    levels = []
    for row in rows:
        found = [row.length(heading) for heading in _WATER if is_water_level(row.text(heading), notes)]
        levels += [level for level in found if level is not None]
        if not found and (remark := row.text("WSTG_REM") or row.text("WSTK_FLOW")):
            notes.append(f"Check the water table against this remark, which is not used: {remark[:300]}")
    return levels


def _samples(summaries: list[Row], sieves: list[Row]) -> list[Sample]:
    fines = [(row, "GRAG_FINE") for row in summaries]
    fines += [
        (row, "GRAD_PERP")
        for row in sieves
        if is_number(row.text("GRAD_SIZE")) and 0.06 <= (row.number("GRAD_SIZE") or 0) <= 0.075
    ]
    return [
        Sample(depth, row.number(heading))
        for row, heading in fines
        if is_number(row.text(heading).removeprefix("#")) and (depth := row.length("SAMP_TOP")) is not None
    ]


def _strata(rows: list[Row], listed_twice: bool) -> list[Stratum]:
    spans = set()
    for row in rows:
        top, base = row.length("GEOL_TOP"), row.length("GEOL_BASE")
        if top is None and base is None and not row.text("GEOL_DESC"):
            continue
        if top is None or (base is not None and base < top):
            problem = "is empty" if top is None else "is deeper than GEOL_BASE"
            raise InputError(f"{row.where}: GEOL_TOP {problem}. Correct the depths.")
        spans.add((top, top if base is None else base, row.text("GEOL_DESC")))
    if listed_twice and any(lower[0] < upper[1] for upper, lower in pairwise(sorted(spans))):
        raise InputError(
            f"{rows[0].where}: two holes are named {rows[0].text('LOCA_ID')}, and their layers overlap. "
            "Rename one."
        )
    strata: list[Stratum] = []
    for top, base, description in sorted(spans):
        if top > (strata[-1].bottom if strata else 0):
            strata.append(Stratum(top, ""))
        strata.append(Stratum(base, description))
    return strata


def _test(row: Row, notes: list[str]) -> list[Reading]:
    depth, drive = row.length("ISPT_TOP"), _drive(row)
    if depth is not None:
        return [Reading(depth, drive, row.where)]
    if drive.n or drive.blows or drive.seat_blows:
        raise InputError(f"{row.where}: ISPT_TOP is empty. Give the depth of the test.")
    notes.append(f"The SPT on {row.where.rpartition(', ')[2]} has no depth and no blows, and is left out.")
    return []


def _penetration(row: Row, heading: str) -> float | None:
    """A penetration in m. Files give m under a unit of mm, and the reverse; the size tells which."""
    if not is_number(row.text(heading)) or (length := row.length(heading, "mm")) is None:
        return None
    return length * 1000 if length < 0.001 else length / 1000 if 10 <= length <= 900 else length


def _count(row: Row, heading: str) -> float | None:
    """A count of blows. Any other text in its field is read as a remark."""
    count = row.number(heading) if is_number(row.text(heading)) else None
    return None if count is None or count < 0 else count


def _increments(row: Row) -> Drive:
    steps = [(_count(row, f"ISPT_INC{i}"), _penetration(row, f"ISPT_PEN{i}")) for i in range(1, 7)]
    counted = [i for i, (blows, _) in enumerate(steps) if blows]
    if counted and steps[counted[-1]][1] is None:  # AGS3 may give the length of only the last
        steps[counted[-1]] = steps[counted[-1]][0], _penetration(row, "ISPT_LAST") or None
    # American practice has three increments of 150 mm, of which the first seats the sampler.
    if steps[1][0] and all(SEAT <= (length or 0) < 0.16 for _, length in steps[:2]) and not steps[3][0]:
        return from_steps(steps[:1], steps[1:3], SEAT)
    return from_steps(steps[:2], steps[2:], QUARTER)


def _drive(row: Row) -> Drive:
    """All that the row says. Of each figure, the fullest account that is not a mere zero is taken."""
    value = read_result(row.text("ISPT_NVAL").replace(",", "."), "mm")
    if value is None and not is_blank(row.text("ISPT_NVAL")) and any(map(str.isdigit, row.text("ISPT_NVAL"))):
        row.number("ISPT_NVAL")  # refuses it by name
    summary = Drive(blows=_count(row, "ISPT_MAIN"), seat_blows=_count(row, "ISPT_SEAT"))
    report = read_result(row.text("ISPT_REP"), "mm")
    accounts = [account for account in (_increments(row), value, report, summary) if account]

    def best(values: list[float | None]) -> float | None:
        return max((value for value in values if value is not None), key=bool, default=None)

    main = max(
        accounts,
        key=lambda one: (
            (one.blows or 0) >= REFUSAL,
            bool(one.blows),
            bool(one.penetration),
            one.penetration is not None,
            one.blows is not None,
        ),
    )
    n = best([account.n for account in accounts])
    if n == main.blows and main.penetration and not (value and value.n):
        n = None  # a report's "N=50" only repeats the blows of a short drive
    seat = best([account.seat_blows for account in accounts])
    seated = best([account.seat_penetration for account in accounts])
    total, length = _penetration(row, "ISPT_NPEN"), main.penetration
    if report == Drive() and not (n or main.blows or seat or total or length):
        return Drive(words=row.text("ISPT_REM"))
    if not length and not n and main.blows and seat and total and total != DRIVE and total > (seated or SEAT):
        length = min(total - (seated or SEAT), DRIVE)
    counts = ["ISPT_SEAT", "ISPT_MAIN", *(f"ISPT_INC{i}" for i in range(1, 7))]
    texts = [row.text(heading) for heading in ("ISPT_NVAL", "ISPT_REP", *counts, "ISPT_REM")]
    remarks = "\n".join(text for text in texts[2:] if not is_number(text))
    sunk = (_penetration(row, "ISPT_SWP") or 0) >= DRIVE and not (n or main.blows or seat)
    return Drive(
        0.0 if sunk else n,
        main.blows,
        length,
        seat,
        seated,
        total or (_penetration(row, "ISPT_SWP") if sunk else None),
        any(account.stopped for account in accounts) or shows_refusal(remarks, "mm"),
        "\n".join(text for text in texts if text and not is_number(text)),
    )
