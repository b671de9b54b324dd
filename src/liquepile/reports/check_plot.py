"""The hand checks as a figure or a page."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from liquepile.analyses.check import Checks
from liquepile.analyses.checks.calculation_steps import Working
from liquepile.analyses.ground.improvement import design_case
from liquepile.case import Case
from liquepile.reports.check import basis, site_tables, verdict_tables, working_tables
from liquepile.reports.pages import write_page
from liquepile.reports.profiles import draw_layers
from liquepile.reports.style import INK, MUTED, SAFE, UNSAFE, house_style, save_image

_MOST_SAFETY = 2.0


@house_style()
def liquefaction_figure(checks: Checks) -> Figure:
    """F_L, D_E and the growth of P_L against depth."""
    assert isinstance(checks.case, Case) and checks.slices
    figure = Figure(figsize=(9, 5.4))
    safety, reduction, index = axes = figure.subplots(1, 3, sharey=True)
    for panel in axes:
        draw_layers(panel, design_case(checks.case), named=panel is index)
    slices, found = checks.slices, checks.slices.triggering
    shown = np.where(found.judged, np.minimum(found.safety, _MOST_SAFETY), np.nan)
    safety.plot(shown, slices.ground.depth, color=INK)
    safety.fill_betweenx(
        slices.ground.depth, shown, 1, slices.liquefied, color=UNSAFE, alpha=0.3, linewidth=0
    )
    safety.axvline(1, color=MUTED, linewidth=0.9, linestyle=":")
    safety.set(title="Factor of safety", xlabel="F_L (drawn up to 2)", ylabel="Depth (m)", xlim=(0, 2.05))
    safety.legend(loc="lower left")
    reduction.plot(np.repeat(found.reduction, 2), np.repeat(slices.edges, 2)[1:-1], color=INK)
    reduction.set(title="Reduction of the springs", xlabel="D_E", xlim=(-0.04, 1.04))
    reduction.set_xticks([0, 1 / 3, 2 / 3, 1], ["0", "1/3", "2/3", "1"])
    total = slices.liquefaction_index[-1]
    index.plot(slices.liquefaction_index, slices.edges, color=INK)
    index.set(title=f"Liquefaction index: {total:.1f}", xlabel="P_L of the soil above")
    index.set_xlim(np.array([-0.02, 1.1]) * max(total, 5))
    figure.suptitle(basis(checks), color=MUTED)
    return figure


@house_style()
def pushover_figure(work: Working) -> Figure:
    """The curve, with the first event of each kind."""
    figure = Figure(figsize=(9, 3.4))
    axes = figure.subplots()
    axes.plot(work.more["displacement"], work.more["force"], color=INK)
    for event, marker in zip(work.more["events"], "osD^v", strict=False):
        axes.plot(event["displacement"], event["force"], marker, label=event["name"].capitalize())
    axes.set(title=work.title, xlabel="Displacement of the centre (m)", ylabel="Force (kN)", xlim=0, ylim=0)
    if work.more["events"]:
        axes.legend(loc="lower right")
    return figure


@house_style()
def wall_figure(work: Working) -> Figure:
    """The peak stresses on an in-ground tank against depth."""
    figure, profile = Figure(figsize=(9, 3.8)), work.more["profile"]
    axes, depth = figure.subplots(), [point["depth"] for point in profile]
    for name, colour in (("pressure", UNSAFE), ("shear", SAFE)):
        axes.plot([point[name] for point in profile], depth, color=colour, label=name.capitalize())
    axes.set(
        title="Peak dynamic stress on the wall", xlabel="kPa", ylabel="Depth (m)", xlim=0, ylim=(depth[-1], 0)
    )
    axes.legend(loc="lower right")
    return figure


def write_check_plot(checks: Checks, path: Path, title: str) -> None:
    """Write the checks as a page, or their first figure alone when the extension names an image format."""
    figures = [liquefaction_figure(checks)] if checks.slices else [wall_figure(checks.workings["wall"])]
    figures += [pushover_figure(work) for name, work in checks.workings.items() if name == "pushover"]
    if path.suffix.lower() in (".html", ".htm"):
        tables = {
            "verdicts": verdict_tables(checks),
            "tables": site_tables(checks),
            "workings": working_tables(checks),
        }
        write_page(path, "check.html", title=title, figures=figures, notes=checks.parts["notes"], **tables)
    else:
        save_image(figures[0], path)
