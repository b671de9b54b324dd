"""A record's histories and response spectrum as a figure or a page."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from liquepile.motions import measures
from liquepile.motions.processing import process
from liquepile.motions.record import Record
from liquepile.reports.pages import write_page
from liquepile.reports.style import INK, UNSAFE, house_style, save_image
from liquepile.reports.text import Table
from liquepile.reports.thinning import extremes


@house_style()
def motion_figure(record: Record) -> Figure:
    """Acceleration, velocity and the growth of Arias intensity as read, beside the 5 % spectrum."""
    figure = Figure(figsize=(10, 5.6))
    axes = figure.subplot_mosaic("as;vs;is", width_ratios=(3, 2))
    energy = measures.integrate(record.acceleration**2, record.dt)
    histories = {
        "a": ("Acceleration (m/s²)", record.acceleration),
        "v": ("Velocity (m/s)", measures.velocity(record)),
        "i": ("Arias intensity (%)", 100 * energy / (energy[-1] or 1)),
    }
    for key, (label, values) in histories.items():
        kept = extremes(values, spans=1500)
        axes[key].plot(record.time[kept], values[kept], color=INK, linewidth=1.5 if key == "i" else 0.6)
        axes[key].set(ylabel=label, xlim=(0, record.duration))
    axes["a"].set_title(record.name)
    axes["i"].set_xlabel("Time (s)")
    start, end = record.time[np.searchsorted(energy, (0.05 * energy[-1], 0.95 * energy[-1]))]
    axes["i"].axvspan(start, end, color=INK, alpha=0.08, linewidth=0, label="Significant duration")
    axes["i"].legend(loc="lower right")

    periods = np.geomspace(0.02, 10, 150)
    spectrum = axes["s"]
    spectrum.semilogx(periods, measures.response_spectrum(record, periods), color=INK, label="As read")
    if np.ptp(record.acceleration) > 0:
        processed = measures.response_spectrum(process(record), periods)
        spectrum.semilogx(periods, processed, "--", color=UNSAFE, linewidth=1.1, label="Processed by default")
    spectrum.set(xlabel="Period (s)", ylabel="Pseudo-acceleration (m/s²)", xlim=(0.02, 10), ylim=(0, None))
    spectrum.set_title("Response spectrum, 5 % damping")
    spectrum.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    spectrum.legend()
    figure.align_ylabels()
    return figure


def write_motion_plot(record: Record, tables: list[Table], path: Path) -> None:
    """Write a record as a page, or its figure alone when the extension names an image format."""
    figure = motion_figure(record)
    if path.suffix.lower() in (".html", ".htm"):
        write_page(path, "motion.html", title=record.name, figure=figure, tables=tables)
    else:
        save_image(figure, path)
