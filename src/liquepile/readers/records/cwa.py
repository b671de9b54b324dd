"""Taiwan's CWA (once CWB): `#key: value` lines, then rows of time and channels, the vertical one first."""

import re

from liquepile.errors import InputError
from liquepile.readers.records.channel import Channel
from liquepile.readers.records.columns import even_step
from liquepile.readers.records.fields import first_data_line, line_error, table, unit_on
from liquepile.readers.records.statements import figures, keyed

SIGNATURE = r"#\s*DataSequence\s*:"


def parse(lines: list[str], name: str, top: int) -> list[Channel]:
    """The channels that DataSequence names, usually U, N and E in gal."""
    start = first_data_line(lines)
    header = keyed(lines, 0, max(start, top + 1))
    labels = re.findall(r"[A-Za-z]\w*", lines[top].partition(":")[2])
    values, places = table(lines, start, name)
    if len(labels) != values.shape[1] or len(labels) < 2 or labels[0].lower() != "time":
        raise line_error(
            name,
            top,
            f"this does not name the time and the rest of {values.shape[1]} columns. Repair the file.",
        )
    dt = even_step(values[:, 0], places, name)
    if dt is None:
        raise InputError(f"{name} has a time column that only counts its rows. Get a fresh copy.")
    rate_line, rate = header.get("SAMPLERATE(HZ)", (0, ""))
    if any(abs(hertz * dt - 1) > 0.01 for hertz in figures(rate)[:1]):
        raise line_error(name, rate_line, f"{rate} Hz is not the rate of the time column. Repair the file.")
    unit = None
    if "AMPLITUDEUNIT" in header:
        unit_line, spelling = header["AMPLITUDEUNIT"]
        unit = unit_on(re.split(r"[.\s]", spelling)[0], name, unit_line)
    notes = tuple(
        f"the header announces {length:g} s, but the file holds {len(values) * dt:g} s."
        for length in figures(header.get("RECORDLENGTH(SEC)", (0, ""))[1])[:1]
        if abs(length - len(values) * dt) > 1
    )
    channels = []
    for column, label in enumerate(labels[1:], 1):
        extremes = figures(header.get(f"AMPLITUDEMAX.{label.upper()}", (0, ""))[1])
        peak = max(map(abs, extremes), default=None)
        aliases = (f"column {column + 1}", *{"U": ["UD"], "N": ["NS"], "E": ["EW"]}.get(label, []))
        channels.append(
            Channel(label, values[:, column], unit, dt, stated_peak=peak, notes=notes, aliases=aliases)
        )
    return channels
