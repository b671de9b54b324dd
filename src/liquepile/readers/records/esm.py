"""ESM and ITACA ASCII: `KEY: value` lines, then one value a line."""

import re

from liquepile.errors import InputError
from liquepile.readers.records.channel import DEEPEST_VAULT, Channel
from liquepile.readers.records.fields import NUMBER, check_count, not_acceleration, numbers, series, unit_on

SIGNATURE = r"EVENT_NAME:"


def parse(lines: list[str], name: str, top: int) -> list[Channel]:
    """The one channel, in the header's unit."""
    header: dict[str, tuple[int, str]] = {}
    start = top
    while start < len(lines) and not re.match(rf"\s*{NUMBER}\s*$", lines[start]):
        key, _, value = lines[start].partition(":")
        header[key.strip().upper()] = (start, value.strip())
        start += 1
    for key in ("DATA_TYPE", "UNITS", "NDATA", "SAMPLING_INTERVAL_S"):
        if key not in header:
            raise InputError(f"{name} has no {key} line in its ESM header. Get a fresh copy.")

    def number(key: str) -> float:
        index, value = header[key]
        return numbers([value], name, index)[0]

    def optional(key: str) -> float:
        return number(key) if key in header and re.fullmatch(NUMBER, header[key][1]) else 0.0

    index, kind = header["DATA_TYPE"]
    if not kind.upper().startswith("ACC") or "SPECTR" in kind.upper():
        raise not_acceleration(lines, name, index)
    unit = unit_on(header["UNITS"][1], name, header["UNITS"][0])
    values = series(lines, start, len(lines), name)
    check_count(values.size, number("NDATA"), name, header["NDATA"][0])
    return [
        Channel(
            header.get("STREAM", (0, ""))[1],
            values,
            unit,
            number("SAMPLING_INTERVAL_S"),
            buried=optional("SENSOR_DEPTH_M") > DEEPEST_VAULT,
            stated_peak=optional("PGA_CM/S^2") if unit == "gal" else None,
        )
    ]
