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
    summary = _summary(reading)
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


def _tables(summary: dict[str, Any], reading: "Reading") -> list["Table"]:
    from liquepile.reports.text import Table

    rows = [["Format", reading.format], ["Component", reading.component or "not stated"]]
    rows.append(["Points", f"{summary['points']:,}"])
    rows += [[label, f"{summary[key]:.4g}"] for key, label in _LABELS.items()]
    ordinates = zip(_PERIODS, summary["spectrum"]["acceleration"], strict=True)
    spectrum = [[f"{period:g} s", f"{value:.4g}"] for period, value in ordinates]
    return [
        Table(reading.record.name, ["", "Value"], rows, []),
        Table("Response spectrum, 5 % damping", ["", "m/s2"], spectrum, []),
    ]
