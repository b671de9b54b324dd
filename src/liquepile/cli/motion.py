"""`liquepile motion`: a record and its measures."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from liquepile.cli.options import JsonFlag
from liquepile.cli.output import PLOT_SUFFIXES, check_output, print_json, print_table, stderr

if TYPE_CHECKING:
    from liquepile.readers.records import Reading
    from liquepile.reports.text import Table

_PERIODS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0)
_LABELS = {
    "dt": "Time step (s)",
    "duration": "Duration (s)",
    "peak_acceleration": "Peak acceleration (m/s2)",
    "peak_velocity": "Peak velocity (m/s)",
    "processed_peak_velocity": "Peak velocity, processed (m/s)",
    "arias_intensity": "Arias intensity (m/s)",
    "cumulative_absolute_velocity": "Cumulative absolute velocity (m/s)",
    "significant_duration": "Significant duration, 5 to 95 % (s)",
    "si_value": "SI value (m/s)",
}
_OTHERS = {
    "across": ("Other horizontal", "shake the ground with both"),
    "vertical": ("Vertical", "shake the tank up and down too"),
}


def motion(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An earthquake record.", readable=False)],
    unit: Annotated[
        str | None,
        typer.Option(
            metavar="U", help="If the file states none: g, gal, m/s2, or '0.000953 gal' for counts."
        ),
    ] = None,
    dt: Annotated[
        float | None, typer.Option(metavar="S", help="Time step in s, if the file states none.")
    ] = None,
    component: Annotated[
        str | None, typer.Option(metavar="C", help="A channel's name, or its position from 1.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a page (.html), or the figure alone (.png, .svg, .pdf)."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Read an earthquake record and show its measures."""
    from liquepile.readers.motion import warn_of
    from liquepile.readers.records import read_record

    if plot:
        check_output(plot, PLOT_SUFFIXES)
    reading = read_record(file, unit=unit, dt=dt, component=component)
    warn_of(reading, outcrop=True)
    others = {"across": reading.other, "vertical": reading.upright}
    summary = _summary(reading) | {key: _other(file, key, name, unit, dt) for key, name in others.items()}
    if as_json:
        print_json(summary)
    else:
        for table in _tables(summary, reading):
            print_table(table)
    if plot:
        from liquepile.reports.motion import write_motion_plot

        write_motion_plot(reading.record, _tables(summary, reading), plot)
        stderr.print(f"Wrote {plot}")


def _summary(reading: "Reading") -> dict[str, Any]:
    from liquepile.motions import measures
    from liquepile.motions.processing import process

    record = reading.record
    still = record.acceleration.min() == record.acceleration.max()
    return {
        "format": reading.format,
        "component": reading.component or None,
        "points": record.acceleration.size,
        "dt": record.dt,
        "duration": record.duration,
        "peak_acceleration": measures.peak_acceleration(record),
        "peak_velocity": measures.peak_velocity(record),
        "processed_peak_velocity": 0.0 if still else measures.peak_velocity(process(record)),
        "arias_intensity": measures.arias_intensity(record),
        "cumulative_absolute_velocity": measures.cumulative_absolute_velocity(record),
        "significant_duration": measures.significant_duration(record),
        "si_value": measures.spectrum_intensity(record),
        "spectrum": {"period": _PERIODS, "acceleration": measures.response_spectrum(record, _PERIODS)},
    }


def _other(
    file: Path, key: str, component: str | None, unit: str | None, dt: float | None
) -> dict[str, Any] | None:
    """The measures of another of the file's channels, and the line that puts it in a case."""
    from liquepile.errors import InputError
    from liquepile.readers.components import line_for
    from liquepile.readers.records import read_record

    if component is None:
        return None
    try:
        reading = read_record(file, unit=unit, dt=dt, component=component)
    except InputError:  # a fault in a channel that was not asked for
        return None
    return _summary(reading) | {"component": component, "line": line_for(component, key)}


def _tables(summary: dict[str, Any], reading: "Reading") -> list["Table"]:
    from liquepile.reports.text import Table

    others = {key: summary[key] for key in _OTHERS if summary[key]}
    shown = [summary, *others.values()]
    rows = [["Format", *(each["format"] for each in shown)]]
    rows.append(["Component", *(each["component"] or "not stated" for each in shown)])
    rows.append(["Points", *(f"{each['points']:,}" for each in shown)])
    rows += [[label, *(f"{each[key]:.4g}" for each in shown)] for key, label in _LABELS.items()]
    ordinates = zip(_PERIODS, *(each["spectrum"]["acceleration"] for each in shown), strict=True)
    spectrum = [[f"{period:g} s", *(f"{value:.4g}" for value in values)] for period, *values in ordinates]
    other = [_OTHERS[key][0] for key in others]
    notes = [f"To {_OTHERS[key][1]}, add to [motion]: {each['line']}" for key, each in others.items()]
    return [
        Table(reading.record.name, ["", "Value", *other], rows, notes),
        Table("Response spectrum, 5 % damping", ["", "m/s2", *other], spectrum, []),
    ]
