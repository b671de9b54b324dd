"""Mexico's ASA 2.0 (UNAM, CIRES, CENAPRED): `KEY : /value/value` lines, then a column for each channel."""

from liquepile.errors import InputError
from liquepile.readers.records.channel import Channel
from liquepile.readers.records.fields import check_count, first_data_line, line_error, numbers, table, unit_on
from liquepile.readers.records.layout import part_fields
from liquepile.readers.records.statements import keyed

SIGNATURE = r"ORIENTACI.{1,2}N C1-C6"
_MOST_SPARE_ROWS = 10  # published files run a few rows past their count


def parse(lines: list[str], name: str, top: int) -> list[Channel]:
    """The channels, named by their bearings. The vertical one often comes first."""
    marks = (i for i in range(top, len(lines)) if lines[i].lstrip().upper().startswith("DATOS DE ACELERACI"))
    mark = next(marks, None)
    if mark is None:
        raise InputError(f"{name} has an ASA header but no DATOS DE ACELERACION. Get a fresh copy.")
    header = keyed(lines, 0, mark)
    values, _ = table(part_fields(lines), mark + first_data_line(lines[mark:]), name)
    width = values.shape[1]

    def listed(prefix: str) -> tuple[int, list[str]]:
        """One value for each channel, from the lines of C1-C6 and C7-C12."""
        found = [line for key, line in header.items() if key.startswith(prefix) and "MUESTRA" not in key[-7:]]
        cells = [cell.strip() for _, text in found for cell in text.split("/") if cell.strip()]
        return (found[0][0] if found else top), cells

    def figures(prefix: str) -> tuple[int, list[float]]:
        index, cells = listed(prefix)
        return index, numbers(cells, name, index)

    _, labels = listed("ORIENTACI")
    step_line, steps = figures("INTERVALODEMUESTREO")
    _, rates = figures("VEL.DEMUESTREO")
    if len(rates) == width and all(rate > 0 for rate in rates):
        # The interval is rounded, as 0.004 for 256 samples a second.
        if any(abs(step - 1 / rate) > 6e-4 for step, rate in zip(steps, rates, strict=False)):
            raise line_error(name, step_line, "the interval is not that of the sampling rate. Correct one.")
        steps = [1 / rate for rate in rates]
    if not len(labels) == len(steps) == width:
        problem = f"expected an orientation and a sampling interval for each of {width} columns."
        raise line_error(name, top, f"{problem} Repair the file.")
    count_line, counts = figures("NUM.TOTALDEMUESTRAS")
    if counts and not 0 <= len(values) - max(counts) <= _MOST_SPARE_ROWS:
        check_count(len(values), max(counts), name, count_line)
    unit_line, spelling = header.get("UNIDADESDELOSDATOS", (0, ""))
    unit = unit_on(spelling.partition("(")[0], name, unit_line) if spelling else None
    peaks = figures("ACEL.MAX.(GAL)")[1] if unit == "gal" else []
    # Weak peaks are printed too coarsely to check.
    checked = [peak if abs(peak) > 1 else None for peak in peaks] if len(peaks) == width else [None] * width
    return [
        Channel(labels[column], values[:, column], unit, steps[column], stated_peak=checked[column])
        for column in range(width)
    ]
